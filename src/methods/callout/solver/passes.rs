//! The search for freely placed labels, after Lehtinen. Annealing chooses among a few candidates of
//! each feature; then pass after pass asks for new ones where labels are missing or poor.

use mixlabel_core::geometry::Footprint;
use mixlabel_core::select::Candidate;
use mixlabel_core::settings::Effort;
use rayon::prelude::*;

use super::uncross::squeeze_in;
use super::{CONFLICT, PenaltyState};
use crate::options::CalloutSolver;

/// How far the first search looks, in label heights, and how much farther each later pass does.
pub(crate) const FIRST_REACH: f32 = 12.0;
const WIDENING: f32 = 1.35;
/// One pass tries to mend this many features, or one in so many of all if that is more.
const MENDED_A_PASS: usize = 120;
const MENDED_ONE_IN: usize = 8;
/// The new candidates that a feature gets in a pass, and in the first round of tidying.
const MENDING_CANDIDATES: usize = 3;
const TIDYING_CANDIDATES: usize = 2;
/// Past this many pairs of neighbours, solving again takes long and gains nothing on squeezing in.
const MAX_PAIRS: f32 = 1500.0;
/// Mending stops after this much work for each of its passes, so that a full sheet is given up in seconds.
const WORK_A_PASS: u64 = 25_000_000;
/// The most knots of features that one pass tries to untie.
const MAX_KNOTS: usize = 12;
/// How often the labels that columns have displaced try to squeeze back in.
const SQUEEZE_ROUNDS: u32 = 3;
/// The gap between a knot and its columns is scaled by a random factor from this up, by up to so much more.
const MIN_STRETCH: f32 = 0.8;
const STRETCH_RANGE: f32 = 0.4;
/// The temperatures at which annealing begins: at first, in a pass, and when a clean layout is tidied.
const FIRST_HEAT: f32 = CONFLICT;
const MENDING_HEAT: f32 = CONFLICT / 3.0;
const TIDYING_HEAT: f32 = 0.5;
/// Each use of random numbers has its own stream: the number of its pass, shifted by one of these.
const SQUEEZE_ROUND_SHIFT: u32 = 6;
const NEIGHBOUR_STREAM_SHIFT: u32 = 8;
const TIDYING_STREAM: u32 = 1 << 16;

/// A place that a feature is to take, if it can have one.
pub(crate) struct Assignment {
    pub feature: usize,
    pub candidate: Option<Candidate>,
}

/// Makes candidates anywhere around a feature. Distances are in label heights.
pub(crate) trait FreeSource: Sync {
    /// Random numbers for one feature alone, so that threads change nothing.
    fn rng(&self, feature: usize, stream: u32) -> fastrand::Rng;

    /// Up to `count` good candidates within about `reach`. `extra_cost` is what a candidate costs with
    /// the other labels, given the sum past which that no longer matters.
    fn search(
        &self,
        feature: usize,
        count: usize,
        reach: f32,
        extra_cost: impl Fn(&Candidate, f32) -> f32,
        rng: &mut fastrand::Rng,
    ) -> Vec<Candidate>;

    /// The feature's label in the place of another.
    fn in_place_of(&self, feature: usize, shape: u8, other: &Footprint) -> Option<Candidate>;

    /// Places in two columns for the knot of features around `seed`. `stretch` scales the gap to them.
    fn columns(&self, seed: usize, radius: f32, stretch: f32) -> Vec<Assignment>;

    /// A placed label, moved into line with its neighbours.
    fn lined_up(&self, state: &PenaltyState, feature: usize) -> Vec<Candidate>;

    /// Whether a place is so poor that a better one should still be sought.
    fn is_poor(&self, candidate: &Candidate) -> bool;

    /// The farthest that it makes sense to look.
    fn max_reach(&self) -> f32;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FreeSearch {
    pub solver: CalloutSolver,
    pub effort: Effort,
    pub seed: u64,
    /// Whether the candidates hold a last frame's layout that is nearly right, as in the viewer.
    pub is_continuation: bool,
}

/// Ends with no conflicts in `state`.
pub(crate) fn place_freely(state: &mut PenaltyState, source: &impl FreeSource, search: FreeSearch) {
    let all: Vec<usize> = (0..state.feature_count()).collect();
    let mut rng = fastrand::Rng::with_seed(search.seed);
    let first_solver = if search.is_continuation { CalloutSolver::Grasp } else { search.solver };
    state.solve(&all, first_solver, search.effort, FIRST_HEAT, &mut rng);
    let mut passes = Passes { state, source, search, rng };
    passes.mend();
    if !search.is_continuation {
        passes.tidy();
    }
    state.untangle();
}

/// What is still wrong with a layout. Lower is better, and the first field counts first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Trouble {
    missing: usize,
    missing_or_poor: usize,
}

#[derive(Clone, Copy)]
struct Pass {
    /// From 1.
    number: u32,
    reach: f32,
    /// Nothing new is begun once the state's work has reached this.
    work_limit: u64,
}

struct Passes<'a, 'state, S> {
    state: &'a mut PenaltyState<'state>,
    source: &'a S,
    search: FreeSearch,
    rng: fastrand::Rng,
}

impl<S: FreeSource> Passes<'_, '_, S> {
    fn solve(&mut self, features: &[usize], heat: f32) {
        self.state.solve(features, self.search.solver, self.search.effort, heat, &mut self.rng);
    }

    /// New candidates for some features, which take the labels already placed into account.
    fn search_again(&self, features: &[usize], count: usize, stream: u32, reach: f32) -> Vec<Vec<Candidate>> {
        features
            .par_iter()
            .map(|&feature| {
                let extra_cost = |candidate: &Candidate, limit| {
                    self.state.neighbour_cost(feature, &candidate.footprint, limit)
                };
                self.source.search(feature, count, reach, extra_cost, &mut self.source.rng(feature, stream))
            })
            .collect()
    }

    /// Clean labels stay, while those without a good place and the ones in their way get new candidates.
    fn mend(&mut self) {
        let passes: u32 = match self.search.effort {
            Effort::Fast => 9,
            Effort::Best => 30,
            _ => 15,
        };
        let work_limit = self.state.work() + u64::from(passes) * WORK_A_PASS;
        let mut least = Trouble { missing: usize::MAX, missing_or_poor: 0 };
        let mut idle_passes = 0;
        for number in 1..=passes {
            self.state.untangle();
            let count = self.state.feature_count();
            let mut troubled: Vec<usize> = (0..count).collect();
            troubled.retain(|&feature| {
                self.state.placed(feature).is_none_or(|placed| self.source.is_poor(placed))
            });
            let trouble =
                Trouble { missing: count - self.state.placed_count(), missing_or_poor: troubled.len() };
            idle_passes = if trouble < least { 0 } else { idle_passes + 1 };
            least = least.min(trouble);
            let patience = if trouble.missing == 0 { 1 } else { passes / 3 };
            if troubled.is_empty() || self.state.work() > work_limit || idle_passes > patience {
                return;
            }
            // Those with no label at all go first.
            self.rng.shuffle(&mut troubled);
            troubled.sort_by_key(|&feature| self.state.placed(feature).is_some());
            troubled.truncate(MENDED_A_PASS.max(count / MENDED_ONE_IN));

            let reach = (FIRST_REACH * WIDENING.powi(number as i32)).min(self.source.max_reach());
            let pass = Pass { number, reach, work_limit };
            troubled.retain(|&feature| {
                self.state.work() < work_limit && !squeeze_in(self.state, self.source, feature, number, reach)
            });
            if number >= 2 && (number % 2 == 0 || idle_passes > 1) {
                self.untie_knots(&troubled, pass);
            }
            self.solve_around(&troubled, pass);
        }
        self.state.untangle();
    }

    /// Offers new candidates to the troubled features and to those in their way, and chooses again.
    fn solve_around(&mut self, troubled: &[usize], pass: Pass) {
        let mut active = troubled.to_vec();
        let found = self.search_again(troubled, MENDING_CANDIDATES, pass.number, pass.reach);
        for (&feature, candidates) in troubled.iter().zip(found) {
            active.extend(
                candidates.iter().flat_map(|candidate| self.state.blockers(feature, &candidate.footprint)),
            );
            self.state.offer(feature, candidates);
        }
        active.sort_unstable();
        active.dedup();
        if self.state.crowding(&active) * active.len() as f32 > MAX_PAIRS {
            return;
        }
        let found =
            self.search_again(&active, MENDING_CANDIDATES, pass.number << NEIGHBOUR_STREAM_SHIFT, pass.reach);
        for (&feature, candidates) in active.iter().zip(found) {
            self.state.offer(feature, candidates);
        }
        self.solve(&active, MENDING_HEAT);
    }

    fn untie_knots(&mut self, troubled: &[usize], pass: Pass) {
        let mut tried = Vec::new();
        let mut knots = 0;
        for &seed in troubled {
            if knots == MAX_KNOTS || self.state.work() > pass.work_limit {
                return;
            }
            if self.state.placed(seed).is_none() && !tried.contains(&seed) {
                tried.extend(self.untie(seed, pass));
                knots += 1;
            }
        }
    }

    /// Tries columns around a feature that has no label, and keeps them if that places more labels.
    /// Gives the features that it has touched.
    fn untie(&mut self, seed: usize, pass: Pass) -> Vec<usize> {
        let before = self.state.choices().to_vec();
        let placed_before = self.state.placed_count();
        let stretch = MIN_STRETCH + STRETCH_RANGE * self.source.rng(seed, pass.number).f32();
        let touched = self.force(self.source.columns(seed, pass.number as f32 / 2.0, stretch));
        for round in 0..SQUEEZE_ROUNDS {
            let stream = pass.number + (round << SQUEEZE_ROUND_SHIFT);
            for &feature in &touched {
                if self.state.placed(feature).is_none() {
                    squeeze_in(self.state, self.source, feature, stream, 2.0 * pass.reach);
                }
            }
        }
        if self.state.placed_count() <= placed_before {
            for (feature, choice) in before.into_iter().enumerate() {
                self.state.set(feature, choice);
            }
        }
        touched
    }

    /// Puts labels in their places and takes off those in the way. Gives the features of both.
    fn force(&mut self, assignments: Vec<Assignment>) -> Vec<usize> {
        let mut touched: Vec<usize> = assignments.iter().map(|assignment| assignment.feature).collect();
        for &feature in &touched {
            self.state.set(feature, None);
        }
        for Assignment { feature, candidate } in assignments {
            let Some(candidate) = candidate else { continue };
            for other in self.state.blockers(feature, &candidate.footprint) {
                self.state.set(other, None);
                touched.push(other);
            }
            self.state.put(feature, candidate);
        }
        touched
    }

    /// Looks for better places for the labels that are placed, and lines them up.
    fn tidy(&mut self) {
        let rounds = match self.search.effort {
            Effort::Fast => 1,
            Effort::Best => 4,
            _ => 2,
        };
        let mut placed: Vec<usize> = (0..self.state.feature_count()).collect();
        placed.retain(|&feature| self.state.placed(feature).is_some());
        for round in 0..rounds {
            let count = if round == 0 { TIDYING_CANDIDATES } else { 0 };
            let found = self.search_again(&placed, count, TIDYING_STREAM, FIRST_REACH);
            for (&feature, mut candidates) in placed.iter().zip(found) {
                candidates.extend(self.source.lined_up(self.state, feature));
                self.state.offer(feature, candidates);
            }
            self.solve(&placed, TIDYING_HEAT);
        }
    }
}
