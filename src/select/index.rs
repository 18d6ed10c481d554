//! A uniform grid over the frame, for finding what lies near a footprint.

use std::ops::ControlFlow;

use glam::{UVec2, Vec2};

use crate::geometry::{Footprint, Rect, Segment};

/// About the size of a label, in pixels.
const CELL: f32 = 48.0;
/// Keeps the grid small on a huge frame.
const MOST_CELLS_A_SIDE: f32 = 1024.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tiling {
    origin: Vec2,
    cell: Vec2,
    size: UVec2,
}

impl Tiling {
    pub fn new(frame: Rect) -> Self {
        Self::with_cell(frame, Vec2::splat(CELL))
    }

    pub fn with_cell(frame: Rect, cell: Vec2) -> Self {
        let cell = cell.max(frame.size() / MOST_CELLS_A_SIDE);
        Self { origin: frame.min, cell, size: (frame.size() / cell).as_uvec2() + 1 }
    }

    pub fn cells(self) -> usize {
        self.size.element_product() as usize
    }

    #[inline]
    fn place(self, point: Vec2) -> UVec2 {
        ((point - self.origin) / self.cell).as_ivec2().max(glam::IVec2::ZERO).as_uvec2().min(self.size - 1)
    }

    #[inline]
    pub fn cell_at(self, point: Vec2) -> usize {
        self.place(point).dot(UVec2::new(1, self.size.x)) as usize
    }

    /// Visits the cells of a box, each with a bit for lying past its first column and one for past its first row.
    #[inline(always)]
    pub fn visit_marked(self, rect: Rect, mut each: impl FnMut(usize, u32)) {
        let (low, high) = (self.place(rect.min), self.place(rect.max));
        for y in low.y..=high.y {
            for x in low.x..=high.x {
                each((y * self.size.x + x) as usize, u32::from(x > low.x) | u32::from(y > low.y) << 1);
            }
        }
    }

    /// Visits each cell within `margin` of the footprint, some more than once.
    #[inline]
    pub fn visit(
        self,
        footprint: &Footprint,
        margin: f32,
        mut each: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.visit_rect(footprint.rect.grown(margin), &mut each)?;
        for Segment(from, to) in footprint.leader.iter().flat_map(|leader| leader.segments()) {
            // In pieces, because the box around a long diagonal is mostly empty.
            let pieces = ((to - from).abs() / self.cell).min_element() as u32 + 1;
            let at = |piece: u32| from.lerp(to, piece as f32 / pieces as f32);
            for piece in 0..pieces {
                self.visit_rect(Segment(at(piece), at(piece + 1)).bounds().grown(margin), &mut each)?;
            }
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    pub fn visit_rect(self, rect: Rect, each: &mut impl FnMut(usize) -> ControlFlow<()>) -> ControlFlow<()> {
        let (low, high) = (self.place(rect.min), self.place(rect.max));
        for y in low.y..=high.y {
            for x in low.x..=high.x {
                each((y * self.size.x + x) as usize)?;
            }
        }
        ControlFlow::Continue(())
    }
}
