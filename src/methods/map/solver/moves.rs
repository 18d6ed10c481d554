//! The searches on the elementary and the chained neighbourhood.

use fastrand::Rng;
use mixlabel_core::select::Change;

use super::State;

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

/// A step in the elementary neighbourhood: a feature gets a label, moves it, or loses it.
#[derive(Clone, Copy)]
struct Move {
    score: i64,
    feature: usize,
    candidate: Option<u32>,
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

/// The best move that is not tabu, or that beats `best`. Every feature without a label is looked at, and one with.
fn best_move(
    state: &State,
    waiting: &[usize],
    is_tabu: impl Fn(u32) -> bool,
    best: i64,
    rng: &mut Rng,
) -> Option<Move> {
    let graph = state.graph;
    let gain_of = |candidate: u32| i64::from(graph.gains[candidate as usize]);
    let drawn = rng.usize(..graph.features());
    // A label is removed only when all else is tabu, or loses more.
    let mut pick =
        state.chosen[drawn].map(|own| Move { score: -gain_of(own), feature: drawn, candidate: None });
    for feature in waiting.iter().copied().chain(pick.map(|removal| removal.feature)) {
        let own = state.chosen[feature];
        let own_gain = own.map_or(0, gain_of);
        // Only a feature without a label may take a place from others.
        let is_open = |&candidate: &u32| own.is_none_or(|own| own != candidate && state.is_free(candidate));
        for candidate in graph.candidates(feature).filter(is_open) {
            let change = gain_of(candidate) - own_gain - i64::from(state.blocked[candidate as usize].loss);
            let score = change + i64::from(rng.u32(..) >> (u32::BITS - NOISE_BITS));
            let is_allowed = !is_tabu(candidate) || state.total + change > best;
            if is_allowed && pick.is_none_or(|top| score > top.score) {
                pick = Some(Move { score, feature, candidate: Some(candidate) });
            }
        }
    }
    pick
}

/// At each step inserts, moves or removes one label, and removes whatever is in a new one's way. A place that was left is
/// tabu for a while. Ends at the best solution seen.
pub(super) fn tabu(state: &mut State, steps: usize, rng: &mut Rng) {
    let graph = state.graph;
    let mut waiting: Vec<usize> =
        (0..graph.features()).filter(|&feature| state.is_waiting(feature)).collect();
    let mut best = state.total;
    let mut since_best = Vec::new();
    let mut tabu_until = vec![0; graph.gains.len()];
    for step in 0..steps {
        if waiting.is_empty() {
            break;
        }
        let is_tabu = |candidate: u32| tabu_until[candidate as usize] > step;
        let Some(Move { feature, candidate, .. }) = best_move(state, &waiting, is_tabu, best, rng) else {
            continue;
        };
        let in_the_way = candidate.map_or(&[][..], |candidate| graph.conflicts(candidate));
        let own = state.chosen[feature];
        for &other in in_the_way.iter().chain(&own) {
            let owner = graph.owner(other);
            if state.chosen[owner] == Some(other) {
                since_best.push(state.set(owner, None));
                tabu_until[other as usize] = step + TENURE + rng.usize(..TENURE);
                waiting.push(owner);
            }
        }
        if candidate.is_some() {
            since_best.push(state.set(feature, candidate));
            waiting.retain(|&other| other != feature);
        }
        if state.total > best {
            best = state.total;
            since_best.clear();
        }
    }
    state.undo(since_best.into_iter());
    descend(state, rng);
}

#[cfg(test)]
mod tests {
    use super::super::Graph;
    use super::*;

    /// Two features. The only place of the second conflicts with the first place of the first.
    fn graph() -> Graph {
        let mut graph = Graph::empty();
        graph.push(60_000, [2].into_iter());
        graph.push(59_000, [].into_iter());
        graph.end_feature();
        graph.push(10_000, [0].into_iter());
        graph.end_feature();
        graph
    }

    fn moves_of_first(state: &State, is_tabu: fn(u32) -> bool) -> Vec<Option<u32>> {
        let moves =
            (0..20).filter_map(|seed| best_move(state, &[1], is_tabu, i64::MAX, &mut Rng::with_seed(seed)));
        let mut found: Vec<_> = moves.filter(|step| step.feature == 0).map(|step| step.candidate).collect();
        found.dedup();
        found
    }

    #[test]
    fn a_label_is_moved_where_that_loses_least_and_removed_where_all_else_is_tabu() {
        let graph = graph();
        let mut state = State::new(&graph);
        state.set(0, Some(0));
        assert_eq!(moves_of_first(&state, |_| false), [Some(1)]);
        assert_eq!(moves_of_first(&state, |_| true), [None]);
        tabu(&mut state, 20, &mut Rng::with_seed(1));
        assert_eq!(state.chosen, [Some(1), Some(2)]);
    }
}
