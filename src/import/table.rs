//! Tables as spreadsheets save them: any separator, a title above the header, blank rows.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::number;
use crate::error::{Error, Result};
use crate::io::Reader;

/// The header is looked for in this many rows.
const TITLE_ROWS: usize = 30;
const MAX_ROWS: usize = 5_000_000;
const SEPARATORS: &[u8] = b",;\t|";
/// How XLSX and ODS files begin, and how XLS files do.
const WORKBOOK_MARKS: [&[u8]; 2] = [b"PK\x03\x04", &[0xd0, 0xcf, 0x11, 0xe0]];
/// What people write in a cell that has no value.
const NO_VALUE: [&str; 11] = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".."];
/// An error lists no more columns than this.
const MAX_COLUMNS_LISTED: usize = 60;

#[derive(Debug)]
struct Row {
    line: u64,
    cells: csv::StringRecord,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub path: PathBuf,
    header: Vec<String>,
    /// Those under the header. None is blank.
    rows: Vec<Row>,
    separator: u8,
}

/// Headers match whatever their case, spaces and underscores.
fn key(header: &str) -> String {
    header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Row {
    fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.trim().is_empty()).count()
    }
}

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
    let guesses = SEPARATORS.iter().flat_map(|&separator| {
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

impl Reader {
    /// `wanted` are the columns that the caller will ask for; they tell which row is the header.
    pub fn table(&mut self, path: &Path, wanted: &[&str]) -> Result<Table> {
        let bytes = self.bytes(path)?;
        if WORKBOOK_MARKS.iter().any(|mark| bytes.starts_with(mark)) {
            return Err(Error::file(path, "this is a workbook; save the sheet as CSV"));
        }
        Table::parse(path, &self.decode(path, bytes), wanted)
    }
}

impl Table {
    pub fn parse(path: &Path, text: &str, wanted: &[&str]) -> Result<Self> {
        let guess = find_header(text, wanted).ok_or_else(|| Error::file(path, "the table has no rows"))?;
        let header: Vec<String> = guess.row.cells.iter().map(|cell| unquoted(cell).to_owned()).collect();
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
        let table = Self { path: path.to_owned(), header, rows, separator: guess.separator };
        table.check_shape(text)?;
        Ok(table)
    }

    /// An unclosed quote or an unquoted separator would silently shift or swallow cells.
    fn check_shape(&self, text: &str) -> Result<()> {
        for (index, row) in self.rows.iter().enumerate() {
            if row.cells.iter().skip(self.header.len()).any(|cell| !cell.trim().is_empty()) {
                let separator = char::from(self.separator).escape_default();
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

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn header(&self) -> &[String] {
        &self.header
    }

    pub fn line(&self, row: usize) -> u64 {
        self.rows[row].line
    }

    pub fn error(&self, row: usize, cause: impl std::fmt::Display) -> Error {
        Error::file(&self.path, format_args!("line {}: {cause}", self.line(row)))
    }

    /// The first of `names` that is a column.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| {
            let exact = self.header.iter().position(|cell| cell == name);
            exact.or_else(|| {
                self.header.iter().position(|cell| key(cell) == key(name) && !key(name).is_empty())
            })
        })
    }

    /// As [`Self::find`], for a column that must be there.
    pub fn column(&self, names: &[&str]) -> Result<usize> {
        self.find(names).ok_or_else(|| {
            let present = self.header.iter().map(String::as_str).filter(|name| !name.is_empty());
            let present = present.take(MAX_COLUMNS_LISTED).collect::<Vec<_>>().join(", ");
            let wanted = names.join("' or '");
            Error::file(&self.path, format_args!("there is no column '{wanted}'; the columns are: {present}"))
        })
    }

    /// Trimmed, and empty if the row is short.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.rows[row].cells.get(column).unwrap_or("");
        // After "a, " the reader no longer sees a quote as one.
        if cell.starts_with(' ') { unquoted(cell) } else { cell.trim() }
    }

    /// A column of numbers, with `None` for cells that are blank or say that there is no value.
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let mark = self.decimal_mark(column)?;
        (0..self.len()).map(|row| self.number(row, column, mark)).collect()
    }

    /// The numbers in the first of `names` that is a column. Without one, no row has a value.
    pub fn optional_numbers(&self, names: &[&str]) -> Result<Vec<Option<f64>>> {
        match self.find(names) {
            Some(column) => self.numbers(column),
            None => Ok(vec![None; self.len()]),
        }
    }

    fn number(&self, row: usize, column: usize, mark: char) -> Result<Option<f64>> {
        let cell = self.cell(row, column);
        if NO_VALUE.iter().any(|blank| cell.eq_ignore_ascii_case(blank)) {
            return Ok(None);
        }
        number::parse(cell, mark).map(Some).ok_or_else(|| {
            let name = &self.header[column];
            self.error(
                row,
                format_args!("'{cell}' in column '{name}' is not a number with '{mark}' as its decimal mark"),
            )
        })
    }

    fn proven_mark(&self, column: usize) -> Option<char> {
        (0..self.len()).find_map(|row| number::proven_mark(self.cell(row, column)))
    }

    /// Told by the column, else by the other columns. It is never guessed where it matters.
    fn decimal_mark(&self, column: usize) -> Result<char> {
        if let Some(mark) = self.proven_mark(column) {
            return Ok(mark);
        }
        let Some(row) = (0..self.len()).find(|&row| number::is_ambiguous(self.cell(row, column))) else {
            return Ok('.');
        };
        if let Some(mark) = (0..self.header.len()).find_map(|other| self.proven_mark(other)) {
            return Ok(mark);
        }
        let cell = self.cell(row, column);
        // Where the decimal mark is a comma, spreadsheets separate cells with semicolons.
        if cell.contains('.') && self.separator != b';' {
            return Ok('.');
        }
        let name = &self.header[column];
        let cause = format!(
            "'{cell}' in column '{name}' could hold a decimal mark or a thousands separator; \
             save it without thousands separators, or with one more decimal"
        );
        Err(self.error(row, cause))
    }
}

fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sizes(text: &str) -> Result<Vec<Option<f64>>> {
        let table = Table::parse(Path::new("t.csv"), text, &["name", "size_mm"])?;
        assert_eq!(table.cell(0, table.column(&["name"])?), "a");
        table.numbers(table.column(&["size_mm"])?)
    }

    #[test]
    fn spreadsheet_habits_do_not_change_the_values() {
        for text in [
            "name,size_mm\na,1.5\nb,\n",
            "sep=;\nName ; Size mm;;\r\n\r\na;1,5;;\r\n;;;\r\nb;n/a\r\n",
            "Parts, as measured, by size\n\nSIZE_MM\tname\n1.5\ta\n\tb",
            "name, size_mm\n \"a\", \"1.5\"\nname, size_mm\nb",
        ] {
            assert_eq!(sizes(text).unwrap(), [Some(1.5), None], "{text}");
        }
    }

    #[test]
    fn what_is_ambiguous_or_broken_is_named() {
        for (text, cause) in [
            ("name;size_mm\na;1.500\n", "line 2: '1.500' in column 'size_mm' could hold"),
            ("name,size_mm\na,1,5\n", "line 2: it has more cells"),
            ("name,size_mm\na,1\n\"b,2\nc,3\n", "line 3: a quote is never closed"),
            ("name,size\na,1\n", "the columns are: name, size"),
            ("name,size_mm\na,big\n", "'big' in column 'size_mm' is not a number"),
        ] {
            let message = sizes(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        assert_eq!(sizes("name;size_mm;other\na;1.500;0,5\n").unwrap(), [Some(1500.0)]);
    }
}
