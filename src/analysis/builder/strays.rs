//! Parts that lie far from all the rest, and faces of no area. Either would shrink a model to a speck.

use glam::DVec3;
use mixlabel_core::stats::median;

use crate::scene::{Mesh, corners};

/// A stray part lies this many times as far from the middle as the rest reaches, and as its own size.
const DISTANCE: f64 = 5.0;
/// The rest has this many times as many parts as the strays; or as many, and this many times their area.
const MORE_PARTS: usize = 3;
const MORE_AREA: f64 = 8.0;
/// A face has no area if it is this thin for its length. Rounding in a file leaves as much of a straight line.
const THINNEST: f64 = 1e-7;

/// Where a part lies, in the file's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub low: DVec3,
    pub high: DVec3,
    pub area: f64,
}

impl Place {
    pub fn joined(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high), area: self.area + other.area }
    }

    pub fn centre(self) -> DVec3 {
        (self.low + self.high) / 2.0
    }

    pub fn diagonal(self) -> f64 {
        self.low.distance(self.high)
    }

    pub fn distance(self, point: DVec3) -> f64 {
        point.distance(point.clamp(self.low, self.high))
    }
}

/// 0 for a face that is a line or a point.
fn face_area(mesh: &Mesh, [a, b, c]: [u32; 3]) -> f64 {
    let [a, b, c] = [mesh.positions[a as usize], mesh.positions[b as usize], mesh.positions[c as usize]];
    let area = (b - a).cross(c - a).length() / 2.0;
    if area > THINNEST * (b - a).length_squared().max((c - a).length_squared()) { area } else { 0.0 }
}

pub(super) fn has_area(mesh: &Mesh) -> bool {
    mesh.triangles.iter().any(|&triangle| face_area(mesh, triangle) > 0.0)
}

pub(super) fn area(mesh: &Mesh) -> f64 {
    mesh.triangles.iter().map(|&triangle| face_area(mesh, triangle)).sum()
}

/// Removes the faces of no area that reach out of the box of all others, and gives the mesh's area.
pub(super) fn trim(mesh: &mut Mesh) -> f64 {
    let areas: Vec<f64> = mesh.triangles.iter().map(|&triangle| face_area(mesh, triangle)).collect();
    let Mesh { triangles, positions, .. } = mesh;
    let real =
        triangles.iter().zip(&areas).filter(|(_, area)| **area > 0.0).flat_map(|(triangle, _)| triangle);
    if areas.contains(&0.0)
        && let Some([low, high]) = corners(real.map(|&index| positions[index as usize]))
    {
        let is_inside = |point: DVec3| point.cmpge(low).all() && point.cmple(high).all();
        triangles.retain(|triangle| triangle.iter().all(|&index| is_inside(positions[index as usize])));
    }
    areas.iter().sum()
}

/// The box of the parts around `middle`, if a wide gap sets a few others apart from them.
fn bulk_around(middle: DVec3, mut places: Vec<Place>) -> Option<Place> {
    places.sort_by(|a, b| a.distance(middle).total_cmp(&b.distance(middle)));
    let whole_area: f64 = places.iter().map(|place| place.area).sum();
    let mut bulk = places[0];
    for (count, &next) in places.iter().enumerate().skip(1) {
        let rest = &places[count..];
        let reach = (bulk.high - middle).abs().max((bulk.low - middle).abs()).length();
        let outweighs = count >= MORE_PARTS * rest.len()
            || (count >= rest.len() && bulk.area >= MORE_AREA * (whole_area - bulk.area));
        let is_far = |place: &Place| place.distance(middle) > DISTANCE * reach.max(place.diagonal());
        if outweighs && rest.iter().all(is_far) {
            return Some(bulk);
        }
        bulk = bulk.joined(next);
    }
    None
}

/// The box around all parts that have an area, less the strays.
pub(super) fn bulk(mut places: Vec<Place>) -> Option<Place> {
    places.retain(|place| place.area > 0.0);
    let largest = places.iter().max_by(|a, b| a.area.total_cmp(&b.area))?.centre();
    let usual = DVec3::from([0, 1, 2].map(|axis| median(places.iter().map(|place| place.centre()[axis]))));
    let found = [usual, largest].into_iter().find_map(|middle| bulk_around(middle, places.clone()));
    found.or_else(|| places.into_iter().reduce(Place::joined))
}
