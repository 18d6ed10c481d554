//! A solution that never holds a conflict: what is placed, what blocks a candidate, and how to undo.

mod blocking;
mod page;

use crate::pool::prelude::*;
use std::sync::Arc;

use self::blocking::{Blocking, NONE};
use self::page::{Bits, PAGE_SIZE};
use super::problem::Change;
use super::{Candidate, Problem, Source};

/// Steps charged for each candidate made. A step is about one test of eight footprints against another.
const STEPS_TO_MAKE: u64 = 3;

/// What stands in a candidate's way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::select) enum Blockers {
    Free,
    One(usize),
    Two(usize, usize),
}

impl Blockers {
    pub fn features(self) -> impl Iterator<Item = usize> + Clone {
        let pair = match self {
            Self::One(a) => [Some(a), None],
            Self::Two(a, b) => [Some(a), Some(b)],
            Self::Free => [None, None],
        };
        pair.into_iter().flatten()
    }
}

/// A candidate, and the labels that must go for it.
#[derive(Clone, Copy)]
pub(in crate::select) struct Opening {
    pub candidate: u32,
    pub cost: f32,
    pub blockers: Blockers,
}

/// How far a walk through a feature's candidates has come. No label may move while it lasts.
pub(in crate::select) struct Walk {
    feature: usize,
    next_page: usize,
    /// Index of the last page, exclusive.
    horizon: usize,
    /// The ranks on the current page that are still to come.
    pending: Bits,
}

impl Walk {
    /// Through the first `horizon` pages of a feature's candidates.
    pub fn through(feature: usize, horizon: usize) -> Self {
        Self { feature, horizon, next_page: 0, pending: Bits::default() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Unchecked,
    Confirmed,
    Refused,
}

/// Clones share the problem until one of them asks for more candidates.
#[derive(Clone)]
pub(crate) struct FeasibleState<'a> {
    pub problem: Arc<Problem>,
    source: &'a dyn Source,
    blocking: Blocking,
    /// For each feature, how often its source was asked for more.
    batches: Vec<u32>,
    /// For each candidate.
    verdicts: Vec<Verdict>,
    /// What has changed since the last commit.
    log: Vec<Change>,
}

impl<'a> FeasibleState<'a> {
    pub fn new(problem: Problem, source: &'a dyn Source) -> Self {
        Self {
            source,
            blocking: Blocking::new(problem.features.len()),
            batches: vec![0; problem.features.len()],
            verdicts: vec![Verdict::Unchecked; problem.candidates.len()],
            log: Vec::new(),
            problem: Arc::new(problem),
        }
    }

    /// The work done so far. It is counted, not timed, so that results repeat.
    pub fn steps(&self) -> u64 {
        self.blocking.work
    }

    pub(in crate::select) fn chosen(&self, feature: usize) -> Option<u32> {
        Some(self.blocking.chosen[feature]).filter(|&candidate| candidate != NONE)
    }

    pub fn choice(&self, feature: usize) -> Option<&Candidate> {
        self.chosen(feature).map(|candidate| self.problem.candidate(candidate))
    }

    pub fn cost(&self, feature: usize) -> f32 {
        self.choice(feature).map_or(self.problem.features[feature].omit_cost, |candidate| candidate.cost)
    }

    pub(in crate::select) fn is_placed(&self, feature: usize) -> bool {
        self.chosen(feature).is_some()
    }

    /// The features that have no label, and might have one.
    pub(in crate::select) fn waiting(&self) -> impl Iterator<Item = usize> {
        (0..self.feature_count())
            .filter(|&feature| !self.is_placed(feature) && self.least_cost(feature).is_finite())
    }

    pub(in crate::select) fn feature_count(&self) -> usize {
        self.batches.len()
    }

    /// A floor under the cost of any of the feature's candidates, made or not.
    pub(in crate::select) fn least_cost(&self, feature: usize) -> f32 {
        let best = self.problem.lists[feature].first().map(|&index| self.problem.candidate(index).cost);
        best.unwrap_or(f32::INFINITY).min(self.problem.features[feature].bound)
    }

    /// Whether its source has more candidates.
    pub(in crate::select) fn has_more(&self, feature: usize) -> bool {
        self.problem.features[feature].bound.is_finite()
    }

    /// Asks the source for more candidates, if any could cost less than `limit`.
    pub(in crate::select) fn expand(&mut self, feature: usize, limit: f32) -> bool {
        let may_gain = self.problem.features[feature].bound < limit;
        if may_gain {
            self.expand_each(&[feature]);
        }
        may_gain
    }

    /// Asks for the next batch of each of some features, in parallel.
    pub(in crate::select) fn expand_each(&mut self, features: &[usize]) {
        let batches: Vec<_> = features
            .par_iter()
            .map(|&feature| self.source.more(feature, self.batches[feature]).sorted())
            .collect();
        let problem = Arc::make_mut(&mut self.problem);
        for (&feature, batch) in features.iter().zip(batches) {
            self.batches[feature] += 1;
            self.blocking.work += STEPS_TO_MAKE * batch.candidates.len() as u64;
            self.blocking.forget(feature);
            problem.features[feature].bound = batch.bound;
            problem.extend(feature, batch.candidates);
        }
        self.verdicts.resize(problem.candidates.len(), Verdict::Unchecked);
        self.prepare(features);
    }

    /// Gets ready to look at the candidates of these features.
    pub(in crate::select) fn prepare(&mut self, features: &[usize]) {
        self.blocking.prepare(&self.problem, features);
    }

    pub(in crate::select) fn expand_fully(&mut self, features: impl IntoIterator<Item = usize>) {
        let mut unfinished: Vec<usize> = features.into_iter().collect();
        loop {
            unfinished.retain(|&feature| self.has_more(feature));
            if unfinished.is_empty() {
                return;
            }
            self.expand_each(&unfinished);
        }
    }

    pub(in crate::select) fn summed_cost(&self, features: impl IntoIterator<Item = usize>) -> f32 {
        features.into_iter().map(|feature| self.cost(feature)).sum()
    }

    pub(in crate::select) fn confirm(&mut self, feature: usize, candidate: u32) -> bool {
        let verdict = &mut self.verdicts[candidate as usize];
        if *verdict == Verdict::Unchecked {
            let valid = self.source.confirm(feature, self.problem.candidate(candidate));
            *verdict = if valid { Verdict::Confirmed } else { Verdict::Refused };
        }
        *verdict == Verdict::Confirmed
    }

    /// The next candidate by cost that is under `limit` and has at most `max_blockers` (0 to 2) in its way.
    /// Neither bound may rise during a walk.
    pub(in crate::select) fn next_opening(
        &mut self,
        walk: &mut Walk,
        max_blockers: usize,
        limit: f32,
    ) -> Option<Opening> {
        let list = &self.problem.lists[walk.feature];
        loop {
            let Some(rank) = walk.pending.pop() else {
                let cheapest = *list.get(walk.next_page * PAGE_SIZE)?;
                if walk.next_page == walk.horizon || self.problem.candidate(cheapest).cost >= limit {
                    return None;
                }
                walk.pending =
                    self.blocking.read(&self.problem, walk.feature, walk.next_page).open_ranks(max_blockers);
                walk.next_page += 1;
                continue;
            };
            let number = walk.next_page - 1;
            let candidate = list[number * PAGE_SIZE + usize::from(rank)];
            let Some(mut features) = self.blocking.page(walk.feature, number).blockers(rank, max_blockers)
            else {
                continue;
            };
            let cost = self.problem.candidate(candidate).cost;
            if cost >= limit {
                return None;
            }
            if self.verdicts[candidate as usize] == Verdict::Refused {
                continue;
            }
            let blockers = match [features.next(), features.next()] {
                [Some(a), Some(b)] => Blockers::Two(a.min(b), a.max(b)),
                [Some(a), None] => Blockers::One(a),
                [None, _] => Blockers::Free,
            };
            drop(features);
            self.blocking.work += 1;
            return Some(Opening { candidate, cost, blockers });
        }
    }

    /// The cheapest known candidate of an unplaced feature that is free and costs less than `limit`.
    pub(in crate::select) fn cheapest_free(&mut self, feature: usize, limit: f32) -> Option<u32> {
        self.first_free(Walk::through(feature, usize::MAX), limit)
    }

    pub(in crate::select) fn first_free(&mut self, mut walk: Walk, limit: f32) -> Option<u32> {
        let feature = walk.feature;
        while let Some(Opening { candidate, .. }) = self.next_opening(&mut walk, 0, limit) {
            if self.confirm(feature, candidate) {
                return Some(candidate);
            }
        }
        None
    }

    /// Gives a feature this candidate, or none. The caller has made sure that it is free.
    pub(in crate::select) fn set(&mut self, feature: usize, candidate: Option<u32>) {
        self.log.push(Change { feature, before: self.chosen(feature) });
        self.blocking.assign(&self.problem, feature, candidate.unwrap_or(NONE));
    }

    /// A point to which [`FeasibleState::undo_to`] can return.
    pub(in crate::select) fn mark(&self) -> usize {
        self.log.len()
    }

    pub(in crate::select) fn undo_to(&mut self, mark: usize) {
        while self.log.len() > mark
            && let Some(change) = self.log.pop()
        {
            self.blocking.assign(&self.problem, change.feature, change.before.unwrap_or(NONE));
        }
    }

    /// Makes all changes final.
    pub(in crate::select) fn commit(&mut self) {
        self.log.clear();
    }

    /// The chosen candidate of each feature.
    pub fn into_choices(self) -> Vec<Option<Candidate>> {
        (0..self.feature_count()).map(|feature| self.choice(feature).cloned()).collect()
    }
}
