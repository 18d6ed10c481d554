//! The local and global costs of the thesis's table 7.2. A leader of three label heights costs about 1.

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Leader, Rect};
use mixlabel_core::select::Candidate;
use mixlabel_core::settings::LeaderStyle;

use super::importance::Touched;
use super::{CalloutContext, Tag};

/// For each label height of leader, and for each that it is shorter than `SHORTEST`.
const DISTANCE: f32 = 0.33;
const STUBBY: f32 = 2.5;
const SHORTEST: f32 = 1.7;
/// For touching any ink, and for each square label height of it under the label and under its margin.
const ON_INK: f32 = 2.0;
const INK: f32 = 9.0;
const MARGIN_INK: f32 = 1.2;
/// For touching a text or a dimension: more than a leader across much of the sheet.
pub(super) const ON_PROTECTED: f32 = 45.0;
/// For each label height of leader over ink.
const LEADER_INK: f32 = 0.7;
/// The start of a leader, in label heights, where its own tag and the line that it names lie.
const OWN_INK: f32 = 0.4;
/// For a leader right along an axis, which reads as part of the drawing. It fades out by this sine.
const AXIAL: f32 = 1.2;
const AXIAL_SINE: f32 = 0.42;
/// For pointing down or to the left, so that where nothing else decides, all lean one way.
const LEANING: Vec2 = Vec2::new(0.1, 0.15);
/// For a text on two lines.
const WRAPPED: f32 = 0.8;
/// The cost at which the fitness in the layout has fallen by a factor of e.
const FITNESS_SCALE: f32 = 10.0;
/// The margin around a label, in label heights.
const MARGIN: f32 = 0.35;

/// For two labels within each other's margins, a leader close to a label, and two close leaders.
const CROWDED: f32 = 3.0;
const GRAZING: f32 = 1.5;
/// Two leaders are close within this share of the margin.
const LEADER_MARGIN: f32 = 0.7;
/// Two labels are in one row if their middles differ by fewer pixels than this.
const SAME_ROW: f32 = 0.6;
/// For two neighbours whose leaders point opposite ways, and the gain if they line up.
const DISCORD: f32 = 0.2;
const ALIGNED: f32 = 0.55;
/// The gap across and down, in label heights, up to which two labels are neighbours.
pub(super) const NEIGHBOURLY: Vec2 = Vec2::new(5.0, 3.5);

impl CalloutContext<'_> {
    fn leader_cost(&self, leader: Leader) -> f32 {
        let length = leader.length() / self.line_height;
        let slope = (leader.knee - leader.anchor).normalize_or_zero();
        let axial = if self.options.leader_style == LeaderStyle::Orthogonal {
            0.0
        } else {
            1.0 - slope.abs().min_element() / AXIAL_SINE
        };
        let direction = leader.end - leader.anchor;
        DISTANCE * length
            + STUBBY * (SHORTEST - length).max(0.0)
            + AXIAL * axial.max(0.0)
            + LEANING.dot(Vec2::new(f32::from(direction.x < 0.0), f32::from(direction.y > 0.0)))
    }

    /// How far from its box a leader bends.
    pub(super) fn shoulder(&self) -> f32 {
        if self.options.leader_style == LeaderStyle::Elbow {
            Leader::SHOULDER * self.line_height + Leader::STANDOFF
        } else {
            0.0
        }
    }

    /// What a box costs for the drawing under it. `None` if it leaves the frame or covers a tag.
    pub(super) fn box_cost(&self, rect: Rect) -> Option<f32> {
        if !self.frame.grown(-1.0).encloses(rect) {
            return None;
        }
        let protection = match self.importance.touches(rect.grown(1.0)) {
            Touched::Tag => return None,
            Touched::Protected => ON_PROTECTED,
            Touched::Nothing => 0.0,
        };
        let ink = self.importance.ink(rect);
        let around = self.importance.ink(rect.grown(MARGIN * self.line_height));
        let covered = (INK * ink + MARGIN_INK * (around - ink)) / (self.line_height * self.line_height);
        Some(protection + ON_INK * (ink / self.line_height).min(1.0) + covered)
    }

    /// The cheapest leader to a box, if the box is allowed and costs less than `limit`.
    pub(super) fn rate(&self, tag: &Tag, rect: Rect, shape: u8, limit: f32) -> Option<Candidate> {
        if DISTANCE * rect.distance(tag.at) / self.line_height > limit {
            return None;
        }
        let box_cost = self.box_cost(rect)? + WRAPPED * f32::from(shape);
        let leaders = self.options.leader_style.leaders(tag.at, rect, self.line_height);
        let candidates = leaders.filter_map(|leader| self.with_leader(rect, leader, box_cost, limit));
        Some(candidates.min_by(|a, b| a.cost.total_cmp(&b.cost))?.with_shape(shape))
    }

    fn with_leader(&self, rect: Rect, leader: Leader, box_cost: f32, limit: f32) -> Option<Candidate> {
        let mut cost = box_cost + self.leader_cost(leader);
        // Walking along the leader is the slow part, so it comes last.
        if cost >= limit {
            return None;
        }
        let skips = [OWN_INK * self.line_height, 0.0];
        let ink: f32 =
            leader.segments().zip(skips).map(|(segment, skip)| self.importance.along(segment, skip)).sum();
        cost += LEADER_INK * ink / self.line_height;
        let footprint = Footprint::new(rect, Some(leader));
        if cost >= limit
            || self.obstacles.iter().any(|obstacle| obstacle.conflicts(&footprint, self.clearance()))
        {
            return None;
        }
        Some(Candidate::new(footprint, cost, (-cost / FITNESS_SCALE).exp()))
    }

    /// What two labels that do not conflict cost together.
    pub(super) fn pair_cost(&self, a: &Footprint, b: &Footprint) -> f32 {
        let (Some(ours), Some(theirs)) = (a.leader, b.leader) else { return 0.0 };
        let gap = (a.rect.min - b.rect.max).max(b.rect.min - a.rect.max);
        let margin = MARGIN * self.line_height;
        let mut cost = 0.0;
        if a.bounds().grown(margin).overlaps(b.bounds()) {
            let closeness = (1.0 - (gap / Vec2::new(2.0 * margin, margin)).max_element()).max(0.0);
            let grazes = [
                ours.any(|segment| segment.cuts(b.rect.grown(margin))),
                theirs.any(|segment| segment.cuts(a.rect.grown(margin))),
                ours.nears(theirs, margin * LEADER_MARGIN),
            ];
            cost += CROWDED * closeness + GRAZING * grazes.map(f32::from).iter().sum::<f32>();
        }
        if gap.cmplt(NEIGHBOURLY * self.line_height).all() {
            let [direction, their_direction] =
                [ours, theirs].map(|leader| (leader.end - leader.anchor).normalize_or_zero());
            let in_column = direction.x * their_direction.x >= 0.0 && flush_edge(a) == flush_edge(b);
            let in_row = (a.rect.centre().y - b.rect.centre().y).abs() < SAME_ROW;
            cost += DISCORD * (1.0 - direction.dot(their_direction)) / 2.0
                - ALIGNED * f32::from(self.options.align && (in_row || in_column));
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
