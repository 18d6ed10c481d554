//! Which candidates conflict, as flat arrays.

use std::ops::Range;

use glam::{Vec2, Vec4};
use rayon::prelude::*;

use crate::geometry::Rect;
use crate::select::Problem;
use crate::select::index::Tiling;

/// Costs are whole numbers of this share of a unit, so that sums are exact.
const PRECISION: f32 = 1000.0;
/// Candidates in one parallel task.
const CHUNK: usize = 2048;

/// A feature's candidates are numbered in a row, cheapest first.
#[derive(Debug)]
pub(super) struct Graph {
    firsts: Vec<u32>,
    pub owners: Vec<u32>,
    /// What placing each candidate saves over leaving its feature out.
    pub gains: Vec<i32>,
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

    pub fn candidates(&self, feature: usize) -> Range<u32> {
        self.firsts[feature]..self.firsts[feature + 1]
    }

    /// Those of other features.
    pub fn conflicts(&self, candidate: u32) -> &[u32] {
        &self.edges[self.starts[candidate as usize] as usize..self.starts[candidate as usize + 1] as usize]
    }

    /// The graph, and for each of its candidates the index in the problem.
    pub fn of(problem: &Problem) -> (Self, Vec<u32>) {
        let (mut graph, mut originals) = (Self::empty(), Vec::with_capacity(problem.candidates.len()));
        for (index, (feature, list)) in (0..).zip(problem.features.iter().zip(&problem.lists)) {
            for &original in list {
                let candidate = &problem.candidates[original as usize];
                if !problem
                    .obstacles
                    .iter()
                    .any(|obstacle| candidate.footprint.conflicts(obstacle, problem.clearance))
                {
                    originals.push(original);
                    graph.owners.push(index);
                    graph.gains.push((((feature.omit_cost - candidate.cost) * PRECISION) as i32).max(1));
                }
            }
            graph.end_feature();
            graph.tiers.push(feature.tier);
        }
        let footprint =
            |candidate: u32| &problem.candidates[originals[candidate as usize] as usize].footprint;
        let margin = problem.clearance.widest() / 2.0;
        let bounds: Vec<Rect> = (0..originals.len() as u32)
            .map(|candidate| footprint(candidate).bounds().grown(margin))
            .collect();
        let usual = bounds.iter().map(|rect| rect.size().as_dvec2()).sum::<glam::DVec2>().as_vec2()
            / bounds.len().max(1) as f32;
        let tiling = Tiling::with_cell(problem.frame, (usual * 2.0).max(Vec2::splat(8.0)));
        let cells = Cells::new(tiling, &bounds, &graph.owners);

        // For plain boxes that may touch, the overlap of their bounds is the whole test.
        let plain = margin == 0.0
            && problem
                .candidates
                .iter()
                .all(|candidate| candidate.footprint.leader.is_none() && candidate.footprint.extra.is_none());
        let conflicts_of = |(chunk, rects): (usize, &[Rect])| {
            let (mut edges, mut ends, mut near) =
                (Vec::with_capacity(rects.len() * 8), Vec::with_capacity(rects.len()), Vec::new());
            for (candidate, &rect) in ((chunk * CHUNK) as u32..).zip(rects) {
                let near = cells.overlapping(rect, graph.owners[candidate as usize], &mut near);
                if plain {
                    edges.extend_from_slice(near);
                } else {
                    // Always in the same order, so that rounding cannot make a conflict one-sided.
                    let conflicts = |&&other: &&u32| {
                        footprint(candidate.min(other))
                            .conflicts(footprint(candidate.max(other)), problem.clearance)
                    };
                    edges.extend(near.iter().filter(conflicts));
                }
                ends.push(edges.len() as u32);
            }
            (edges, ends)
        };
        for (edges, ends) in bounds.par_chunks(CHUNK).enumerate().map(conflicts_of).collect::<Vec<_>>() {
            let base = graph.edges.len() as u32;
            graph.starts.extend(ends.iter().map(|end| base + end));
            graph.edges.extend(edges);
        }
        (graph, originals)
    }
}

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The least corner of its bounds, then the greatest with a minus, so that one comparison tests an overlap.
    sides: Vec4,
    candidate: u32,
    owner: u32,
    /// As [`Tiling::visit_marked`] gives them.
    marks: u32,
}

/// For each cell of a tiling, the candidates in it.
struct Cells {
    tiling: Tiling,
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Cells {
    fn new(tiling: Tiling, bounds: &[Rect], owners: &[u32]) -> Self {
        let mut starts = vec![0_u32; tiling.cells() + 1];
        bounds.iter().for_each(|&rect| tiling.visit_marked(rect, |cell, _| starts[cell] += 1));
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut entries = vec![Entry::default(); starts[tiling.cells()] as usize];
        for ((candidate, &rect), &owner) in (0..).zip(bounds).zip(owners) {
            tiling.visit_marked(rect, |cell, marks| {
                starts[cell] -= 1;
                entries[starts[cell] as usize] =
                    Entry { sides: (rect.min, -rect.max).into(), candidate, owner, marks };
            });
        }
        Self { tiling, starts, entries }
    }

    /// The candidates of other features whose bounds overlap a box. The loop has no branch to mispredict.
    fn overlapping<'a>(&self, rect: Rect, owner: u32, found: &'a mut Vec<u32>) -> &'a [u32] {
        let (sides, mut count) = (Vec4::from((rect.max, -rect.min)), 0);
        self.tiling.visit_marked(rect, |cell, marks| {
            let entries = &self.entries[self.starts[cell] as usize..self.starts[cell + 1] as usize];
            found.resize(found.len().max(count + entries.len()), 0);
            for entry in entries {
                found[count] = entry.candidate;
                // A pair shares several cells, and counts in the one where its overlap begins.
                count += usize::from(entry.sides.cmplt(sides).all())
                    & usize::from(entry.owner != owner)
                    & usize::from(entry.marks & marks == 0);
            }
        });
        &found[..count]
    }
}
