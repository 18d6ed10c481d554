//! The price of each harm that a text can do. Lengths are in heights of a text.

use std::f32::consts::PI;

use glam::Vec2;

use super::ground::Ground;
use super::{PlotText, Spot, Subject};
use crate::geometry::{Leader, Rect, Segment};
use crate::settings::Leaders;
use crate::stats::median;

/// Each height of a leader's length. A text that names no point pays this for its shift instead.
pub(super) const DISTANCE: f32 = 0.4;
/// Leaving home at all.
const MOVING: f32 = 0.3;
/// Two texts that are too close to tell apart at a glance.
const CROWDING: f32 = 1.5;
/// A leader across another text's point.
pub(super) const CROSSING_A_POINT: f32 = 2.0;
pub(super) const CROSSING_A_LEADER: f32 = 5.0;
/// Touching ink costs this, and lying wholly on it twice as much.
const PALE_INK: f32 = 1.5;
const DARK_INK: f32 = 8.0;
/// Leaving a text out.
pub(super) const OMISSION: f32 = 22.0;
/// The faults, which only required texts may have. A deep one costs up to twice as much.
pub(super) const LEADER_THROUGH_TEXT: f32 = 10.0;
const FORBIDDEN_GROUND: f32 = 40.0;
pub(super) const OVERLAP: f32 = 100.0;

/// The space that texts keep beside each other, so that two names do not read as one.
const WORD_GAP: f32 = 0.4;
/// The gap between a marker and its text: with a leader, and without.
const SHORTEST_LEADER: f32 = 0.4;
const SHORTEST_GAP: f32 = 0.1;
/// A text this near its anchor needs no leader, if no other anchor is as near.
pub(super) const BESIDE: f32 = 0.7;
/// In pixels: the rim of a box that has no letters in it, and the space that a new place keeps around the box.
const BLANK_RIM: f32 = 1.5;
pub(super) const MARGIN: f32 = 1.0;
/// In pixels. Boxes that overlap by less than this only touch.
const TOUCH: f32 = 0.01;

/// Shares of a box: so little dark ink does not count, and so much makes the text hard to read.
const SPECK: f32 = 0.02;
const UNREADABLE: f32 = 0.2;

/// A price, and whether it includes a fault: something that makes a text hard to read or to assign.
#[derive(Clone, Copy, Default)]
pub(super) struct Harm {
    pub cost: f32,
    pub has_fault: bool,
    pub is_on_dark_ink: bool,
}

impl Harm {
    /// `depth` goes from 0 to 1.
    fn add_fault(&mut self, price: f32, depth: f32) {
        self.cost += price * (1.0 + depth.min(1.0));
        self.has_fault = true;
    }
}

pub(super) struct Costs<'a> {
    pub texts: &'a [PlotText],
    pub ground: &'a Ground<'a>,
    /// The usual height of a text, in pixels.
    pub line_height: f32,
    leaders: Leaders,
}

impl<'a> Costs<'a> {
    pub fn new(ground: &'a Ground<'a>, texts: &'a [PlotText], leaders: Leaders) -> Self {
        let line_height = median(texts.iter().map(|text| f64::from(text.size.min_element()))) as f32;
        Self { texts, ground, line_height: line_height.max(1.0), leaders }
    }

    /// Whether a text that its owner has put at `rect` covers nothing there.
    pub fn is_clear(&self, index: usize, rect: Rect) -> bool {
        let text = &self.texts[index];
        let letters = rect.grown(-BLANK_RIM);
        let cover = self.ground.under(letters);
        let covers_ink = match text.subject {
            Subject::Point { .. } => cover.dark + cover.pale > 0.0,
            Subject::Place => cover.dark > SPECK,
            Subject::Area => false,
        };
        let is_astray = !text.bounds.encloses(letters) || (cover.outside > 0.0 && !text.may_leave_axes);
        !covers_ink && !is_astray && cover.forbidden == 0.0
    }

    pub fn is_unreadable(&self, index: usize, rect: Rect) -> bool {
        self.texts[index].subject != Subject::Area && self.ground.under(rect).dark > UNREADABLE
    }

    /// Whether a point's label has more ink around it than its own marker, so that it might name something else.
    pub fn has_other_marks_near(&self, index: usize, rect: Rect) -> bool {
        let Some(radius) = self.texts[index].marker_radius() else { return false };
        let around = rect.grown(2.0 * BESIDE * self.line_height);
        let cover = self.ground.under(around);
        (cover.pale + cover.dark) * around.area() > PI * (radius + MARGIN).powi(2)
    }

    /// From the box to the rim of its marker, in heights of a text.
    pub fn gap(&self, index: usize, rect: Rect) -> f32 {
        let text = &self.texts[index];
        (rect.distance(text.anchor) - text.marker_radius().unwrap_or(0.0)) / self.line_height
    }

    /// The least distance, in pixels, from a text's anchor to a new place.
    pub fn standoff(&self, index: usize) -> f32 {
        let gap = if self.leaders == Leaders::Never { SHORTEST_GAP } else { SHORTEST_LEADER };
        self.texts[index].marker_radius().map_or(0.0, |radius| radius + gap * self.line_height)
    }

    pub fn spot(&self, index: usize, rect: Rect) -> Spot {
        let text = &self.texts[index];
        if self.leaders == Leaders::Never || rect.distance(text.anchor) <= BLANK_RIM {
            return Spot::new(rect, None);
        }
        // In a column, a leader to the top or the bottom of a text would pass through its neighbours.
        let is_in_a_column = text.home.is_some() && text.shifts.size().x == 0.0;
        let to_side = if is_in_a_column { Leader::to_side(text.anchor, rect, 0.0) } else { None };
        Spot {
            rect,
            leader: to_side.or_else(|| Leader::to_port(text.anchor, rect)),
            is_bound: !text.moves_freely(),
        }
    }

    /// The owner of a text that stands near its point has seen no need for a leader.
    pub fn spot_at_home(&self, index: usize, rect: Rect) -> Spot {
        let spot = self.spot(index, rect);
        if self.gap(index, rect) < BESIDE && self.texts[index].moves_freely() {
            Spot { leader: None, ..spot }
        } else {
            spot
        }
    }

    /// What a text costs apart from the others.
    pub fn own(&self, index: usize, spot: Spot) -> Harm {
        let text = &self.texts[index];
        let mut harm = Harm { cost: self.distance_cost(index, spot), ..Harm::default() };
        let is_at_home = text.home == Some(spot.rect.min);
        let letters = self.ground.under(spot.rect.grown(if is_at_home { -BLANK_RIM } else { 0.0 }));
        let around = if is_at_home { letters } else { self.ground.under(spot.rect.grown(MARGIN)) };
        if text.subject != Subject::Area {
            for (share, price) in [(around.pale, PALE_INK), (around.dark, DARK_INK)] {
                harm.cost += if share > 0.0 { price * (1.0 + share) } else { 0.0 };
            }
            harm.is_on_dark_ink = letters.dark > 0.0;
            harm.has_fault = harm.is_on_dark_ink && !text.is_required;
        }
        if around.forbidden > 0.0 {
            harm.cost += CROWDING;
        }
        let outside =
            if text.may_leave_axes { 0.0 } else { self.ground.under(spot.rect.grown(-MARGIN)).outside };
        if letters.forbidden + outside > 0.0 || !text.bounds.encloses(spot.rect.grown(-BLANK_RIM)) {
            harm.add_fault(FORBIDDEN_GROUND, letters.forbidden + outside);
        }
        if spot.leader.is_none() && self.gap(index, spot.rect) > BESIDE && !text.is_required {
            harm.add_fault(FORBIDDEN_GROUND, 0.0);
        }
        for &obstacle in self.ground.plot.obstacles.iter().filter(|obstacle| !obstacle.contains(text.anchor))
        {
            self.add_leader_through(&mut harm, spot, obstacle);
        }
        harm
    }

    fn distance_cost(&self, index: usize, spot: Spot) -> f32 {
        let text = &self.texts[index];
        match (text.subject, text.home) {
            (Subject::Place | Subject::Area, Some(home)) if home == spot.rect.min => 0.0,
            (Subject::Place | Subject::Area, Some(home)) => {
                MOVING + DISTANCE * home.distance(spot.rect.min) / self.line_height
            }
            _ => {
                let length = spot.leader.map_or(spot.rect.distance(text.anchor), Leader::length);
                let too_near =
                    (self.standoff(index) - spot.rect.distance(text.anchor)).max(0.0) / self.line_height;
                DISTANCE * length / self.line_height + CROWDING * (too_near / SHORTEST_LEADER).min(1.0)
            }
        }
    }

    pub fn has_leaders(&self) -> bool {
        self.leaders != Leaders::Never
    }

    /// In pixels. One text does no harm to another that is farther away.
    pub fn word_gap(&self) -> f32 {
        WORD_GAP * self.line_height
    }

    /// Adds what two texts cost together.
    pub fn add_pair(&self, harm: &mut Harm, ours: Spot, theirs: Spot) {
        let gap = Vec2::new(self.word_gap(), 0.0);
        if (Rect { min: ours.rect.min - gap, max: ours.rect.max + gap }).overlaps(theirs.rect.grown(-TOUCH)) {
            if overlap(ours.rect, theirs.rect) {
                harm.add_fault(
                    OVERLAP,
                    ours.rect.shared_area(theirs.rect) / ours.rect.area().min(theirs.rect.area()),
                );
            } else {
                harm.cost += CROWDING;
            }
        }
        self.add_leader_through(harm, ours, theirs.rect);
        self.add_leader_through(harm, theirs, ours.rect);
        if ours.crosses(theirs) {
            harm.cost += CROSSING_A_LEADER;
        }
    }

    fn add_leader_through(&self, harm: &mut Harm, spot: Spot, rect: Rect) {
        let Some(leader) = spot.leader else { return };
        if !leader.any(|segment| segment.cuts(rect.grown(MARGIN))) {
            return;
        }
        let inside: f32 =
            leader.segments().filter_map(|segment| segment.clipped(rect)).map(Segment::length).sum();
        if inside > 0.0 && spot.is_bound {
            harm.cost += CROSSING_A_POINT;
        } else if inside > 0.0 {
            harm.add_fault(LEADER_THROUGH_TEXT, inside / (2.0 * self.line_height));
        } else {
            harm.cost += CROWDING;
        }
    }

    /// What a text's leader costs for crossing the point of another.
    pub fn crossing(&self, index: usize, leader: Leader, other: usize) -> f32 {
        let point = &self.texts[other];
        let radius = point.marker_radius().unwrap_or(0.0);
        let is_shared = self.texts[index].anchor.distance_squared(point.anchor) < radius * radius;
        let crosses = leader.any(|segment| segment.distance_squared(point.anchor) < radius * radius);
        if crosses && !is_shared { CROSSING_A_POINT } else { 0.0 }
    }
}

pub(super) fn overlap(a: Rect, b: Rect) -> bool {
    a.overlaps(b.grown(-TOUCH))
}
