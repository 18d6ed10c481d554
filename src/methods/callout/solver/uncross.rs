//! Gets a leader out of a thicket of others. No one move of a label can do that, but where two
//! leaders cross, their labels can change places, and together the leaders get shorter.

use std::ops::ControlFlow;

use mixlabel_core::geometry::{Clearance, Footprint, Leader};
use mixlabel_core::select::{Candidate, Change};

use super::{CONFLICT, FreeSource, PenaltyState};

/// The places that are tried for a feature in one pass, and the most swaps that may follow from one.
const ATTEMPTS: u32 = 4;
const MAX_SWAPS: usize = 60;
/// The cost of each leader that a new one crosses, and of a conflict that no swap can undo.
const CROSSING: f32 = 0.5;
const COLLISION: f32 = 2.0 * CONFLICT;
/// What a feature that has a label must gain by the new place.
const MIN_GAIN: f32 = CONFLICT / 4.0;
/// Keeps these random numbers apart from those of the passes.
const STREAM_SHIFT: u32 = 20;

/// Two labels in each other's places.
struct Swap {
    other: usize,
    ours: Candidate,
    theirs: Candidate,
    added_cost: f32,
}

/// Whether two labels would conflict even if leaders could cross.
fn collide(a: &Footprint, b: &Footprint, clearance: Clearance) -> bool {
    a.conflicts(&Footprint::new(b.rect, None), clearance)
        || Footprint::new(a.rect, None).conflicts(b, clearance)
}

/// What a footprint costs with the other labels if it may cross their leaders. Counting stops past `limit`.
fn crossing_cost(state: &PenaltyState, feature: usize, ours: &Footprint, limit: f32) -> f32 {
    let clearance = state.problem.clearance;
    let mut sum = 0.0;
    state.near(feature, ours, |_, theirs| {
        if ours.conflicts(theirs, clearance) {
            sum += if collide(ours, theirs, clearance) { COLLISION } else { CROSSING };
        }
        if sum > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    sum
}

fn leader_length(candidate: &Candidate) -> f32 {
    candidate.footprint.leader.map_or(0.0, Leader::length)
}

/// `None` unless the two leaders together get shorter, which ensures that swapping ends.
fn swap(state: &PenaltyState, source: &impl FreeSource, feature: usize, other: usize) -> Option<Swap> {
    let old_ours = state.placed(feature)?;
    let old_theirs = state.placed(other)?;
    let ours = source.in_place_of(feature, old_ours.shape, &old_theirs.footprint)?;
    let theirs = source.in_place_of(other, old_theirs.shape, &old_ours.footprint)?;
    let is_shorter =
        leader_length(&ours) + leader_length(&theirs) < leader_length(old_ours) + leader_length(old_theirs);
    let added_cost = ours.cost + theirs.cost - old_ours.cost - old_theirs.cost;
    is_shorter.then_some(Swap { other, ours, theirs, added_cost })
}

/// Swaps labels until those that have moved conflict with none. Gives what that added to their costs,
/// or `None` if it failed. Either way `changes` can undo it.
fn uncross(
    state: &mut PenaltyState,
    source: &impl FreeSource,
    first: usize,
    changes: &mut Vec<Change>,
) -> Option<f32> {
    let mut moved = vec![first];
    let mut added_cost = 0.0;
    while let Some(feature) = moved.pop() {
        let blockers = state.blockers(feature, &state.placed(feature)?.footprint);
        if blockers.is_empty() {
            continue;
        }
        if changes.len() >= 2 * MAX_SWAPS {
            return None;
        }
        let swap = blockers.into_iter().find_map(|other| swap(state, source, feature, other))?;
        changes.extend([state.snapshot(feature), state.snapshot(swap.other)]);
        state.put(feature, swap.ours);
        state.put(swap.other, swap.theirs);
        moved.extend([feature, swap.other]);
        added_cost += swap.added_cost;
    }
    Some(added_cost)
}

/// Tries places whose leaders cross others, and uncrosses them. Says whether the feature got a better place.
pub(super) fn squeeze_in(
    state: &mut PenaltyState,
    source: &impl FreeSource,
    feature: usize,
    stream: u32,
    reach: f32,
) -> bool {
    let start = state.snapshot(feature);
    let old_energy = state.energy(feature, start.before, f32::INFINITY);
    let rng = &mut source.rng(feature, stream << STREAM_SHIFT);
    for _ in 0..ATTEMPTS {
        let extra_cost =
            |candidate: &Candidate, limit| crossing_cost(state, feature, &candidate.footprint, limit);
        let Some(candidate) = source.search(feature, 1, reach, extra_cost, rng).pop() else { continue };
        let cost = candidate.cost;
        let mut changes = vec![start];
        state.put(feature, candidate);
        if let Some(added_cost) = uncross(state, source, feature, &mut changes)
            && (start.before.is_none() || cost + added_cost < old_energy - MIN_GAIN)
        {
            return true;
        }
        state.undo(changes);
    }
    false
}
