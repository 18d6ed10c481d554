//! Rendered pictures as JPEG, for files that hold many of them.

use glam::{IVec2, Vec2};
use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use mixlabel_core::geometry::Rect;
use tiny_skia::{IntRect, Pixmap};

use crate::color::Color;
use crate::error::cause_of;

/// A picture that is too large loses this much quality at a time, down to the least.
const QUALITY_STEP: usize = 12;
const MIN_QUALITY: u8 = 25;

#[derive(Clone, Copy)]
pub(super) struct Compression {
    /// What shows through the picture. A JPEG cannot be clear.
    pub page: Color,
    /// Up to 100.
    pub quality: u8,
    pub max_bytes: usize,
}

pub(super) struct Jpeg {
    pub bytes: Vec<u8>,
    /// Where it lies on the page.
    pub rect: Rect,
}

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

impl Compression {
    /// The used part of a picture that is stretched over `rect`, if it has any.
    pub fn apply(self, pixels: &Pixmap, rect: Rect) -> Result<Option<Jpeg>, String> {
        let Some(area) = used_area(pixels) else { return Ok(None) };
        let Some(cropped) = pixels.clone_rect(area) else { return Ok(None) };
        let over_page = cropped.data().as_chunks().0.iter().flat_map(|&pixel| {
            let above = Color(pixel).unit();
            let [red, green, blue, _] = Color::from_unit(above + self.page.unit() * (1.0 - above.w)).0;
            [red, green, blue]
        });
        let rgb: Vec<u8> = over_page.collect();
        let mut bytes = Vec::new();
        for quality in (MIN_QUALITY..=self.quality).rev().step_by(QUALITY_STEP) {
            bytes.clear();
            JpegEncoder::new_with_quality(&mut bytes, quality)
                .encode(&rgb, area.width(), area.height(), ExtendedColorType::Rgb8)
                .map_err(cause_of)?;
            if bytes.len() <= self.max_bytes {
                break;
            }
        }
        let scale = rect.size() / Vec2::new(pixels.width() as f32, pixels.height() as f32);
        let corner = rect.min + IVec2::new(area.x(), area.y()).as_vec2() * scale;
        let size = Vec2::new(area.width() as f32, area.height() as f32) * scale;
        Ok(Some(Jpeg { bytes, rect: Rect::at(corner, size) }))
    }
}
