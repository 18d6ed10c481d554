//! The native twins of the WGSL passes. Every task writes its own part of the result or takes a
//! maximum, so nothing depends on the number of threads.
//!
//! An exact distance transform takes the place of jump flooding. Tests compare every pass on each driver with a
//! brute-force version; flooding may be off at 1 cell in 200, by under a cell.

mod distance;
mod external;
mod internal;
mod outlines;

use glam::IVec2;

use super::grid::{NO_SEED, pack, unpack};
use super::{Cell, Engine, Fields, Grid, Plan, Scores, Sums};
use crate::error::Result;
use crate::ids::{ID_MASK, IdImage, PartExtents};
use crate::pool::join;
use crate::pool::prelude::*;
use crate::simd::vectorized;

/// Rows of cells in one parallel task.
const ROWS_A_TASK: usize = 16;

#[derive(Debug, Default)]
pub struct CpuFields {
    /// A [`Cell`] without a distance, for each cell.
    owners: Vec<u32>,
    seeds: Vec<u32>,
    scratch: Vec<i16>,
}

impl Engine for CpuFields {
    fn name(&self) -> &'static str {
        "cpu"
    }

    fn fields(&mut self, ids: &IdImage, fields: &mut Fields) -> Result<()> {
        let grid = &fields.grid;
        self.owners.resize(grid.cell_count(), 0);
        self.seeds.resize(grid.cell_count(), 0);
        outlines::find(ids, grid, &mut self.owners, &mut self.seeds);
        distance::nearest_seeds(&mut self.seeds, grid.size, IVec2::ONE, grid.reach, &mut self.scratch);
        voronoi(grid, &self.owners, &self.seeds, &mut fields.cells, &mut fields.exits);
        let reach = grid.size.max_element();
        join(
            || distance::nearest_seeds(&mut fields.exits, grid.size, grid.axes, reach, &mut self.scratch),
            || fields.regions = PartExtents::of_regions(&fields.cells, grid.size.x as usize),
        );
        Ok(())
    }

    fn score(&mut self, ids: &IdImage, fields: &Fields, plan: &Plan, scores: &mut Scores) -> Result<()> {
        scores.resize(plan);
        let sums = Sums { plan, fields, tables: &scores.tables };
        // All are needed here, and one thread should not wait while another builds one.
        (0..plan.tables.len() as u32).into_par_iter().for_each(|table| _ = sums.table(table));
        join(
            || internal::score(sums, &mut scores.tiles, &mut scores.capacities),
            || {
                for (rating, known) in scores.ratings.iter_mut().zip(&plan.boxes) {
                    *rating = sums.rate(known);
                }
                external::score(ids, fields, sums, &mut scores.bins);
            },
        );
        Ok(())
    }
}

/// For each cell of a grid, how many cells away the nearest one is that is not `inside`.
pub fn distances(inside: &[bool], size: IVec2) -> Vec<f32> {
    let cell = |index: i32| IVec2::new(index % size.x, index / size.x);
    let mut seeds: Vec<u32> =
        (0..).zip(inside).map(|(index, &inside)| if inside { NO_SEED } else { pack(cell(index)) }).collect();
    distance::nearest_seeds(&mut seeds, size, IVec2::ONE, size.max_element(), &mut Vec::new());
    (0..).zip(seeds).map(|(index, seed)| (unpack(seed) - cell(index)).as_vec2().length()).collect()
}

/// The twin of `voronoi.wgsl`. Fills `cells`, and seeds `exits` at the cells outside the extruded model.
fn voronoi(grid: &Grid, owners: &[u32], nearest: &[u32], cells: &mut [u32], exits: &mut [u32]) {
    let width = grid.size.x as usize;
    let rows = cells.par_chunks_mut(width).zip(exits.par_chunks_mut(width)).enumerate();
    rows.with_min_len(ROWS_A_TASK).for_each(|(y, (cells, exits))| {
        let nearest = &nearest[y * width..][..width];
        // Every cell first takes the region of its nearest outline, since that needs no branch.
        for (word, &seed) in cells.iter_mut().zip(nearest) {
            let outline = unpack(seed);
            *word = owners[(outline.y as usize * width + outline.x as usize).min(owners.len() - 1)];
        }
        vectorized(
            #[inline(always)]
            || voronoi_row(*grid, y as i32, &owners[y * width..][..width], nearest, cells, exits),
        );
    });
}

#[inline(always)]
fn voronoi_row(grid: Grid, y: i32, owners: &[u32], nearest: &[u32], cells: &mut [u32], exits: &mut [u32]) {
    let limit = grid.reach * grid.reach;
    let inputs = owners.iter().zip(nearest);
    for (x, ((word, exit), (&owner, &seed))) in cells.iter_mut().zip(exits).zip(inputs).enumerate() {
        let cell = IVec2::new(x as i32, y);
        let offset = unpack(seed) - cell;
        let squared = offset.x.wrapping_mul(offset.x).wrapping_add(offset.y.wrapping_mul(offset.y));
        let squared = if seed == NO_SEED { limit } else { squared.min(limit) };
        let is_covered = Cell(owner).is_covered();
        let region = if !is_covered && squared < limit { *word & ID_MASK } else { owner };
        *word = region | Cell::at_distance((squared as f32).sqrt()).0;
        *exit = if !is_covered && squared > grid.extrusion_squared { pack(cell) } else { NO_SEED };
    }
}

/// Cuts `all` into consecutive pieces of the given lengths.
fn split<T>(mut all: &mut [T], lengths: impl Iterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.filter_map(|length| all.split_off_mut(..length)).collect()
}
