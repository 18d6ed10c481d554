//! The twin of `outlines.wgsl`.

use glam::IVec2;
use rayon::prelude::*;

use super::ROWS_A_TASK;
use crate::fields::grid::{NO_SEED, pack};
use crate::fields::{Cell, Grid};
use crate::ids::IdImage;
use crate::simd::vectorized;

pub(super) fn find(ids: &IdImage, grid: &Grid, owners: &mut [u32], seeds: &mut [u32]) {
    let (width, side) = (grid.size.x as usize, grid.cell as usize);
    let left = grid.origin.x as usize;
    let inside = (width * side).min(grid.frame.x as usize - left);
    let rows = owners.par_chunks_mut(width).zip(seeds.par_chunks_mut(width)).enumerate();
    let scratch = || (vec![0_u32; width * side], vec![0_u32; width * side]);
    rows.with_min_len(ROWS_A_TASK).for_each_init(scratch, |(edges, covers), (y, (owners, seeds))| {
        // For each column of pixels: whether a covered one differs from a neighbour, and whether
        // any is covered. A cell is an outline exactly if one of its pixels is such an edge.
        edges.fill(0);
        covers.fill(0);
        let top = grid.corner(IVec2::new(0, y as i32)).y;
        for row in top..(top + grid.cell).min(grid.frame.y) {
            for plane in 0..=usize::from(ids.is_layered()) {
                let last = grid.frame.y - 1;
                let (above, below) = (ids.row(plane, (row - 1).max(0)), ids.row(plane, (row + 1).min(last)));
                let (edges, covers) = (&mut edges[..inside], &mut covers[..inside]);
                let rows = [above, ids.row(plane, row), below];
                vectorized(
                    #[inline(always)]
                    || mark_edges(rows, left, row == 0 || row == last, edges, covers),
                );
            }
        }
        let columns = edges.chunks_exact(side).zip(covers.chunks_exact(side));
        for (x, ((owner, seed), (edges, covers))) in owners.iter_mut().zip(seeds).zip(columns).enumerate() {
            (*owner, *seed) = (0, NO_SEED);
            if covers.iter().any(|&word| word != 0) {
                let cell = IVec2::new(x as i32, y as i32);
                let pixels = (0..grid.cell).flat_map(|dy| (0..grid.cell).map(move |dx| IVec2::new(dx, dy)));
                let first =
                    pixels.map(|offset| ids.layers(grid.corner(cell) + offset)[0]).find(|&word| word != 0);
                *owner = first.unwrap_or(0) & 0xffff | Cell::COVERED;
                if edges.iter().any(|&edge| edge != 0) {
                    *seed = pack(cell);
                }
            }
        }
    });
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
    for (((edge, cover), &word), (&up, &down)) in
        edges.iter_mut().zip(covers).zip(here).zip(above[left..].iter().zip(&below[left..]))
    {
        *edge |= (word ^ up) | (word ^ down) | (word & border);
        *cover |= word;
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
