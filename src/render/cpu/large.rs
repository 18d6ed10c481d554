//! Draws triangles row by row: those that are large, or have a texture or holes.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, u32x8};
use glam::Vec4;
use mixlabel_core::simd::ROUNDER;

use super::layer::{BandArea, Fragments, LANE_NUMBERS, LANES, Target};
use super::shading::{Shader, Surface, pack};
use super::triangle::{Triangle, sample_centre};
use crate::render::pose::Draw;

/// A lower opacity is no surface.
const INVISIBLE: f32 = 0.002;

#[inline(always)]
fn byte<S: Simd>(channel: f32x8<S>) -> u32x8<S> {
    (channel.max(0.0).min(255.0) + ROUNDER).bitcast::<u32x8<S>>() & 0xff
}

/// A triangle with no texture and no holes, eight samples at a time.
#[inline(always)]
pub(super) fn draw_plain<S: Simd>(
    simd: S,
    target: &mut impl Target,
    area: &BandArea,
    triangle: &Triangle,
    draw: &Draw,
) {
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
            target.put(simd, area.position(x, y), fragments);
            x += LANES;
        }
    }
}

/// Any triangle, shaded a sample at a time.
#[inline(always)]
pub(super) fn draw_shaded<S: Simd>(
    simd: S,
    target: &mut impl Target,
    area: &BandArea,
    triangle: &Triangle,
    shader: &Shader,
) {
    let colors = triangle.gradient(|corner| corner.color * corner.position.w);
    let surfaces = triangle.gradient(|corner| corner.surface.0 * corner.position.w);
    let positions = triangle.gradient(|corner| corner.position);
    for y in triangle.rows(&area.rows) {
        let down = sample_centre(y) - triangle.top().y;
        let span = triangle.span(y, &area.columns);
        for left in span.clone().step_by(LANES) {
            let first = area.position(left, y);
            let mut depths = [0.0; LANES];
            let mut shades = [0; LANES];
            for lane in 0..LANES.min(span.end - left) {
                let across = sample_centre(left + lane) - triangle.top().x;
                let position = positions.at(across, down);
                if position.z <= target.solid_depths()[first + lane] {
                    continue;
                }
                let surface = Surface(surfaces.at(across, down) / position.w);
                let color = shader.shade(colors.at(across, down) / position.w, surface);
                if color.w >= INVISIBLE {
                    depths[lane] = position.z;
                    shades[lane] = pack(color);
                }
            }
            let depths = f32x8::from_slice(simd, &depths);
            let fragments = Fragments {
                covered: depths.simd_gt(0.0),
                depths,
                colors: u32x8::from_slice(simd, &shades),
                ids: u32x8::splat(simd, shader.draw.id),
            };
            target.put(simd, first, fragments);
        }
    }
}
