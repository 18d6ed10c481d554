//! Lines in the picture that labels keep off where they can.

use glam::{IVec2, UVec2, Vec2};

use crate::fields::SummedAreaTable;
use crate::geometry::{Rect, Segment};

/// The side of the cells in which the lines are noted, in pixels.
const CELL: f32 = 3.0;
/// What lying on one costs: as much as a leader that is some four label heights longer.
const COST: f32 = 1.2;

/// Notes in which cells of a frame there are lines.
pub(super) struct LineCells(SummedAreaTable);

impl LineCells {
    pub fn new(points: impl Iterator<Item = Vec2>, frame: UVec2) -> Self {
        let size = (frame.as_vec2() / CELL).ceil().as_ivec2();
        let mut cells = vec![0_u8; size.element_product() as usize];
        for point in points {
            let cell = (point / CELL).as_ivec2().clamp(IVec2::ZERO, size - 1);
            cells[(cell.y * size.x + cell.x) as usize] = 1;
        }
        Self(SummedAreaTable::new(&cells, size, u32::from))
    }

    /// About how many pixels of line lie in a box.
    pub fn length_in(&self, rect: Rect) -> f32 {
        self.0.over((rect.min / CELL).as_ivec2(), (rect.max / CELL).ceil().as_ivec2()) as f32 * CELL
    }
}

pub(crate) struct GuideLines(LineCells);

impl GuideLines {
    /// `None` if there are none.
    pub fn new(lines: &[Segment], frame: UVec2) -> Option<Self> {
        if lines.is_empty() {
            return None;
        }
        let points = lines.iter().flat_map(|line| {
            let steps = (line.length() / CELL).ceil().max(1.0) as u32;
            (0..=steps).map(move |step| line.at(step as f32 / steps as f32))
        });
        Some(Self(LineCells::new(points, frame)))
    }

    pub(super) fn cost(&self, rect: Rect) -> f32 {
        if self.0.length_in(rect) > 0.0 { COST } else { 0.0 }
    }
}
