//! Repair by ejection chains: a label takes a better place, and those in its way are placed again.

use glam::Vec2;

use super::FeasibleState;
use super::eviction::weighted_eviction;
use super::feasible::Blockers;
use super::problem::ordered;
use crate::geometry::{Footprint, Leader};

/// How far the repair goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Search {
    /// It stops when it has spent this many of the state's steps.
    pub steps: u64,
    /// Further steps, spent only while some feature has no label.
    pub crowded_steps: u64,
    /// The longest chain of ejections.
    pub depth: u32,
    /// A change must lower the total cost by this much.
    pub least_gain: f32,
    /// In a first frame, short chains go first and leftover steps go to shaking.
    /// In a later one, long chains go first, since many small moves are better than one large one.
    pub is_first_frame: bool,
    pub seed: u64,
}

/// Ways of ejecting that are tried at the head of a chain, and at each later link.
const HEAD_BREADTH: usize = 8;
const LINK_BREADTH: usize = 3;
/// One way of ejecting in this many is passed over, so that a later attempt tries another.
const SKIP_ONE_IN: u8 = 4;
/// The most labels that one shake clears.
const MAX_SHAKEN: usize = 6;
/// Shakes in a row, for each feature, that may fail before the search is taken to be done.
const PATIENCE: usize = 6;

/// First finds room for features without a label, then lowers the cost of those with one.
pub(crate) fn repair(state: &mut FeasibleState, search: Search) {
    let before = state.steps();
    let mut chains = Chains {
        stop: before + search.crowded_steps,
        locked: vec![false; state.problem.features.len()],
        rng: fastrand::Rng::with_seed(search.seed),
        least_gain: search.least_gain,
        state,
    };
    let mut steps = search.steps;
    if search.is_first_frame {
        weighted_eviction(chains.state, search.crowded_steps, &mut chains.rng);
        // Evictions leave long leaders behind, so the chains get steps in proportion to theirs.
        steps += (chains.state.steps() - before) * 3 / 2;
    } else {
        chains.sweep(search.depth, true);
    }
    chains.stop = chains.state.steps() + steps;
    let max_depth = if search.is_first_frame { search.depth } else { 1 };
    for depth in 0..=max_depth {
        // Long chains are costly, so only features without a label start them.
        while chains.sweep(depth, depth > 1) {}
    }
    let mut failures = 0;
    while search.is_first_frame && chains.has_steps() && failures < PATIENCE * chains.locked.len() {
        failures = if chains.shake(search.depth) { 0 } else { failures + 1 };
    }
}

/// A candidate, and the one or two features in its way.
#[derive(Clone, Copy)]
struct Ejection {
    candidate: u32,
    blockers: Blockers,
}

/// How far a label or its leader is from a point.
fn distance(footprint: &Footprint, point: Vec2) -> f32 {
    let segments = footprint.leader.into_iter().flat_map(Leader::segments);
    segments.map(|segment| segment.distance(point)).fold(footprint.rect.distance(point), f32::min)
}

struct Chains<'b, 'a> {
    state: &'b mut FeasibleState<'a>,
    /// Features already moved by the current chain, which must not be ejected again.
    locked: Vec<bool>,
    rng: fastrand::Rng,
    stop: u64,
    least_gain: f32,
}

impl Chains<'_, '_> {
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
            if self.place(feature, depth, limit, HEAD_BREADTH).is_some() {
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
    fn place(&mut self, feature: usize, depth: u32, limit: f32, breadth: usize) -> Option<f32> {
        let omit_cost = self.state.problem.features[feature].omit_cost;
        let mut best = limit.min(omit_cost);
        let mut free = None;
        loop {
            if let Some(candidate) = self.state.cheapest_free(feature, best) {
                best = self.state.problem.candidate(candidate).cost;
                free = Some(candidate);
            }
            if !(self.has_steps() && self.state.expand(feature, best)) {
                break;
            }
        }
        if depth > 0 {
            for ejection in self.ejections(feature, best - self.least_gain, breadth) {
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
    fn ejections(&mut self, feature: usize, limit: f32, breadth: usize) -> Vec<Ejection> {
        let mut singles: Vec<Ejection> = Vec::new();
        let mut pairs: Vec<Ejection> = Vec::new();
        for rank in 0..self.state.problem.lists[feature].len() {
            let candidate = self.state.problem.lists[feature][rank];
            if self.state.problem.candidate(candidate).cost >= limit || singles.len() >= breadth {
                break;
            }
            let blockers = self.state.blockers(candidate, if pairs.len() < breadth { 2 } else { 1 });
            let found = match blockers {
                Blockers::One(a) if !self.locked[a] => &mut singles,
                Blockers::Two(a, b) if !self.locked[a] && !self.locked[b] => &mut pairs,
                _ => continue,
            };
            let is_new = found.iter().all(|known| known.blockers != blockers);
            if is_new && self.rng.u8(..SKIP_ONE_IN) > 0 && self.state.confirm(feature, candidate) {
                found.push(Ejection { candidate, blockers });
            }
        }
        singles.into_iter().chain(pairs).take(breadth).collect()
    }

    /// Takes the candidate and places its blockers again. Returns as [`Chains::place`] does.
    fn eject(&mut self, feature: usize, ejection: Ejection, depth: u32, limit: f32) -> Option<f32> {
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
            let new_cost = self.place(other, depth - 1, limit - total + old_cost, LINK_BREADTH)?;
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
        let a = self.rng.usize(..count);
        let b = self.rng.usize(..count);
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
            self.state.choice(other).map(|choice| ordered(distance(&choice.footprint, wanted)))
        });
        group.truncate(self.rng.usize(2..=MAX_SHAKEN));
        self.rng.shuffle(&mut group);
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
            let stuck = self.state.cheapest_free(feature, allowance - needed).is_none();
            let Some(cost) =
                self.place(feature, u32::from(stuck).min(depth), allowance - needed, LINK_BREADTH)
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
