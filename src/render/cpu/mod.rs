//! The native renderer. The frame is cut into bands that fit in cache, and each is drawn on its
//! own from start to finish, so nothing depends on the number of threads.

mod binning;
mod raster;
pub(super) mod regions;
mod resolve;
mod shading;
mod triangle;

use fearless_simd::dispatch;
use rayon::prelude::*;

use self::binning::{Bins, bin_triangles};
use self::raster::{BandArea, Geometry, Layer, Peel};
use self::resolve::Band;
use self::shading::Corner;
use super::{BORDER_SAMPLES, SAMPLES, SolidLayer, ghost_layers, sample_size};
use crate::scene::Pose;
use crate::simd::level;

/// Rows of pixels in a band.
const BAND: usize = 24;
/// Vertices or triangles in one parallel task.
const CHUNK: usize = 16_384;
/// How far the outlines and the filter carry a triangle's effect to its left and right, in samples.
const LEFT_REACH: usize = 4;
const RIGHT_REACH: usize = 6;

#[derive(Debug, Default)]
pub(crate) struct CpuRenderer {
    corners: Vec<Corner>,
}

/// What one thread draws into.
#[derive(Default)]
struct Layers {
    solid: Layer,
    front: Layer,
    next: Layer,
}

/// The samples of a band that any triangle has an effect on, in whole pixels.
fn touched_area<'a>(
    pose: &Pose,
    bins: impl Iterator<Item = &'a Bins<'a>>,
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

fn draw(layer: &mut Layer, geometry: Geometry, area: &BandArea, peel: Option<Peel>) {
    dispatch!(level(), simd => layer.draw(simd, geometry, area, peel));
}

impl CpuRenderer {
    pub(super) fn render(
        &mut self,
        pose: &Pose,
        colors: &mut [u32],
        ids: &mut [u32],
        layer: &mut SolidLayer,
    ) {
        let width = pose.size.x as usize;
        shading::place(pose, &mut self.corners);
        let corners = &self.corners;
        let solid = Geometry { pose, corners, bins: &bin_triangles(pose, &pose.solid, corners) };
        let ghosts = Geometry { pose, corners, bins: &bin_triangles(pose, &pose.ghosts, corners) };
        let (owners, others) = ids.split_at_mut(colors.len());
        let mut others = others.chunks_mut(width * BAND);
        let flat_glass = pose.flat_glass();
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
        bands.into_par_iter().enumerate().for_each_init(Layers::default, |layers, (index, mut band)| {
            let Some(area) = touched_area(pose, solid.bins.iter().chain(ghosts.bins), index, &band) else {
                return;
            };
            draw(&mut layers.solid, solid, &area, None);
            for count in 0..ghost_layers(pose) {
                let peel = Peel { solid: &layers.solid, front: (count > 0).then_some(&layers.front) };
                draw(&mut layers.next, ghosts, &area, Some(peel));
                if layers.next.is_empty() {
                    break;
                }
                band.blend(&layers.next, false);
                std::mem::swap(&mut layers.front, &mut layers.next);
            }
            band.note_solid(&layers.solid);
            band.blend(&layers.solid, true);
        });
    }
}
