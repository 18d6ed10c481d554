//! Tables as spreadsheets save them: any separator, a title above the header, blank rows.

use std::cmp::Reverse;
use std::path::Path;

use super::{ColumnType, MAX_ROWS, Row, Syntax, Table, key};
use crate::error::{Error, Result};

/// The header is looked for in this many rows.
const TITLE_ROWS: usize = 30;
const SEPARATORS: &[u8] = b",;\t|";
/// What a first column without a heading is called, as in R.
const ROW_NAMES: &str = "row.names";

/// The rows that are not blank.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Reading text from memory with any row length allowed cannot fail.
    let records = reader.into_records().flatten();
    records
        .map(|cells| Row { line: cells.position().map_or(0, csv::Position::line), cells })
        .filter(|row| row.filled_cells() > 0)
}

/// A row that may be the header, if the table has this separator.
struct HeaderGuess {
    separator: u8,
    index: usize,
    row: Row,
}

/// The row that names the most wanted columns; then the first with two cells or more; then the fullest.
fn find_header(text: &str, wanted: &[&str]) -> Option<HeaderGuess> {
    let wanted: Vec<String> = wanted.iter().map(|name| key(name)).collect();
    // R separates quoted names by spaces.
    let has_quoted_words =
        text.starts_with('"') && text.lines().next().is_some_and(|line| line.contains("\" \""));
    let separators = SEPARATORS.iter().copied().chain(has_quoted_words.then_some(b' '));
    let guesses = separators.flat_map(|separator| {
        rows(text, separator).take(TITLE_ROWS).enumerate().map(move |(index, row)| HeaderGuess {
            separator,
            index,
            row,
        })
    });
    guesses.min_by_key(|guess| {
        let named =
            wanted.iter().filter(|name| guess.row.cells.iter().any(|cell| key(cell) == **name)).count();
        let filled = guess.row.filled_cells();
        (Reverse(named), Reverse(filled.min(2)), guess.index, Reverse(filled))
    })
}

pub(super) fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

impl Table {
    pub(super) fn of_delimited(path: &Path, text: &str, wanted: &[&str]) -> Result<Self> {
        let guess = find_header(text, wanted).ok_or_else(|| Error::file(path, "the table has no rows"))?;
        let mut header: Vec<String> = guess.row.cells.iter().map(|cell| unquoted(cell).to_owned()).collect();
        let mut rows: Vec<Row> =
            rows(text, guess.separator).skip(guess.index + 1).take(MAX_ROWS + 1).collect();
        if rows.len() > MAX_ROWS {
            return Err(Error::file(
                path,
                format_args!("the table has more than {MAX_ROWS} rows, the limit"),
            ));
        }
        // Sheets that were pasted together repeat their header.
        rows.retain(|row| !row.cells.iter().map(unquoted).eq(&header));
        // R writes a name before each row, and no heading above those.
        let may_be_from_r = guess.separator == b'\t' || (guess.index == 0 && text.starts_with('"'));
        if may_be_from_r
            && !rows.is_empty()
            && rows
                .iter()
                .all(|row| row.cells.len() == header.len() + 1 && !row.cells[header.len()].is_empty())
        {
            header.insert(0, String::new());
        }
        if header[0].is_empty() && rows.iter().any(|row| !row.cells[0].trim().is_empty()) {
            header[0] = ROW_NAMES.into();
        }
        let types = vec![ColumnType::Unknown; header.len()];
        let table =
            Self { path: path.to_owned(), header, types, rows, syntax: Syntax::Delimited(guess.separator) };
        table.check_shape(text, guess.separator)?;
        Ok(table)
    }

    /// An unclosed quote or an unquoted separator would silently shift or swallow cells.
    fn check_shape(&self, text: &str, separator: u8) -> Result<()> {
        for (index, row) in self.rows.iter().enumerate() {
            if row.cells.iter().skip(self.header.len()).any(|cell| !cell.trim().is_empty()) {
                let separator = char::from(separator).escape_default();
                let cause = format!(
                    "it has more cells than the header; put quotes around a value that holds '{separator}'"
                );
                return Err(self.error(index, cause));
            }
        }
        let last_cell = self.rows.last().and_then(|row| row.cells.iter().next_back());
        if last_cell.is_some_and(|cell| cell.contains('\n')) && text.matches('"').count() % 2 == 1 {
            return Err(self.error(self.rows.len() - 1, "a quote is never closed"));
        }
        Ok(())
    }
}
