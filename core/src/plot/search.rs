//! Finds room for the texts that have none yet.
//!
//! 1. Each takes the cheapest place that is free, even if it is far or on pale ink.
//! 2. Weighted eviction: a text takes the place of its neighbours, which then look for new ones. A text weighs more each
//!    time that it has to look, so the easy ones come to give way to the hard ones. Two searches run
//!    on any machine, so that results repeat, and the cheaper result is kept.
//! 3. A required text that still has no place takes the one that does the least harm.
//! 4. Each text that has moved looks for a cheaper place.

use std::cmp::Reverse;
use std::collections::VecDeque;

use fastrand::Rng;

use super::Spot;
use super::costs::{CROSSING_A_LEADER, LEADER_THROUGH_TEXT, OMISSION, OVERLAP};
use super::rays::{Price, Rays};
use super::state::State;
use crate::geometry::Rect;
use crate::pool::join;
use crate::settings::Effort;
use crate::stats::ordered;

/// The price of a conflict that is not allowed. It is finite, so that it can be added and taken away again.
const BARRED: f32 = 1000.0;
/// A free place that costs more than this is taken only if evicting finds none better.
const DEAR: f32 = 8.0;
/// A place that costs less than this lies right beside its point, or at home.
const GOOD_ENOUGH: f32 = 0.5;
/// The price of evicting a text at first, and what it gains each time that it looks for a place.
const FIRST_WEIGHT: f32 = 6.0;
const WEIGHT_GAIN: f32 = 1.0;
/// The lines that a text tries. More waiting texts than `FEW_WAITING` share the lines of so many.
const RAYS: usize = 64;
const FEWEST_RAYS: usize = 8;
const FEW_WAITING: usize = 300;
/// Of the waiting texts beyond this many, only the required ones are tried.
const MOST_WAITING: usize = 2000;

/// A text that this often finds no place, whatever it may evict, has no ground within reach.
const MOST_FAILURES: u32 = 3;
/// A page is full if so many texts find no free place, and such a share of all.
const FULL_PAGE_COUNT: usize = 25;
const FULL_PAGE_SHARE: f32 = 0.3;
const IMPROVING_ROUNDS: usize = 2;

/// Whether leaders may cross each other.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Crossings {
    Allowed,
    Barred,
}

/// The steps without a gain after which a search gives up. One without crossings seldom succeeds late.
fn patience(crossings: Crossings, effort: Effort) -> usize {
    match (effort, crossings) {
        (Effort::Fast, Crossings::Barred) => 50,
        (Effort::Fast, Crossings::Allowed) | (Effort::Normal, Crossings::Barred) => 250,
        (Effort::Normal, Crossings::Allowed) => 1_000,
        (Effort::Best, _) => 10_000,
    }
}

#[derive(Clone)]
pub(super) struct Search<'a> {
    state: State<'a>,
    /// The places that the texts had before.
    first_spots: Vec<Option<Spot>>,
    /// The texts that found no free place, the most important first.
    waiting: Vec<usize>,
    rng: Rng,
    ray_count: usize,
}

impl<'a> Search<'a> {
    /// Gives free places to the texts that have none, first to those in the densest crowds.
    pub fn start(state: State<'a>, tries_optional_texts: bool, seed: u64) -> Self {
        let texts = state.costs.texts;
        let first_spots = state.spots().to_vec();
        let mut waiting: Vec<usize> =
            (0..texts.len()).filter(|&index| first_spots[index].is_none()).collect();
        waiting.sort_by_cached_key(|&index| {
            Reverse((ordered(texts[index].priority), state.crowd_around(index)))
        });
        let rest = waiting.split_off(if tries_optional_texts { waiting.len().min(MOST_WAITING) } else { 0 });
        waiting.extend(rest.into_iter().filter(|&index| texts[index].is_required));

        let ray_count = (RAYS * FEW_WAITING / waiting.len().max(1)).clamp(FEWEST_RAYS, RAYS);
        let mut search =
            Self { state, first_spots, waiting: Vec::new(), rng: Rng::with_seed(seed), ray_count };
        waiting.retain(|&index| !search.take_free_place(index));
        Self { waiting, ..search }
    }

    /// The share of the texts that found no free place.
    pub fn waiting_share(&self) -> f32 {
        self.waiting.len() as f32 / self.first_spots.len() as f32
    }

    /// Whether so many texts lack room that leaders which cross would not name them all.
    pub fn is_page_full(&self) -> bool {
        self.waiting.len() > FULL_PAGE_COUNT && self.waiting_share() > FULL_PAGE_SHARE
    }

    /// Runs a search by each rule, and gives the better result.
    pub fn make_room(mut self, [first, second]: [Crossings; 2], effort: Effort) -> State<'a> {
        if self.waiting.is_empty() {
            return self.finish(Crossings::Barred);
        }
        let other = Self { rng: self.rng.fork(), ..self.clone() };
        let run = |mut search: Self, crossings: Crossings| {
            search.evict(crossings, patience(crossings, effort));
            search.finish(crossings)
        };
        let (ours, theirs) = join(|| run(self, first), || run(other, second));
        let rank = |state: &State| (state.is_tangled(), state.total_cost());
        if rank(&theirs) <= rank(&ours) { theirs } else { ours }
    }

    /// Shows the required texts that still have no place, and improves the places of those that have moved.
    pub fn finish(mut self, crossings: Crossings) -> State<'a> {
        self.force_in();
        let has_moved = |&index: &usize| self.state.spot(index) != self.first_spots[index];
        let moved: Vec<usize> = (0..self.first_spots.len()).filter(has_moved).collect();
        for _ in 0..IMPROVING_ROUNDS {
            for &index in &moved {
                self.improve(index, crossings);
            }
        }
        self.state
    }

    /// Tells whether it found one.
    fn take_free_place(&mut self, index: usize) -> bool {
        let rays = Rays::new(&self.state, index, DEAR, |_| Price {
            overlap: BARRED,
            piercing: BARRED,
            crossing: BARRED,
        });
        let found = rays.cheapest(self.ray_count, &mut self.rng);
        let free = found.filter(|&spot| !self.state.harm(index, spot).has_fault);
        self.state.set(index, free);
        free.is_some()
    }

    /// Ends when all have places, or after `patience` steps that have not placed more than ever before.
    fn evict(&mut self, crossings: Crossings, patience: usize) {
        let mut weights = vec![FIRST_WEIGHT; self.state.spots().len()];
        let mut fewest_waiting = self.waiting.len();
        let mut best = self.state.spots().to_vec();
        let mut waiting: VecDeque<usize> = self.waiting.drain(..).collect();
        let mut idle_steps = 0;
        let mut failures = vec![0; weights.len()];
        let mut hopeless_count = 0;
        while idle_steps < patience
            && let Some(index) = waiting.pop_front()
        {
            weights[index] += WEIGHT_GAIN;
            match self.push_in(index, &weights, crossings) {
                Some(evicted) => waiting.extend(evicted),
                None if failures[index] < MOST_FAILURES => {
                    failures[index] += 1;
                    waiting.push_back(index);
                }
                None => hopeless_count += 1,
            }
            idle_steps += 1;
            if waiting.len() + hopeless_count < fewest_waiting {
                fewest_waiting = waiting.len() + hopeless_count;
                best.copy_from_slice(self.state.spots());
                idle_steps = 0;
            }
        }
        for (index, spot) in best.into_iter().enumerate() {
            self.state.set(index, spot);
        }
    }

    /// Places a text where the texts in its way weigh least, and gives those. It never evicts a higher priority.
    fn push_in(&mut self, index: usize, weights: &[f32], crossings: Crossings) -> Option<Vec<usize>> {
        let state = &self.state;
        let texts = state.costs.texts;
        let must_stay = |other: usize| state.is_fixed(other) || texts[other].priority > texts[index].priority;
        let rays = Rays::new(state, index, BARRED, |other| {
            let conflict = if must_stay(other) { BARRED } else { weights[other] };
            Price {
                overlap: conflict,
                piercing: conflict,
                crossing: if crossings == Crossings::Barred { conflict } else { CROSSING_A_LEADER },
            }
        });
        let spot = rays.cheapest(self.ray_count, &mut self.rng)?;
        let evicted = state.in_the_way(index, spot, crossings == Crossings::Barred);
        if evicted.iter().copied().any(must_stay) {
            return None;
        }
        for &other in &evicted {
            self.state.set(other, None);
        }
        self.state.set(index, Some(spot));
        Some(evicted)
    }

    fn force_in(&mut self) {
        let costs = self.state.costs;
        for (index, text) in costs.texts.iter().enumerate() {
            if text.is_required && self.state.spot(index).is_none() {
                let start = text.home_box().unwrap_or(Rect::around(text.anchor, text.size));
                self.state.set(index, Some(costs.spot(index, text.allowed(start))));
            }
        }
    }

    /// A text without a fault never gets one.
    fn improve(&mut self, index: usize, crossings: Crossings) {
        let has_fault = self.state.has_fault(index);
        let cost_of = |spot: Spot| self.state.harm(index, spot).cost;
        let cost = self.state.spot(index).map_or(OMISSION, cost_of);
        if cost < GOOD_ENOUGH {
            return;
        }
        let crossing = if crossings == Crossings::Barred && !has_fault { BARRED } else { CROSSING_A_LEADER };
        let piercing = if has_fault { LEADER_THROUGH_TEXT } else { BARRED };
        let mut rays =
            Rays::new(&self.state, index, cost, |_| Price { overlap: OVERLAP, piercing, crossing });
        rays.takes_any_ground = self.state.costs.texts[index].is_required;
        if let Some(spot) = rays.cheapest(self.ray_count, &mut self.rng) {
            let harm = self.state.harm(index, spot);
            if harm.cost < cost && (has_fault || !harm.has_fault) {
                self.state.set(index, Some(spot));
            }
        }
    }
}
