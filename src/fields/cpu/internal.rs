//! The twin of `internal.wgsl`.

use rayon::prelude::*;

use super::split;
use crate::fields::Sums;
use crate::fields::criteria::{COUNT_BITS, COUNT_MASK};
use crate::fields::plan::{TILE, Window, tile_offset};

/// Tiles in one parallel task, so that one large part does not leave the other threads idle.
const TILES_A_TASK: usize = 256;

pub(super) fn score(sums: Sums, tiles: &mut [[u32; 2]], capacities: &mut [u32]) {
    let windows = &sums.plan.windows;
    let pieces = split(tiles, windows.iter().map(|window| window.tiles().len()));
    pieces.into_par_iter().zip(windows).zip(capacities).for_each(|((tiles, window), capacity)| {
        let each = tiles.par_iter_mut().enumerate().with_min_len(TILES_A_TASK);
        each.for_each(|(index, tile)| *tile = score_tile(sums, window, index as u32));
        *capacity = tiles.iter().fold(0, |sum, tile| sum.wrapping_add(tile[1]));
    });
}

fn score_tile(sums: Sums, window: &Window, tile: u32) -> [u32; 2] {
    let plan = sums.plan;
    let table = &plan.tables[window.table as usize];
    let corner = window.tile_corner(tile);
    let (first, span) = (window.low + corner, window.label + TILE);
    let exact = span.element_product() as u32 <= COUNT_MASK;
    if exact && sums.over(table, first, first + span) >> COUNT_BITS < window.least_salience {
        return [0, 0];
    }
    let (mut best, mut capacity) = (0, 0);
    for local in 0..32 {
        let offset = corner + tile_offset(local);
        let (low, high) = (window.low + offset, window.low + offset + window.label);
        let own = sums.over(table, low, high);
        if offset.cmpge(window.size).any() || own >> COUNT_BITS < window.least_salience {
            continue;
        }
        let whole = sums.over(&plan.tables[0], low, high);
        let fitness = plan.scoring.internal(sums.combine(own, whole, low, high, window.neighbours));
        if fitness >= plan.scoring.least_fitness {
            best = best.max(fitness.to_bits() & !31 | (31 - local) as u32);
            capacity += (fitness * 255.0) as u32 + 1;
        }
    }
    [best, capacity]
}
