//! The single-sided faces that must not be drawn from behind: those of a room around other parts.
//!
//! Many files call every face single-sided and wind some the wrong way, so all others are drawn from both sides.

use glam::Vec3;
use rayon::prelude::*;

use crate::scene::{Batch, BoundingBox, Model};

/// A wall has this share of its area facing inwards.
const INWARD: f32 = 0.85;
/// Furniture may reach into a wall by this share of the room's diagonal.
const SLACK: f32 = 0.02;
/// Only this many of the largest surfaces are tried.
const MAX_WALLS: usize = 64;
/// Which way a large surface faces is told from about this many of its triangles.
const SAMPLE_SIZE: usize = 20_000;

struct Surface<'a> {
    index: usize,
    batch: &'a Batch,
    bounds: BoundingBox,
}

/// The share of a batch's area whose front is towards a point.
fn share_facing(model: &Model, batch: &Batch, point: Vec3) -> f32 {
    let mut facing = 0.0;
    let mut all = 0.0;
    // An odd stride is less likely to meet only a few columns of a regular mesh.
    let stride = (model.triangle_count(&batch.instances) / SAMPLE_SIZE) | 1;
    for [a, b, c] in model.some_faces(&batch.instances, stride) {
        let normal = (b - a).cross(c - a);
        let area = normal.length();
        all += area;
        if normal.dot(point - a) > 0.0 {
            facing += area;
        }
    }
    facing / all
}

/// Whether a room holds a part that is not inside out itself, as all are in a file that is wound the wrong way.
fn is_furnished(model: &Model, room: BoundingBox) -> bool {
    let inside = room.grown(SLACK * room.diagonal());
    model.parts.iter().any(|part| {
        let batch = &model.batches[part.batches.start];
        inside.encloses(part.bounds)
            && !part.bounds.is_flat()
            && part.bounds.diagonal() < room.diagonal() * (1.0 - SLACK)
            && share_facing(model, batch, part.bounds.centre()) < 0.5
    })
}

fn faces_into(model: &Model, surface: &Surface, room: BoundingBox) -> bool {
    share_facing(model, surface.batch, room.centre()) >= INWARD
}

/// Whether a sheet lies in one of a room's sides.
fn bounds_room(sheet: BoundingBox, room: BoundingBox) -> bool {
    let axis = sheet.size().min_position();
    let gap = (sheet.low - room.low)[axis].min((room.high - sheet.high)[axis]);
    gap <= SLACK * room.diagonal()
}

/// The indices of the batches that are walls.
pub(super) fn walls(model: &Model) -> Vec<usize> {
    let single_sided = model.batches.iter().enumerate().filter(|(_, batch)| batch.is_single_sided);
    let mut surfaces: Vec<Surface> = single_sided
        .map(|(index, batch)| Surface { index, batch, bounds: model.bounds(&batch.instances) })
        .collect();
    surfaces.sort_by(|a, b| b.bounds.diagonal().total_cmp(&a.bounds.diagonal()));
    surfaces.truncate(MAX_WALLS);
    let (sheets, shells): (Vec<Surface>, Vec<Surface>) =
        surfaces.into_iter().partition(|surface| surface.bounds.is_flat());

    let mut walls: Vec<&Surface> = shells
        .par_iter()
        .filter(|shell| faces_into(model, shell, shell.bounds) && is_furnished(model, shell.bounds))
        .collect();
    // Flat sheets make a room together, and with any shell.
    let room = BoundingBox::around(sheets.iter().chain(walls.iter().copied()).map(|surface| surface.bounds));
    if !room.is_flat() && is_furnished(model, room) {
        walls.extend(
            sheets.iter().filter(|sheet| bounds_room(sheet.bounds, room) && faces_into(model, sheet, room)),
        );
    }
    walls.into_iter().map(|wall| wall.index).collect()
}
