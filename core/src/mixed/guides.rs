//! Lines in the picture that labels keep off where they can.

use glam::{IVec2, UVec2};

use crate::fields::SummedAreaTable;
use crate::geometry::{Rect, Segment};

/// The side of the cells in which the lines are noted, in pixels.
const CELL: f32 = 3.0;
/// What lying on one costs: as much as a leader that is some four label heights longer.
const COST: f32 = 1.2;

pub(crate) struct GuideLines(SummedAreaTable);

impl GuideLines {
    /// `None` if there are none.
    pub fn new(lines: &[Segment], frame: UVec2) -> Option<Self> {
        if lines.is_empty() {
            return None;
        }
        let size = (frame.as_vec2() / CELL).ceil().as_ivec2();
        let mut cells = vec![0_u8; size.element_product() as usize];
        for line in lines {
            let steps = (line.length() / CELL).ceil().max(1.0) as u32;
            for step in 0..=steps {
                let cell =
                    (line.at(step as f32 / steps as f32) / CELL).as_ivec2().clamp(IVec2::ZERO, size - 1);
                cells[(cell.y * size.x + cell.x) as usize] = 1;
            }
        }
        Some(Self(SummedAreaTable::new(&cells, size, u32::from)))
    }

    pub(super) fn cost(&self, rect: Rect) -> f32 {
        let touched = self.0.over((rect.min / CELL).as_ivec2(), (rect.max / CELL).ceil().as_ivec2());
        if touched > 0 { COST } else { 0.0 }
    }
}
