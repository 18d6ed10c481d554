//! Polygons with the places where their labels were put.

use std::path::Path;

use glam::DVec2;
use mixlabel_core::geometry::Shape;
use wildmatch::WildMatch;

use super::RawLayer;
use super::project::project;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::options::MapOptions;

pub(crate) struct Example {
    /// With y upwards.
    pub rings: Vec<Vec<DVec2>>,
    /// `None` for a polygon that is only a neighbour of the examples.
    pub place: Option<DVec2>,
}

#[derive(Clone, Debug)]
pub(crate) struct FieldFilter {
    pub field: String,
    pub glob: String,
}

/// Which fields hold the place, and which polygons count.
pub(crate) struct ExampleOptions<'a> {
    pub x_field: &'a str,
    pub y_field: &'a str,
    pub only: &'a [FieldFilter],
    pub except: &'a [FieldFilter],
    pub crs: Option<String>,
}

/// For each row, whether any of the filters matches it.
fn matching_rows(layer: &RawLayer, filters: &[FieldFilter]) -> Result<Vec<bool>> {
    let mut matches = vec![false; layer.rows.len()];
    for filter in filters {
        let field = layer.required_field(&filter.field)?;
        let pattern = WildMatch::new_case_insensitive(&filter.glob);
        for (row, is_match) in matches.iter_mut().enumerate() {
            *is_match |= pattern.matches(layer.value(row, Some(field)));
        }
    }
    Ok(matches)
}

impl Reader {
    pub fn examples(&mut self, path: &Path, options: &ExampleOptions) -> Result<Vec<Example>> {
        let ExampleOptions { x_field, y_field, .. } = options;
        let map_options = MapOptions { crs: options.crs.clone(), ..MapOptions::default() };
        let mut layer = RawLayer::open(path, &map_options, self)?;
        let projector =
            project(std::slice::from_mut(&mut layer), &map_options, &mut self.warnings)?.projector;
        if projector.is_sphere() {
            let remedy = "convert it to a projected system with ogr2ogr -t_srs, or name its system with the setting `map.crs`";
            return Err(Error::file(path, format_args!("its coordinates seem to be degrees; {remedy}")));
        }
        let upward = projector.upward();
        let place_fields = [Some(layer.required_field(x_field)?), Some(layer.required_field(y_field)?)];
        let included = matching_rows(&layer, options.only)?;
        let excluded = matching_rows(&layer, options.except)?;
        let mut examples = Vec::new();
        for (row, shape) in layer.shapes.iter().enumerate() {
            let Some(Shape::Area(rings)) = shape.as_ref().map(|shape| shape.map(|point| point * upward))
            else {
                continue;
            };
            let is_chosen = (options.only.is_empty() || included[row]) && !excluded[row];
            let place = layer.pair(row, place_fields).filter(|place| is_chosen && place.is_finite());
            examples.push(Example { rings, place: place.map(|place| place * upward) });
        }
        if examples.iter().all(|example| example.place.is_none()) {
            let cause = format!(
                "none of the chosen features is a polygon with numbers in both '{x_field}' and '{y_field}'"
            );
            return Err(Error::file(path, cause));
        }
        Ok(examples)
    }
}
