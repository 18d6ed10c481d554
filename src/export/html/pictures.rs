//! A frame's pixels and ids, small enough that a page can hold an orbit.

use base64::Engine;
use glam::{IVec2, Vec2};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use mixlabel_core::geometry::{Rect, cells_between};
use mixlabel_core::ids::{IdImage, high_id, low_id};
use tiny_skia::{IntRect, Pixmap};

use crate::color::Color;
use crate::error::cause_of;
use crate::export::svg::{data_uri, image};

const JPEG_QUALITY: u8 = 70;
/// The bits of a number in each byte. The eighth says that more follow.
const DIGIT_BITS: u32 = 7;

/// The box around all that is not clear.
fn used_area(pixels: &Pixmap) -> Option<IntRect> {
    let mut low = IVec2::MAX;
    let mut high = IVec2::MIN;
    for (y, row) in (0..).zip(pixels.pixels().chunks(pixels.width() as usize)) {
        let mut used = (0..).zip(row).filter(|(_, pixel)| pixel.alpha() > 0).map(|(x, _)| IVec2::new(x, y));
        if let Some(first) = used.next() {
            low = low.min(first);
            high = high.max(used.last().unwrap_or(first) + 1);
        }
    }
    IntRect::from_ltrb(low.x, low.y, high.x, high.y)
}

/// An `image` element with the used part of a picture, laid over the page, as a JPEG.
pub(super) fn photograph(pixels: &Pixmap, rect: Rect, page: Color) -> Result<String, String> {
    let Some(area) = used_area(pixels) else { return Ok(String::new()) };
    let Some(cropped) = pixels.clone_rect(area) else { return Ok(String::new()) };
    let over_page = cropped.data().as_chunks().0.iter().flat_map(|&pixel| {
        let above = Color(pixel).unit();
        let [red, green, blue, _] = Color::from_unit(above + page.unit() * (1.0 - above.w)).0;
        [red, green, blue]
    });
    let mut jpeg = Vec::new();
    JpegEncoder::new_with_quality(&mut jpeg, JPEG_QUALITY)
        .encode(&over_page.collect::<Vec<u8>>(), area.width(), area.height(), ExtendedColorType::Rgb8)
        .map_err(cause_of)?;
    let scale = rect.size() / Vec2::new(pixels.width() as f32, pixels.height() as f32);
    let corner = rect.min + IVec2::new(area.x(), area.y()).as_vec2() * scale;
    let size = Vec2::new(area.width() as f32, area.height() as f32) * scale;
    Ok(image(&data_uri("image/jpeg", &jpeg), Rect::at(corner, size)))
}

fn push_number(mut number: usize, bytes: &mut Vec<u8>) {
    while number >> DIGIT_BITS != 0 {
        bytes.push(number as u8 | 1 << DIGIT_BITS);
        number >>= DIGIT_BITS;
    }
    bytes.push(number as u8);
}

/// The id of every `step`th pixel across and down, in runs: an id and a length, then the next. In base 64.
pub(super) fn id_runs(ids: &IdImage, step: i32) -> String {
    let cells = cells_between(IVec2::ZERO, (ids.size.as_ivec2() - 1) / step);
    let words = cells.map(|cell| ids.layers(cell * step)[0]);
    let owners: Vec<u16> = words
        .map(|word| if low_id(word).is_background() { high_id(word) } else { low_id(word) })
        .map(u16::from)
        .collect();
    let mut bytes = Vec::new();
    for run in owners.chunk_by(|a, b| a == b) {
        push_number(run[0].into(), &mut bytes);
        push_number(run.len(), &mut bytes);
    }
    base64::engine::general_purpose::STANDARD.encode(bytes)
}
