//! A uniform grid over a box, for finding what lies near a place.

use std::f32::consts::TAU;
use std::ops::ControlFlow;

use glam::{IVec2, Vec2};

use super::{Footprint, Rect, Segment};
use crate::portable::direction_at;

/// Keeps the grid small on a huge frame.
const MAX_CELLS_A_SIDE: f32 = 1024.0;

/// Every cell from `low` to `high`, both included, row by row.
pub fn cells_between(low: IVec2, high: IVec2) -> impl Iterator<Item = IVec2> + Clone {
    (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| IVec2::new(x, y)))
}

/// The offsets of up to `reach` cells along each axis, row by row.
pub fn cells_within(reach: i32) -> impl Iterator<Item = IVec2> + Clone {
    cells_between(IVec2::splat(-reach), IVec2::splat(reach))
}

/// `count` unit vectors, evenly around the circle from the x axis.
pub fn spokes(count: u32) -> impl Iterator<Item = Vec2> + Clone {
    (0..count).map(move |turn| direction_at(turn as f32 * TAU / count as f32))
}

/// Where a cell lies among the cells of one box, as bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct CellOffset(u32);

impl CellOffset {
    const PAST_FIRST_COLUMN: u32 = 1;
    const PAST_FIRST_ROW: u32 = 2;

    /// Of all the cells that two boxes share, this holds in exactly one: where their overlap begins.
    #[inline(always)]
    pub fn begins_overlap_with(self, other: Self) -> bool {
        self.0 & other.0 == 0
    }
}

#[derive(Clone, Copy, Debug)]
pub struct UniformGrid {
    pub origin: Vec2,
    pub cell_size: Vec2,
    /// The columns and the rows.
    pub size: IVec2,
}

impl UniformGrid {
    pub fn new(frame: Rect, cell_size: Vec2) -> Self {
        let cell_size = cell_size.max(frame.size() / MAX_CELLS_A_SIDE);
        let size = (frame.size() / cell_size).as_ivec2().max(IVec2::ZERO) + 1;
        Self { origin: frame.min, cell_size, size }
    }

    pub fn cell_count(self) -> usize {
        self.size.element_product() as usize
    }

    /// The cell of a point, or the nearest one for a point outside.
    #[inline]
    pub fn cell_at(self, point: Vec2) -> IVec2 {
        ((point - self.origin) / self.cell_size).as_ivec2().max(IVec2::ZERO).min(self.size - 1)
    }

    #[inline]
    pub fn index(self, cell: IVec2) -> usize {
        (cell.y * self.size.x + cell.x) as usize
    }

    pub fn has_cell(self, cell: IVec2) -> bool {
        cell.as_uvec2().cmplt(self.size.as_uvec2()).all()
    }

    pub fn corner(self, cell: IVec2) -> Vec2 {
        self.origin + cell.as_vec2() * self.cell_size
    }

    /// Visits the index of each cell of a box, with where the cell lies in the box.
    #[inline(always)]
    pub fn visit_with_offsets(self, rect: Rect, mut each: impl FnMut(usize, CellOffset)) {
        let low = self.cell_at(rect.min);
        let high = self.cell_at(rect.max);
        for y in low.y..=high.y {
            for x in low.x..=high.x {
                let column = u32::from(x > low.x) * CellOffset::PAST_FIRST_COLUMN;
                let row = u32::from(y > low.y) * CellOffset::PAST_FIRST_ROW;
                each(self.index(IVec2::new(x, y)), CellOffset(column | row));
            }
        }
    }

    /// Visits the index of each cell within `margin` of a label or its leader, some more than once.
    #[inline]
    pub fn visit(
        self,
        footprint: &Footprint,
        margin: f32,
        mut each: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.visit_rect(footprint.rect.grown(margin), &mut each)?;
        for segment in footprint.leader.iter().flat_map(|leader| leader.segments()) {
            // In pieces, because the box around a long diagonal is mostly empty.
            let pieces = (segment.vector().abs() / self.cell_size).min_element() as u32 + 1;
            for piece in 0..pieces {
                let from = segment.at(piece as f32 / pieces as f32);
                let to = segment.at((piece + 1) as f32 / pieces as f32);
                self.visit_rect(Segment::new(from, to).bounds().grown(margin), &mut each)?;
            }
        }
        ControlFlow::Continue(())
    }

    #[inline(always)]
    pub fn visit_rect(self, rect: Rect, each: &mut impl FnMut(usize) -> ControlFlow<()>) -> ControlFlow<()> {
        let low = self.cell_at(rect.min);
        let high = self.cell_at(rect.max);
        for y in low.y..=high.y {
            for x in low.x..=high.x {
                each(self.index(IVec2::new(x, y)))?;
            }
        }
        ControlFlow::Continue(())
    }
}
