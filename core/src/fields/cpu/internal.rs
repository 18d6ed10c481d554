//! The twin of `internal.wgsl`.

use super::split;
use crate::fields::plan::{MODEL_TABLE, Window};
use crate::fields::scores::{
    CANDIDATE_STEP, CANDIDATES_PER_TILE, TILE, TILE_CANDIDATES, Tile, candidate_offset,
};
use crate::fields::sums::{BoxSum, COUNT_MASK};
use crate::fields::tables::TableView;
use crate::fields::{CellBox, Scoring, Sums};
use crate::pool::prelude::*;
use crate::simd::vectorized;

/// Tiles in one parallel task, so that one large part does not leave the other threads idle.
const TILES_A_TASK: usize = 256;
const ACROSS: usize = TILE_CANDIDATES.x as usize;
const CANDIDATES: usize = CANDIDATES_PER_TILE as usize;
/// The entries of a table's row from a tile's first candidate to its last, and one more.
const SPAN: usize = TILE.x as usize;

pub(super) fn score(sums: Sums, tiles: &mut [Tile], capacities: &mut [u32]) {
    let windows = &sums.plan.windows;
    let pieces = split(tiles, windows.iter().map(|window| window.tiles().len()));
    pieces.into_par_iter().zip(windows).zip(capacities).for_each(|((tiles, window), capacity)| {
        let scorer = Scorer { sums, window, own: sums.table(window.table), model: sums.table(MODEL_TABLE) };
        tiles.par_chunks_mut(TILES_A_TASK).enumerate().for_each(|(task, tiles)| {
            vectorized(
                #[inline(always)]
                || {
                    for (number, tile) in (task * TILES_A_TASK..).zip(tiles) {
                        *tile = scorer.score_tile(number as u32);
                    }
                },
            );
        });
        *capacity = tiles.iter().fold(0, |sum, tile| sum.wrapping_add(tile.capacity));
    });
}

/// The entries of a table's row at the columns of a tile's candidates, from column `first` on.
#[inline(always)]
fn row_entries(row: &[u32], first: i32) -> [u32; ACROSS] {
    let step = CANDIDATE_STEP.x as usize;
    match row.get(first as usize..).and_then(<[u32]>::first_chunk::<SPAN>) {
        Some(span) => std::array::from_fn(|index| span[index * step]),
        None => std::array::from_fn(|index| {
            row[((first + (index * step) as i32).max(0) as usize).min(row.len() - 1)]
        }),
    }
}

/// The sums over the boxes of all a tile's candidates, given the first.
#[inline(always)]
fn tile_sums(table: TableView, first: CellBox) -> [BoxSum; CANDIDATES] {
    let stride = table.size.x as usize + 1;
    let low = first.low - table.low;
    let high = first.high - table.low;
    let mut sums = [BoxSum::default(); CANDIDATES];
    for (down, sums) in (0..).zip(sums.as_chunks_mut::<ACROSS>().0) {
        let top = &table.entries[(low.y + down).max(0).min(table.size.y) as usize * stride..][..stride];
        let bottom = &table.entries[(high.y + down).max(0).min(table.size.y) as usize * stride..][..stride];
        let top_left = row_entries(top, low.x);
        let top_right = row_entries(top, high.x);
        let bottom_left = row_entries(bottom, low.x);
        let bottom_right = row_entries(bottom, high.x);
        for x in 0..ACROSS {
            let right = bottom_right[x].wrapping_sub(top_right[x]);
            sums[x] = BoxSum(right.wrapping_sub(bottom_left[x].wrapping_sub(top_left[x])));
        }
    }
    sums
}

/// What [`Sums::combine`] and [`Scoring::internal`] give with no neighbours and weights of 1, in a form that vectorises.
#[inline(always)]
fn plain_fitness(own: BoxSum, model: BoxSum, cells: i32) -> f32 {
    let per_cell = 1.0 / cells as f32;
    let per_salience = 1.0 / Scoring::FULL_SALIENCE as f32 / cells as f32;
    let c1 = own.count() as i32 as f32 * per_cell * (1.0 - (cells - own.count() as i32) as f32 * per_cell);
    let c2a = own.salience() as i32 as f32 * per_salience;
    let c2b = 1.0 - (model.salience() as i32 - own.salience() as i32) as f32 * per_salience;
    c1 * c2a * c2b
}

struct Scorer<'a> {
    sums: Sums<'a>,
    window: &'a Window,
    own: TableView<'a>,
    model: TableView<'a>,
}

impl Scorer<'_> {
    #[inline(always)]
    fn score_tile(&self, number: u32) -> Tile {
        let Self { sums, window, .. } = *self;
        let scoring = &sums.plan.scoring;
        let corner = window.tile_corner(number);
        let mut tile = Tile::default();
        // If all the tile's boxes together hold too little of the part, no one of them can pass.
        let all_boxes = CellBox::at(window.low + corner, window.label + TILE);
        let is_exact = all_boxes.count() as u32 <= COUNT_MASK;
        if is_exact && self.own.over(all_boxes).salience() < window.least_salience {
            return tile;
        }
        let first = window.label_at(corner);
        let own = tile_sums(self.own, first);
        if own.iter().map(|sum| sum.salience()).max() < Some(window.least_salience) {
            return tile;
        }
        let model = tile_sums(self.model, first);
        let mut fitness = [0.0; CANDIDATES];
        if window.neighbours.start == window.neighbours.end && scoring.has_plain_internal_weights() {
            for index in 0..CANDIDATES {
                fitness[index] = plain_fitness(own[index], model[index], first.count());
            }
        } else {
            for index in (0..CANDIDATES).filter(|&index| own[index].salience() >= window.least_salience) {
                let cells = window.label_at(corner + candidate_offset(index as u32));
                fitness[index] =
                    scoring.internal(sums.combine(own[index], model[index], cells, window.neighbours));
            }
        }
        let room = window.size - corner;
        #[expect(clippy::needless_bitwise_bool, reason = "without branches, the loop is vectorised")]
        for (candidate, (own, fitness)) in (0..).zip(own.into_iter().zip(fitness)) {
            let offset = candidate_offset(candidate);
            let is_in_window = (offset.x < room.x) & (offset.y < room.y);
            let passes = (own.salience() >= window.least_salience) & (fitness >= scoring.least_fitness);
            tile.add_if(is_in_window & passes, candidate, fitness);
        }
        tile
    }
}
