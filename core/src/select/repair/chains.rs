//! Repair by ejection chains: a label takes a better place, and those in its way are placed again.

use glam::Vec2;

use super::{FeasibleState, Search};
use crate::geometry::{Footprint, Leader};
use crate::select::feasible::{Blockers, Opening, Walk};
use crate::stats::{below, ordered};

/// How widely a feature looks for a place.
#[derive(Clone, Copy)]
struct Reach {
    /// The ways of ejecting that it tries.
    breadth: usize,
    /// The pages of its candidates among which it looks for a free one.
    free_pages: usize,
}

/// At the head of a chain, and at each later link.
const HEAD: Reach = Reach { breadth: 8, free_pages: usize::MAX };
const LINK: Reach = Reach { breadth: 3, free_pages: 3 };
/// Dearer candidates than those on these pages have long leaders, which nearly always have many labels in their way.
const EJECTING_PAGES: usize = 2;
/// A second try, with steps to spare, looks through this many times the pages.
const WIDE_REACH: usize = 5;
/// One way of ejecting in this many is passed over, so that a later attempt tries another.
const SKIP_ONE_IN: u8 = 4;
/// The most labels that one shake clears.
const MAX_SHAKEN: usize = 6;
/// Shakes in a row, for each feature, that may fail before the search is taken to be done.
const PATIENCE: usize = 6;

/// How far a label or its leader is from a point.
fn distance(footprint: &Footprint, point: Vec2) -> f32 {
    let segments = footprint.leader.into_iter().flat_map(Leader::segments);
    segments.map(|segment| segment.distance(point)).fold(footprint.rect.distance(point), f32::min)
}

pub(super) struct Chains<'b, 'a> {
    state: &'b mut FeasibleState<'a>,
    /// Features already moved by the current chain, which must not be ejected again.
    locked: Vec<bool>,
    rng: &'b mut fastrand::Rng,
    stop: u64,
    least_gain: f32,
    /// A factor on the pages that are looked through.
    page_factor: usize,
}

impl<'b, 'a> Chains<'b, 'a> {
    /// A search that stops after `steps` steps.
    pub fn new(
        state: &'b mut FeasibleState<'a>,
        search: Search,
        steps: u64,
        rng: &'b mut fastrand::Rng,
    ) -> Self {
        Self {
            stop: state.steps() + steps,
            locked: vec![false; state.feature_count()],
            least_gain: search.least_gain,
            page_factor: 1,
            state,
            rng,
        }
    }

    /// Takes every gain that chains of up to `max_depth` can find, by the shortest first.
    pub fn descend(&mut self, max_depth: u32) {
        for depth in 0..=max_depth {
            // Long chains are costly, so only features without a label start them.
            while self.sweep(depth, depth > 1) {}
        }
    }

    /// Finds room for the features without a label: among likely places, and then among more.
    pub fn place_waiting(&mut self, depth: u32) {
        self.sweep(depth, true);
        self.page_factor = WIDE_REACH;
        self.sweep(depth, true);
    }

    /// Takes the gains that chains find, then those that shaking does.
    pub fn tidy(&mut self, depth: u32) {
        self.descend(depth);
        self.shake_up(depth);
    }

    /// Shakes until that has failed many times in a row.
    fn shake_up(&mut self, depth: u32) {
        let mut failures = 0;
        while self.has_steps() && failures < PATIENCE * self.locked.len() {
            failures = if self.shake(depth) { 0 } else { failures + 1 };
        }
    }

    fn has_steps(&self) -> bool {
        self.state.steps() < self.stop
    }

    /// How much a feature would gain if nothing stood in its way.
    fn regret(&self, feature: usize) -> f32 {
        self.state.cost(feature) - self.state.least_cost(feature)
    }

    /// Starts a chain at each feature, the worst off first. Says whether anything was gained.
    fn sweep(&mut self, depth: u32, unplaced_only: bool) -> bool {
        let mut order: Vec<usize> =
            (0..self.locked.len()).filter(|&feature| self.regret(feature) > self.least_gain).collect();
        if unplaced_only {
            order.retain(|&feature| !self.state.is_placed(feature));
        }
        order.sort_by_cached_key(|&feature| ordered(-self.regret(feature)));
        let mut gained = false;
        for feature in order {
            if !self.has_steps() {
                return false;
            }
            let limit = self.state.cost(feature) - self.least_gain;
            self.state.set(feature, None);
            if self.place(feature, depth, limit, HEAD).is_some() {
                gained = true;
            } else {
                self.state.undo_to(0);
            }
            self.state.commit();
        }
        gained
    }

    /// Settles an unplaced feature, perhaps by leaving it out, so that its own cost plus the rise
    /// in the cost of those that it ejects is under `limit`. Returns that sum; on failure the
    /// state is as it was.
    fn place(&mut self, feature: usize, depth: u32, limit: f32, reach: Reach) -> Option<f32> {
        let omit_cost = self.state.problem.features[feature].omit_cost;
        let mut best = limit.min(omit_cost);
        let mut free = None;
        loop {
            let walk = Walk::through(feature, reach.free_pages.saturating_mul(self.page_factor));
            if let Some(candidate) = self.state.first_free(walk, best) {
                best = self.state.problem.candidate(candidate).cost;
                free = Some(candidate);
            }
            if !(self.has_steps() && self.state.expand(feature, best)) {
                break;
            }
        }
        if depth > 0 {
            for ejection in self.ejections(feature, best - self.least_gain, reach.breadth) {
                if let Some(total) = self.eject(feature, ejection, depth, best - self.least_gain) {
                    return Some(total);
                }
            }
        }
        if free.is_some() {
            self.state.set(feature, free);
        }
        (free.is_some() || omit_cost < limit).then_some(best)
    }

    /// Up to `breadth` candidates under `limit`, those with a single blocker first.
    fn ejections(&mut self, feature: usize, limit: f32, breadth: usize) -> Vec<Opening> {
        let mut singles: Vec<Opening> = Vec::new();
        let mut pairs: Vec<Opening> = Vec::new();
        let mut walk = Walk::through(feature, EJECTING_PAGES * self.page_factor);
        while singles.len() < breadth
            && let Some(opening) =
                self.state.next_opening(&mut walk, if pairs.len() < breadth { 2 } else { 1 }, limit)
        {
            let found = match opening.blockers {
                Blockers::One(a) if !self.locked[a] => &mut singles,
                Blockers::Two(a, b) if !self.locked[a] && !self.locked[b] => &mut pairs,
                _ => continue,
            };
            let is_new = found.iter().all(|known| known.blockers != opening.blockers);
            if is_new && self.rng.u8(..SKIP_ONE_IN) > 0 && self.state.confirm(feature, opening.candidate) {
                found.push(opening);
            }
        }
        singles.into_iter().chain(pairs).take(breadth).collect()
    }

    /// Takes the candidate and places its blockers again. Returns as [`Chains::place`] does.
    fn eject(&mut self, feature: usize, ejection: Opening, depth: u32, limit: f32) -> Option<f32> {
        if !self.has_steps() {
            return None;
        }
        let mark = self.state.mark();
        let ejected = ejection.blockers.features();
        let old_costs: Vec<f32> = ejected.clone().map(|other| self.state.cost(other)).collect();
        for other in ejected.clone() {
            self.state.set(other, None);
        }
        self.state.set(feature, Some(ejection.candidate));
        self.locked[feature] = true;
        let total = ejected.zip(old_costs).try_fold(self.state.cost(feature), |total, (other, old_cost)| {
            let new_cost = self.place(other, depth - 1, limit - total + old_cost, LINK)?;
            Some(total - old_cost + new_cost)
        });
        self.locked[feature] = false;
        if total.is_none() {
            self.state.undo_to(mark);
        }
        total
    }

    /// A feature that is badly off, then a few labels around a place that it wants, in a random order.
    fn group_to_shake(&mut self) -> Option<Vec<usize>> {
        let count = self.locked.len();
        let a = below(count, self.rng);
        let b = below(count, self.rng);
        let focus = if self.regret(a) > self.regret(b) { a } else { b };
        let list = &self.state.problem.lists[focus];
        if list.is_empty() {
            return None;
        }
        // Cubing favours the cheap candidates at the head of the list.
        let rank = (self.rng.f32().powi(3) * list.len() as f32) as usize % list.len();
        let wanted = self.state.problem.candidate(list[rank]).footprint.bounds().centre();
        let mut group: Vec<usize> =
            (0..count).filter(|&other| other != focus && self.state.is_placed(other)).collect();
        group.sort_by_cached_key(|&other| {
            self.state.choice(other).map_or(i32::MIN, |choice| ordered(distance(&choice.footprint, wanted)))
        });
        group.truncate(2 + below(MAX_SHAKEN - 1, self.rng));
        for index in 1..group.len() {
            group.swap(index, below(index + 1, self.rng));
        }
        group.insert(0, focus);
        Some(group)
    }

    /// Clears the labels around a feature that is badly off and places them in a random order.
    /// This undoes tangles that no chain of single gains can.
    fn shake(&mut self, depth: u32) -> bool {
        let Some(group) = self.group_to_shake() else { return false };
        // What the group may cost in all, and the least that those still to be placed will need of it.
        let mut allowance = self.state.summed_cost(group.iter().copied()) - self.least_gain;
        let floors: Vec<f32> = group.iter().map(|&feature| self.floor(feature)).collect();
        let mut needed: f32 = floors.iter().sum();
        for &feature in &group {
            self.state.set(feature, None);
        }
        for (&feature, floor) in group.iter().zip(floors) {
            needed -= floor;
            let stuck =
                self.state.first_free(Walk::through(feature, LINK.free_pages), allowance - needed).is_none();
            let Some(cost) = self.place(feature, u32::from(stuck).min(depth), allowance - needed, LINK)
            else {
                self.state.undo_to(0);
                return false;
            };
            allowance -= cost;
        }
        self.state.commit();
        true
    }

    /// The least that a feature could cost, with or without a label.
    fn floor(&self, feature: usize) -> f32 {
        self.state.least_cost(feature).min(self.state.cost(feature))
    }
}
