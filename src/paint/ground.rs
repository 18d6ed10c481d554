//! What the pixels under a label are like.

use glam::{Vec2, Vec4};
use mixlabel_core::geometry::{Rect, cells_between};

use crate::color::Color;
use crate::picture::{Item, Picture};

/// The pixels between two samples.
const STRIDE: f32 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Ground {
    /// The mean brightness, from 0 to 1.
    pub luma: f32,
    /// The standard deviation of the brightness.
    pub deviation: f32,
}

/// The picture's images at a point, laid over the page.
fn color_at(picture: &Picture, page: Color, point: Vec2) -> Color {
    let mut color = page.unit();
    for item in &picture.items {
        let Item::Image { pixels, rect } = item else { continue };
        let place =
            (point - rect.min) / rect.size() * Vec2::new(pixels.width() as f32, pixels.height() as f32);
        if rect.contains(point)
            && let Some(pixel) = pixels.pixel(place.x as u32, place.y as u32)
        {
            let above: Vec4 = Color([pixel.red(), pixel.green(), pixel.blue(), pixel.alpha()]).unit();
            color = above + color * (1.0 - above.w);
        }
    }
    Color::from_unit(color)
}

impl Ground {
    pub fn under(rect: Rect, picture: &Picture, page: Color) -> Self {
        let samples = cells_between(glam::IVec2::ZERO, (rect.size() / STRIDE).as_ivec2());
        let lumas: Vec<f32> = samples
            .map(|sample| color_at(picture, page, rect.min + sample.as_vec2() * STRIDE).luma())
            .collect();
        let count = lumas.len() as f32;
        let luma = lumas.iter().sum::<f32>() / count;
        let variance = lumas.iter().map(|value| (value - luma).powi(2)).sum::<f32>() / count;
        Self { luma, deviation: variance.sqrt() }
    }
}
