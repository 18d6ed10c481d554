//! The named points of a model, where its setup has put them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine3A, DVec3, Vec3};
use mixlabel_core::pool::in_pool;

use super::Setup;
use super::seats::{Depth, Seat};
use crate::scene::{Model, PartTable};

/// In radii of the model. No point is taken to lie farther out, so that distances stay finite.
const MAX_REACH: f64 = 1e6;

/// A point within this distance of a cut lies on it, and is kept.
const ON_CUT: f32 = 1e-4;

pub(crate) struct StagedPoint {
    pub id: u32,
    pub seat: Seat,
    /// False if the point is hidden or cut away, or lies on a hidden part.
    pub is_drawn: bool,
}

/// Seats on a model at rest, by the bits of their places. Finding one takes a pass over all triangles.
#[derive(Clone, Default)]
pub(crate) struct KnownSeats(HashMap<[u32; 3], Seat>);

#[derive(Default)]
pub(crate) struct StagedPoints {
    /// In the order of the part table.
    pub all: Vec<StagedPoint>,
    known: KnownSeats,
}

fn key(place: Vec3) -> [u32; 3] {
    place.to_array().map(f32::to_bits)
}

impl Model {
    /// A point of the file in the unit sphere.
    pub fn place_of(&self, position: DVec3) -> Vec3 {
        self.local(position).clamp(DVec3::splat(-MAX_REACH), DVec3::splat(MAX_REACH)).as_vec3()
    }
}

impl KnownSeats {
    pub fn add(&mut self, model: &Model, places: &[Vec3]) {
        let new: Vec<Vec3> =
            places.iter().copied().filter(|&place| !self.0.contains_key(&key(place))).collect();
        self.0.extend(in_pool(|| Seat::of_all(model, &new)).into_iter().map(|seat| (key(seat.at), seat)));
    }

    /// The place must have been added.
    pub fn get(&self, place: Vec3) -> &Seat {
        &self.0[&key(place)]
    }
}

/// An empty node of a file moves as the clip says, whatever part it lies near.
fn on_node(seat: &Seat, node: usize, at_rest: &Model, setup: &Setup) -> Seat {
    let nodes = &setup.model.nodes;
    let movement = nodes.movement_from(&at_rest.nodes, node).unwrap_or_default();
    let way = at_rest.place_of(nodes.world(Some(node)).translation) - seat.at;
    let movement =
        if movement.is_finite() { at_rest.in_sphere(movement) } else { Affine3A::from_translation(way) };
    seat.moved(Affine3A::from_translation(setup.explosion.offsets[seat.part]) * movement)
}

impl StagedPoints {
    /// `known` must be of the same model.
    pub fn new(model: &Model, setup: &Setup, part_table: &PartTable, known: &KnownSeats) -> Arc<Self> {
        let entries = part_table.points();
        let places: Vec<Vec3> =
            entries.iter().filter_map(|entry| Some(model.place_of(entry.position?))).collect();
        let mut known = known.clone();
        known.add(model, &places);
        let all = entries.iter().zip(places).enumerate().map(|(index, (entry, place))| {
            // The model's own points come first.
            let node = model.node_points.get(index).and_then(|point| point.node);
            let seat = match node {
                Some(node) if setup.is_animated() => on_node(known.get(place), node, model, setup),
                _ => known.get(place).posed(model, &setup.model),
            };
            let has_lost_ground = seat.depth == Depth::Shallow && part_table.entries[seat.part].hidden;
            let is_cut_away = setup.clip.dot(seat.at.extend(1.0)) > ON_CUT;
            let is_drawn = !(entry.hidden || entry.is_context || has_lost_ground || is_cut_away);
            StagedPoint { id: entry.id, seat, is_drawn }
        });
        Arc::new(Self { all: all.collect(), known })
    }

    pub fn known(&self) -> &KnownSeats {
        &self.known
    }

    pub fn get(&self, id: u32) -> Option<&StagedPoint> {
        self.all.get(id.checked_sub(self.all.first()?.id)? as usize)
    }
}
