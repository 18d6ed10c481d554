//! Polygons with the places where their labels were put.

use std::path::Path;

use glam::DVec2;
use wildmatch::WildMatch;

use super::crs;
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::import::Reader;
use crate::scene::Projector;
use crate::scene::map::MapOptions;

/// The rings of a polygon, and its label's place if it is an example.
pub(crate) type Example = (Vec<Vec<DVec2>>, Option<DVec2>);

/// Which fields hold the place, and which polygons count. Each filter is a field and a glob.
pub(crate) struct ExampleOptions<'a> {
    pub fields: [&'a str; 2],
    pub only: &'a [(String, String)],
    pub except: &'a [(String, String)],
    pub crs: Option<String>,
}

impl Reader {
    pub fn examples(&mut self, path: &Path, options: &ExampleOptions) -> Result<Vec<Example>> {
        let mut source = self.layer(path)?;
        let settings = MapOptions { crs: options.crs.clone(), ..MapOptions::default() };
        let upward = match crs::project(std::slice::from_mut(&mut source), &settings, &mut self.warnings)?.0 {
            Projector::Planar(_) => DVec2::ONE,
            Projector::Pixels => DVec2::new(1.0, -1.0),
            Projector::Sphere(..) => {
                let remedy =
                    "convert it to a projected system with ogr2ogr -t_srs, or name its system with --crs";
                return Err(Error::file(path, format_args!("its coordinates seem to be degrees; {remedy}")));
            }
        };
        let field = |name: &str| source.field(name).ok_or_else(|| source.lacks(name));
        let (x, y) = (field(options.fields[0])?, field(options.fields[1])?);
        let filters = |given: &[(String, String)]| -> Result<Vec<_>> {
            given
                .iter()
                .map(|(name, glob)| Ok((field(name)?, WildMatch::new_case_insensitive(glob))))
                .collect()
        };
        let (only, except) = (filters(options.only)?, filters(options.except)?);
        let example = |(row, shape): (usize, &Option<Shape<DVec2>>)| {
            let Shape::Area(rings) = shape.as_ref()?.map(|point| point * upward) else { return None };
            let fits = |(field, glob): &(usize, WildMatch)| glob.matches(source.value(row, Some(*field)));
            let counts = (only.is_empty() || only.iter().any(fits)) && !except.iter().any(fits);
            let place = source
                .number(row, Some(x))
                .zip(source.number(row, Some(y)))
                .map(|place| DVec2::from(place) * upward);
            Some((rings, place.filter(|place| counts && place.is_finite())))
        };
        let examples: Vec<Example> = source.shapes.iter().enumerate().filter_map(example).collect();
        if examples.iter().all(|example| example.1.is_none()) {
            let [x, y] = options.fields;
            return Err(Error::file(
                path,
                format_args!("none of the chosen features is a polygon with numbers in both '{x}' and '{y}'"),
            ));
        }
        Ok(examples)
    }
}
