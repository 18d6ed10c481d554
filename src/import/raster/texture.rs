//! Pictures that are shown as they are: textures, backgrounds and scans.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use glam::UVec2;
use image::imageops::FilterType;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageReader, Limits};
use mixlabel_core::ids::{MAX_PIXELS, check_size};
use tiny_skia::Pixmap;

use crate::error::cause_of;
use crate::io::{Reader, locate};
use crate::scene::Texture;

/// Textures are scaled down to this side: there are no mipmaps, and every adapter takes it.
const MAX_TEXTURE_SIDE: u32 = 2048;
/// Four channels of floats.
const MAX_BYTES_PER_PIXEL: u64 = 16;
/// An A0 sheet at 600 dpi has 558 million pixels. In colour, they take three bytes each.
const MAX_SHEET_PIXELS: u64 = 600_000_000;
const MAX_SHEET_SIDE: u32 = 65_535;
const MAX_SHEET_BYTES: u64 = 4 * MAX_SHEET_PIXELS;

fn open(bytes: &[u8]) -> Result<ImageReader<Cursor<&[u8]>>, String> {
    // The guess does not know BigTIFF, though the decoder does.
    if super::tiff::is_tiff(bytes) {
        return Ok(ImageReader::with_format(Cursor::new(bytes), image::ImageFormat::Tiff));
    }
    ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(cause_of)
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("not a readable PNG, JPEG, TIFF or WebP image: {error}")
}

/// PNG, JPEG, TIFF or WebP, told by its content.
pub(crate) fn decode_image(bytes: &[u8]) -> Result<DynamicImage, String> {
    let size = open(bytes)?.into_dimensions().map_err(unreadable)?;
    check_size(size.into()).map_err(cause_of)?;
    decode_within(bytes, MAX_PIXELS * MAX_BYTES_PER_PIXEL)
}

fn decode_within(bytes: &[u8], max_bytes: u64) -> Result<DynamicImage, String> {
    let mut limits = Limits::default();
    limits.max_alloc = Some(max_bytes);
    let mut reader = open(bytes)?;
    reader.limits(limits);
    reader.decode().map_err(unreadable)
}

/// A scanned sheet, reduced by a whole factor if it is larger than a picture may be, and the size that it had.
pub(crate) fn decode_sheet(bytes: &[u8]) -> Result<(DynamicImage, UVec2), String> {
    let size = UVec2::from(open(bytes)?.into_dimensions().map_err(unreadable)?);
    if size.as_u64vec2().element_product() > MAX_SHEET_PIXELS || size.max_element() > MAX_SHEET_SIDE {
        return Err(format!(
            "a scan of {}x{} is past the limit: {MAX_SHEET_SIDE} pixels a side, and {} million in all; scan it at fewer dots an inch",
            size.x,
            size.y,
            MAX_SHEET_PIXELS / 1_000_000
        ));
    }
    let image = decode_within(bytes, MAX_SHEET_BYTES)?;
    let mut reductions = (1..=size.max_element()).map(|factor| size.map(|side| side.div_ceil(factor)));
    let reduced = reductions.find(|&reduced| check_size(reduced).is_ok()).ok_or("it is empty")?;
    Ok((if reduced == size { image } else { image.thumbnail_exact(reduced.x, reduced.y) }, size))
}

/// How a camera has noted that its picture must be turned.
pub(super) fn orientation(bytes: &[u8]) -> Orientation {
    let noted = || open(bytes).ok()?.into_decoder().ok()?.orientation().ok();
    noted().unwrap_or(Orientation::NoTransforms)
}

pub(crate) fn to_pixmap(image: DynamicImage) -> Result<Pixmap, String> {
    let mut pixmap = Pixmap::new(image.width(), image.height()).ok_or("it is empty")?;
    for (target, source) in pixmap.pixels_mut().iter_mut().zip(image.into_rgba8().pixels()) {
        let [red, green, blue, alpha] = source.0;
        *target = tiny_skia::ColorU8::from_rgba(red, green, blue, alpha).premultiply();
    }
    Ok(pixmap)
}

pub(crate) fn decode_texture(bytes: &[u8]) -> Result<Texture, String> {
    let mut image = decode_image(bytes)?;
    if image.width().max(image.height()) > MAX_TEXTURE_SIDE {
        image = image.resize(MAX_TEXTURE_SIDE, MAX_TEXTURE_SIDE, FilterType::Triangle);
    }
    Ok(Texture::new(image.into_rgba8()))
}

/// The textures that a model names, each read once.
#[derive(Debug, Default)]
pub(crate) struct Textures(HashMap<PathBuf, Texture>);

impl Textures {
    /// `name` is what the model calls it.
    pub fn read(&mut self, reader: &mut Reader, path: PathBuf, name: &str) -> Result<Texture, String> {
        if let Some(texture) = self.0.get(&path) {
            return Ok(texture.clone());
        }
        let bytes = reader.bytes(&path).map_err(cause_of)?;
        let texture = decode_texture(&bytes).map_err(|cause| format!("'{name}' is {cause}"))?;
        self.0.insert(path, texture.clone());
        Ok(texture)
    }

    /// Reads a texture. If it is missing, `model` gets a warning.
    pub fn found(
        &mut self,
        reader: &mut Reader,
        model: &Path,
        name: &str,
        place: Result<PathBuf, String>,
    ) -> Option<Texture> {
        let texture = place.and_then(|path| self.read(reader, path, name));
        texture
            .inspect_err(|cause| {
                reader.warnings.about(model, format_args!("texture {cause}; it is left out"));
            })
            .ok()
    }

    /// Reads a texture whose name is a path relative to `model`.
    pub fn beside(&mut self, reader: &mut Reader, model: &Path, name: &str) -> Option<Texture> {
        self.found(reader, model, name, locate(model, name))
    }
}
