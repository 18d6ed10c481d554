//! Scans of more than eight bits, which fill only a little of their range.

use image::{DynamicImage, GrayImage};

use super::texture::decode_image;
use super::tiff::{GreyTiff, Numbers, is_tiff};

/// This share of the samples at each end is shown as black or as white, so that a few stray ones do not set the window.
const CLIPPED: f64 = 0.005;
/// The ends are found among about this many samples.
const MAX_SAMPLES: usize = 200_000;

/// The values that are shown from black to white.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub low: f64,
    pub high: f64,
}

impl Window {
    pub fn of(values: impl Iterator<Item = f64>, count: usize) -> Self {
        // An odd stride is less likely to meet only a few columns.
        let mut sample: Vec<f64> =
            values.step_by((count / MAX_SAMPLES) | 1).filter(|value| value.is_finite()).collect();
        sample.sort_unstable_by(f64::total_cmp);
        let between = |skipped: usize| {
            Some(Self { low: *sample.get(skipped)?, high: sample[sample.len() - 1 - skipped] })
        };
        let clipped =
            between((sample.len() as f64 * CLIPPED) as usize).filter(|window| window.low < window.high);
        clipped.or_else(|| between(0)).unwrap_or(Self { low: 0.0, high: 0.0 })
    }

    /// A CT scan is told by its air. Over its whole range, all soft tissue would be one shade.
    pub fn or_soft_tissue(self) -> Self {
        /// In Hounsfield units.
        const AIR: f64 = -900.0;
        const SOFT_TISSUE: Window = Window { low: -160.0, high: 240.0 };
        if self.low < AIR && self.high > 0.0 { SOFT_TISSUE } else { self }
    }

    /// What is no number is black.
    pub fn shade(self, value: f64) -> u8 {
        (255.0 * (value - self.low) / (self.high - self.low)).round() as u8
    }
}

fn windowed_tiff(tiff: GreyTiff) -> Option<GrayImage> {
    let values = match tiff.numbers {
        Numbers::Whole(values) => values.into_iter().map(|value| value as f64).collect(),
        Numbers::Real(values) => values,
    };
    let mut window = Window::of(values.iter().copied(), values.len());
    if tiff.is_inverted {
        window = Window { low: window.high, high: window.low };
    }
    GrayImage::from_raw(
        tiff.size.x,
        tiff.size.y,
        values.into_iter().map(|value| window.shade(value)).collect(),
    )
}

/// One window serves all three colours, which keeps their balance.
fn windowed_colors(image: &DynamicImage) -> DynamicImage {
    let exact = image.to_rgba32f();
    let colors = exact.pixels().flat_map(|pixel| &pixel.0[..3]).map(|&value| f64::from(value));
    let window = Window::of(colors, exact.len());
    let mut shown = image.to_rgba8();
    for (target, source) in shown.pixels_mut().zip(exact.pixels()) {
        for channel in 0..3 {
            target[channel] = window.shade(source[channel].into());
        }
    }
    shown.into()
}

/// A picture to look at. One of eight bits stays as it is.
pub(crate) fn decode_scan(bytes: &[u8]) -> Result<DynamicImage, String> {
    if is_tiff(bytes)
        && let Some(tiff) = GreyTiff::decode(bytes)?
        && tiff.palette.is_empty()
        && (tiff.depth > 8
            || matches!(&tiff.numbers, Numbers::Whole(values) if values.iter().any(|&value| value < 0)))
    {
        return windowed_tiff(tiff).map(Into::into).ok_or_else(|| "the image has too few pixels".into());
    }
    let image = decode_image(bytes)?;
    let is_deep = image.color().bytes_per_pixel() > image.color().channel_count();
    Ok(if is_deep { windowed_colors(&image) } else { image })
}
