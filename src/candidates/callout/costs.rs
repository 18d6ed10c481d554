//! The local and global costs of the thesis's table 7.2. A leader of three label heights costs about 1.

use glam::Vec2;

use super::{Site, Tag};
use crate::geometry::{Footprint, Leader, Rect};
use crate::select::Candidate;
use crate::settings::LeaderStyle;

/// For each label height of leader, and for each that it is shorter than `SHORTEST`.
const DISTANCE: f32 = 0.33;
const STUBBY: f32 = 2.5;
const SHORTEST: f32 = 1.7;
/// For touching any ink, and for each square label height of it under the label and under its margin.
const ON_INK: f32 = 2.0;
const INK: f32 = 9.0;
const MARGIN_INK: f32 = 1.2;
/// For touching a text or a dimension: more than a leader across much of the sheet.
pub(super) const ON_PRECIOUS: f32 = 45.0;
/// For each label height of leader over ink.
const LEADER_INK: f32 = 0.7;
/// For a leader right along an axis, which reads as part of the drawing. It fades out by this sine.
const AXIAL: f32 = 1.2;
const AXIAL_SINE: f32 = 0.42;
/// For pointing down or to the left, so that where nothing else decides, all lean one way.
const LEANING: Vec2 = Vec2::new(0.1, 0.15);
const WRAPPED: f32 = 0.8;
/// The margin around a label, in label heights.
const MARGIN: f32 = 0.35;

/// For two labels within each other's margins, a leader close to a label, and two close leaders.
const CROWDED: f32 = 3.0;
const GRAZING: f32 = 1.5;
/// For two neighbours whose leaders point opposite ways, and the gain if they line up.
const DISCORD: f32 = 0.2;
const ALIGNED: f32 = 0.55;
/// The gap across and down, in label heights, up to which two labels are neighbours.
pub(super) const NEIGHBOURLY: Vec2 = Vec2::new(5.0, 3.5);

impl Site<'_> {
    fn leader_cost(&self, leader: Leader) -> f32 {
        let (length, slope) = (leader.length() / self.em, (leader.knee - leader.anchor).normalize_or_zero());
        let axial = if self.leader_style == LeaderStyle::Orthogonal {
            0.0
        } else {
            1.0 - slope.abs().min_element() / AXIAL_SINE
        };
        let way = leader.end - leader.anchor;
        DISTANCE * length
            + STUBBY * (SHORTEST - length).max(0.0)
            + AXIAL * axial.max(0.0)
            + LEANING.dot(Vec2::new(f32::from(way.x < 0.0), f32::from(way.y > 0.0)))
    }

    /// How far from its box a leader bends.
    pub(super) fn shoulder(&self) -> f32 {
        if self.leader_style == LeaderStyle::Elbow { Leader::SHOULDER * self.em + 0.5 } else { 0.0 }
    }

    /// What a box costs for the drawing under it. `None` if it leaves the frame or covers a tag.
    pub(super) fn box_cost(&self, rect: Rect) -> Option<f32> {
        let is_precious =
            self.importance.is_precious(rect.grown(1.0)).filter(|_| self.frame.grown(-1.0).encloses(rect))?;
        let (ink, around) = (self.importance.ink(rect), self.importance.ink(rect.grown(MARGIN * self.em)));
        let covered = (INK * ink + MARGIN_INK * (around - ink)) / (self.em * self.em);
        Some(ON_PRECIOUS * f32::from(is_precious) + ON_INK * (ink / self.em).min(1.0) + covered)
    }

    /// The cheapest leader to a box, if the box is allowed and costs less than `limit`.
    pub(super) fn rate(&self, tag: &Tag, rect: Rect, shape: u8, limit: f32) -> Option<Candidate> {
        if DISTANCE * rect.nearest(tag.at).distance(tag.at) / self.em > limit {
            return None;
        }
        let (importance, cost) = (self.importance, self.box_cost(rect)? + WRAPPED * f32::from(shape));
        let rate = |leader: Leader| {
            let cost = Some(cost + self.leader_cost(leader)).filter(|&cost| cost < limit)?;
            // Its own tag and the line that it names are not in its way.
            let inks =
                leader.segments().zip([0.4 * self.em, 0.0]).map(|(line, skip)| importance.along(line, skip));
            let (cost, footprint) =
                (cost + LEADER_INK * inks.sum::<f32>() / self.em, Footprint::new(rect, Some(leader)));
            (cost < limit
                && !self.obstacles.iter().any(|obstacle| obstacle.conflicts(&footprint, self.clearance())))
            .then(|| Candidate {
                footprint,
                cost,
                capacity: 0,
                fitness: (-cost / 10.0).exp(),
                shape,
                inside: false,
            })
        };
        Leader::styled(self.leader_style, tag.at, rect, self.em)
            .into_iter()
            .flatten()
            .filter_map(rate)
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// What two labels that do not conflict cost together.
    pub(super) fn rapport(&self, a: &Footprint, b: &Footprint) -> f32 {
        let (Some(ours), Some(theirs)) = (a.leader, b.leader) else { return 0.0 };
        let (gap, margin) = ((a.rect.min - b.rect.max).max(b.rect.min - a.rect.max), MARGIN * self.em);
        let mut cost = 0.0;
        if a.bounds().grown(margin).overlaps(b.bounds()) {
            let grazes =
                |leader: Leader, rect: Rect| f32::from(leader.any(|line| line.cuts(rect.grown(margin))));
            cost += CROWDED * (1.0 - (gap / Vec2::new(2.0 * margin, margin)).max_element()).max(0.0)
                + GRAZING
                    * (grazes(ours, b.rect)
                        + grazes(theirs, a.rect)
                        + f32::from(ours.nears(theirs, margin * 0.7)));
        }
        if gap.cmplt(NEIGHBOURLY * self.em).all() {
            let [way, their_way] =
                [ours, theirs].map(|leader| (leader.end - leader.anchor).normalize_or_zero());
            let in_column = way.x * their_way.x >= 0.0 && flush_edge(a) == flush_edge(b);
            let in_row = (a.rect.centre().y - b.rect.centre().y).abs() < 0.6;
            cost += DISCORD * (1.0 - way.dot(their_way)) / 2.0
                - ALIGNED * f32::from(self.align && (in_row || in_column));
        }
        cost
    }
}

/// Where the side of a label that faces its tag is.
pub(super) fn flush_edge(label: &Footprint) -> f32 {
    if label.leader.is_some_and(|leader| leader.anchor.x > label.rect.centre().x) {
        label.rect.max.x
    } else {
        label.rect.min.x
    }
}
