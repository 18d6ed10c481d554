//! What every solver is given: features, their candidates, and obstacles.

use glam::Vec2;

use crate::geometry::{Clearance, Footprint, Rect};
use crate::stats::ordered;

/// One place where a feature's label could go.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub footprint: Footprint,
    pub cost: f32,
    /// What it adds to its feature's capacity while nothing blocks it.
    pub capacity: u32,
    /// For the layout; the solvers go by `cost`.
    pub fitness: f32,
    /// Which of the label's shapes (one line, or more) it uses.
    pub shape: u8,
    /// Whether it lies on its feature.
    pub inside: bool,
}

impl Candidate {
    /// A candidate that lies off its feature, in the label's first shape.
    pub fn new(footprint: Footprint, cost: f32, fitness: f32) -> Self {
        Self { footprint, cost, capacity: 0, fitness, shape: 0, inside: false }
    }

    pub fn inside(self) -> Self {
        Self { inside: true, ..self }
    }

    pub fn with_shape(self, shape: u8) -> Self {
        Self { shape, ..self }
    }

    pub fn centre(&self) -> Vec2 {
        self.footprint.rect.centre()
    }
}

/// Further candidates of one feature.
pub struct Batch {
    pub candidates: Vec<Candidate>,
    /// The feature's new [`Feature::bound`].
    pub bound: f32,
}

impl Batch {
    /// A batch is sorted on the thread that made it, which spares the problem most of that work.
    pub fn sorted(mut self) -> Self {
        self.candidates.sort_by_cached_key(|candidate| ordered(candidate.cost));
        self
    }
}

/// Something that wants a label.
#[derive(Clone, Debug)]
pub struct Feature {
    /// The cost of leaving it without one.
    pub omit_cost: f32,
    /// A feature is never left out to make room for features of a lower priority.
    pub priority: f32,
    /// The greedy start finishes a tier before it begins the next.
    pub tier: u32,
    /// The greedy start leaves it to the repair if it finds nothing cheaper than this.
    pub greedy_limit: f32,
    /// How much room it has to begin with.
    pub capacity: u32,
    /// No candidate that the [`Source`] has yet to make is cheaper. Infinite when it has no more.
    pub bound: f32,
}

/// Makes and checks candidates on demand, since most are never needed.
pub trait Source: Sync {
    /// `batches_before` is how often it was asked for this feature.
    fn more(&self, _feature: usize, _batches_before: u32) -> Batch {
        Batch { candidates: Vec::new(), bound: f32::INFINITY }
    }

    /// A costly last check, asked once, before a candidate is first placed.
    fn confirm(&self, _feature: usize, _candidate: &Candidate) -> bool {
        true
    }
}

impl Feature {
    /// One whose candidates are all known.
    pub fn plain(omit_cost: f32) -> Self {
        Self { omit_cost, priority: 0.0, tier: 0, greedy_limit: omit_cost, capacity: 0, bound: f32::INFINITY }
    }
}

/// The source of a problem whose candidates are all known and valid.
pub(super) struct AllKnown;

impl Source for AllKnown {}

#[derive(Clone, Debug)]
pub struct Problem {
    pub frame: Rect,
    pub clearance: Clearance,
    /// What no label or leader may touch: pinned labels, a legend.
    pub obstacles: Vec<Footprint>,
    pub features: Vec<Feature>,
    pub candidates: Vec<Candidate>,
    /// For each feature, its indices into `candidates`, cheapest first.
    pub lists: Vec<Vec<u32>>,
}

impl Problem {
    pub fn new(frame: Rect, clearance: Clearance) -> Self {
        Self {
            frame,
            clearance,
            obstacles: Vec::new(),
            features: Vec::new(),
            candidates: Vec::new(),
            lists: Vec::new(),
        }
    }

    pub fn add(&mut self, feature: Feature, candidates: Vec<Candidate>) {
        self.features.push(feature);
        self.lists.push(Vec::with_capacity(candidates.len()));
        self.extend(self.features.len() - 1, candidates);
    }

    pub fn candidate(&self, index: u32) -> &Candidate {
        &self.candidates[index as usize]
    }

    /// The cheapest first.
    pub fn candidates_of(&self, feature: usize) -> impl Iterator<Item = &Candidate> {
        self.lists[feature].iter().map(|&index| self.candidate(index))
    }

    pub fn is_obstructed(&self, footprint: &Footprint) -> bool {
        self.obstacles.iter().any(|obstacle| footprint.conflicts(obstacle, self.clearance))
    }

    pub fn extend(&mut self, feature: usize, candidates: Vec<Candidate>) {
        let first = self.candidates.len() as u32;
        self.candidates.extend(candidates);
        let list = &mut self.lists[feature];
        let all = &self.candidates;
        list.extend(first..all.len() as u32);
        // The sort is stable, so ties go to the lower index. It only merges where both parts are sorted.
        list.sort_by_cached_key(|&index| ordered(all[index as usize].cost));
    }
}

/// A change to one feature, kept so that it can be undone.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub feature: usize,
    /// The candidate that it had before.
    pub before: Option<u32>,
}
