//! Labels that the user has fixed. They are placed first, and all others keep off them.

use super::{EligiblePart, Method};
use crate::geometry::{Clearance, Footprint, Rect};
use crate::layout::Label;
use crate::select::{
    AllKnown, Candidate, FeasibleState, Feature, Problem, Search, lowest_capacity_first, repair,
};

/// Leaving a pin out costs more than any leader.
const OMISSION: f32 = 100.0;
/// Enough to let a few pins trade leaders.
const SEARCH: Search = Search {
    steps: 100_000,
    crowded_steps: 0,
    tidying_share: 0.0,
    evicts_only_one: false,
    depth: 2,
    least_gain: 0.01,
    is_first_frame: false,
    seed: 0,
};

/// A place for each pinned part, or none where it collides with another pin or an obstacle.
pub(super) fn place(
    method: &dyn Method,
    pinned: &[EligiblePart],
    obstacles: &[Footprint],
) -> Vec<Option<Candidate>> {
    if pinned.is_empty() {
        return Vec::new();
    }
    let mut problem = Problem::new(Rect::of_size(method.size()), Clearance::TIGHT);
    problem.obstacles = obstacles.to_vec();
    for part in pinned {
        let candidates = part.pin.map(|pin| method.pin_candidates(part, pin));
        problem.add(Feature::plain(OMISSION), candidates.unwrap_or_default());
    }
    let mut state = FeasibleState::new(problem, &AllKnown);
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
