//! A scatter or bubble chart.

use glam::DVec2;

use super::axis::Axis;
use crate::color::Color;

pub(crate) struct Chart {
    /// Point `i` has id `i + 1`. A row with a missing value has none.
    pub points: Vec<Option<Point>>,
    /// In a table with more rows than there are ids, the rows without a text. They share the last id.
    pub nameless: Vec<NamelessPoint>,
    pub axes: [Axis; 2],
    pub area: Option<AreaKey>,
    pub key: Option<ColorKey>,
}

pub(crate) struct NamelessPoint {
    pub point: Point,
    pub color: Option<Color>,
}

/// What the areas of the bubbles stand for.
pub(crate) struct AreaKey {
    /// Gives its title, and writes its values.
    pub axis: Axis,
    /// The largest value of the column.
    pub largest: f64,
}

/// What the colours stand for.
pub(crate) struct ColorKey {
    pub title: String,
    pub swatches: Vec<Swatch>,
}

pub(crate) struct Swatch {
    pub name: String,
    pub color: Color,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    /// As the scales of the axes have it.
    pub at: DVec2,
    /// As a share of the largest.
    pub area: f64,
}
