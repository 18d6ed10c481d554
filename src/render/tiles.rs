//! A model's finished picture: at the size of the layout, or at any other, in tiles.
//!
//! Tiles overlap by a line's width, and each edge is stroked with a round pen.

use mixlabel_core::labeler::ON_SURFACE;
use std::sync::Arc;

use glam::{IVec2, UVec2, Vec3};
use mixlabel_core::geometry::cells_between;
use mixlabel_core::ids::{IdImage, check_size};
use rayon::prelude::*;
use tiny_skia::Pixmap;

use super::finish::Surfaces;
use super::pose::Pose;
use super::sighting::PoseSighting;
use super::{Canvas, Depths, Occlusion, Pen, Relief, Renderer, finish};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::options::Look;
use crate::scene::BoundingBox;

/// With its margins and at two samples a pixel, this fits a texture of 4096, which every adapter has.
const TILE: UVec2 = UVec2::new(1792, 1024);
/// A line drawing has only lines to show, so it is drawn at no less than this scale, and reduced.
const MIN_LINE_ART_SCALE: f32 = 2.0;

/// A part may miss every pixel if it is fewer than this many across.
const SPECK: f32 = 3.0;
/// How strongly context shows, and how much of its colour it loses.
pub(super) const CONTEXT_OPACITY: f32 = 0.17;
const CONTEXT_GREYING: f32 = 0.7;

/// A pose, and what it gives at the size of the layout.
pub(crate) struct Rendering {
    pub pose: Arc<Pose>,
    pub pixels: Arc<Pixmap>,
    pub ids: Arc<IdImage>,
    /// The line unit that it was drawn with.
    pub line_unit: f32,
    pub relief: Relief,
    /// These two are missing if a GPU has finished the picture, and nothing has asked for depths.
    depths: Vec<f32>,
    occlusion: Option<Occlusion>,
}

impl Pose {
    fn is_speck(&self, bounds: BoundingBox) -> bool {
        self.scale_at(bounds.centre()).is_some_and(|scale| bounds.diagonal() * scale < SPECK)
    }

    fn needs_depths(&self) -> bool {
        !self.setup.explosion.guides.is_empty()
            || self.model.parts.iter().any(|part| self.is_speck(part.bounds))
    }
}

impl Rendering {
    pub fn has_depths(&self) -> bool {
        !self.depths.is_empty()
    }

    pub fn sighting(&self) -> PoseSighting<'_> {
        PoseSighting { pose: &self.pose, ids: &self.ids, depths: &self.depths }
    }

    /// Whether no solid part hides a point, which has a pixel and a depth.
    pub fn shows(&self, point: Vec3) -> bool {
        let size = self.pose.size;
        let pixel = point.truncate().floor().as_ivec2().as_uvec2();
        if !pixel.cmplt(size).all() {
            return false;
        }
        let surface = self.depths.get((pixel.y * size.x + pixel.x) as usize).copied().unwrap_or(0.0);
        (surface - point.z) * self.pose.depth_scale.at(point.z) < ON_SURFACE
    }

    /// Whether a box is so small that it may fall between the pixels, and nothing solid lies before it.
    pub fn is_open_speck(&self, bounds: BoundingBox) -> bool {
        let pose = &self.pose;
        let middle = bounds.centre();
        let Some(point) = pose.on_screen(middle).filter(|_| pose.is_speck(bounds)) else { return false };
        let is_cut_away = pose.clip.dot(middle.extend(1.0)) > 0.0;
        // It may be sunk into a surface, which may slant.
        let lifted = point + Vec3::Z * SPECK / pose.depth_scale.at(point.z);
        !is_cut_away && self.shows(lifted)
    }
}

fn words(pixels: &mut Pixmap) -> &mut [[u8; 4]] {
    pixels.data_mut().as_chunks_mut().0
}

/// The mean of a square of pixels with this side.
fn mean(pixels: &[[u8; 4]], width: usize, side: usize) -> [u8; 4] {
    if side == 1 {
        return pixels[0];
    }
    let square = pixels.chunks(width).take(side).flat_map(|row| &row[..side]);
    let sum: glam::UVec4 = square.map(|pixel| glam::UVec4::from_array(pixel.map(u32::from))).sum();
    (sum / (side * side) as u32).to_array().map(|channel| channel as u8)
}

impl Renderer {
    /// `depths` says whether the caller needs them. Guide lines and specks get them in any case.
    pub fn rendering(&mut self, pose: Pose, line_unit: f32, depths: Depths) -> Result<Rendering> {
        let look = pose.setup.look();
        let pen = Pen { look, scale: 1.0, line_unit };
        let depths = if pose.needs_depths() { Depths::Wanted } else { depths };
        let canvas = match self.on_gpu(&pose, depths, Some(pen))? {
            Some(canvas) => canvas,
            None => self.on_cpu(&pose, Depths::Wanted)?,
        };
        let Canvas { mut pixels, ids, solid, relief } = canvas;
        let (relief, occlusion) = match relief {
            Some(relief) => (relief, None),
            None => finish::at_layout_size(&mut pixels, &Surfaces::of(&pose, &ids, &solid), &pose, pen),
        };
        if look == Look::Lines {
            pixels = self.tiled(&pose, None, pose.size, line_unit)?;
        } else {
            self.add_context(&pose, pen, &mut pixels)?;
        }
        Ok(Rendering {
            pose: Arc::new(pose),
            pixels: Arc::new(pixels),
            ids: Arc::new(ids),
            line_unit,
            relief,
            depths: solid.depths,
            occlusion,
        })
    }

    /// Lays the pose's context under its picture.
    fn add_context(&mut self, pose: &Pose, pen: Pen, pixels: &mut Pixmap) -> Result<()> {
        let Some(context) = pose.of_context() else { return Ok(()) };
        let (mut under, ids) = self.render(&context)?;
        let look = if pen.look == Look::Shaded { Look::Plain } else { pen.look };
        finish::outline(&mut under, &Surfaces::flat(&ids), Pen { look, ..pen });
        words(pixels).par_iter_mut().zip(words(&mut under)).filter(|(_, under)| under[3] > 0).for_each(
            |(pixel, under)| {
                let above = Color(*pixel).unit();
                let under = Color(*under);
                let grey = Vec3::splat(under.luma()).extend(under.unit().w);
                *pixel = Color::from_unit(
                    above + under.unit().lerp(grey, CONTEXT_GREYING) * CONTEXT_OPACITY * (1.0 - above.w),
                )
                .0;
            },
        );
        Ok(())
    }

    /// The same picture with `size` pixels.
    pub fn resized(&mut self, rendering: &Rendering, size: UVec2, line_unit: f32) -> Result<Pixmap> {
        let pose = &rendering.pose;
        if rendering.occlusion.is_some() || pose.setup.look() != Look::Shaded {
            return self.tiled(pose, rendering.occlusion.as_ref(), size, line_unit);
        }
        let Canvas { ids, solid, .. } = self.render_with(pose, Depths::Wanted)?;
        self.tiled(pose, Some(&Occlusion::of(&Surfaces::of(pose, &ids, &solid))), size, line_unit)
    }

    fn tiled(
        &mut self,
        pose: &Pose,
        occlusion: Option<&Occlusion>,
        size: UVec2,
        line_unit: f32,
    ) -> Result<Pixmap> {
        check_size(size)?;
        let mut whole =
            Pixmap::new(size.x, size.y).ok_or_else(|| Error::Invalid("the picture is empty".into()))?;
        let look = pose.setup.look();
        let scale = size.y as f32 / pose.size.y as f32;
        let fineness = if look == Look::Lines && scale < MIN_LINE_ART_SCALE { 2 } else { 1 };
        let pen = Pen { look, scale: scale * fineness as f32, line_unit };
        let margin = pen.reach();
        let step = TILE / fineness;
        for place in cells_between(IVec2::ZERO, ((size - 1) / step).as_ivec2()) {
            let corner = place.as_uvec2() * step;
            let kept = step.min(size - corner);
            let origin = (corner * fineness).as_ivec2() - margin as i32;
            let tile = pose.tile(size * fineness, origin, kept * fineness + 2 * margin);
            let Canvas { mut pixels, ids, solid, .. } = self.render_with(&tile, Depths::Wanted)?;
            let surfaces = Surfaces::of(&tile, &ids, &solid);
            if let Some(occlusion) = occlusion {
                occlusion.shade(&mut pixels, &surfaces, origin, pen.scale);
            }
            finish::outline(&mut pixels, &surfaces, pen);
            self.add_context(&tile, pen, &mut pixels)?;

            let width = tile.size.x as usize;
            let rows = words(&mut whole).chunks_mut(size.x as usize).skip(corner.y as usize);
            for (y, row) in (0..kept.y).zip(rows) {
                let from = &words(&mut pixels)[(y * fineness + margin) as usize * width + margin as usize..];
                for (x, pixel) in row[corner.x as usize..][..kept.x as usize].iter_mut().enumerate() {
                    *pixel = mean(&from[x * fineness as usize..], width, fineness as usize);
                }
            }
        }
        Ok(whole)
    }
}
