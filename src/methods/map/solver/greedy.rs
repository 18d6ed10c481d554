//! The first step of FALP: the candidate with the fewest conflicts is placed next.

use super::graph::Graph;
use super::state::State;

/// A large map is taken this many candidates at a time, which then stay in the cache.
const STRIP: u32 = 1 << 16;

/// The candidates that are taken together: those of one tier of features, in one strip.
fn group_of(graph: &Graph, candidate: u32) -> (u32, u32) {
    (graph.tiers[graph.owner(candidate)], candidate / STRIP)
}

pub(super) fn fewest_conflicts_first(state: &mut State) {
    let graph = state.graph;
    let all = 0..graph.gains.len() as u32;
    // A candidate is open while it is free and its feature has no label.
    let mut open: Vec<bool> = all
        .clone()
        .map(|candidate| state.is_free(candidate) && state.chosen[graph.owner(candidate)].is_none())
        .collect();
    let all_are_open = !open.contains(&false);
    let mut degrees: Vec<u32> = all
        .clone()
        .map(|candidate| graph.conflicts(candidate))
        .map(|others| {
            if all_are_open {
                others.len()
            } else {
                others.iter().filter(|&&other| open[other as usize]).count()
            }
        })
        .map(|degree| degree as u32)
        .collect();
    let mut order: Vec<u32> = all.rev().collect();
    order.sort_by_key(|&candidate| group_of(graph, candidate));
    // A bucket for each degree. An entry whose candidate has since moved down is passed over.
    let mut buckets = vec![Vec::new(); degrees.iter().max().map_or(0, |&highest| highest as usize + 1)];
    let mut closing = Vec::new();
    for group in order.chunk_by(|&a, &b| group_of(graph, a) == group_of(graph, b)) {
        for &candidate in group {
            buckets[degrees[candidate as usize] as usize].push(candidate);
        }
        let mut lowest = 0;
        while lowest < buckets.len() {
            let Some(candidate) = buckets[lowest].pop() else {
                lowest += 1;
                continue;
            };
            if !open[candidate as usize] {
                continue;
            }
            let feature = graph.owner(candidate);
            state.set(feature, Some(candidate));
            let lost = graph.candidates(feature).chain(graph.conflicts(candidate).iter().copied());
            closing.extend(lost.filter(|&other| std::mem::take(&mut open[other as usize])));
            for &other in closing.drain(..).flat_map(|closed| graph.conflicts(closed)) {
                if !open[other as usize] {
                    continue;
                }
                degrees[other as usize] -= 1;
                if group_of(graph, other) == group_of(graph, candidate) {
                    let degree = degrees[other as usize] as usize;
                    buckets[degree].push(other);
                    lowest = lowest.min(degree);
                }
            }
        }
    }
}
