//! From a posed model to a colour image and an id buffer.
//!
//! Both back ends draw layers of two by two samples a pixel: see-through ones front to back, then
//! the solid one. Each is filtered down and blended under those before it.

mod cpu;
mod finish;
mod gpu;
#[cfg(test)]
mod tests;
mod tiles;

use glam::{Mat4, UVec2, Vec2, Vec3};
use tiny_skia::Pixmap;

pub(crate) use self::finish::{Occlusion, Pen};
pub(crate) use self::tiles::Rendering;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::gpu::Gpu;
use crate::ids::{IdImage, check_size};
use crate::scene::Pose;

/// See-through surfaces behind this many others are left out.
const MAX_GHOST_LAYERS: usize = 12;
/// Samples along a pixel's side.
const SAMPLES: usize = 2;
/// Samples beyond the frame, which feed the filter and the outlines at its edge.
const BORDER_SAMPLES: usize = 2;

/// What lies behind the see-through parts, at each pixel's centre. A list that is empty is not filled.
#[derive(Debug, Default)]
struct SolidLayer {
    /// 0 for the background. Greater is nearer.
    depths: Vec<f32>,
    /// The part's id in the low half, and in the high half how opaque all that lies before it is.
    covers: Vec<u32>,
}

impl SolidLayer {
    fn for_pose(pose: &Pose) -> Self {
        let pixels = pose.size.element_product() as usize;
        Self { depths: vec![0.0; pixels], covers: vec![0; if pose.ghosts.is_empty() { 0 } else { pixels }] }
    }
}

pub(crate) enum Renderer {
    Gpu(Box<gpu::GpuRenderer>),
    Cpu(cpu::CpuRenderer),
}

impl Renderer {
    pub fn on(gpu: Option<&Gpu>) -> Result<Self> {
        Ok(match gpu {
            Some(gpu) => Self::Gpu(Box::new(gpu::GpuRenderer::new(gpu)?)),
            None => Self::Cpu(cpu::CpuRenderer::default()),
        })
    }

    /// The colour image is clear where there is no model, and has only thin outlines.
    pub fn render(&mut self, pose: &Pose) -> Result<(Pixmap, IdImage)> {
        self.render_with(pose, &mut SolidLayer::default())
    }

    fn render_with(&mut self, pose: &Pose, solid: &mut SolidLayer) -> Result<(Pixmap, IdImage)> {
        let planes = if pose.ghosts.is_empty() { 1 } else { 2 };
        painted(pose.size, planes, |colors, ids| {
            match self {
                Self::Gpu(renderer) => renderer.render(pose, colors, ids, solid)?,
                Self::Cpu(renderer) => renderer.render(pose, colors, &mut ids.words, solid),
            }
            Ok(())
        })
    }
}

/// Flat regions with a colour for each id. `sample` fills a row of samples with ids, given the
/// first one's place and the step to the next, in pixels.
pub(crate) fn render_regions(
    size: UVec2,
    palette: &[Color],
    sample: impl Fn(Vec2, f32, &mut [u32]) + Sync,
) -> Result<(Pixmap, IdImage)> {
    painted(size, 1, |colors, ids| {
        cpu::regions::draw(size, palette, sample, colors, &mut ids.words);
        Ok(())
    })
}

fn painted(
    size: UVec2,
    planes: usize,
    paint: impl FnOnce(&mut [u32], &mut IdImage) -> Result<()>,
) -> Result<(Pixmap, IdImage)> {
    check_size(size)?;
    let mut pixels =
        Pixmap::new(size.x, size.y).ok_or_else(|| Error::Invalid("the picture is empty".into()))?;
    let colors =
        bytemuck::try_cast_slice_mut(pixels.data_mut()).map_err(|error| Error::Invalid(error.to_string()))?;
    let mut ids = IdImage::from_words(size, vec![0; colors.len() * planes]);
    paint(colors, &mut ids)?;
    Ok((pixels, ids))
}

fn sample_size(size: UVec2) -> UVec2 {
    size * SAMPLES as u32 + BORDER_SAMPLES as u32
}

/// To the clip space of the samples, with the centre of pixel (i, j) at that of sample (2i + 1, 2j + 1).
fn to_samples(pose: &Pose) -> Mat4 {
    let samples = sample_size(pose.size).as_vec2();
    let scale = pose.size.as_vec2() * SAMPLES as f32 / samples;
    let shift = samples.recip();
    Mat4::from_translation(Vec3::new(-shift.x, shift.y, 0.0))
        * Mat4::from_scale(scale.extend(1.0))
        * pose.to_clip
}

/// How many see-through layers to draw. One part alone makes one. Each further part has a front and a
/// back wall, after which the part around it comes up again.
fn ghost_layers(pose: &Pose) -> usize {
    match pose.ghosts.chunk_by(|a, b| a.id == b.id).count() {
        0 => 0,
        parts => (3 * parts - 2).min(MAX_GHOST_LAYERS),
    }
}

/// Makes the outlines of regions as wide as the pen.
pub(crate) fn outline_regions(pixels: &mut Pixmap, ids: &IdImage, pen: Pen) {
    finish::outline(pixels, &finish::Surfaces::flat(ids), pen);
}
