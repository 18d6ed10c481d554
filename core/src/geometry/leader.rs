//! The lines that tie labels to their parts.

use glam::Vec2;

use super::{Rect, Segment};

/// A line from an anchor to a label's edge, with at most one bend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Leader {
    pub anchor: Vec2,
    /// Equal to `end` when the leader is straight.
    pub knee: Vec2,
    pub end: Vec2,
}

/// An anchor this many pixels off a box's middle line still counts as straight ahead of it.
const STRAIGHT_AHEAD: f32 = 0.75;
/// Leaders from one anchor are compared without this share of their first stretch.
const SHARED_START: f32 = 0.25;

/// A leader that rises more than this for each step across is steep.
const STEEP: f32 = 2.0;

impl Leader {
    /// The level end of an elbow, in label heights.
    pub const SHOULDER: f32 = 0.7;
    /// Pixels between a leader's end and its box, so that rounding never pushes it inside.
    pub const STANDOFF: f32 = 0.5;

    pub fn straight(anchor: Vec2, end: Vec2) -> Self {
        Self { anchor, knee: end, end }
    }

    /// Aims at the nearest point of the box's middle line, so it meets the first or last letter
    /// or comes square on to the text, and slides without a jump as the anchor moves.
    pub fn to_box(anchor: Vec2, rect: Rect) -> Option<Self> {
        let ray = Segment::new(anchor, rect.spine().nearest(anchor));
        let entry = ray.span_in(rect.grown(Self::STANDOFF))?.start;
        (entry > 0.0).then(|| Self::straight(anchor, ray.at(entry)))
    }

    /// Straight to the middle of the box's near side. A steep leader, and one to a balloon, is as [`Self::to_box`].
    pub fn to_port(anchor: Vec2, rect: Rect) -> Option<Self> {
        let is_text = rect.size().x > rect.size().y;
        match Self::to_side(anchor, rect, 0.0) {
            Some(leader)
                if is_text && (leader.end.y - anchor.y).abs() < STEEP * (leader.end.x - anchor.x).abs() =>
            {
                Some(leader)
            }
            _ => Self::to_box(anchor, rect),
        }
    }

    /// Ends in a level stretch of `shoulder` pixels at the side of the box that faces the anchor.
    pub fn to_side(anchor: Vec2, rect: Rect, shoulder: f32) -> Option<Self> {
        let is_left = anchor.x < rect.centre().x;
        let edge = if is_left { rect.min.x } else { rect.max.x };
        let outward = if is_left { -1.0 } else { 1.0 };
        let end = Vec2::new(edge + outward * Self::STANDOFF, rect.centre().y);
        let knee = end + Vec2::new(outward * shoulder, 0.0);
        ((anchor.x - knee.x) * outward >= 0.0).then_some(Self { anchor, knee, end })
    }

    /// Along the axes only, arriving at the box along `axis`.
    pub fn orthogonal(anchor: Vec2, rect: Rect, axis: usize) -> Option<Self> {
        let across = 1 - axis;
        let middle = rect.centre();
        let mut knee = anchor;
        // A box that lies straight ahead needs no bend.
        let reach = (rect.size()[across] - rect.size().min_element()) / 2.0 + STRAIGHT_AHEAD;
        if (anchor - middle)[across].abs() > reach {
            knee[across] = middle[across];
        }
        let end = rect.grown(Self::STANDOFF).nearest(knee);
        if end == knee {
            None
        } else if knee == anchor {
            Some(Self::straight(anchor, end))
        } else {
            Some(Self { anchor, knee, end })
        }
    }

    fn without_start(self) -> Self {
        Self { anchor: self.anchor.lerp(self.knee, SHARED_START), ..self }
    }

    /// For two leaders that start close together: whether they are `gap` apart from halfway to their knees on.
    pub(super) fn parts_from(self, other: Self, gap: f32) -> bool {
        let outer = |leader: Self| Self { anchor: leader.anchor.midpoint(leader.knee), ..leader };
        !outer(self).nears(outer(other), gap)
    }

    /// Whether two leaders cross or come closer than `gap`. They may start from one anchor.
    #[inline]
    pub fn nears(mut self, mut other: Self, gap: f32) -> bool {
        if self.anchor == other.anchor {
            self = self.without_start();
            other = other.without_start();
        }
        self.any(|ours| other.any(|theirs| ours.nears(theirs, gap)))
    }

    pub fn segments(self) -> impl Iterator<Item = Segment> {
        let bent = (self.knee != self.end).then_some(Segment::new(self.knee, self.end));
        std::iter::once(Segment::new(self.anchor, self.knee)).chain(bent)
    }

    /// `segments().any(test)`, spelled out for the solver's hot loop.
    #[inline(always)]
    pub fn any(&self, test: impl Fn(Segment) -> bool) -> bool {
        test(Segment::new(self.anchor, self.knee))
            || (self.knee != self.end && test(Segment::new(self.knee, self.end)))
    }

    pub fn points(self) -> impl Iterator<Item = Vec2> {
        std::iter::once(self.anchor).chain(self.segments().map(|segment| segment.end))
    }

    pub fn bounds(self) -> Rect {
        Rect { min: self.anchor.min(self.knee).min(self.end), max: self.anchor.max(self.knee).max(self.end) }
    }

    pub fn length(self) -> f32 {
        self.anchor.distance(self.knee) + self.knee.distance(self.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leader_stops_just_short_of_its_box_from_every_side() {
        let rect = Rect::from_xywh([100.0, 100.0, 80.0, 16.0]);
        for degrees in 0..360 {
            let anchor = rect.centre() + Vec2::from_angle((degrees as f32).to_radians()) * 90.0;
            let leaders = [
                Leader::to_box(anchor, rect),
                Leader::to_side(anchor, rect, 8.4),
                Leader::orthogonal(anchor, rect, 0),
                Leader::orthogonal(anchor, rect, 1),
            ];
            for leader in leaders.into_iter().flatten() {
                assert!(leader.segments().all(|segment| !segment.cuts(rect)));
                assert!(rect.nearest(leader.end).distance(leader.end) < 1.0);
            }
        }
        assert_eq!(Leader::to_box(rect.centre(), rect), None);
    }
}
