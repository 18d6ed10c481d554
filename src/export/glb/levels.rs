//! Chooses how far each mesh is simplified for the web.

use rayon::prelude::*;

use crate::analysis::simplify;
use crate::scene::{Batch, Clusters, Model, SHARE_OF_CLEARANCE, StoredMesh};

/// The triangles that a file should store, and that a phone should have to draw.
const MAX_STORED: usize = 300_000;
const MAX_PLACED: usize = 1_000_000;
/// In radii of the model: how far a surface may stray in any file, and in one that is still past those numbers.
const LEAST_TOLERANCE: f32 = 2e-4;
const MOST_TOLERANCE: f32 = 4e-3;
const TOLERANCE_GROWTH: f32 = 1.2;

/// How one mesh is used.
#[derive(Clone, Copy)]
struct Usage {
    placements: usize,
    /// By how much it is enlarged at most.
    scale: f32,
    /// The error at which it would reach through a surface beside it.
    max_error: f32,
}

fn usages(model: &Model, batches: &[&Batch]) -> Vec<Usage> {
    let mut usages = vec![Usage { placements: 0, scale: 0.0, max_error: f32::INFINITY }; model.meshes.len()];
    for batch in batches {
        for instance in &batch.instances {
            let usage = &mut usages[instance.mesh];
            let scale = instance.matrix.x_axis.length();
            usage.placements += 1;
            usage.scale = usage.scale.max(scale);
            usage.max_error =
                usage.max_error.min(SHARE_OF_CLEARANCE * model.parts[batch.part].clearance / scale);
        }
    }
    usages
}

fn level_at(mesh: &StoredMesh, usage: Usage, tolerance: f32) -> &Clusters {
    let levels = mesh.simplified.get().map_or(&[][..], Vec::as_slice);
    let allowed = (tolerance / usage.scale).min(usage.max_error);
    levels.iter().rfind(|level| level.error <= allowed).map_or(&mesh.clusters, |level| &level.clusters)
}

/// For each of the model's meshes, the triangles that stand for it when these batches are written.
pub(super) fn web_levels<'a>(model: &'a Model, batches: &[&Batch]) -> Vec<&'a Clusters> {
    let usages = usages(model, batches);
    let used = model.meshes.par_iter().zip(&usages).with_max_len(1).filter(|(_, usage)| usage.placements > 0);
    used.for_each(|(mesh, _)| simplify(mesh));
    let mut tolerance = LEAST_TOLERANCE;
    loop {
        let levels: Vec<&Clusters> =
            model.meshes.iter().zip(&usages).map(|(mesh, &usage)| level_at(mesh, usage, tolerance)).collect();
        let counts = levels.iter().map(|level| level.triangle_count()).zip(&usages);
        let stored: usize = counts.clone().map(|(count, usage)| count * usage.placements.min(1)).sum();
        let placed: usize = counts.map(|(count, usage)| count * usage.placements).sum();
        tolerance *= TOLERANCE_GROWTH;
        if (stored <= MAX_STORED && placed <= MAX_PLACED) || tolerance > MOST_TOLERANCE {
            return levels;
        }
    }
}
