//! Soft shade on what lies deeper than its surroundings, after Luft, Colditz and Deussen's unsharp masking of the
//! depth buffer. The surroundings are measured once, at the size of the layout, and serve every resolution.

use std::ops::Range;

use glam::{IVec2, UVec2, Vec2};
use mixlabel_core::simd::{ALTERNATE_BYTES, nearest_whole, vectorized};
use rayon::prelude::*;
use tiny_skia::Pixmap;

use super::{DepthRun, PixelBox, Surfaces};
use crate::render::pose::DepthScale;

/// The shorter side of the frame has about this many cells.
const CELLS: u32 = 200;
/// Three box filters of this radius in cells come close to a Gaussian.
const BOX_RADIUS: usize = 2;
const PASSES: usize = 3;
/// The most that a pixel is darkened, and the depth in cells at which it gets half of that.
const DARKEST: f32 = 0.46;
const HALF_DEPTH: f32 = 2.0;
/// A pixel is fully in the shade once this share of its surroundings lies before it.
const FULLY_HIDDEN: f32 = 0.6;
/// A slanting surface lies deeper than its mean at its far end, without being hidden. This much is allowed for
/// each unit of slope, in cells.
const SLOPE_ALLOWANCE: f32 = 1.2;

/// Rows of pixels in one parallel task.
const STRIP: usize = 32;
/// The cells by which the filters spread a depth, and so the margin around the model.
const MARGIN: usize = BOX_RADIUS * PASSES;
/// A cell sums how many depths it has, the depths, and their squares, so that the background does not count.
const MOMENTS: usize = 3;

/// The depth of the model around each cell of a box that holds it.
pub(crate) struct Occlusion {
    cell: u32,
    /// The box, in cells of the frame.
    origin: IVec2,
    size: IVec2,
    /// The mean, and the variance.
    depths: Vec<Vec2>,
}

/// The sums of the values that lie up to [`BOX_RADIUS`] strides from each. The ends are left as they are.
#[inline(always)]
fn box_filter(values: &[f64], stride: usize, sums: &mut [f64]) {
    let reach = BOX_RADIUS * stride;
    let count = values.len() - 2 * reach;
    let taps: [&[f64]; 2 * BOX_RADIUS + 1] = std::array::from_fn(|tap| &values[tap * stride..][..count]);
    let sums = &mut sums[reach..][..count];
    for index in 0..count {
        sums[index] = taps.iter().map(|tap| tap[index]).sum();
    }
}

/// Filters one moment of all cells. The margins are empty, so one row can run on into the next.
fn blurred(mut values: Vec<f64>, width: usize) -> Vec<f64> {
    let mut across = vec![0.0; values.len()];
    vectorized(
        #[inline(always)]
        || {
            for _ in 0..PASSES {
                box_filter(&values, 1, &mut across);
                box_filter(&across, width, &mut values);
            }
        },
    );
    values
}

/// The moments of each column of some rows of pixels.
#[inline(always)]
fn column_moments(surfaces: &Surfaces, rows: Range<usize>, columns: &Range<usize>) -> [Vec<f64>; MOMENTS] {
    let count = columns.len();
    let mut moments = std::array::from_fn(|_| vec![0.0; count]);
    let [counts, sums, squares] = moments.each_mut().map(|moment: &mut Vec<f64>| &mut moment[..count]);
    for y in rows {
        let depths = &surfaces.depths[y * surfaces.width() + columns.start..][..count];
        for x in 0..count {
            let depth = f64::from(depths[x]);
            counts[x] += if depth > 0.0 { 1.0 } else { 0.0 };
            sums[x] += depth;
            squares[x] += depth * depth;
        }
    }
    moments
}

/// A place between two neighbouring cells.
#[derive(Clone, Copy)]
struct Between {
    first: usize,
    share: f32,
}

/// One row of cells, at each of some columns of pixels.
#[derive(Default)]
struct CellRow {
    /// `None` until it is filled.
    number: Option<usize>,
    means: Vec<f32>,
    variances: Vec<f32>,
}

/// What it takes to darken a run of pixels.
struct Shading<'a> {
    depths: DepthRun<'a>,
    /// The rows of cells above and below, and the share of the lower.
    cells: &'a [CellRow; 2],
    lower_share: f32,
    clearness: &'a [f32],
    depth_scale: DepthScale,
    /// The picture's pixels in one of the layout, and the cells in one of those.
    scale: f32,
    cells_a_pixel: f32,
}

/// `min` with no regard for NaN, which makes it one instruction.
#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

impl Shading<'_> {
    #[inline(always)]
    fn darken(&self, pixels: &mut [[u8; 4]]) {
        const GREEN: u32 = 0x0000_ff00;
        const ALPHA: u32 = 0xff00_0000;

        let DepthRun { own, left, right, above, below } = self.depths;
        let count = pixels.len();
        let [upper, lower] = self.cells;
        let [own, left, right, above, below] = [own, left, right, above, below].map(|list| &list[..count]);
        let [upper_means, lower_means, upper_variances, lower_variances, clearness] =
            [&upper.means, &lower.means, &upper.variances, &lower.variances, self.clearness]
                .map(|list| &list[..count]);
        for x in 0..count {
            let depth = own[x];
            let mean = upper_means[x] + (lower_means[x] - upper_means[x]) * self.lower_share;
            let variance = upper_variances[x] + (lower_variances[x] - upper_variances[x]) * self.lower_share;
            let sunk = mean - depth;
            // Of the two sides, the gentler one is on this surface.
            let across = lesser((left[x] - depth).abs(), (right[x] - depth).abs());
            let down = lesser((above[x] - depth).abs(), (below[x] - depth).abs());
            let to_pixels = self.depth_scale.at(depth);
            let steepness = (across * across + down * down).sqrt() * self.scale * to_pixels;
            let cells = sunk * to_pixels * self.cells_a_pixel;
            // At a step this is the share that lies in front, so a deep gap casts no wider a shade than a shallow one.
            let hidden = lesser(sunk * sunk / ((sunk * sunk + variance) * FULLY_HIDDEN), 1.0);
            let darkness =
                DARKEST * hidden * clearness[x] * cells / (cells + HALF_DEPTH + SLOPE_ALLOWANCE * steepness);
            let lost = if lesser(depth, sunk) > 0.0 { nearest_whole(darkness * 256.0) & 0xff } else { 0 };

            let color = u32::from_le_bytes(pixels[x]);
            let red_blue = (((color & ALTERNATE_BYTES) * (256 - lost) + 0x0080_0080) >> 8) & ALTERNATE_BYTES;
            let green = (((color & GREEN) * (256 - lost) + 0x8000) >> 8) & GREEN;
            pixels[x] = (red_blue | green | color & ALPHA).to_le_bytes();
        }
    }
}

impl Occlusion {
    /// In pixels, for a frame of this size.
    pub(in crate::render) fn cell_side(size: UVec2) -> u32 {
        (size.min_element() / CELLS).max(1)
    }

    pub(in crate::render) fn of(surfaces: &Surfaces) -> Self {
        let cell = Self::cell_side(surfaces.ids.size);
        let side = cell as usize;
        let PixelBox { columns, rows } = surfaces.covered(0);
        // Cells are aligned to the frame, so that they do not shift as the model's box does.
        let columns = columns.start / side * side..columns.end;
        let cell_rows = rows.start / side..rows.end.div_ceil(side);
        let width = columns.len().div_ceil(side) + 2 * MARGIN;
        let height = cell_rows.len() + 2 * MARGIN;
        let origin = IVec2::new((columns.start / side) as i32, cell_rows.start as i32) - MARGIN as i32;

        let mut moments: [Vec<f64>; MOMENTS] = std::array::from_fn(|_| vec![0.0; width * height]);
        let [counts, sums, squares] =
            moments.each_mut().map(|moment| moment.par_chunks_mut(width).skip(MARGIN));
        counts.zip(sums).zip(squares).zip(cell_rows).for_each(|(((counts, sums), squares), cell_row)| {
            let pixel_rows = cell_row * side..rows.end.min((cell_row + 1) * side);
            let by_column = vectorized(
                #[inline(always)]
                || column_moments(surfaces, pixel_rows, &columns),
            );
            for (cells, by_column) in [counts, sums, squares].into_iter().zip(by_column) {
                for (cell, columns) in cells[MARGIN..].iter_mut().zip(by_column.chunks(side)) {
                    *cell = columns.iter().sum();
                }
            }
        });
        let moments: Vec<Vec<f64>> = moments.into_par_iter().map(|moment| blurred(moment, width)).collect();
        let depths = moments[0].iter().zip(&moments[1]).zip(&moments[2]).map(|((count, sum), squares)| {
            let weight = count.max(1.0).recip();
            let mean = sum * weight;
            Vec2::new(mean as f32, (squares * weight - mean * mean).max(0.0) as f32)
        });
        Self { cell, origin, size: IVec2::new(width as i32, height as i32), depths: depths.collect() }
    }

    /// Where the middle of a pixel lies along an axis, in a picture of `scale`.
    fn between(&self, axis: usize, pixel: i32, scale: f32) -> Between {
        let place = (pixel as f32 + 0.5) / scale / self.cell as f32 - 0.5 - self.origin[axis] as f32;
        let first = (place as i32).clamp(0, self.size[axis] - 2);
        Between { first: first as usize, share: (place - first as f32).clamp(0.0, 1.0) }
    }

    fn fill(&self, row: &mut CellRow, number: usize, columns: &[Between]) {
        if row.number.replace(number) == Some(number) {
            return;
        }
        let cells = &self.depths[number * self.size.x as usize..];
        row.means.resize(columns.len(), 0.0);
        row.variances.resize(columns.len(), 0.0);
        for ((mean, variance), column) in row.means.iter_mut().zip(&mut row.variances).zip(columns) {
            let left = cells[column.first];
            [*mean, *variance] = (left + (cells[column.first + 1] - left) * column.share).to_array();
        }
    }

    /// Darkens a tile whose corner is at `origin` in a picture of `scale`.
    pub(in crate::render) fn shade(
        &self,
        pixels: &mut Pixmap,
        surfaces: &Surfaces,
        origin: IVec2,
        scale: f32,
    ) {
        let Some(pose) = surfaces.pose else { return };
        let width = surfaces.width();
        let PixelBox { columns, rows } = surfaces.covered(0);
        let across: Vec<Between> =
            columns.clone().map(|x| self.between(0, origin.x + x as i32, scale)).collect();
        let pixels = &mut pixels.data_mut().as_chunks_mut().0[rows.start * width..rows.end * width];
        pixels.par_chunks_mut(width * STRIP).zip(rows.into_par_iter().step_by(STRIP)).for_each(
            |(strip, top)| {
                let mut cells: [CellRow; 2] = Default::default();
                let mut clearness = vec![1.0; columns.len()];
                for (y, row) in (top..).zip(strip.chunks_mut(width)) {
                    let down = self.between(1, origin.y + y as i32, scale);
                    if cells[1].number == Some(down.first) {
                        cells.swap(0, 1);
                    }
                    self.fill(&mut cells[0], down.first, &across);
                    self.fill(&mut cells[1], down.first + 1, &across);
                    if !surfaces.covers.is_empty() {
                        for (index, clearness) in (y * width + columns.start..).zip(&mut clearness) {
                            *clearness = surfaces.clearness(index);
                        }
                    }
                    let shading = Shading {
                        depths: DepthRun::new(surfaces, y, &columns),
                        cells: &cells,
                        lower_share: down.share,
                        clearness: &clearness,
                        depth_scale: pose.depth_scale,
                        scale,
                        cells_a_pixel: (self.cell as f32).recip(),
                    };
                    vectorized(
                        #[inline(always)]
                        move || shading.darken(&mut row[columns.start..columns.end]),
                    );
                }
            },
        );
    }
}
