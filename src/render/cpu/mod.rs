//! The native renderer. The frame is cut into bands that fit in cache, and each is drawn on its
//! own from start to finish, so nothing depends on the number of threads.

mod geometry;
mod raster;
pub(super) mod regions;
mod resolve;

use fearless_simd::dispatch;
use rayon::prelude::*;

use self::geometry::{Corner, Work};
use self::raster::{Layer, Peel};
use super::{ghost_layers, sample_size};
use crate::scene::Pose;
use crate::simd::level;

/// Rows of pixels in a band.
const BAND: usize = 24;

#[derive(Debug, Default)]
pub(crate) struct CpuRenderer {
    corners: Vec<Corner>,
}

impl CpuRenderer {
    pub fn render(&mut self, pose: &Pose, colors: &mut [u32], ids: &mut [u32]) {
        let width = pose.size.x as usize;
        geometry::place(pose, &mut self.corners);
        let solid = Work::binned(pose, &pose.solid, &self.corners);
        let ghosts = Work::binned(pose, &pose.ghosts, &self.corners);
        let (owners, others) = ids.split_at_mut(colors.len());
        let mut others = others.chunks_mut(width * BAND);
        let bands: Vec<_> = (colors.chunks_mut(width * BAND).zip(owners.chunks_mut(width * BAND)))
            .map(|(colors, owners)| resolve::Band {
                width,
                colors,
                owners,
                others: others.next().unwrap_or_default(),
                states: Vec::new(),
            })
            .collect();
        let limit = sample_size(pose.size).x as usize;
        bands.into_par_iter().enumerate().for_each_init(<[Layer; 3]>::default, |[base, front, next], (index, mut band)| {
            let columns = solid.iter().chain(&ghosts).map(|work| work.columns(index)).fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)));
            // Whole pixels, with the samples that their filter reads.
            let (left, right) = (columns.0.saturating_sub(4) & !1, (columns.1 + 6).min(limit) & !1);
            if left + 4 > right {
                return;
            }
            let area = (left..right, index * BAND * 2..(index * BAND + band.colors.len() / width) * 2 + 2);
            let draw = |layer: &mut Layer, works: &[Work], peel: Option<Peel>| {
                dispatch!(level(), simd => layer.draw(simd, (pose, &self.corners), works, index, area.clone(), peel))
            };
            draw(base, &solid, None);
            for layer in 0..ghost_layers(pose) {
                if !draw(next, &ghosts, Some(Peel { solid: base, front: (layer > 0).then_some(&*front) })) {
                    break;
                }
                band.blend(next, false);
                std::mem::swap(front, next);
            }
            band.blend(base, true);
        });
    }
}
