//! A layer as its file has it, whatever the format.

use std::path::{Path, PathBuf};

use glam::DVec2;
use mixlabel_core::geometry::Shape;

use super::crs::Crs;
use crate::error::{Error, Result, Warnings};
use crate::import::formats::{layer_reader, refusal};
use crate::import::table::{has_no_value, number};
use crate::io::Reader;
use crate::options::{InputKind, MapOptions};

const MAX_FEATURES: usize = 2_000_000;
/// No coordinate system on Earth comes near this.
const MAX_COORDINATE: f64 = 1e15;

#[derive(Default)]
pub(in crate::import) struct RawLayer {
    pub(super) path: PathBuf,
    pub(super) crs: Option<Crs>,
    pub(super) fields: Vec<String>,
    /// For each feature, its values in the order of `fields`. A row may be short.
    pub(super) rows: Vec<Vec<String>>,
    /// `None` where the geometry is null or broken.
    pub(super) shapes: Vec<Option<Shape<DVec2>>>,
    pub(super) has_decimal_commas: bool,
}

impl RawLayer {
    pub(super) fn open(path: &Path, options: &MapOptions, reader: &mut Reader) -> Result<Self> {
        let read = layer_reader(path).ok_or_else(|| refusal(path, InputKind::Map))?;
        let mut layer = Self { path: path.to_owned(), ..read(reader, path, options)? };
        if layer.shapes.len() > MAX_FEATURES {
            return Err(Error::file(
                path,
                format_args!("it has more than {MAX_FEATURES} features, the limit"),
            ));
        }
        layer.change_shapes(tidied);
        let unusable = layer.shapes.iter().filter(|shape| shape.is_none()).count();
        if unusable == layer.shapes.len() {
            return Err(Error::file(path, "it has no feature with a usable geometry"));
        }
        if unusable > 0 {
            reader.warnings.about(
                path,
                format_args!("{unusable} of its features have no usable geometry, and are left out"),
            );
        }
        Ok(layer)
    }

    pub(super) fn change_shapes(&mut self, change: impl Fn(Shape<DVec2>) -> Option<Shape<DVec2>>) {
        for shape in &mut self.shapes {
            *shape = shape.take().and_then(&change);
        }
    }

    pub(super) fn points(&self) -> impl Iterator<Item = DVec2> {
        self.shapes.iter().flatten().flat_map(Shape::points)
    }

    /// The field with this name, or else with it in another letter case.
    pub(super) fn field(&self, name: &str) -> Option<usize> {
        let exact = self.fields.iter().position(|field| field == name);
        exact.or_else(|| self.fields.iter().position(|field| field.to_lowercase() == name.to_lowercase()))
    }

    pub(super) fn required_field(&self, name: &str) -> Result<usize> {
        self.field(name).ok_or_else(|| self.missing_field(name))
    }

    pub(super) fn missing_field(&self, name: &str) -> Error {
        let fields = if self.fields.is_empty() { "none".into() } else { self.fields.join(", ") };
        Error::file(&self.path, format_args!("there is no field '{name}'; its fields are: {fields}"))
    }

    /// The field that the settings name, where an empty name means none. Else the first of `usual`.
    pub(super) fn chosen_field(&self, name: Option<&str>, usual: &[&str]) -> Result<Option<usize>> {
        match name {
            Some("") => Ok(None),
            Some(name) => self.required_field(name).map(Some),
            None => Ok(usual.iter().find_map(|name| self.field(name))),
        }
    }

    pub(super) fn value(&self, row: usize, field: Option<usize>) -> &str {
        field.and_then(|field| self.rows[row].get(field)).map_or("", |value| value.trim())
    }

    pub(super) fn number(&self, row: usize, field: Option<usize>) -> Option<f64> {
        let value = self.value(row, field);
        let mark = number::proven_mark(value).unwrap_or(if self.has_decimal_commas { ',' } else { '.' });
        number::parse(value, mark)
    }

    pub(super) fn warn_of_other_than_numbers(&self, field: Option<usize>, warnings: &mut Warnings) {
        let is_text =
            |&row: &usize| !has_no_value(self.value(row, field)) && self.number(row, field).is_none();
        if let Some((field, row)) = field.zip((0..self.rows.len()).find(is_text)) {
            let value = self.value(row, Some(field));
            let name = &self.fields[field];
            warnings.about(
                &self.path,
                format_args!("'{value}' in the field '{name}' is not a number, and counts as 0"),
            );
        }
    }

    /// The numbers in two fields, if both have one.
    pub(super) fn pair(&self, row: usize, [x, y]: [Option<usize>; 2]) -> Option<DVec2> {
        Some(DVec2::new(self.number(row, x)?, self.number(row, y)?))
    }

    /// Each row's place among the values of a field, from 0 to 1.
    pub(super) fn ranks(&self, field: Option<usize>) -> Vec<f32> {
        let values: Vec<f64> =
            (0..self.rows.len()).map(|row| self.number(row, field).unwrap_or(f64::MIN)).collect();
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        values
            .iter()
            .map(|value| sorted.partition_point(|lower| lower < value) as f32 / sorted.len() as f32)
            .collect()
    }
}

/// Drops the parts that are too short to be what they claim, and the shape if nothing is left.
pub(super) fn tidied(mut shape: Shape<DVec2>) -> Option<Shape<DVec2>> {
    match &mut shape {
        Shape::Points(_) => {}
        Shape::Lines(lines) => lines.retain_mut(|line| {
            line.dedup();
            line.len() >= 2
        }),
        Shape::Area(rings) => rings.retain_mut(|ring| {
            ring.dedup();
            if ring.first() == ring.last() {
                ring.pop();
            }
            ring.len() >= 3
        }),
    }
    let is_possible =
        shape.points().all(|point| point.is_finite() && point.abs().max_element() < MAX_COORDINATE);
    (is_possible && !shape.is_empty()).then_some(shape)
}
