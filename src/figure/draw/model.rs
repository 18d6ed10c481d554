//! Fits a model into the frame, with room for its labels.

use glam::{DVec2, Vec2};
use mixlabel_core::settings::{Arrangement, Mode};

use crate::analysis::Setup;
use crate::error::Result;
use crate::figure::{PreparedFigure, View};
use crate::scene::{Camera, Framing};

/// The margins hold this share of the labels, the narrowest first. In columns they hold all.
const SHARE_THAT_FITS: f32 = 0.85;
/// The rows of labels above and below: at least, more with the root of their number, and at most.
const MIN_ROWS: f32 = 1.2;
const ROWS_A_ROOT: f32 = 0.4;
const MAX_ROWS: f32 = 5.5;
/// However long the names, the subject keeps this share of the frame on each axis.
const MIN_SHARE_OF_FRAME: f32 = 0.4;

/// The width and the height, in pixels, that the subject may fill and still leave room for labels.
pub(super) fn room_for_subject(prepared: &PreparedFigure) -> DVec2 {
    let free = prepared.viewport().free();
    let settings = &prepared.options.labels;
    let line_height = prepared.options.line_height();
    // A label's last shape is its narrowest.
    let labels = prepared.request.specs.iter().filter(|spec| spec.key() == spec.id);
    let mut widths: Vec<f32> = labels.filter_map(|spec| Some(spec.shapes.last()?.x)).collect();
    widths.sort_by(f32::total_cmp);
    let share = if settings.layout == Arrangement::Columns { 1.0 } else { SHARE_THAT_FITS };
    let width = widths.get((widths.len().saturating_sub(1) as f32 * share) as usize).copied().unwrap_or(0.0);
    let rows = (MIN_ROWS + (widths.len() as f32).sqrt() * ROWS_A_ROOT).min(MAX_ROWS);
    let margin = match settings.mode {
        Mode::Internal => Vec2::splat(line_height),
        _ => Vec2::new(width + 2.0 * line_height, rows * line_height) + settings.extrusion,
    };
    (free - 2.0 * margin).max(free * MIN_SHARE_OF_FRAME).as_dvec2()
}

/// To all that is drawn, but for context.
pub(in crate::figure) fn fit_camera(prepared: &PreparedFigure, setup: &Setup, view: &View) -> Result<Camera> {
    let parts = setup.parts(view.camera.frame_backdrop, |part| !prepared.part_table.entries[part].is_context);
    fit_camera_to(&parts, prepared, setup, view)
}

pub(in crate::figure) fn fit_camera_to(
    parts: &[usize],
    prepared: &PreparedFigure,
    setup: &Setup,
    view: &View,
) -> Result<Camera> {
    let points = if view.camera.eye.is_some() { Vec::new() } else { setup.sample(parts) };
    let framing = Framing {
        points: &points,
        room: room_for_subject(prepared),
        frame_height: prepared.viewport().size.y.into(),
        is_turning: view.turn.is_some(),
    };
    Camera::new(&view.camera, &setup.model, &framing)
}
