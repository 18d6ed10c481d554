//! Makes a mesh's levels of detail, with meshoptimizer's edge collapses.
//!
//! Each level is made from the one before, patch by patch, which stays in cache and uses all cores. Open borders are
//! kept, so patches and parts that meet there still do. The simplifier's own error is a mean, under which a spike could
//! vanish, so the distance of every vertex from the next level is measured too.

mod deviation;
mod patch;

use rayon::prelude::*;

use self::deviation::greatest_distance;
use self::patch::{Attributes, Patch};
use crate::scene::{Cluster, Clusters, Simplified, StoredMesh};

/// About 16,000 triangles.
const CLUSTERS_A_PATCH: usize = 320;
/// The first level aims at this error, as a share of the model's radius, but at no more than this share of the mesh's
/// diagonal. A finer one would serve only where most of the mesh is outside the frame.
const FIRST_ERROR: f32 = 1e-4;
const FIRST_SHARE_OF_SIZE: f32 = 1e-3;
/// Each level aims at this many times the last one's error, and is kept if it has under this share of its triangles.
const ERROR_GROWTH: f32 = 3.0;
const MAX_KEPT: f32 = 0.75;
/// A patch stays as it is if a vertex would stray this many times as far as was aimed at.
const MAX_OVERSHOOT: f32 = 4.0;
const MIN_TRIANGLES: usize = 24;
/// No level strays by more than this share of the mesh's diagonal, or of its thickness. A wire then stays a tube.
const SHARE_OF_SIZE: f32 = 0.05;
const SHARE_OF_THICKNESS: f32 = 0.5;
/// A surface is a sheet, which has no thickness, if its faces do not cancel out to this share of its area.
const SHEET: f64 = 0.1;

/// Twice its volume over its area: the radius of a wire, or the thickness of a plate.
fn thickness(mesh: &StoredMesh) -> Option<f32> {
    let centre = mesh.moments.centroid();
    let mut net_area = glam::DVec3::ZERO;
    let mut volume = 0.0;
    for [a, b, c] in mesh.clusters.list.iter().flat_map(|cluster| mesh.clusters.faces(cluster)) {
        let area = (b - a).cross(c - a) / 2.0;
        net_area += area.as_dvec3();
        volume += f64::from(area.dot(a - centre)) / 3.0;
    }
    let is_sheet = net_area.length() > SHEET * mesh.moments.area;
    (!is_sheet).then(|| (2.0 * volume.abs() / mesh.moments.area) as f32)
}

/// The making of one level.
struct Step<'a> {
    mesh: &'a StoredMesh,
    attributes: Attributes,
    finer: &'a Clusters,
    /// The error that is aimed at, and the most by which any vertex may stray.
    aim: f32,
    limit: f32,
}

impl Step<'_> {
    fn patch(&self, clusters: &[Cluster]) -> Simplified {
        let StoredMesh { vertices, bounds, .. } = self.mesh;
        let triangles: Vec<[u32; 3]> =
            clusters.iter().flat_map(|cluster| self.finer.triangles(cluster)).collect();
        let collapse = Patch::new(vertices, &triangles, self.attributes).collapsed(self.aim);
        let coarser = Clusters::new(vertices, &collapse.triangles, *bounds);
        let error = greatest_distance(&collapse.removed, &coarser, collapse.error, self.limit);
        if error < self.limit {
            return Simplified { clusters: coarser, error };
        }
        Simplified { clusters: Clusters::new(vertices, &triangles, *bounds), error: 0.0 }
    }

    /// Its error counts from the finer level.
    fn level(&self) -> Simplified {
        let patches = self.finer.list.par_chunks(CLUSTERS_A_PATCH).map(|clusters| self.patch(clusters));
        let (clusters, errors): (Vec<Clusters>, Vec<f32>) =
            patches.map(|patch| (patch.clusters, patch.error)).unzip();
        Simplified { clusters: Clusters::joined(&clusters), error: errors.into_iter().fold(0.0, f32::max) }
    }
}

fn levels(mesh: &StoredMesh) -> Vec<Simplified> {
    let by_thickness = thickness(mesh).map_or(f32::INFINITY, |thickness| SHARE_OF_THICKNESS * thickness);
    let max_error = by_thickness.min(SHARE_OF_SIZE * mesh.bounds.diagonal());
    let attributes = Attributes::of(&mesh.vertices);
    let mut levels: Vec<Simplified> = Vec::new();
    let mut aim = FIRST_ERROR.min(FIRST_SHARE_OF_SIZE * mesh.bounds.diagonal());
    loop {
        let (finer, error_so_far) =
            levels.last().map_or((&mesh.clusters, 0.0), |last| (&last.clusters, last.error));
        let allowed = max_error - error_so_far;
        if finer.triangle_count() < MIN_TRIANGLES || aim >= allowed || aim == 0.0 {
            return levels;
        }
        let level = Step { mesh, attributes, finer, aim, limit: allowed.min(MAX_OVERSHOOT * aim) }.level();
        if (level.clusters.triangle_count() as f32) < MAX_KEPT * finer.triangle_count() as f32 {
            levels.push(Simplified { error: error_so_far + level.error, ..level });
        }
        aim *= ERROR_GROWTH;
    }
}

/// Gives a mesh its levels of detail, unless it has them.
pub(crate) fn simplify(mesh: &StoredMesh) {
    // Waiting in `get_or_init` could deadlock a pool, since making the levels runs parallel loops.
    if mesh.simplified.get().is_none() {
        let _ = mesh.simplified.set(levels(mesh));
    }
}
