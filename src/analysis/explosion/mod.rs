//! Exploded views as in a manual: the assembly comes apart in an order in which it could be put together.
//!
//! `form` finds each part's own axes, and `meeting` casts rays to see what is in its way. `order` takes the assembly
//! apart, after the explosion graphs of Li, Agrawala, Curless and Salesin. None of that depends on the camera or on the
//! amount. `spacing` then decides how far each part goes, and `guides` draws the lines back to its seat.

mod blocking;
mod form;
mod guides;
mod meeting;
mod order;
mod remainder;
mod sight;
mod solids;
mod spacing;

mod units;

use std::sync::Arc;

use glam::Vec3;
use mixlabel_core::grouping::grouped;

use self::blocking::Blocking;
pub(crate) use self::guides::Guide;
use self::order::{Departure, Plan};
use self::solids::Solids;
use crate::error::{Error, Result};
use crate::scene::{Model, PartTable};

/// Parts that lie in one line are each compared with every other.
const MAX_PARTS: usize = 5000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Explosion {
    /// By part.
    pub offsets: Vec<Vec3>,
    pub guides: Vec<Guide>,
}

/// The parts that never come apart: the bodies of one component, and the parts of one of the user's groups. A floor is
/// in none.
pub(super) fn rigid_sets(model: &Model, part_table: &PartTable, shown: Vec<usize>) -> Vec<Vec<usize>> {
    let keyed = model.without_backdrops(shown).into_iter().map(|part| {
        let group = part_table.entries[part].group.as_ref();
        (group.ok_or_else(|| model.groups.first_body(part)), part)
    });
    grouped(keyed).into_iter().map(|(_, parts)| parts).collect()
}

/// How a model comes apart.
#[derive(Debug)]
pub(super) struct Disassembly {
    solids: Solids,
    /// For each body, those that it touches.
    neighbours: Vec<Vec<usize>>,
    plan: Plan,
}

impl Disassembly {
    /// There must be a set.
    pub fn new(model: Arc<Model>, rigid_sets: Vec<Vec<usize>>) -> Result<Self> {
        if rigid_sets.len() > MAX_PARTS {
            return Err(Error::Invalid(format!(
                "{} parts are too many to explode along axes; the limit is {MAX_PARTS}. Try the setting `import.depth`",
                rigid_sets.len()
            )));
        }
        let solids = Solids::new(model, rigid_sets);
        let blocking = Blocking::new(&solids);
        let plan = Plan::new(&blocking, units::outermost(&blocking), 0);
        let neighbours = blocking.neighbours;
        Ok(Self { solids, neighbours, plan })
    }

    /// How far each body goes from its seat, so that all can be seen from one side.
    pub fn distances(&self, amount: f32, towards_eye: Vec3) -> Vec<f32> {
        spacing::distances(&self.solids, &self.plan, amount, towards_eye)
    }

    /// How far a body must go to be past all that it touches and that `stays` longer than it does.
    fn distance_to_come_off(&self, departure: &Departure, stays: &[bool]) -> f32 {
        let body = departure.plan.base;
        let bounds = |body: usize| self.solids.outline(body, departure.direction.axis).bounds;
        let own = bounds(body);
        let touched = self.neighbours[body].iter().filter(|&&other| stays[other]).map(|&other| bounds(other));
        let shifts = touched.flat_map(|theirs| [theirs.low.z - own.high.z, theirs.high.z - own.low.z]);
        shifts.map(|shift| shift * departure.direction.sign()).fold(0.0, f32::max)
    }

    /// `moves` has the offsets that the user has given, by part. What sits on such a part goes with it. `progress` has
    /// the share of its way that each part has come.
    pub fn explode(&self, distances: &[f32], moves: &[Option<Vec3>], progress: &[f32]) -> Explosion {
        let bodies = &self.solids.bodies;
        let given = |body: usize| bodies[body].parts.iter().find_map(|&part| moves[part]);
        let progress_of = |body: usize| progress[bodies[body].parts[0]];
        let base = self.plan.base;
        let mut ends = vec![Vec3::ZERO; bodies.len()];
        let mut body_offsets = ends.clone();
        let mut stays = vec![false; bodies.len()];
        stays[base] = true;
        ends[base] = given(base).unwrap_or_default();
        body_offsets[base] = ends[base] * progress_of(base);
        for departure in self.plan.assembly_order() {
            let body = departure.plan.base;
            let along = self.solids.axes.vector(departure.direction);
            let seat = body_offsets[departure.host];
            let last_seat = ends[departure.host];
            let mut distance = distances[body];
            // A host that has yet to go the other way makes a part of the distance. If the body went that part too,
            // it would have to come back.
            let retreat = -last_seat.dot(along);
            let retreat_to_come = (seat - last_seat).dot(along).min(retreat);
            if retreat_to_come > 0.0 {
                let spare = (distance - self.distance_to_come_off(departure, &stays)).clamp(0.0, retreat);
                distance -= spare * retreat_to_come / retreat;
            }
            stays[body] = true;
            ends[body] = given(body).unwrap_or(last_seat + along * distances[body]);
            body_offsets[body] = seat.lerp(given(body).unwrap_or(seat + along * distance), progress_of(body));
        }
        let mut offsets = vec![Vec3::ZERO; moves.len()];
        for (body, &offset) in bodies.iter().zip(&body_offsets) {
            body.parts.iter().for_each(|&part| offsets[part] = offset);
        }
        for ((offset, given), &share) in offsets.iter_mut().zip(moves).zip(progress) {
            *offset = given.map_or(*offset, |given| offset.lerp(given, share));
        }
        Explosion { offsets, guides: self.guides(&body_offsets) }
    }

    /// The parts that leave in each step. Copies that are free at the same time leave together, and a sub-assembly
    /// comes apart once it is off.
    pub fn steps(&self) -> Vec<Vec<usize>> {
        let mut steps = Vec::new();
        let mut departures: Vec<&Departure> = self.plan.departures.iter().collect();
        while !departures.is_empty() {
            departures.sort_by_key(|departure| departure.round);
            let keyed = departures.iter().flat_map(|departure| {
                let body = &self.solids.bodies[departure.plan.base];
                body.parts.iter().map(|&part| ((departure.round, body.kind), part))
            });
            steps.extend(grouped(keyed).into_iter().map(|(_, parts)| parts));
            departures = departures.iter().flat_map(|departure| &departure.plan.departures).collect();
        }
        steps
    }

    /// The parts that had to be moved through others, rising.
    pub fn locked_parts(&self) -> Vec<usize> {
        let forced = self.plan.assembly_order().into_iter().filter(|departure| departure.is_forced);
        let mut parts: Vec<usize> =
            forced.map(|departure| self.solids.bodies[departure.plan.base].parts[0]).collect();
        parts.sort_unstable();
        parts
    }

    /// The direction in which a part leaves its seat. The base has none.
    #[cfg(feature = "viewer")]
    pub fn direction(&self, part: usize) -> Option<Vec3> {
        let mut departures = self.plan.assembly_order().into_iter();
        let own =
            departures.find(|departure| self.solids.bodies[departure.plan.base].parts.contains(&part))?;
        Some(self.solids.axes.vector(own.direction))
    }
}
