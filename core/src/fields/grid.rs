//! The fields, and the grid of cells that they are computed on.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};

use crate::geometry::{Rect, cells_between, floor};
use crate::ids::{Extent, IdImage, PartExtents, PartId, low_id};
use crate::simd::nearest_whole;

/// A seed is a cell packed into a word, with its row in the high half. This one is no cell.
pub(super) const NO_SEED: u32 = u32::MAX;

/// Among the exits, this may stand for a cell that is its own.
const OUTSIDE: u32 = NO_SEED - 1;

/// More cells along a box's side than any frame has.
const MAX_BOX_CELLS: f32 = 30_000.0;

/// The cells from `low` up to, but without, `high`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct CellBox {
    pub low: IVec2,
    pub high: IVec2,
}

impl CellBox {
    #[inline]
    pub fn at(low: IVec2, size: IVec2) -> Self {
        Self { low, high: low + size }
    }

    #[inline]
    pub fn count(self) -> i32 {
        (self.high - self.low).element_product()
    }
}

/// Square cells over the model and a margin around it. Mirrored in `shaders/shared/grid.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
pub struct Grid {
    /// In pixels.
    pub frame: IVec2,
    /// The pixel at the corner of cell (0, 0).
    pub origin: IVec2,
    pub size: IVec2,
    /// Pixels along a cell's side.
    pub cell: i32,
    /// Distances are capped at this many cells, and regions end there.
    pub reach: i32,
    /// Within this squared distance of the model, in cells, lies its extruded silhouette.
    pub extrusion_squared: i32,
    /// 1 if the id buffer has a second plane.
    pub layered: u32,
    /// 1 for each axis along which a leader may run.
    pub axes: IVec2,
    /// The cells that hold the extruded model, and one more all round.
    pub inner_low: IVec2,
    pub inner_high: IVec2,
}

impl Grid {
    /// The most that the distance bits of a [`Cell`] can hold.
    const MAX_REACH: i32 = 2047;
    /// Keeps a shader's loop over one cell short.
    pub const LARGEST_CELL: i32 = 128;

    /// `reach` and `extrusion` are in pixels. `model` must not be empty.
    pub fn new(ids: &IdImage, model: Extent, cell: i32, reach: f32, extrusion: f32, axes: IVec2) -> Self {
        let frame = ids.size.as_ivec2();
        let extrusion = extrusion / cell as f32;
        let reach = ((reach / cell as f32).max(extrusion + 2.0) as i32).min(Self::MAX_REACH);
        // Cells are aligned to the frame, so they do not shift as the model's box does.
        let around = |margin: i32| CellBox {
            low: (model.low / cell - margin).max(IVec2::ZERO),
            high: ((model.high + cell - 1) / cell + margin).min((frame + cell - 1) / cell),
        };
        let CellBox { low, high } = around(reach);
        let inner = around(extrusion as i32 + 1);
        Self {
            frame,
            origin: low * cell,
            size: high - low,
            cell,
            reach,
            extrusion_squared: (extrusion * extrusion) as i32,
            layered: ids.is_layered().into(),
            axes,
            inner_low: inner.low - low,
            inner_high: inner.high - low,
        }
    }

    pub fn cell_count(&self) -> usize {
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

    /// The cells that a box touches.
    #[inline]
    pub fn cells_under(&self, rect: Rect) -> CellBox {
        let high = -floor((self.origin.as_vec2() - rect.max) / self.cell as f32);
        CellBox { low: self.cell_at(rect.min), high }
    }

    pub fn inner_size(&self) -> IVec2 {
        self.inner_high - self.inner_low
    }

    #[inline]
    pub fn cells_for(&self, size: Vec2) -> IVec2 {
        // The bound keeps an absurd size from overflowing.
        (-floor(-(size / self.cell as f32).min(Vec2::splat(MAX_BOX_CELLS)))).max(IVec2::ONE)
    }

    /// The cells by which a box is rated: as many as its size needs, around its middle.
    #[inline]
    pub fn cells_around(&self, rect: Rect) -> CellBox {
        let size = self.cells_for(rect.size());
        CellBox::at(self.cell_at(rect.centre() - ((size - 1) * self.cell).as_vec2() / 2.0), size)
    }
}

/// One cell of the Voronoi and salience field: an id, then 15 bits of distance, then whether it is covered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell(pub u32);

impl Cell {
    pub(super) const COVERED: u32 = 1 << 31;
    const DISTANCE_SHIFT: u32 = 16;
    const DISTANCE_MASK: u32 = 0x7fff;
    /// Distances are stored in sixteenths of a cell.
    pub const DISTANCE_UNITS: f32 = 16.0;

    /// A cell of no region, `distance` cells from the nearest outline.
    #[inline]
    pub(super) fn at_distance(distance: f32) -> Self {
        let units = nearest_whole(distance * Self::DISTANCE_UNITS);
        Self(units.min(Self::DISTANCE_MASK) << Self::DISTANCE_SHIFT)
    }

    /// The part that the cell shows or, on the background, the nearest one.
    #[inline]
    pub fn region(self) -> PartId {
        low_id(self.0)
    }

    /// The distance to the nearest outline, in [`Cell::DISTANCE_UNITS`].
    #[inline]
    pub fn distance(self) -> u32 {
        (self.0 >> Self::DISTANCE_SHIFT) & Self::DISTANCE_MASK
    }

    /// Whether any of its pixels shows the model.
    #[inline]
    pub fn is_covered(self) -> bool {
        self.0 >= Self::COVERED
    }
}

#[inline]
pub fn pack(cell: IVec2) -> u32 {
    cell.x as u32 | (cell.y as u32) << u16::BITS
}

#[inline]
pub fn unpack(seed: u32) -> IVec2 {
    IVec2::new((seed as u16).into(), (seed >> u16::BITS) as i32)
}

/// In pixels. The thesis divides by them.
pub struct Maxima {
    /// In any part.
    pub depth: f32,
    pub leader_length: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Fields {
    pub grid: Grid,
    /// A [`Cell`] for each cell.
    pub cells: Vec<u32>,
    /// For each cell, the nearest one outside the extruded silhouette.
    pub exits: Vec<u32>,
    /// The extents of the Voronoi regions, in cells.
    pub regions: PartExtents,
}

impl Fields {
    pub fn resize(&mut self, grid: Grid) {
        self.grid = grid;
        self.cells.resize(grid.cell_count(), 0);
        self.exits.resize(grid.cell_count(), 0);
    }

    /// Beyond the grid there is only distant background.
    #[inline]
    pub fn cell(&self, cell: IVec2) -> Cell {
        match self.grid.index(cell) {
            Some(index) => Cell(self.cells[index]),
            None => Cell::at_distance(self.grid.reach as f32),
        }
    }

    /// The nearest cell outside the extruded silhouette, if the frame has one.
    #[inline]
    pub fn exit(&self, cell: IVec2) -> Option<IVec2> {
        let Some(index) = self.grid.index(cell) else { return Some(cell) };
        match self.exits[index] {
            NO_SEED => None,
            OUTSIDE => Some(cell),
            exit => Some(unpack(exit)),
        }
    }

    pub fn maxima(&self) -> Maxima {
        let mut depth = 0;
        let mut length_squared = 0;
        for (cell, &word) in cells_between(IVec2::ZERO, self.grid.size - 1).zip(&self.cells) {
            if Cell(word).is_covered() {
                depth = depth.max(Cell(word).distance());
                length_squared =
                    length_squared.max(self.exit(cell).map_or(0, |exit| exit.distance_squared(cell)));
            }
        }
        let cell_side = self.grid.cell as f32;
        Maxima {
            depth: (depth as f32 / Cell::DISTANCE_UNITS + 0.5) * cell_side,
            leader_length: ((length_squared as f32).sqrt() + 1.0) * cell_side,
        }
    }
}
