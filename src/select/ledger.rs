//! A choice of candidates in which conflicts are allowed at a price, with incremental costs.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::Vec2;

use super::index::Tiling;
use super::{Candidate, Problem};
use crate::geometry::{Footprint, Rect};

/// The cost of a conflict; two labels wholly on each other cost a third more.
pub(crate) const CONFLICT: f32 = 60.0;

/// What two labels that do not conflict cost together. It may be a gain.
pub(crate) type Rapport<'a> = &'a (dyn Fn(&Footprint, &Footprint) -> f32 + Sync);

pub(crate) struct Ledger<'a> {
    pub problem: Problem,
    chosen: Vec<Option<u32>>,
    rapport: Rapport<'a>,
    /// Footprints whose bounds are farther apart than this have no rapport.
    reach: f32,
    tiling: Tiling,
    /// The bounds and the features of the chosen candidates in each cell.
    cells: Vec<Vec<(Rect, u32)>>,
    work: AtomicU64,
}

impl<'a> Ledger<'a> {
    pub fn new(problem: Problem, rapport: Rapport<'a>, reach: f32) -> Self {
        let tiling = Tiling::with_cell(problem.frame, Vec2::splat(2.0 * reach.max(16.0)));
        Self {
            chosen: vec![None; problem.features.len()],
            cells: vec![Vec::new(); tiling.cells()],
            problem,
            rapport,
            reach,
            tiling,
            work: AtomicU64::new(0),
        }
    }

    pub fn choices(&self) -> &[Option<u32>] {
        &self.chosen
    }

    pub fn placed(&self, feature: usize) -> Option<&Candidate> {
        self.chosen[feature].map(|index| &self.problem.candidates[index as usize])
    }

    pub fn offer(&mut self, feature: usize, candidates: Vec<Candidate>) {
        self.problem.extend(feature, candidates);
    }

    pub fn set(&mut self, feature: usize, choice: Option<u32>) {
        let old = std::mem::replace(&mut self.chosen[feature], choice);
        for (index, adding) in [(old, false), (choice, true)].into_iter().filter(|_| old != choice) {
            let Some(bounds) = index.map(|index| self.problem.candidates[index as usize].footprint.bounds())
            else {
                continue;
            };
            let _ = self.tiling.visit_rect(bounds, &mut |cell| {
                if adding {
                    self.cells[cell].push((bounds, feature as u32));
                } else {
                    self.cells[cell].retain(|entry| entry.1 != feature as u32);
                }
                ControlFlow::Continue(())
            });
        }
    }

    /// Visits, once each, the other features whose labels are within reach of a footprint.
    pub fn near(
        &self,
        feature: usize,
        footprint: &Footprint,
        mut each: impl FnMut(usize, &Footprint) -> ControlFlow<()>,
    ) {
        let (around, mut work) = (footprint.bounds().grown(self.reach), 4);
        let _ = self.tiling.visit_rect(around, &mut |cell| {
            work += self.cells[cell].len() as u64;
            for &(bounds, other) in &self.cells[cell] {
                if bounds.overlaps(around)
                    && other as usize != feature
                    && self.tiling.cell_at(bounds.min.max(around.min)) == cell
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
    pub fn burden(&self, feature: usize, footprint: &Footprint, limit: f32) -> f32 {
        let mut sum = 0.0;
        self.near(feature, footprint, |_, theirs| {
            sum += if self.clash(footprint, theirs) {
                let least = footprint.rect.area().min(theirs.rect.area());
                CONFLICT * (1.0 + footprint.rect.shared_area(theirs.rect) / least / 3.0)
            } else {
                (self.rapport)(footprint, theirs)
            };
            if sum > limit + CONFLICT / 6.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        sum
    }

    /// The features whose labels conflict with a footprint.
    pub fn blockers(&self, feature: usize, footprint: &Footprint) -> Vec<usize> {
        let mut found = Vec::new();
        self.near(feature, footprint, |other, theirs| {
            found.extend(self.clash(footprint, theirs).then_some(other));
            ControlFlow::Continue(())
        });
        found
    }

    /// About how many labels lie within reach of those of some features.
    pub fn crowding(&self, features: &[usize]) -> f32 {
        let (mut neighbours, mut labels) = (0.0, 1e-3);
        for &feature in features.iter().step_by(features.len() / 24 + 1) {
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
        let candidate = &self.problem.candidates[index as usize];
        if candidate.cost > limit + CONFLICT / 6.0 {
            return candidate.cost;
        }
        candidate.cost + self.burden(feature, &candidate.footprint, limit - candidate.cost)
    }

    pub fn total(&self) -> f64 {
        let share = |feature: usize| match self.placed(feature) {
            Some(candidate) => {
                candidate.cost + self.burden(feature, &candidate.footprint, f32::INFINITY) / 2.0
            }
            None => self.problem.features[feature].omit_cost,
        };
        (0..self.chosen.len()).map(|feature| f64::from(share(feature))).sum()
    }

    /// Takes labels away until none conflict: the least important first, then the most entangled.
    pub fn untangle(&mut self) {
        let count = |ledger: &Self, feature: usize| {
            ledger.placed(feature).map_or(0, |it| ledger.blockers(feature, &it.footprint).len())
        };
        let mut tangled: Vec<_> = (0..self.chosen.len())
            .map(|feature| (count(self, feature), feature))
            .filter(|entry| entry.0 > 0)
            .collect();
        let worth = |feature: usize| self.problem.features[feature].omit_cost;
        tangled.sort_by(|a, b| worth(a.1).total_cmp(&worth(b.1)).then(b.cmp(a)));
        for (_, feature) in tangled {
            if count(self, feature) > 0 {
                self.set(feature, None);
            }
        }
    }
}
