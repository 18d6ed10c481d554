//! The samples of one layer of one band. Greater depths are nearer.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, mask32x8, u32x8};

use super::BAND;
use super::binning::Patch;
use crate::render::{BORDER_SAMPLES, SAMPLES};

/// The samples that are worked on at once.
pub(super) const LANES: usize = 8;
pub(super) const LANE_NUMBERS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
/// The most rows of samples in a band.
pub(super) const SAMPLE_ROWS: usize = BAND * SAMPLES + BORDER_SAMPLES;

/// The samples that are drawn of one band.
#[derive(Clone, Debug, Default)]
pub(super) struct BandArea {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl BandArea {
    pub fn patch(&self) -> Patch {
        let ends = |range: &Range<usize>| [range.start as u16, range.end as u16];
        Patch { columns: ends(&self.columns), rows: ends(&self.rows), nearest: 0.0 }
    }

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

/// What a triangle has to put into some samples that follow each other.
#[derive(Clone, Copy)]
pub(super) struct Fragments<S: Simd> {
    pub covered: mask32x8<S>,
    pub depths: f32x8<S>,
    pub colors: u32x8<S>,
    pub ids: u32x8<S>,
}

/// What triangles are drawn into.
pub(super) trait Target {
    /// Whether what is drawn hides what lies behind it.
    const IS_SOLID: bool;

    /// Keeps the fragments that show, from the sample at `first` on.
    fn put<S: Simd>(&mut self, simd: S, first: usize, new: Fragments<S>);

    /// The depths behind which nothing shows.
    fn solid_depths(&self) -> &[f32];
}

/// A layer's lists, cut to one length so that one check of an index serves them all.
pub(super) struct Samples<'a> {
    colors: &'a mut [u32],
    ids: &'a mut [u32],
    depths: &'a mut [f32],
}

impl Samples<'_> {
    /// Keeps the fragments that are nearer than what is there, and gives back the others and what those replace.
    #[inline(always)]
    fn exchange<S: Simd>(&mut self, simd: S, first: usize, new: Fragments<S>) -> Fragments<S> {
        let at = first..first + LANES;
        let old_depths = f32x8::from_slice(simd, &self.depths[at.clone()]);
        let old_colors = u32x8::from_slice(simd, &self.colors[at.clone()]);
        let old_ids = u32x8::from_slice(simd, &self.ids[at.clone()]);
        let wins = new.covered & new.depths.simd_gt(old_depths);
        // A plain `select` would be compiled to a masked store, which is very slow on AMD's processors.
        wins.select(new.depths, f32x8::splat(simd, 0.0))
            .max(old_depths)
            .store_slice(&mut self.depths[at.clone()]);
        wins.select(new.colors, old_colors).store_slice(&mut self.colors[at.clone()]);
        wins.select(new.ids, old_ids).store_slice(&mut self.ids[at]);
        Fragments {
            covered: new.covered & old_depths.simd_gt(0.0),
            depths: wins.select(old_depths, new.depths),
            colors: wins.select(old_colors, new.colors),
            ids: wins.select(old_ids, new.ids),
        }
    }
}

impl Target for Samples<'_> {
    const IS_SOLID: bool = true;

    #[inline(always)]
    fn put<S: Simd>(&mut self, simd: S, first: usize, new: Fragments<S>) {
        self.exchange(simd, first, new);
    }

    #[inline(always)]
    fn solid_depths(&self) -> &[f32] {
        self.depths
    }
}

/// The see-through layers of a band. Each sample has the nearest surface of each part, from front to back.
pub(super) struct Stack<'a> {
    solid: &'a Layer,
    layers: &'a mut [Layer],
    /// How many layers have been reached, and so cleared.
    used: usize,
}

impl<'a> Stack<'a> {
    pub fn new(solid: &'a Layer, layers: &'a mut [Layer]) -> Self {
        Self { solid, layers, used: 0 }
    }

    pub fn layers(&self) -> &[Layer] {
        &self.layers[..self.used]
    }
}

impl Target for Stack<'_> {
    const IS_SOLID: bool = false;

    /// An insertion sort: what a layer does not keep goes on to the next.
    #[inline(always)]
    fn put<S: Simd>(&mut self, simd: S, first: usize, new: Fragments<S>) {
        let at = first..first + LANES;
        let is_in_front = new.depths.simd_gt(f32x8::from_slice(simd, &self.solid.depths[at.clone()]));
        let mut passed_on = Fragments { covered: new.covered & is_in_front, ..new };
        for (index, layer) in self.layers.iter_mut().enumerate() {
            if passed_on.covered.all_false() {
                return;
            }
            if index == self.used {
                layer.clear(&self.solid.area);
                self.used += 1;
            }
            // Of two surfaces of one part, the farther is dropped.
            let has_same_part = new.ids.simd_eq(u32x8::from_slice(simd, &layer.ids[at.clone()]));
            passed_on = layer.samples().exchange(simd, first, passed_on);
            passed_on.covered &= !has_same_part;
        }
    }

    #[inline(always)]
    fn solid_depths(&self) -> &[f32] {
        &self.solid.depths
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

    #[inline(always)]
    pub fn samples(&mut self) -> Samples<'_> {
        let count = self.depths.len();
        Samples { colors: &mut self.colors[..count], ids: &mut self.ids[..count], depths: &mut self.depths }
    }
}
