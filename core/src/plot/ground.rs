//! What lies under a box on a plot.

use std::ops::RangeInclusive;

use glam::{IVec2, Vec2};

use super::{Plot, PlotText};
use crate::error::{Error, Result};
use crate::fields::SummedAreaTable;
use crate::geometry::{Rect, cells_between, floor};
use crate::ids::check_size;
use crate::pool::join;

/// Text can be read on ink up to this contrast, which is that of a middle grey on white.
const PALE: u8 = 136;
/// In pixels, how far the ink of a marker may reach beyond its radius.
const SOFT_RIM: f32 = 2.0;

/// The shares of a box that lie on each kind of ground.
#[derive(Clone, Copy)]
pub(super) struct Cover {
    pub pale: f32,
    pub dark: f32,
    /// On what the user avoids, on an obstacle or on a named point.
    pub forbidden: f32,
    pub outside: f32,
}

pub(super) struct Ground<'a> {
    pub plot: &'a Plot,
    pale: SummedAreaTable,
    dark: SummedAreaTable,
    forbidden: SummedAreaTable,
    outside: SummedAreaTable,
}

impl<'a> Ground<'a> {
    pub fn new(plot: &'a Plot, texts: &[PlotText]) -> Result<Self> {
        check_size(plot.size)?;
        let pixel_count = plot.size.element_product() as usize;
        if [&plot.contrast, &plot.avoided, &plot.outside].iter().any(|image| image.len() != pixel_count) {
            return Err(Error::Invalid(format!(
                "the plot's ink does not fill {}x{}",
                plot.size.x, plot.size.y
            )));
        }
        let size = plot.size.as_ivec2();
        let mut forbidden = plot.avoided.clone();
        for text in texts {
            if let Some(radius) = text.marker_radius() {
                disc_pixels(text.anchor, radius, size).for_each(|pixel| forbidden[pixel] = 1);
            }
        }
        for &obstacle in &plot.obstacles {
            box_pixels(obstacle, size).for_each(|pixel| forbidden[index_of(pixel, size)] = 1);
        }
        let count = |image: &[u8], values: RangeInclusive<u8>| {
            SummedAreaTable::new(image, size, |value| u32::from(values.contains(&value)))
        };
        let ((pale, dark), (forbidden, outside)) = join(
            || (count(&plot.contrast, 1..=PALE), count(&plot.contrast, PALE + 1..=u8::MAX)),
            || (count(&forbidden, 1..=u8::MAX), count(&plot.outside, 1..=u8::MAX)),
        );
        Ok(Self { plot, pale, dark, forbidden, outside })
    }

    pub fn under(&self, rect: Rect) -> Cover {
        let low = floor(rect.min + 0.5);
        let high = floor(rect.max + 0.5).max(low);
        let per_pixel = 1.0 / (high - low).as_vec2().element_product().max(1.0);
        let share = |table: &SummedAreaTable| table.over(low, high) as f32 * per_pixel;
        Cover {
            pale: share(&self.pale),
            dark: share(&self.dark),
            forbidden: share(&self.forbidden),
            outside: share(&self.outside),
        }
    }

    /// The pixels that are not free ground, apart from the markers of `points`.
    pub fn ink_without<'t>(&self, points: impl Iterator<Item = &'t PlotText>) -> Vec<bool> {
        let Plot { size, contrast, avoided, outside, .. } = self.plot;
        let mut ink: Vec<bool> =
            (0..contrast.len()).map(|pixel| contrast[pixel] | avoided[pixel] > 0).collect();
        // The soft rim of a point's own marker would count as something else that its label might name.
        for point in points {
            let reach = point.marker_radius().unwrap_or(0.0) + SOFT_RIM;
            disc_pixels(point.anchor, reach, size.as_ivec2()).for_each(|pixel| ink[pixel] = false);
        }
        for (is_inked, &is_outside) in ink.iter_mut().zip(outside) {
            *is_inked |= is_outside > 0;
        }
        ink
    }
}

fn index_of(pixel: IVec2, size: IVec2) -> usize {
    (pixel.y * size.x + pixel.x) as usize
}

/// The pixels of an image whose middles lie in a box.
fn box_pixels(rect: Rect, size: IVec2) -> impl Iterator<Item = IVec2> {
    let inside = |corner: Vec2| floor((corner + 0.5).clamp(Vec2::ZERO, size.as_vec2()));
    cells_between(inside(rect.min), inside(rect.max) - 1)
}

fn disc_pixels(centre: Vec2, radius: f32, size: IVec2) -> impl Iterator<Item = usize> {
    box_pixels(Rect::around(centre, Vec2::splat(2.0 * radius)), size)
        .filter(move |pixel| (pixel.as_vec2() + 0.5).distance(centre) <= radius)
        .map(move |pixel| index_of(pixel, size))
}
