//! PNG: a figure, an animation, or an id image.

use std::io::Write;

use glam::UVec2;
use png::{BitDepth, ColorType};
use tiny_skia::Pixmap;

use super::Rendition;
use super::formats::{Animation, Sink, Timeline};
use crate::error::cause_of;
use crate::options::POINTS_AN_INCH;
use crate::picture::straight_rgba;

/// Nearly as small as the default level, and several times as fast.
const COMPRESSION: png::DeflateCompression = png::DeflateCompression::Level(3);

/// PNG counts pixels a metre.
fn density(dpi: f64) -> png::PixelDimensions {
    const INCHES_A_METRE: f64 = 1000.0 / 25.4;
    let pixels = (dpi * INCHES_A_METRE).round() as u32;
    png::PixelDimensions { xppu: pixels, yppu: pixels, unit: png::Unit::Meter }
}

fn encoder<'a, W: Write>(
    sink: W,
    size: UVec2,
    dpi: Option<f64>,
    color: ColorType,
    depth: BitDepth,
) -> png::Encoder<'a, W> {
    let mut encoder = png::Encoder::new(sink, size.x, size.y);
    encoder.set_pixel_dims(dpi.map(density));
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_deflate_compression(COMPRESSION);
    encoder
}

fn still(
    size: UVec2,
    dpi: Option<f64>,
    color: ColorType,
    depth: BitDepth,
    data: &[u8],
) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut writer = encoder(&mut bytes, size, dpi, color, depth).write_header()?;
    writer.write_image_data(data)?;
    writer.finish()?;
    Ok(bytes)
}

pub(crate) fn encode_pixels(pixels: &Pixmap) -> Result<Vec<u8>, String> {
    with_resolution(pixels, None)
}

fn with_resolution(pixels: &Pixmap, dpi: Option<f64>) -> Result<Vec<u8>, String> {
    let size = UVec2::new(pixels.width(), pixels.height());
    still(size, dpi, ColorType::Rgba, BitDepth::Eight, &straight_rgba(pixels)).map_err(cause_of)
}

pub(super) fn encode(rendition: &Rendition) -> Result<Vec<u8>, String> {
    with_resolution(rendition.pixels()?, Some(rendition.options().dpi_or(POINTS_AN_INCH)))
}

pub(super) fn encode_ids(rendition: &Rendition) -> Result<Vec<u8>, String> {
    let ids = rendition.figure.frame.ids().ok_or("a map or a drawing has no id image")?;
    let data: Vec<u8> = ids.front().flat_map(u16::to_be_bytes).collect();
    still(ids.size, None, ColorType::Grayscale, BitDepth::Sixteen, &data).map_err(cause_of)
}

pub(super) fn start_animation(sink: Sink<'_>, timeline: Timeline) -> Result<Box<dyn Animation + '_>, String> {
    const FOREVER: u32 = 0;
    let mut encoder = encoder(sink, timeline.size, Some(timeline.dpi), ColorType::Rgba, BitDepth::Eight);
    encoder.set_animated(timeline.frames, FOREVER).map_err(cause_of)?;
    encoder.set_frame_delay(1, timeline.frames_a_second).map_err(cause_of)?;
    Ok(Box::new(encoder.write_header().map_err(cause_of)?))
}

impl Animation for png::Writer<Sink<'_>> {
    fn add(&mut self, rendition: &Rendition) -> Result<(), String> {
        self.write_image_data(&straight_rgba(rendition.pixels()?)).map_err(cause_of)
    }

    fn finish(self: Box<Self>) -> Result<(), String> {
        png::Writer::finish(*self).map_err(cause_of)
    }
}
