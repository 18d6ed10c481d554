//! Pictures that are shown as they are: textures, backgrounds and scans.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use image::imageops::FilterType;
use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, ImageReader, Limits};
use mixlabel_core::ids::{MAX_PIXELS, MAX_PIXELS_A_SIDE, check_size};
use tiny_skia::Pixmap;

use crate::error::cause_of;
use crate::io::{Reader, locate};
use crate::scene::Texture;

/// Textures are scaled down to this side: there are no mipmaps, and every adapter takes it.
const MAX_TEXTURE_SIDE: u32 = 2048;
/// Four channels of floats.
const MAX_BYTES_PER_PIXEL: u64 = 16;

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
    let mut limits = Limits::default();
    limits.max_image_width = Some(MAX_PIXELS_A_SIDE);
    limits.max_alloc = Some(MAX_PIXELS * MAX_BYTES_PER_PIXEL);
    let mut reader = open(bytes)?;
    reader.limits(limits);
    reader.decode().map_err(unreadable)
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
