//! The exact Euclidean feature transform, in place of jump flooding: nearest seeds down the
//! columns, then the lower envelope of their parabolas along each row.

use glam::IVec2;

use super::ROWS_A_TASK;
use crate::fields::grid::{NO_SEED, pack};
use crate::pool::prelude::*;
use crate::simd::vectorized;

/// Marks a column with no seed. It is above any real distance.
const FAR: i16 = i16::MAX;

/// Replaces each cell by the nearest seed. One farther off than `reach` may be missed, and a zero
/// in `axes` keeps the search in the cell's own row or column.
pub(super) fn nearest_seeds(cells: &mut [u32], size: IVec2, axes: IVec2, reach: i32, offsets: &mut Vec<i16>) {
    let width = size.x as usize;
    offsets.resize(cells.len(), 0);
    vectorized(
        #[inline(always)]
        || column_offsets(cells, width, axes.y != 0, offsets),
    );
    let rows = cells.par_chunks_mut(width).zip(offsets.par_chunks(width)).enumerate();
    rows.with_min_len(ROWS_A_TASK).for_each_init(Vec::new, |envelope, (y, (row, offsets))| {
        let seed = |x: usize| pack(IVec2::new(x as i32, y as i32 + i32::from(offsets[x])));
        if axes.x == 0 {
            for x in (0..width).filter(|&x| offsets[x] != FAR) {
                row[x] = seed(x);
            }
            return;
        }
        // A seed hides everything beyond it, so each gap between two is a problem of its own.
        let mut from = 0;
        while let Some(skip) = offsets[from..].iter().position(|&offset| offset != 0) {
            from += skip;
            let to = from + offsets[from..].iter().take_while(|&&offset| offset != 0).count();
            lower_envelope(offsets, from.saturating_sub(1)..(to + 1).min(width), reach, envelope);
            let mut end = to;
            while let Some(parabola) = envelope.pop() {
                let start = envelope.last().map_or(0, |before| parabola.first_cell_under(*before));
                let start = (start.max(from as i32) as usize).min(end);
                row[start..end].fill(seed(parabola.x as usize));
                end = start;
            }
            from = to;
        }
    });
}

/// For each cell, the signed number of rows to the nearest seed in its column.
#[inline(always)]
fn column_offsets(cells: &[u32], width: usize, across_rows: bool, offsets: &mut [i16]) {
    for (offset, &cell) in offsets.iter_mut().zip(cells) {
        *offset = if cell == NO_SEED { FAR } else { 0 };
    }
    if !across_rows {
        return;
    }
    let rows = cells.len() / width;
    // Upwards for the seeds below, then downwards for those above.
    for y in (1..rows).rev() {
        let (row, below) = offsets[(y - 1) * width..][..2 * width].split_at_mut(width);
        for (offset, below) in row.iter_mut().zip(below) {
            *offset = (*offset).min(below.saturating_add(1));
        }
    }
    for y in 1..rows {
        let (above, row) = offsets[(y - 1) * width..][..2 * width].split_at_mut(width);
        for (offset, &mut above) in row.iter_mut().zip(above) {
            *offset = if above <= 0 && 1 - above < *offset { above - 1 } else { *offset };
        }
    }
}

/// The squared distance to one column's nearest seed, along a row.
#[derive(Clone, Copy)]
struct Parabola {
    x: i32,
    /// Its height at x = 0.
    height: i32,
}

impl Parabola {
    /// The first cell at which it is lower than one to its left.
    fn first_cell_under(self, left: Self) -> i32 {
        (self.height - left.height).div_euclid(2 * (self.x - left.x)) + 1
    }
}

fn lower_envelope(
    offsets: &[i16],
    columns: std::ops::Range<usize>,
    reach: i32,
    envelope: &mut Vec<Parabola>,
) {
    envelope.clear();
    for (x, &offset) in (columns.start as i32..).zip(&offsets[columns]) {
        let offset = i32::from(offset);
        if offset.abs() > reach {
            continue;
        }
        let height = x * x + offset * offset;
        // A parabola goes if the new one gets under it no later than it gets under the one before.
        while let [.., before, last] = envelope[..]
            && i64::from(height - last.height) * i64::from(last.x - before.x)
                <= i64::from(last.height - before.height) * i64::from(x - last.x)
        {
            envelope.pop();
        }
        envelope.push(Parabola { x, height });
    }
}
