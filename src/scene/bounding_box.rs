//! Boxes in a model's unit sphere, with their sides along the axes.

use glam::{Affine3A, Vec3};

/// A box is flat if it is no thicker than this share of its length.
const FLAT: f32 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoundingBox {
    pub low: Vec3,
    pub high: Vec3,
}

impl BoundingBox {
    pub const EMPTY: Self = Self { low: Vec3::MAX, high: Vec3::MIN };

    pub fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        Self::around(points.into_iter().map(|point| Self { low: point, high: point }))
    }

    pub fn around(boxes: impl IntoIterator<Item = Self>) -> Self {
        boxes
            .into_iter()
            .fold(Self::EMPTY, |all, one| Self { low: all.low.min(one.low), high: all.high.max(one.high) })
    }

    pub fn size(self) -> Vec3 {
        (self.high - self.low).max(Vec3::ZERO)
    }

    pub fn centre(self) -> Vec3 {
        self.low.midpoint(self.high)
    }

    pub fn diagonal(self) -> f32 {
        self.size().length()
    }

    /// How far its farthest corner is from the origin.
    pub fn reach(self) -> f32 {
        self.low.abs().max(self.high.abs()).length()
    }

    pub fn volume(self) -> f32 {
        self.size().element_product()
    }

    pub fn is_flat(self) -> bool {
        self.size().min_element() <= FLAT * self.size().max_element()
    }

    pub fn moved(self, by: Vec3) -> Self {
        Self { low: self.low + by, high: self.high + by }
    }

    pub fn grown(self, by: f32) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    /// The box around this one after a transform.
    pub fn transformed(self, matrix: Affine3A) -> Self {
        let centre = matrix.transform_point3(self.centre());
        let half = matrix.matrix3.abs() * (self.high - self.low) / 2.0;
        Self { low: centre - half, high: centre + half }
    }

    /// Whether the two overlap or touch.
    pub fn meets(self, other: Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    pub fn encloses(self, other: Self) -> bool {
        other.low.cmpge(self.low).all() && other.high.cmple(self.high).all()
    }

    pub fn overlap(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// How far a point lies outside; 0 inside.
    pub fn distance(self, point: Vec3) -> f32 {
        point.max(self.low).min(self.high).distance(point)
    }
}
