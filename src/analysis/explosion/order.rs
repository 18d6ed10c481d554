//! The order in which an assembly comes apart.
//!
//! In each round, all that is free along its natural axis leaves. When nothing is, these are tried in turn: the smallest
//! part that is free along any axis, opening a sub-assembly that is fastened to the rest, several parts that are free
//! only together, opening any sub-assembly, and at last force.

use rayon::prelude::*;

use super::blocking::Blocking;
use super::form::Direction;
use super::remainder::Remainder;
use super::units::{Choices, Unit};

/// The blockage that still counts as free: first only what rounding gives, then also the slivers between coarse facets.
const LIMITS: [f32; 2] = [0.005, SLIVERS];
const SLIVERS: f32 = 0.04;
/// The most members that leave together because they block each other.
const MAX_CONVOY: usize = 40;
/// Parts are carried along only this many times within each other.
const MAX_NESTING: usize = 48;
/// Force along an axis that is not natural costs this many times as much.
const UNNATURAL: f32 = 3.0;
/// In a crowd of locked parts, such as organs, one in this many is forced out at once.
const FORCED_ONE_IN: usize = 24;

/// How something comes apart.
#[derive(Debug)]
pub(super) struct Plan {
    /// The body that stays.
    pub base: usize,
    /// In the order of leaving.
    pub departures: Vec<Departure>,
}

#[derive(Debug)]
pub(super) struct Departure {
    /// What leaves, and how it comes apart afterwards.
    pub plan: Plan,
    pub direction: Direction,
    /// The body that it sat on.
    pub host: usize,
    /// Those of one round are free to leave at the same time.
    pub round: usize,
    pub is_forced: bool,
}

/// Members that are to leave as one.
struct Leaving {
    keys: Vec<usize>,
    direction: Direction,
    is_forced: bool,
}

impl Leaving {
    fn alone(key: usize, direction: Direction) -> Self {
        Self { keys: vec![key], direction, is_forced: false }
    }
}

enum Step {
    Leave(Vec<Leaving>),
    Open(usize),
}

impl Remainder<'_> {
    fn natural_leavers(&self, loose: &[usize], limit: f32) -> Option<Step> {
        let leavers = loose.par_iter().filter_map(|&key| {
            let member = &self.members[&key];
            Some(Leaving::alone(key, self.way_out(&member.unit, &member.choices.natural, limit)?))
        });
        let mut leavers: Vec<Leaving> = leavers.collect();
        // What leaves first rides on what leaves later, as a pulley does on its shaft.
        let length = |leaving: &Leaving| {
            self.blocking.solids.outline(leaving.keys[0], leaving.direction.axis).bounds.size().max_element()
        };
        leavers.sort_by(|a, b| length(a).total_cmp(&length(b)));
        (!leavers.is_empty()).then_some(Step::Leave(leavers))
    }

    /// The smallest member that is free along any axis, with its copies. Larger ones may yet leave naturally.
    fn smallest_leavers(&self, loose: &[usize], limit: f32) -> Option<Step> {
        let leaver = |&key: &usize| {
            let member = &self.members[&key];
            Some(Leaving::alone(key, self.way_out(&member.unit, &member.choices.all, limit)?))
        };
        let smallest = loose.par_iter().find_map_first(leaver)?.keys[0];
        let copies = loose.iter().filter(|&&key| self.are_copies(key, smallest));
        Some(Step::Leave(copies.filter_map(leaver).collect()))
    }

    /// The smallest sub-assembly from which a body that passes `test` could leave.
    fn sub_assembly_to_open(&self, loose: &[usize], test: impl Fn(&Unit, usize) -> bool) -> Option<Step> {
        let could_leave = |body: usize| {
            let unit = Unit::of_body(self.blocking, body);
            let axes = Choices::of(self.blocking, &unit).natural;
            Direction::along(&axes).any(|direction| self.is_free(&unit, direction, SLIVERS))
        };
        let mut keys = loose.iter().copied().chain([self.base]);
        let found = keys.find(|&key| {
            let unit = self.unit(key);
            !unit.children.is_empty() && unit.bodies.iter().any(|&body| test(unit, body) && could_leave(body))
        });
        found.map(Step::Open)
    }

    /// A member and all that it would push along, unless that is too much.
    fn convoy(&self, key: usize, direction: Direction) -> Option<Leaving> {
        let mut keys = vec![key];
        let mut next = 0;
        while let Some(&pushing) = keys.get(next) {
            next += 1;
            for &body in &self.unit(pushing).bodies {
                let blockers = self.blocking.blockers(body, direction);
                let firm = blockers.iter().filter(|blocker| blocker.blockage > SLIVERS);
                for pushed in firm.filter_map(|blocker| self.owner(blocker.body)) {
                    if pushed == self.base || keys.len() > MAX_CONVOY {
                        return None;
                    }
                    if !keys.contains(&pushed) {
                        keys.push(pushed);
                    }
                }
            }
        }
        Some(Leaving { keys, direction, is_forced: false })
    }

    fn smallest_convoy(&self, loose: &[usize]) -> Option<Step> {
        let convoys = loose.par_iter().filter_map(|&key| {
            let directions = Direction::along(&self.members[&key].choices.all);
            directions
                .filter_map(|direction| self.convoy(key, direction))
                .min_by_key(|convoy| convoy.keys.len())
        });
        let convoys: Vec<Leaving> = convoys.collect();
        Some(Step::Leave(vec![convoys.into_iter().min_by_key(|convoy| convoy.keys.len())?]))
    }

    /// The least force that gets a member out. A small part, such as a circlip, is forced before a large one.
    fn least_force(&self, key: usize) -> Option<(f32, Leaving)> {
        let member = &self.members[&key];
        let forces = Direction::along(&member.choices.all).map(|direction| {
            let mut blockage = 0.0;
            for &body in &member.unit.bodies {
                for blocker in &*self.blocking.blockers(body, direction) {
                    if self.owner(blocker.body).is_some_and(|owner| owner != key) {
                        blockage += blocker.blockage;
                    }
                }
            }
            let factor = if member.choices.natural.contains(&direction.axis) { 1.0 } else { UNNATURAL };
            (
                blockage * factor * member.unit.area.sqrt(),
                Leaving { keys: vec![key], direction, is_forced: true },
            )
        });
        forces.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn forced_leavers(&self, loose: &[usize]) -> Step {
        let mut forces: Vec<(f32, Leaving)> =
            loose.par_iter().filter_map(|&key| self.least_force(key)).collect();
        forces.sort_by(|a, b| a.0.total_cmp(&b.0));
        let easiest = forces.first().map_or(self.base, |(_, leaving)| leaving.keys[0]);
        let ranked = forces.into_iter().map(|(_, leaving)| leaving).enumerate();
        let chosen = ranked.filter(|(rank, leaving)| {
            *rank <= loose.len() / FORCED_ONE_IN || self.are_copies(leaving.keys[0], easiest)
        });
        Step::Leave(chosen.map(|(_, leaving)| leaving).collect())
    }

    /// `None` when one body is left.
    fn next_step(&self, may_carry: bool) -> Option<Step> {
        let loose = &self.loose();
        if loose.is_empty() {
            return (!self.unit(self.base).children.is_empty()).then_some(Step::Open(self.base));
        }
        let is_fastened = |unit: &Unit, body: usize| {
            self.blocking.neighbours[body]
                .iter()
                .any(|&other| !unit.holds(other) && self.owner(other).is_some())
        };
        let step = (LIMITS.into_iter().find_map(|limit| self.natural_leavers(loose, limit)))
            .or_else(|| LIMITS.into_iter().find_map(|limit| self.smallest_leavers(loose, limit)))
            .or_else(|| self.sub_assembly_to_open(loose, is_fastened))
            .or_else(|| {
                if may_carry && !self.blocking.solids.is_organic { self.smallest_convoy(loose) } else { None }
            })
            .or_else(|| self.sub_assembly_to_open(loose, |_, _| true));
        Some(step.unwrap_or_else(|| self.forced_leavers(loose)))
    }

    /// Adds what is still attached to a member alone, if that can go the same way.
    fn add_dependants(&self, leaving: &mut Leaving) {
        let [key] = leaving.keys[..] else { return };
        let keys = [vec![key], self.dependants(key)].concat();
        if keys.len() > 1 && self.is_free(&self.joined(&keys), leaving.direction, SLIVERS) {
            leaving.keys = keys;
        }
    }
}

impl Plan {
    /// There must be a unit. `nesting` counts the plans that this one lies in.
    pub fn new(blocking: &Blocking, units: Vec<Unit>, nesting: usize) -> Self {
        let may_carry = nesting < MAX_NESTING;
        let mut remainder = Remainder::new(blocking, units);
        let mut departures = Vec::new();
        while let Some(step) = remainder.next_step(may_carry) {
            let round = departures.last().map_or(0, |last: &Departure| last.round + 1);
            let leavers = match step {
                Step::Open(key) => {
                    remainder.open(key);
                    continue;
                }
                Step::Leave(leavers) => leavers,
            };
            for mut leaving in leavers {
                // It may have been carried off by another of this round.
                if remainder.owner(leaving.keys[0]).is_none() {
                    continue;
                }
                if may_carry {
                    remainder.add_dependants(&mut leaving);
                }
                let Leaving { keys, direction, is_forced } = leaving;
                let unit = Unit::of_children(remainder.take(&keys));
                let host = remainder.host(&unit, direction);
                departures.push(Departure {
                    plan: Self::of_unit(blocking, unit, nesting + 1),
                    direction,
                    host,
                    round,
                    is_forced,
                });
            }
        }
        Self { base: remainder.base, departures }
    }

    fn of_unit(blocking: &Blocking, unit: Unit, nesting: usize) -> Self {
        if unit.children.is_empty() {
            return Self { base: unit.bodies[0], departures: Vec::new() };
        }
        Self::new(blocking, unit.children, nesting)
    }

    /// Every departure, also those within others. Each comes after that of its host.
    pub fn assembly_order(&self) -> Vec<&Departure> {
        let mut all = Vec::new();
        for departure in self.departures.iter().rev() {
            all.push(departure);
            all.extend(departure.plan.assembly_order());
        }
        all
    }
}
