//! The sheets of an XLSX, XLS or ODS workbook, as CSV.

use std::io::Cursor;

use calamine::{Data, Range, Reader as _};

use super::ColumnType;
use super::number::tidy_text;
use crate::io::Archive;

/// How XLSX and ODS files begin, and how XLS files do.
const ZIP_MARK: &[u8] = b"PK\x03\x04";
const COMPOUND_MARK: &[u8] = &[0xd0, 0xcf, 0x11, 0xe0];

pub(crate) struct Sheet {
    pub name: String,
    /// Its lines have the numbers of the sheet's rows.
    pub csv: String,
    pub types: Vec<ColumnType>,
}

pub(crate) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MARK) || bytes.starts_with(COMPOUND_MARK)
}

fn cell_text(cell: &Data) -> String {
    match cell {
        Data::Float(number) => tidy_text(&number.to_string()),
        Data::DateTime(moment) if moment.is_datetime() => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year:04}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, milli) => {
                let fraction = if milli > 0 { format!(".{milli:03}") } else { String::new() };
                format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{fraction}")
            }
        },
        other => other.to_string(),
    }
}

fn as_csv(cells: &Range<Data>) -> String {
    let (first_row, _) = cells.start().unwrap_or_default();
    let mut text = ",\n".repeat(first_row as usize);
    for row in cells.rows() {
        let quoted: Vec<String> =
            row.iter().map(|cell| format!("\"{}\"", cell_text(cell).replace('"', "\"\""))).collect();
        text += &quoted.join(",");
        text.push('\n');
    }
    text
}

/// Whole numbers say nothing: they have no decimal mark, and may be dates such as 20211231.
fn column_types(cells: &Range<Data>) -> Vec<ColumnType> {
    let mut types = vec![ColumnType::Unknown; cells.width()];
    for (_, column, cell) in cells.used_cells() {
        if matches!(cell, Data::Float(number) if number.fract() != 0.0) {
            types[column] = ColumnType::Numbers;
        }
    }
    types
}

/// The sheets that show and are not empty.
pub(crate) fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    if bytes.starts_with(ZIP_MARK) {
        Archive::open(bytes)?.verify()?;
    }
    let unreadable =
        |error: calamine::Error| format!("this workbook is damaged, or protected by a password: {error}");
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(unreadable)?;
    let mut sheets = Vec::new();
    for sheet in workbook.sheets_metadata().to_vec() {
        if sheet.visible == calamine::SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet {
            let cells = workbook.worksheet_range(&sheet.name).map_err(unreadable)?;
            if !cells.is_empty() {
                sheets.push(Sheet { name: sheet.name, csv: as_csv(&cells), types: column_types(&cells) });
            }
        }
    }
    Ok(sheets)
}
