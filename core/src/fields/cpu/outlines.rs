//! The twin of `outlines.wgsl`.

use glam::IVec2;

use super::ROWS_A_TASK;
use crate::fields::grid::{NO_SEED, pack};
use crate::fields::{Cell, Grid};
use crate::geometry::cells_between;
use crate::ids::{ID_MASK, IdImage};
use crate::pool::prelude::*;
use crate::simd::vectorized;

/// What each column of pixels has, within one row of the inner cells. A word that is not zero means yes.
struct Columns {
    /// Whether a pixel differs from a neighbour. A covered cell is an outline exactly if one of its does.
    edges: Vec<u32>,
    covers: Vec<u32>,
}

impl Columns {
    fn new(grid: &Grid) -> Self {
        let count = (grid.inner_size().x * grid.cell) as usize;
        Self { edges: vec![0; count], covers: vec![0; count] }
    }

    fn scan(&mut self, ids: &IdImage, grid: &Grid, cell_row: i32) {
        self.edges.fill(0);
        self.covers.fill(0);
        let left = grid.corner(grid.inner_low).x as usize;
        let in_frame = self.edges.len().min(grid.frame.x as usize - left);
        let last = grid.frame.y - 1;
        let top = grid.corner(IVec2::new(0, cell_row)).y;
        for y in top..(top + grid.cell).min(grid.frame.y) {
            for plane in 0..=usize::from(ids.is_layered()) {
                let rows = [(y - 1).max(0), y, (y + 1).min(last)].map(|y| ids.row(plane, y));
                let edges = &mut self.edges[..in_frame];
                let covers = &mut self.covers[..in_frame];
                vectorized(
                    #[inline(always)]
                    || mark_edges(rows, left, y == 0 || y == last, edges, covers),
                );
            }
        }
    }
}

/// A covered cell belongs to the owner of its first pixel that shows the model.
#[inline]
fn owner_word(ids: &IdImage, grid: &Grid, cell: IVec2) -> u32 {
    let corner = grid.corner(cell);
    let mut word = ids.words[corner.y as usize * ids.size.x as usize + corner.x as usize];
    if word == 0 {
        let pixels = cells_between(corner, corner + grid.cell - 1);
        word = pixels.map(|pixel| ids.layers(pixel)[0]).find(|&word| word != 0).unwrap_or(0);
    }
    word & ID_MASK | Cell::COVERED
}

pub(super) fn find(ids: &IdImage, grid: &Grid, owners: &mut [u32], seeds: &mut [u32]) {
    let width = grid.size.x as usize;
    let side = grid.cell as usize;
    let rows = owners.par_chunks_mut(width).zip(seeds.par_chunks_mut(width)).enumerate();
    rows.with_min_len(ROWS_A_TASK).for_each_init(
        || Columns::new(grid),
        |columns, (y, (owners, seeds))| {
            owners.fill(0);
            seeds.fill(NO_SEED);
            if !(grid.inner_low.y..grid.inner_high.y).contains(&(y as i32)) {
                return;
            }
            columns.scan(ids, grid, y as i32);
            let by_cell = columns.edges.chunks_exact(side).zip(columns.covers.chunks_exact(side));
            for (x, (edges, covers)) in (grid.inner_low.x as usize..).zip(by_cell) {
                if covers.iter().any(|&word| word != 0) {
                    let cell = IVec2::new(x as i32, y as i32);
                    owners[x] = owner_word(ids, grid, cell);
                    if edges.iter().any(|&edge| edge != 0) {
                        seeds[x] = pack(cell);
                    }
                }
            }
        },
    );
}

/// A background pixel is marked too where it borders the model; that adds no cell, since a
/// covered cell with a background pixel in it is an outline anyway.
#[inline(always)]
fn mark_edges(
    [above, row, below]: [&[u32]; 3],
    left: usize,
    at_border: bool,
    edges: &mut [u32],
    covers: &mut [u32],
) {
    let count = edges.len();
    let here = &row[left..][..count];
    let border = if at_border { u32::MAX } else { 0 };
    let above = &above[left..][..count];
    let below = &below[left..][..count];
    let covers = &mut covers[..count];
    for x in 0..count {
        edges[x] |= (here[x] ^ above[x]) | (here[x] ^ below[x]) | (here[x] & border);
        covers[x] |= here[x];
    }
    for (edge, (&word, &next)) in edges.iter_mut().zip(here.iter().zip(&here[1..])) {
        *edge |= word ^ next;
    }
    for (edge, (&word, &previous)) in edges[1..].iter_mut().zip(here[1..].iter().zip(here)) {
        *edge |= word ^ previous;
    }
    edges[0] |= here[0] ^ left.checked_sub(1).map_or(0, |x| row[x]);
    edges[count - 1] |= here[count - 1] ^ row.get(left + count).unwrap_or(&0);
}
