//! Map layers: read, projected into one plane, and given their labels' fields and their look.

mod antimeridian;
mod coordinates;
mod crs;
mod datums;
mod dbase;
#[cfg(feature = "learn")]
mod examples;
pub(super) mod geojson;
mod layer;
mod mapping;
mod namesakes;
pub(super) mod points;
mod project;
pub(super) mod shapefile;
mod streets;
mod style;
mod systems;

use std::path::PathBuf;

use glam::{DVec2, Vec2};
use mixlabel_core::geometry::{EdgeIndex, Shape, ring_area};

#[cfg(feature = "learn")]
pub(crate) use self::examples::Example;
#[cfg(feature = "learn")]
pub(crate) use self::examples::ExampleOptions;
#[cfg(feature = "learn")]
pub(crate) use self::examples::FieldFilter;
pub(super) use self::layer::RawLayer;
use crate::error::{Error, Result, Warnings};
use crate::io::{Reader, stem};
use crate::options::{Areas, LayerOptions, MapOptions};
use crate::scene::map::{Map, MapFeature};
use crate::scene::{PartEntry, PartTable};

const LABEL_FIELDS: [&str; 3] = ["name", "label", "title"];
/// Fields whose higher values count for more. Only the first is also a priority.
const RANK_FIELDS: [&str; 5] = ["priority", "pop_max", "population", "pop", "inhabitants"];
/// Fields that fix the size of a label's box, as the test sets of the literature do.
const SIZE_FIELDS: [&str; 2] = ["label_width", "label_height"];
const MIN_LABEL_SIDE: f32 = 0.1;

/// Whether a ring crosses itself or has no area.
fn is_broken(ring: &[DVec2]) -> bool {
    /// The ring is scaled to this reach, where the tests on `f32` are sound.
    const REACH: f64 = 1e3;
    const MIN_AREA: f32 = 0.01;
    let reach = ring.iter().map(|point| point.distance(ring[0])).fold(f64::MIN_POSITIVE, f64::max);
    let scaled: Vec<Vec2> = ring.iter().map(|point| ((point - ring[0]) / reach * REACH).as_vec2()).collect();
    ring_area(&scaled) < MIN_AREA || EdgeIndex::of_rings([&scaled]).is_tangled()
}

fn warn_of_broken_polygons(layer: &RawLayer, warnings: &mut Warnings) {
    let polygons = layer.shapes.iter().flatten().filter(|shape| shape.is_area());
    let count = polygons.filter(|polygon| polygon.parts().iter().any(|ring| is_broken(ring))).count();
    if count > 0 {
        let message = format!(
            "{count} of its polygons cross themselves or have no area; each is labelled on what it fills"
        );
        warnings.about(&layer.path, message);
    }
}

/// The field that is named for the whole map must be in one layer at least.
fn check_field(layers: &[RawLayer], name: &str) -> Result<()> {
    if layers.iter().any(|layer| layer.field(name).is_some()) {
        return Ok(());
    }
    let causes: Vec<String> = layers.iter().map(|layer| layer.missing_field(name).to_string()).collect();
    Err(Error::Invalid(causes.join("\n")))
}

struct MapBuilder<'a> {
    options: &'a MapOptions,
    is_single_layer: bool,
    map: Map,
    part_table: PartTable,
}

impl MapBuilder<'_> {
    fn add_layer(&mut self, mut raw: RawLayer, warnings: &mut Warnings) -> Result<()> {
        let own = self.options.of_layer(&raw.path).cloned().unwrap_or_default();
        if own.areas.unwrap_or(self.options.areas) == Areas::Curved {
            warn_of_broken_polygons(&raw, warnings);
        }
        let usual_labels: Vec<&str> = self.options.label.as_deref().into_iter().chain(LABEL_FIELDS).collect();
        let label_field = raw.chosen_field(own.label.as_deref(), &usual_labels)?;

        let priority_name = self.options.priority_field.as_deref();
        let usual_ranks: Vec<&str> = priority_name.into_iter().chain(RANK_FIELDS).collect();
        let usual_priorities: Vec<&str> = priority_name.into_iter().chain([RANK_FIELDS[0]]).collect();
        let ranks = raw.ranks(raw.chosen_field(own.priority_field.as_deref(), &usual_ranks)?);
        let priority_field = raw.chosen_field(own.priority_field.as_deref(), &usual_priorities)?;
        raw.warn_of_other_than_numbers(priority_field, warnings);
        let size_fields = SIZE_FIELDS.map(|name| raw.field(name));
        let first = self.map.features.len();
        for (row, rank) in ranks.into_iter().enumerate() {
            let size = raw.pair(row, size_fields).map(|size| size.as_vec2());
            let size = size.filter(|size| size.is_finite() && size.min_element() > MIN_LABEL_SIDE);
            let shape = raw.shapes[row].take().unwrap_or(Shape::EMPTY);
            let id = self.map.features.len() as u32 + 1;
            self.part_table.entries.push(PartEntry {
                hidden: shape.is_empty(),
                priority: raw.number(row, priority_field).map_or(0.0, super::table::number::priority),
                ..PartEntry::new(id, raw.value(row, label_field))
            });
            self.map.features.push(MapFeature {
                layer: self.map.layers.len(),
                shape,
                piece: None,
                size,
                rank,
                styled_place: None,
            });
        }
        let map_side = self.options.shared_labels.then(|| self.map.extent.size().max_element());
        namesakes::merge(&mut self.map.features[first..], &mut self.part_table.entries[first..], map_side);
        if self.part_table.entries[first..].iter().all(|entry| entry.text.is_empty()) {
            self.warn_of_no_texts(&raw, &own, label_field, warnings);
        }
        let facts = style::LayerFacts {
            file_name: stem(&raw.path),
            features: first..self.map.features.len(),
            has_labels: label_field.is_some(),
            is_alone: self.is_single_layer,
        };
        self.map.layers.push(style::layer(own, facts, &self.map));
        Ok(())
    }

    /// A layer is taken for scenery if its settings say so, or if it lies among others and has no fields.
    fn warn_of_no_texts(
        &self,
        raw: &RawLayer,
        own: &LayerOptions,
        label_field: Option<usize>,
        warnings: &mut Warnings,
    ) {
        let is_scenery = own.label.as_deref() == Some("") || own.role.is_some() || raw.fields.is_empty();
        if is_scenery && !self.is_single_layer {
            return;
        }
        let setting =
            if self.is_single_layer { "the setting `map.label`" } else { "the setting `map.layer.label`" };
        let or_none =
            if self.is_single_layer { "" } else { ", which may be empty for a layer without labels" };
        match label_field {
            Some(_) => warnings.about(
                &raw.path,
                format_args!(
                    "no feature has a text in its field for labels; choose another with {setting}{or_none}"
                ),
            ),
            None => warnings
                .add(format_args!("{}; choose one with {setting}{or_none}", raw.missing_field("name"))),
        }
    }
}

impl Reader {
    /// Layers are drawn in the order given.
    pub fn map(&mut self, paths: &[PathBuf], options: &MapOptions) -> Result<(Map, PartTable)> {
        let mut layers =
            paths.iter().map(|path| RawLayer::open(path, options, self)).collect::<Result<Vec<_>>>()?;
        for name in options.label.iter().chain(&options.priority_field) {
            check_field(&layers, name)?;
        }
        for own in &options.layers {
            if !paths.iter().any(|path| own.is_for(path)) {
                self.warnings.add(format_args!("the settings for the layer '{}' match no input", own.file));
            }
        }
        let project::Plane { projector, extent } =
            project::project(&mut layers, options, &mut self.warnings)?;
        let mut builder = MapBuilder {
            options,
            is_single_layer: layers.len() == 1,
            map: Map { layers: Vec::new(), features: Vec::new(), projector, extent },
            part_table: PartTable::default(),
        };
        for layer in layers {
            builder.add_layer(layer, &mut self.warnings)?;
        }
        Ok((builder.map, builder.part_table))
    }
}
