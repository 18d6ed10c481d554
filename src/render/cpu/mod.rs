//! The native renderer. The frame is cut into bands that fit in cache, and each is drawn on its
//! own from start to finish, so nothing depends on the number of threads.
//!
//! In each band, clusters of triangles are drawn from near to far, and a coarse depth map skips the clusters and the
//! triangles that are hidden. Small triangles are drawn eight samples at a time, with colours that are linear on the
//! screen. All see-through layers are filled in one pass.

mod binning;
mod filter;
mod hiding;
mod large;
mod layer;
mod near_plane;
mod projecting;
mod raster;
pub(super) mod regions;
mod resolve;
mod shading;
mod small;
mod triangle;

use std::sync::Mutex;

use fearless_simd::{Simd, dispatch};
use mixlabel_core::simd::level;
use rayon::prelude::*;

use self::binning::{BinnedCluster, Bins, Patch};
use self::hiding::{FarthestDepths, hides_narrow};
use self::layer::{BandArea, Layer, Stack, Target};
use self::raster::ClusterPainter;
use self::resolve::Band;
use super::pose::Pose;
use super::{BORDER_SAMPLES, MAX_GHOST_LAYERS, SAMPLES, SolidLayer, sample_size};

/// Rows of pixels in a band. With its border it has 40 rows of samples, which make eight rows of tiles.
const BAND: usize = 19;
/// How far the outlines and the filter carry a triangle's effect to its left and right, in samples.
const LEFT_REACH: usize = 4;
const RIGHT_REACH: usize = 6;

#[derive(Debug, Default)]
pub(crate) struct CpuRenderer {
    /// For each thread.
    layers: Vec<Layers>,
}

/// What one thread draws into.
#[derive(Debug, Default)]
struct Layers {
    solid: Layer,
    ghosts: [Layer; MAX_GHOST_LAYERS],
}

/// A pose with its clusters sorted into bands.
pub(super) struct Scene<'a> {
    pose: &'a Pose,
    solid: Bins<'a>,
    ghosts: Bins<'a>,
}

impl<'a> Scene<'a> {
    pub fn new(pose: &'a Pose) -> Self {
        Self { pose, solid: Bins::new(pose, &pose.solid), ghosts: Bins::new(pose, &pose.ghosts) }
    }

    /// The samples of a band that any of its clusters has an effect on, in whole pixels.
    fn touched_area(&self, clusters: [&[BinnedCluster]; 2], index: usize, band: &Band) -> Option<BandArea> {
        let all = clusters.into_iter().flatten().map(|cluster| cluster.patch).reduce(Patch::joined)?;
        let [first, end] = all.columns.map(usize::from);
        let left = first.saturating_sub(LEFT_REACH) / SAMPLES * SAMPLES;
        let right = (end + RIGHT_REACH).min(sample_size(self.pose.size).x as usize) / SAMPLES * SAMPLES;
        let top = index * BAND * SAMPLES;
        let rows = top..top + band.height() * SAMPLES + BORDER_SAMPLES;
        (right.saturating_sub(left) >= SAMPLES + BORDER_SAMPLES)
            .then_some(BandArea { columns: left..right, rows })
    }
}

/// Draws those of a band's clusters that are not hidden.
#[inline(always)]
fn draw_clusters<S: Simd, T: Target>(
    simd: S,
    target: &mut T,
    farthest: &mut FarthestDepths,
    bins: &Bins,
    clusters: &[BinnedCluster],
) {
    let mut painter = ClusterPainter::new();
    let band = farthest.area.patch();
    for binned in clusters {
        let patch = binned.patch.within(band);
        if patch.is_empty()
            || farthest.hide(simd, patch)
            || hides_narrow(simd, farthest.area, target.solid_depths(), patch)
        {
            continue;
        }
        let changed = painter.draw(simd, target, farthest, &bins.draws[binned.draw as usize], binned);
        if T::IS_SOLID && !changed.is_empty() {
            farthest.refresh(simd, changed, target.solid_depths());
        }
    }
}

impl Layers {
    fn draw(&mut self, scene: &Scene, index: usize, band: &mut Band) {
        let solid = scene.solid.near_first(index);
        let ghosts = scene.ghosts.near_first(index);
        let Some(area) = scene.touched_area([&solid, &ghosts], index, band) else { return };
        let mut farthest = FarthestDepths::new(&area);
        self.solid.clear(&area);
        dispatch!(level(), simd => draw_clusters(simd, &mut self.solid.samples(), &mut farthest, &scene.solid, &solid));
        if !ghosts.is_empty() {
            let mut stack = Stack::new(&self.solid, &mut self.ghosts);
            dispatch!(level(), simd => draw_clusters(simd, &mut stack, &mut farthest, &scene.ghosts, &ghosts));
            for layer in stack.layers() {
                band.blend(layer, false);
            }
        }
        band.note_solid(&self.solid);
        band.blend(&self.solid, true);
    }
}

impl CpuRenderer {
    /// The outputs must be all zeros.
    pub(super) fn render(
        &mut self,
        scene: &Scene,
        colors: &mut [u32],
        ids: &mut [u32],
        layer: &mut SolidLayer,
    ) {
        let width = scene.pose.size.x as usize;
        let (owners, others) = ids.split_at_mut(colors.len());
        let mut others = others.chunks_mut(width * BAND);
        let flat_glass = scene.pose.flat_glass();
        let mut depths = layer.depths.chunks_mut(width * BAND);
        let mut covers = layer.covers.chunks_mut(width * BAND);
        let bands: Vec<Band> = (colors.chunks_mut(width * BAND).zip(owners.chunks_mut(width * BAND)))
            .map(|(colors, owners)| {
                let mut band = Band::new(width, colors, owners, others.next().unwrap_or_default());
                band.depths = depths.next().unwrap_or_default();
                band.flat_glass = &flat_glass;
                band.covers = covers.next().unwrap_or_default();
                band
            })
            .collect();
        // Each thread takes the next band as it gets free.
        let bands = Mutex::new(bands.into_iter().enumerate());
        self.layers.resize_with(rayon::current_num_threads(), Layers::default);
        self.layers.par_iter_mut().for_each(|layers| {
            for (index, mut band) in std::iter::from_fn(|| bands.lock().ok()?.next()) {
                layers.draw(scene, index, &mut band);
            }
        });
    }
}
