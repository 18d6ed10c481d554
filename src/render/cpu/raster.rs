//! Draws triangles into a layer of samples, with a depth test and depth peeling. Greater depths are nearer.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, u32x8};
use glam::Vec4;

use super::binning::{Binned, Bins};
use super::shading::{Corner, ROUNDER, Surface, pack, shade};
use super::triangle::{Triangle, sample_centre};
use crate::scene::{Draw, Pose, Texture};

/// A lower opacity is no surface.
const INVISIBLE: f32 = 0.002;
const LANES: usize = 8;
/// What hides later triangles is noted in tiles of [`LANES`] by this many samples.
const TILE_ROWS: usize = 10;
/// Triangles that are drawn between two looks at what they hide.
const REFRESH: u32 = 300;

/// The solid or the see-through triangles of a frame.
#[derive(Clone, Copy)]
pub(super) struct Geometry<'a> {
    pub pose: &'a Pose,
    pub corners: &'a [Corner],
    pub bins: &'a [Bins<'a>],
}

/// The samples that are drawn of one band.
pub(super) struct BandArea {
    pub index: usize,
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

/// The samples of one layer of one band.
#[derive(Debug, Default)]
pub(super) struct Layer {
    pub columns: Range<usize>,
    rows: Range<usize>,
    pub colors: Vec<u32>,
    pub ids: Vec<u32>,
    pub depths: Vec<f32>,
    /// The least depth in each tile, as of a while ago.
    farthest: Vec<f32>,
}

/// The layers that a see-through one lies between.
#[derive(Clone, Copy)]
pub(super) struct Peel<'a> {
    pub solid: &'a Layer,
    pub front: Option<&'a Layer>,
}

impl Peel<'_> {
    fn hides(self, index: usize, depth: f32, id: u32) -> bool {
        depth <= self.solid.depths[index]
            || self.front.is_some_and(|front| depth >= front.depths[index] || front.ids[index] == id)
    }
}

/// The tiles of `side` that some samples fall in.
#[inline(always)]
fn tiles([first, last]: [u16; 2], range: &Range<usize>, side: usize) -> Range<usize> {
    let tile = |sample: u16| (usize::from(sample).clamp(range.start, range.end - 1) - range.start) / side;
    tile(first)..tile(last) + 1
}

#[inline(always)]
fn byte<S: Simd>(channel: f32x8<S>) -> u32x8<S> {
    (channel.max(0.0).min(255.0) + ROUNDER).bitcast::<u32x8<S>>() & 0xff
}

impl Layer {
    #[inline(always)]
    fn clear(&mut self, area: &BandArea) {
        self.columns.clone_from(&area.columns);
        self.rows.clone_from(&area.rows);
        // A span is written in whole groups of lanes, so the last may reach past the end.
        let samples = self.columns.len() * self.rows.len() + LANES;
        for buffer in [&mut self.colors, &mut self.ids] {
            buffer.clear();
            buffer.resize(samples, 0);
        }
        self.depths.clear();
        self.depths.resize(samples, 0.0);
        self.farthest.clear();
    }

    pub fn is_empty(&self) -> bool {
        // Without a branch, so that it vectorises.
        self.ids.iter().fold(0, |all, id| all | id) == 0
    }

    #[inline(always)]
    fn index(&self, x: usize, y: usize) -> usize {
        (y - self.rows.start) * self.columns.len() + x - self.columns.start
    }

    /// Draws the band's triangles afresh.
    #[inline(always)]
    pub fn draw<S: Simd>(&mut self, simd: S, geometry: Geometry, area: &BandArea, peel: Option<Peel>) {
        self.clear(area);
        let mut drawn = 0;
        // Back faces cannot be dropped, since shells may be open. Drawn last, most are culled.
        for faces_away in [false, true] {
            for bins in geometry.bins {
                let band = &bins.bands[area.index];
                for binned in if faces_away { &band.facing_away } else { &band.facing_eye } {
                    if self.hides(binned) {
                        continue;
                    }
                    drawn += 1;
                    if drawn % REFRESH == 0 {
                        self.find_farthest(simd);
                    }
                    self.draw_triangle(simd, geometry, bins, binned, peel);
                }
            }
        }
    }

    #[inline(always)]
    fn draw_triangle<S: Simd>(
        &mut self,
        simd: S,
        geometry: Geometry,
        bins: &Bins,
        binned: &Binned,
        peel: Option<Peel>,
    ) {
        let Geometry { pose, corners, .. } = geometry;
        let Binned { corners: [a, b, c], draw, .. } = *binned;
        let corner = |index: u32| {
            corners.get(index as usize).unwrap_or_else(|| &bins.cut_corners[index as usize - corners.len()])
        };
        let Some(triangle) = Triangle::new([corner(a), corner(b), corner(c)]) else { return };
        let texture = pose.batch(draw).texture.map(|index| &pose.model.textures[index]);
        let is_uncut = triangle.corners.iter().all(|corner| corner.surface.is_kept());
        if is_uncut && texture.is_none() && draw.blends == 0 && draw.cutoff == 0.0 {
            self.draw_plain(simd, &triangle, draw, peel);
        } else {
            self.draw_shaded(&triangle, draw, texture, peel);
        }
    }

    #[inline(always)]
    fn find_farthest<S: Simd>(&mut self, simd: S) {
        let width = self.columns.len();
        let height = self.rows.len();
        self.farthest.clear();
        for top in (0..height).step_by(TILE_ROWS) {
            // The last tile of a row reads on into the next, which only makes it hide less.
            for left in (0..width).step_by(LANES) {
                let mut least = f32x8::splat(simd, f32::MAX);
                for y in top..(top + TILE_ROWS).min(height) {
                    least = least.min(f32x8::from_slice(simd, &self.depths[y * width + left..][..LANES]));
                }
                let (first, second) = least.as_slice().split_at(LANES / 2);
                self.farthest.push(Vec4::from_slice(first).min(Vec4::from_slice(second)).min_element());
            }
        }
    }

    /// Whether all that was drawn where the triangle lies is nearer than it.
    #[inline(always)]
    fn hides(&self, binned: &Binned) -> bool {
        if self.farthest.is_empty() {
            return false;
        }
        let columns = tiles(binned.columns, &self.columns, LANES);
        let tiles_across = self.columns.len().div_ceil(LANES);
        tiles(binned.rows, &self.rows, TILE_ROWS).all(|y| {
            self.farthest[y * tiles_across..][columns.clone()].iter().all(|&depth| depth > binned.nearest)
        })
    }

    /// A triangle with no texture and no holes, eight samples at a time.
    #[inline(always)]
    fn draw_plain<S: Simd>(&mut self, simd: S, triangle: &Triangle, draw: &Draw, peel: Option<Peel>) {
        // Colour over w, and 1/w, are linear on the screen.
        let colors = triangle.gradient(|corner| {
            let lit = (corner.color + corner.surface.highlight()).min(Vec4::ONE) * 255.0;
            lit.with_w(1.0) * corner.position.w
        });
        let positions = triangle.gradient(|corner| corner.position);
        let [.., opacity] = draw.color;
        let even_alpha = u32x8::splat(simd, u32::from_le_bytes([0, 0, 0, (opacity * 255.0 + 0.5) as u8]));
        let glass = (draw.is_glass != 0)
            .then(|| triangle.gradient(|corner| corner.color * (corner.position.w * opacity * 255.0)));
        let id = u32x8::splat(simd, draw.id);
        let lanes = f32x8::from_slice(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for y in triangle.rows(&self.rows) {
            let span = triangle.span(y, &self.columns);
            let down = sample_centre(y) - triangle.top().y;
            let row_color = colors.below(down);
            let row_depth = positions.below(down).z;
            let mut x = span.start;
            while x < span.end {
                let at = self.index(x, y)..self.index(x, y) + LANES;
                let across = lanes + (sample_centre(x) - triangle.top().x);
                let depth = across * positions.per_column.z + row_depth;
                let old_depth = f32x8::from_slice(simd, &self.depths[at.clone()]);
                let mut wins = lanes.simd_lt((span.end - x) as i32 as f32) & depth.simd_gt(old_depth);
                if let Some(Peel { solid, front }) = peel {
                    wins &= depth.simd_gt(f32x8::from_slice(simd, &solid.depths[at.clone()]));
                    if let Some(front) = front {
                        wins &= depth.simd_lt(f32x8::from_slice(simd, &front.depths[at.clone()]));
                        wins &= !id.simd_eq(u32x8::from_slice(simd, &front.ids[at.clone()]));
                    }
                }
                let w = f32x8::splat(simd, 1.0) / (across * colors.per_column.w + row_color.w);
                let red = byte((across * colors.per_column.x + row_color.x) * w);
                let green = byte((across * colors.per_column.y + row_color.y) * w);
                let blue = byte((across * colors.per_column.z + row_color.z) * w);
                let alpha = match glass {
                    Some(glass) => byte((across * glass.per_column.w + glass.below(down).w) * w) << 24,
                    None => even_alpha,
                };
                let color = red | green << 8 | blue << 16 | alpha;
                let old_color = u32x8::from_slice(simd, &self.colors[at.clone()]);
                let old_id = u32x8::from_slice(simd, &self.ids[at.clone()]);
                wins.select(depth, old_depth).store_slice(&mut self.depths[at.clone()]);
                wins.select(color, old_color).store_slice(&mut self.colors[at.clone()]);
                wins.select(id, old_id).store_slice(&mut self.ids[at]);
                x += LANES;
            }
        }
    }

    /// Any triangle, a sample at a time.
    fn draw_shaded(
        &mut self,
        triangle: &Triangle,
        draw: &Draw,
        texture: Option<&Texture>,
        peel: Option<Peel>,
    ) {
        let colors = triangle.gradient(|corner| corner.color * corner.position.w);
        let surfaces = triangle.gradient(|corner| corner.surface.0 * corner.position.w);
        let positions = triangle.gradient(|corner| corner.position);
        for y in triangle.rows(&self.rows) {
            let down = sample_centre(y) - triangle.top().y;
            for x in triangle.span(y, &self.columns) {
                let across = sample_centre(x) - triangle.top().x;
                let position = positions.at(across, down);
                let index = self.index(x, y);
                if position.z <= self.depths[index]
                    || peel.is_some_and(|peel| peel.hides(index, position.z, draw.id))
                {
                    continue;
                }
                let surface = Surface(surfaces.at(across, down) / position.w);
                let color = shade(colors.at(across, down) / position.w, surface, draw, texture);
                if color.w >= INVISIBLE {
                    self.depths[index] = position.z;
                    self.colors[index] = pack(color);
                    self.ids[index] = draw.id;
                }
            }
        }
    }
}
