//! Draws the triangles of a band into a layer, with a depth test and depth peeling.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, u32x8};
use glam::Vec4;
use mixlabel_core::simd::ROUNDER;

use super::binning::{Binned, Bins};
use super::hiding::{FarthestDepths, near_first};
use super::layer::{BandArea, Fragments, LANE_NUMBERS, LANES, Layer, Peel};
use super::shading::{Corner, Surface, pack, shade};
use super::small::{RowValues, SmallTriangle};
use super::triangle::{Triangle, sample_centre};
use crate::render::pose::{Draw, Pose};
use crate::scene::Texture;

/// A lower opacity is no surface.
const INVISIBLE: f32 = 0.002;
/// Triangles that are drawn between two looks at what they hide.
const REFRESH: u32 = 160;

/// The solid or the see-through triangles of a band, in the order in which they are drawn.
pub(super) struct Geometry<'a> {
    pose: &'a Pose,
    draws: &'a [Draw],
    corners: &'a [Corner],
    area: &'a BandArea,
    facing_eye: Vec<&'a Binned>,
    /// Back faces of shells that may be open. They are drawn last, since most are hidden.
    facing_away: Vec<&'a Binned>,
}

#[inline(always)]
fn byte<S: Simd>(channel: f32x8<S>) -> u32x8<S> {
    (channel.max(0.0).min(255.0) + ROUNDER).bitcast::<u32x8<S>>() & 0xff
}

impl<'a> Geometry<'a> {
    pub fn new(
        pose: &'a Pose,
        draws: &'a [Draw],
        corners: &'a [Corner],
        bins: &'a [Bins],
        area: &'a BandArea,
    ) -> Self {
        let mut facing_away = Vec::new();
        for bins in bins {
            facing_away.extend(bins.facing_away(area.index));
        }
        Self { pose, draws, corners, area, facing_eye: near_first(bins, area.index), facing_away }
    }

    /// Draws the band afresh.
    #[inline(always)]
    pub fn draw<S: Simd>(&self, simd: S, layer: &mut Layer, peel: Option<Peel>) {
        layer.clear(self.area);
        let mut farthest = FarthestDepths::new(self.area);
        let mut by_row = RowValues::NONE;
        let mut until_refresh = REFRESH;
        for triangles in [&self.facing_eye, &self.facing_away] {
            for binned in triangles {
                if until_refresh == 0 {
                    farthest.refresh(simd, self.area, &layer.depths);
                    until_refresh = REFRESH;
                }
                if !farthest.hide(simd, self.area, binned) {
                    until_refresh -= 1;
                    self.draw_triangle(simd, layer, binned, &mut by_row, peel);
                }
            }
            until_refresh = 0;
        }
    }

    #[inline(always)]
    fn draw_triangle<S: Simd>(
        &self,
        simd: S,
        layer: &mut Layer,
        binned: &Binned,
        by_row: &mut RowValues,
        peel: Option<Peel>,
    ) {
        let Binned { corners: [a, b, c], columns: [left, right], draw_index, .. } = *binned;
        let draw = &self.draws[draw_index as usize];
        let corners = [&self.corners[a as usize], &self.corners[b as usize], &self.corners[c as usize]];
        let Some(triangle) = Triangle::new(corners) else { return };
        let texture = self.pose.batch(draw).texture.map(|index| &self.pose.model.textures[index]);
        let is_uncut = corners.iter().all(|corner| corner.surface.is_kept());
        if !is_uncut || texture.is_some() || draw.blends != 0 || draw.cutoff != 0.0 {
            return layer.draw_shaded(&triangle, draw, texture, peel);
        }
        let band = &self.area.columns;
        let columns = usize::from(left).max(band.start)..(usize::from(right) + 1).min(band.end);
        match SmallTriangle::new(&triangle, columns, draw) {
            Some(small) => small.draw(simd, layer, by_row, peel),
            None => layer.draw_plain(simd, &triangle, draw, peel),
        }
    }
}

impl Layer {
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
        let ids = u32x8::splat(simd, draw.id);
        let lanes = f32x8::from_slice(simd, &LANE_NUMBERS);
        let area = self.area.clone();
        let mut samples = self.samples();
        for y in triangle.rows(&area.rows) {
            let span = triangle.span(y, &area.columns);
            let down = sample_centre(y) - triangle.top().y;
            let row_color = colors.below(down);
            let row_depth = positions.below(down).z;
            let mut x = span.start;
            while x < span.end {
                let across = lanes + sample_centre(x) - triangle.top().x;
                let w = f32x8::splat(simd, 1.0) / (across * colors.per_column.w + row_color.w);
                let red = byte((across * colors.per_column.x + row_color.x) * w);
                let green = byte((across * colors.per_column.y + row_color.y) * w);
                let blue = byte((across * colors.per_column.z + row_color.z) * w);
                let alpha = match glass {
                    Some(glass) => byte((across * glass.per_column.w + glass.below(down).w) * w) << 24,
                    None => even_alpha,
                };
                let fragments = Fragments {
                    covered: lanes.simd_lt((span.end - x) as i32 as f32),
                    depths: across * positions.per_column.z + row_depth,
                    colors: red | green << 8 | blue << 16 | alpha,
                    ids,
                };
                samples.put(simd, area.position(x, y), fragments, peel);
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
        for y in triangle.rows(&self.area.rows) {
            let down = sample_centre(y) - triangle.top().y;
            for x in triangle.span(y, &self.area.columns) {
                let across = sample_centre(x) - triangle.top().x;
                let position = positions.at(across, down);
                let index = self.area.position(x, y);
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
