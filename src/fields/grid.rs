//! The fields, and the grid of cells that they are computed on.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};

use super::Extent;
use crate::geometry::Rect;
use crate::ids::IdImage;

pub(super) const NO_SEED: u32 = u32::MAX;

/// Square cells over the model and a margin around it. Mirrored in `shaders/shared/grid.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
pub(crate) struct Grid {
    pub frame: IVec2,
    /// The pixel at the corner of cell (0, 0).
    pub origin: IVec2,
    pub size: IVec2,
    /// Pixels along a cell's side.
    pub cell: i32,
    /// Distances are capped at this many cells, and regions end there.
    pub reach: i32,
    pub extrusion_squared: i32,
    pub layered: u32,
    /// 1 for each axis along which a leader may run.
    pub axes: IVec2,
    /// The cells that hold the extruded model, and one more all round.
    pub inner_low: IVec2,
    pub inner_high: IVec2,
}

impl Grid {
    /// The most that the distance bits of a [`Cell`] can hold.
    const MOST_REACH: i32 = 2047;
    /// Keeps a shader's loop over one cell short.
    pub const LARGEST_CELL: i32 = 128;

    /// `reach` and `extrusion` are in pixels. `model` must not be empty.
    pub fn new(ids: &IdImage, model: Extent, cell: i32, reach: f32, extrusion: f32, axes: IVec2) -> Self {
        let frame = ids.size.as_ivec2();
        let extrusion = extrusion / cell as f32;
        let reach = ((reach / cell as f32).max(extrusion + 2.0) as i32).min(Self::MOST_REACH);
        // Cells are aligned to the frame, so they do not shift as the model's box does.
        let around = |margin: i32| {
            (
                (model.low / cell - margin).max(IVec2::ZERO),
                ((model.high + cell - 1) / cell + margin).min((frame + cell - 1) / cell),
            )
        };
        let ((low, high), inner) = (around(reach), around(extrusion as i32 + 1));
        Self {
            frame,
            origin: low * cell,
            size: high - low,
            cell,
            reach,
            extrusion_squared: (extrusion * extrusion) as i32,
            layered: ids.is_layered().into(),
            axes,
            inner_low: inner.0 - low,
            inner_high: inner.1 - low,
        }
    }

    pub fn len(&self) -> usize {
        self.size.element_product() as usize
    }

    #[inline]
    pub fn index(&self, cell: IVec2) -> Option<usize> {
        cell.as_uvec2().cmplt(self.size.as_uvec2()).all().then(|| (cell.y * self.size.x + cell.x) as usize)
    }

    #[inline]
    pub fn cell_at(&self, point: Vec2) -> IVec2 {
        floor((point - self.origin.as_vec2()) / self.cell as f32)
    }

    /// The pixel at the top left of a cell.
    pub fn corner(&self, cell: IVec2) -> IVec2 {
        self.origin + cell * self.cell
    }

    /// The pixel that stands for a cell.
    pub fn middle(&self, cell: IVec2) -> IVec2 {
        self.corner(cell) + self.cell / 2
    }

    /// The cells that a box touches, as a half-open range.
    #[inline]
    pub fn cells_under(&self, rect: Rect) -> (IVec2, IVec2) {
        (self.cell_at(rect.min), -floor((self.origin.as_vec2() - rect.max) / self.cell as f32))
    }

    pub fn cells_for(&self, size: Vec2) -> IVec2 {
        (size / self.cell as f32).ceil().as_ivec2().max(IVec2::ONE)
    }
}

/// `floor` without the library call that it needs on plain x86-64.
#[inline]
fn floor(value: Vec2) -> IVec2 {
    let cut = value.as_ivec2();
    cut - IVec2::from(cut.as_vec2().cmpgt(value))
}

/// One cell of the Voronoi and salience field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cell(pub u32);

impl Cell {
    pub(super) const COVERED: u32 = 1 << 31;
    /// Distances are stored in sixteenths of a cell.
    pub const DISTANCE_UNITS: f32 = 16.0;

    /// The part that the cell shows or, on the background, the nearest one.
    #[cfg(any(test, feature = "viewer"))]
    pub fn region(self) -> u16 {
        self.0 as u16
    }

    /// The distance to the nearest outline, in [`Cell::DISTANCE_UNITS`].
    pub fn distance(self) -> u32 {
        (self.0 >> 16) & 0x7fff
    }

    /// Whether any of its pixels shows the model.
    pub fn is_covered(self) -> bool {
        self.0 >= Self::COVERED
    }
}

pub(super) fn pack(cell: IVec2) -> u32 {
    cell.x as u32 | (cell.y as u32) << 16
}

pub(super) fn unpack(seed: u32) -> IVec2 {
    IVec2::new((seed & 0xffff) as i32, (seed >> 16) as i32)
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Fields {
    pub grid: Grid,
    /// A [`Cell`] for each cell.
    pub cells: Vec<u32>,
    /// For each cell, the nearest one outside the extruded silhouette.
    pub exits: Vec<u32>,
}

impl Fields {
    pub fn resize(&mut self, grid: Grid) {
        self.grid = grid;
        self.cells.resize(grid.len(), 0);
        self.exits.resize(grid.len(), 0);
    }

    /// Beyond the grid there is only distant background.
    #[inline]
    pub fn cell(&self, cell: IVec2) -> Cell {
        let far = (self.grid.reach as u32 * Cell::DISTANCE_UNITS as u32) << 16;
        Cell(self.grid.index(cell).map_or(far, |index| self.cells[index]))
    }

    /// The nearest cell outside the extruded silhouette, if the frame has one.
    #[inline]
    pub fn exit(&self, cell: IVec2) -> Option<IVec2> {
        self.grid
            .index(cell)
            .map_or(Some(cell), |index| (self.exits[index] != NO_SEED).then(|| unpack(self.exits[index])))
    }

    /// The greatest depth in any part and the longest leader, in pixels: the thesis divides by them.
    pub fn maxima(&self) -> (f32, f32) {
        let (mut depth, mut length) = (0, 0);
        for (index, (&word, &exit)) in (0..).zip(self.cells.iter().zip(&self.exits)) {
            if Cell(word).is_covered() {
                depth = depth.max(Cell(word).distance());
                let cell = IVec2::new(index % self.grid.size.x, index / self.grid.size.x);
                length = length.max(if exit == NO_SEED { 0 } else { unpack(exit).distance_squared(cell) });
            }
        }
        let cell = self.grid.cell as f32;
        ((depth as f32 / Cell::DISTANCE_UNITS + 0.5) * cell, ((length as f32).sqrt() + 1.0) * cell)
    }
}
