//! Runs the WGSL passes: one submission and one readback for the fields, and one for the scores.

use std::sync::Arc;
use std::time::Instant;

use bytemuck::{bytes_of, cast_slice_mut};
use glam::{IVec2, IVec4, UVec2};

use super::{Engine, Fields, Grid, Plan, Scores};
use crate::error::Result;
use crate::gpu::{Bound, Gpu, Kernel, Readback, Reused, ReusedTexture, wgsl};
use crate::ids::IdImage;

/// Jump flooding between two textures.
#[derive(Debug)]
struct Flood {
    kernel: Kernel,
    textures: [ReusedTexture; 2],
    /// A uniform for each step that has been used.
    steps: Vec<(IVec4, wgpu::Buffer)>,
}

impl Flood {
    fn new(gpu: &Gpu) -> Self {
        let texture =
            || ReusedTexture::new(wgpu::TextureFormat::R32Uint, wgpu::TextureUsages::STORAGE_BINDING);
        Self {
            kernel: Kernel::new(gpu, "flood", wgsl!("shared/grid", "flood")),
            textures: [texture(), texture()],
            steps: Vec::new(),
        }
    }

    fn views(&mut self, gpu: &Gpu, size: UVec2) -> Result<[wgpu::TextureView; 2]> {
        Ok([self.textures[0].fit(gpu, size)?, self.textures[1].fit(gpu, size)?])
    }

    /// One pass from `views[0]` to `views[1]`, which then trade places.
    fn pass(&mut self, job: &mut Job, step: IVec2, views: &mut [wgpu::TextureView; 2]) -> Result<()> {
        let step = step.extend(job.inner.into()).extend(0);
        let known = self.steps.iter().find(|(known, _)| *known == step).map(|(_, buffer)| buffer.clone());
        let uniform = if let Some(buffer) = known {
            buffer
        } else {
            let buffer = Reused::uniform("step").write(job.gpu, &[step])?;
            self.steps.push((step, buffer.clone()));
            buffer
        };
        let resources = [job.grid.clone(), (&uniform).into(), (&views[0]).into(), (&views[1]).into()];
        self.kernel.over_grid(&mut job.encoder, job.size, &resources);
        views.swap(0, 1);
        Ok(())
    }

    /// Spreads the seeds in `views[0]` at least `reach` cells, and leaves the result there.
    fn run(
        &mut self,
        job: &mut Job,
        reach: i32,
        axes: IVec2,
        views: &mut [wgpu::TextureView; 2],
    ) -> Result<()> {
        // A leading pass of 1 mends most of the errors that jump flooding makes.
        let halving = (0..=reach.max(1).ilog2()).rev().map(|power| 1 << power);
        std::iter::once(1).chain(halving).try_for_each(|step| self.pass(job, axes * step, views))
    }
}

/// A submission in the making.
struct Job<'a> {
    gpu: &'a Gpu,
    encoder: wgpu::CommandEncoder,
    grid: Bound,
    /// The cells that a flood works on, and whether they are the inner ones.
    size: UVec2,
    inner: bool,
}

#[derive(Debug)]
struct Kernels {
    outlines: Kernel,
    voronoi: Kernel,
    silhouette: Kernel,
    table_rows: Kernel,
    table_columns: Kernel,
    internal: Kernel,
    external: Kernel,
}

#[derive(Debug)]
pub(crate) struct GpuFields {
    gpu: Gpu,
    kernels: Kernels,
    flood: Flood,
    readback: Readback,
    grid: Reused,
    work: Reused,
    ids: Reused,
    /// The ids that the fields were made from.
    current_ids: Option<Arc<wgpu::Buffer>>,
    owners: Reused,
    cells: Reused,
    exits: Reused,
    tables: Reused,
    sums: Reused,
    neighbours: Reused,
    windows: Reused,
    tiles: Reused,
    capacities: Reused,
    areas: Reused,
    bins: Reused,
}

impl GpuFields {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let kernel = |name, source| Kernel::new(gpu, name, source);
        let kernels = Kernels {
            outlines: kernel("outlines", wgsl!("shared/grid", "shared/ids", "outlines")),
            voronoi: kernel("voronoi", wgsl!("shared/grid", "voronoi")),
            silhouette: kernel("silhouette", wgsl!("shared/grid", "silhouette")),
            table_rows: kernel(
                "table rows",
                wgsl!("shared/grid", "shared/list", "shared/tables", "table_rows"),
            ),
            table_columns: kernel("table columns", wgsl!("shared/list", "shared/tables", "table_columns")),
            internal: kernel(
                "internal",
                wgsl!("shared/list", "shared/tables", "shared/criteria", "internal"),
            ),
            external: kernel(
                "external",
                wgsl!("shared/grid", "shared/ids", "shared/tables", "shared/criteria", "external"),
            ),
        };
        let engine = Self {
            gpu: gpu.clone(),
            kernels,
            flood: Flood::new(gpu),
            readback: Readback::new(),
            grid: Reused::uniform("grid"),
            work: Reused::uniform("work"),
            ids: Reused::storage("id"),
            current_ids: None,
            owners: Reused::storage("owner"),
            cells: Reused::storage("cell"),
            exits: Reused::storage("exit"),
            tables: Reused::storage("table"),
            sums: Reused::storage("summed-area"),
            neighbours: Reused::storage("neighbour"),
            windows: Reused::storage("window"),
            tiles: Reused::storage("tile"),
            capacities: Reused::storage("capacity"),
            areas: Reused::storage("area"),
            bins: Reused::storage("bin"),
        };
        gpu.check().map(|()| engine)
    }
}

/// Buffers are sized for the whole frame, so that they last while the model's box changes.
fn frame_cells(grid: &Grid) -> UVec2 {
    ((grid.frame + grid.cell - 1) / grid.cell).as_uvec2()
}

impl Engine for GpuFields {
    fn name(&self) -> &'static str {
        "gpu"
    }

    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()> {
        let (gpu, grid) = (&self.gpu, fields.grid);
        let ids = match &ids.resident {
            Some(resident) => resident.clone(),
            None => Arc::new(self.ids.write(gpu, &ids.words)?),
        };
        let ids: &wgpu::Buffer = self.current_ids.insert(ids);
        let words = frame_cells(&grid).element_product() as usize;
        let (owners, cells) = (self.owners.fit(gpu, words)?, self.cells.fit(gpu, words)?);
        let exits = self.exits.fit(gpu, words)?;
        let mut views = self.flood.views(gpu, frame_cells(&grid))?;
        let uniform = Bound::Buffer(self.grid.write(gpu, &[grid])?);
        let size = grid.size.as_uvec2();
        let mut job = Job { gpu, encoder: gpu.encoder(), grid: uniform.clone(), size, inner: false };

        let resources = [uniform.clone(), ids.into(), (&owners).into(), (&views[0]).into()];
        self.kernels.outlines.over_grid(&mut job.encoder, size, &resources);
        self.flood.run(&mut job, grid.reach.min(grid.size.max_element()), IVec2::ONE, &mut views)?;
        let resources =
            [uniform.clone(), (&owners).into(), (&views[0]).into(), (&cells).into(), (&views[1]).into()];
        self.kernels.voronoi.over_grid(&mut job.encoder, size, &resources);
        views.swap(0, 1);
        let inner = grid.inner_high - grid.inner_low;
        (job.size, job.inner) = (inner.as_uvec2(), true);
        // With open space all round, no cell is farther from it than half the shorter side.
        let open = grid.axes == IVec2::ONE
            && grid.inner_low.min_element() > 0
            && grid.inner_high.cmplt(grid.size).all();
        let reach = if open { inner.min_element() / 2 + 1 } else { (inner * grid.axes).max_element() };
        self.flood.run(&mut job, reach, grid.axes, &mut views)?;
        self.kernels.silhouette.over_grid(
            &mut job.encoder,
            size,
            &[uniform, (&views[0]).into(), (&exits).into()],
        );
        self.readback.finish(
            gpu,
            job.encoder,
            &mut [(&cells, &mut fields.cells), (&exits, &mut fields.exits)],
        )
    }

    fn score(&mut self, _: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()> {
        let gpu = &self.gpu;
        scores.resize(plan);
        let ids = self.current_ids.as_deref().ok_or_else(|| gpu.error("scoring ran before the fields"))?;
        let grid = Bound::Buffer(self.grid.write(gpu, &[fields.grid])?);
        let work =
            Bound::Buffer(self.work.write(gpu, &[bytes_of(&plan.scoring), bytes_of(&plan.counts)].concat())?);
        let tables = Bound::Buffer(self.tables.write(gpu, &plan.tables)?);
        let neighbours = Bound::Buffer(self.neighbours.write(gpu, &plan.neighbours)?);
        let windows = Bound::Buffer(self.windows.write(gpu, &plan.windows)?);
        let areas = Bound::Buffer(self.areas.write(gpu, &plan.areas)?);
        let (cells, exits) = (Bound::Buffer(self.cells.fit(gpu, 0)?), Bound::Buffer(self.exits.fit(gpu, 0)?));
        let sums = self.sums.fit(gpu, plan.entries)?;
        let tiles = self.tiles.fit(gpu, scores.tiles.len() * 2)?;
        let capacities = self.capacities.fit(gpu, plan.windows.len())?;
        let bins = self.bins.fit(gpu, plan.bins * 2)?;

        let mut encoder = gpu.encoder();
        encoder.clear_buffer(&capacities, 0, None);
        encoder.clear_buffer(&bins, 0, None);
        let with = |own: &[Bound]| [&[work.clone(), tables.clone(), (&sums).into()], own].concat();
        let kernels = &mut self.kernels;
        kernels.table_rows.over_list(&mut encoder, plan.counts.rows, &with(&[cells.clone(), grid.clone()]));
        kernels.table_columns.over_list(&mut encoder, plan.counts.columns, &with(&[]));
        let resources = with(&[neighbours.clone(), windows, (&tiles).into(), (&capacities).into()]);
        kernels.internal.over_list(&mut encoder, plan.counts.tiles, &resources);
        let resources = with(&[neighbours, grid, ids.into(), cells, exits, areas, (&bins).into()]);
        kernels.external.over_grid(
            &mut encoder,
            (fields.grid.inner_high - fields.grid.inner_low).as_uvec2(),
            &resources,
        );
        self.readback.finish(
            gpu,
            encoder,
            &mut [
                (&sums, &mut scores.sums),
                (&tiles, cast_slice_mut(&mut scores.tiles)),
                (&capacities, &mut scores.capacities),
                (&bins, cast_slice_mut(&mut scores.bins)),
            ],
        )
    }
}

/// The milliseconds that one 9-tap flood pass over `size` takes: the yardstick of the benchmarks.
pub(crate) fn time_flood_pass(gpu: &Gpu, size: UVec2) -> Result<f64> {
    const PASSES: i32 = 8;
    let mut flood = Flood::new(gpu);
    let mut views = flood.views(gpu, size)?;
    // A new texture is all zeros, one seed in the corner, so every other cell takes all nine taps.
    let grid = Bound::Buffer(
        Reused::uniform("grid").write(gpu, &[Grid { size: size.as_ivec2(), ..Grid::default() }])?,
    );
    let mut times = Vec::new();
    for _ in 0..5 {
        let start = Instant::now();
        let mut job = Job { gpu, encoder: gpu.encoder(), grid: grid.clone(), size, inner: false };
        (0..PASSES).try_for_each(|power| flood.pass(&mut job, IVec2::splat(1 << power), &mut views))?;
        gpu.queue.submit([job.encoder.finish()]);
        gpu.wait()?;
        times.push(start.elapsed().as_secs_f64() * 1e3 / f64::from(PASSES));
    }
    times.sort_by(f64::total_cmp);
    Ok(times[times.len() / 2])
}
