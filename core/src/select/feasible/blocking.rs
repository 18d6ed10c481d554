//! Which placed labels stand in the way of a feature's candidates. A page is brought up to date only when it is
//! read, and only with the labels that have moved since.

use std::collections::HashMap;
use std::sync::Arc;

use super::Problem;
use super::page::{Bits, Blockade, CandidatePage, Footprints, PAGE_SIZE};
use crate::geometry::Rect;
use crate::pool::prelude::*;

pub(in crate::select) const NONE: u32 = u32::MAX;
/// The most results of tests that are kept. They take about 50 bytes each.
const MAX_REMEMBERED: usize = 100_000;
/// Work is counted in tests of a bundle. Making a page costs this many for each candidate, and looking
/// through this many placed labels costs one.
const TESTS_TO_PAGE: u64 = 2;
const LABELS_A_TEST: usize = 12;

/// A placed label.
#[derive(Clone, Copy)]
struct Standing {
    feature: u32,
    candidate: u32,
    /// The tick at which it came.
    since: u64,
    bounds: Rect,
}

#[derive(Clone)]
pub(in crate::select) struct Blocking {
    /// For each feature, its candidate or [`NONE`].
    pub chosen: Vec<u32>,
    /// The latest comes last.
    standing: Vec<Standing>,
    /// Counts the changes.
    tick: u64,
    /// For each feature, the pages that were read so far.
    pages: Vec<Vec<CandidatePage>>,
    /// For each feature, the footprints of its first page, if they were made before that was read.
    prepared: Vec<Option<Arc<Footprints>>>,
    pages_made: u32,
    /// By a page's serial and a candidate. A search keeps coming back to the same places.
    remembered: HashMap<[u32; 2], Bits>,
    pub work: u64,
}

/// The candidates on one of a feature's pages, by cost.
fn on_page(problem: &Problem, feature: usize, number: usize) -> &[u32] {
    problem.lists[feature].chunks(PAGE_SIZE).nth(number).unwrap_or_default()
}

impl Blocking {
    pub fn new(features: usize) -> Self {
        Self {
            chosen: vec![NONE; features],
            standing: Vec::new(),
            tick: 1,
            pages: vec![Vec::new(); features],
            prepared: vec![None; features],
            pages_made: 0,
            remembered: HashMap::new(),
            work: 0,
        }
    }

    pub fn assign(&mut self, problem: &Problem, feature: usize, candidate: u32) {
        let before = std::mem::replace(&mut self.chosen[feature], candidate);
        if before == candidate {
            return;
        }
        self.tick += 1;
        if before != NONE
            && let Some(position) = self.standing.iter().rposition(|label| label.candidate == before)
        {
            self.standing.remove(position);
            self.work += 1;
        }
        if candidate != NONE {
            let bounds = problem.candidate(candidate).footprint.bounds();
            self.standing.push(Standing { feature: feature as u32, candidate, since: self.tick, bounds });
        }
    }

    /// To be called when a feature's list of candidates has changed.
    pub fn forget(&mut self, feature: usize) {
        self.pages[feature].clear();
        self.prepared[feature] = None;
    }

    /// Does most of the work on the first pages of some features in parallel. It is counted when they are read.
    pub fn prepare(&mut self, problem: &Problem, features: &[usize]) {
        let made = features
            .par_iter()
            .map(|&feature| Arc::new(Footprints::new(problem, on_page(problem, feature, 0))));
        for (&feature, footprints) in features.iter().zip(made.collect::<Vec<_>>()) {
            self.prepared[feature] = Some(footprints);
        }
    }

    /// A page that was read before, with no change since.
    pub fn page(&self, feature: usize, number: usize) -> &CandidatePage {
        &self.pages[feature][number]
    }

    /// Pages must first be read in order. The feature's own label blocks nothing.
    pub fn read(&mut self, problem: &Problem, feature: usize, number: usize) -> &CandidatePage {
        if number == self.pages[feature].len() {
            let by_cost = on_page(problem, feature, number);
            let prepared = if number == 0 { self.prepared[feature].take() } else { None };
            let footprints = prepared.unwrap_or_else(|| Arc::new(Footprints::new(problem, by_cost)));
            self.pages_made += 1;
            self.work += TESTS_TO_PAGE * by_cost.len() as u64;
            self.pages[feature].push(CandidatePage::new(
                problem,
                footprints,
                self.pages_made,
                &mut self.work,
            ));
        }
        let page = &mut self.pages[feature][number];
        self.work += 1;
        if page.seen_at == self.tick {
            return page;
        }
        page.blockades.retain(|blockade| self.chosen[blockade.feature as usize] == blockade.candidate);
        let kept = page.blockades.len();
        let first_new = self.standing.partition_point(|label| label.since <= page.seen_at);
        self.work += (1 + (kept + self.standing.len() - first_new) / LABELS_A_TEST) as u64;
        if self.remembered.len() > MAX_REMEMBERED {
            self.remembered.clear();
        }
        for &Standing { feature: other, candidate, bounds, .. } in &self.standing[first_new..] {
            // A label that left and came back is still listed.
            if !bounds.overlaps(page.footprints.bounds)
                || other as usize == feature
                || page.blockades[..kept].iter().any(|blockade| blockade.candidate == candidate)
            {
                continue;
            }
            self.work += 1;
            let slots = *self.remembered.entry([page.serial, candidate]).or_insert_with(|| {
                page.footprints.conflicts(problem, &problem.candidate(candidate).footprint, &mut self.work)
            });
            if slots != Bits::default() {
                page.blockades.push(Blockade { feature: other, candidate, slots });
            }
        }
        page.seen_at = self.tick;
        page.recount();
        page
    }
}
