//! Frames of a segmentation.

use std::sync::Arc;

use glam::{UVec2, Vec2};
use mixlabel_core::ids::{ID_COUNT, IdImage};
use tiny_skia::Pixmap;

use super::Drawn;
use super::model::room_for_subject;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::figure::label_painter::line_unit;
use crate::figure::{PreparedFigure, Target, View, Viewing};
use crate::options::Look;
use crate::picture::{Item, Picture};
use crate::render::{Pen, outline_regions, render_regions};
use crate::scene::{PageTransform, PartTable, Segmentation};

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
        colors[entry.id as usize] = entry.color.unwrap_or(Color::WHITE).with_alpha(opacity);
    }
    colors
}

/// The regions and their ids, with `size` pixels for the whole frame.
pub(in crate::figure) fn regions(
    prepared: &PreparedFigure,
    mask: &Segmentation,
    page: &PageTransform,
    size: UVec2,
) -> Result<(Pixmap, IdImage)> {
    let scale = size.as_vec2() / prepared.viewport().size.as_vec2();
    let colors = region_colors(&prepared.part_table, mask);
    let (mut pixels, ids) = render_regions(size, &colors, |first: Vec2, step: f32, row: &mut [u32]| {
        let start = page.point(first / scale).as_vec2();
        let step = step / scale.x / page.scale.x as f32;
        let mut patch = None;
        for (index, id) in row.iter_mut().enumerate() {
            let point = start + Vec2::X * step * index as f32;
            let region = if page.scale.max_element() * f64::from(scale.x) < SMOOTH_FROM {
                mask.at(point.floor().as_ivec2())
            } else {
                mask.smooth(point, &mut patch)
            };
            *id = region.into();
        }
    })?;
    outline_regions(
        &mut pixels,
        &ids,
        Pen { look: Look::Plain, scale: scale.y, line_unit: line_unit(&prepared.options) },
    );
    Ok((pixels, ids))
}

pub(in crate::figure) fn image(prepared: &PreparedFigure, view: &View) -> Result<Drawn> {
    let mask = prepared.mask().ok_or_else(|| Error::Invalid("this needs a segmentation".into()))?;
    let viewport = prepared.viewport();
    let scale =
        (room_for_subject(prepared) / (mask.extent.size().as_dvec2() * mask.pixel_shape)).min_element();
    let middle = mask.extent.centre().as_dvec2();
    let page =
        PageTransform::new(middle, viewport.middle(), mask.pixel_shape * scale, &view.camera, viewport);
    let (pixels, ids) = regions(prepared, mask, &page, viewport.size)?;
    let mut picture = Picture::new(viewport.size);
    if let Some(background) = &mask.background {
        picture.items.push(Item::Image { pixels: background.clone(), rect: page.rect(mask.whole()) });
    }
    picture.items.push(Item::Image { pixels: Arc::new(pixels), rect: picture.frame() });
    Ok(Drawn { picture, target: Target::Ids(Arc::new(ids)), viewing: Viewing::Flat(page) })
}
