//! Draws the edges that were found.

use glam::{IVec2, Vec2, Vec4};
use mixlabel_core::geometry::cells_between;
use rayon::prelude::*;
use tiny_skia::Pixmap;

use super::edges::Bend;
use super::{Pen, Surfaces};
use crate::color::Color;
use crate::options::Look;
use crate::render::{GHOST_OUTLINE, INK, SOLID_OUTLINE};

/// An edge inside a part has this share of an outline's ink on a coloured picture, and this share of its width.
const CREASE_INK: f32 = 0.7;
pub(in crate::render) const CREASE_WIDTH: f32 = 0.65;
/// In radians: a bend begins to be a crease above the angle between the facets of a cylinder, and is fully one
/// below that of a chamfer.
const CREASE_ANGLES: [f32; 2] = [0.55, 0.72];
/// A line that is narrower than a pixel gives it at most this much ink, over this range of angles.
const FINE_INK: f32 = 0.36;
pub(super) const FINE_ANGLES: [f32; 2] = [0.3, 1.1];
/// Rows of pixels in one parallel task.
const STRIP: usize = 32;
/// Edges are not sought this near the picture's border, where their neighbours are missing.
const BORDER: usize = 2;

/// A round touch of the pen.
struct Dab {
    at: Vec2,
    radius: f32,
    ink: f32,
}

fn ramp(value: f32, [low, high]: [f32; 2]) -> f32 {
    ((value - low) / (high - low)).clamp(0.0, 1.0)
}

/// `pixel` is premultiplied.
fn add_ink(pixel: &mut [u8; 4], color: Vec4, amount: f32) {
    if amount > 0.0 {
        *pixel = Color::from_unit(Color(*pixel).unit().lerp(color, amount)).0;
    }
}

/// Creases to go with the renderers' thin outlines. A pixel's bend falls with its distance from the edge, which
/// smooths the line.
pub(super) fn draw_fine(pixels: &mut Pixmap, surfaces: &Surfaces, bends: &[Bend]) {
    let pixels = pixels.data_mut().as_chunks_mut().0;
    for &Bend { index, angle } in bends {
        add_ink(
            &mut pixels[index],
            INK.unit(),
            FINE_INK * ramp(angle, FINE_ANGLES) * surfaces.clearness(index),
        );
    }
}

fn dabs_in_row(y: usize, surfaces: &Surfaces, pen: Pen) -> Vec<Dab> {
    let width = surfaces.width();
    let radius = pen.radius();
    let is_line_art = pen.look == Look::Lines;
    let outline_ink = if is_line_art { 1.0 } else { SOLID_OUTLINE };
    let crease_ink = if is_line_art { 1.0 } else { CREASE_INK };
    let is_inside =
        |x: usize| (BORDER..width - BORDER).contains(&x) && (BORDER..surfaces.height() - BORDER).contains(&y);
    let has_creases = pen.look != Look::Plain && !surfaces.depths.is_empty();
    let mut dabs = Vec::new();
    for x in 0..width - 1 {
        let index = y * width + x;
        let centre = Vec2::new(x as f32, y as f32) + 0.5;
        for (stride, direction) in [(1, Vec2::X), (width, Vec2::Y)] {
            let next = index + stride;
            if surfaces.solid_id(index) != surfaces.solid_id(next) {
                let ink = outline_ink * surfaces.clearness(index).max(surfaces.clearness(next));
                dabs.push(Dab { at: centre + direction / 2.0, radius, ink });
            } else if surfaces.front_id(index) != surfaces.front_id(next) {
                dabs.push(Dab { at: centre + direction / 2.0, radius, ink: GHOST_OUTLINE });
            } else if has_creases
                && surfaces.depths[index] > 0.0
                && is_inside(x)
                && let Some(edge) = surfaces.edge(index, stride, pen)
                && edge.angle > CREASE_ANGLES[0]
            {
                let ink = crease_ink * ramp(edge.angle, CREASE_ANGLES) * surfaces.clearness(index);
                dabs.push(Dab { at: centre + direction * edge.shift, radius: CREASE_WIDTH * radius, ink });
            }
        }
    }
    dabs
}

/// Outlines and creases of the pen's width.
pub(super) fn draw_broad(pixels: &mut Pixmap, surfaces: &Surfaces, pen: Pen) {
    let width = surfaces.width();
    let dabs: Vec<Vec<Dab>> =
        (0..surfaces.height() - 1).into_par_iter().map(|y| dabs_in_row(y, surfaces, pen)).collect();
    let color = if pen.look == Look::Lines { Vec4::W } else { INK.unit() };
    let reach = pen.reach() as usize;
    pixels.data_mut().as_chunks_mut().0.par_chunks_mut(width * STRIP).enumerate().for_each(
        |(strip, pixels)| {
            let top = strip * STRIP;
            let first = IVec2::new(0, top as i32);
            let last = first + IVec2::new(width as i32, (pixels.len() / width) as i32) - 1;
            let mut inks = vec![0.0_f32; pixels.len()];
            for dab in dabs.iter().take(top + STRIP + reach).skip(top.saturating_sub(reach)).flatten() {
                let low = (dab.at - dab.radius).floor().as_ivec2().max(first);
                let high = (dab.at + dab.radius).floor().as_ivec2().min(last);
                for pixel in cells_between(low, high) {
                    let coverage = (dab.radius + 0.5 - dab.at.distance(pixel.as_vec2() + 0.5)).min(1.0);
                    let ink = &mut inks[(pixel.y as usize - top) * width + pixel.x as usize];
                    *ink = ink.max(coverage * dab.ink);
                }
            }
            for (pixel, ink) in pixels.iter_mut().zip(inks) {
                add_ink(pixel, color, ink);
            }
        },
    );
}
