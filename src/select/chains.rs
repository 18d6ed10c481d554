//! Repair by ejection chains: a label takes a better place, and those in its way are placed again.

use super::Board;
use super::board::Blockers;
use super::problem::ordered;

/// How far the repair goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Search {
    /// It stops when it has spent this many of the board's steps.
    pub steps: u64,
    /// Further steps, spent only while some feature has no label.
    pub crowded_steps: u64,
    /// The longest chain of ejections.
    pub depth: u32,
    /// A change must lower the total cost by this much.
    pub least_gain: f32,
    /// Whether the layout is new. If so, short chains go first and leftover steps go to shaking.
    /// If not, long chains go first, since many small moves are better than one large one.
    pub afresh: bool,
    pub seed: u64,
}

/// Ways of ejecting that are tried at the head of a chain, and at each later link.
const BREADTH: [usize; 2] = [8, 3];
/// The most labels that one shake clears.
const SHAKEN: usize = 6;
/// Shakes in a row, for each feature, that may fail before the search is taken to be done.
const PATIENCE: usize = 6;

/// First finds room for features without a label, then lowers the cost of those with one.
pub(crate) fn repair(board: &mut Board, search: Search) {
    let before = board.steps();
    let mut chains = Chains {
        stop: before + search.crowded_steps,
        locked: vec![false; board.problem.features.len()],
        rng: fastrand::Rng::with_seed(search.seed),
        least_gain: search.least_gain,
        board,
    };
    let mut steps = search.steps;
    if search.afresh {
        super::walk::walk(chains.board, search.crowded_steps, &mut chains.rng);
        // The walk leaves long leaders behind, so the chains get steps in proportion to it.
        steps += (chains.board.steps() - before) * 3 / 2;
    } else {
        chains.sweep(search.depth, true);
    }
    chains.stop = chains.board.steps() + steps;
    for depth in 0..=if search.afresh { search.depth } else { 1 } {
        // Long chains are costly, so only features without a label start them.
        while chains.sweep(depth, depth > 1) {}
    }
    let mut failures = 0;
    while search.afresh && chains.has_steps() && failures < PATIENCE * chains.locked.len() {
        failures = if chains.shake(search.depth) { 0 } else { failures + 1 };
    }
}

struct Chains<'b, 'a> {
    board: &'b mut Board<'a>,
    /// Features already moved by the current chain, which must not be ejected again.
    locked: Vec<bool>,
    rng: fastrand::Rng,
    stop: u64,
    least_gain: f32,
}

impl Chains<'_, '_> {
    fn has_steps(&self) -> bool {
        self.board.steps() < self.stop
    }

    /// How much a feature would gain if nothing stood in its way.
    fn regret(&self, feature: usize) -> f32 {
        self.board.cost(feature) - self.board.least_cost(feature)
    }

    /// Starts a chain at each feature, the worst off first. Says whether anything was gained.
    fn sweep(&mut self, depth: u32, unplaced_only: bool) -> bool {
        let mut order: Vec<usize> = (0..self.locked.len())
            .filter(|&f| {
                self.regret(f) > self.least_gain && !(unplaced_only && self.board.choice(f).is_some())
            })
            .collect();
        order.sort_by_cached_key(|&feature| ordered(-self.regret(feature)));
        let mut gained = false;
        for feature in order {
            if !self.has_steps() {
                return false;
            }
            let limit = self.board.cost(feature) - self.least_gain;
            self.board.set(feature, None);
            if self.seat(feature, depth, limit, BREADTH[0]).is_some() {
                gained = true;
            } else {
                self.board.undo_to(0);
            }
            self.board.commit();
        }
        gained
    }

    /// Settles an unplaced feature, perhaps by leaving it out, so that its own cost plus the rise
    /// in the cost of those that it ejects is under `limit`. Returns that sum; on failure the
    /// board is as it was.
    fn seat(&mut self, feature: usize, depth: u32, limit: f32, breadth: usize) -> Option<f32> {
        let omit_cost = self.board.problem.features[feature].omit_cost;
        let mut best = limit.min(omit_cost);
        let mut free = None;
        loop {
            if let Some(candidate) = self.board.cheapest_free(feature, best) {
                best = self.board.problem.candidates[candidate as usize].cost;
                free = Some(candidate);
            }
            if !(self.has_steps() && self.board.expand(feature, best)) {
                break;
            }
        }
        if depth > 0 {
            for (candidate, ejected) in self.ejections(feature, best - self.least_gain, breadth) {
                if let Some(total) = self.eject(feature, candidate, &ejected, depth, best - self.least_gain) {
                    return Some(total);
                }
            }
        }
        if free.is_some() {
            self.board.set(feature, free);
        }
        (free.is_some() || omit_cost < limit).then_some(best)
    }

    /// Up to `breadth` candidates under `limit`, each with the one or two features in its way.
    fn ejections(&mut self, feature: usize, limit: f32, breadth: usize) -> Vec<(u32, Vec<usize>)> {
        let mut found: Vec<(u32, Blockers)> = Vec::new();
        let mut pairs = 0;
        for rank in 0..self.board.problem.lists[feature].len() {
            let candidate = self.board.problem.lists[feature][rank];
            if self.board.problem.candidates[candidate as usize].cost >= limit
                || found.len() - pairs >= breadth
            {
                break;
            }
            let blockers = self.board.blockers(candidate, if pairs < breadth { 2 } else { 1 });
            let movable = match blockers {
                Blockers::One(a) => !self.locked[a],
                Blockers::Two(a, b) => !self.locked[a] && !self.locked[b],
                Blockers::Free | Blockers::TooMany => false,
            };
            // Passing some over lets a later attempt try another way past the same blockers.
            let fresh = movable && found.iter().all(|(_, seen)| *seen != blockers) && self.rng.u8(..4) > 0;
            if fresh && self.board.confirm(feature, candidate) {
                pairs += usize::from(matches!(blockers, Blockers::Two(..)));
                found.push((candidate, blockers));
            }
        }
        let mut ways: Vec<_> = found
            .into_iter()
            .map(|(candidate, blockers)| (candidate, blockers.features().collect::<Vec<_>>()))
            .collect();
        ways.sort_by_key(|(_, ejected)| ejected.len());
        ways.truncate(breadth);
        ways
    }

    fn eject(
        &mut self,
        feature: usize,
        candidate: u32,
        ejected: &[usize],
        depth: u32,
        limit: f32,
    ) -> Option<f32> {
        if !self.has_steps() {
            return None;
        }
        let mark = self.board.mark();
        let before: Vec<f32> = ejected.iter().map(|&other| self.board.cost(other)).collect();
        for &other in ejected {
            self.board.set(other, None);
        }
        self.board.set(feature, Some(candidate));
        self.locked[feature] = true;
        let total = ejected.iter().zip(before).try_fold(self.board.cost(feature), |total, (&other, was)| {
            Some(total - was + self.seat(other, depth - 1, limit - total + was, BREADTH[1])?)
        });
        self.locked[feature] = false;
        if total.is_none() {
            self.board.undo_to(mark);
        }
        total
    }

    /// Clears the labels around a feature that is badly off and places them in a random order.
    /// This undoes tangles that no chain of single gains can.
    fn shake(&mut self, depth: u32) -> bool {
        let count = self.locked.len();
        let (a, b) = (self.rng.usize(..count), self.rng.usize(..count));
        let focus = if self.regret(a) > self.regret(b) { a } else { b };
        let list = &self.board.problem.lists[focus];
        if list.is_empty() {
            return false;
        }
        let wish = list[(self.rng.f32().powi(3) * list.len() as f32) as usize % list.len()];
        let around = self.board.problem.candidates[wish as usize].footprint.bounds().centre();
        let mut group: Vec<usize> =
            (0..count).filter(|&f| f != focus && self.board.choice(f).is_some()).collect();
        group.sort_by_cached_key(|&feature| {
            let distance = self.board.choice(feature).map(|choice| {
                let leader = choice.footprint.leader.into_iter().flat_map(crate::geometry::Leader::segments);
                let nearest =
                    leader.map(|s| s.nearest(around)).chain([choice.footprint.rect.nearest(around)]);
                nearest.map(|point| point.distance(around)).fold(f32::MAX, f32::min)
            });
            distance.map(ordered)
        });
        group.truncate(self.rng.usize(2..=SHAKEN));
        self.rng.shuffle(&mut group);
        group.insert(0, focus);

        let mut allowance =
            group.iter().map(|&feature| self.board.cost(feature)).sum::<f32>() - self.least_gain;
        let mut needed: f32 = group.iter().map(|&feature| self.floor(feature)).sum();
        let floors: Vec<f32> = group.iter().map(|&feature| self.floor(feature)).collect();
        for &feature in &group {
            self.board.set(feature, None);
        }
        for (&feature, floor) in group.iter().zip(floors) {
            needed -= floor;
            let stuck = self.board.cheapest_free(feature, allowance - needed).is_none();
            let Some(cost) = self.seat(feature, u32::from(stuck).min(depth), allowance - needed, BREADTH[1])
            else {
                self.board.undo_to(0);
                return false;
            };
            allowance -= cost;
        }
        self.board.commit();
        true
    }

    fn floor(&self, feature: usize) -> f32 {
        self.board.least_cost(feature).min(self.board.cost(feature))
    }
}
