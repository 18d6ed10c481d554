//! The samples of a TIFF, small or big, that has one channel, of any type.

use std::io::Cursor;

use glam::UVec2;
use mixlabel_core::ids::check_size;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::samples::{damaged, packed_sample};
use crate::color::Color;
use crate::error::cause_of;

/// How each byte order begins, in a small TIFF and in a big one.
const MARKS: [&[u8]; 2] = [b"II*\0", b"MM\0*"];
const BIG_MARKS: [&[u8]; 2] = [b"II+\0", b"MM\0+"];
/// Values of the tag that says what a sample means.
const WHITE_IS_ZERO: usize = 0;
const BLACK_IS_ZERO: u8 = 1;
const PALETTE: usize = 3;

pub(crate) enum Numbers {
    Whole(Vec<i64>),
    Real(Vec<f64>),
}

pub(crate) struct GreyTiff {
    pub size: UVec2,
    pub depth: u8,
    pub numbers: Numbers,
    /// Empty unless the numbers are indices.
    pub palette: Vec<Color>,
    pub is_inverted: bool,
    pub is_stack: bool,
}

fn is_big(bytes: &[u8]) -> bool {
    BIG_MARKS.iter().any(|mark| bytes.starts_with(mark))
}

pub(crate) fn is_tiff(bytes: &[u8]) -> bool {
    is_big(bytes) || MARKS.iter().any(|mark| bytes.starts_with(mark))
}

/// An unsigned number of `length` bytes, in the byte order that the file's first bytes name.
fn number(bytes: &[u8], at: usize, length: usize) -> Option<usize> {
    let mut digits = bytes.get(at..)?.get(..length)?.to_vec();
    if bytes.starts_with(b"II") {
        digits.reverse();
    }
    Some(digits.into_iter().fold(0, |sum, digit| sum << 8 | usize::from(digit)))
}

/// Calls a palette or an inverted TIFF plain grey, so that the decoder hands over its numbers. Gives what it was.
fn relabel_as_grey(bytes: &mut [u8]) -> Option<usize> {
    const PHOTOMETRIC_TAG: usize = 262;
    // An entry has a tag and a type of two bytes each, then a count and a value of one word each.
    let word = if is_big(bytes) { 8 } else { 4 };
    let count_length = if is_big(bytes) { 8 } else { 2 };
    let directory = number(bytes, word, word)?;
    let count = number(bytes, directory, count_length)?.min(u16::MAX.into());
    let mut entries = (0..count).map(|index| directory + count_length + (4 + 2 * word) * index);
    let value_at = entries.find(|&at| number(bytes, at, 2) == Some(PHOTOMETRIC_TAG))? + 4 + word;
    let meaning = number(bytes, value_at, 2)?;
    if let WHITE_IS_ZERO | PALETTE = meaning {
        let low_byte = if bytes.starts_with(b"II") { value_at } else { value_at + 1 };
        bytes[low_byte] = BLACK_IS_ZERO;
    }
    Some(meaning)
}

/// A TIFF lists all reds, then all greens, then all blues, in 16 bits.
fn palette(color_map: &[u16]) -> Vec<Color> {
    let length = color_map.len() / 3;
    let colors = (0..length).map(|index| {
        let [red, green, blue] = [0, 1, 2].map(|channel| (color_map[channel * length + index] >> 8) as u8);
        Color([red, green, blue, 255])
    });
    colors.collect()
}

fn whole(values: Vec<impl Into<i64>>) -> Numbers {
    Numbers::Whole(values.into_iter().map(Into::into).collect())
}

fn real(values: Vec<impl Into<f64>>) -> Numbers {
    Numbers::Real(values.into_iter().map(Into::into).collect())
}

fn numbers(decoded: DecodingResult, width: usize, depth: usize) -> Numbers {
    match decoded {
        DecodingResult::U8(bytes) if depth < 8 => {
            let rows = bytes.chunks_exact((width * depth).div_ceil(8));
            whole(rows.flat_map(|row| (0..width).map(move |x| packed_sample(row, x, depth))).collect())
        }
        DecodingResult::U8(values) => whole(values),
        DecodingResult::I8(values) => whole(values),
        DecodingResult::U16(values) => whole(values),
        DecodingResult::I16(values) => whole(values),
        DecodingResult::U32(values) => whole(values),
        DecodingResult::I32(values) => whole(values),
        // The very largest turn negative, and stay distinct.
        DecodingResult::U64(values) => whole(values.into_iter().map(u64::cast_signed).collect()),
        DecodingResult::I64(values) => whole(values),
        DecodingResult::F16(values) => real(values),
        DecodingResult::F32(values) => real(values),
        DecodingResult::F64(values) => real(values),
    }
}

impl GreyTiff {
    /// `None` if it has several channels.
    pub fn decode(bytes: &[u8]) -> Result<Option<Self>, String> {
        /// The largest picture, with eight bytes a sample.
        const MAX_BYTES: usize = 8 * mixlabel_core::ids::MAX_PIXELS as usize;
        let mut bytes = bytes.to_vec();
        let meaning = relabel_as_grey(&mut bytes);
        let mut limits = Limits::default();
        limits.decoding_buffer_size = MAX_BYTES;
        limits.intermediate_buffer_size = MAX_BYTES;
        let mut decoder = Decoder::new(Cursor::new(bytes)).map_err(damaged)?.with_limits(limits);
        let size = UVec2::from(decoder.dimensions().map_err(damaged)?);
        check_size(size).map_err(cause_of)?;
        let tiff::ColorType::Gray(depth) = decoder.colortype().map_err(damaged)? else { return Ok(None) };
        if !depth.is_power_of_two() {
            return Err(format!("it has {depth} bits a pixel; save it with 8, 16 or 32"));
        }
        Ok(Some(Self {
            size,
            depth,
            palette: palette(&decoder.get_tag_u16_vec(Tag::ColorMap).unwrap_or_default()),
            is_inverted: meaning == Some(WHITE_IS_ZERO),
            is_stack: decoder.more_images(),
            numbers: numbers(decoder.read_image().map_err(damaged)?, size.x as usize, depth.into()),
        }))
    }
}
