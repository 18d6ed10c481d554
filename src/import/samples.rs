//! The exact value of each pixel of a mask: palette, grey and flat-colour images.

use std::io::Cursor;

use glam::UVec2;
use image::DynamicImage;
use tiff::decoder::DecodingResult;

use super::texture::decode_image;
use crate::color::Color;
use crate::error::cause_of;
use crate::ids::check_size;

pub(super) const PHOTOGRAPH: &str = "this looks like a photograph or a smoothed picture, not a mask: a mask has one flat value \
    for each region. Give a photograph with the setting `background`";
const MAX_PNG_BYTES: usize = 1 << 29;

pub(super) struct Samples {
    pub size: UVec2,
    /// For each pixel an index, or with `is_rgb` a packed colour. 0 is the background.
    pub values: Vec<u32>,
    pub is_rgb: bool,
    pub palette: Vec<Color>,
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the image is truncated, damaged or of a kind that is not read: {error}")
}

/// The sample at `x` in a row of `depth` bits a pixel, which has its first pixel in the highest bits.
fn png_sample(row: &[u8], x: usize, depth: usize) -> u32 {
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
    let values =
        rows.flat_map(|row| (0..frame.width as usize).map(move |x| png_sample(row, x, depth))).collect();
    Ok(Some(Samples { size: UVec2::new(frame.width, frame.height), values, is_rgb: false, palette }))
}

/// An unsigned number of `length` bytes, in the byte order that a TIFF file's first bytes name.
fn tiff_number(bytes: &[u8], at: usize, length: usize) -> Option<usize> {
    let mut digits = bytes.get(at..at + length)?.to_vec();
    if bytes.starts_with(b"II") {
        digits.reverse();
    }
    Some(digits.into_iter().fold(0, |sum, digit| sum << 8 | usize::from(digit)))
}

/// Calls a palette or an inverted TIFF plain grey, so that the decoder hands over its indices.
fn relabel_as_grey(bytes: &mut [u8]) -> Option<()> {
    const ENTRY_BYTES: usize = 12;
    const VALUE_OFFSET: usize = 8;
    const PHOTOMETRIC_TAG: usize = 262;
    const WHITE_IS_ZERO: usize = 0;
    const BLACK_IS_ZERO: u8 = 1;
    const PALETTE: usize = 3;

    let directory = tiff_number(bytes, 4, 4)?;
    let entry_count = tiff_number(bytes, directory, 2)?;
    let mut entries = (0..entry_count).map(|index| directory + 2 + ENTRY_BYTES * index);
    let value_at = entries.find(|&at| tiff_number(bytes, at, 2) == Some(PHOTOMETRIC_TAG))? + VALUE_OFFSET;
    if let WHITE_IS_ZERO | PALETTE = tiff_number(bytes, value_at, 2)? {
        let low_byte = if bytes.starts_with(b"II") { value_at } else { value_at + 1 };
        bytes[low_byte] = BLACK_IS_ZERO;
    }
    Some(())
}

/// A TIFF lists all reds, then all greens, then all blues, in 16 bits.
fn tiff_palette(color_map: &[u16]) -> Vec<Color> {
    let length = color_map.len() / 3;
    let colors = (0..length).map(|index| {
        let [red, green, blue] = [0, 1, 2].map(|channel| (color_map[channel * length + index] >> 8) as u8);
        Color([red, green, blue, 255])
    });
    colors.collect()
}

fn whole_numbers(values: Vec<impl Into<f64>>) -> Result<Vec<u32>, String> {
    let whole = values
        .into_iter()
        .map(Into::into)
        .map(|value| (value >= 0.0 && value.fract() == 0.0).then_some(value as u32));
    whole
        .collect::<Option<_>>()
        .ok_or_else(|| "its values are not whole numbers from 0 up, so it is not a mask".into())
}

fn grey_tiff(mut bytes: Vec<u8>) -> Result<Option<Samples>, String> {
    relabel_as_grey(&mut bytes);
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(bytes)).map_err(damaged)?;
    let size = UVec2::from(decoder.dimensions().map_err(damaged)?);
    check_size(size).map_err(cause_of)?;
    let tiff::ColorType::Gray(8..) = decoder.colortype().map_err(damaged)? else { return Ok(None) };
    if decoder.more_images() {
        return Err("this TIFF is a stack; save the one slice that is to be labelled".into());
    }
    let palette = tiff_palette(&decoder.get_tag_u16_vec(tiff::tags::Tag::ColorMap).unwrap_or_default());
    let values = match decoder.read_image().map_err(damaged)? {
        DecodingResult::U8(values) => whole_numbers(values)?,
        DecodingResult::U16(values) => whole_numbers(values)?,
        DecodingResult::I16(values) => whole_numbers(values)?,
        DecodingResult::U32(values) => whole_numbers(values)?,
        DecodingResult::I32(values) => whole_numbers(values)?,
        DecodingResult::F32(values) => whole_numbers(values)?,
        _ => return Err("this TIFF's sample type is not read; save it with 8 or 16 bits".into()),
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
    Samples { size: pixels.dimensions().into(), values, is_rgb, palette: Vec::new() }
}

impl Samples {
    pub fn decode(bytes: &[u8]) -> Result<Self, String> {
        let indexed = match image::guess_format(bytes) {
            Ok(image::ImageFormat::Png) => indexed_png(bytes)?,
            Ok(image::ImageFormat::Tiff) => grey_tiff(bytes.to_vec())?,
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
    pub fn runs(&self) -> impl Iterator<Item = &[u32]> {
        self.values.chunk_by(|a, b| a == b)
    }
}
