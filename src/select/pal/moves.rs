//! The greedy start, and the searches on the elementary and the chained neighbourhood.

use fastrand::Rng;

use super::State;

/// The longest ejection chain, as in PAL.
const LONGEST_CHAIN: usize = 50;
/// A candidate that was evicted may not return for this many moves, and up to as many more.
const TENURE: usize = 6;

/// A large map is taken this many candidates at a time, which then stay in the cache.
const STRIP: u32 = 1 << 16;

/// FALP's first step, one tier of features after another.
pub(super) fn fewest_conflicts_first(state: &mut State) {
    let graph = state.graph;
    let count = graph.gains.len() as u32;
    let mut open: Vec<bool> = (0..count)
        .map(|c| state.is_free(c) && state.chosen[graph.owners[c as usize] as usize].is_none())
        .collect();
    let is_fresh = !open.contains(&false);
    let degree = |others: &[u32]| {
        if is_fresh { others.len() } else { others.iter().filter(|&&other| open[other as usize]).count() }
    };
    let mut degrees: Vec<u32> = (0..count).map(|c| degree(graph.conflicts(c)) as u32).collect();
    let tier = |candidate: u32| (graph.tiers[graph.owners[candidate as usize] as usize], candidate / STRIP);
    let mut order: Vec<u32> = (0..count).rev().collect();
    order.sort_by_key(|&candidate| tier(candidate));
    // A bucket for each degree. An entry whose candidate has since moved down is passed over.
    let mut buckets = vec![Vec::new(); degrees.iter().max().map_or(0, |&most| most as usize + 1)];
    let mut closing = Vec::new();
    for group in order.chunk_by(|a, b| tier(*a) == tier(*b)) {
        group.iter().for_each(|&candidate| buckets[degrees[candidate as usize] as usize].push(candidate));
        let mut lowest = 0;
        while lowest < buckets.len() {
            let Some(candidate) = buckets[lowest].pop() else {
                lowest += 1;
                continue;
            };
            if !open[candidate as usize] {
                continue;
            }
            let feature = graph.owners[candidate as usize] as usize;
            state.set(feature, Some(candidate));
            let lost = graph.candidates(feature).chain(graph.conflicts(candidate).iter().copied());
            closing.extend(lost.filter(|&other| std::mem::take(&mut open[other as usize])));
            for &other in closing
                .drain(..)
                .flat_map(|closed| graph.conflicts(closed))
                .filter(|&&other| open[other as usize])
            {
                degrees[other as usize] -= 1;
                if tier(other) == tier(candidate) {
                    buckets[degrees[other as usize] as usize].push(other);
                    lowest = lowest.min(degrees[other as usize] as usize);
                }
            }
        }
    }
}

pub(super) fn take_cheaper_free_places(state: &mut State) {
    let mut total = -1;
    while std::mem::replace(&mut total, state.total) < state.total {
        for feature in 0..state.graph.features() {
            let cheapest = state.graph.candidates(feature).find(|&candidate| state.is_free(candidate));
            state.set(feature, cheapest);
        }
    }
}

type Log = Vec<(usize, Option<u32>)>;

/// Follows one ejection chain from `feature` and stops at its best point, if that changes the
/// total by more than `least`. Features for which `fixed` holds are not ejected. Returns the changes.
fn chain(
    state: &mut State,
    mut feature: usize,
    least: i64,
    fixed: impl Fn(usize) -> bool,
    rng: &mut Rng,
) -> Log {
    let (graph, mut log) = (state.graph, Log::new());
    let (mut best_total, mut best) = (state.total + least, None);
    let mut old = state.set(feature, None);
    log.push((feature, old));
    for _ in 0..LONGEST_CHAIN {
        let others = || graph.candidates(feature).filter(|&candidate| Some(candidate) != old);
        // The chain can end here, with this feature at its cheapest free place or left out.
        let ending = others().find(|&candidate| state.is_free(candidate));
        let total = state.total + ending.map_or(0, |candidate| i64::from(graph.gains[candidate as usize]));
        if total > best_total && (ending.is_some() || log.len() > 1) {
            (best_total, best) = (total, Some((log.len(), feature, ending)));
        }
        let ejects = |&candidate: &u32| {
            let blocked = state.blocked[candidate as usize];
            blocked.count == 1
                && !fixed(blocked.by as usize)
                && log.iter().all(|(moved, _)| *moved != blocked.by as usize)
        };
        let Some(candidate) = others().filter(ejects).max_by_key(|_| rng.u32(..)) else { break };
        let next = state.blocked[candidate as usize].by as usize;
        old = state.set(next, None);
        log.extend([(next, old), (feature, state.set(feature, Some(candidate)))]);
        feature = next;
    }
    state.undo(log.drain(best.map_or(0, |(length, ..)| length)..));
    log.extend(best.map(|(_, feature, ending)| (feature, state.set(feature, ending))));
    log
}

/// Applies chains that gain, until a whole pass finds none.
pub(super) fn descend(state: &mut State, rng: &mut Rng) {
    let mut total = -1;
    while std::mem::replace(&mut total, state.total) < state.total {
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
    let (mut best, mut since_best, mut fixed_until) = (state.total, Log::new(), vec![0; count]);
    for step in 0..steps {
        let first = rng.usize(..count);
        let Some(feature) = (first..count)
            .chain(0..first)
            .find(|&f| state.chosen[f].is_none() && fixed_until[f] <= step && !state.is_content(f))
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
        (0..graph.features()).filter(|&f| state.chosen[f].is_none() && !state.is_content(f)).collect();
    let (mut best, mut since_best, mut tabu_until) = (state.total, Log::new(), vec![0; graph.gains.len()]);
    for step in 0..steps {
        let mut pick: Option<(i64, usize, u32)> = None;
        for (place, &feature) in waiting.iter().enumerate() {
            for candidate in graph.candidates(feature) {
                let (gain, blocked) = (graph.gains[candidate as usize], state.blocked[candidate as usize]);
                let change = i64::from(gain) - i64::from(blocked.loss);
                // Noise above the small differences between places keeps the search from circling.
                let score = change + i64::from(rng.u32(..) >> 22);
                if pick.is_none_or(|(top, ..)| score > top)
                    && (tabu_until[candidate as usize] <= step || state.total + change > best)
                {
                    pick = Some((score, place, candidate));
                }
            }
        }
        let Some((_, place, candidate)) = pick else { continue };
        let feature = waiting.swap_remove(place);
        for &other in graph.conflicts(candidate) {
            let owner = graph.owners[other as usize] as usize;
            if state.chosen[owner] == Some(other) {
                since_best.push((owner, state.set(owner, None)));
                tabu_until[other as usize] = step + TENURE + rng.usize(..TENURE);
                waiting.push(owner);
            }
        }
        since_best.push((feature, state.set(feature, Some(candidate))));
        if state.total > best {
            best = state.total;
            since_best.clear();
        }
    }
    state.undo(since_best.into_iter());
    descend(state, rng);
}
