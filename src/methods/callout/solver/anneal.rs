//! The solvers of Lehtinen's thesis: simulated annealing, and the faster ones that it is measured against.

use mixlabel_core::stats::ordered;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use mixlabel_core::settings::Effort;

use super::PenaltyState;
use crate::options::CalloutSolver;

/// What is left of the temperature after each round, and where it ends.
const COOLING: f32 = 0.9;
const COLD: f32 = 0.03;
/// With more neighbours than this, each move takes longer, and cooling is faster to make up for it.
const USUAL_CROWDING: f32 = 8.0;
/// After this many rounds without a change, systematic moves replace the random ones.
const PATIENCE: u32 = 3;
const MAX_SWEEPS: u32 = 20;
/// A smaller gain is rounding.
const MIN_GAIN: f32 = 1e-3;

/// The most choices that are tried for a feature in one visit.
const MAX_TRIES: usize = 12;
/// Visits to each feature at one temperature, at the best effort and at any other.
const BEST_VISITS: usize = 12;
const USUAL_VISITS: usize = 2;

#[derive(Clone, Copy)]
struct Rated {
    choice: Option<u32>,
    energy: f32,
}

/// How good a whole solution is. Lower is better, and the first field counts first.
#[derive(PartialEq, PartialOrd)]
struct Standing {
    /// The features that have no label, or one in conflict.
    lost: usize,
    total: f64,
}

impl PenaltyState<'_> {
    /// The best choice for a feature as things stand.
    fn best(&self, feature: usize) -> Rated {
        // A label that is in no one's way is never given up, however costly it is.
        let leaving_out = (!self.is_clean(feature)).then_some(None);
        let now = self.choices()[feature];
        let mut best = Rated { choice: now, energy: self.energy(feature, now, f32::INFINITY) };
        for choice in self.problem.lists[feature].iter().copied().map(Some).chain(leaving_out) {
            let energy = self.energy(feature, choice, best.energy);
            if energy < best.energy - MIN_GAIN {
                best = Rated { choice, energy };
            }
        }
        best
    }

    /// Each feature takes its best choice, until none moves.
    fn sweep(&mut self, features: &[usize]) {
        for _ in 0..MAX_SWEEPS {
            let mut moved = false;
            for &feature in features {
                let best = self.best(feature).choice;
                moved |= best != self.choices()[feature];
                self.set(feature, best);
            }
            if !moved {
                break;
            }
        }
    }

    fn cheapest_first(&mut self, features: &[usize]) {
        let mut queue: BinaryHeap<_> =
            features.iter().map(|&feature| Reverse((ordered(self.best(feature).energy), feature))).collect();
        while let Some(Reverse((known, feature))) = queue.pop() {
            let best = self.best(feature);
            // A feature whose best place has been taken meanwhile goes back into the queue.
            if ordered(best.energy) > known {
                queue.push(Reverse((ordered(best.energy), feature)));
            } else {
                self.set(feature, best.choice);
            }
        }
    }

    fn random_choice(&self, feature: usize, rng: &mut fastrand::Rng) -> Option<u32> {
        let list = &self.problem.lists[feature];
        list.get(rng.u32(..=list.len() as u32) as usize).copied()
    }

    fn anneal(&mut self, features: &[usize], mut temperature: f32, visits: usize, rng: &mut fastrand::Rng) {
        let mut idle = 0;
        // The moves since the best state so far, and what they have added to its total.
        let mut strayed = Vec::new();
        let mut excess = 0.0;
        while temperature > COLD && idle < PATIENCE {
            idle += 1;
            for _ in 0..features.len() * visits {
                let feature = features[rng.u32(..features.len() as u32) as usize];
                let mut energy = self.energy(feature, self.choices()[feature], f32::INFINITY);
                // Several visits share the one reckoning of what the feature costs now.
                for _ in 0..self.problem.lists[feature].len().div_ceil(2).min(MAX_TRIES) {
                    let choice = self.random_choice(feature, rng);
                    let limit = energy - temperature * (1.0 - rng.f32()).ln();
                    let new = self.energy(feature, choice, limit);
                    if new < limit && choice != self.choices()[feature] {
                        strayed.push(self.snapshot(feature));
                        self.set(feature, choice);
                        excess += f64::from(new - energy);
                        energy = new;
                        idle = 0;
                        if excess < 0.0 {
                            strayed.clear();
                            excess = 0.0;
                        }
                    }
                }
            }
            temperature *= COOLING.powf((self.crowding(features) / USUAL_CROWDING).max(1.0));
        }
        self.undo(strayed);
    }

    fn standing(&self) -> Standing {
        let lost = (0..self.feature_count()).filter(|&feature| !self.is_clean(feature)).count();
        Standing { lost, total: self.total() }
    }

    /// Gives each feature without a label a random one, unless that is far worse than none.
    fn start_at_random(&mut self, features: &[usize], rng: &mut fastrand::Rng) {
        for &feature in features {
            let choice = self.choices()[feature].or(self.random_choice(feature, rng));
            let limit = 2.0 * self.problem.features[feature].omit_cost;
            let is_bearable = choice.is_some() && self.energy(feature, choice, limit) < limit;
            self.set(feature, if is_bearable { choice } else { None });
        }
    }

    /// Chooses again for `features`, while the others stay. Annealing begins at `heat`. The result is never worse.
    pub fn solve(
        &mut self,
        features: &[usize],
        solver: CalloutSolver,
        effort: Effort,
        heat: f32,
        rng: &mut fastrand::Rng,
    ) {
        let before: Vec<_> = features.iter().map(|&feature| self.choices()[feature]).collect();
        let standing_before = self.standing();
        match (solver, effort) {
            (CalloutSolver::Greedy | CalloutSolver::Grasp, _) | (CalloutSolver::Auto, Effort::Fast) => {
                self.cheapest_first(features);
            }
            (CalloutSolver::Descent, _) => self.start_at_random(features, rng),
            (_, Effort::Best) => self.anneal(features, heat, BEST_VISITS, rng),
            _ => self.anneal(features, heat, USUAL_VISITS, rng),
        }
        if solver != CalloutSolver::Greedy {
            self.sweep(features);
        }
        if self.standing() > standing_before {
            for (&feature, choice) in features.iter().zip(before) {
                self.set(feature, choice);
            }
            let placed: Vec<usize> =
                features.iter().copied().filter(|&feature| self.placed(feature).is_some()).collect();
            self.sweep(&placed);
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;
    use mixlabel_core::geometry::{Clearance, Footprint, Leader, Rect};
    use mixlabel_core::select::{Candidate, Feature, Problem};

    use super::super::penalty::CONFLICT;
    use super::*;

    #[test]
    fn annealing_nearly_always_finds_what_exhaustive_search_finds_and_beats_the_baselines() {
        let rng = &mut fastrand::Rng::with_seed(9);
        let pair_cost = |a: &Footprint, b: &Footprint| 0.3 * f32::from(a.rect.grown(9.0).overlaps(b.rect));
        let mut optimal = 0;
        let mut totals = [0.0; 4];
        for _ in 0..40 {
            let mut problem = Problem::new(Rect::from_xywh([0.0, 0.0, 200.0, 200.0]), Clearance::TIGHT);
            for _ in 0..6 {
                let anchor = Vec2::new(rng.f32(), rng.f32()) * 50.0 + 70.0;
                let mut candidate = |_| {
                    let rect = Rect::around(
                        anchor + Vec2::from_angle(rng.f32() * 7.0) * 35.0,
                        Vec2::new(30.0, 10.0),
                    );
                    let footprint = Footprint::new(rect, Leader::to_box(anchor, rect));
                    Candidate::new(footprint, rng.f32() * 5.0, 0.0)
                };
                problem.add(Feature::plain(1e3), (0..4).map(&mut candidate).collect());
            }
            let total = |code: usize| {
                let chosen: Vec<&Candidate> = (0..6)
                    .map(|feature| &problem.candidates[4 * feature + (code >> (2 * feature) & 3)])
                    .collect();
                let pair = |a: &Footprint, b: &Footprint| {
                    if a.conflicts(b, Clearance::TIGHT) {
                        CONFLICT * (1.0 + a.rect.shared_area(b.rect) / 900.0)
                    } else {
                        pair_cost(a, b)
                    }
                };
                (0..6)
                    .map(|a| {
                        chosen[a].cost
                            + (0..a).map(|b| pair(&chosen[a].footprint, &chosen[b].footprint)).sum::<f32>()
                    })
                    .sum::<f32>()
            };
            let least = f64::from((0..1 << 12).map(total).fold(f32::MAX, f32::min));
            for (sum, solver) in totals.iter_mut().zip([
                CalloutSolver::Annealing,
                CalloutSolver::Grasp,
                CalloutSolver::Greedy,
                CalloutSolver::Descent,
            ]) {
                let mut state = PenaltyState::new(problem.clone(), &pair_cost, 10.0);
                state.solve(&[0, 1, 2, 3, 4, 5], solver, Effort::Best, CONFLICT, rng);
                assert!(state.total() > least - 0.01);
                optimal += u32::from(solver == CalloutSolver::Annealing && state.total() < least + 0.01);
                *sum += state.total();
                state.untangle();
                assert!((0..6).all(|feature| {
                    state.placed(feature).is_none_or(|it| state.blockers(feature, &it.footprint).is_empty())
                }));
            }
        }
        assert!(optimal >= 30, "{optimal} {totals:?}");
        assert!(totals[1..].iter().all(|&total| total > totals[0]), "{optimal} {totals:?}");
    }
}
