//! The greedy loop: the feature with the least room left chooses next.

use std::collections::BTreeSet;

use super::feasible::{Opening, Walk};
use super::problem::Candidate;
use super::{FeasibleState, Problem};
use crate::geometry::{Footprint, Rect};

/// A feature that has yet to choose. They choose in the order in which these sort.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    tier: u32,
    capacity: u32,
    feature: usize,
}

/// The candidates that still count towards a waiting feature's capacity.
struct Room {
    turn: Turn,
    bounds: Rect,
    open: Vec<u32>,
}

impl Room {
    /// `None` if no candidate of the feature has any capacity.
    fn new(problem: &Problem, turn: Turn) -> Option<Self> {
        let mut open = problem.lists[turn.feature].clone();
        open.retain(|&index| problem.candidate(index).capacity > 0);
        let bounds =
            open.iter().map(|&index| problem.candidate(index).footprint.bounds()).reduce(Rect::union)?;
        Some(Self { turn, bounds: bounds.grown(problem.clearance.widest()), open })
    }

    fn lose_to(&mut self, taken: &Footprint, problem: &Problem) {
        self.open.retain(|&index| {
            let candidate = problem.candidate(index);
            let is_lost = candidate.footprint.conflicts(taken, problem.clearance);
            if is_lost {
                self.turn.capacity = self.turn.capacity.saturating_sub(candidate.capacity);
            }
            !is_lost
        });
    }
}

/// Gives each feature that has no place the cheapest free candidate that passes a test.
pub(crate) fn keep(state: &mut FeasibleState, is_kept: impl Fn(usize, &Candidate) -> bool) {
    for feature in 0..state.feature_count() {
        let mut walk = Walk::through(feature, usize::MAX);
        while !state.is_placed(feature)
            && let Some(Opening { candidate, .. }) = state.next_opening(&mut walk, 0, f32::INFINITY)
        {
            if is_kept(feature, state.problem.candidate(candidate)) && state.confirm(feature, candidate) {
                state.set(feature, Some(candidate));
            }
        }
    }
    state.commit();
}

/// Places each waiting feature at its cheapest free candidate. A feature with none asks its source for
/// more, until the state has spent `steps`.
pub(crate) fn lowest_capacity_first(state: &mut FeasibleState, steps: u64) {
    let features = state.problem.features.iter().enumerate().filter(|&(index, _)| !state.is_placed(index));
    let mut queue: BTreeSet<Turn> = features
        .map(|(index, feature)| Turn { tier: feature.tier, capacity: feature.capacity, feature: index })
        .collect();
    let mut rooms: Vec<Room> = queue.iter().filter_map(|&turn| Room::new(&state.problem, turn)).collect();
    state.prepare(&queue.iter().map(|turn| turn.feature).collect::<Vec<_>>());

    while let Some(Turn { feature, .. }) = queue.pop_first() {
        let limit = state.problem.features[feature].greedy_limit;
        let mut choice = state.cheapest_free(feature, limit);
        while choice.is_none() && state.steps() < steps && state.expand(feature, limit) {
            choice = state.cheapest_free(feature, limit);
        }
        let Some(choice) = choice else { continue };
        state.set(feature, Some(choice));

        let taken = &state.problem.candidate(choice).footprint;
        let bounds = taken.bounds();
        for room in &mut rooms {
            if room.bounds.overlaps(bounds) && queue.remove(&room.turn) {
                room.lose_to(taken, &state.problem);
                queue.insert(room.turn);
            }
        }
    }
    state.commit();
}
