//! How named points sit on a model: on which part, how far from its surface, and whether deep inside.
//!
//! Points are few and triangles many, so the tree is built over the points, and the triangles stream past it.

use std::collections::BTreeMap;

use glam::{Affine3A, Vec2, Vec3};
use rayon::prelude::*;

use super::Grip;
use crate::scene::{BoundingBox, BoxTree, Instance, Model};

/// About this many triangles give a first guess of each point's nearest surface.
const SAMPLE_SIZE: usize = 3000;
/// In radii of the model: a point is exactly seated within this distance of a surface.
const NEAR: f32 = 0.06;
/// A point is on a part's surface within this share of the model's radius, or of the part's diagonal if that is less.
const SHALLOW: f32 = 0.03;
/// In radii of the model. A point that is farther from it would shrink it to a speck, and is not framed.
const FRAMED_DISTANCE: f32 = 1.5;
/// Of the six rays from a point along the axes, this many must agree that it is inside. A scan has holes.
const INSIDE_VOTES: usize = 4;
/// Rays pass this far beside a point, to miss the edges of regular meshes.
const RAY_OFFSET: Vec2 = Vec2::new(1.3e-5, 2.9e-5);
/// Triangles in one parallel task.
const CHUNK: usize = 4096;

/// One instance of a model, which has the same place in every pose of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Carrier {
    batch: usize,
    instance: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Nearest {
    carrier: Carrier,
    at: Vec3,
    distance: f32,
}

/// Where a point lies, seen from the surface.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Depth {
    /// On it, or a little over or under it.
    Shallow,
    Outside,
    /// In these parts. With none, it is within a surface that several parts make together.
    Inside(Vec<usize>),
}

/// A point in the model's unit sphere, and how it sits there.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Seat {
    pub at: Vec3,
    /// The nearest point of a surface.
    pub foot: Vec3,
    pub depth: Depth,
    /// The part that it moves with.
    pub part: usize,
    carrier: Carrier,
    /// If its carrier can change its shape.
    grip: Option<Grip>,
}

impl Carrier {
    fn instance(self, model: &Model) -> &Instance {
        &model.batches[self.batch].instances[self.instance]
    }

    fn part(self, model: &Model) -> usize {
        model.batches[self.batch].part
    }
}

/// The point of a triangle that is nearest to `point`.
pub(super) fn nearest_on([a, b, c]: [Vec3; 3], point: Vec3) -> Vec3 {
    let edges = [[a, b], [b, c], [c, a]];
    if let Some(normal) = (b - a).cross(c - a).try_normalize()
        && edges.iter().all(|&[from, to]| (to - from).cross(point - from).dot(normal) >= 0.0)
    {
        return point - normal * normal.dot(point - a);
    }
    let on_edges = edges.map(|[from, to]| {
        let share = (point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
        from.lerp(to, share.clamp(0.0, 1.0))
    });
    on_edges
        .into_iter()
        .min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
        .unwrap_or(a)
}

/// Where the line through `point` along an axis meets a triangle: how far along, and to which side.
fn crossing(face: [Vec3; 3], point: Vec3, axis: usize) -> Option<f32> {
    let [a, b, c] = face.map(|corner| {
        let offset = corner - point;
        Vec2::new(offset[(axis + 1) % 3], offset[(axis + 2) % 3]) - RAY_OFFSET
    });
    let weights = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
    let is_within = weights.min_element() > 0.0 || weights.max_element() < 0.0;
    is_within
        .then(|| weights.dot(face.map(|corner| corner[axis]).into()) / weights.element_sum() - point[axis])
}

/// The triangles of the parts that the file shows, in pieces for parallel work.
fn pieces(model: &Model) -> Vec<(Carrier, &[[u32; 3]])> {
    let has_visible = model.parts.iter().any(|part| !part.is_invisible);
    let mut pieces = Vec::new();
    for (batch, own) in model.batches.iter().enumerate() {
        if has_visible && model.parts[own.part].is_invisible {
            continue;
        }
        for (instance, placed) in own.instances.iter().enumerate() {
            let chunks = model.mesh(placed).triangles.chunks(CHUNK);
            pieces.extend(chunks.map(|triangles| (Carrier { batch, instance }, triangles)));
        }
    }
    pieces
}

fn face(model: &Model, carrier: Carrier, triangle: [u32; 3]) -> [Vec3; 3] {
    model.face(carrier.instance(model), triangle)
}

/// Some of a model's triangles, which tell roughly how far a point is from it.
pub(crate) struct SurfaceSample(Vec<(Carrier, [Vec3; 3], BoundingBox)>);

impl SurfaceSample {
    pub fn of(model: &Model) -> Self {
        let pieces = pieces(model);
        let count: usize = pieces.iter().map(|(_, triangles)| triangles.len()).sum();
        let all = pieces
            .iter()
            .flat_map(|&(carrier, triangles)| triangles.iter().map(move |&triangle| (carrier, triangle)));
        // An odd stride is less likely to meet only a few columns of a regular mesh.
        let sample = all.step_by((count / SAMPLE_SIZE) | 1).map(|(carrier, triangle)| {
            let face = face(model, carrier, triangle);
            (carrier, face, BoundingBox::of(face))
        });
        Self(sample.collect())
    }

    fn nearest(&self, point: Vec3) -> Nearest {
        let mut best = Nearest { carrier: Carrier::default(), at: point, distance: f32::INFINITY };
        for &(carrier, face, bounds) in &self.0 {
            if bounds.distance(point) < best.distance {
                best.improve(carrier, face, point);
            }
        }
        best
    }

    /// An upper bound on the distance to the model, since the nearest triangle may not be in the sample.
    pub fn distance(&self, point: Vec3) -> f32 {
        self.nearest(point).distance
    }
}

impl Nearest {
    fn improve(&mut self, carrier: Carrier, face: [Vec3; 3], point: Vec3) {
        let at = nearest_on(face, point);
        if at.distance(point) < self.distance {
            *self = Self { carrier, at, distance: at.distance(point) };
        }
    }
}

fn nearest_surfaces(model: &Model, points: &[Vec3]) -> Vec<Nearest> {
    let sample = SurfaceSample::of(model);
    let mut nearest: Vec<Nearest> = points.par_iter().map(|&point| sample.nearest(point)).collect();
    let reaches = points
        .iter()
        .zip(&nearest)
        .map(|(&point, guess)| BoundingBox::of([point]).grown(guess.distance.min(NEAR)));
    let tree = BoxTree::new(reaches);
    let better = pieces(model).into_par_iter().map(|(carrier, triangles)| {
        let mut found: BTreeMap<usize, Nearest> = BTreeMap::new();
        for face in triangles.iter().map(|&triangle| face(model, carrier, triangle)) {
            let bounds = BoundingBox::of(face);
            for index in tree.find(|reach| reach.meets(bounds)) {
                found.entry(index).or_insert(nearest[index]).improve(carrier, face, points[index]);
            }
        }
        found
    });
    for (index, found) in better.collect::<Vec<_>>().into_iter().flatten() {
        if found.distance < nearest[index].distance {
            nearest[index] = found;
        }
    }
    nearest
}

/// How often each of a point's six rays meets a surface.
#[derive(Clone, Copy, Default)]
struct Crossings {
    counts: [u32; 6],
    /// One of the instances that they meet.
    carrier: Carrier,
}

impl Crossings {
    fn are_odd(self) -> bool {
        self.counts.iter().filter(|&count| count % 2 == 1).count() >= INSIDE_VOTES
    }

    /// A point in a closed cavity is not in the part's material, but can be seen from nowhere.
    fn enclose(self) -> bool {
        self.are_odd() || !self.counts.contains(&0)
    }
}

/// For each point, its crossings with each part.
fn crossings(model: &Model, points: &[Vec3]) -> Vec<BTreeMap<usize, Crossings>> {
    let mut all = vec![BTreeMap::<usize, Crossings>::new(); points.len()];
    if points.is_empty() {
        return all;
    }
    let tree =
        BoxTree::new(points.iter().map(|&point| BoundingBox::of([point]).grown(RAY_OFFSET.max_element())));
    let hits = pieces(model).into_par_iter().flat_map_iter(|(carrier, triangles)| {
        let mut hits = Vec::new();
        for face in triangles.iter().map(|&triangle| face(model, carrier, triangle)) {
            let bounds = BoundingBox::of(face);
            let is_in_line = |other: BoundingBox| {
                (other.low.cmple(bounds.high) & bounds.low.cmple(other.high)).bitmask().count_ones() >= 2
            };
            for index in tree.find(is_in_line) {
                let rays = (0..3).filter_map(|axis| {
                    Some(2 * axis + usize::from(crossing(face, points[index], axis)? > 0.0))
                });
                hits.extend(rays.map(|ray| (index, ray, carrier)));
            }
        }
        hits
    });
    for (index, ray, carrier) in hits.collect::<Vec<_>>() {
        all[index]
            .entry(carrier.part(model))
            .or_insert(Crossings { carrier, ..Crossings::default() })
            .counts[ray] += 1;
    }
    all
}

impl Seat {
    /// Finds out whether a point that is off the surface lies inside. It then moves with the smallest part around it.
    fn look_around(&mut self, model: &Model, by_part: &BTreeMap<usize, Crossings>) {
        let hosts: Vec<usize> =
            by_part.iter().filter(|(_, own)| own.enclose()).map(|(&part, _)| part).collect();
        let counts = std::array::from_fn(|ray| by_part.values().map(|own| own.counts[ray]).sum());
        let size = |part: usize| model.parts[part].bounds.diagonal();
        match hosts.iter().copied().min_by(|&a, &b| size(a).total_cmp(&size(b))) {
            Some(host) if host != self.part => {
                self.part = host;
                self.carrier = by_part[&host].carrier;
            }
            None if !(Crossings { counts, ..Crossings::default() }).are_odd() => return,
            _ => {}
        }
        self.depth = Depth::Inside(hosts);
    }

    /// The seats of points in the unit sphere of a model at rest.
    pub fn of_all(model: &Model, points: &[Vec3]) -> Vec<Self> {
        if points.is_empty() {
            return Vec::new();
        }
        let seats = points.iter().zip(nearest_surfaces(model, points)).map(|(&at, nearest)| {
            let part = nearest.carrier.part(model);
            let is_shallow = nearest.distance <= SHALLOW * model.parts[part].bounds.diagonal().min(1.0);
            let depth = if is_shallow { Depth::Shallow } else { Depth::Outside };
            Self { at, foot: nearest.at, depth, part, carrier: nearest.carrier, grip: None }
        });
        let mut seats: Vec<Self> = seats.collect();
        let doubtful: Vec<&mut Self> = seats.iter_mut().filter(|seat| seat.depth == Depth::Outside).collect();
        let places: Vec<Vec3> = doubtful.iter().map(|seat| seat.at).collect();
        for (seat, by_part) in doubtful.into_iter().zip(crossings(model, &places)) {
            seat.look_around(model, &by_part);
        }
        let on_pliables = seats.par_iter_mut().filter(|seat| seat.carrier.instance(model).pliable.is_some());
        on_pliables.for_each(|seat| seat.grip = model.grip(&model.parts[seat.part], seat.at));
        seats
    }

    /// Where it is in another pose of the model.
    pub fn posed(&self, at_rest: &Model, posed: &Model) -> Self {
        if !posed.differs_from(at_rest, self.part) {
            return self.clone();
        }
        let [from, to] = [at_rest, posed].map(|model| self.carrier.instance(model).matrix);
        let bending = self.grip.and_then(|grip| posed.movement_at(at_rest, self.part, grip));
        self.moved(bending.unwrap_or(to * from.inverse()))
    }

    pub(super) fn moved(&self, movement: Affine3A) -> Self {
        Self {
            at: movement.transform_point3(self.at),
            foot: movement.transform_point3(self.foot),
            ..self.clone()
        }
    }

    pub fn distance(&self) -> f32 {
        self.at.distance(self.foot)
    }

    pub fn is_stray(&self) -> bool {
        self.distance() > FRAMED_DISTANCE
    }

    pub fn is_inside(&self) -> bool {
        matches!(self.depth, Depth::Inside(_))
    }
}
