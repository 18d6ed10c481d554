//! A small picture of the whole model, which shows where the parts of a close-up lie.

use std::sync::{Arc, OnceLock};

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::Rect;
use tiny_skia::{Pixmap, PixmapPaint, Transform};

use super::ModelOnPage;
use crate::color::Color;
use crate::error::Result;
use crate::options::{CameraSettings, Options};
use crate::picture::{Item, Picture, Stroke};
use crate::render::Renderer;
use crate::scene::{PartEntry, PartTable, View, Viewport};

/// Its size, and its distance from the corner, as shares of the page's shorter side.
const SIZE: Vec2 = Vec2::new(0.15, 0.2);
const MARGIN: f32 = 0.015;
/// Its picture is this many pixels high, and the model fills this share of it.
const PIXELS: f32 = 480.0;
const FILLED: f64 = 0.92;
const WHOLE_COLOR: Color = Color::rgb(0xd4_d6_da);
const MARK_COLOR: Color = Color::rgb(0xe0_3a_1e);
/// The frame around the parts: its distance from them and its width, as shares of the picture's height.
const MARK_GAP: f32 = 0.02;
const MARK_WIDTH: f32 = 0.007;

/// How far a locator reaches into the page from its side.
pub(super) fn locator_reach(options: &Options) -> f32 {
    let shorter = UVec2::from(options.size).min_element() as f32;
    if options.locator == Some(true) { (SIZE.x + 2.0 * MARGIN) * shorter } else { 0.0 }
}

pub(crate) struct Locator {
    pub rect: Rect,
    /// Drawn when it is first needed, since most figures are only tried.
    picture: OnceLock<Picture>,
}

impl Locator {
    /// In the upper right corner.
    pub fn new(viewport: Viewport) -> Self {
        let shorter = viewport.size.min_element() as f32;
        let size = SIZE * shorter;
        let corner =
            Vec2::new(viewport.free().x - size.x - MARGIN * shorter, viewport.top + MARGIN * shorter);
        Self { rect: Rect::at(corner, size).snapped(), picture: OnceLock::new() }
    }

    fn draw(&self, model: &ModelOnPage, camera: &CameraSettings) -> Result<Picture> {
        let scale = PIXELS / self.rect.size().y;
        let size = (self.rect.size() * scale).round().as_uvec2();
        let in_color = |color: Color, is_drawn: &dyn Fn(&PartEntry) -> bool| {
            let mut part_table = PartTable::clone(&model.part_table);
            for entry in &mut part_table.entries {
                let hidden = entry.hidden || !is_drawn(entry);
                *entry = PartEntry {
                    color: Some(color),
                    opacity: Some(1.0),
                    hidden,
                    position: entry.position,
                    ..PartEntry::new(entry.id, "")
                };
            }
            let viewport = Viewport::of_size(size);
            ModelOnPage {
                part_table: Arc::new(part_table),
                viewport,
                room: size.as_dvec2() * FILLED,
                ..model.clone()
            }
        };
        let has_focus = model.part_table.has_focus();
        let whole = in_color(WHOLE_COLOR, &|_| true);
        let marked =
            in_color(MARK_COLOR, &|entry| if has_focus { entry.is_focused } else { !entry.is_context });
        let up = Some(model.setup.model.posture.up(camera));
        let camera = whole.fit_camera(&View::still(&CameraSettings {
            up,
            ortho: true,
            ..CameraSettings::default()
        }))?;

        let mut renderer = Renderer::on(None)?;
        let pose = whole.pose(&camera);
        let (mut pixels, _): (Pixmap, _) = renderer.render(&pose)?;
        let (marks, ids) = renderer.render(&marked.pose(&camera))?;
        pixels.draw_pixmap(0, 0, marks.as_ref(), &PixmapPaint::default(), Transform::identity(), None);
        let mut picture = Picture::new(model.viewport.size);
        picture.items.push(Item::Image { pixels: Arc::new(pixels), rect: self.rect });
        let extent = ids.extents().model;
        let mut corners =
            if extent.count > 0 { vec![extent.low.as_vec2(), extent.high.as_vec2()] } else { Vec::new() };
        let points =
            model.part_table.points().iter().zip(&model.points.all).filter(|(entry, _)| entry.is_focused);
        corners.extend(points.filter_map(|(_, point)| Some(pose.on_screen(point.seat.at)?.truncate())));
        if !corners.is_empty() {
            let around = Rect::bounding(corners).grown(MARK_GAP * PIXELS);
            let stroke = Stroke { color: MARK_COLOR, width: MARK_WIDTH * self.rect.size().y };
            picture.rect(around.scaled(scale.recip()).moved(self.rect.min), None, Some(stroke));
        }
        Ok(picture)
    }

    /// The parts in focus are marked, or else all that are not context. `camera` tells which way is up.
    pub fn picture(&self, model: &ModelOnPage, camera: &CameraSettings) -> &Picture {
        // Its size and its camera are its own, so no setting can make drawing it fail.
        self.picture.get_or_init(|| self.draw(model, camera).unwrap_or_default())
    }
}
