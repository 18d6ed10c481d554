//! A table with a name and coordinates for each point. It may also have the columns of a names table.

use glam::DVec3;

use super::{FilePoint, PointFile, not_finite};
use crate::error::Result;
use crate::import::names::{row_edits, unguarded};
use crate::import::table::Table;
use crate::import::words::has_word;
use crate::scene::AxesClaim;

/// The columns by which the header is found.
pub(super) const COLUMNS: &[&str] = &["name", "label", "x", "y", "z"];
const NAME_COLUMNS: &[&str] = &["name", "label", "landmark", "point", "marker", "text"];
/// 3D Slicer's tables tell their axes by their headings.
const HEADINGS: [([&str; 3], AxesClaim); 2] =
    [(["l", "p", "s"], AxesClaim::Lps), (["r", "a", "s"], AxesClaim::Ras)];

/// The column of this name, or else the only one that has it as a word, as in "x (mm)".
fn coordinate_column(table: &Table, axis: &str) -> Result<usize> {
    let alike: Vec<usize> =
        (0..table.header().len()).filter(|&column| has_word(&table.header()[column], &[axis])).collect();
    match (table.find(&[axis]), &alike[..]) {
        (None, &[only]) => Ok(only),
        _ => table.column(&[axis]),
    }
}

pub(super) fn read(table: &Table) -> Result<PointFile> {
    let has_all = |names: &[&str; 3]| names.iter().all(|name| table.find(&[name]).is_some());
    let anatomical = HEADINGS.into_iter().find(|(names, _)| table.find(&["x"]).is_none() && has_all(names));
    let (names, axes) = anatomical.unwrap_or((["x", "y", "z"], AxesClaim::Unstated));
    let [x, y, z] = names.map(|axis| coordinate_column(table, axis));
    let lack_of_depth = z.as_ref().err().map(ToString::to_string);
    let columns: Vec<usize> = [x?, y?].into_iter().chain(z.ok()).collect();
    let coordinates = columns.iter().map(|&column| table.numbers(column)).collect::<Result<Vec<_>>>()?;

    // Where no heading tells it, the names are in the first column that has words.
    let has_words = |column: &usize| {
        !columns.contains(column) && table.cells(*column).any(|cell| cell.contains(char::is_alphabetic))
    };
    let name_column = table.find(NAME_COLUMNS).or_else(|| (0..table.header().len()).find(has_words));
    let mut points = Vec::new();
    for (row, mut edit) in row_edits(table)?.into_iter().enumerate() {
        let name = name_column.map_or("", |column| unguarded(table.cell(row, column)));
        let mut position = DVec3::ZERO;
        for (axis, values) in coordinates.iter().enumerate() {
            position[axis] = values[row].ok_or_else(|| table.error(row, not_finite(name)))?;
        }
        edit.text.take_if(|text| text.is_empty() || text == name);
        points.push(FilePoint { edit, ..FilePoint::new(name, position, true) });
    }
    Ok(PointFile { lack_of_depth, ..PointFile::new(&table.path, points, axes) })
}
