//! Labels that the user has fixed. They are placed first, and all others keep off them.
//!
//! A pin that cannot stay where it is, is eased: it takes the nearest place at which it can.

use glam::Vec2;

use super::Method;
use super::eligibility::EligiblePart;
use super::request::Request;
use crate::geometry::{Clearance, Rect, spokes};
use crate::layout::{Label, ROUNDING};
use crate::select::{
    Batch, Candidate, FeasibleState, Feature, Problem, Search, Source, lowest_capacity_first, repair,
};

/// Leaving a pin out costs more than any leader.
const OMISSION: f32 = 100.0;

/// Enough to let a few pins trade leaders, or move aside for each other.
const SEARCH: Search = Search {
    steps: 400_000,
    crowded_steps: 0,
    tidying_share: 0.0,
    evicts_only_one: false,
    depth: 3,
    least_gain: 0.01,
    is_first_frame: false,
    seed: 0,
};

/// The rings of places to which a pin may be eased, as radii in label heights. Each list is one batch.
const RINGS: [&[f32]; 3] =
    [&[0.1, 0.2, 0.35, 0.55, 0.8, 1.1], &[1.5, 2.0, 2.6, 3.3], &[4.2, 5.5, 7.0, 9.0, 12.0]];
const DIRECTIONS: u32 = 16;

/// A pin pays 1 for each label height that it is eased by. The last pin is the newest wish, and pays this much.
const LAST_PIN_EASING: f32 = 2.5;

/// What an exact pin pays for moving at all. It is more than any other leader from its own box costs.
const STIRRING: f32 = 20.0;

/// What an eased pin pays for going to the other side of its anchor.
const CHANGE_OF_SIDE: f32 = 8.0;

/// What a pin that has moved pays for gaining or losing a leader, and for coming to lie over the picture.
const CHANGE_OF_KIND: f32 = 2.5;
const COVERING: f32 = 14.0;

/// The space between the boxes of pins that have been carried, in label heights.
const ROOM: Vec2 = Vec2::new(0.3, 0.0);

/// How far a pin may give way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leeway {
    /// It is left out if it collides.
    Rigid,
    /// Its box is where the user put it, so it moves only if it collides.
    Exact,
    /// Its box has been carried over from another page or view, so it also moves off the picture.
    Carried,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pin {
    pub label: Label,
    pub leeway: Leeway,
}

struct Easing<'a> {
    method: &'a dyn Method,
    parts: &'a [EligiblePart<'a>],
    request: &'a Request,
    line_height: f32,
}

/// Whether two boxes lie on different sides of the anchor.
fn changes_side(anchor: Vec2, from: Rect, to: Rect) -> bool {
    let side = |rect: Rect| rect.nearest(anchor) - anchor;
    side(from).dot(side(to)) <= 0.0 || (from.centre().x - anchor.x) * side(to).x < 0.0
}

impl Easing<'_> {
    /// The ways of tying a pin to its part, with its box moved by `shift`.
    fn candidates(&self, part: &EligiblePart, pin: &Pin, shift: Vec2) -> Vec<Candidate> {
        let wish = &pin.label;
        let mut candidates = self.method.pin_candidates(part, &wish.with_box_moved(shift));
        let frame = Rect::of_size(self.method.size()).grown(ROUNDING);
        candidates.retain(|candidate| frame.encloses(candidate.footprint.rect));
        let is_last = self.request.pins.last().is_some_and(|last| last.label.id == wish.id);
        let easing = if is_last { LAST_PIN_EASING } else { 1.0 };
        if shift == Vec2::ZERO && pin.leeway != Leeway::Carried {
            return candidates;
        }
        for candidate in &mut candidates {
            let label = self.method.label(part, candidate);
            candidate.cost += easing * shift.length() / self.line_height;
            if pin.leeway == Leeway::Exact {
                candidate.cost += STIRRING;
            }
            if label.kind != wish.kind {
                candidate.cost += CHANGE_OF_KIND;
            }
            if label.over && !wish.over {
                candidate.cost += COVERING;
            }
            if wish.leader_line().is_some_and(|leader| {
                shift != Vec2::ZERO && changes_side(leader.anchor, wish.bounds(), label.bounds())
            }) {
                candidate.cost += CHANGE_OF_SIDE;
            }
        }
        candidates
    }
}

/// No place in this batch of a pin costs less.
fn batch_bound(pin: &Pin, batch: usize) -> f32 {
    match (pin.leeway, RINGS.get(batch)) {
        (Leeway::Exact, Some(radii)) => STIRRING + radii[0],
        (Leeway::Carried, Some(radii)) => radii[0],
        _ => f32::INFINITY,
    }
}

impl Source for Easing<'_> {
    fn more(&self, feature: usize, batches_before: u32) -> Batch {
        let part = &self.parts[feature];
        let batch = batches_before as usize;
        let mut candidates = Vec::new();
        let Some(pin) = part.pin else { return Batch { candidates, bound: f32::INFINITY } };
        for radius in RINGS[batch] {
            for direction in spokes(DIRECTIONS) {
                let shift = (direction * radius * self.line_height).round();
                candidates.extend(self.candidates(part, pin, shift));
            }
        }
        Batch { candidates, bound: batch_bound(pin, batch + 1) }
    }
}

/// A place for each pinned part, or none where it cannot keep off the other pins and the obstacles.
pub(super) fn place(
    method: &dyn Method,
    parts: &[EligiblePart],
    request: &Request,
) -> Vec<Option<Candidate>> {
    if parts.is_empty() {
        return Vec::new();
    }
    let easing = Easing { method, parts, request, line_height: request.line_height() };
    let mut clearance = Clearance::TIGHT;
    if request.pins.iter().all(|pin| pin.leeway == Leeway::Carried) {
        clearance.between_labels = ROOM * easing.line_height;
    }
    let mut problem = Problem::new(Rect::of_size(method.size()), clearance);
    problem.obstacles.clone_from(&request.obstacles);
    for part in parts {
        let bound = part.pin.map_or(f32::INFINITY, |pin| batch_bound(pin, 0));
        let candidates = part.pin.map(|pin| easing.candidates(part, pin, Vec2::ZERO));
        problem.add(Feature { bound, ..Feature::plain(OMISSION) }, candidates.unwrap_or_default());
    }
    let mut state = FeasibleState::new(problem, &easing);
    lowest_capacity_first(&mut state, u64::MAX);
    repair(&mut state, SEARCH);
    state.into_choices()
}

/// Where a pinned label lies now.
pub struct PinnedBox {
    pub rect: Rect,
    pub shape: u8,
}

impl PinnedBox {
    /// The text may have grown since it was pinned. The box then grows too, and stays in the frame if it can.
    pub fn new(part: &EligiblePart, pin: &Label, frame: Rect) -> Self {
        let shape = if part.size(pin.shape).is_some() { pin.shape } else { 0 };
        let size = pin.bounds().size().max(part.spec.shapes[usize::from(shape)]);
        Self { rect: Rect::at(pin.bounds().min, size).kept_within(frame), shape }
    }
}
