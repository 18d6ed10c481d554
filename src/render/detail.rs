//! Chooses the level of detail of each instance, for one picture.

use rayon::prelude::*;

use super::culling::Frustum;
use super::pose::{Draw, Pose};
use crate::analysis::simplify;
use crate::scene::{Clusters, Model, SHARE_OF_CLEARANCE, StoredMesh};

/// A model of fewer placed triangles is always drawn whole.
const MIN_MODEL_TRIANGLES: usize = 1_000_000;
/// A mesh is worth simplifying if its triangles have fewer pixels than this on average.
const MAX_PIXELS_A_TRIANGLE: f32 = 4.0;
/// A mesh that is placed this often is worth simplifying even for a still.
const MIN_REPEATS: usize = 12;
/// In pixels: how far a level may stray from its mesh.
const MAX_ERROR: f32 = 0.45;
/// Each outline that moves changes some ids, so among many parts the error is less, down to `MIN_ERROR`. The error
/// times the sum of the parts' diagonals may be this share of the picture. About a tenth as many ids then change.
const ERROR_BUDGET: f32 = 0.03;
const MIN_ERROR: f32 = 0.2;

/// Which meshes get levels of detail. Making them takes far longer than drawing a mesh once.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Simplifying {
    /// Those that are placed many times.
    #[default]
    Repeated,
    /// Those too, and any whose levels have been made in the background.
    #[cfg(feature = "viewer")]
    Ready,
    /// All that are finer than the picture.
    Dense,
}

/// A draw that reaches into the frame, with the triangles that stand for its mesh there.
#[derive(Clone, Copy)]
pub(super) struct LevelledDraw<'a> {
    pub draw: &'a Draw,
    pub frustum: Frustum,
    /// 0 for the mesh itself, and from 1 on for its simplified versions.
    pub level: usize,
    pub clusters: &'a Clusters,
    /// The greatest depth in its box.
    pub nearest: f32,
}

/// Whether a model has so many triangles that levels of detail can pay.
fn is_large(model: &Model) -> bool {
    model.triangle_count(model.batches.iter().flat_map(|batch| &batch.instances)) >= MIN_MODEL_TRIANGLES
}

/// Makes the levels of a large model's meshes on threads of their own, and leaves half the cores to the window.
/// It stops once the model is closed.
#[cfg(feature = "viewer")]
pub(crate) fn simplify_behind(model: &Model) {
    let threads = rayon::current_num_threads().div_ceil(2);
    if is_large(model)
        && let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).build()
    {
        let mut meshes: Vec<_> = model.meshes.iter().collect();
        meshes.sort_by_key(|mesh| std::cmp::Reverse(mesh.triangles.len()));
        for mesh in meshes.into_iter().map(std::sync::Arc::downgrade) {
            pool.spawn_fifo(move || mesh.upgrade().into_iter().for_each(|mesh| simplify(&mesh)));
        }
    }
}

/// A draw, and how large it shows.
struct Seen<'a> {
    draw: &'a Draw,
    frustum: Frustum,
    mesh: &'a StoredMesh,
    nearest: f32,
    /// The most pixels of the layout that a length of 1 in the mesh can take.
    scale: f32,
}

impl Seen<'_> {
    fn is_dense(&self, magnification: f32) -> bool {
        let pixels = self.mesh.moments.area as f32 * (self.scale * magnification).powi(2);
        pixels < MAX_PIXELS_A_TRIANGLE * self.mesh.triangles.len() as f32
    }
}

impl Pose {
    /// The same with no levels of detail, if it may have any.
    pub fn in_full(&self) -> Option<Self> {
        self.tolerance.is_some().then(|| Self { tolerance: None, ..self.clone() })
    }

    fn seen<'a>(&'a self, draws: impl Iterator<Item = &'a Draw>) -> impl Iterator<Item = Seen<'a>> {
        let whole = Frustum::of_model(self);
        draws.filter_map(move |draw| {
            let mesh = self.mesh(draw);
            let frustum = whole.of_draw(draw);
            let nearest = frustum.cover(mesh.bounds)?.nearest;
            let to_distance = frustum.to_clip.row(3);
            let distance = to_distance.dot(mesh.bounds.centre().extend(1.0))
                - to_distance.truncate().abs().dot(mesh.bounds.size()) / 2.0;
            let in_view = self.view.transform_point3(draw.matrix().transform_point3(mesh.bounds.centre()));
            // Perspective stretches what lies off the line of sight.
            let stretch = if self.ortho { 1.0 } else { in_view.length() / in_view.z.abs() };
            let scale = draw.scale() * stretch * self.depth_scale.focal_length / distance.max(0.0);
            Some(Seen { draw, frustum, mesh, nearest, scale })
        })
    }

    /// In pixels of the layout, how far a level may stray. `None` if the model needs no levels.
    pub(super) fn allowed_error(&self) -> Option<f32> {
        if !is_large(&self.model) {
            return None;
        }
        let size = self.size.as_vec2();
        let draws = self.seen(self.solid.iter().chain(&self.ghosts));
        let diagonals: f32 =
            draws.map(|seen| (seen.mesh.bounds.diagonal() * seen.scale).min(size.length())).sum();
        Some((ERROR_BUDGET * size.element_product() / diagonals).clamp(MIN_ERROR, MAX_ERROR))
    }

    /// For each mesh, whether this picture uses its levels. Those that are missing are made.
    fn prepare_levels(&self, draws: &[Seen]) -> Vec<bool> {
        let meshes = &self.model.meshes;
        let mut placements = vec![0; meshes.len()];
        for instance in self.model.batches.iter().flat_map(|batch| &batch.instances) {
            placements[instance.mesh] += 1;
        }
        let mut are_used = vec![false; meshes.len()];
        for seen in draws.iter().filter(|seen| seen.is_dense(self.magnification)) {
            let mesh = seen.draw.mesh as usize;
            are_used[mesh] = match self.simplifying {
                _ if placements[mesh] >= MIN_REPEATS => true,
                Simplifying::Repeated => false,
                #[cfg(feature = "viewer")]
                Simplifying::Ready => meshes[mesh].simplified.get().is_some(),
                Simplifying::Dense => true,
            };
        }
        meshes
            .par_iter()
            .zip(&are_used)
            .with_max_len(1)
            .filter(|(_, is_used)| **is_used)
            .for_each(|(mesh, _)| simplify(mesh));
        are_used
    }

    /// Those of `draws` that reach into the frame, each at the coarsest level that does not show.
    pub(super) fn levelled<'a>(&'a self, draws: &'a [Draw]) -> Vec<LevelledDraw<'a>> {
        let draws: Vec<Seen> = self.seen(draws.iter()).collect();
        let are_used = if self.tolerance.is_some() { self.prepare_levels(&draws) } else { Vec::new() };
        let tolerance = self.tolerance.unwrap_or(0.0).min(MAX_ERROR / self.magnification);

        let levelled = draws.into_iter().map(|seen| {
            let Seen { draw, frustum, mesh, nearest, scale } = seen;
            let is_used =
                are_used.get(draw.mesh as usize) == Some(&true) && seen.is_dense(self.magnification);
            let levels = match mesh.simplified.get() {
                Some(levels) if is_used => levels.as_slice(),
                _ => &[],
            };
            let clearance = self.model.parts[self.batch(draw).part].clearance / draw.scale();
            let allowed = (tolerance / scale).min(SHARE_OF_CLEARANCE * clearance);
            let level = levels.partition_point(|level| level.error <= allowed);
            let clusters = levels[..level].last().map_or(&mesh.clusters, |level| &level.clusters);
            LevelledDraw { draw, frustum, level, clusters, nearest }
        });
        levelled.collect()
    }
}
