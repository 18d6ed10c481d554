//! Frames of a segmentation.

use std::sync::Arc;

use glam::{DVec2, UVec2, Vec2};
use mixlabel_core::ids::{ID_COUNT, IdImage};
use tiny_skia::Pixmap;

use super::FlatPicture;
use crate::color::Color;
use crate::error::Result;
use crate::methods::Target;
use crate::options::Look;
use crate::paint::Page;
use crate::picture::{Item, Picture};
use crate::render::{Pen, outline_regions, render_regions};
use crate::scene::{PageTransform, PartTable, Segmentation, View};

/// The opacity of regions over a background.
const WASH: f32 = 0.5;
/// One step of an 8-bit alpha. Even a clear region keeps that much, so that it has its outline and its label.
const MIN_OPACITY: f32 = 0.004;
/// Borders are smoothed once a pixel of the mask is this many pixels wide.
const SMOOTH_FROM: f64 = 1.2;

/// By id.
fn region_colors(part_table: &PartTable, mask: &Segmentation) -> Vec<Color> {
    let default_opacity = if mask.background.is_some() { WASH } else { 1.0 };
    let mut colors = vec![Color::CLEAR; ID_COUNT];
    for entry in part_table.entries.iter().filter(|entry| !entry.hidden) {
        let opacity = entry.opacity.unwrap_or(default_opacity).max(MIN_OPACITY);
        colors[entry.part_id().index()] = entry.color.unwrap_or(Color::WHITE).with_alpha(opacity);
    }
    colors
}

/// The regions and their ids, with `size` pixels for the whole frame.
pub(crate) fn regions(
    page: Page,
    mask: &Segmentation,
    transform: &PageTransform,
    size: UVec2,
) -> Result<(Pixmap, IdImage)> {
    let scale = size.as_vec2() / page.viewport.size.as_vec2();
    let colors = region_colors(page.part_table, mask);
    let (mut pixels, ids) = render_regions(size, &colors, |first: Vec2, step: f32, row: &mut [u32]| {
        let start = transform.point(first / scale).as_vec2();
        let step = step / scale.x / transform.scale.x as f32;
        let mut patch = None;
        for (index, id) in row.iter_mut().enumerate() {
            let point = start + Vec2::X * step * index as f32;
            let region = if transform.scale.max_element() * f64::from(scale.x) < SMOOTH_FROM {
                mask.at(point.floor().as_ivec2())
            } else {
                mask.smooth(point, &mut patch)
            };
            *id = region.into();
        }
    })?;
    outline_regions(&mut pixels, &ids, Pen { look: Look::Plain, scale: scale.y, line_unit: page.style.unit });
    Ok((pixels, ids))
}

/// The labelled regions are fitted into `room`, a width and a height in pixels.
pub(crate) fn image(page: Page, mask: &Segmentation, room: DVec2, view: &View) -> Result<FlatPicture> {
    let viewport = page.viewport;
    let scale = (room / (mask.extent.size().as_dvec2() * mask.pixel_shape)).min_element();
    let middle = mask.extent.centre().as_dvec2();
    let transform =
        PageTransform::new(middle, viewport.middle(), mask.pixel_shape * scale, &view.camera, viewport);
    let (pixels, ids) = regions(page, mask, &transform, viewport.size)?;
    let mut picture = Picture::new(viewport.size);
    if let Some(background) = &mask.background {
        picture.items.push(Item::Image { pixels: background.clone(), rect: transform.rect(mask.whole()) });
    }
    picture.items.push(Item::Image { pixels: Arc::new(pixels), rect: picture.frame() });
    let needed_height = transform.rect(mask.extent).size().y + viewport.free().y - room.y as f32;
    Ok(FlatPicture { picture, target: Target::Ids(Arc::new(ids)), transform, needed_height })
}
