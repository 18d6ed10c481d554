//! A bar of round length, with that length beside it.

use glam::Vec2;
use mixlabel_core::geometry::Rect;

use super::{Captions, Page};
use crate::options::{FOOT, INCH};
use crate::picture::{Picture, Text};
use crate::text::Typesetter;

/// The bar takes at most this share of the page's width.
const MAX_SHARE: f32 = 0.2;
/// In font sizes: its thickness, the gap to its text, and the size of that.
const THICKNESS: f32 = 0.22;
const GAP: f32 = 0.5;
const TEXT_SIZE: f32 = 0.9;
/// Each with its length in metres, the longest first.
const METRIC: &[(&str, f64)] =
    &[("km", 1e3), ("m", 1.0), ("cm", 1e-2), ("mm", 1e-3), ("µm", 1e-6), ("nm", 1e-9)];
const IMPERIAL: &[(&str, f64)] = &[("ft", FOOT), ("in", INCH)];

#[derive(Clone, Copy)]
pub(crate) struct Scale {
    pub metres_a_pixel: f64,
    /// The length of the unit that the user has named.
    pub named_metres: Option<f64>,
    pub is_in_perspective: bool,
}

/// The greatest length up to `most` that is 1, 2 or 5 times a power of ten of some unit, and how it is written.
fn round_length(most: f64, units: &[(&str, f64)]) -> (f64, String) {
    let (name, metres) =
        units.iter().copied().find(|&(_, metres)| metres <= most).unwrap_or(units[units.len() - 1]);
    let count = most / metres;
    let exponent = count.log10().floor();
    let power = 10.0_f64.powf(exponent);
    let round = [5.0, 2.0].into_iter().find(|digit| digit * power <= count).unwrap_or(1.0) * power;
    (round * metres, format!("{round:.*} {name}", (-exponent).max(0.0) as usize))
}

pub(crate) fn draw_scale_bar(
    scale: Scale,
    page: Page,
    captions: &Captions,
    typesetter: &mut Typesetter,
) -> Picture {
    let mut picture = Picture::new(page.viewport.size);
    let Some(band) = captions.scale_band.filter(|_| scale.metres_a_pixel.is_normal()) else { return picture };
    let options = page.options;
    let is_imperial = scale.named_metres.is_some_and(|named| named == INCH || named == FOOT);
    let most = f64::from(MAX_SHARE * band.size().x) * scale.metres_a_pixel;
    let (metres, mut text) = round_length(most, if is_imperial { IMPERIAL } else { METRIC });
    if scale.is_in_perspective {
        text = format!("{text} {}", options.scale_note);
    }
    let size = Vec2::new((metres / scale.metres_a_pixel) as f32, THICKNESS * options.font_size);
    let bar = Rect::at(Vec2::new(band.min.x, (band.centre().y - size.y / 2.0).round()), size);
    picture.rect(bar, Some(page.style.ink), None);

    let block = typesetter.block(text.trim_end(), TEXT_SIZE * options.font_size);
    let left = bar.max.x + GAP * options.font_size;
    // An inset may be too narrow for it.
    let shrinking = ((band.max.x - left) / block.size.x).clamp(f32::EPSILON, 1.0);
    let centre = Vec2::new(left + shrinking * block.size.x / 2.0, bar.centre().y);
    picture.text(Text { scale: shrinking, ..Text::plain(block, centre, page.style.ink) });
    picture
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_length_is_round_in_the_unit_that_suits_it() {
        for (most, units, metres, text) in [
            (0.034, METRIC, 0.02, "2 cm"),
            (0.0007, METRIC, 0.0005, "500 µm"),
            (1.9, METRIC, 1.0, "1 m"),
            (3e-10, METRIC, 2e-10, "0.2 nm"),
            (0.2, IMPERIAL, 0.127, "5 in"),
            (0.02, IMPERIAL, 0.0127, "0.5 in"),
        ] {
            let (length, written) = round_length(most, units);
            assert!((length / metres - 1.0).abs() < 1e-9, "{length}");
            assert_eq!(written, text);
        }
    }
}
