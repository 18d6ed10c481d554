use std::io::Cursor;
use std::sync::Arc;

use image::{DynamicImage, ImageReader, Limits, imageops::FilterType};

use crate::ids::{MOST_PIXELS, MOST_PIXELS_A_SIDE};
use crate::scene::Texture;

/// Textures are scaled down to this side: there are no mipmaps, and every adapter takes it.
const LARGEST_TEXTURE: u32 = 2048;

/// PNG, JPEG, TIFF or WebP, told by its content.
pub(super) fn decode_image(bytes: &[u8]) -> Result<DynamicImage, String> {
    let open =
        || ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| error.to_string());
    let broken = |error| format!("not a readable PNG, JPEG, TIFF or WebP image: {error}");
    let (width, height) = open()?.into_dimensions().map_err(broken)?;
    crate::ids::check_size(glam::UVec2::new(width, height)).map_err(|error| error.to_string())?;
    let mut limits = Limits::default();
    limits.max_image_width = Some(MOST_PIXELS_A_SIDE);
    limits.max_alloc = Some(MOST_PIXELS * 16);
    let mut reader = open()?;
    reader.limits(limits);
    reader.decode().map_err(broken)
}

pub(super) fn to_pixmap(image: DynamicImage) -> Result<tiny_skia::Pixmap, String> {
    let mut pixels = tiny_skia::Pixmap::new(image.width(), image.height()).ok_or("it is empty")?;
    for (pixel, image::Rgba([red, green, blue, alpha])) in
        pixels.pixels_mut().iter_mut().zip(image.into_rgba8().pixels().copied())
    {
        *pixel = tiny_skia::ColorU8::from_rgba(red, green, blue, alpha).premultiply();
    }
    Ok(pixels)
}

pub(super) fn decode_texture(bytes: &[u8]) -> Result<Texture, String> {
    let mut image = decode_image(bytes)?;
    if image.width().max(image.height()) > LARGEST_TEXTURE {
        image = image.resize(LARGEST_TEXTURE, LARGEST_TEXTURE, FilterType::Triangle);
    }
    Ok(Arc::new(image.into_rgba8()))
}

pub(super) fn has_alpha(texture: &Texture) -> bool {
    texture.pixels().any(|pixel| pixel[3] < 255)
}
