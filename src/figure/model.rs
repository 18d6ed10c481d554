//! Frames of a 3D model.

use std::sync::Arc;

use glam::DVec2;

use super::{Brief, Frame, Painter, View};
use crate::error::Result;
use crate::scene::{Camera, Item, Model, Picture, Pose};
use crate::settings::{Arrangement, Mode};
use crate::timing::Stopwatch;

impl Brief {
    /// The width and the height, in pixels, that the model may fill and still leave room for labels.
    pub(super) fn room(&self) -> DVec2 {
        let free = self.viewport().free();
        let settings = &self.config.labels;
        let mut widths: Vec<f32> =
            self.request.specs.iter().filter_map(|spec| Some(spec.shapes.last()?.x)).collect();
        widths.sort_by(f32::total_cmp);
        let line = self.config.font_size * 1.25;
        let share = if settings.layout == Arrangement::Columns { 1.0 } else { 0.85 };
        let wide =
            widths.get((widths.len().saturating_sub(1) as f32 * share) as usize).copied().unwrap_or(0.0);
        // More labels stack up in more rows above and below.
        let rows = (1.2 + (widths.len() as f32).sqrt() * 0.4).min(5.5);
        let margin = match settings.mode {
            Mode::Internal => glam::Vec2::splat(line),
            _ => glam::Vec2::new(wide + 2.0 * line, rows * line) + settings.extrusion,
        };
        (free - 2.0 * margin).max(free * 0.4).as_dvec2()
    }

    pub fn camera(&self, model: &Model, view: &View) -> Result<Camera> {
        let points = if view.camera.eye.is_some() {
            Vec::new()
        } else {
            model.sample(&self.roster, self.config.explode)
        };
        Camera::new(
            &view.camera,
            model,
            &points,
            self.room(),
            self.config.size[1].into(),
            view.turn.is_some(),
        )
    }
}

impl Painter {
    pub(super) fn draw_model(
        &mut self,
        brief: &Arc<Brief>,
        model: &Arc<Model>,
        view: &View,
    ) -> Result<Frame> {
        let mut clock = Stopwatch::start();
        let start = View { turn: view.turn.map(|_| 0.0), ..view.clone() };
        let camera = match &self.fitted {
            Some((same, seen, camera)) if Arc::ptr_eq(same, brief) && *seen == start => *camera,
            _ => self.fitted.insert((brief.clone(), start, brief.camera(model, view)?)).2,
        };
        let camera = camera.turned(view.turn.unwrap_or(0.0));
        let pose = Pose::new(
            model,
            &camera,
            brief.viewport(),
            &brief.roster,
            brief.config.explode,
            brief.config.clip,
        );
        let (pose, pixels, ids) =
            if let Some(same) = self.rendered.take().filter(|(last, ..)| last.looks_like(&pose)) {
                same
            } else {
                let (pixels, ids) = self.renderer()?.render(&pose)?;
                (Arc::new(pose), Arc::new(pixels), Arc::new(ids))
            };
        self.rendered = Some((pose.clone(), pixels.clone(), ids.clone()));
        let mut picture = Picture::new(pose.size);
        picture.items.push(Item::Image { pixels, rect: picture.frame() });
        clock.lap("render");
        Ok(Frame {
            brief: brief.clone(),
            picture,
            ids,
            map: None,
            weights: Vec::new(),
            surface: pose.clone(),
            camera: Some((camera, pose)),
            clock,
        })
    }
}
