//! Straight pieces of line.

use glam::Vec2;

use super::Rect;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    pub start: Vec2,
    pub end: Vec2,
}

impl Segment {
    pub fn new(start: Vec2, end: Vec2) -> Self {
        Self { start, end }
    }

    pub fn bounds(self) -> Rect {
        Rect { min: self.start.min(self.end), max: self.start.max(self.end) }
    }

    pub fn length(self) -> f32 {
        self.start.distance(self.end)
    }

    /// From its start to its end.
    pub fn vector(self) -> Vec2 {
        self.end - self.start
    }

    /// The point at this share of its length.
    pub fn at(self, share: f32) -> Vec2 {
        self.start.lerp(self.end, share)
    }

    pub fn nearest(self, point: Vec2) -> Vec2 {
        let along = self.vector();
        let share = (point - self.start).dot(along) / along.length_squared().max(f32::MIN_POSITIVE);
        self.start + along * share.clamp(0.0, 1.0)
    }

    pub fn distance(self, point: Vec2) -> f32 {
        self.nearest(point).distance(point)
    }

    #[inline]
    pub fn distance_squared(self, point: Vec2) -> f32 {
        self.nearest(point).distance_squared(point)
    }

    /// The signed distance of a point from its line, times its length.
    fn side(self, point: Vec2) -> f32 {
        self.vector().perp_dot(point - self.start)
    }

    pub fn crosses(self, other: Self) -> bool {
        self.side(other.start) * self.side(other.end) < 0.0
            && other.side(self.start) * other.side(self.end) < 0.0
    }

    /// Whether all of `other` lies on one side of its line, more than `gap` away.
    #[inline]
    fn has_to_one_side(self, other: Self, gap: f32) -> bool {
        let a = self.side(other.start);
        let b = self.side(other.end);
        a * b > 0.0 && (a * a).min(b * b) > gap * gap * self.start.distance_squared(self.end)
    }

    #[inline]
    fn nears_an_end_of(self, other: Self, gap: f32) -> bool {
        self.distance_squared(other.start) < gap * gap || self.distance_squared(other.end) < gap * gap
    }

    /// Whether the two cross or come closer than `gap`.
    #[inline]
    pub fn nears(self, other: Self, gap: f32) -> bool {
        // These cheap tests tell most pairs apart.
        if !self.bounds().grown(gap).overlaps(other.bounds())
            || self.has_to_one_side(other, gap)
            || other.has_to_one_side(self, gap)
        {
            return false;
        }
        self.crosses(other) || self.nears_an_end_of(other, gap) || other.nears_an_end_of(self, gap)
    }

    /// Whether it passes through the inside of `rect`.
    #[inline]
    pub fn cuts(self, rect: Rect) -> bool {
        let reach = self.vector().perp().abs().dot(rect.size()) / 2.0;
        self.bounds().overlaps(rect) && (self.side(rect.centre()).abs() < reach || self.start == self.end)
    }

    /// The shares of its length between which it lies in `rect`.
    pub fn span_in(self, rect: Rect) -> Option<std::ops::Range<f32>> {
        let along = self.vector();
        let mut span = 0.0_f32..1.0;
        for axis in 0..2 {
            let to_min = rect.min[axis] - self.start[axis];
            let to_max = rect.max[axis] - self.start[axis];
            if along[axis] != 0.0 {
                let a = to_min / along[axis];
                let b = to_max / along[axis];
                span.start = span.start.max(a.min(b));
                span.end = span.end.min(a.max(b));
            } else if to_min > 0.0 || to_max < 0.0 {
                return None;
            }
        }
        (span.start <= span.end).then_some(span)
    }

    /// The part of it that lies in `rect`.
    pub fn clipped(self, rect: Rect) -> Option<Self> {
        let span = self.span_in(rect)?;
        Some(Self::new(self.at(span.start), self.at(span.end)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(rng: &mut fastrand::Rng) -> Vec2 {
        Vec2::new(rng.f32(), rng.f32()) * 40.0
    }

    fn samples(line: Segment) -> impl Iterator<Item = Vec2> + Clone {
        (0..=200).map(move |i| line.at(i as f32 / 200.0))
    }

    #[test]
    fn nearness_and_cuts_agree_with_dense_sampling() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let a = Segment::new(point(rng), point(rng));
            let b = Segment::new(point(rng), point(rng));
            let gap =
                samples(a).flat_map(|p| samples(b).map(move |q| p.distance(q))).fold(f32::MAX, f32::min);
            assert!(a.nears(b, gap + 0.01));
            assert!(gap < 0.5 || !a.nears(b, gap - 0.3));

            let rect = b.bounds();
            let inside = |by: f32| samples(a).any(|p| rect.grown(by).contains(p));
            assert!(!inside(-0.01) || a.cuts(rect));
            assert!(inside(0.3) || !a.cuts(rect));
            assert_eq!(a.cuts(rect), a.span_in(rect).is_some());
        }
    }
}
