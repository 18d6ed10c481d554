//! Draws small triangles, of which a fine mesh has most, in upright strips with few branches. They cover the same
//! samples at the same depths as in `large.rs`.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, u32x8};
use glam::Vec4;
use mixlabel_core::simd::ALTERNATE_BYTES;

use super::layer::{BandArea, Fragments, LANE_NUMBERS, LANES, SAMPLE_ROWS, Target};
use super::shading::Corner;
use super::triangle::{Gradient, Triangle, sample_centre};
use crate::render::pose::Draw;

/// In samples. The strips of a wider one would be mostly empty.
const MAX_WIDTH: usize = 40;
/// Up to this ratio between its corners' distances, perspective changes its colours by at most two levels.
const MAX_DEPTH_RATIO: f32 = 1.03;
/// In levels a sample. On a steeper slope, rounding could carry one channel over into the next.
const MAX_SLOPE: f32 = 64.0;
const ROWS: usize = SAMPLE_ROWS.next_multiple_of(LANES);

/// What is the same all along each row of a triangle.
pub(super) struct RowValues {
    /// Where each row crosses the two edges. The triangle covers the samples between them.
    long_edge: [f32; ROWS],
    short_edge: [f32; ROWS],
    /// Straight under its top corner.
    depth: [f32; ROWS],
}

impl RowValues {
    pub const NONE: Self = Self { long_edge: [0.0; ROWS], short_edge: [0.0; ROWS], depth: [0.0; ROWS] };

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, triangle: &Triangle, positions: Gradient, rows: &Range<usize>) {
        let mut first = 0;
        while first < rows.len() {
            let y = f32x8::from_slice(simd, &LANE_NUMBERS) + sample_centre(rows.start + first);
            let [long, short] = triangle.edges_at(y);
            let depth = (y - triangle.top().y) * positions.per_row.z + positions.start.z;
            (long - 0.5).store_slice(&mut self.long_edge[first..][..LANES]);
            (short - 0.5).store_slice(&mut self.short_edge[first..][..LANES]);
            depth.store_slice(&mut self.depth[first..][..LANES]);
            first += LANES;
        }
    }
}

/// A colour, or a step of one, in 256ths of a level. Two channels share a word, and sums wrap.
#[derive(Clone, Copy)]
struct FixedColor {
    red_blue: u32,
    green_alpha: u32,
}

impl FixedColor {
    #[inline(always)]
    fn of(levels: Vec4) -> Self {
        /// Adding this leaves a rounded value of either sign in a float's low bits.
        const SHIFT: f32 = 12_582_912.0;
        let [red, green, blue, alpha] = (levels * 256.0 + SHIFT)
            .to_array()
            .map(|channel| channel.to_bits().wrapping_sub(SHIFT.to_bits()));
        Self { red_blue: red.wrapping_add(blue << 16), green_alpha: green.wrapping_add(alpha << 16) }
    }
}

/// From 0.5 to 255.5, so that dropping the fraction rounds, and a small error cannot leave the range.
#[inline(always)]
fn levels(corner: &Corner, draw: &Draw) -> Vec4 {
    let [.., opacity] = draw.color;
    let alpha = if draw.is_glass == 0 { opacity } else { opacity * corner.color.w };
    (corner.color + corner.surface.highlight()).with_w(alpha).max(Vec4::ZERO).min(Vec4::ONE) * 255.0 + 0.5
}

/// A triangle with no texture and no holes, on which colours can be taken as linear over the screen.
pub(super) struct SmallTriangle<'a> {
    triangle: &'a Triangle<'a>,
    columns: Range<usize>,
    colors: Gradient,
    id: u32,
}

impl<'a> SmallTriangle<'a> {
    /// `columns` are those that it may touch.
    #[inline(always)]
    pub fn new(triangle: &'a Triangle, columns: Range<usize>, draw: &Draw) -> Option<Self> {
        let [a, b, c] = triangle.corners;
        let nearest = a.position.max(b.position).max(c.position).w;
        let farthest = a.position.min(b.position).min(c.position).w;
        let colors = triangle.gradient_of([levels(a, draw), levels(b, draw), levels(c, draw)]);
        let is_gentle = (colors.per_column.abs() + colors.per_row.abs()).cmplt(Vec4::splat(MAX_SLOPE)).all();
        (columns.len() <= MAX_WIDTH && nearest <= farthest * MAX_DEPTH_RATIO && is_gentle).then_some(Self {
            triangle,
            columns,
            colors,
            id: draw.id,
        })
    }

    #[inline(always)]
    pub fn draw<S: Simd>(&self, simd: S, target: &mut impl Target, area: &BandArea, by_row: &mut RowValues) {
        let top = self.triangle.top();
        let rows = self.triangle.rows(&area.rows);
        let positions = self.triangle.gradient(|corner| corner.position);
        by_row.fill(simd, self.triangle, positions, &rows);
        let row_count = rows.len().min(ROWS);

        let mut left = self.columns.start;
        let start =
            FixedColor::of(self.colors.at(sample_centre(left) - top.x, sample_centre(rows.start) - top.y));
        let across = FixedColor::of(self.colors.per_column);
        let down = FixedColor::of(self.colors.per_row);
        let lanes = u32x8::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7]);
        let mut top_red_blue = lanes * across.red_blue + start.red_blue;
        let mut top_green_alpha = lanes * across.green_alpha + start.green_alpha;

        let ids = u32x8::splat(simd, self.id);
        let stride = area.columns.len();
        let mut strip_start = area.position(left, rows.start);
        while left < self.columns.end {
            let x = f32x8::from_slice(simd, &LANE_NUMBERS) + left as i32 as f32;
            let column_depths = (x + 0.5 - top.x) * positions.per_column.z;
            // Lanes past the last column are put past both edges.
            let x = x.simd_lt(self.columns.end as i32 as f32).select(x, f32x8::splat(simd, f32::INFINITY));
            let mut red_blue = top_red_blue;
            let mut green_alpha = top_green_alpha;
            for row in 0..row_count {
                let fragments = Fragments {
                    covered: x.simd_ge(by_row.long_edge[row]) ^ x.simd_ge(by_row.short_edge[row]),
                    depths: column_depths + by_row.depth[row],
                    colors: (red_blue >> 8) & ALTERNATE_BYTES | green_alpha & !ALTERNATE_BYTES,
                    ids,
                };
                target.put(simd, strip_start + row * stride, fragments);
                red_blue += down.red_blue;
                green_alpha += down.green_alpha;
            }
            top_red_blue += across.red_blue.wrapping_mul(LANES as u32);
            top_green_alpha += across.green_alpha.wrapping_mul(LANES as u32);
            strip_start += LANES;
            left += LANES;
        }
    }
}
