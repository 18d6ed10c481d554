//! Boxes in a subject's own coordinates, which need double precision.

use glam::DVec2;

use super::Rect;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bounds {
    pub min: DVec2,
    pub max: DVec2,
}

impl Bounds {
    /// The box around some points. With no points, `min` lies above `max`.
    pub fn of(points: impl IntoIterator<Item = DVec2>) -> Self {
        let mut bounds = Self { min: DVec2::MAX, max: DVec2::MIN };
        for point in points {
            bounds.min = bounds.min.min(point);
            bounds.max = bounds.max.max(point);
        }
        bounds
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    pub fn centre(self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    pub fn diagonal(self) -> f64 {
        self.min.distance(self.max)
    }

    pub fn grown(self, by: f64) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    pub fn encloses(self, other: Self) -> bool {
        other.min.cmpge(self.min).all() && other.max.cmple(self.max).all()
    }

    /// How far a point lies outside; 0 inside.
    pub fn distance(self, point: DVec2) -> f64 {
        point.max(self.min).min(self.max).distance(point)
    }
}

impl From<Rect> for Bounds {
    fn from(rect: Rect) -> Self {
        Self { min: rect.min.as_dvec2(), max: rect.max.as_dvec2() }
    }
}
