//! Labels around a point.

use glam::Vec2;

use super::{Surveyor, candidate};
use crate::geometry::{Footprint, Rect};
use crate::select::Candidate;

/// Where the box lies from its point, in half boxes, the best first: the corners from the upper
/// right, then the sides, then halfway between.
const POSITIONS: [[f32; 2]; 16] = [
    [1.0, -1.0],
    [-1.0, -1.0],
    [1.0, 1.0],
    [-1.0, 1.0],
    [1.0, 0.0],
    [-1.0, 0.0],
    [0.0, -1.0],
    [0.0, 1.0],
    [1.0, -0.5],
    [1.0, 0.5],
    [-1.0, -0.5],
    [-1.0, 0.5],
    [0.5, -1.0],
    [-0.5, -1.0],
    [0.5, 1.0],
    [-0.5, 1.0],
];
/// The cost of each step down that list.
const PREFERENCE: f32 = 0.02;

impl Surveyor<'_> {
    pub(super) fn boxes_around(
        &self,
        point: Vec2,
        size: Vec2,
        gap: f32,
    ) -> impl Iterator<Item = (Rect, f32)> {
        (0..self.options.positions).zip(POSITIONS).map(move |(rank, side)| {
            let side = Vec2::from(side);
            // The box's nearest point lies on the circle around the symbol.
            let touch = point + side.trunc().normalize() * gap;
            (Rect::at(touch + (side - 1.0) / 2.0 * size, size), PREFERENCE * rank as f32)
        })
    }

    pub(super) fn around(&self, point: Vec2, size: Vec2, fixed: bool) -> impl Iterator<Item = Candidate> {
        self.boxes_around(point, size, self.options.gap).map(move |(rect, cost)| {
            let mut footprint = Footprint::new(if fixed { rect } else { rect.snapped() }, None);
            let cost = cost + if self.options.obstacles { self.ground.cost(&footprint, 0) } else { 0.0 };
            if self.options.obstacles && self.layer.is_obstacle {
                footprint.extra.get_or_insert_default().symbol =
                    Some(Rect::around(point, Vec2::splat(2.0 * self.symbol)));
            }
            candidate(footprint, cost, 0, false)
        })
    }
}
