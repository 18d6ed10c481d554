//! A solution that never holds a conflict: what is placed, what blocks a candidate, and how to undo.

use std::ops::ControlFlow;

use glam::Vec2;

use super::problem::Change;
use super::{Candidate, Problem, Source};
use crate::geometry::{Footprint, UniformGrid};

const NONE: u32 = u32::MAX;
/// The side of the grid's cells, in pixels: about the size of a label.
const CELL_SIDE: f32 = 48.0;
/// Steps charged for each candidate made; a step is about one conflict query.
const STEPS_TO_MAKE: u64 = 1;
/// Candidates that can be passed over, by their remembered blockers, in the time of one step.
const SKIPS_A_STEP: u64 = 16;

/// What stands in a candidate's way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Blockers {
    Free,
    One(usize),
    Two(usize, usize),
    /// More than the caller cares about, or something that cannot move.
    TooMany,
}

impl Blockers {
    pub fn features(self) -> impl Iterator<Item = usize> + Clone {
        let pair = match self {
            Self::One(a) => [Some(a), None],
            Self::Two(a, b) => [Some(a), Some(b)],
            Self::Free | Self::TooMany => [None, None],
        };
        pair.into_iter().flatten()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Unchecked,
    Confirmed,
    Refused,
}

/// What is known of a candidate from earlier queries.
#[derive(Clone, Copy, Debug)]
struct Memo {
    /// Candidates that conflict with it. While they stay placed no geometry needs testing.
    witnesses: [u32; 3],
    verdict: Verdict,
}

/// `candidate` may be [`NONE`].
#[inline]
fn is_placed(placed: &[bool], candidate: u32) -> bool {
    placed.get(candidate as usize) == Some(&true)
}

impl Memo {
    /// The new witness takes the place of one that is no longer placed, if there is one.
    fn add_witness(&mut self, witness: u32, placed: &[bool]) {
        if !self.witnesses.contains(&witness)
            && let Some(stale) = self.witnesses.iter_mut().find(|old| !is_placed(placed, **old))
        {
            *stale = witness;
        }
    }
}

pub(crate) struct FeasibleState<'a> {
    pub problem: Problem,
    source: &'a mut dyn Source,
    chosen: Vec<u32>,
    /// For each candidate, whether it is placed.
    placed: Vec<bool>,
    memos: Vec<Memo>,
    grid: UniformGrid,
    /// The features in each cell. Obstacles are numbered after the features.
    cells: Vec<Vec<u32>>,
    /// The query that last tested each feature or obstacle.
    seen: Vec<u64>,
    /// How many candidates were tested, passed over by their witnesses, and made.
    queries: u64,
    skips: u64,
    made: u64,
    /// What has changed since the last commit.
    log: Vec<Change>,
}

impl<'a> FeasibleState<'a> {
    pub fn new(problem: Problem, source: &'a mut dyn Source) -> Self {
        let grid = UniformGrid::new(problem.frame, Vec2::splat(CELL_SIDE));
        let features = problem.features.len();
        let mut cells = vec![Vec::new(); grid.cell_count()];
        for (index, obstacle) in problem.obstacles.iter().enumerate() {
            enter(&mut cells, grid, obstacle, (features + index) as u32);
        }
        let mut state = Self {
            chosen: vec![NONE; features],
            seen: vec![0; features + problem.obstacles.len()],
            placed: Vec::new(),
            memos: Vec::new(),
            problem,
            source,
            grid,
            cells,
            queries: 0,
            skips: 0,
            made: 0,
            log: Vec::new(),
        };
        state.make_memos();
        state
    }

    fn make_memos(&mut self) {
        let count = self.problem.candidates.len();
        self.placed.resize(count, false);
        self.memos.resize(count, Memo { witnesses: [NONE; 3], verdict: Verdict::Unchecked });
    }

    /// The work done so far. It is counted, not timed, so that results repeat.
    pub fn steps(&self) -> u64 {
        self.queries + self.skips / SKIPS_A_STEP + self.made * STEPS_TO_MAKE
    }

    pub fn choice(&self, feature: usize) -> Option<&Candidate> {
        self.problem.candidates.get(self.chosen[feature] as usize)
    }

    pub fn cost(&self, feature: usize) -> f32 {
        self.choice(feature).map_or(self.problem.features[feature].omit_cost, |candidate| candidate.cost)
    }

    pub(super) fn is_placed(&self, feature: usize) -> bool {
        self.chosen[feature] != NONE
    }

    pub(super) fn feature_count(&self) -> usize {
        self.chosen.len()
    }

    /// A floor under the cost of any of the feature's candidates, made or not.
    pub(super) fn least_cost(&self, feature: usize) -> f32 {
        let best = self.problem.lists[feature].first().map(|&index| self.problem.candidate(index).cost);
        best.unwrap_or(f32::INFINITY).min(self.problem.features[feature].bound)
    }

    /// Asks the source for more candidates, if any could cost less than `limit`.
    pub(super) fn expand(&mut self, feature: usize, limit: f32) -> bool {
        if self.problem.features[feature].bound >= limit {
            return false;
        }
        let batch = self.source.more(feature);
        self.made += batch.candidates.len() as u64;
        self.problem.features[feature].bound = batch.bound;
        self.problem.extend(feature, batch.candidates);
        self.make_memos();
        true
    }

    pub(super) fn expand_fully(&mut self, feature: usize) {
        while self.expand(feature, f32::INFINITY) {}
    }

    pub(super) fn summed_cost(&self, features: impl IntoIterator<Item = usize>) -> f32 {
        features.into_iter().map(|feature| self.cost(feature)).sum()
    }

    pub(super) fn confirm(&mut self, feature: usize, candidate: u32) -> bool {
        let memo = &mut self.memos[candidate as usize];
        if memo.verdict == Verdict::Unchecked {
            let valid = self.source.confirm(feature, self.problem.candidate(candidate));
            memo.verdict = if valid { Verdict::Confirmed } else { Verdict::Refused };
        }
        memo.verdict == Verdict::Confirmed
    }

    /// The placed features in a candidate's way, if they are at most `max_count` (0 to 2).
    /// The candidate's own feature must not be placed.
    pub(super) fn blockers(&mut self, candidate: u32, max_count: usize) -> Blockers {
        let memo = &mut self.memos[candidate as usize];
        let standing = memo.witnesses.iter().filter(|&&witness| is_placed(&self.placed, witness)).count();
        if standing > max_count || memo.verdict == Verdict::Refused {
            self.skips += 1;
            return Blockers::TooMany;
        }
        self.queries += 1;
        let problem = &self.problem;
        let footprint = &problem.candidate(candidate).footprint;
        let mut found = [0; 3];
        let mut count = 0;
        let flow = self.grid.visit(footprint, problem.clearance.widest(), |cell| {
            for other in self.cells[cell].iter().map(|&other| other as usize) {
                if std::mem::replace(&mut self.seen[other], self.queries) == self.queries {
                    continue;
                }
                let Some(&theirs) = self.chosen.get(other) else {
                    if footprint.conflicts(&problem.obstacles[other - self.chosen.len()], problem.clearance) {
                        memo.verdict = Verdict::Refused;
                        return ControlFlow::Break(());
                    }
                    continue;
                };
                if footprint.conflicts(&problem.candidate(theirs).footprint, problem.clearance) {
                    memo.add_witness(theirs, &self.placed);
                    found[count] = other;
                    count += 1;
                    if count > max_count {
                        return ControlFlow::Break(());
                    }
                }
            }
            ControlFlow::Continue(())
        });
        match count {
            _ if flow.is_break() => Blockers::TooMany,
            0 => Blockers::Free,
            1 => Blockers::One(found[0]),
            _ => Blockers::Two(found[0].min(found[1]), found[0].max(found[1])),
        }
    }

    /// All the placed features in a candidate's way, unless an obstacle or one of `priority` or higher is.
    pub(super) fn blockers_under(&self, candidate: u32, priority: f32) -> Option<Vec<usize>> {
        let problem = &self.problem;
        let footprint = &problem.candidate(candidate).footprint;
        let mut blockers = Vec::new();
        let flow = self.grid.visit(footprint, problem.clearance.widest(), |cell| {
            for other in self.cells[cell].iter().map(|&other| other as usize) {
                let Some(&theirs) = self.chosen.get(other) else { continue };
                if !blockers.contains(&other)
                    && footprint.conflicts(&problem.candidate(theirs).footprint, problem.clearance)
                {
                    if problem.features[other].priority >= priority {
                        return ControlFlow::Break(());
                    }
                    blockers.push(other);
                }
            }
            ControlFlow::Continue(())
        });
        (flow.is_continue() && !problem.is_obstructed(footprint)).then_some(blockers)
    }

    /// The cheapest known candidate of an unplaced feature that is free and costs less than `limit`.
    pub(super) fn cheapest_free(&mut self, feature: usize, limit: f32) -> Option<u32> {
        for rank in 0..self.problem.lists[feature].len() {
            let candidate = self.problem.lists[feature][rank];
            if self.problem.candidate(candidate).cost >= limit {
                break;
            }
            if self.blockers(candidate, 0) == Blockers::Free && self.confirm(feature, candidate) {
                return Some(candidate);
            }
        }
        None
    }

    /// Gives a feature this candidate, or none. The caller has made sure that it is free.
    pub(super) fn set(&mut self, feature: usize, candidate: Option<u32>) {
        self.log.push(Change { feature, before: self.is_placed(feature).then_some(self.chosen[feature]) });
        self.assign(feature, candidate.unwrap_or(NONE));
    }

    fn assign(&mut self, feature: usize, candidate: u32) {
        let before = std::mem::replace(&mut self.chosen[feature], candidate) as usize;
        if let Some(old) = self.problem.candidates.get(before) {
            self.placed[before] = false;
            let _ = self.grid.visit(&old.footprint, 0.0, |cell| {
                self.cells[cell].retain(|&other| other as usize != feature);
                ControlFlow::Continue(())
            });
        }
        if let Some(new) = self.problem.candidates.get(candidate as usize) {
            self.placed[candidate as usize] = true;
            enter(&mut self.cells, self.grid, &new.footprint, feature as u32);
        }
    }

    /// A point to which [`FeasibleState::undo_to`] can return.
    pub(super) fn mark(&self) -> usize {
        self.log.len()
    }

    pub(super) fn undo_to(&mut self, mark: usize) {
        while self.log.len() > mark
            && let Some(change) = self.log.pop()
        {
            self.assign(change.feature, change.before.unwrap_or(NONE));
        }
    }

    /// Makes all changes final.
    pub(super) fn commit(&mut self) {
        self.log.clear();
    }

    /// The chosen candidate of each feature.
    pub fn into_choices(self) -> Vec<Option<Candidate>> {
        (0..self.chosen.len()).map(|feature| self.choice(feature).cloned()).collect()
    }
}

fn enter(cells: &mut [Vec<u32>], grid: UniformGrid, footprint: &Footprint, entry: u32) {
    let _ = grid.visit(footprint, 0.0, |cell| {
        if cells[cell].last() != Some(&entry) {
            cells[cell].push(entry);
        }
        ControlFlow::Continue(())
    });
}
