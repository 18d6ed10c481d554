//! The default look of a layer, from its geometry and its file's name.

use std::ops::Range;

use mixlabel_core::geometry::Shape;

use crate::color::Color;
use crate::import::words::words;
use crate::options::{LayerOptions, LayerRole};
use crate::scene::map::{Layer, Map};

/// A file with one of these words in its name holds water, unless it also has one of the next.
const WATER_WORDS: &str = "river rivers lake lakes water waters waterway waterways waterbody waterbodies watercourse \
    watercourses ocean oceans sea seas stream streams canal canals hydro hydrography hydrology";
const LAND_WORDS: &str = "parcel parcels lots county counties city cities town towns district districts ward wards \
    road roads street streets building buildings tower towers station stations park parks basin basins zoning";
/// Among other layers, the names of waters and points are this much smaller.
const MINOR_TEXT_SCALE: f32 = 0.82;

struct Colors {
    text: Option<Color>,
    fill: Option<Color>,
    stroke: Color,
}

const WATER: Colors = Colors {
    text: Some(Color::rgb(0x2a_64_96)),
    fill: Some(Color::rgb(0xc6_e0_f0)),
    stroke: Color::rgb(0x78_aa_d0),
};
const BUILDINGS: Colors =
    Colors { text: None, fill: Some(Color::rgb(0xd4_c2_b2)), stroke: Color::rgb(0x9a_86_76) };
const PARCELS: Colors =
    Colors { text: None, fill: Some(Color::rgb(0xf5_f1_e4)), stroke: Color::rgb(0xb0_a8_98) };
/// Polygons that other layers lie on.
const LAND: Colors = Colors { text: Some(Color::rgb(0x5a_46_30)), ..PARCELS };
/// Without a fill, neighbours get different tints.
const REGIONS: Colors = Colors { text: None, fill: None, stroke: Color::rgb(0x98_92_88) };
const ROADS: Colors = Colors { text: None, fill: None, stroke: Color::rgb(0xc8_96_50) };
const POINTS: Colors = Colors { text: None, fill: None, stroke: Color::rgb(0x8a_8a_90) };

/// What a layer's look is guessed from.
pub(super) struct LayerFacts {
    pub file_name: String,
    pub features: Range<usize>,
    pub has_labels: bool,
    /// Whether it is the map's only layer.
    pub is_alone: bool,
}

fn speaks_of_water(file_name: &str) -> bool {
    let own = words(file_name);
    let has_one_of = |list: &str| list.split(' ').any(|word| own.iter().any(|own| own == word));
    has_one_of(WATER_WORDS) && !has_one_of(LAND_WORDS)
}

/// `map` holds the layer's features, and the layers under it.
pub(super) fn layer(options: LayerOptions, facts: LayerFacts, map: &Map) -> Layer {
    let is_water =
        options.role.map_or_else(|| speaks_of_water(&facts.file_name), |role| role == LayerRole::Water);
    let first_shape = map.features[facts.features.clone()]
        .iter()
        .map(|feature| &feature.shape)
        .find(|shape| !shape.is_empty());
    let is_area = first_shape.is_some_and(Shape::is_area);
    let is_lines = matches!(first_shape, Some(Shape::Lines(_)));
    // Polygons without names that lie on top of another layer are taken for buildings.
    let seems_buildings = is_area && !is_water && !facts.has_labels && !map.layers.is_empty();
    let is_buildings = options.role.map_or(seems_buildings, |role| role == LayerRole::Buildings);
    let colors = match first_shape {
        _ if is_water => WATER,
        _ if is_buildings => BUILDINGS,
        Some(Shape::Area(_)) if options.role == Some(LayerRole::Regions) => REGIONS,
        Some(Shape::Area(_)) if !facts.is_alone || options.role == Some(LayerRole::Land) => LAND,
        Some(Shape::Area(_)) if map.is_plan() => PARCELS,
        Some(Shape::Area(_)) => REGIONS,
        Some(Shape::Lines(_)) => ROADS,
        Some(Shape::Points(_)) | None => POINTS,
    };
    let is_minor = !facts.is_alone && (is_water || !(is_area || is_lines));
    Layer {
        features: facts.features,
        is_obstacle: options.obstacle.unwrap_or(is_buildings || !is_area),
        is_water: is_water && !facts.is_alone,
        text_scale: if is_minor { MINOR_TEXT_SCALE } else { 1.0 },
        text_color: options.text_color.or(colors.text),
        fill: options.fill.or(colors.fill),
        stroke: options.stroke.unwrap_or(colors.stroke),
        options,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_words_speak_of_water() {
        for name in ["ne_50m_lakes", "MajorRivers", "gis_osm_waterways_free_1"] {
            assert!(speaks_of_water(name), "{name}");
        }
        for name in ["waterloo_parcels", "lakewood", "drivers", "salt_lake_county", "upstream"] {
            assert!(!speaks_of_water(name), "{name}");
        }
    }
}
