//! A grid of parallel rays through a model, with every surface that each of them meets.

use std::ops::Range;

use glam::{Vec2, Vec3};
use rayon::prelude::*;

use crate::scene::{BoundingBox, Model};

/// The most rays along a side. There are fewer where this many tests of a ray and a triangle would not do.
const MAX_SIDE: f32 = 80.0;
const MAX_TESTS: f32 = 1.5e6;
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
    /// Of the triangle, by its winding.
    pub normal: Vec3,
}

pub(super) struct RayGrid {
    /// The rays run along this axis, through these bounds.
    pub axis: usize,
    pub bounds: BoundingBox,
    /// By ray, and then along it.
    pub hits: Vec<Hit>,
}

/// Some triangles of one part.
struct Piece {
    part: usize,
    triangles: Range<usize>,
}

/// From a point to its place among the rays, which lie at whole numbers.
#[derive(Clone, Copy)]
struct Lattice {
    axis: usize,
    bounds: BoundingBox,
    side: f32,
}

impl Lattice {
    fn place(self, point: Vec3) -> Vec2 {
        let share = (point - self.bounds.low) / self.bounds.size().max(Vec3::splat(MIN_SIZE));
        Vec2::new(share[(self.axis + 1) % 3], share[(self.axis + 2) % 3]) * self.side - RAY_IN_CELL
    }

    /// The share of all rays that pass through a triangle's box.
    fn coverage(self, face: [Vec3; 3]) -> f32 {
        let [a, b, c] = face.map(|corner| self.place(corner));
        ((a.max(b).max(c) - a.min(b).min(c)) / self.side).min(Vec2::ONE).element_product()
    }

    fn add_hits(self, part: usize, face: [Vec3; 3], hits: &mut Vec<Hit>) {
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
        for cell in crate::geometry::cells_between(first.as_ivec2(), last.as_ivec2()) {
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

fn pieces(model: &Model) -> Vec<Piece> {
    let mut pieces = Vec::new();
    for (index, part) in model.parts.iter().enumerate().filter(|(_, part)| !part.is_invisible) {
        let all = model.triangles_of(part);
        let starts = all.clone().step_by(CHUNK);
        pieces
            .extend(starts.map(|start| Piece { part: index, triangles: start..all.end.min(start + CHUNK) }));
    }
    pieces
}

impl RayGrid {
    pub fn cast(model: &Model, bounds: BoundingBox, axis: usize) -> Self {
        let pieces = pieces(model);
        let finest = Lattice { axis, bounds, side: MAX_SIDE };
        // Collected before they are summed, so that threads change nothing.
        let coverages: Vec<f32> = pieces
            .par_iter()
            .map(|piece| model.faces(piece.triangles.clone()).map(|face| finest.coverage(face)).sum())
            .collect();
        let side = (MAX_TESTS / coverages.iter().sum::<f32>()).sqrt().floor().clamp(1.0, MAX_SIDE);
        let lattice = Lattice { side, ..finest };
        let mut hits: Vec<Hit> = pieces
            .par_iter()
            .flat_map_iter(|piece| {
                let mut hits = Vec::new();
                for face in model.faces(piece.triangles.clone()) {
                    lattice.add_hits(piece.part, face, &mut hits);
                }
                hits
            })
            .collect();
        hits.par_sort_by(|a, b| a.ray.cmp(&b.ray).then(a.point[axis].total_cmp(&b.point[axis])));
        Self { axis, bounds, hits }
    }

    /// The hits of each ray that has any.
    pub fn rays(&self) -> impl Iterator<Item = &[Hit]> {
        self.hits.chunk_by(|a, b| a.ray == b.ray)
    }
}
