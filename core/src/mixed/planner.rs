//! Moves the labels of one frame to places that serve a whole movement, so that none has to move again.
//!
//! A label whose part moves has a leader at each look of the rehearsal. Two labels pay for the looks at which they
//! conflict, since one of them may then be missing. The search forces a troubled label to another place, puts those that
//! are in its way back where they fit best, and keeps the result if that costs less.
//! A label that is left out even so may then get a place at which it can be shown for a part of the time.

use std::cell::{Cell, OnceCell};

use super::context::MixedContext;
use super::proposer::Proposer;
use super::rehearsal::Rehearsal;
use crate::geometry::{Footprint, Leader, Rect};
use crate::method::EligiblePart;
use crate::select::{Candidate, Problem, Source};
use crate::stats::ordered;

/// What two labels pay for conflicting at all, and besides for doing so at every look.
const CONFLICT: f32 = 8.0;
const LASTING_CONFLICT: f32 = 20.0;
/// What they pay for conflicting in the pose that a movement ends in, which is looked at longest.
const FINAL_CONFLICT: f32 = 20.0;
/// What they pay for having less than the usual clearance at every look.
const CRAMPING: f32 = 3.0;
/// The share of the usual clearance without which they conflict.
const LEAST_CLEARANCE: f32 = 0.3;
/// What a label pays if something moves under all of its box, and at most.
const UNREST: f32 = 200.0;
const MAX_UNREST: f32 = 15.0;
/// What it pays for each label height of its leader's mean length. A long leader that swings sweeps over much.
const LENGTH: f32 = 0.12;
/// What a label must gain to leave the place that it was given with the others.
const LEAVING: f32 = 0.4;
/// What a label that is shown for a part of the time gains with each look, and how many such labels are tried.
const SPARE_LOOK: f32 = 0.5;
const MAX_PART_TIME: usize = 24;
/// Its place may cost at most this much more than its best one.
const MAX_PART_TIME_DETOUR: f32 = 7.5;
/// The most labels that one may push aside.
const MAX_DISPLACED: usize = 4;
/// The search ends after this many tries for each label, unless its budget has run out.
const TRIES_A_LABEL: usize = 80;

/// A candidate in the course of the movement.
struct Course {
    cost: f32,
    /// Its footprint at each look. One that never changes has only one.
    footprints: Vec<Footprint>,
    /// Around all those, and their clearance.
    bounds: Rect,
}

struct Choice {
    candidate: Candidate,
    /// Made when it is first needed. `None` if the candidate is not allowed.
    course: OnceCell<Option<Course>>,
}

pub(super) struct Planner<'a> {
    context: &'a MixedContext<'a>,
    parts: &'a [EligiblePart<'a>],
    rehearsal: &'a Rehearsal,
    problem: &'a Problem,
    /// By feature, the cheapest first.
    choices: Vec<Vec<Choice>>,
    /// By feature, the position of its choice.
    chosen: Vec<Option<usize>>,
    /// How many pairs of footprints have been compared.
    tests: Cell<u64>,
}

fn at_look(footprints: &[Footprint], look: usize) -> &Footprint {
    &footprints[look.min(footprints.len() - 1)]
}

/// All the candidates of a feature. `given` is the one that it has so far.
fn choices_of(
    feature: usize,
    given: Option<&Candidate>,
    problem: &Problem,
    proposer: &Proposer,
) -> Vec<Choice> {
    let mut candidates: Vec<Candidate> = problem.candidates_of(feature).cloned().collect();
    if problem.features[feature].bound.is_finite() {
        candidates.extend(proposer.more(feature, 0).candidates);
    }
    candidates.extend(given.map(|given| Candidate { cost: given.cost - LEAVING, ..given.clone() }));
    candidates.sort_by_cached_key(|candidate| ordered(candidate.cost));
    candidates.into_iter().map(|candidate| Choice { candidate, course: OnceCell::new() }).collect()
}

impl<'a> Planner<'a> {
    /// Starts from the labels that a first frame has been `given`.
    pub fn new(
        proposer: &'a Proposer<'a>,
        problem: &'a Problem,
        rehearsal: &'a Rehearsal,
        given: &[Option<Candidate>],
    ) -> Self {
        let choices: Vec<Vec<Choice>> = given
            .iter()
            .enumerate()
            .map(|(feature, own)| choices_of(feature, own.as_ref(), problem, proposer))
            .collect();
        let chosen = given.iter().zip(&choices).map(|(own, choices)| {
            choices.iter().position(|choice| {
                Some(&choice.candidate.footprint) == own.as_ref().map(|own| &own.footprint)
            })
        });
        let chosen = chosen.collect();
        Self {
            context: proposer.context,
            parts: proposer.parts,
            rehearsal,
            problem,
            choices,
            chosen,
            tests: Cell::new(0),
        }
    }

    fn new_course(&self, part: &EligiblePart, candidate: &Candidate) -> Course {
        let Footprint { rect, leader, .. } = candidate.footprint;
        let mut cost = candidate.cost;
        if !self.context.is_clear(rect, 0.0) {
            cost += (UNREST * self.rehearsal.unrest(rect)).min(MAX_UNREST);
        }
        let middle = self.context.extents.part(part.id()).centre();
        let mut footprints = vec![candidate.footprint.clone()];
        if let Some(leader) = leader
            && let Some(track) = self.rehearsal.track(part.spec, leader.anchor, middle)
        {
            let leaders = track.into_iter().map(|anchor| self.context.leader(anchor?, rect));
            footprints = leaders.map(|leader| Footprint { leader, ..candidate.footprint.clone() }).collect();
        }
        let lengths =
            footprints.iter().filter_map(|footprint| footprint.leader.or(leader)).map(Leader::length);
        cost += LENGTH * lengths.sum::<f32>() / footprints.len() as f32 / self.context.line_height;

        let bounds = footprints.iter().map(Footprint::bounds).fold(Rect::EMPTY, Rect::union);
        let mut course =
            Course { cost, footprints, bounds: bounds.grown(self.problem.clearance.widest() / 2.0) };
        for obstacle in &self.problem.obstacles {
            course.cost += self.clash(&course.footprints, std::slice::from_ref(obstacle));
        }
        course
    }

    fn course(&self, feature: usize, position: usize) -> Option<&Course> {
        let Choice { candidate, course } = &self.choices[feature][position];
        let part = &self.parts[feature];
        course
            .get_or_init(|| self.context.confirm(part, candidate).then(|| self.new_course(part, candidate)))
            .as_ref()
    }

    fn chosen_course(&self, feature: usize) -> Option<&Course> {
        self.course(feature, self.chosen[feature]?)
    }

    fn conflict_at(&self, look: usize, ours: &[Footprint], theirs: &[Footprint]) -> bool {
        at_look(ours, look).conflicts(at_look(theirs, look), self.problem.clearance.scaled(LEAST_CLEARANCE))
    }

    /// What two labels pay for each other.
    fn clash(&self, ours: &[Footprint], theirs: &[Footprint]) -> f32 {
        let roomy = self.problem.clearance;
        let looks = ours.len().max(theirs.len());
        self.tests.set(self.tests.get() + looks as u64);
        if looks == 1 {
            return if ours[0].conflicts(&theirs[0], roomy) { f32::INFINITY } else { 0.0 };
        }
        if Footprint::new(ours[0].rect, None).conflicts(&Footprint::new(theirs[0].rect, None), roomy) {
            return f32::INFINITY;
        }
        let mut cramped = 0.0;
        let mut conflicting = 0.0;
        for look in (0..looks).filter(|&look| at_look(ours, look).conflicts(at_look(theirs, look), roomy)) {
            cramped += 1.0;
            conflicting += f32::from(self.conflict_at(look, ours, theirs));
        }

        let mut cost = (CRAMPING * cramped + LASTING_CONFLICT * conflicting) / looks as f32;
        if conflicting > 0.0 {
            cost += CONFLICT;
            cost += if self.conflict_at(looks - 1, ours, theirs) && !self.rehearsal.is_loop {
                FINAL_CONFLICT
            } else {
                0.0
            };
        }
        cost
    }

    /// The other labels that come near a course, each with what the two pay.
    fn clashes(&self, feature: usize, course: &Course) -> impl Iterator<Item = (usize, f32)> {
        (0..self.chosen.len()).filter(move |&other| other != feature).filter_map(|other| {
            let theirs = self.chosen_course(other).filter(|theirs| theirs.bounds.overlaps(course.bounds))?;
            Some((other, self.clash(&course.footprints, &theirs.footprints)))
        })
    }

    /// What a choice costs among the other labels. The sum is given up once it has reached `limit`.
    fn cost(&self, feature: usize, position: Option<usize>, limit: f32) -> f32 {
        let Some(position) = position else { return self.problem.features[feature].omit_cost };
        let Some(course) = self.course(feature, position) else { return f32::INFINITY };
        let mut cost = course.cost;
        let mut clashes = self.clashes(feature, course);
        while cost < limit
            && let Some((_, clash)) = clashes.next()
        {
            cost += clash;
        }
        cost
    }

    /// Takes a label away, and tells what it has cost.
    fn remove(&mut self, feature: usize) -> f32 {
        let position = self.chosen[feature].take();
        self.cost(feature, position, f32::INFINITY)
    }

    /// Gives a feature its cheapest choice, which may be none, and tells what that costs.
    fn place_best(&mut self, feature: usize) -> f32 {
        let mut best = None;
        let mut least_cost = self.problem.features[feature].omit_cost;
        for (position, choice) in self.choices[feature].iter().enumerate() {
            if choice.candidate.cost >= least_cost {
                break;
            }
            let cost = self.cost(feature, Some(position), least_cost);
            if cost < least_cost {
                best = Some(position);
                least_cost = cost;
            }
        }
        self.chosen[feature] = best;
        least_cost
    }

    /// Forces a choice on a feature, and takes it back unless all that follows from it costs less.
    fn try_forcing(&mut self, feature: usize, position: usize, rng: &mut fastrand::Rng) {
        let Some(course) = self.course(feature, position).filter(|course| course.cost.is_finite()) else {
            return;
        };
        let in_the_way = self.clashes(feature, course).filter(|&(_, clash)| clash >= CONFLICT);
        let mut displaced: Vec<usize> = in_the_way.map(|(other, _)| other).take(MAX_DISPLACED + 1).collect();
        if displaced.len() > MAX_DISPLACED {
            return;
        }
        let before = self.chosen.clone();
        let mut gain: f32 = displaced.iter().chain([&feature]).map(|&other| self.remove(other)).sum();
        gain -= self.cost(feature, Some(position), f32::INFINITY);
        self.chosen[feature] = Some(position);
        rng.shuffle(&mut displaced);
        for other in displaced {
            if gain > 0.0 {
                gain -= self.place_best(other);
            }
        }
        if gain <= 0.0 {
            self.chosen = before;
        }
    }

    /// What a feature pays above its cheapest candidate.
    fn trouble(&self, feature: usize) -> f32 {
        let Some(cheapest) = self.choices[feature].first() else { return 0.0 };
        self.cost(feature, self.chosen[feature], f32::INFINITY) - cheapest.candidate.cost
    }

    /// At how many looks a label that is left out could be shown on a course, if that is enough to read it.
    fn spare_looks(&self, feature: usize, course: &Course) -> Option<usize> {
        let bare = [Footprint::new(course.footprints[0].rect, None)];
        let mut shown: Vec<bool> = self.rehearsal.looks_at(self.parts[feature].spec.id).collect();
        let must_end_shown = !self.rehearsal.is_loop && shown.last() == Some(&true);
        for theirs in (0..self.chosen.len()).filter_map(|other| self.chosen_course(other)) {
            if !theirs.bounds.overlaps(course.bounds) {
                continue;
            }
            // Its place is kept free all the time.
            if self.clash(&bare, &theirs.footprints) >= CONFLICT {
                return None;
            }
            for (look, is_shown) in shown.iter_mut().enumerate() {
                *is_shown = *is_shown && !self.conflict_at(look, &course.footprints, &theirs.footprints);
            }
        }
        let is_enough =
            self.rehearsal.is_readable(&shown) && (!must_end_shown || shown.last() == Some(&true));
        is_enough.then(|| shown.into_iter().filter(|&is_shown| is_shown).count())
    }

    /// Gives a label that is left out the place at which it can be shown for longest.
    fn place_for_a_while(&mut self, feature: usize) {
        let Some(cheapest) = self.choices[feature].first() else { return };
        let limit = cheapest.candidate.cost + MAX_PART_TIME_DETOUR;
        let rated = (0..self.choices[feature].len()).filter_map(|position| {
            let course = self.course(feature, position).filter(|course| course.cost < limit)?;
            Some((position, course.cost - SPARE_LOOK * self.spare_looks(feature, course)? as f32))
        });
        self.chosen[feature] = rated.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position);
    }

    /// The place of each label. `budget` is the number of pairs of footprints that may be compared in the search.
    pub fn plan(mut self, budget: u64, seed: u64) -> Vec<Option<Candidate>> {
        let count = self.chosen.len();
        let mut rng = fastrand::Rng::with_seed(seed);
        for feature in 0..count {
            self.place_best(feature);
        }
        self.tests.set(0);
        for _ in 0..TRIES_A_LABEL * count {
            if self.tests.get() > budget {
                break;
            }
            let [first, second] = [(); 2].map(|()| rng.usize(..count));
            let feature = if self.trouble(first) > self.trouble(second) { first } else { second };
            // Cheap choices are tried more often.
            let position = (rng.f32().powi(2) * self.choices[feature].len() as f32) as usize;
            if position < self.choices[feature].len() {
                self.try_forcing(feature, position, &mut rng);
            }
        }
        for feature in 0..count {
            self.place_best(feature);
        }
        let mut left_out: Vec<usize> = (0..count).filter(|&feature| self.chosen[feature].is_none()).collect();
        left_out.sort_by_cached_key(|&feature| ordered(-self.problem.features[feature].omit_cost));
        for feature in left_out.into_iter().take(MAX_PART_TIME) {
            self.place_for_a_while(feature);
        }
        let chosen = self.chosen.iter().zip(&self.choices);
        chosen.map(|(&position, choices)| Some(choices[position?].candidate.clone())).collect()
    }
}
