//! Soft shade on what lies deeper than its surroundings, after Luft, Colditz and Deussen's unsharp masking of the
//! depth buffer. The surroundings are measured once, at the size of the layout, and serve every resolution.

use glam::{DVec3, IVec2, UVec2, Vec2};
use rayon::prelude::*;
use tiny_skia::Pixmap;

use super::Surfaces;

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

/// The depth of the model around each cell.
pub(crate) struct Occlusion {
    cell: u32,
    size: UVec2,
    /// Its mean, and its variance.
    depths: Vec<Vec2>,
}

/// Filters along the rows, and turns rows into columns.
fn blurred_and_turned(cells: &[DVec3], width: usize) -> Vec<DVec3> {
    let height = cells.len() / width;
    let mut turned = vec![DVec3::ZERO; cells.len()];
    for (y, row) in cells.chunks(width).enumerate() {
        for x in 0..width {
            turned[x * height + y] =
                row[x.saturating_sub(BOX_RADIUS)..width.min(x + BOX_RADIUS + 1)].iter().sum();
        }
    }
    turned
}

impl Occlusion {
    pub(in crate::render) fn of(depths: &[f32], frame: UVec2) -> Self {
        let cell = (frame.min_element() / CELLS).max(1);
        let size = frame.map(|side| side.div_ceil(cell));
        let side = cell as usize;
        // Each holds a number of depths, their sum and that of their squares, so that the background does not count.
        let mut sums = vec![DVec3::ZERO; size.element_product() as usize];
        sums.par_chunks_mut(size.x as usize).zip(depths.par_chunks(frame.x as usize * side)).for_each(
            |(sums, rows)| {
                for row in rows.chunks(frame.x as usize) {
                    for (sum, depths) in sums.iter_mut().zip(row.chunks(side)) {
                        *sum += depths
                            .iter()
                            .filter(|&&depth| depth > 0.0)
                            .map(|&depth| DVec3::new(1.0, depth.into(), f64::from(depth).powi(2)))
                            .sum::<DVec3>();
                    }
                }
            },
        );
        for _ in 0..PASSES {
            sums = blurred_and_turned(&blurred_and_turned(&sums, size.x as usize), size.y as usize);
        }
        let means = sums.into_iter().map(|sum| sum / sum.x.max(1.0));
        Self {
            cell,
            size,
            depths: means
                .map(|mean| Vec2::new(mean.y as f32, (mean.z - mean.y * mean.y).max(0.0) as f32))
                .collect(),
        }
    }

    /// At a point of the layout.
    #[inline]
    fn depth_around(&self, point: Vec2) -> Vec2 {
        let place = (point / self.cell as f32 - 0.5).max(Vec2::ZERO);
        let low = place.as_uvec2().min(self.size - 1);
        let high = (low + 1).min(self.size - 1);
        let share = place - low.as_vec2();
        let across = |y: u32| {
            let [left, right] = [low.x, high.x].map(|x| self.depths[(y * self.size.x + x) as usize]);
            left + (right - left) * share.x
        };
        let upper = across(low.y);
        upper + (across(high.y) - upper) * share.y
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
        let depths = surfaces.depths;
        pixels.data_mut().as_chunks_mut::<4>().0.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            for (x, pixel) in row.iter_mut().enumerate() {
                let index = y * width + x;
                let depth = depths[index];
                if depth == 0.0 {
                    continue;
                }
                let point = ((origin + IVec2::new(x as i32, y as i32)).as_vec2() + 0.5) / scale;
                let [mean, variance] = self.depth_around(point).to_array();
                let sunk = mean - depth;
                if sunk <= 0.0 {
                    continue;
                }
                // Of the two sides, the gentler one is on this surface.
                let fall = |other: Option<usize>| {
                    other.and_then(|other| depths.get(other)).map_or(1.0, |other| (other - depth).abs())
                };
                let slope =
                    |stride: usize| fall(index.checked_sub(stride)).min(fall(Some(index + stride))) * scale;
                let to_pixels = pose.depth_scale.at(depth);
                let steepness = Vec2::new(slope(1), slope(width)).length() * to_pixels;
                let cells = sunk * to_pixels / self.cell as f32;
                // At a step this is the share that lies in front, so a deep gap casts no wider a shade than a shallow one.
                let hidden = sunk * sunk / (sunk * sunk + variance);
                let darkness = DARKEST * (hidden / FULLY_HIDDEN).min(1.0) * cells
                    / (cells + HALF_DEPTH + SLOPE_ALLOWANCE * steepness)
                    * surfaces.clearness(index);
                for channel in &mut pixel[..3] {
                    *channel = (f32::from(*channel) * (1.0 - darkness) + 0.5) as u8;
                }
            }
        });
    }
}
