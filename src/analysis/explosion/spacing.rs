//! How far each part goes: until it is clear of the others, and on while that shows more of them than it costs in room.
//!
//! Parts get their places in the order of assembly. A sub-assembly is spread out first, and then placed as one.

use std::ops::Range;

use glam::{Affine3A, Vec3, Vec3Swizzles};
use hashbrown::HashMap;

use super::form::Direction;
use super::order::{Departure, Plan};
use super::sight::{Screen, Sight};
use super::solids::Solids;
use crate::scene::{BoundingBox, BoxTree};

/// At an explosion of 1: the least space before a part, in radii of the model, and what it gains with the part's size.
const GAP: f32 = 0.03;
const GAP_BY_SIZE: f32 = 0.3;
/// A part's size is the root of its area, up to this.
const MAX_SIZE: f32 = 0.6;
/// Boxes that overlap by less than this only touch.
const TOUCHING: f32 = 1e-4;
/// To be seen better, a part goes farther by up to this many steps of this length.
const SIGHT_STEPS: u8 = 30;
const SIGHT_STEP: f32 = 0.04;
/// What going farther by a radius costs, where hiding a whole part costs nearly 1.
const ROOM_COST: f32 = 0.6;
/// Each pass starts copies from the longest way that one of them took in the last. Only the first ones look at sight.
const PASSES: usize = 5;
const PASSES_WITH_SIGHT: usize = 2;

/// A body in the way of one that moves.
struct Obstacle {
    /// The distances at which the two overlap.
    distances: Range<f32>,
    /// Whether the moving one started beside or beyond it, and so must not end up behind it.
    must_be_passed: bool,
}

/// The least distance from `least` on that keeps `gap` from the obstacles. They are in order of their starts.
fn clear_distance(obstacles: &[Obstacle], least: f32, gap: f32) -> f32 {
    let passed = obstacles.iter().filter(|obstacle| obstacle.must_be_passed);
    let mut distance = passed.map(|obstacle| obstacle.distances.end + gap).fold(least, f32::max);
    for Obstacle { distances, .. } in obstacles {
        if distance + gap > distances.start {
            distance = distance.max(distances.end + gap);
        }
    }
    distance
}

/// The bodies that have their places, within one sub-assembly.
#[derive(Default)]
struct Placed {
    bodies: Vec<usize>,
    tree: BoxTree,
    screen: Screen,
}

/// Departures that move alike have the same kinds of body and of host.
type Likeness = [usize; 2];

struct Spacer<'a> {
    solids: &'a Solids,
    sight: Option<&'a Sight>,
    amount: f32,
    least_distances: &'a HashMap<Likeness, f32>,
    /// By body: how far it has come so far, and how far it goes from its host.
    offsets: Vec<Vec3>,
    distances: Vec<f32>,
}

fn likeness(solids: &Solids, departure: &Departure) -> Likeness {
    [departure.plan.base, departure.host].map(|body| solids.bodies[body].kind)
}

/// A box with no ends along z.
fn column(bounds: BoundingBox) -> BoundingBox {
    BoundingBox { low: bounds.low.with_z(f32::MIN), high: bounds.high.with_z(f32::MAX) }
}

impl Spacer<'_> {
    /// A body's box where it is now, with the axis as z.
    fn bounds(&self, body: usize, axis: usize) -> BoundingBox {
        self.solids.outline(body, axis).bounds.moved(self.solids.axes.rotation(axis) * self.offsets[body])
    }

    /// The same around only what lies near another box. A screw need not rise above the far end of a long arm.
    fn bounds_near(&self, body: usize, axis: usize, other: BoundingBox) -> BoundingBox {
        let whole = self.bounds(body, axis);
        let near = column(other.grown(other.size().xy().max_element()));
        if near.encloses(whole) {
            return whole;
        }
        let rotation = self.solids.axes.rotation(axis);
        let offset = rotation * self.offsets[body];
        let near = near.moved(-offset);
        let faces = self.solids.faces_where(body, rotation, |bounds| bounds.meets(near));
        BoundingBox::around(faces.map(BoundingBox::of).filter(|bounds| bounds.meets(near))).moved(offset)
    }

    fn obstacle(&self, body: usize, other: usize, direction: Direction) -> Option<Obstacle> {
        let axis = direction.axis;
        let [own, theirs] = [body, other].map(|body| self.bounds(body, axis));
        if own.overlap(theirs).size().xy().min_element() < TOUCHING {
            return None;
        }
        let [own, theirs] = [self.bounds_near(body, axis, theirs), self.bounds_near(other, axis, own)];
        if own.low.z > own.high.z || theirs.low.z > theirs.high.z {
            return None;
        }
        let [a, b] =
            [theirs.low.z - own.high.z, theirs.high.z - own.low.z].map(|shift| shift * direction.sign());
        let lead = (self.offsets[other] - self.offsets[body]).dot(self.solids.axes.vector(direction));
        Some(Obstacle { distances: a.min(b)..a.max(b), must_be_passed: a.min(b) - lead < -TOUCHING })
    }

    fn obstacles(&self, moving: &[usize], direction: Direction, placed: &Placed) -> Vec<Obstacle> {
        let rotation = Affine3A::from_mat3(self.solids.axes.rotation(direction.axis));
        let mut obstacles = Vec::new();
        for &body in moving {
            let way = column(self.bounds(body, direction.axis));
            let in_line = placed.tree.find(|bounds| bounds.transformed(rotation).meets(way));
            obstacles.extend(in_line.filter_map(|other| self.obstacle(body, other, direction)));
        }
        obstacles.sort_by(|a, b| a.distances.start.total_cmp(&b.distances.start));
        obstacles
    }

    /// How far some bodies go from their seat.
    fn distance(&self, departure: &Departure, moving: &[usize], placed: &Placed) -> f32 {
        let size = self.solids.bodies[departure.plan.base].area.sqrt().min(MAX_SIZE);
        let gap = self.amount * (GAP + GAP_BY_SIZE * size);
        let obstacles = self.obstacles(moving, departure.direction, placed);
        let least = self.least_distances.get(&likeness(self.solids, departure)).copied().unwrap_or(gap);
        let nearest = clear_distance(&obstacles, least, gap);
        let Some(sight) = self.sight else { return nearest };

        let along = self.solids.axes.vector(departure.direction);
        let mut best = nearest;
        let mut least_cost = f32::MAX;
        for step in 0..=SIGHT_STEPS {
            let distance = clear_distance(&obstacles, nearest + SIGHT_STEP * f32::from(step), gap);
            let room_cost = ROOM_COST * (distance - nearest);
            if room_cost >= least_cost {
                break;
            }
            let places = moving.iter().map(|&body| (body, self.offsets[body] + along * distance));
            let cost = room_cost + placed.screen.loss(sight, places);
            if cost < least_cost {
                best = distance;
                least_cost = cost;
            }
        }
        best
    }

    fn shift(&mut self, bodies: &[usize], by: Vec3) {
        bodies.iter().for_each(|&body| self.offsets[body] += by);
    }

    fn place(&self, body: usize, placed: &mut Placed) {
        placed.bodies.push(body);
        placed.tree.insert(body, self.solids.bodies[body].bounds.moved(self.offsets[body]));
        if let Some(sight) = self.sight {
            placed.screen.add(sight, body, self.offsets[body]);
        }
    }

    /// Spreads a plan's bodies out around its base, and returns them.
    fn spread(&mut self, plan: &Plan) -> Vec<usize> {
        if plan.departures.is_empty() {
            return vec![plan.base];
        }
        let mut placed = Placed::default();
        self.place(plan.base, &mut placed);
        for departure in plan.departures.iter().rev() {
            let moving = self.spread(&departure.plan);
            self.shift(&moving, self.offsets[departure.host]);
            let distance = self.distance(departure, &moving, &placed);
            self.distances[departure.plan.base] = distance;
            self.shift(&moving, self.solids.axes.vector(departure.direction) * distance);
            moving.into_iter().for_each(|body| self.place(body, &mut placed));
        }
        placed.bodies
    }
}

/// For each body, how far it goes from its host.
pub(super) fn distances(solids: &Solids, plan: &Plan, amount: f32, towards_eye: Vec3) -> Vec<f32> {
    let sight = Sight::new(solids, towards_eye);
    let departures = plan.assembly_order();
    let count = solids.bodies.len();
    let mut least_distances = HashMap::new();
    let mut distances = Vec::new();
    for pass in 0..PASSES {
        let mut spacer = Spacer {
            solids,
            sight: (pass < PASSES_WITH_SIGHT).then_some(&sight),
            amount,
            least_distances: &least_distances,
            offsets: vec![Vec3::ZERO; count],
            distances: vec![0.0; count],
        };
        spacer.spread(plan);
        distances = spacer.distances;
        for departure in &departures {
            let longest = least_distances.entry(likeness(solids, departure)).or_insert(0.0_f32);
            *longest = longest.max(distances[departure.plan.base]);
        }
        let is_like_its_copies = |departure: &&Departure| {
            least_distances[&likeness(solids, departure)] - distances[departure.plan.base] < TOUCHING
        };
        if departures.iter().all(is_like_its_copies) {
            break;
        }
    }
    distances
}
