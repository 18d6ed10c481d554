//! Segmentation masks: palette, grey and flat-colour images.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use glam::UVec2;
use image::DynamicImage;
use tiff::decoder::DecodingResult;

use super::texture::{decode_image, to_pixmap};
use super::{Names, Reader};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::ids::check_size;
use crate::scene::{Entry, MOST_PARTS, Roster, Segmentation};

const PHOTOGRAPH: &str = "this looks like a photograph or a smoothed picture, not a mask: a mask has one flat value for each region. \
    Give a photograph with --background";

/// A value for each pixel: an index, or with `is_rgb` a packed colour.
#[derive(Default)]
struct Samples {
    size: UVec2,
    values: Vec<u32>,
    is_rgb: bool,
    palette: Vec<Color>,
}

fn text(error: impl std::fmt::Display) -> String {
    format!("the image is truncated, damaged or of a kind that is not read: {error}")
}

/// The indices themselves; a general decoder would turn them into colours or scale them.
fn indexed_png(bytes: &[u8]) -> Result<Option<Samples>, String> {
    let mut reader = png::Decoder::new_with_limits(Cursor::new(bytes), png::Limits { bytes: 1 << 29 })
        .read_info()
        .map_err(text)?;
    let info = reader.info();
    let (size, depth) = (UVec2::new(info.width, info.height), info.bit_depth as usize);
    check_size(size).map_err(|error| error.to_string())?;
    if !matches!(info.color_type, png::ColorType::Indexed | png::ColorType::Grayscale) {
        return Ok(None);
    }
    let colors = info.palette.as_deref().unwrap_or_default().as_chunks().0;
    let palette = colors.iter().map(|&[red, green, blue]| Color([red, green, blue, 255])).collect();
    let mut data = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut data).map_err(text)?;
    let value = |row: &[u8], x: usize| match depth {
        16 => u32::from(u16::from_be_bytes([row[2 * x], row[2 * x + 1]])),
        _ => (u32::from(row[x * depth / 8]) >> (8 - depth - x * depth % 8)) & ((1 << depth) - 1),
    };
    let rows = data[..frame.buffer_size()].chunks(frame.line_size);
    let values = rows.flat_map(|row| (0..frame.width as usize).map(move |x| value(row, x))).collect();
    Ok(Some(Samples { size: UVec2::new(frame.width, frame.height), values, is_rgb: false, palette }))
}

/// Calls a palette or an inverted TIFF plain grey, so that the decoder hands over its indices.
fn call_it_grey(bytes: &mut [u8]) -> Option<()> {
    let little = bytes.starts_with(b"II");
    let number = |bytes: &[u8], at: usize, length: usize| {
        let digits = bytes.get(at..at + length)?;
        Some(
            (0..length)
                .fold(0, |sum, i| sum << 8 | usize::from(digits[if little { length - 1 - i } else { i }])),
        )
    };
    let directory = number(bytes, 4, 4)?;
    let mut entries = (0..number(bytes, directory, 2)?).map(|index| directory + 2 + 12 * index);
    let photometric = entries.find(|&at| number(bytes, at, 2) == Some(262))? + 8;
    matches!(number(bytes, photometric, 2)?, 0 | 3).then(|| bytes[photometric + usize::from(!little)] = 1)
}

fn grey_tiff(mut bytes: Vec<u8>) -> Result<Option<Samples>, String> {
    call_it_grey(&mut bytes);
    let mut decoder = tiff::decoder::Decoder::new(Cursor::new(bytes)).map_err(text)?;
    let size = UVec2::from(decoder.dimensions().map_err(text)?);
    check_size(size).map_err(|error| error.to_string())?;
    let tiff::ColorType::Gray(8..) = decoder.colortype().map_err(text)? else { return Ok(None) };
    if decoder.more_images() {
        return Err("this TIFF is a stack; save the one slice that is to be labelled".into());
    }
    let map = decoder.get_tag_u16_vec(tiff::tags::Tag::ColorMap).unwrap_or_default();
    let channel = |index: usize, channel: usize| (map[channel * (map.len() / 3) + index] >> 8) as u8;
    let palette = (0..map.len() / 3)
        .map(|index| Color([channel(index, 0), channel(index, 1), channel(index, 2), 255]))
        .collect();
    let values = match decoder.read_image().map_err(text)? {
        DecodingResult::U8(values) => whole(values),
        DecodingResult::U16(values) => whole(values),
        DecodingResult::I16(values) => whole(values),
        DecodingResult::U32(values) => whole(values),
        DecodingResult::I32(values) => whole(values),
        DecodingResult::F32(values) => whole(values),
        _ => return Err("this TIFF's sample type is not read; save it with 8 or 16 bits".into()),
    };
    Ok(Some(Samples {
        size,
        values: values.ok_or("its values are not whole numbers from 0 up, so it is not a mask")?,
        is_rgb: false,
        palette,
    }))
}

fn whole(values: Vec<impl Into<f64>>) -> Option<Vec<u32>> {
    values
        .into_iter()
        .map(Into::into)
        .map(|value| (value >= 0.0 && value.fract() == 0.0).then_some(value as u32))
        .collect()
}

/// Black and transparent are the background. So is white, if there is neither and it fills a corner.
fn flat_colors(image: &DynamicImage) -> Samples {
    let pixels = image.to_rgba8();
    let mut values: Vec<u32> = pixels
        .pixels()
        .map(|pixel| if pixel[3] == 0 { 0 } else { u32::from_be_bytes(pixel.0) >> 8 })
        .collect();
    if values.first() == Some(&0xff_ffff) && !values.contains(&0) {
        values.iter_mut().filter(|value| **value == 0xff_ffff).for_each(|value| *value = 0);
    }
    let is_rgb = values.iter().any(|&value| value != (value & 0xff) * 0x1_0101);
    if !is_rgb {
        values.iter_mut().for_each(|value| *value &= 0xff);
    }
    Samples { size: pixels.dimensions().into(), values, is_rgb, palette: Vec::new() }
}

fn decode(bytes: &[u8]) -> Result<Samples, String> {
    let exact = match image::guess_format(bytes) {
        Ok(image::ImageFormat::Png) => indexed_png(bytes)?,
        Ok(image::ImageFormat::Tiff) => grey_tiff(bytes.to_vec())?,
        Ok(image::ImageFormat::Jpeg) => {
            return Err(format!("JPEG blurs regions, so save a mask as PNG. Otherwise {PHOTOGRAPH}"));
        }
        _ => None,
    };
    let found = exact.map_or_else(|| decode_image(bytes).map(|image| flat_colors(&image)), Ok)?;
    if found.values.len() == found.size.element_product() as usize {
        Ok(found)
    } else {
        Err(text("it has too few pixels"))
    }
}

impl Samples {
    /// Each value but 0 with its number of pixels, unless this is no mask.
    fn regions(&self) -> Result<BTreeMap<u32, usize>, String> {
        let (mut regions, mut runs) = (BTreeMap::new(), 0);
        for run in self.values.chunk_by(|a, b| a == b).filter(|run| run[0] != 0) {
            *regions.entry(run[0]).or_insert(0) += run.len();
            runs += 1;
            if regions.len() > MOST_PARTS {
                return Err(PHOTOGRAPH.into());
            }
        }
        // In a photograph the value changes at most pixels; smoothing leaves many rare colours.
        let rare = regions.values().filter(|&&pixels| pixels < 8).count();
        let noisy = regions.len() >= 32 && runs * 5 > regions.values().sum::<usize>() * 2;
        match regions.last_key_value() {
            None => Err("every pixel is 0, the background, so there is nothing to label".into()),
            _ if noisy || (self.is_rgb && rare > 100 && rare * 2 > regions.len()) => Err(PHOTOGRAPH.into()),
            Some((&highest, _)) if !self.is_rgb && highest as usize > MOST_PARTS => {
                Err(format!("it holds the value {highest}; the limit is {MOST_PARTS}"))
            }
            _ => Ok(regions),
        }
    }
}

impl Reader {
    /// In a colour mask, a region takes the id of the row of `names` that has its colour.
    pub fn segmentation(
        &mut self,
        path: &Path,
        background: Option<&Path>,
        names: &Names,
    ) -> Result<(Segmentation, Roster)> {
        let found = decode(&self.bytes(path)?).map_err(|cause| Error::file(path, cause))?;
        let regions = found.regions().map_err(|cause| Error::file(path, cause))?;
        let mut ids = BTreeMap::new();
        let mut taken = vec![false; MOST_PARTS + 1];
        let mut claim = |id: u32| {
            taken.get_mut(id as usize).is_some_and(|taken| id != 0 && !std::mem::replace(taken, true))
        };
        let row_of = |value: u32| {
            names.edits.iter().position(|edit| found.is_rgb && edit.color == Some(Color::rgb(value)))
        };
        for &value in regions.keys() {
            let id =
                if found.is_rgb { row_of(value).and_then(|row| names.edits[row].id) } else { Some(value) };
            ids.extend(id.filter(|&id| claim(id)).map(|id| (value, id)));
        }
        let (mut roster, mut free) = (Roster::default(), 1..=MOST_PARTS as u32);
        for &value in regions.keys() {
            let id = *ids.entry(value).or_insert_with(|| free.find(|&id| claim(id)).unwrap_or(0));
            let named = row_of(value).or_else(|| {
                names.edits.iter().position(|edit| edit.id == Some(id)).filter(|_| names.name_is_text)
            });
            let name = named.and_then(|row| names.edits[row].name.clone());
            let color = if found.is_rgb {
                Some(Color::rgb(value))
            } else {
                found.palette.get(value as usize).copied()
            };
            let fallback = if found.is_rgb { Color::rgb(value).hex() } else { id.to_string() };
            roster.entries.push(Entry { color, ..Entry::new(id, &name.unwrap_or(fallback)) });
        }
        roster.entries.sort_by_key(|entry| entry.id);
        // A ramp of greys is how some programs store plain indices, not a choice of colours.
        if roster
            .entries
            .iter()
            .all(|entry| entry.color.is_none_or(|Color([red, green, blue, _])| red == green && green == blue))
        {
            (0..).zip(&mut roster.entries).for_each(|(index, entry)| entry.color = Some(Color::nth(index)));
        }
        let pixels = found
            .values
            .chunk_by(|a, b| a == b)
            .flat_map(|run| std::iter::repeat_n(ids.get(&run[0]).map_or(0, |&id| id as u16), run.len()));
        let background = background.map(|path| self.background(path, found.size)).transpose()?;
        Ok((Segmentation::new(found.size, pixels.collect(), background), roster))
    }

    fn background(&mut self, path: &Path, mask: UVec2) -> Result<tiny_skia::Pixmap> {
        let mut image = decode_image(&self.bytes(path)?).map_err(|cause| Error::file(path, cause))?;
        let size = UVec2::new(image.width(), image.height());
        let stretch = size.as_vec2() / mask.as_vec2();
        if stretch.max_element() > 1.02 * stretch.min_element() {
            return Err(Error::file(
                path,
                format_args!(
                    "it is {}x{}, which is not the shape of the mask, {}x{}",
                    size.x, size.y, mask.x, mask.y
                ),
            ));
        }
        // A scanner fills only a little of 16 bits.
        if let DynamicImage::ImageLuma16(grey) = &mut image {
            let (low, high) =
                grey.iter().fold((u16::MAX, 0), |(low, high), &value| (low.min(value), high.max(value)));
            grey.iter_mut().for_each(|value| {
                *value = (u32::from(*value - low) * 65_535 / u32::from(high - low).max(1)) as u16;
            });
        }
        to_pixmap(image).map_err(|cause| Error::file(path, cause))
    }
}
