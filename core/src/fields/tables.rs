//! The summed-area tables on the host. The twin of `table_rows.wgsl` and `table_columns.wgsl`.
//!
//! Each is built when it is first read. After the GPU's passes, the host then builds only those that its search
//! turns out to need, which is quicker than fetching all of them.

use std::sync::OnceLock;

use glam::IVec2;

use super::plan::Table;
use super::summed::{accumulate, box_sum};
use super::sums::BoxSum;
use super::{Cell, CellBox, Fields, Plan, Scoring};
use crate::simd::vectorized;

#[derive(Clone, Debug, Default)]
pub struct Tables(Vec<OnceLock<Vec<u32>>>);

/// One table, with its entries.
#[derive(Clone, Copy)]
pub struct TableView<'a> {
    pub low: IVec2,
    pub size: IVec2,
    pub entries: &'a [u32],
}

impl TableView<'_> {
    #[inline]
    pub fn over(&self, cells: CellBox) -> BoxSum {
        let within = CellBox { low: cells.low - self.low, high: cells.high - self.low };
        BoxSum(box_sum(self.entries, self.size, within))
    }
}

impl Tables {
    pub(super) fn reset(&mut self, plan: &Plan) {
        self.0.clear();
        self.0.resize_with(plan.tables.len(), OnceLock::new);
    }

    #[inline]
    pub(super) fn get(&self, fields: &Fields, plan: &Plan, index: u32) -> TableView<'_> {
        let table = &plan.tables[index as usize];
        let entries = self.0[index as usize].get_or_init(|| {
            vectorized(
                #[inline(always)]
                || build(fields, plan.scoring, table),
            )
        });
        TableView { low: table.low, size: table.size, entries }
    }
}

#[inline(always)]
fn build(fields: &Fields, scoring: Scoring, table: &Table) -> Vec<u32> {
    let stride = table.size.x as usize + 1;
    let id = table.id;
    let mut sums = vec![0; (table.size + 1).element_product() as usize];
    for y in 0..table.size.y {
        let (above, row) = sums[y as usize * stride..][..2 * stride].split_at_mut(stride);
        let source = ((table.low.y + y) * fields.grid.size.x + table.low.x) as usize;
        for (entry, &word) in row[1..].iter_mut().zip(&fields.cells[source..]) {
            let cell = Cell(word);
            let counted = if id == 0 { cell.is_covered() } else { u32::from(cell.region()) == id };
            let salience = if cell.is_covered() { scoring.salience(cell) } else { 0 };
            *entry = if counted { BoxSum::of_cell(salience).0 } else { 0 };
        }
        accumulate(row, above);
    }
    sums
}
