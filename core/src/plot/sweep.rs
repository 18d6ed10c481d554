//! When a moving box or a growing leader meets something, counted in steps along its line.

use std::ops::Range;

use glam::Vec2;

use crate::geometry::{Rect, Segment};

/// A step has at least this length along each axis, so that it can be divided by.
const LEAST_STEP: f32 = 1e-6;

/// The motion from one place on a line to the next.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub by: Vec2,
    reciprocal: Vec2,
}

fn reciprocal(step: f32) -> f32 {
    step.abs().max(LEAST_STEP).copysign(step).recip()
}

impl Step {
    pub fn new(by: Vec2) -> Self {
        Self { by, reciprocal: by.map(reciprocal) }
    }

    /// The steps for which a moving point lies in a box.
    pub fn point_in(self, point: Vec2, rect: Rect) -> Range<f32> {
        let to_min = (rect.min - point) * self.reciprocal;
        let to_max = (rect.max - point) * self.reciprocal;
        to_min.min(to_max).max_element()..to_min.max(to_max).min_element()
    }

    /// The steps for which a moving box meets a segment.
    #[inline]
    pub fn box_on(self, rect: Rect, segment: Segment) -> Range<f32> {
        let bounds = segment.bounds();
        let near = self.point_in(rect.centre(), Rect::around(bounds.centre(), bounds.size() + rect.size()));
        let normal = segment.vector().perp();
        let per_step = reciprocal(self.by.dot(normal));
        let on_its_line = (segment.start - rect.centre()).dot(normal) * per_step;
        let leeway = rect.size().dot(normal.abs()) / 2.0 * per_step.abs();
        near.start.max(on_its_line - leeway)..near.end.min(on_its_line + leeway)
    }

    /// The step from which on a growing leader meets a box.
    pub fn leader_in(self, leader: Segment, rect: Rect) -> Option<f32> {
        let inside = self.point_in(leader.end, rect);
        let is_ahead = (leader.vector() + self.by * inside.end).dot(self.by) > 0.0;
        (!inside.is_empty() && is_ahead).then_some(inside.start)
    }

    /// The step from which on a growing leader crosses a segment.
    pub fn leader_across(self, leader: Segment, segment: Segment) -> Option<f32> {
        let [from_side, to_side] =
            [segment.start, segment.end].map(|end| self.by.perp_dot(end - leader.start));
        if from_side * to_side >= 0.0 {
            return None;
        }
        let step_from =
            |point: Vec2| (segment.start - point).perp_dot(segment.vector()) / (to_side - from_side);
        (step_from(leader.start) > 0.0).then(|| step_from(leader.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_stretch_agrees_with_a_test_at_each_step() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let mut point = || Vec2::new(rng.f32(), rng.f32()) * 100.0;
        for _ in 0..2000 {
            let step = Step::new((point() - 50.0).normalize());
            let start = point();
            let leader = Segment::new(start, start + 3.0 * step.by);
            let rect = Rect::at(point(), point() / 3.0 + 1.0);
            let segment = Segment::new(point(), point());
            for count in [0.0, 7.0, 23.0, 60.0] {
                let grown = Segment::new(start, leader.end + step.by * count);
                let has_begun = |first: Option<f32>| first.is_some_and(|first| first < count);
                assert_eq!(step.point_in(leader.end, rect).contains(&count), rect.contains(grown.end));
                assert_eq!(
                    step.box_on(rect, segment).contains(&count),
                    segment.cuts(rect.moved(step.by * count))
                );
                assert_eq!(has_begun(step.leader_in(leader, rect)), grown.cuts(rect));
                assert_eq!(has_begun(step.leader_across(leader, segment)), grown.crosses(segment));
            }
        }
    }
}
