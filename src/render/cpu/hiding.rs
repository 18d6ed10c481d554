//! Spares the triangles that cannot be seen: near ones are drawn first, and what they hide is noted in tiles.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::binning::{Binned, Bins};
use super::layer::{BandArea, LANES, SAMPLE_ROWS};

/// A tile is [`LANES`] samples wide, and a column of them fills one vector.
const TILE_ROWS: usize = SAMPLE_ROWS.div_ceil(LANES);
/// Triangles are sorted into this many slices of a band's depth.
const SLICES: usize = 128;

/// The triangles of a band that face the eye, roughly from near to far. Equals keep their order.
pub(super) fn near_first(bins: &[Bins], band: usize) -> Vec<&Binned> {
    let triangles = bins.iter().flat_map(|bins| bins.facing_eye(band));
    let Some(any) = triangles.clone().next() else { return Vec::new() };
    let mut nearest = any.nearest;
    let mut farthest = any.nearest;
    triangles.clone().for_each(|binned| {
        nearest = if binned.nearest > nearest { binned.nearest } else { nearest };
        farthest = if binned.nearest < farthest { binned.nearest } else { farthest };
    });
    let scale = SLICES as f32 / (nearest - farthest);
    let slice = |binned: &Binned| usize::from(((nearest - binned.nearest) * scale) as u8).min(SLICES - 1);

    let mut next = [0; SLICES];
    triangles.clone().for_each(|binned| next[slice(binned)] += 1);
    let mut count = 0;
    for start in &mut next {
        count += std::mem::replace(start, count);
    }
    let mut sorted = vec![any; count];
    triangles.for_each(|binned| {
        let place = &mut next[slice(binned)];
        sorted[*place] = binned;
        *place += 1;
    });
    sorted
}

/// The least depth in each tile of a band, as of a while ago.
pub(super) struct FarthestDepths {
    columns: Vec<[f32; LANES]>,
}

impl FarthestDepths {
    /// Nothing is hidden yet.
    pub fn new(area: &BandArea) -> Self {
        Self { columns: vec![[0.0; LANES]; area.columns.len().div_ceil(LANES)] }
    }

    #[inline(always)]
    pub fn refresh<S: Simd>(&mut self, simd: S, area: &BandArea, depths: &[f32]) {
        let width = area.columns.len();
        for tile_row in 0..LANES {
            // Rows past the end repeat the last, and the last tile of a row reads on into the next row. Both
            // only make a tile hide less.
            let rows: [&[[f32; LANES]]; TILE_ROWS] = std::array::from_fn(|row| {
                let y = (tile_row * TILE_ROWS + row).min(area.rows.len() - 1);
                &depths[y * width..].as_chunks().0[..self.columns.len()]
            });
            for (x, column) in self.columns.iter_mut().enumerate() {
                let mut least = f32x8::splat(simd, f32::MAX);
                for row in rows {
                    least = least.min(f32x8::from_slice(simd, &row[x]));
                }
                let (first, second) = least.as_slice().split_at(LANES / 2);
                column[tile_row] = Vec4::from_slice(first).min(Vec4::from_slice(second)).min_element();
            }
        }
    }

    /// Whether all that was drawn where the triangle lies is nearer than it.
    #[inline(always)]
    pub fn hide<S: Simd>(&self, simd: S, area: &BandArea, binned: &Binned) -> bool {
        let tile = |sample: u16, start: usize, side: usize| usize::from(sample).saturating_sub(start) / side;
        let last = self.columns.len() - 1;
        let left = tile(binned.columns[0], area.columns.start, LANES).min(last);
        let right = tile(binned.columns[1], area.columns.start, LANES).min(last);
        let top = tile(binned.rows[0], area.rows.start, TILE_ROWS).min(LANES - 1);
        let bottom = tile(binned.rows[1], area.rows.start, TILE_ROWS).min(LANES - 1);

        // Most triangles touch at most three columns, which then needs no loop.
        let mut least = f32x8::from_slice(simd, &self.columns[left])
            .min(f32x8::from_slice(simd, &self.columns[right.min(left + 1)]))
            .min(f32x8::from_slice(simd, &self.columns[right]));
        for x in left + 2..right {
            least = least.min(f32x8::from_slice(simd, &self.columns[x]));
        }
        let own_rows = (2 << bottom) - (1 << top);
        least.simd_le(binned.nearest).to_bitmask() & own_rows == 0
    }
}
