//! Frames of a segmentation.

use std::sync::Arc;

use glam::{DVec2, Vec2};

use super::{Brief, Frame, View};
use crate::color::Color;
use crate::error::Result;
use crate::render::render_regions;
use crate::scene::{Item, Picture, Segmentation, Sheet};
use crate::timing::Stopwatch;

/// The opacity of regions over a background.
const WASH: f32 = 0.5;
/// Borders are smoothed once a pixel of the mask is this many pixels wide.
const SMOOTH_FROM: f64 = 1.2;

pub(super) fn draw(brief: &Arc<Brief>, mask: &Segmentation, view: &View) -> Result<Frame> {
    let mut clock = Stopwatch::start();
    let (viewport, extent) = (brief.viewport(), mask.extent);
    let scale = (brief.room() / extent.size().as_dvec2()).min_element();
    let sheet = Sheet::new(
        extent.centre().as_dvec2(),
        viewport.free() / 2.0,
        DVec2::splat(scale),
        &view.camera,
        viewport,
    );
    let mut colors = vec![Color::CLEAR; 1 << 16];
    for entry in brief.roster.entries.iter().filter(|entry| !entry.hidden) {
        let opacity = entry.opacity.unwrap_or(if mask.background.is_some() { WASH } else { 1.0 });
        // Even a clear region is there, with its outline.
        colors[entry.id as usize] = entry.color.unwrap_or(Color::WHITE).with_alpha(opacity.max(0.004));
    }
    let (pixels, ids) = render_regions(viewport.size, &colors, |first: Vec2, step: f32, row: &mut [u32]| {
        let (start, step, mut patch) = (sheet.point(first).as_vec2(), step / sheet.scale.x as f32, None);
        for (index, id) in row.iter_mut().enumerate() {
            let point = start + Vec2::X * step * index as f32;
            *id = if sheet.scale.x < SMOOTH_FROM {
                mask.at(point.floor().as_ivec2())
            } else {
                mask.smooth(point, &mut patch)
            }
            .into();
        }
    })?;
    let mut picture = Picture::new(viewport.size);
    picture
        .items
        .extend(mask.background.clone().map(|pixels| Item::Image { pixels, rect: sheet.rect(mask.whole()) }));
    picture.items.push(Item::Image { pixels: Arc::new(pixels), rect: picture.frame() });
    clock.lap("render");
    Ok(Frame {
        brief: brief.clone(),
        picture,
        ids: Arc::new(ids),
        map: None,
        weights: Vec::new(),
        surface: Arc::new(sheet),
        camera: None,
        clock,
    })
}
