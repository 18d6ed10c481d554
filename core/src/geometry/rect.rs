//! Boxes in pixels.

use glam::{IVec2, UVec2, Vec2};

use super::Segment;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Rect {
    pub min: Vec2,
    pub max: Vec2,
}

impl Rect {
    /// The neutral element of [`Rect::union`].
    pub const EMPTY: Self = Self { min: Vec2::INFINITY, max: Vec2::NEG_INFINITY };

    pub fn at(min: Vec2, size: Vec2) -> Self {
        Self { min, max: min + size }
    }

    pub fn around(centre: Vec2, size: Vec2) -> Self {
        Self::at(centre - size / 2.0, size)
    }

    /// The whole of a picture.
    pub fn of_size(size: UVec2) -> Self {
        Self::at(Vec2::ZERO, size.as_vec2())
    }

    pub fn bounding(points: impl IntoIterator<Item = Vec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, p| all.union(Self { min: p, max: p }))
    }

    pub fn from_xywh([x, y, width, height]: [f32; 4]) -> Self {
        Self::at(Vec2::new(x, y), Vec2::new(width, height))
    }

    pub fn xywh(self) -> [f32; 4] {
        [self.min.x, self.min.y, self.size().x, self.size().y]
    }

    pub fn size(self) -> Vec2 {
        self.max - self.min
    }

    pub fn area(self) -> f32 {
        self.size().element_product()
    }

    /// Whether it is finite and has an area.
    pub fn is_proper(self) -> bool {
        self.size().is_finite() && self.size().min_element() > 0.0
    }

    pub fn shared_area(self, other: Self) -> f32 {
        (self.max.min(other.max) - self.min.max(other.min)).max(Vec2::ZERO).element_product()
    }

    pub fn centre(self) -> Vec2 {
        (self.min + self.max) / 2.0
    }

    pub fn corners(self) -> [Vec2; 4] {
        [self.min, Vec2::new(self.max.x, self.min.y), self.max, Vec2::new(self.min.x, self.max.y)]
    }

    pub fn grown(self, by: f32) -> Self {
        Self { min: self.min - by, max: self.max + by }
    }

    pub fn moved(self, by: Vec2) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    /// About the origin.
    pub fn scaled(self, by: f32) -> Self {
        Self { min: self.min * by, max: self.max * by }
    }

    /// Moved to the nearest whole pixel, where text is sharpest.
    pub fn snapped(self) -> Self {
        Self::at(floor(self.min + 0.5).as_vec2(), self.size())
    }

    /// Moved as little as possible to lie in `outer`.
    pub fn kept_within(self, outer: Self) -> Self {
        Self::at(self.min.min(outer.max - self.size()).max(outer.min), self.size())
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    /// Boxes that only share an edge do not overlap.
    #[expect(
        clippy::needless_bitwise_bool,
        reason = "the branches of && are mispredicted in the solver's hot loop"
    )]
    pub fn overlaps(self, other: Self) -> bool {
        (self.min.x < other.max.x)
            & (other.min.x < self.max.x)
            & (self.min.y < other.max.y)
            & (other.min.y < self.max.y)
    }

    pub fn encloses(self, other: Self) -> bool {
        self.contains(other.min) && self.contains(other.max)
    }

    pub fn contains(self, point: Vec2) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    pub fn nearest(self, point: Vec2) -> Vec2 {
        point.max(self.min).min(self.max)
    }

    /// How far a point lies outside; 0 inside.
    pub fn distance(self, point: Vec2) -> f32 {
        self.nearest(point).distance(point)
    }

    /// The line along its middle that keeps half its shorter side from every edge.
    pub fn spine(self) -> Segment {
        let inset = self.size().min_element() / 2.0;
        Segment::new(self.min + inset, self.max - inset)
    }
}

/// `floor` without the library call that it needs on plain x86-64. It stops at about four million either way.
#[inline]
pub fn floor(value: Vec2) -> IVec2 {
    /// Adding this leaves a rounded value of either sign in a float's low bits.
    const SHIFT: f32 = 12_582_912.0;
    const LIMIT: f32 = 4_000_000.0;
    let value = value.max(Vec2::splat(-LIMIT)).min(Vec2::splat(LIMIT));
    let shifted = value + SHIFT;
    let nearest = IVec2::new(shifted.x.to_bits() as i32, shifted.y.to_bits() as i32) - SHIFT.to_bits() as i32;
    nearest - IVec2::from((shifted - SHIFT).cmpgt(value))
}
