//! A grid of parallel rays through a model, with every surface that each of them meets.

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use crate::scene::{BoundingBox, Instance, Model};

/// The most rays along a side in a survey.
const SURVEY_SIDE: f32 = 80.0;
/// A grid has fewer rays where this many tests of a triangle, for each that was asked for, would not do.
const MAX_TESTS_A_RAY: f32 = 230.0;
/// Where in its cell a ray runs. Off the middle, it misses the edges of regular meshes.
const RAY_IN_CELL: Vec2 = Vec2::new(0.487, 0.521);
/// Triangles in one parallel task.
const CHUNK: usize = 8192;
/// A flat model still gets a grid.
const MIN_SIZE: f32 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Hit {
    ray: u32,
    pub part: usize,
    pub point: Vec3,
    /// The triangle's normal, by its winding.
    pub normal: Vec3,
}

pub(super) struct RayGrid {
    /// The rays run along this axis, through these bounds.
    pub axis: usize,
    pub bounds: BoundingBox,
    /// Rays along a side.
    pub side: f32,
    /// By ray, and then along it.
    pub hits: Vec<Hit>,
}

/// Some triangles of one instance.
pub(super) struct Piece<'a> {
    part: usize,
    instance: &'a Instance,
    triangles: &'a [[u32; 3]],
}

/// From a point to its place among the rays, which lie at whole numbers.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    pub axis: usize,
    pub bounds: BoundingBox,
    pub side: f32,
}

impl Lattice {
    fn place(self, point: Vec3) -> Vec2 {
        let share = (point - self.bounds.low) / self.bounds.size().max(Vec3::splat(MIN_SIZE));
        Vec2::new(share[(self.axis + 1) % 3], share[(self.axis + 2) % 3]) * self.side - RAY_IN_CELL
    }

    /// The share of all rays that pass through a triangle's box.
    fn coverage(self, face: [Vec3; 3]) -> f32 {
        let [a, b, c] = face.map(|corner| self.place(corner));
        let [low, high] = [a.min(b).min(c), a.max(b).max(c)]
            .map(|corner| (corner / self.side).max(Vec2::ZERO).min(Vec2::ONE));
        (high - low).element_product()
    }

    /// Whether a ray passes through a box.
    pub fn has_ray_in(self, bounds: BoundingBox) -> bool {
        let first = self.place(bounds.low).ceil().max(Vec2::ZERO);
        first.cmple(self.place(bounds.high).min(Vec2::splat(self.side - 1.0))).all()
    }

    pub fn add_hits(self, part: usize, face: [Vec3; 3], hits: &mut Vec<Hit>) {
        let [a, b, c] = face.map(|corner| self.place(corner));
        let first = a.min(b).min(c).ceil().max(Vec2::ZERO);
        let last = a.max(b).max(c).floor().min(Vec2::splat(self.side - 1.0));
        let area = (b - a).perp_dot(c - a);
        if first.cmpgt(last).any() || area == 0.0 {
            return;
        }
        let to_second = face[1] - face[0];
        let to_third = face[2] - face[0];
        let normal = to_second.as_dvec3().cross(to_third.as_dvec3()).normalize_or_zero().as_vec3();
        for cell in mixlabel_core::geometry::cells_between(first.as_ivec2(), last.as_ivec2()) {
            let offset = cell.as_vec2() - a;
            let u = offset.perp_dot(c - a) / area;
            let v = (b - a).perp_dot(offset) / area;
            if u >= 0.0 && v >= 0.0 && u + v <= 1.0 {
                let ray = (cell.y * self.side as i32 + cell.x) as u32;
                hits.push(Hit { ray, part, point: face[0] + to_second * u + to_third * v, normal });
            }
        }
    }
}

/// The triangles of some parts and of their caps, in pieces for parallel work.
pub(super) fn pieces(model: &Model, parts: impl Iterator<Item = usize>) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    for part in parts {
        for instance in model.parts[part].batches_with_cap().flat_map(|batch| &model.batches[batch].instances)
        {
            let chunks = model.mesh(instance).triangles.chunks(CHUNK);
            pieces.extend(chunks.map(|triangles| Piece { part, instance, triangles }));
        }
    }
    pieces
}

impl Piece<'_> {
    fn faces(&self, model: &Model, moved: &impl Fn(usize, Vec3) -> Vec3) -> impl Iterator<Item = [Vec3; 3]> {
        let faces = self.triangles.iter().map(|&triangle| model.face(self.instance, triangle));
        faces.map(|face| face.map(|corner| moved(self.part, corner)))
    }
}

impl RayGrid {
    pub fn cast(model: &Model, bounds: BoundingBox, axis: usize) -> Self {
        let visible = (0..model.parts.len()).filter(|&part| !model.parts[part].is_invisible);
        Self::cast_moved(
            model,
            &pieces(model, visible),
            Lattice { axis, bounds, side: SURVEY_SIDE },
            |_, point| point,
        )
    }

    /// Casts rays through `pieces`, after `moved` has transformed each point of each part.
    pub fn cast_moved(
        model: &Model,
        pieces: &[Piece],
        finest: Lattice,
        moved: impl Fn(usize, Vec3) -> Vec3 + Sync,
    ) -> Self {
        // Collected before they are summed, so that threads change nothing.
        let coverages: Vec<f32> = pieces
            .par_iter()
            .map(|piece| piece.faces(model, &moved).map(|face| finest.coverage(face)).sum())
            .collect();
        let side = (finest.side * (MAX_TESTS_A_RAY / coverages.iter().sum::<f32>()).sqrt())
            .floor()
            .clamp(1.0, finest.side);
        let lattice = Lattice { side, ..finest };
        let hits = pieces
            .par_iter()
            .flat_map_iter(|piece| {
                let mut hits = Vec::new();
                for face in piece.faces(model, &moved) {
                    lattice.add_hits(piece.part, face, &mut hits);
                }
                hits
            })
            .collect();
        Self::of_hits(lattice, hits)
    }

    pub fn of_hits(Lattice { axis, bounds, side }: Lattice, mut hits: Vec<Hit>) -> Self {
        hits.par_sort_by(|a, b| a.ray.cmp(&b.ray).then(a.point[axis].total_cmp(&b.point[axis])));
        Self { axis, bounds, side, hits }
    }

    /// The hits of each ray that has any.
    pub fn rays(&self) -> impl Iterator<Item = &[Hit]> {
        self.hits.chunk_by(|a, b| a.ray == b.ray)
    }
}
