//! What is left of an assembly while it is taken apart, and the ways out of it.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::blocking::Blocking;
use super::form::Direction;
use super::units::{Choices, Unit};

/// Among a unit's directions or seats, those count that have at least this share of the largest bearing.
const NOTABLE_BEARING: f32 = 0.5;
/// One direction leads farther out than another if it gains this much, in radii of the model.
const NOTABLY_FARTHER: f32 = 1e-3;

pub(super) struct Member {
    pub unit: Unit,
    pub choices: Choices,
}

/// A member is known by its largest body.
pub(super) struct Remainder<'a> {
    pub blocking: &'a Blocking<'a>,
    pub members: BTreeMap<usize, Member>,
    /// For each body that is left, its member.
    owners: HashMap<usize, usize>,
    /// The member that stays.
    pub base: usize,
}

impl<'a> Remainder<'a> {
    /// The largest unit stays. There must be one.
    pub fn new(blocking: &'a Blocking<'a>, units: Vec<Unit>) -> Self {
        let mut remainder = Self { blocking, members: BTreeMap::new(), owners: HashMap::new(), base: 0 };
        remainder.base = remainder.add(units);
        remainder
    }

    /// Returns the largest of the new members.
    fn add(&mut self, units: Vec<Unit>) -> usize {
        let largest = units.iter().max_by(|a, b| a.area.total_cmp(&b.area)).map_or(0, |unit| unit.bodies[0]);
        for unit in units {
            let key = unit.bodies[0];
            self.owners.extend(unit.bodies.iter().map(|&body| (body, key)));
            self.members.insert(key, Member { choices: Choices::of(self.blocking, &unit), unit });
        }
        largest
    }

    /// Puts a sub-assembly's children in its place.
    pub fn open(&mut self, key: usize) {
        let Some(member) = self.members.remove(&key) else { return };
        let largest = self.add(member.unit.children);
        if key == self.base {
            self.base = largest;
        }
    }

    pub fn take(&mut self, keys: &[usize]) -> Vec<Unit> {
        let units: Vec<Unit> = keys.iter().filter_map(|key| Some(self.members.remove(key)?.unit)).collect();
        for body in units.iter().flat_map(|unit| &unit.bodies) {
            self.owners.remove(body);
        }
        units
    }

    pub fn unit(&self, key: usize) -> &Unit {
        &self.members[&key].unit
    }

    pub fn owner(&self, body: usize) -> Option<usize> {
        self.owners.get(&body).copied()
    }

    /// The members that may leave, the smallest first.
    pub fn loose(&self) -> Vec<usize> {
        let mut keys: Vec<usize> =
            self.members.keys().rev().copied().filter(|&key| key != self.base).collect();
        keys.sort_by(|&a, &b| self.unit(a).area.total_cmp(&self.unit(b).area));
        keys
    }

    pub fn are_copies(&self, first: usize, second: usize) -> bool {
        let bodies = &self.blocking.solids.bodies;
        bodies[first].kind == bodies[second].kind
            && self.unit(first).bodies.len() == self.unit(second).bodies.len()
    }

    /// Whether nothing that is left blocks a unit by more than `limit`.
    pub fn is_free(&self, unit: &Unit, direction: Direction, limit: f32) -> bool {
        let is_obstacle = |body: usize| self.owners.contains_key(&body) && !unit.holds(body);
        unit.bodies.iter().all(|&body| !self.blocking.is_blocked(body, direction, limit, is_obstacle))
    }

    /// The bodies that are left and touch a unit, each with the area over which the unit lifts off it.
    fn seats(&self, unit: &Unit, direction: Direction) -> impl Iterator<Item = (usize, f32)> {
        let joints = unit.joints(self.blocking).filter(|[_, other]| self.owners.contains_key(other));
        joints
            .map(move |[own, other]| (other, self.blocking.contact(own, other, direction.reversed()).bearing))
    }

    /// The best of some directions: off what the unit bears on, and else away from the base.
    pub fn best_direction(&self, unit: &Unit, directions: &[Direction]) -> Option<Direction> {
        let solids = self.blocking.solids;
        let bearing = |direction: Direction| self.seats(unit, direction).map(|(_, area)| area).sum::<f32>();
        let most = directions.iter().map(|&direction| bearing(direction)).fold(0.0, f32::max);
        let outwardness = |direction: Direction| {
            let [own, base] =
                [unit.bodies[0], self.base].map(|body| solids.outline(body, direction.axis).bounds);
            (own.centre().z - base.centre().z) * direction.sign() - base.size().z / 2.0
        };
        let lifting =
            directions.iter().copied().filter(|&direction| bearing(direction) >= NOTABLE_BEARING * most);
        lifting.reduce(
            |best, next| if outwardness(next) > outwardness(best) + NOTABLY_FARTHER { next } else { best },
        )
    }

    pub fn way_out(&self, unit: &Unit, axes: &[usize], limit: f32) -> Option<Direction> {
        let free: Vec<Direction> =
            Direction::along(axes).filter(|&direction| self.is_free(unit, direction, limit)).collect();
        self.best_direction(unit, &free)
    }

    /// The body on which a unit that has been taken rides. It is the largest of its main seats. A shaft, which has no
    /// seat, rides on what held it, be that through a bearing that has left.
    pub fn host(&self, unit: &Unit, direction: Direction) -> usize {
        let is_left = |body: &usize| self.owners.contains_key(body);
        let seats: Vec<(usize, f32)> = self.seats(unit, direction).filter(|&(_, area)| area > 0.0).collect();
        let most = seats.iter().map(|&(_, area)| area).fold(0.0, f32::max);
        let main_seat =
            seats.iter().filter(|&&(_, area)| area >= NOTABLE_BEARING * most).map(|&(body, _)| body).min();
        let holder = || {
            let touched = unit.joints(self.blocking).map(|[_, other]| other);
            let through = |body: usize| {
                if is_left(&body) { vec![body] } else { self.blocking.neighbours[body].clone() }
            };
            touched.flat_map(through).filter(is_left).min()
        };
        let smallest_around = || {
            let solids = self.blocking.solids;
            let own = solids.bodies[unit.bodies[0]].bounds;
            solids.tree.find(|bounds| bounds.encloses(own)).filter(is_left).max()
        };
        main_seat.or_else(holder).or_else(smallest_around).unwrap_or(self.base)
    }

    /// The shorter members that only this one holds.
    pub fn dependants(&self, key: usize) -> Vec<usize> {
        let touched =
            |from: usize| self.unit(from).joints(self.blocking).filter_map(|[_, other]| self.owner(other));
        let length = |key: usize| self.blocking.solids.bodies[key].bounds.diagonal();
        let is_support = |other: usize| other == self.base || length(other) >= length(key);
        let mut seen: HashSet<usize> = HashSet::from([key]);
        let mut dependants = Vec::new();
        for first in touched(key) {
            let mut cluster = Vec::new();
            let mut open = vec![first];
            let mut is_supported = false;
            while let Some(next) = open.pop() {
                if next != key && is_support(next) {
                    is_supported = true;
                } else if seen.insert(next) {
                    cluster.push(next);
                    open.extend(touched(next));
                }
            }
            if !is_supported {
                dependants.extend(cluster);
            }
        }
        dependants
    }

    /// One unit of some members, which are still in place.
    pub fn joined(&self, keys: &[usize]) -> Unit {
        Unit::of_children(keys.iter().map(|&key| self.unit(key).clone()).collect())
    }
}
