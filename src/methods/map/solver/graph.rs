//! Which candidates conflict, as flat arrays.

use std::ops::Range;

use mixlabel_core::geometry::Rect;
use mixlabel_core::select::Problem;
use rayon::prelude::*;

use super::overlaps::OverlapIndex;

/// Costs are whole numbers of this share of a unit, so that sums are exact.
const PRECISION: f32 = 1000.0;
/// Candidates in one parallel task.
const CHUNK: usize = 128;
/// About how many conflicts a candidate has, for reserving memory.
const USUAL_CONFLICTS: usize = 8;

/// A feature's candidates are numbered in a row, cheapest first.
#[derive(Debug)]
pub(super) struct Graph {
    /// For each feature its first candidate, and for each candidate its feature.
    firsts: Vec<u32>,
    owners: Vec<u32>,
    /// What placing each candidate saves over leaving its feature out.
    pub gains: Vec<i32>,
    /// For each candidate, where its conflicts begin in `edges`.
    starts: Vec<u32>,
    edges: Vec<u32>,
    /// By feature, as in the problem.
    pub tiers: Vec<u32>,
}

impl Graph {
    pub fn empty() -> Self {
        Self {
            firsts: vec![0],
            owners: Vec::new(),
            gains: Vec::new(),
            starts: vec![0],
            edges: Vec::new(),
            tiers: Vec::new(),
        }
    }

    /// Adds a candidate to the feature that is being built.
    pub fn push(&mut self, gain: i32, conflicts: impl Iterator<Item = u32>) {
        self.owners.push(self.features() as u32);
        self.gains.push(gain);
        self.edges.extend(conflicts);
        self.starts.push(self.edges.len() as u32);
    }

    pub fn end_feature(&mut self) {
        self.firsts.push(self.owners.len() as u32);
    }

    pub fn features(&self) -> usize {
        self.firsts.len() - 1
    }

    #[inline]
    pub fn owner(&self, candidate: u32) -> usize {
        self.owners[candidate as usize] as usize
    }

    pub fn candidates(&self, feature: usize) -> Range<u32> {
        self.firsts[feature]..self.firsts[feature + 1]
    }

    /// The candidates of other features that it conflicts with.
    pub fn conflicts(&self, candidate: u32) -> &[u32] {
        &self.edges[self.starts[candidate as usize] as usize..self.starts[candidate as usize + 1] as usize]
    }

    /// The graph, and for each of its candidates the index in the problem.
    pub fn of(problem: &Problem) -> (Self, Vec<u32>) {
        let mut graph = Self::empty();
        let mut originals = Vec::with_capacity(problem.candidates.len());
        for (owner, (feature, list)) in (0..).zip(problem.features.iter().zip(&problem.lists)) {
            for &original in list {
                let candidate = problem.candidate(original);
                if problem.is_obstructed(&candidate.footprint) {
                    continue;
                }
                originals.push(original);
                graph.owners.push(owner);
                graph.gains.push((((feature.omit_cost - candidate.cost) * PRECISION) as i32).max(1));
            }
            graph.end_feature();
            graph.tiers.push(feature.tier);
        }
        graph.find_conflicts(problem, &originals);
        (graph, originals)
    }

    fn find_conflicts(&mut self, problem: &Problem, originals: &[u32]) {
        let footprint = |candidate: u32| &problem.candidate(originals[candidate as usize]).footprint;
        let margin = problem.clearance.widest() / 2.0;
        let bounds: Vec<Rect> = (0..originals.len() as u32)
            .map(|candidate| footprint(candidate).bounds().grown(margin))
            .collect();
        let index = OverlapIndex::new(problem.frame, &bounds, &self.owners);
        // For plain boxes that may touch, the overlap of their bounds is the whole test.
        let are_plain = margin == 0.0
            && problem
                .candidates
                .iter()
                .all(|candidate| candidate.footprint.leader.is_none() && candidate.footprint.extra.is_none());

        let chunks = bounds.par_chunks(CHUNK).enumerate().map(|(chunk, rects)| {
            let mut edges = Vec::with_capacity(rects.len() * USUAL_CONFLICTS);
            let mut ends = Vec::with_capacity(rects.len());
            let mut scratch = Vec::new();
            for (candidate, &rect) in ((chunk * CHUNK) as u32..).zip(rects) {
                let near = index.overlapping(rect, self.owners[candidate as usize], &mut scratch);
                if are_plain {
                    edges.extend_from_slice(near);
                } else {
                    // Always in the same order, so that rounding cannot make a conflict one-sided.
                    edges.extend(near.iter().filter(|&&other| {
                        footprint(candidate.min(other))
                            .conflicts(footprint(candidate.max(other)), problem.clearance)
                    }));
                }
                ends.push(edges.len() as u32);
            }
            (edges, ends)
        });
        for (edges, ends) in chunks.collect::<Vec<_>>() {
            let base = self.edges.len() as u32;
            self.starts.extend(ends.iter().map(|end| base + end));
            self.edges.extend(edges);
        }
    }
}
