//! Labels around a point.

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Rect};
use mixlabel_core::select::Candidate;

use super::candidates::{MapCandidates, candidate};
use super::obstacles::NO_FEATURE;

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

impl MapCandidates<'_> {
    /// The boxes of `size` that keep `gap` pixels from a point, each with its cost.
    pub(super) fn boxes_around(
        &self,
        point: Vec2,
        size: Vec2,
        gap: f32,
    ) -> impl Iterator<Item = (Rect, f32)> {
        (0..self.options().positions).zip(POSITIONS).map(move |(rank, side)| {
            let side = Vec2::from(side);
            // The box's nearest point lies on the circle around the symbol.
            let touch = point + side.trunc().normalize() * gap;
            (Rect::at(touch + (side - 1.0) / 2.0 * size, size), PREFERENCE * rank as f32)
        })
    }

    pub(super) fn around(&self, point: Vec2, is_exact: bool) -> impl Iterator<Item = Candidate> {
        self.boxes_around(point, self.size, self.options().gap).map(move |(rect, mut cost)| {
            let mut footprint = Footprint::new(if is_exact { rect } else { rect.snapped() }, None);
            if self.options().obstacles {
                cost += self.rasters.cost(&footprint, NO_FEATURE);
                if self.layer.is_obstacle {
                    let symbol = Rect::around(point, Vec2::splat(2.0 * self.method.symbol_radius));
                    footprint.extra.get_or_insert_default().symbol = Some(symbol);
                }
            }
            candidate(footprint, cost)
        })
    }
}
