//! For crowded pages: a search that keeps forcing labels in and evicting others, and remembers the
//! best layout that it passed. A feature gains weight each time that it fails to get in, so the
//! ones that are hard to place come to displace the ones that are easy.

use super::{FeasibleState, Search};
use crate::select::feasible::{Opening, Walk};
use crate::stats::below;

/// How much a unit of cost counts against a unit of weight.
const COST_PER_WEIGHT: f32 = 0.3;
/// The weight in a candidate's way counts up to this share more, at random.
const NOISE: f32 = 0.5;
/// Moves for which a label that was just forced in cannot be evicted.
const TENURE: u64 = 3;
/// A feature tries the first page of its candidates, and one more for each so much weight that it has.
const WEIGHT_A_PAGE: f32 = 5.0;
/// Where only one is evicted, a feature hardly ever fails to get in. It gains this share of its first weight each
/// time that it loses its place and finds no other.
const WEIGHT_FOR_LOSING: f32 = 0.1;

/// A weighted eviction search that can be paused. Nothing else may change the state until it is finished.
pub(super) struct Eviction {
    waiting: Vec<usize>,
    base_weights: Vec<f32>,
    weights: Vec<f32>,
    safe_until: Vec<u64>,
    /// The total cost, relative to the best layout so far.
    excess: f32,
    turn: u64,
    evicts_only_one: bool,
    rng: fastrand::Rng,
}

impl Eviction {
    pub fn new(state: &FeasibleState, search: Search, rng: fastrand::Rng) -> Self {
        let omit_costs = state.problem.features.iter().map(|feature| feature.omit_cost);
        let lowest = omit_costs.clone().fold(f32::MAX, f32::min);
        let base_weights: Vec<f32> = omit_costs.map(|cost| cost / lowest).collect();
        Self {
            waiting: state.waiting().collect(),
            weights: base_weights.clone(),
            base_weights,
            safe_until: vec![0; state.feature_count()],
            excess: 0.0,
            turn: 0,
            evicts_only_one: search.evicts_only_one,
            rng,
        }
    }

    /// Whether every feature that can have a label has one.
    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn run(&mut self, state: &mut FeasibleState, steps: u64) {
        let stop = state.steps() + steps;
        while !self.is_done() && state.steps() < stop {
            self.turn += 1;
            let feature = self.waiting.swap_remove(below(self.waiting.len(), &mut self.rng));
            state.expand_fully([feature]);
            if let Some(opening) = self.lightest(state, feature) {
                self.force(state, feature, opening);
            } else if !state.problem.lists[feature].is_empty() {
                self.weights[feature] += self.base_weights[feature];
                self.waiting.push(feature);
            }
        }
    }

    /// Goes back to the best layout, which is never worse than the first.
    pub fn finish(state: &mut FeasibleState) {
        state.undo_to(0);
    }

    fn walk(&self, feature: usize) -> Walk {
        Walk::through(feature, 1 + (self.weights[feature] / WEIGHT_A_PAGE) as usize)
    }

    fn force(
        &mut self,
        state: &mut FeasibleState,
        feature: usize,
        Opening { candidate, blockers, .. }: Opening,
    ) {
        let touched = blockers.features().chain([feature]);
        self.excess -= state.summed_cost(touched.clone());
        for other in blockers.features() {
            state.set(other, None);
        }
        state.set(feature, Some(candidate));
        self.safe_until[feature] = self.turn + TENURE;
        for other in blockers.features() {
            state.expand_fully([other]);
            let free = state.first_free(self.walk(other), state.cost(other));
            state.set(other, free);
            if free.is_none() {
                if self.evicts_only_one {
                    self.weights[other] += WEIGHT_FOR_LOSING * self.base_weights[other];
                }
                self.waiting.push(other);
            }
        }
        self.excess += state.summed_cost(touched);
        if self.excess < 0.0 {
            state.commit();
            self.excess = 0.0;
        }
    }

    /// The candidate whose blockers weigh least, if they weigh no more than its feature.
    fn lightest(&mut self, state: &mut FeasibleState, feature: usize) -> Option<Opening> {
        let max_weight = self.weights[feature];
        let price = |other: usize| {
            if self.safe_until[other] > self.turn { f32::INFINITY } else { self.weights[other] }
        };
        let max_blockers = if self.evicts_only_one { 1 } else { 2 };
        let least_cost = state.least_cost(feature);
        let mut walk = self.walk(feature);
        let mut best = None;
        let mut best_score = f32::INFINITY;
        let mut own_score = 0.0;
        loop {
            // Every weight is at least 1, which bounds how many blockers are worth finding.
            let affordable = (best_score - own_score).min(max_weight) as usize;
            let limit = least_cost + best_score / COST_PER_WEIGHT;
            let Some(opening) = state.next_opening(&mut walk, affordable.min(max_blockers), limit) else {
                return best;
            };
            own_score = COST_PER_WEIGHT * (opening.cost - least_cost);
            let weight: f32 = opening.blockers.features().map(price).sum();
            let score = own_score + weight * (1.0 + NOISE * self.rng.f32());
            if weight <= max_weight && score < best_score && state.confirm(feature, opening.candidate) {
                best_score = score;
                best = Some(opening);
            }
        }
    }
}
