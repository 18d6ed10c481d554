//! Runs the WGSL passes: one submission and one readback for the fields, and one for the scores.
//! The summed-area tables stay on the GPU.
//!
//! | Pass | Gives |
//! |---|---|
//! | `census` | The pixel count and the box of each part, and later of each region. It runs with the pass that makes the ids. |
//! | `outlines`, `flood`, `voronoi` | For each cell, its Voronoi region and its distance from the outlines |
//! | `flood`, `silhouette` | For each cell, the nearest point outside the extruded model |
//! | `table_rows`, `table_columns` | A summed-area table for each part, cropped to its region, all in one buffer |
//! | `internal` | The best position in each tile, and the capacity of each part |
//! | `external` | For each bin of a part, its deepest anchor and the anchor with the fittest leader |
//! | `boxes` | The criteria of the 54 boxes around each label of the previous frame |
//!
//! A change of weights repeats only the last four rows. Fans of leaders are needed in the middle of the search, where
//! each pass would cost a wait. So the host makes them, and builds just the tables that they read.

use std::sync::Arc;

use bytemuck::{bytes_of, cast_slice_mut};
use glam::{IVec2, UVec2};
use mixlabel_core::fields::{Engine, Fields, Grid, Plan, Scores};
use mixlabel_core::ids::IdImage;

use super::flood::{Flood, FloodArea};
use crate::error::Result;
use crate::gpu::{Bound, Census, Gpu, Kernel, OnDevice, Readback, ReusedBuffer, shaders};
use crate::timing::Traffic;

#[derive(Debug)]
struct Kernels {
    outlines: Kernel,
    voronoi: Kernel,
    silhouette: Kernel,
    table_rows: Kernel,
    table_columns: Kernel,
    internal: Kernel,
    external: Kernel,
    boxes: Kernel,
}

#[derive(Debug)]
pub(crate) struct GpuFields {
    gpu: Gpu,
    kernels: Kernels,
    flood: Flood,
    census: Census,
    /// Each half has its own, which expects the lengths that it had the last time.
    fields_readback: Readback,
    scores_readback: Readback,
    grid: ReusedBuffer,
    work: ReusedBuffer,
    ids: ReusedBuffer,
    /// The ids that the fields were made from.
    current_ids: Option<Arc<wgpu::Buffer>>,
    owners: ReusedBuffer,
    cells: ReusedBuffer,
    exits: ReusedBuffer,
    tables: ReusedBuffer,
    sums: ReusedBuffer,
    neighbours: ReusedBuffer,
    windows: ReusedBuffer,
    tiles: ReusedBuffer,
    capacities: ReusedBuffer,
    areas: ReusedBuffer,
    bins: ReusedBuffer,
    boxes: ReusedBuffer,
    ratings: ReusedBuffer,
    /// The size of the tables that were built since the traffic was last taken.
    table_bytes: u64,
}

impl GpuFields {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let kernels = Kernels {
            outlines: Kernel::new(gpu, shaders::OUTLINES),
            voronoi: Kernel::new(gpu, shaders::VORONOI),
            silhouette: Kernel::new(gpu, shaders::SILHOUETTE),
            table_rows: Kernel::new(gpu, shaders::TABLE_ROWS),
            table_columns: Kernel::new(gpu, shaders::TABLE_COLUMNS),
            internal: Kernel::new(gpu, shaders::INTERNAL),
            external: Kernel::new(gpu, shaders::EXTERNAL),
            boxes: Kernel::new(gpu, shaders::BOXES),
        };
        let engine = Self {
            gpu: gpu.clone(),
            kernels,
            flood: Flood::new(gpu),
            census: Census::new(gpu),
            fields_readback: Readback::new(gpu),
            scores_readback: Readback::new(gpu),
            grid: ReusedBuffer::uniform("grid"),
            work: ReusedBuffer::uniform("work"),
            ids: ReusedBuffer::storage("id"),
            current_ids: None,
            owners: ReusedBuffer::storage("owner"),
            cells: ReusedBuffer::storage("cell"),
            exits: ReusedBuffer::storage("exit"),
            tables: ReusedBuffer::storage("table"),
            sums: ReusedBuffer::storage("summed-area"),
            neighbours: ReusedBuffer::storage("neighbour"),
            windows: ReusedBuffer::storage("window"),
            tiles: ReusedBuffer::storage("tile"),
            capacities: ReusedBuffer::storage("capacity"),
            areas: ReusedBuffer::storage("area"),
            bins: ReusedBuffer::storage("bin"),
            boxes: ReusedBuffer::storage("box"),
            ratings: ReusedBuffer::storage("rating"),
            table_bytes: 0,
        };
        gpu.check().map(|()| engine)
    }

    pub(super) fn take_traffic(&mut self) -> Traffic {
        let mut traffic = self.fields_readback.take_traffic();
        traffic += self.scores_readback.take_traffic();
        traffic.whole_bytes += std::mem::take(&mut self.table_bytes);
        traffic
    }

    /// The entries of all the tables of the last plan.
    #[cfg(test)]
    pub(super) fn read_tables(&mut self, plan: &Plan) -> Result<Vec<u32>> {
        let mut entries = vec![0; plan.entries];
        let sums = self.sums.fit(&self.gpu, 0)?;
        let mut readback = Readback::new(&self.gpu);
        let commands = readback.begin()?;
        readback.finish(commands, &mut [(&sums, &mut entries)])?;
        Ok(entries)
    }
}

/// Buffers are sized for the whole frame, so that they last while the model's box changes.
fn frame_cells(grid: &Grid) -> UVec2 {
    ((grid.frame + grid.cell - 1) / grid.cell).as_uvec2()
}

/// How far an inner cell can be from its exit.
fn exit_reach(grid: &Grid) -> i32 {
    let is_open_all_round =
        grid.axes == IVec2::ONE && grid.inner_low.min_element() > 0 && grid.inner_high.cmplt(grid.size).all();
    if is_open_all_round {
        grid.inner_size().min_element() / 2 + 1
    } else {
        (grid.inner_size() * grid.axes).max_element()
    }
}

impl Engine for GpuFields {
    fn name(&self) -> &'static str {
        "gpu"
    }

    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()> {
        let gpu = &self.gpu;
        let grid = fields.grid;
        let highest_id = ids.extents().ids().last().map_or(0, u16::from);
        let resident =
            ids.resident.as_ref().and_then(|handle| handle.downcast_ref::<OnDevice<Arc<wgpu::Buffer>>>());
        let ids = match resident.and_then(|buffer| buffer.0.clone()) {
            Some(resident) => resident,
            None => Arc::new(self.ids.write(gpu, &ids.words)?),
        };
        let ids: &wgpu::Buffer = self.current_ids.insert(ids);
        let words = frame_cells(&grid).element_product() as usize;
        let owners = self.owners.fit(gpu, words)?;
        let cells = self.cells.fit(gpu, words)?;
        let exits = self.exits.fit(gpu, words)?;
        let mut seeds = self.flood.seeds(frame_cells(&grid))?;
        let uniform = Bound::Buffer(self.grid.write(gpu, &[grid])?);
        let size = grid.size.as_uvec2();
        let mut commands = self.fields_readback.begin()?;

        let resources = [uniform.clone(), ids.into(), (&owners).into(), (&seeds.current).into()];
        self.kernels.outlines.over_grid(&mut commands, size, &resources);
        let whole = FloodArea { grid: &uniform, size, is_inner: false };
        self.flood.run(
            &mut commands,
            whole,
            grid.reach.min(grid.size.max_element()),
            IVec2::ONE,
            &mut seeds,
        )?;

        let resources = [
            uniform.clone(),
            (&owners).into(),
            (&seeds.current).into(),
            (&cells).into(),
            (&seeds.next).into(),
        ];
        self.kernels.voronoi.over_grid(&mut commands, size, &resources);
        seeds.advance();
        let inner = FloodArea { grid: &uniform, size: grid.inner_size().as_uvec2(), is_inner: true };
        self.flood.run(&mut commands, inner, exit_reach(&grid), grid.axes, &mut seeds)?;

        let resources = [uniform, (&seeds.current).into(), (&exits).into()];
        self.kernels.silhouette.over_grid(&mut commands, size, &resources);
        let mut regions = self.census.of_regions(&mut commands, &cells, size, highest_id)?;
        self.fields_readback.finish(
            commands,
            &mut [(&cells, &mut fields.cells), (&exits, &mut fields.exits), regions.wanted()],
        )?;
        fields.regions = regions.extents();
        Ok(())
    }

    fn score(&mut self, _: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()> {
        let gpu = &self.gpu;
        scores.resize(plan);
        self.table_bytes += (plan.entries * size_of::<u32>()) as u64;
        let ids = self.current_ids.as_deref().ok_or_else(|| gpu.error("scoring ran before the fields"))?;
        let grid = Bound::Buffer(self.grid.write(gpu, &[fields.grid])?);
        let work =
            Bound::Buffer(self.work.write(gpu, &[bytes_of(&plan.scoring), bytes_of(&plan.counts)].concat())?);
        let tables = Bound::Buffer(self.tables.write(gpu, &plan.tables)?);
        let neighbours = Bound::Buffer(self.neighbours.write(gpu, &plan.neighbours)?);
        let windows = Bound::Buffer(self.windows.write(gpu, &plan.windows)?);
        let areas = Bound::Buffer(self.areas.write(gpu, &plan.areas)?);
        let cells = Bound::Buffer(self.cells.fit(gpu, 0)?);
        let exits = Bound::Buffer(self.exits.fit(gpu, 0)?);
        let boxes = Bound::Buffer(self.boxes.write(gpu, &plan.boxes)?);
        let sums = self.sums.fit(gpu, plan.entries)?;
        let rating_words: &mut [u32] = cast_slice_mut(&mut scores.ratings);
        let ratings = self.ratings.fit(gpu, rating_words.len())?;
        let tile_words: &mut [u32] = cast_slice_mut(&mut scores.tiles);
        let bin_words: &mut [u32] = cast_slice_mut(&mut scores.bins);
        let tiles = self.tiles.fit(gpu, tile_words.len())?;
        let capacities = self.capacities.fit(gpu, plan.windows.len())?;
        let bins = self.bins.fit(gpu, bin_words.len())?;

        let mut commands = self.scores_readback.begin()?;
        commands.clear(&capacities);
        commands.clear(&bins);
        // Every scoring kernel begins with the bindings of `shared/tables.wgsl`.
        let after_tables = |own: &[Bound]| [&[work.clone(), tables.clone(), (&sums).into()], own].concat();
        let kernels = &mut self.kernels;
        kernels.table_rows.over_list(
            &mut commands,
            plan.counts.rows,
            &after_tables(&[cells.clone(), grid.clone()]),
        );
        kernels.table_columns.over_list(&mut commands, plan.counts.columns, &after_tables(&[]));
        let resources = after_tables(&[neighbours.clone(), windows, (&tiles).into(), (&capacities).into()]);
        kernels.internal.over_list(&mut commands, plan.counts.tiles, &resources);
        let resources = after_tables(&[neighbours.clone(), boxes, (&ratings).into()]);
        kernels.boxes.over_list(&mut commands, plan.counts.boxes, &resources);
        let resources = after_tables(&[neighbours, grid, ids.into(), cells, exits, areas, (&bins).into()]);
        kernels.external.over_grid(&mut commands, fields.grid.inner_size().as_uvec2(), &resources);
        self.scores_readback.finish(
            commands,
            &mut [
                (&tiles, tile_words),
                (&capacities, &mut scores.capacities),
                (&bins, bin_words),
                (&ratings, rating_words),
            ],
        )
    }
}
