//! Sorts the clusters of a frame into the bands that they touch.

use glam::Vec2;
use mixlabel_core::simd::nearest_whole;
use rayon::prelude::*;

use super::BAND;
use super::shading::Shader;
use crate::render::culling::Cover;
use crate::render::pose::{Draw, Pose};
use crate::render::{BORDER_SAMPLES, SAMPLES, sample_size};
use crate::scene::Clusters;

/// Clusters in one parallel task.
const CHUNK: usize = 2048;

/// The samples that something may cover, and how near it comes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Patch {
    /// The first sample, and the one after the last.
    pub columns: [u16; 2],
    pub rows: [u16; 2],
    pub nearest: f32,
}

impl Patch {
    pub const NONE: Self = Self { columns: [u16::MAX, 0], rows: [u16::MAX, 0], nearest: 0.0 };

    /// The samples whose centres lie in a cover.
    fn of_cover(cover: Cover, samples: Vec2) -> Self {
        /// Snapping and rounding may move a corner by this many samples, and by this much in depth.
        const MARGIN: f32 = 0.05;
        const DEPTH_MARGIN: f32 = 1e-6;
        let low = (Vec2::new(cover.low.x, -cover.high.y) + 1.0) / 2.0 * samples - MARGIN;
        let high = (Vec2::new(cover.high.x, -cover.low.y) + 1.0) / 2.0 * samples + MARGIN;
        let range = |axis: usize| {
            [low[axis], high[axis]].map(|side| nearest_whole(side.max(0.0).min(samples[axis])) as u16)
        };
        Self { columns: range(0), rows: range(1), nearest: cover.nearest + DEPTH_MARGIN }
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.columns[0] >= self.columns[1] || self.rows[0] >= self.rows[1]
    }

    /// Only the samples that the other has too.
    #[inline(always)]
    pub fn within(self, other: Self) -> Self {
        let shared = |[start, end]: [u16; 2], [low, high]: [u16; 2]| [start.max(low), end.min(high)];
        Self { columns: shared(self.columns, other.columns), rows: shared(self.rows, other.rows), ..self }
    }

    /// The box around the samples of both.
    #[inline(always)]
    pub fn joined(self, other: Self) -> Self {
        let both = |[start, end]: [u16; 2], [low, high]: [u16; 2]| [start.min(low), end.max(high)];
        Self { columns: both(self.columns, other.columns), rows: both(self.rows, other.rows), ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct BinnedCluster {
    pub patch: Patch,
    /// Its places among the draws, and among that one's clusters.
    pub draw: u32,
    pub cluster: u32,
}

impl BinnedCluster {
    /// The near plane has the depth 1.
    pub fn may_cross_near_plane(&self) -> bool {
        self.patch.nearest >= 1.0
    }
}

/// A draw, ready for its clusters to be drawn.
pub(super) struct PreparedDraw<'a> {
    pub shader: Shader<'a>,
    pub clusters: &'a Clusters,
}

/// The solid or the see-through part of a frame.
pub(super) struct Bins<'a> {
    pub draws: Vec<PreparedDraw<'a>>,
    bands: Vec<Vec<BinnedCluster>>,
}

impl<'a> Bins<'a> {
    pub fn new(pose: &'a Pose, draws: &'a [Draw]) -> Self {
        const BAND_ROWS: usize = BAND * SAMPLES;
        let levelled = pose.levelled(draws);
        let samples = sample_size(pose.size).as_vec2();
        let binned = levelled.par_iter().enumerate().flat_map(|(draw, levelled)| {
            let clusters = levelled.clusters.list.par_iter().enumerate().with_min_len(CHUNK);
            clusters.filter_map(move |(index, cluster)| {
                let patch = Patch::of_cover(levelled.frustum.cover(cluster.bounds)?, samples);
                (!patch.is_empty()).then_some(BinnedCluster {
                    patch,
                    draw: draw as u32,
                    cluster: index as u32,
                })
            })
        });
        let mut bands = vec![Vec::new(); (pose.size.y as usize).div_ceil(BAND)];
        for cluster in binned.collect_vec_list().into_iter().flatten() {
            let [top, bottom] = cluster.patch.rows.map(usize::from);
            let first = top.saturating_sub(BORDER_SAMPLES) / BAND_ROWS;
            for band in bands.iter_mut().take((bottom - 1) / BAND_ROWS + 1).skip(first) {
                band.push(cluster);
            }
        }
        let draws = levelled
            .iter()
            .map(|own| PreparedDraw { shader: Shader::new(pose, own), clusters: own.clusters });
        Self { draws: draws.collect(), bands }
    }

    /// The clusters of a band, from near to far. Equals keep their order.
    pub fn near_first(&self, band: usize) -> Vec<BinnedCluster> {
        let clusters = &self.bands[band];
        // The bits of a float that is not negative sort as it does.
        let farness = |cluster: &BinnedCluster| !cluster.patch.nearest.max(0.0).to_bits();
        let keys =
            clusters.iter().zip(0..).map(|(cluster, index)| u64::from(farness(cluster)) << u32::BITS | index);
        let mut keys: Vec<u64> = keys.collect();
        keys.sort_unstable();
        keys.into_iter().map(|key| clusters[key as u32 as usize]).collect()
    }
}
