//! Embedded pictures.

use mixlabel_core::geometry::Rect;
use tiny_skia::{IntRect, Pixmap, PremultipliedColorU8};

use super::markup::{data_uri, number};
use crate::export::png::encode_pixels;

/// libxml2, and so librsvg, stops at an attribute of ten million bytes. A larger picture is cut into strips.
const MAX_URI_BYTES: usize = 9_500_000;
/// A strip has at most this many pixels, which stay under the limit however badly they pack.
const STRIP_PIXELS: u32 = 1 << 20;
/// A strip reaches this many rows under the next one, so that no seam shows.
const OVERLAP_ROWS: u32 = 8;

pub(in crate::export) fn image(uri: &str, rect: Rect) -> String {
    image_at(uri, rect.xywh().map(number))
}

fn image_at(uri: &str, [x, y, width, height]: [f32; 4]) -> String {
    format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" xlink:href=\"{uri}\"/>"
    )
}

fn png_uri(pixels: &Pixmap) -> Result<String, String> {
    Ok(data_uri("image/png", &encode_pixels(pixels)?))
}

/// `rows` rows from `top` on, and the overlap.
fn strip(pixels: &Pixmap, top: u32, rows: u32) -> Option<Pixmap> {
    let area = IntRect::from_xywh(0, top as i32, pixels.width(), rows + OVERLAP_ROWS)?;
    let mut strip = pixels.clone_rect(area)?;
    // What is see-through would be darker where it is drawn twice.
    let overlap = strip.pixels_mut().iter_mut().skip((rows * pixels.width()) as usize);
    for pixel in overlap.filter(|pixel| !pixel.is_opaque()) {
        *pixel = PremultipliedColorU8::TRANSPARENT;
    }
    Some(strip)
}

/// One element, or a group of strips.
pub(super) fn embedded(pixels: &Pixmap, rect: Rect) -> Result<String, String> {
    let whole = png_uri(pixels)?;
    if whole.len() <= MAX_URI_BYTES {
        return Ok(image(&whole, rect));
    }
    let [x, y, width, height] = rect.xywh();
    let row_height = height / pixels.height() as f32;
    let rows = STRIP_PIXELS / pixels.width();
    let mut strips = Vec::new();
    for top in (0..pixels.height()).step_by(rows as usize) {
        let strip = strip(pixels, top, rows).ok_or("the picture is empty")?;
        let place = [x, y + top as f32 * row_height, width, strip.height() as f32 * row_height];
        strips.push(image_at(&png_uri(&strip)?, place));
    }
    Ok(format!("<g>\n{}\n</g>", strips.join("\n")))
}
