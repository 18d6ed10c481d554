//! The searches on the elementary and the chained neighbourhood.

use fastrand::Rng;

use super::State;
use crate::select::problem::Change;

/// The longest ejection chain, as in PAL.
const LONGEST_CHAIN: usize = 50;
/// A candidate that was evicted may not return for this many moves, and up to as many more.
const TENURE: usize = 6;
/// The bits of noise in a move's score. Noise above the small differences between places keeps the
/// search from circling.
const NOISE_BITS: u32 = 10;

pub(super) fn take_cheaper_free_places(state: &mut State) {
    let mut total_before = -1;
    while total_before < state.total {
        total_before = state.total;
        for feature in 0..state.graph.features() {
            let cheapest = state.graph.candidates(feature).find(|&candidate| state.is_free(candidate));
            state.set(feature, cheapest);
        }
    }
}

/// A point at which a chain could stop.
#[derive(Clone, Copy)]
struct Ending {
    /// The changes up to there.
    length: usize,
    feature: usize,
    /// The free place that the last feature takes, if any.
    candidate: Option<u32>,
}

/// A feature without a label, and the place that it could take.
#[derive(Clone, Copy)]
struct Move {
    score: i64,
    /// The feature's position among those that wait.
    position: usize,
    candidate: u32,
}

/// Follows one ejection chain from `feature` and stops at its best point, if that changes the
/// total by more than `min_gain`. Features for which `fixed` holds are not ejected. Returns the changes.
fn chain(
    state: &mut State,
    mut feature: usize,
    min_gain: i64,
    fixed: impl Fn(usize) -> bool,
    rng: &mut Rng,
) -> Vec<Change> {
    let graph = state.graph;
    let mut log = Vec::new();
    let mut best_total = state.total + min_gain;
    let mut best = None;
    let mut old = state.chosen[feature];
    log.push(state.set(feature, None));
    for _ in 0..LONGEST_CHAIN {
        let others = || graph.candidates(feature).filter(|&candidate| Some(candidate) != old);
        // The chain can end here, with this feature at its cheapest free place or left out.
        let ending = others().find(|&candidate| state.is_free(candidate));
        let total = state.total + ending.map_or(0, |candidate| i64::from(graph.gains[candidate as usize]));
        if total > best_total && (ending.is_some() || log.len() > 1) {
            best_total = total;
            best = Some(Ending { length: log.len(), feature, candidate: ending });
        }
        let ejects = |&candidate: &u32| {
            let blocked = state.blocked[candidate as usize];
            blocked.count == 1
                && !fixed(blocked.by as usize)
                && log.iter().all(|change| change.feature != blocked.by as usize)
        };
        let Some(candidate) = others().filter(ejects).max_by_key(|_| rng.u32(..)) else { break };
        let next = state.blocked[candidate as usize].by as usize;
        old = state.chosen[next];
        log.push(state.set(next, None));
        log.push(state.set(feature, Some(candidate)));
        feature = next;
    }
    state.undo(log.drain(best.map_or(0, |ending| ending.length)..));
    if let Some(ending) = best {
        log.push(state.set(ending.feature, ending.candidate));
    }
    log
}

/// Applies chains that gain, until a whole pass finds none.
pub(super) fn descend(state: &mut State, rng: &mut Rng) {
    let mut total_before = -1;
    while total_before < state.total {
        total_before = state.total;
        for feature in 0..state.graph.features() {
            if !state.is_content(feature) {
                chain(state, feature, 0, |_| false, rng);
            }
        }
    }
}

/// Applies the best point of a chain at each step, even at a loss, and ends at the best solution seen.
pub(super) fn tabu_chains(state: &mut State, steps: usize, rng: &mut Rng) {
    descend(state, rng);
    let count = state.graph.features();
    let mut best = state.total;
    let mut since_best = Vec::new();
    let mut fixed_until = vec![0; count];
    for step in 0..steps {
        let first = rng.usize(..count);
        let Some(feature) = (first..count)
            .chain(0..first)
            .find(|&feature| fixed_until[feature] <= step && state.is_waiting(feature))
        else {
            continue;
        };
        let log = chain(state, feature, i64::from(i32::MIN), |other| fixed_until[other] > step, rng);
        fixed_until[feature] = step + 2 + rng.usize(..TENURE);
        since_best.extend(log);
        if state.total >= best {
            best = state.total;
            since_best.clear();
        }
    }
    state.undo(since_best.into_iter());
}

/// At each step gives a feature without a label the best place that is not tabu, and evicts
/// whatever is in the way. Ends at the best solution seen.
pub(super) fn tabu(state: &mut State, steps: usize, rng: &mut Rng) {
    let graph = state.graph;
    let mut waiting: Vec<usize> =
        (0..graph.features()).filter(|&feature| state.is_waiting(feature)).collect();
    let mut best = state.total;
    let mut since_best = Vec::new();
    let mut tabu_until = vec![0; graph.gains.len()];
    for step in 0..steps {
        let mut pick: Option<Move> = None;
        for (position, &feature) in waiting.iter().enumerate() {
            for candidate in graph.candidates(feature) {
                let gain = graph.gains[candidate as usize];
                let blocked = state.blocked[candidate as usize];
                let change = i64::from(gain) - i64::from(blocked.loss);
                let score = change + i64::from(rng.u32(..) >> (u32::BITS - NOISE_BITS));
                let is_allowed = tabu_until[candidate as usize] <= step || state.total + change > best;
                if is_allowed && pick.is_none_or(|top| score > top.score) {
                    pick = Some(Move { score, position, candidate });
                }
            }
        }
        let Some(Move { position, candidate, .. }) = pick else { continue };
        let feature = waiting.swap_remove(position);
        for &other in graph.conflicts(candidate) {
            let owner = graph.owner(other);
            if state.chosen[owner] == Some(other) {
                since_best.push(state.set(owner, None));
                tabu_until[other as usize] = step + TENURE + rng.usize(..TENURE);
                waiting.push(owner);
            }
        }
        since_best.push(state.set(feature, Some(candidate)));
        if state.total > best {
            best = state.total;
            since_best.clear();
        }
    }
    state.undo(since_best.into_iter());
    descend(state, rng);
}
