//! Spares what cannot be seen: near clusters are drawn first, and what they hide is noted in tiles.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec4;

use super::binning::Patch;
use super::layer::{BandArea, LANES, SAMPLE_ROWS};

/// A tile is [`LANES`] samples wide, and a column of them fills one vector.
const TILE_ROWS: usize = SAMPLE_ROWS.div_ceil(LANES);

/// The least depth in each tile of a band.
pub(super) struct FarthestDepths<'a> {
    pub area: &'a BandArea,
    columns: Vec<[f32; LANES]>,
}

/// The first and the last tile on each axis.
struct Tiles {
    left: usize,
    right: usize,
    top: usize,
    bottom: usize,
}

impl<'a> FarthestDepths<'a> {
    /// Nothing is hidden yet.
    pub fn new(area: &'a BandArea) -> Self {
        Self { area, columns: vec![[0.0; LANES]; area.columns.len().div_ceil(LANES)] }
    }

    /// The patch must lie within the band.
    #[inline(always)]
    fn tiles(&self, Patch { columns, rows, .. }: Patch) -> Tiles {
        let column = |sample: u16| (usize::from(sample) - self.area.columns.start) / LANES;
        let row = |sample: u16| (usize::from(sample) - self.area.rows.start) / TILE_ROWS;
        Tiles {
            left: column(columns[0]),
            right: column(columns[1] - 1),
            top: row(rows[0]),
            bottom: row(rows[1] - 1),
        }
    }

    /// Takes in what has been drawn within a patch.
    #[inline(always)]
    pub fn refresh<S: Simd>(&mut self, simd: S, patch: Patch, depths: &[f32]) {
        let Tiles { left, right, top, bottom } = self.tiles(patch);
        let width = self.area.columns.len();
        for tile_row in top..=bottom {
            // Rows past the end repeat the last, and the last tile of a row reads on into the next row. Both
            // only make a tile hide less.
            let mut starts = [0; TILE_ROWS];
            for (row, start) in starts.iter_mut().enumerate() {
                *start = (tile_row * TILE_ROWS + row).min(self.area.rows.len() - 1) * width;
            }
            for x in left..=right {
                let mut least = f32x8::splat(simd, f32::MAX);
                for start in starts {
                    least = least.min(f32x8::from_slice(simd, &depths[start + x * LANES..][..LANES]));
                }
                let (first, second) = least.as_slice().split_at(LANES / 2);
                self.columns[x][tile_row] =
                    Vec4::from_slice(first).min(Vec4::from_slice(second)).min_element();
            }
        }
    }

    /// Whether all that was drawn in a patch is nearer than it.
    #[inline(always)]
    pub fn hide<S: Simd>(&self, simd: S, patch: Patch) -> bool {
        let Tiles { left, right, top, bottom } = self.tiles(patch);
        // Most triangles touch at most three columns, which then needs no loop.
        let mut least = f32x8::from_slice(simd, &self.columns[left])
            .min(f32x8::from_slice(simd, &self.columns[right.min(left + 1)]))
            .min(f32x8::from_slice(simd, &self.columns[right]));
        for x in left + 2..right {
            least = least.min(f32x8::from_slice(simd, &self.columns[x]));
        }
        let own_rows = (2 << bottom) - (1 << top);
        least.simd_le(patch.nearest).to_bitmask() & own_rows == 0
    }
}

/// Whether a patch that is no wider than a tile is hidden at each of its samples. The tiles are too coarse to tell that
/// among parts of a few pixels.
#[inline(always)]
pub(super) fn hides_narrow<S: Simd>(simd: S, area: &BandArea, depths: &[f32], patch: Patch) -> bool {
    let Patch { columns: [left, right], rows: [top, bottom], nearest } = patch;
    if usize::from(right - left) > LANES {
        return false;
    }
    let mut least = f32x8::splat(simd, f32::MAX);
    for y in top..bottom {
        least = least.min(f32x8::from_slice(simd, &depths[area.position(left.into(), y.into())..][..LANES]));
    }
    least.simd_le(nearest).to_bitmask() & ((1 << (right - left)) - 1) == 0
}
