//! For crowded pages: a search that keeps forcing labels in and evicting others, and remembers the
//! best layout that it passed. A feature gains weight each time that it fails to get in, so the
//! ones that are hard to place come to displace the ones that are easy.

use super::FeasibleState;
use super::feasible::Blockers;

/// How much a unit of cost counts against a unit of weight.
const COST_PER_WEIGHT: f32 = 0.3;
/// Moves for which a label that was just forced in cannot be evicted.
const TENURE: u64 = 3;

/// A candidate, and the labels that must go for it.
struct Eviction {
    candidate: u32,
    blockers: Blockers,
}

/// Ends when every feature has a label or `steps` are spent, and never worse than it began.
pub(super) fn weighted_eviction(state: &mut FeasibleState, steps: u64, rng: &mut fastrand::Rng) {
    let stop = state.steps() + steps;
    let count = state.feature_count();
    let mut waiting: Vec<usize> = (0..count)
        .filter(|&feature| !state.is_placed(feature) && state.least_cost(feature).is_finite())
        .collect();
    let omit_costs = state.problem.features.iter().map(|feature| feature.omit_cost);
    let lowest = omit_costs.clone().fold(f32::MAX, f32::min);
    let base_weights: Vec<f32> = omit_costs.map(|cost| cost / lowest).collect();
    let mut weights = base_weights.clone();
    let mut safe_until = vec![0; count];
    // The total cost, relative to the best layout so far.
    let mut excess = 0.0;
    let mut turn = 0;
    while !waiting.is_empty() && state.steps() < stop {
        turn += 1;
        let feature = waiting.swap_remove(rng.usize(..waiting.len()));
        state.expand_fully(feature);
        let price = |other: usize| if safe_until[other] > turn { f32::INFINITY } else { weights[other] };
        let Some(Eviction { candidate, blockers }) = lightest(state, feature, weights[feature], price, rng)
        else {
            weights[feature] += base_weights[feature];
            if !state.problem.lists[feature].is_empty() {
                waiting.push(feature);
            }
            continue;
        };
        let touched = blockers.features().chain([feature]);
        excess -= state.summed_cost(touched.clone());
        for other in blockers.features() {
            state.set(other, None);
        }
        state.set(feature, Some(candidate));
        safe_until[feature] = turn + TENURE;
        for other in blockers.features() {
            state.expand_fully(other);
            let free = state.cheapest_free(other, state.cost(other));
            state.set(other, free);
            if free.is_none() {
                waiting.push(other);
            }
        }
        excess += state.summed_cost(touched);
        if excess < 0.0 {
            state.commit();
            excess = 0.0;
        }
    }
    state.undo_to(0);
}

/// The candidate whose blockers weigh least, if they weigh no more than `max_weight`.
fn lightest(
    state: &mut FeasibleState,
    feature: usize,
    max_weight: f32,
    price: impl Fn(usize) -> f32,
    rng: &mut fastrand::Rng,
) -> Option<Eviction> {
    let mut best_score = f32::INFINITY;
    let mut best = None;
    let least_cost = state.least_cost(feature);
    for rank in 0..state.problem.lists[feature].len() {
        let candidate = state.problem.lists[feature][rank];
        let own_score = COST_PER_WEIGHT * (state.problem.candidate(candidate).cost - least_cost);
        if own_score >= best_score {
            break;
        }
        // Every weight is at least 1, which bounds how many blockers are worth finding.
        let affordable = (best_score - own_score).min(max_weight) as usize;
        let blockers = state.blockers(candidate, affordable.min(2));
        if blockers == Blockers::TooMany {
            continue;
        }
        let weight: f32 = blockers.features().map(&price).sum();
        let score = own_score + weight * (1.0 + rng.f32());
        if weight <= max_weight && score < best_score && state.confirm(feature, candidate) {
            best_score = score;
            best = Some(Eviction { candidate, blockers });
        }
    }
    best
}
