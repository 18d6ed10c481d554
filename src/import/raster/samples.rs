//! The exact value of each pixel of a mask: palette, grey and flat-colour images.

use std::io::Cursor;

use glam::UVec2;
use image::DynamicImage;
use mixlabel_core::ids::check_size;

use super::texture::decode_image;
use super::tiff::{GreyTiff, Numbers, is_tiff};
use crate::color::Color;
use crate::error::cause_of;

pub(crate) const PHOTOGRAPH: &str = "this looks like a photograph or a smoothed picture, not a mask: a mask has one flat value \
    for each region. Give a photograph with the setting `background`, or label it with the setting `points`";
const MAX_PNG_BYTES: usize = 1 << 29;

pub(crate) struct Samples {
    pub size: UVec2,
    /// For each pixel an index, or with `is_rgb` a packed colour. 0 is the background.
    pub values: Vec<i64>,
    pub is_rgb: bool,
    pub palette: Vec<Color>,
}

pub(crate) fn damaged(error: impl std::fmt::Display) -> String {
    format!("the image is truncated, damaged or of a kind that is not read: {error}")
}

/// The sample at `x` in a row of `depth` bits a pixel, which has its first pixel in the highest bits.
pub(crate) fn packed_sample(row: &[u8], x: usize, depth: usize) -> u32 {
    if depth == 16 {
        return u16::from_be_bytes([row[2 * x], row[2 * x + 1]]).into();
    }
    let first_bit = x * depth;
    let shift = 8 - depth - first_bit % 8;
    (u32::from(row[first_bit / 8]) >> shift) & ((1 << depth) - 1)
}

/// The indices themselves; a general decoder would turn them into colours or scale them.
fn indexed_png(bytes: &[u8]) -> Result<Option<Samples>, String> {
    let decoder = png::Decoder::new_with_limits(Cursor::new(bytes), png::Limits { bytes: MAX_PNG_BYTES });
    let mut reader = decoder.read_info().map_err(damaged)?;
    let info = reader.info();
    check_size(UVec2::new(info.width, info.height)).map_err(cause_of)?;
    if !matches!(info.color_type, png::ColorType::Indexed | png::ColorType::Grayscale) {
        return Ok(None);
    }
    let depth = info.bit_depth as usize;
    let colors = info.palette.as_deref().unwrap_or_default().as_chunks().0;
    let palette = colors.iter().map(|&[red, green, blue]| Color([red, green, blue, 255])).collect();
    let mut data = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut data).map_err(damaged)?;
    let rows = data[..frame.buffer_size()].chunks(frame.line_size);
    let values = rows
        .flat_map(|row| (0..frame.width as usize).map(move |x| i64::from(packed_sample(row, x, depth))))
        .collect();
    Ok(Some(Samples { size: UVec2::new(frame.width, frame.height), values, is_rgb: false, palette }))
}

fn grey_tiff(bytes: &[u8]) -> Result<Option<Samples>, String> {
    let Some(GreyTiff { size, numbers, palette, is_stack, .. }) = GreyTiff::decode(bytes)? else {
        return Ok(None);
    };
    if is_stack {
        return Err("this TIFF is a stack; save the one slice that is to be labelled".into());
    }
    let values = match numbers {
        Numbers::Whole(values) => values,
        Numbers::Real(values) => {
            // Rasters of floats mark what has no data as no number.
            let whole = values
                .into_iter()
                .map(|value| (value.is_nan() || value.fract() == 0.0).then_some(value as i64));
            whole.collect::<Option<_>>().ok_or("its values are not whole numbers, so it is not a mask")?
        }
    };
    Ok(Some(Samples { size, values, is_rgb: false, palette }))
}

/// Black and transparent are the background. So is white, if there is neither and it fills a corner.
fn flat_colors(image: &DynamicImage) -> Samples {
    let pixels = image.to_rgba8();
    let colors = pixels.pixels().map(|pixel| Color(pixel.0));
    let mut values: Vec<u32> =
        colors.map(|color| if color.is_clear() { 0 } else { color.to_rgb() }).collect();
    let white = Color::WHITE.to_rgb();
    if values.first() == Some(&white) && !values.contains(&0) {
        for value in values.iter_mut().filter(|value| **value == white) {
            *value = 0;
        }
    }
    let is_rgb = values.iter().any(|&value| !Color::rgb(value).is_grey());
    if !is_rgb {
        for value in &mut values {
            *value &= 0xff;
        }
    }
    let values = values.into_iter().map(i64::from).collect();
    Samples { size: pixels.dimensions().into(), values, is_rgb, palette: Vec::new() }
}

impl Samples {
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let indexed = match image::guess_format(bytes) {
            Ok(image::ImageFormat::Png) => indexed_png(bytes)?,
            _ if is_tiff(bytes) => grey_tiff(bytes)?,
            Ok(image::ImageFormat::Jpeg) => {
                return Err(format!("JPEG blurs regions, so save a mask as PNG. Otherwise {PHOTOGRAPH}"));
            }
            _ => None,
        };
        let samples = match indexed {
            Some(samples) => samples,
            None => flat_colors(&decode_image(bytes)?),
        };
        if samples.values.len() != samples.size.element_product() as usize {
            return Err(damaged("it has too few pixels"));
        }
        Ok(samples)
    }

    /// Stretches of equal pixels, row after row.
    pub fn runs(&self) -> impl Iterator<Item = &[i64]> {
        self.values.chunk_by(|a, b| a == b)
    }
}
