//! The samples of one layer of one band. Greater depths are nearer.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::BAND;
use crate::render::{BORDER_SAMPLES, SAMPLES};

/// The samples that are worked on at once.
pub(super) const LANES: usize = 8;
pub(super) const LANE_NUMBERS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
/// The most rows of samples in a band.
pub(super) const SAMPLE_ROWS: usize = BAND * SAMPLES + BORDER_SAMPLES;

/// The samples that are drawn of one band.
#[derive(Clone, Debug, Default)]
pub(super) struct BandArea {
    pub index: usize,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl BandArea {
    /// Where a sample is in a layer's lists.
    #[inline(always)]
    pub fn position(&self, x: usize, y: usize) -> usize {
        (y - self.rows.start) * self.columns.len() + x - self.columns.start
    }
}

#[derive(Debug, Default)]
pub(super) struct Layer {
    pub area: BandArea,
    pub colors: Vec<u32>,
    pub ids: Vec<u32>,
    pub depths: Vec<f32>,
}

/// The layers that a see-through one lies between.
#[derive(Clone, Copy)]
pub(super) struct Peel<'a> {
    pub solid: &'a Layer,
    pub front: Option<&'a Layer>,
}

impl Peel<'_> {
    pub fn hides(self, index: usize, depth: f32, id: u32) -> bool {
        depth <= self.solid.depths[index]
            || self.front.is_some_and(|front| depth >= front.depths[index] || front.ids[index] == id)
    }
}

/// What a triangle has to put into some samples that follow each other.
#[derive(Clone, Copy)]
pub(super) struct Fragments<S: Simd> {
    pub covered: mask32x8<S>,
    pub depths: f32x8<S>,
    pub colors: u32x8<S>,
    pub ids: u32x8<S>,
}

/// A layer's lists, cut to one length so that one check of an index serves them all.
pub(super) struct Samples<'a> {
    colors: &'a mut [u32],
    ids: &'a mut [u32],
    depths: &'a mut [f32],
}

impl Samples<'_> {
    /// Keeps the fragments that pass the depth test, from the sample at `first` on.
    #[inline(always)]
    pub fn put<S: Simd>(&mut self, simd: S, first: usize, new: Fragments<S>, peel: Option<Peel>) {
        let at = first..first + LANES;
        let old_depths = f32x8::from_slice(simd, &self.depths[at.clone()]);
        let mut wins = new.covered & new.depths.simd_gt(old_depths);
        if let Some(Peel { solid, front }) = peel {
            wins &= new.depths.simd_gt(f32x8::from_slice(simd, &solid.depths[at.clone()]));
            if let Some(front) = front {
                wins &= new.depths.simd_lt(f32x8::from_slice(simd, &front.depths[at.clone()]));
                wins &= !new.ids.simd_eq(u32x8::from_slice(simd, &front.ids[at.clone()]));
            }
        }
        let old_colors = u32x8::from_slice(simd, &self.colors[at.clone()]);
        let old_ids = u32x8::from_slice(simd, &self.ids[at.clone()]);
        // A plain `select` would be compiled to a masked store, which is very slow on AMD's processors.
        wins.select(new.depths, f32x8::splat(simd, 0.0))
            .max(old_depths)
            .store_slice(&mut self.depths[at.clone()]);
        wins.select(new.colors, old_colors).store_slice(&mut self.colors[at.clone()]);
        wins.select(new.ids, old_ids).store_slice(&mut self.ids[at]);
    }
}

impl Layer {
    pub fn clear(&mut self, area: &BandArea) {
        self.area = area.clone();
        // Samples are read and written in whole groups of lanes, so the last may reach past the end.
        let samples = area.columns.len() * area.rows.len() + LANES;
        for buffer in [&mut self.colors, &mut self.ids] {
            buffer.clear();
            buffer.resize(samples, 0);
        }
        self.depths.clear();
        self.depths.resize(samples, 0.0);
    }

    pub fn is_empty(&self) -> bool {
        // Without a branch, so that it vectorises.
        self.ids.iter().fold(0, |all, id| all | id) == 0
    }

    #[inline(always)]
    pub fn samples(&mut self) -> Samples<'_> {
        let count = self.depths.len();
        Samples { colors: &mut self.colors[..count], ids: &mut self.ids[..count], depths: &mut self.depths }
    }
}
