//! The solvers of Lehtinen's thesis: simulated annealing, and the faster ones that it is measured against.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Ledger;
use super::problem::ordered;
use crate::settings::{Effort, choice};

choice! {
    /// A method of choosing among callouts.
    pub(crate) Method {
        /// GRASP at fast effort, else annealing
        #[default]
        Auto,
        /// Simulated annealing
        Annealing,
        /// Greedy, then each label takes its best place until none moves
        Grasp,
        /// The cheapest label first
        Greedy,
        /// Discrete gradient descent from a random start
        Descent,
    }
}

/// What is left of the temperature after each round, and where it ends.
const COOLING: f32 = 0.9;
const COLD: f32 = 0.03;
/// With more neighbours than this, each move takes longer, and cooling is faster to make up for it.
const USUAL_CROWDING: f32 = 8.0;
/// Rounds without a change, after which the random moves give way to systematic ones.
const PATIENCE: u32 = 3;
const MOST_SWEEPS: u32 = 20;
/// A smaller gain is rounding.
const LEAST_GAIN: f32 = 1e-3;

impl Ledger<'_> {
    /// The best choice for a feature as things stand, and its energy.
    fn best(&self, feature: usize) -> (Option<u32>, f32) {
        let now = self.choices()[feature];
        let options = self.problem.lists[feature].iter().copied().map(Some);
        // A label that is in no one's way is never given up, however dear it is.
        let is_clean =
            self.placed(feature).is_some_and(|it| self.blockers(feature, &it.footprint).is_empty());
        let options = options.chain((!is_clean).then_some(None));
        options.fold((now, self.energy(feature, now, f32::INFINITY)), |best, choice| {
            let energy = self.energy(feature, choice, best.1);
            if energy < best.1 - LEAST_GAIN { (choice, energy) } else { best }
        })
    }

    fn sweep(&mut self, features: &[usize]) {
        for _ in 0..MOST_SWEEPS {
            let mut moved = false;
            for &feature in features {
                let best = self.best(feature).0;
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
            features.iter().map(|&feature| Reverse((ordered(self.best(feature).1), feature))).collect();
        while let Some(Reverse((known, feature))) = queue.pop() {
            match self.best(feature) {
                (_, energy) if ordered(energy) > known => queue.push(Reverse((ordered(energy), feature))),
                (choice, _) => self.set(feature, choice),
            }
        }
    }

    fn random_choice(&self, feature: usize, rng: &mut fastrand::Rng) -> Option<u32> {
        let list = &self.problem.lists[feature];
        list.get(rng.u32(..=list.len() as u32) as usize).copied()
    }

    fn anneal(&mut self, features: &[usize], mut temperature: f32, tries: usize, rng: &mut fastrand::Rng) {
        // The moves since the best state so far, and what they have added to its total.
        let (mut idle, mut strayed, mut excess) = (0, Vec::new(), 0.0);
        while temperature > COLD && idle < PATIENCE {
            idle += 1;
            for _ in 0..features.len() * tries {
                let feature = features[rng.u32(..features.len() as u32) as usize];
                let mut energy = self.energy(feature, self.choices()[feature], f32::INFINITY);
                // Several tries share the one reckoning of what the feature costs now.
                for _ in 0..self.problem.lists[feature].len().div_ceil(2).min(12) {
                    let (choice, limit) =
                        (self.random_choice(feature, rng), energy - temperature * (1.0 - rng.f32()).ln());
                    let new = self.energy(feature, choice, limit);
                    if new < limit && choice != self.choices()[feature] {
                        strayed.push((feature, self.choices()[feature]));
                        self.set(feature, choice);
                        (excess, energy, idle) = (excess + f64::from(new - energy), new, 0);
                        if excess < 0.0 {
                            strayed.clear();
                            excess = 0.0;
                        }
                    }
                }
            }
            temperature *= COOLING.powf((self.crowding(features) / USUAL_CROWDING).max(1.0));
        }
        strayed.into_iter().rev().for_each(|(feature, choice)| self.set(feature, choice));
    }

    /// The features that have no label or one in conflict, and then the total.
    fn standing(&self) -> (usize, f64) {
        let is_lost = |&feature: &usize| {
            self.placed(feature).is_none_or(|it| !self.blockers(feature, &it.footprint).is_empty())
        };
        ((0..self.choices().len()).filter(is_lost).count(), self.total())
    }

    /// Chooses again for `features`, while the others stay. Annealing begins at `heat`. The result is never worse.
    pub fn solve(
        &mut self,
        features: &[usize],
        method: Method,
        effort: Effort,
        heat: f32,
        rng: &mut fastrand::Rng,
    ) {
        let (before, total): (Vec<_>, _) =
            (features.iter().map(|&feature| self.choices()[feature]).collect(), self.standing());
        match (method, effort) {
            (Method::Greedy | Method::Grasp, _) | (Method::Auto, Effort::Fast) => {
                self.cheapest_first(features);
            }
            (Method::Descent, _) => {
                for &feature in features {
                    let choice = self.choices()[feature].or(self.random_choice(feature, rng));
                    let limit = 2.0 * self.problem.features[feature].omit_cost;
                    self.set(feature, choice.filter(|_| self.energy(feature, choice, limit) < limit));
                }
            }
            (_, Effort::Best) => self.anneal(features, heat, 12, rng),
            _ => self.anneal(features, heat, 2, rng),
        }
        if method != Method::Greedy {
            self.sweep(features);
        }
        if self.standing() > total {
            features.iter().zip(before).for_each(|(&feature, choice)| self.set(feature, choice));
            self.sweep(
                &features
                    .iter()
                    .copied()
                    .filter(|&feature| self.placed(feature).is_some())
                    .collect::<Vec<_>>(),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec2;

    use super::*;
    use crate::geometry::{Clearance, Footprint, Leader, Rect};
    use crate::select::{CONFLICT, Candidate, Feature, Problem};

    #[test]
    fn annealing_nearly_always_finds_what_exhaustive_search_finds_and_beats_the_baselines() {
        let rng = &mut fastrand::Rng::with_seed(9);
        let rapport = |a: &Footprint, b: &Footprint| 0.3 * f32::from(a.rect.grown(9.0).overlaps(b.rect));
        let (mut optimal, mut totals) = (0, [0.0; 4]);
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
                    Candidate {
                        footprint,
                        cost: rng.f32() * 5.0,
                        capacity: 0,
                        fitness: 0.0,
                        shape: 0,
                        inside: false,
                    }
                };
                problem.add(Feature::plain(1e3, 0), (0..4).map(&mut candidate).collect());
            }
            let total = |code: usize| {
                let chosen: Vec<&Candidate> = (0..6)
                    .map(|feature| &problem.candidates[4 * feature + (code >> (2 * feature) & 3)])
                    .collect();
                let pair = |a: &Footprint, b: &Footprint| {
                    if a.conflicts(b, Clearance::TIGHT) {
                        CONFLICT * (1.0 + a.rect.shared_area(b.rect) / 900.0)
                    } else {
                        rapport(a, b)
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
            for (sum, method) in
                totals.iter_mut().zip([Method::Annealing, Method::Grasp, Method::Greedy, Method::Descent])
            {
                let mut ledger = Ledger::new(problem.clone(), &rapport, 10.0);
                ledger.solve(&[0, 1, 2, 3, 4, 5], method, Effort::Best, CONFLICT, rng);
                assert!(ledger.total() > least - 0.01);
                optimal += u32::from(method == Method::Annealing && ledger.total() < least + 0.01);
                *sum += ledger.total();
                ledger.untangle();
                assert!((0..6).all(|feature| {
                    ledger.placed(feature).is_none_or(|it| ledger.blockers(feature, &it.footprint).is_empty())
                }));
            }
        }
        assert!(optimal >= 30 && totals[1..].iter().all(|&total| total > totals[0]), "{optimal} {totals:?}");
    }
}
