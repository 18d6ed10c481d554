use glam::Vec2;

use super::{Rect, Segment};
use crate::settings::LeaderStyle;

/// A line from an anchor to a label's edge, with at most one bend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Leader {
    pub anchor: Vec2,
    /// Equal to `end` when the leader is straight.
    pub knee: Vec2,
    pub end: Vec2,
}

/// Pixels between a leader's end and its box, so that rounding never pushes it inside.
const STANDOFF: f32 = 0.5;

impl Leader {
    /// The level end of an elbow, in label heights.
    pub const SHOULDER: f32 = 0.7;

    pub fn straight(anchor: Vec2, end: Vec2) -> Self {
        Self { anchor, knee: end, end }
    }

    /// Aims at the nearest point of the box's middle line, so it meets the first or last letter
    /// or comes square on to the text, and slides without a jump as the anchor moves.
    pub fn to_box(anchor: Vec2, rect: Rect) -> Option<Self> {
        let inset = rect.size().min_element() / 2.0;
        let aim = Segment(rect.min + inset, rect.max - inset).nearest(anchor);
        let (enter, _) = Segment(anchor, aim).span_in(rect.grown(STANDOFF))?;
        (enter > 0.0).then(|| Self::straight(anchor, anchor.lerp(aim, enter)))
    }

    /// Ends in a level stretch of `shoulder` pixels at the side of the box that faces the anchor.
    pub fn to_side(anchor: Vec2, rect: Rect, shoulder: f32) -> Option<Self> {
        let (edge, outward) = if anchor.x < rect.centre().x { (rect.min.x, -1.0) } else { (rect.max.x, 1.0) };
        let end = Vec2::new(edge + outward * STANDOFF, rect.centre().y);
        let knee = end + Vec2::new(outward * shoulder, 0.0);
        ((anchor.x - knee.x) * outward >= 0.0).then_some(Self { anchor, knee, end })
    }

    /// Along the axes: up or down and then across, or across and then up or down.
    fn square(anchor: Vec2, rect: Rect) -> [Option<Self>; 2] {
        let (middle, outer) = (rect.centre(), rect.grown(STANDOFF));
        [0, 1].map(|axis| {
            let mut knee = anchor;
            // A box that lies straight ahead needs no bend.
            let reach = (rect.size()[1 - axis] - rect.size().min_element()) / 2.0 + 0.75;
            if (anchor - middle)[1 - axis].abs() > reach {
                knee[1 - axis] = middle[1 - axis];
            }
            let end = outer.nearest(knee);
            (end != knee).then_some(Self { anchor, knee: if knee == anchor { end } else { knee }, end })
        })
    }

    /// The leaders of a style that can reach a box.
    pub fn styled(style: LeaderStyle, anchor: Vec2, rect: Rect, em: f32) -> [Option<Self>; 2] {
        match style {
            LeaderStyle::Straight => [Self::to_box(anchor, rect), None],
            LeaderStyle::Elbow => [Self::to_side(anchor, rect, Self::SHOULDER * em), None],
            LeaderStyle::Orthogonal => Self::square(anchor, rect),
        }
    }

    /// Whether two leaders cross or come closer than `gap`. They may start from one anchor.
    #[inline]
    pub fn nears(self, other: Self, gap: f32) -> bool {
        let apart = |leader: Self| Self { anchor: leader.anchor.lerp(leader.knee, 0.25), ..leader };
        let (ours, theirs) =
            if self.anchor == other.anchor { (apart(self), apart(other)) } else { (self, other) };
        ours.any(|a| theirs.any(|b| a.nears(b, gap)))
    }

    pub fn segments(self) -> impl Iterator<Item = Segment> {
        let bent = (self.knee != self.end).then_some(Segment(self.knee, self.end));
        std::iter::once(Segment(self.anchor, self.knee)).chain(bent)
    }

    /// `segments().any(test)`, spelled out for the solver's hot loop.
    #[inline(always)]
    pub fn any(&self, test: impl Fn(Segment) -> bool) -> bool {
        test(Segment(self.anchor, self.knee)) || (self.knee != self.end && test(Segment(self.knee, self.end)))
    }

    pub fn points(self) -> impl Iterator<Item = Vec2> {
        std::iter::once(self.anchor).chain(self.segments().map(|segment| segment.1))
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
            for leader in [LeaderStyle::Straight, LeaderStyle::Elbow, LeaderStyle::Orthogonal]
                .into_iter()
                .flat_map(|style| Leader::styled(style, anchor, rect, 12.0))
                .flatten()
            {
                assert!(leader.segments().all(|segment| !segment.cuts(rect)));
                assert!(rect.nearest(leader.end).distance(leader.end) < 1.0);
            }
        }
        assert_eq!(Leader::to_box(rect.centre(), rect), None);
    }
}
