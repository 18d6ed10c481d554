//! A grid of parallel rays through a model, with every surface that each of them meets.

use glam::{Affine3A, IVec2, Vec2, Vec3};
use mixlabel_core::geometry::{cells_between, floor};
use rayon::prelude::*;

use crate::scene::{BoundingBox, Instance, MAX_CLUSTER_VERTICES, Model};

/// The most rays along a side in a survey.
const SURVEY_SIDE: f32 = 80.0;
/// A grid has fewer rays where this many tests of a triangle, for each that was asked for, would not do.
const MAX_TESTS_A_RAY: f32 = 230.0;
/// Where in its cell a ray runs. Off the middle, it misses the edges of regular meshes.
const RAY_IN_CELL: Vec2 = Vec2::new(0.487, 0.521);
/// Clusters in one parallel task.
const CHUNK: usize = 256;
/// The tests that a large model needs are estimated from about this many of its triangles.
const SAMPLE_SIZE: usize = 100_000;
/// A flat model still gets a grid.
const MIN_SIZE: f32 = 1e-6;
/// A transformed box may miss its transformed corners by this much.
const ROUNDING: f32 = 1e-6;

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

/// One instance of a part, as the rays meet it.
struct Target {
    part: usize,
    instance: Instance,
}

/// From a point to its place among the rays, which lie at whole numbers.
#[derive(Clone, Copy)]
pub(super) struct Lattice {
    pub axis: usize,
    pub bounds: BoundingBox,
    pub side: f32,
}

impl Lattice {
    #[inline(always)]
    fn place(self, point: Vec3) -> Vec2 {
        let share = (point - self.bounds.low) / self.bounds.size().max(Vec3::splat(MIN_SIZE));
        Vec2::new(share[(self.axis + 1) % 3], share[(self.axis + 2) % 3]) * self.side - RAY_IN_CELL
    }

    /// The share of all rays that pass through a triangle's box.
    fn coverage(self, face: [Vec3; 3]) -> f32 {
        let [a, b, c] = [self.place(face[0]), self.place(face[1]), self.place(face[2])];
        let [low, high] = [a.min(b).min(c), a.max(b).max(c)]
            .map(|corner| (corner / self.side).max(Vec2::ZERO).min(Vec2::ONE));
        (high - low).element_product()
    }

    /// Whether a ray passes through a box.
    pub fn has_ray_in(self, bounds: BoundingBox) -> bool {
        self.rays_between(self.place(bounds.low), self.place(bounds.high)).is_some()
    }

    /// The first and the last ray within a box of places.
    #[inline(always)]
    fn rays_between(self, low: Vec2, high: Vec2) -> Option<[IVec2; 2]> {
        let first = -floor(-low.max(Vec2::ZERO));
        let last = floor(high.min(Vec2::splat(self.side - 1.0)));
        first.cmple(last).all().then_some([first, last])
    }

    pub fn add_hits(self, part: usize, face: [Vec3; 3], hits: &mut Vec<Hit>) {
        let [a, b, c] = [self.place(face[0]), self.place(face[1]), self.place(face[2])];
        let Some([first, last]) = self.rays_between(a.min(b).min(c), a.max(b).max(c)) else { return };
        let area = (b - a).perp_dot(c - a);
        if area == 0.0 {
            return;
        }
        let to_second = face[1] - face[0];
        let to_third = face[2] - face[0];
        let normal = to_second.as_dvec3().cross(to_third.as_dvec3()).normalize_or_zero().as_vec3();
        for cell in cells_between(first, last) {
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

impl Target {
    fn hits(&self, model: &Model, lattice: Lattice) -> impl ParallelIterator<Item = Hit> {
        let mesh = model.mesh(&self.instance);
        let is_met = move |bounds: BoundingBox| {
            lattice.has_ray_in(bounds.transformed(self.instance.matrix).grown(ROUNDING))
        };
        let clusters = if is_met(mesh.bounds) { &mesh.clusters.list[..] } else { &[] };
        clusters.par_chunks(CHUNK).flat_map_iter(move |clusters| {
            let mut hits = Vec::new();
            let mut points = [Vec3::ZERO; MAX_CLUSTER_VERTICES];
            let mut cells = [IVec2::ZERO; MAX_CLUSTER_VERTICES];
            for cluster in clusters.iter().filter(|cluster| is_met(cluster.bounds)) {
                for (index, stored) in mesh.clusters.positions(cluster).enumerate() {
                    points[index] = self.instance.matrix.transform_point3(stored);
                    cells[index] = floor(lattice.place(points[index]));
                }
                for &[a, b, c] in mesh.clusters.local_triangles(cluster) {
                    let [a, b, c] = [usize::from(a), usize::from(b), usize::from(c)];
                    // Most triangles lie between two rows of rays, or two columns.
                    if ((cells[a] ^ cells[b]) | (cells[a] ^ cells[c])).cmpne(IVec2::ZERO).all() {
                        lattice.add_hits(self.part, [points[a], points[b], points[c]], &mut hits);
                    }
                }
            }
            hits
        })
    }
}

/// Through how many triangles' boxes a ray passes on average.
fn tests_a_ray(model: &Model, targets: &[Target], lattice: Lattice) -> f32 {
    let instances = targets.iter().map(|target| &target.instance);
    // An odd stride is less likely to meet only a few columns of a regular mesh.
    let stride = (model.triangle_count(instances.clone()) / SAMPLE_SIZE) | 1;
    let coverage: f64 =
        model.some_faces(instances, stride).map(|face| f64::from(lattice.coverage(face))).sum();
    coverage as f32 * stride as f32
}

impl RayGrid {
    pub fn cast(model: &Model, bounds: BoundingBox, axis: usize) -> Self {
        let visible = (0..model.parts.len()).filter(|&part| !model.parts[part].is_invisible);
        Self::cast_moved(model, visible, Lattice { axis, bounds, side: SURVEY_SIDE }, |_| Affine3A::IDENTITY)
    }

    /// Casts rays through some parts and their caps, each after the transform that `moved` gives for it.
    pub fn cast_moved(
        model: &Model,
        parts: impl Iterator<Item = usize>,
        finest: Lattice,
        moved: impl Fn(usize) -> Affine3A,
    ) -> Self {
        let mut targets = Vec::new();
        for part in parts {
            for instance in
                model.parts[part].batches_with_cap().flat_map(|batch| &model.batches[batch].instances)
            {
                targets.push(Target {
                    part,
                    instance: Instance { matrix: moved(part) * instance.matrix, ..*instance },
                });
            }
        }
        let side = (finest.side * (MAX_TESTS_A_RAY / tests_a_ray(model, &targets, finest)).sqrt())
            .floor()
            .clamp(1.0, finest.side);
        let lattice = Lattice { side, ..finest };
        Self::of_hits(lattice, targets.par_iter().flat_map(|target| target.hits(model, lattice)).collect())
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
