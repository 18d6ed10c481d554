//! The twin of `internal.wgsl`.

use rayon::prelude::*;

use super::split;
use crate::fields::plan::Window;
use crate::fields::scores::{CANDIDATES_PER_TILE, TILE, Tile, candidate_offset};
use crate::fields::sums::COUNT_MASK;
use crate::fields::{CellBox, Sums};

/// Tiles in one parallel task, so that one large part does not leave the other threads idle.
const TILES_A_TASK: usize = 256;

pub(super) fn score(sums: Sums, tiles: &mut [Tile], capacities: &mut [u32]) {
    let windows = &sums.plan.windows;
    let pieces = split(tiles, windows.iter().map(|window| window.tiles().len()));
    pieces.into_par_iter().zip(windows).zip(capacities).for_each(|((tiles, window), capacity)| {
        let each = tiles.par_iter_mut().enumerate().with_min_len(TILES_A_TASK);
        each.for_each(|(index, tile)| *tile = score_tile(sums, window, index as u32));
        *capacity = tiles.iter().fold(0, |sum, tile| sum.wrapping_add(tile.capacity));
    });
}

fn score_tile(sums: Sums, window: &Window, number: u32) -> Tile {
    let scoring = &sums.plan.scoring;
    let table = &sums.plan.tables[window.table as usize];
    let corner = window.tile_corner(number);
    let mut tile = Tile::default();
    // If all the tile's boxes together hold too little of the part, no one of them can pass.
    let all_boxes = CellBox::at(window.low + corner, window.label + TILE);
    let is_exact = all_boxes.count() as u32 <= COUNT_MASK;
    if is_exact && sums.over(table, all_boxes).salience() < window.least_salience {
        return tile;
    }
    for candidate in 0..CANDIDATES_PER_TILE {
        let offset = corner + candidate_offset(candidate);
        let cells = window.label_at(offset);
        let own = sums.over(table, cells);
        if offset.cmpge(window.size).any() || own.salience() < window.least_salience {
            continue;
        }
        let fitness = scoring.internal(sums.combine(own, sums.of_model(cells), cells, window.neighbours));
        if fitness >= scoring.least_fitness {
            tile.add(candidate, fitness);
        }
    }
    tile
}
