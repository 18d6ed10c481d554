//! The default look of a layer, from its geometry and its file's name.

use std::ops::Range;

use crate::color::Color;
use crate::geometry::Shape;
use crate::options::LayerOptions;
use crate::scene::map::{Layer, Map};

const WATER_WORDS: [&str; 7] = ["river", "lake", "water", "ocean", "stream", "canal", "hydro"];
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

/// `map` holds the layer's features, and the layers under it.
pub(super) fn layer(options: LayerOptions, facts: LayerFacts, map: &Map) -> Layer {
    let name = facts.file_name.to_lowercase();
    let is_water = WATER_WORDS.iter().any(|word| name.contains(word));
    let first_shape = map.features[facts.features.clone()]
        .iter()
        .map(|feature| &feature.shape)
        .find(|shape| !shape.is_empty());
    let is_area = first_shape.is_some_and(Shape::is_area);
    let is_lines = matches!(first_shape, Some(Shape::Lines(_)));
    // Polygons without names that lie on top of another layer are taken for buildings.
    let is_buildings = is_area && !is_water && !facts.has_labels && !map.layers.is_empty();
    let colors = match first_shape {
        _ if is_water => WATER,
        _ if is_buildings => BUILDINGS,
        Some(Shape::Area(_)) if !facts.is_alone => LAND,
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
