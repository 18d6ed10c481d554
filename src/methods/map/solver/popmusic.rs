//! POPMUSIC: improves one small part of the map after another, with the rest held still.

use std::collections::VecDeque;

use fastrand::Rng;
use rayon::prelude::*;

use super::{Graph, State};

/// Seeds looked at for one batch of parts. It is fixed, so the number of threads does not matter.
const BATCH: usize = 64;
/// Marks a candidate that is not in the part.
const OUTSIDE: u32 = u32::MAX;
/// A part settles one in this many of its features, the nearest to its seed.
const CORE: usize = 5;
/// No feature is a seed more often than this in a pass.
const MAX_VISITS: u8 = 4;
/// Features in one parallel task.
const CHUNK: usize = 256;

/// The features nearest to `seed` in the conflict graph, unless one of them is `claimed`.
fn grow(
    neighbours: &[Vec<u32>],
    seed: usize,
    size: usize,
    claimed: impl Fn(usize) -> bool,
    seen: &mut [bool],
) -> Option<Vec<usize>> {
    let mut part = vec![seed];
    let mut next = 0;
    seen[seed] = true;
    while next < part.len() && part.len() < size && !claimed(part[next]) {
        for other in neighbours[part[next]].iter().map(|&other| other as usize) {
            if part.len() < size && !std::mem::replace(&mut seen[other], true) {
                part.push(other);
            }
        }
        next += 1;
    }
    for &feature in &part {
        seen[feature] = false;
    }
    (!part.iter().any(|&feature| claimed(feature))).then_some(part)
}

/// For each feature, the others whose candidates conflict with its own, each once.
fn neighbours(graph: &Graph) -> Vec<Vec<u32>> {
    let features = (0..graph.features()).into_par_iter().with_min_len(CHUNK);
    let of_feature = |seen: &mut Vec<bool>, feature: usize| {
        let mut own = Vec::new();
        for &other in graph.candidates(feature).flat_map(|candidate| graph.conflicts(candidate)) {
            if !std::mem::replace(&mut seen[graph.owner(other)], true) {
                own.push(graph.owner(other) as u32);
            }
        }
        own.iter().for_each(|&other| seen[other as usize] = false);
        own
    };
    features.map_init(|| vec![false; graph.features()], of_feature).collect()
}

/// The candidates of a part that no label outside it blocks. `scratch` is all [`OUTSIDE`], before and after.
fn unblocked_candidates(state: &State, part: &[usize], scratch: &mut [u32]) -> Vec<u32> {
    let graph = state.graph;
    let all = part.iter().flat_map(|&feature| graph.candidates(feature));
    // Counts the blockers that are in the part.
    for candidate in all.clone() {
        scratch[candidate as usize] = 0;
    }
    for placed in part.iter().filter_map(|&feature| state.chosen[feature]) {
        for &other in graph.conflicts(placed) {
            scratch[other as usize] = scratch[other as usize].saturating_add(1);
        }
    }
    all.filter(|&candidate| {
        let own_blockers = std::mem::replace(&mut scratch[candidate as usize], OUTSIDE);
        own_blockers as i32 == state.blocked[candidate as usize].count
    })
    .collect()
}

/// Solves a part as a graph of its own, and gives its new choices if they are better. `local` is
/// scratch space, all [`OUTSIDE`], for the number that each candidate has in that graph.
fn improved(
    state: &State,
    part: &[usize],
    local: &mut [u32],
    improve: impl FnOnce(&mut State),
) -> Option<Vec<Option<u32>>> {
    let graph = state.graph;
    let kept = unblocked_candidates(state, part, local);
    for (index, &candidate) in (0..).zip(&kept) {
        local[candidate as usize] = index;
    }
    let mut small = Graph::empty();
    for &feature in part {
        for candidate in graph.candidates(feature).filter(|&candidate| local[candidate as usize] != OUTSIDE) {
            let conflicts = graph.conflicts(candidate).iter().map(|&other| local[other as usize]);
            small.push(graph.gains[candidate as usize], conflicts.filter(|&other| other != OUTSIDE));
        }
        small.end_feature();
    }
    let mut solution = State::new(&small);
    for (index, &feature) in part.iter().enumerate() {
        solution.set(index, state.chosen[feature].map(|candidate| local[candidate as usize]));
    }
    for &candidate in &kept {
        local[candidate as usize] = OUTSIDE;
    }
    let before = solution.total;
    improve(&mut solution);
    (solution.total > before)
        .then(|| solution.chosen.iter().map(|choice| choice.map(|index| kept[index as usize])).collect())
}

/// Parts that do not touch are solved at once, and applied in order.
pub(super) fn optimize(
    state: &mut State,
    size: usize,
    seed: u64,
    improve: &(impl Fn(&mut State, &mut Rng) + Sync),
) {
    let graph = state.graph;
    let neighbours = neighbours(graph);
    let mut rng = Rng::with_seed(seed);
    let count = graph.features();
    let mut order: Vec<usize> = (0..count).collect();
    rng.shuffle(&mut order);
    let mut queue = VecDeque::from(order);
    let mut settled = vec![false; count];
    let mut visits = vec![0; count];
    let mut claimed_in = vec![0; count];
    let mut seen = vec![false; count];
    let scratch = std::sync::Mutex::new(Vec::new());
    for batch in 1_u32.. {
        if queue.is_empty() {
            break;
        }
        let mut parts = Vec::new();
        for _ in 0..BATCH.min(queue.len()) {
            let Some(feature) = queue.pop_front() else { break };
            if settled[feature] || visits[feature] >= MAX_VISITS || state.is_content(feature) {
                continue;
            }
            let Some(part) = grow(&neighbours, feature, size, |other| claimed_in[other] == batch, &mut seen)
            else {
                queue.push_back(feature);
                continue;
            };
            visits[feature] += 1;
            for &member in &part {
                claimed_in[member] = batch;
                neighbours[member].iter().for_each(|&other| claimed_in[other as usize] = batch);
            }
            parts.push((part, rng.u64(..)));
        }
        let solve = |(part, seed): &(Vec<usize>, u64)| {
            let spare = scratch.lock().ok().and_then(|mut spares| spares.pop());
            let mut local = spare.unwrap_or_else(|| vec![OUTSIDE; graph.gains.len()]);
            let better =
                improved(state, part, &mut local, |small| improve(small, &mut Rng::with_seed(*seed)));
            if let Ok(mut spares) = scratch.lock() {
                spares.push(local);
            }
            better
        };
        let results: Vec<_> = parts.par_iter().map(solve).collect();
        for ((part, _), better) in parts.iter().zip(results) {
            for &feature in part.iter().take(size / CORE) {
                settled[feature] = true;
            }
            for (&feature, choice) in part.iter().zip(better.into_iter().flatten()) {
                // Around a label that was won or lost, more may now be gained.
                if state.set(feature, choice).before.is_some() != choice.is_some() {
                    settled[feature] = false;
                    queue.push_back(feature);
                }
            }
        }
    }
}
