//! From a posed model to a colour image and an id buffer.
//!
//! Both back ends draw layers of two by two samples a pixel: see-through ones front to back, then
//! the solid one. Each is filtered down and blended under those before it.
//!
//! Blending applies the ghosting rule of Čmolík and Bittner. One sample lies at the pixel's centre, so ids are exact. Of
//! the parts that may be labelled at a pixel, the one that gives most of its colour is the *owner*. Internal labels go
//! only where their part is the owner, while anchors may go on any of them.
//!
//! A see-through part counts once at each sample, with its nearest surface. Both back ends leave out the back faces of
//! closed parts, and what lies outside the frame.

mod cpu;
mod culling;
mod detail;
mod finish;
mod gpu;
mod lifting;
mod lines;
mod pose;
mod sighting;
#[cfg(test)]
mod tests;
mod tiles;

use glam::{Mat4, UVec2, Vec2, Vec3};
use mixlabel_core::ids::{IdImage, check_size};
use tiny_skia::Pixmap;

pub(crate) use self::detail::Simplifying;
#[cfg(feature = "viewer")]
pub(crate) use self::detail::simplify_behind;
pub(crate) use self::finish::{Occlusion, Pen, Relief};
pub(crate) use self::lines::LineArt;
pub(crate) use self::pose::Pose;
use self::sighting::PoseSighting;
pub(crate) use self::tiles::Rendering;
use crate::analysis::StagedPoint;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::gpu::{Gpu, OnDevice};
use crate::timing::Traffic;

/// See-through parts behind this many others are left out.
const MAX_GHOST_LAYERS: usize = 12;
/// Samples along a pixel's side.
const SAMPLES: usize = 2;
/// Samples beyond the frame, which feed the filter and the outlines at its edge.
const BORDER_SAMPLES: usize = 2;

/// The colour of outlines, and how much of it those of solid and of see-through parts have.
const INK: Color = Color::rgb(0x12_12_1a);
const SOLID_OUTLINE: f32 = 0.9;
const GHOST_OUTLINE: f32 = 0.45;

/// What lies behind the see-through parts, at each pixel's centre. A list that is empty is not filled.
#[derive(Debug, Default)]
struct SolidLayer {
    /// 0 for the background. Greater is nearer.
    depths: Vec<f32>,
    /// The part's id in the low half, and in the high half how opaque all that lies before it is.
    covers: Vec<u32>,
}

/// All that a renderer makes of a pose.
struct Canvas {
    pixels: Pixmap,
    ids: IdImage,
    solid: SolidLayer,
    /// Only if the picture has been finished.
    relief: Option<Relief>,
}

/// Whether the depths of a picture are needed on the host.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depths {
    Wanted,
    Unwanted,
}

impl Canvas {
    fn blank(size: UVec2, has_ghosts: bool, depths: Depths) -> Result<Self> {
        check_size(size)?;
        let count = size.element_product() as usize;
        let behind_ghosts = if has_ghosts { count } else { 0 };
        // Clearing this much memory takes long enough to be shared out.
        let (pixels, (words, solid)) = rayon::join(
            || Pixmap::new(size.x, size.y),
            || {
                rayon::join(
                    || vec![0; count + behind_ghosts],
                    || match depths {
                        Depths::Wanted => {
                            SolidLayer { depths: vec![0.0; count], covers: vec![0; behind_ghosts] }
                        }
                        Depths::Unwanted => SolidLayer::default(),
                    },
                )
            },
        );
        let pixels = pixels.ok_or_else(|| Error::Invalid("the picture is empty".into()))?;
        Ok(Self { pixels, ids: IdImage::from_words(size, words), solid, relief: None })
    }
}

fn as_words(pixels: &mut Pixmap) -> Result<&mut [u32]> {
    bytemuck::try_cast_slice_mut(pixels.data_mut()).map_err(|error| Error::Invalid(error.to_string()))
}

/// Draws on the GPU if it has one, and on the CPU once that has failed.
pub(crate) struct Renderer {
    on_gpu: OnDevice<gpu::GpuRenderer>,
    on_cpu: cpu::CpuRenderer,
}

impl Renderer {
    pub fn on(gpu: Option<&Gpu>) -> Result<Self> {
        let on_gpu = match gpu {
            Some(gpu) => gpu.attempt(|| gpu::GpuRenderer::new(gpu))?,
            None => None,
        };
        Ok(Self { on_gpu: OnDevice(on_gpu), on_cpu: cpu::CpuRenderer::default() })
    }

    /// What has come back from the GPU since the last call.
    pub fn take_traffic(&mut self) -> Traffic {
        self.on_gpu.0.as_mut().map(gpu::GpuRenderer::take_traffic).unwrap_or_default()
    }

    /// The colour image is clear where there is no model, and has only thin outlines.
    pub fn render(&mut self, pose: &Pose) -> Result<(Pixmap, IdImage)> {
        self.render_with(pose, Depths::Unwanted).map(|canvas| (canvas.pixels, canvas.ids))
    }

    /// The ids alone, and for each of the points whether it shows plainly.
    pub fn survey(&mut self, pose: &Pose, points: &[StagedPoint]) -> Result<(IdImage, Vec<bool>)> {
        let canvas =
            self.render_with(pose, if points.is_empty() { Depths::Unwanted } else { Depths::Wanted })?;
        let sighting = PoseSighting { pose, ids: &canvas.ids, depths: &canvas.solid.depths };
        let shown = points.iter().map(|point| sighting.shows_plainly(point)).collect();
        Ok((canvas.ids, shown))
    }

    fn render_with(&mut self, pose: &Pose, depths: Depths) -> Result<Canvas> {
        match self.on_gpu(pose, depths, None)? {
            Some(canvas) => Ok(canvas),
            None => self.on_cpu(pose, depths),
        }
    }

    /// `None` if there is no GPU, or it has failed. With a pen, the picture is finished.
    fn on_gpu(&mut self, pose: &Pose, depths: Depths, pen: Option<Pen>) -> Result<Option<Canvas>> {
        let Some(renderer) = &mut self.on_gpu.0 else { return Ok(None) };
        let mut canvas = Canvas::blank(pose.size, !pose.ghosts.is_empty(), depths)?;
        if renderer.gpu.clone().attempt(|| renderer.render(pose, pen, &mut canvas))?.is_some() {
            return Ok(Some(canvas));
        }
        self.on_gpu = OnDevice(None);
        Ok(None)
    }

    fn on_cpu(&mut self, pose: &Pose, depths: Depths) -> Result<Canvas> {
        check_size(pose.size)?;
        let (canvas, scene) = rayon::join(
            || Canvas::blank(pose.size, !pose.ghosts.is_empty(), depths),
            || cpu::Scene::new(pose),
        );
        let mut canvas = canvas?;
        self.on_cpu.render(&scene, as_words(&mut canvas.pixels)?, &mut canvas.ids.words, &mut canvas.solid);
        Ok(canvas)
    }
}

/// Flat regions with a colour for each id. `sample` fills a row of samples with ids, given the
/// first one's place and the step to the next, in pixels.
pub(crate) fn render_regions(
    size: UVec2,
    palette: &[Color],
    sample: impl Fn(Vec2, f32, &mut [u32]) + Sync,
) -> Result<(Pixmap, IdImage)> {
    let Canvas { mut pixels, mut ids, .. } = Canvas::blank(size, false, Depths::Unwanted)?;
    cpu::regions::draw(size, palette, sample, as_words(&mut pixels)?, &mut ids.words);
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

/// The most see-through layers that a sample can have.
fn ghost_layers(pose: &Pose) -> usize {
    pose.ghosts.chunk_by(|a, b| a.id == b.id).count().min(MAX_GHOST_LAYERS)
}

/// Makes the outlines of regions as wide as the pen.
pub(crate) fn outline_regions(pixels: &mut Pixmap, ids: &IdImage, pen: Pen) {
    finish::outline(pixels, &finish::Surfaces::flat(ids), pen);
}
