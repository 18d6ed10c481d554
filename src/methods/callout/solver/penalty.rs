//! A choice of candidates in which conflicts are allowed at a price, with incremental costs.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Rect, UniformGrid};
use mixlabel_core::select::{Candidate, Change, Problem};

/// The cost of a conflict; two labels wholly on each other cost a third more.
pub(crate) const CONFLICT: f32 = 60.0;

/// Gains from neighbours never add up to more than this, so a sum this far past a limit stays past it.
const MAX_GAINS: f32 = CONFLICT / 6.0;
/// What a query counts for in [`PenaltyState::work`] besides the labels that it looks at.
const WORK_A_QUERY: u64 = 4;
/// About how many features are sampled to estimate the crowding.
const CROWDING_SAMPLES: usize = 24;
const MIN_CELL_SIDE: f32 = 32.0;

/// A chosen candidate in a cell of the grid.
#[derive(Clone, Copy)]
struct Occupant {
    bounds: Rect,
    feature: u32,
}

/// What two labels that do not conflict cost together. It may be a gain.
pub(crate) type PairCost<'a> = &'a (dyn Fn(&Footprint, &Footprint) -> f32 + Sync);

pub(crate) struct PenaltyState<'a> {
    pub problem: Problem,
    chosen: Vec<Option<u32>>,
    pair_cost: PairCost<'a>,
    /// Footprints whose bounds are farther apart than this have no pair cost.
    reach: f32,
    grid: UniformGrid,
    cells: Vec<Vec<Occupant>>,
    work: AtomicU64,
}

impl<'a> PenaltyState<'a> {
    pub fn new(problem: Problem, pair_cost: PairCost<'a>, reach: f32) -> Self {
        let grid = UniformGrid::new(problem.frame, Vec2::splat((2.0 * reach).max(MIN_CELL_SIDE)));
        Self {
            chosen: vec![None; problem.features.len()],
            cells: vec![Vec::new(); grid.cell_count()],
            problem,
            pair_cost,
            reach,
            grid,
            work: AtomicU64::new(0),
        }
    }

    pub fn choices(&self) -> &[Option<u32>] {
        &self.chosen
    }

    pub fn placed(&self, feature: usize) -> Option<&Candidate> {
        self.chosen[feature].map(|index| self.problem.candidate(index))
    }

    pub fn offer(&mut self, feature: usize, candidates: Vec<Candidate>) {
        self.problem.extend(feature, candidates);
    }

    pub fn set(&mut self, feature: usize, choice: Option<u32>) {
        let old = std::mem::replace(&mut self.chosen[feature], choice);
        if old == choice {
            return;
        }
        let feature = feature as u32;
        if let Some(old) = old {
            let bounds = self.problem.candidate(old).footprint.bounds();
            self.grid.visit_with_offsets(bounds, |cell, _| {
                self.cells[cell].retain(|other| other.feature != feature);
            });
        }
        if let Some(new) = choice {
            let bounds = self.problem.candidate(new).footprint.bounds();
            self.grid
                .visit_with_offsets(bounds, |cell, _| self.cells[cell].push(Occupant { bounds, feature }));
        }
    }

    pub fn feature_count(&self) -> usize {
        self.chosen.len()
    }

    pub fn placed_count(&self) -> usize {
        self.chosen.iter().flatten().count()
    }

    /// Whether a feature has a label that conflicts with no other.
    pub(super) fn is_clean(&self, feature: usize) -> bool {
        self.placed(feature).is_some() && self.conflict_count(feature) == 0
    }

    fn conflict_count(&self, feature: usize) -> usize {
        self.placed(feature).map_or(0, |placed| self.blockers(feature, &placed.footprint).len())
    }

    /// Visits, once each, the other features whose labels are within reach of a footprint.
    pub fn near(
        &self,
        feature: usize,
        footprint: &Footprint,
        mut each: impl FnMut(usize, &Footprint) -> ControlFlow<()>,
    ) {
        let around = footprint.bounds().grown(self.reach);
        let mut work = WORK_A_QUERY;
        let _ = self.grid.visit_rect(around, &mut |cell| {
            work += self.cells[cell].len() as u64;
            for &Occupant { bounds, feature: other } in &self.cells[cell] {
                // A label lies in several cells, and counts in the one where its overlap begins.
                if bounds.overlaps(around)
                    && other as usize != feature
                    && self.grid.index(self.grid.cell_at(bounds.min.max(around.min))) == cell
                    && let Some(theirs) = self.placed(other as usize)
                {
                    each(other as usize, &theirs.footprint)?;
                }
            }
            ControlFlow::Continue(())
        });
        self.work.fetch_add(work, Ordering::Relaxed);
    }

    /// How many labels have been looked at: a measure of time that is the same on any machine.
    pub fn work(&self) -> u64 {
        self.work.load(Ordering::Relaxed)
    }

    fn clash(&self, a: &Footprint, b: &Footprint) -> bool {
        a.bounds().grown(self.problem.clearance.widest()).overlaps(b.bounds())
            && a.conflicts(b, self.problem.clearance)
    }

    /// What a footprint costs with the other features' labels. Counting stops well past `limit`.
    pub fn neighbour_cost(&self, feature: usize, footprint: &Footprint, limit: f32) -> f32 {
        let mut sum = 0.0;
        self.near(feature, footprint, |_, theirs| {
            sum += if self.clash(footprint, theirs) {
                let smaller_area = footprint.rect.area().min(theirs.rect.area());
                CONFLICT * (1.0 + footprint.rect.shared_area(theirs.rect) / smaller_area / 3.0)
            } else {
                (self.pair_cost)(footprint, theirs)
            };
            if sum > limit + MAX_GAINS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        sum
    }

    /// The features whose labels conflict with a footprint.
    pub fn blockers(&self, feature: usize, footprint: &Footprint) -> Vec<usize> {
        let mut found = Vec::new();
        self.near(feature, footprint, |other, theirs| {
            if self.clash(footprint, theirs) {
                found.push(other);
            }
            ControlFlow::Continue(())
        });
        found
    }

    /// About how many labels lie within reach of those of some features.
    pub fn crowding(&self, features: &[usize]) -> f32 {
        let mut neighbours = 0.0;
        // Starting above zero keeps the quotient finite when nothing is placed.
        let mut labels = 1e-3;
        for &feature in features.iter().step_by(features.len() / CROWDING_SAMPLES + 1) {
            let Some(placed) = self.placed(feature) else { continue };
            labels += 1.0;
            self.near(feature, &placed.footprint, |_, _| {
                neighbours += 1.0;
                ControlFlow::Continue(())
            });
        }
        neighbours / labels
    }

    /// Chooses a new candidate for a feature. It is not on offer once the feature has left it.
    pub fn put(&mut self, feature: usize, candidate: Candidate) {
        self.problem.candidates.push(candidate);
        self.set(feature, Some(self.problem.candidates.len() as u32 - 1));
    }

    /// All that the total owes to this choice for a feature.
    pub fn energy(&self, feature: usize, choice: Option<u32>, limit: f32) -> f32 {
        let Some(index) = choice else { return self.problem.features[feature].omit_cost };
        let candidate = self.problem.candidate(index);
        if candidate.cost > limit + MAX_GAINS {
            return candidate.cost;
        }
        candidate.cost + self.neighbour_cost(feature, &candidate.footprint, limit - candidate.cost)
    }

    pub fn total(&self) -> f64 {
        let share = |feature: usize| match self.placed(feature) {
            Some(candidate) => {
                candidate.cost + self.neighbour_cost(feature, &candidate.footprint, f32::INFINITY) / 2.0
            }
            None => self.problem.features[feature].omit_cost,
        };
        (0..self.chosen.len()).map(|feature| f64::from(share(feature))).sum()
    }

    /// Takes labels away until none conflict: the least important first, then the most entangled.
    pub fn untangle(&mut self) {
        let conflicts: Vec<usize> =
            (0..self.feature_count()).map(|feature| self.conflict_count(feature)).collect();
        let mut tangled: Vec<usize> =
            (0..self.feature_count()).filter(|&feature| conflicts[feature] > 0).collect();
        let features = &self.problem.features;
        tangled.sort_by(|&a, &b| {
            let by_importance = features[a].omit_cost.total_cmp(&features[b].omit_cost);
            by_importance.then(conflicts[b].cmp(&conflicts[a])).then(b.cmp(&a))
        });
        for feature in tangled {
            if self.conflict_count(feature) > 0 {
                self.set(feature, None);
            }
        }
    }

    /// Gives features back what they had, the latest change first.
    pub(super) fn undo(&mut self, changes: Vec<Change>) {
        for change in changes.into_iter().rev() {
            self.set(change.feature, change.before);
        }
    }

    /// What [`PenaltyState::undo`] needs to give a feature its present choice again.
    pub(super) fn snapshot(&self, feature: usize) -> Change {
        Change { feature, before: self.chosen[feature] }
    }
}
