//! The native renderer. The frame is cut into bands that fit in cache, and each is drawn on its
//! own from start to finish, so nothing depends on the number of threads.
//!
//! In each band, front faces are drawn from near to far, and a coarse depth map skips those that are hidden. Small
//! triangles are drawn eight samples at a time, with colours that are linear on the screen.

mod binning;
mod filter;
mod hiding;
mod layer;
mod raster;
pub(super) mod regions;
mod resolve;
mod shading;
mod small;
mod triangle;

use std::sync::Mutex;

use fearless_simd::dispatch;
use mixlabel_core::simd::level;
use rayon::prelude::*;

use self::binning::{Bins, bin_triangles};
use self::layer::{BandArea, Layer, Peel};
use self::raster::Geometry;
use self::resolve::Band;
use self::shading::Placed;
use super::pose::Pose;
use super::{BORDER_SAMPLES, SAMPLES, SolidLayer, ghost_layers, sample_size};

/// Rows of pixels in a band. With its border it has 40 rows of samples, which make eight rows of tiles.
const BAND: usize = 19;
/// Vertices or triangles in one parallel task.
const CHUNK: usize = 8192;
/// How far the outlines and the filter carry a triangle's effect to its left and right, in samples.
const LEFT_REACH: usize = 4;
const RIGHT_REACH: usize = 6;

#[derive(Debug, Default)]
pub(crate) struct CpuRenderer {
    placed: Placed,
    solid: Vec<Bins>,
    ghosts: Vec<Bins>,
    /// For each thread.
    layers: Vec<Layers>,
}

/// What one thread draws into.
#[derive(Debug, Default)]
struct Layers {
    solid: Layer,
    front: Layer,
    next: Layer,
}

/// The samples of a band that any triangle has an effect on, in whole pixels.
fn touched_area<'a>(
    pose: &Pose,
    bins: impl Iterator<Item = &'a Bins>,
    index: usize,
    band: &Band,
) -> Option<BandArea> {
    let mut first = usize::MAX;
    let mut last = 0;
    for columns in bins.map(|bins| bins.columns(index)) {
        first = first.min(*columns.start());
        last = last.max(*columns.end());
    }
    let left = first.saturating_sub(LEFT_REACH) / SAMPLES * SAMPLES;
    let right = (last + RIGHT_REACH).min(sample_size(pose.size).x as usize) / SAMPLES * SAMPLES;
    let top = index * BAND * SAMPLES;
    let rows = top..top + band.height() * SAMPLES + BORDER_SAMPLES;
    (right.saturating_sub(left) >= SAMPLES + BORDER_SAMPLES).then_some(BandArea {
        index,
        columns: left..right,
        rows,
    })
}

// Each has its own copy of the loops, so that the solid one has no trace of peeling.
fn draw_solid(layer: &mut Layer, geometry: &Geometry) {
    dispatch!(level(), simd => geometry.draw(simd, layer, None));
}

fn draw_peeled(layer: &mut Layer, geometry: &Geometry, peel: Peel) {
    dispatch!(level(), simd => geometry.draw(simd, layer, Some(peel)));
}

impl Layers {
    fn draw(&mut self, band: &mut Band, solid: &Geometry, ghosts: &Geometry, ghost_layers: usize) {
        draw_solid(&mut self.solid, solid);
        for count in 0..ghost_layers {
            let peel = Peel { solid: &self.solid, front: (count > 0).then_some(&self.front) };
            draw_peeled(&mut self.next, ghosts, peel);
            if self.next.is_empty() {
                break;
            }
            band.blend(&self.next, false);
            std::mem::swap(&mut self.front, &mut self.next);
        }
        band.note_solid(&self.solid);
        band.blend(&self.solid, true);
    }
}

impl CpuRenderer {
    /// The first half of drawing a frame.
    pub(super) fn prepare(&mut self, pose: &Pose) {
        self.placed.update(pose);
        bin_triangles(pose, &pose.solid, 0, &mut self.placed, &mut self.solid);
        bin_triangles(pose, &pose.ghosts, pose.solid.len(), &mut self.placed, &mut self.ghosts);
    }

    /// The second half, for the pose that was prepared. The outputs must be all zeros.
    pub(super) fn render(
        &mut self,
        pose: &Pose,
        colors: &mut [u32],
        ids: &mut [u32],
        layer: &mut SolidLayer,
    ) {
        let width = pose.size.x as usize;
        let Self { placed: Placed { corners, .. }, solid, ghosts, layers } = self;
        let (owners, others) = ids.split_at_mut(colors.len());
        let mut others = others.chunks_mut(width * BAND);
        let flat_glass = pose.flat_glass();
        let ghost_count = ghost_layers(pose);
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
        layers.resize_with(rayon::current_num_threads(), Layers::default);
        layers.par_iter_mut().for_each(|layers| {
            for (index, mut band) in std::iter::from_fn(|| bands.lock().ok()?.next()) {
                let Some(area) = touched_area(pose, solid.iter().chain(ghosts.iter()), index, &band) else {
                    continue;
                };
                layers.draw(
                    &mut band,
                    &Geometry::new(pose, &pose.solid, corners, solid, &area),
                    &Geometry::new(pose, &pose.ghosts, corners, ghosts, &area),
                    ghost_count,
                );
            }
        });
    }
}
