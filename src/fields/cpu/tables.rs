//! The twin of `table_rows.wgsl` and `table_columns.wgsl`.

use rayon::prelude::*;

use super::split;
use crate::fields::plan::Table;
use crate::fields::summed::accumulate;
use crate::fields::sums::BoxSum;
use crate::fields::{Cell, Fields, Plan, Scoring};
use crate::simd::vectorized;

pub(super) fn build(fields: &Fields, plan: &Plan, sums: &mut [u32]) {
    let pieces = split(sums, plan.tables.iter().map(|table| (table.size + 1).element_product() as usize));
    pieces.into_par_iter().zip(&plan.tables).for_each(|(sums, table)| {
        vectorized(
            #[inline(always)]
            || build_one(fields, &plan.scoring, table, sums),
        );
    });
}

#[inline(always)]
fn build_one(fields: &Fields, scoring: &Scoring, table: &Table, sums: &mut [u32]) {
    let stride = table.size.x as usize + 1;
    sums[..stride].fill(0);
    for y in 0..table.size.y {
        let (above, row) = sums[y as usize * stride..][..2 * stride].split_at_mut(stride);
        let source = ((table.low.y + y) * fields.grid.size.x + table.low.x) as usize;
        row[0] = 0;
        for (entry, &word) in row[1..].iter_mut().zip(&fields.cells[source..]) {
            let cell = Cell(word);
            let counted =
                if table.id == 0 { cell.is_covered() } else { u32::from(cell.region()) == table.id };
            let salience = if cell.is_covered() { scoring.salience(cell) } else { 0 };
            *entry = if counted { BoxSum::of_cell(salience).0 } else { 0 };
        }
        accumulate(row, above);
    }
}
