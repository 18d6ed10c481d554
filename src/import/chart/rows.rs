//! What the rows of a chart are called, and which of them is no point but the sum of the others.

use super::dimension::Dimension;
use crate::error::Warnings;
use crate::import::table::Table;
use crate::import::words::{TOTAL_WORDS, has_word, is_total};
use crate::scene::{PartEntry, PartTable};

/// What programs write where a text is missing.
const MISSING: [&str; 7] = ["NA", "<NA>", "N/A", "#N/A", "NaN", "nan", "NULL"];

/// A total has at least this many rows in it, and rounding may leave it this share off their sum.
const MIN_SUMMED: usize = 3;
const SUM_LEEWAY: f64 = 1e-3;

/// Texts stay as they are typed. A word for a missing value is no text where it is repeated; once, it may be Namibia.
pub(super) fn part_table(table: &Table, column: usize, warnings: &mut Warnings) -> PartTable {
    let entries = (1..)
        .zip(table.cells(column))
        .map(|(id, name)| PartEntry { text: name.to_owned(), ..PartEntry::new(id, name) });
    let mut entries: Vec<PartEntry> = entries.collect();
    let missing_words = if table.has_nulls() { &[][..] } else { &MISSING };
    for &word in missing_words {
        let rows: Vec<usize> = (0..entries.len()).filter(|&row| entries[row].text == word).collect();
        if let [row] = rows[..] {
            warnings.add(table.error(
                row,
                format_args!("'{word}' is printed as a label; empty the cell if it means no value"),
            ));
            continue;
        }
        for row in rows {
            entries[row].text.clear();
        }
    }
    if entries.iter().all(|entry| entry.text.is_empty()) {
        warnings.about(
            &table.path,
            format_args!("the column '{}' has no text, so no point has a label", table.header()[column]),
        );
    }
    PartTable::new(entries)
}

fn is_sum_of_others(dimension: &Dimension, row: usize) -> bool {
    let Some(own) = dimension.values[row] else { return false };
    let others = dimension.values.iter().flatten().sum::<f64>() - own;
    let count = dimension.values.iter().flatten().filter(|value| **value != 0.0).count();
    count > MIN_SUMMED && (own - others).abs() < SUM_LEEWAY * own.abs()
}

/// A total is known by its name, or by standing first or last with the sum of the others in every quantity.
pub(super) fn warn_of_totals(
    table: &Table,
    entries: &[PartEntry],
    dimensions: &[&Dimension],
    warnings: &mut Warnings,
) {
    let quantities: Vec<&Dimension> =
        dimensions.iter().copied().filter(|dimension| dimension.is_quantity()).collect();
    for (row, entry) in entries.iter().enumerate().filter(|(_, entry)| !entry.hidden) {
        let is_at_end = row == 0 || row == entries.len() - 1;
        let sums =
            quantities.iter().filter(|dimension| is_at_end && is_sum_of_others(dimension, row)).count();
        let has_total_word = has_word(&entry.name, &TOTAL_WORDS);
        if is_total(&entry.name) || (sums > 0 && (has_total_word || sums == quantities.len())) {
            warnings.add(table.total_warning(row, &entry.name));
        }
    }
}
