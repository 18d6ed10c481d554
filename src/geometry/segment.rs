use glam::Vec2;

use super::Rect;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Segment(pub Vec2, pub Vec2);

impl Segment {
    pub fn bounds(self) -> Rect {
        Rect { min: self.0.min(self.1), max: self.0.max(self.1) }
    }

    pub fn length(self) -> f32 {
        self.0.distance(self.1)
    }

    pub fn nearest(self, point: Vec2) -> Vec2 {
        let along = self.1 - self.0;
        let share = (point - self.0).dot(along) / along.length_squared().max(f32::MIN_POSITIVE);
        self.0 + along * share.clamp(0.0, 1.0)
    }

    fn side(self, point: Vec2) -> f32 {
        (self.1 - self.0).perp_dot(point - self.0)
    }

    pub fn crosses(self, other: Self) -> bool {
        self.side(other.0) * self.side(other.1) < 0.0 && other.side(self.0) * other.side(self.1) < 0.0
    }

    /// Whether the two cross or come closer than `gap`.
    #[inline]
    pub fn nears(self, other: Self, gap: f32) -> bool {
        let close = |line: Self, point: Vec2| line.nearest(point).distance_squared(point) < gap * gap;
        // Most pairs are told apart by one lying well to one side of the other.
        let aside = |line: Self, other: Self| {
            let (a, b) = (line.side(other.0), line.side(other.1));
            a * b > 0.0 && (a * a).min(b * b) > gap * gap * line.0.distance_squared(line.1)
        };
        self.bounds().grown(gap).overlaps(other.bounds())
            && !aside(self, other)
            && !aside(other, self)
            && (self.crosses(other)
                || close(self, other.0)
                || close(self, other.1)
                || close(other, self.0)
                || close(other, self.1))
    }

    /// Whether it passes through the inside of `rect`.
    #[inline]
    pub fn cuts(self, rect: Rect) -> bool {
        let reach = (self.1 - self.0).perp().abs().dot(rect.size()) / 2.0;
        self.bounds().overlaps(rect) && (self.side(rect.centre()).abs() < reach || self.0 == self.1)
    }

    /// The shares of its length at which it enters and leaves `rect`.
    pub fn span_in(self, rect: Rect) -> Option<(f32, f32)> {
        let along = self.1 - self.0;
        let (mut enter, mut leave) = (0.0_f32, 1.0_f32);
        for axis in 0..2 {
            let (low, high) = (rect.min[axis] - self.0[axis], rect.max[axis] - self.0[axis]);
            if along[axis] != 0.0 {
                let (a, b) = (low / along[axis], high / along[axis]);
                enter = enter.max(a.min(b));
                leave = leave.min(a.max(b));
            } else if low > 0.0 || high < 0.0 {
                return None;
            }
        }
        (enter <= leave).then_some((enter, leave))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(rng: &mut fastrand::Rng) -> Vec2 {
        Vec2::new(rng.f32(), rng.f32()) * 40.0
    }

    fn samples(line: Segment) -> impl Iterator<Item = Vec2> + Clone {
        (0..=200).map(move |i| line.0.lerp(line.1, i as f32 / 200.0))
    }

    #[test]
    fn nearness_and_cuts_agree_with_dense_sampling() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (a, b) = (Segment(point(rng), point(rng)), Segment(point(rng), point(rng)));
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
