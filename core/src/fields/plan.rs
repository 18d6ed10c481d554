//! Lays out the scoring work: every buffer's size is decided here, from the input.
//! The structs are mirrored in `shaders/`.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, UVec2, Vec2};

use super::scores::{MAX_BIN_SIZE, TILE};
use super::sums::COUNT_MASK;
use super::{Cell, CellBox, Fields, Grid, Scoring};
use crate::geometry::Rect;
use crate::ids::{Extent, PartExtents, PartId};

/// A part's box is cut into about this many bins of anchors a side.
const BINS_A_SIDE: i32 = 8;
/// In pixels.
const MIN_BIN_SIZE: i32 = 4;
/// A tile of candidates weighs on the budget as this many table entries do.
const ENTRIES_PER_TILE: usize = 16;
/// With more neighbours than this, the rest share one factor in C1 and C2b.
const MAX_NEIGHBOURS: usize = 96;

/// The index of the whole model's table.
pub(super) const MODEL_TABLE: u32 = 0;

/// A summed-area table, cropped to where it can be non-zero. The whole model's comes first, with id 0.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Table {
    pub low: IVec2,
    pub size: IVec2,
    pub offset: u32,
    pub id: u32,
    /// The rows and the columns of all tables are numbered through, to give each an invocation.
    pub first_row: u32,
    pub first_column: u32,
}

/// A range in the plan's list of neighbours.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Neighbours {
    pub start: u32,
    pub end: u32,
}

/// The cells at which one shape of a part's label can have its top left corner and touch the part.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Window {
    pub low: IVec2,
    pub size: IVec2,
    /// The label's size in cells.
    pub label: IVec2,
    pub neighbours: Neighbours,
    pub table: u32,
    pub first_tile: u32,
    pub tiles_across: u32,
    /// A box that holds less of the part's salience than this cannot be fit enough.
    pub least_salience: u32,
}

impl Window {
    pub fn tiles(&self) -> Range<usize> {
        let first = self.first_tile as usize;
        first..first + ((self.size + TILE - 1) / TILE).element_product() as usize
    }

    /// The box of the candidate at an offset from `low`.
    #[inline]
    pub(super) fn label_at(&self, offset: IVec2) -> CellBox {
        CellBox::at(self.low + offset, self.label)
    }

    /// A tile's first candidate, relative to `low`.
    pub fn tile_corner(&self, tile: u32) -> IVec2 {
        IVec2::new((tile % self.tiles_across) as i32, (tile / self.tiles_across) as i32) * TILE
    }
}

/// A part's bins of anchors. A `bin_size` of zero means that it wants none.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Area {
    pub low: IVec2,
    /// The label's size in cells.
    pub label: IVec2,
    pub neighbours: Neighbours,
    pub table: u32,
    pub first_bin: u32,
    pub bins_across: u32,
    pub bin_size: i32,
}

impl Area {
    /// The first pixel of one of its bins.
    pub(super) fn bin_corner(&self, bin: u32) -> IVec2 {
        self.low + UVec2::new(bin % self.bins_across, bin / self.bins_across).as_ivec2() * self.bin_size
    }
}

/// A box that is rated along with the candidates, since the host knows that it will ask about it.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct KnownBox {
    pub cells: CellBox,
    /// The box with the margin that it must keep from the model.
    pub with_margin: CellBox,
    pub neighbours: Neighbours,
    pub table: u32,
    pub padding: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
pub struct Counts {
    pub tables: u32,
    pub rows: u32,
    pub columns: u32,
    pub windows: u32,
    pub tiles: u32,
    pub areas: u32,
    pub boxes: u32,
    pub padding: u32,
}

/// A part that wants a label.
#[derive(Clone, Debug)]
pub struct Wanted<'a> {
    pub id: PartId,
    /// The size of each shape that its label can take, in pixels.
    pub shapes: &'a [Vec2],
    /// Whether its internal candidates are scored. Its anchors always are.
    pub internal: bool,
    /// Boxes to rate, and the pixels that they must keep from the model to have room.
    pub boxes: Vec<Rect>,
    pub margin: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ShapeWindow {
    /// In the plan's windows.
    pub index: usize,
    pub shape: u8,
}

/// Where a wanted part's results are.
#[derive(Clone, Debug, Default)]
pub(super) struct Results {
    pub windows: Vec<ShapeWindow>,
    pub bins: Range<usize>,
    pub boxes: Range<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub scoring: Scoring,
    pub counts: Counts,
    pub tables: Vec<Table>,
    pub windows: Vec<Window>,
    pub boxes: Vec<KnownBox>,
    /// By id, with an empty one at the end that stands for all higher ids.
    pub areas: Vec<Area>,
    /// Indices into `tables`.
    pub neighbours: Vec<u32>,
    /// How many entries all the tables have, and how many bins all the parts have.
    pub entries: usize,
    pub bins: usize,
    results: Vec<Results>,
}

impl Plan {
    /// The most table entries and candidate cells in a frame (64 MB of tables).
    pub const BUDGET: usize = 1 << 24;

    /// The smallest cell, from `at_least` up, at which sums over a box of `size` stay exact.
    pub fn cell_for(size: Vec2, at_least: i32) -> i32 {
        let fits = |&cell: &i32| ((size / cell as f32).ceil() + 1.0).element_product() <= COUNT_MASK as f32;
        (at_least..Grid::LARGEST_CELL).find(fits).unwrap_or(Grid::LARGEST_CELL)
    }

    /// With `each_neighbour`, C1 and C2b get a factor for each other part, as in the thesis.
    /// Gives `None` if the work is over `budget`; a coarser grid then brings it under.
    pub fn new(
        fields: &Fields,
        extents: &PartExtents,
        wanted: &[Wanted],
        scoring: Scoring,
        each_neighbour: bool,
        budget: usize,
    ) -> Option<Self> {
        let grid = &fields.grid;
        let regions = &fields.regions;
        let area_count = wanted.iter().map(|part| part.id.index()).max().unwrap_or(0) + 2;
        let mut plan = Self {
            scoring,
            areas: vec![Area::default(); area_count],
            results: vec![Results::default(); area_count],
            ..Self::default()
        };
        plan.add_table(PartId::BACKGROUND, in_cells(grid, extents.model));
        for part in wanted {
            plan.areas[part.id.index()].table = plan.add_table(part.id, regions.part(part.id));
        }
        if each_neighbour {
            for id in regions.ids() {
                if !plan.has_table(id) {
                    plan.add_table(id, regions.part(id));
                }
            }
        }
        for part in wanted {
            if plan.entries + plan.counts.tiles as usize * ENTRIES_PER_TILE + plan.bins > budget {
                return None;
            }
            if each_neighbour {
                plan.list_neighbours(grid, part);
            }
            if part.internal {
                plan.add_windows(grid, part, extents.part(part.id));
            }
            plan.add_bins(grid, part, extents.part(part.id));
            plan.add_boxes(grid, part);
        }
        plan.counts.tables = plan.tables.len() as u32;
        plan.counts.windows = plan.windows.len() as u32;
        plan.counts.boxes = plan.boxes.len() as u32;
        plan.counts.areas = area_count as u32;
        Some(plan)
    }

    fn add_table(&mut self, id: PartId, extent: Extent) -> u32 {
        let size = extent.size();
        self.tables.push(Table {
            low: if extent.count == 0 { IVec2::ZERO } else { extent.low },
            size,
            offset: self.entries as u32,
            id: id.into(),
            first_row: self.counts.rows,
            first_column: self.counts.columns,
        });
        self.entries += (size + 1).element_product() as usize;
        self.counts.rows += size.y as u32;
        self.counts.columns += size.x as u32 + 1;
        self.tables.len() as u32 - 1
    }

    /// Lists the regions that a box can touch while it touches the part's own.
    fn list_neighbours(&mut self, grid: &Grid, part: &Wanted) {
        let area = &mut self.areas[part.id.index()];
        let own = self.tables[area.table as usize];
        let margin = grid.cells_for(part.shapes.iter().fold(Vec2::ZERO, |all, &size| all.max(size))) + 1;
        let low = own.low - margin;
        let high = own.low + own.size + margin;
        let near = (0..).zip(&self.tables).skip(1).filter(|(index, table)| {
            *index != area.table && table.low.cmplt(high).all() && (table.low + table.size).cmpgt(low).all()
        });
        let start = self.neighbours.len() as u32;
        self.neighbours.extend(near.map(|(index, _)| index).take(MAX_NEIGHBOURS));
        area.neighbours = Neighbours { start, end: self.neighbours.len() as u32 };
    }

    fn add_windows(&mut self, grid: &Grid, part: &Wanted, extent: Extent) {
        let area = *self.area(part.id);
        let cells = in_cells(grid, extent);
        let whole_cells = ((grid.frame - grid.origin) / grid.cell).min(grid.size);
        let least_c2a = self.scoring.least_c2a();
        // No cell of the part is deeper than half its box's shorter side.
        let deepest = self.scoring.salience(Cell::at_distance(cells.size().min_element() as f32 / 2.0));
        let most_salience =
            u64::from(deepest) * u64::from(extent.count.min(cells.size().element_product() as u32));
        for (shape, &size) in (0..).zip(part.shapes) {
            let label = grid.cells_for(size);
            let low = (cells.low - label + 1).max(IVec2::ZERO);
            let size = cells.high.min(whole_cells - label + 1) - low;
            let least_salience =
                ((least_c2a * Scoring::FULL_SALIENCE as f32 * label.element_product() as f32) as u32).max(1);
            if size.min_element() <= 0 || most_salience < least_salience.into() {
                continue;
            }
            let window = Window {
                low,
                size,
                label,
                neighbours: area.neighbours,
                table: area.table,
                first_tile: self.counts.tiles,
                tiles_across: (size.x as u32).div_ceil(TILE.x as u32),
                least_salience,
            };
            self.counts.tiles = window.tiles().end as u32;
            self.results[part.id.index()].windows.push(ShapeWindow { index: self.windows.len(), shape });
            self.windows.push(window);
        }
    }

    fn add_bins(&mut self, grid: &Grid, part: &Wanted, extent: Extent) {
        let area = &mut self.areas[part.id.index()];
        area.low = extent.low;
        area.label = grid.cells_for(part.shapes[0]);
        area.bin_size =
            (extent.size().max_element() / BINS_A_SIDE + 1).clamp(MIN_BIN_SIZE, MAX_BIN_SIZE as i32);
        let bins = (extent.size() + area.bin_size - 1) / area.bin_size;
        area.bins_across = bins.x as u32;
        area.first_bin = self.bins as u32;
        self.bins += bins.element_product() as usize;
        self.results[part.id.index()].bins = area.first_bin as usize..self.bins;
    }

    fn add_boxes(&mut self, grid: &Grid, part: &Wanted) {
        let Area { neighbours, table, .. } = *self.area(part.id);
        let first = self.boxes.len();
        self.boxes.extend(part.boxes.iter().map(|&rect| KnownBox {
            cells: grid.cells_around(rect),
            with_margin: grid.cells_under(rect.grown(part.margin)),
            neighbours,
            table,
            padding: 0,
        }));
        self.results[part.id.index()].boxes = first..self.boxes.len();
    }

    #[inline]
    pub fn area(&self, id: PartId) -> &Area {
        &self.areas[id.index().min(self.areas.len() - 1)]
    }

    pub fn has_table(&self, id: PartId) -> bool {
        self.area(id).table != 0
    }

    pub(super) fn results(&self, id: PartId) -> &Results {
        &self.results[id.index()]
    }
}

fn in_cells(grid: &Grid, pixels: Extent) -> Extent {
    let low = pixels.low - grid.origin;
    let high = pixels.high - grid.origin;
    Extent { count: pixels.count, low: low / grid.cell, high: (high + grid.cell - 1) / grid.cell }
}
