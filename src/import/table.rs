//! Tables as spreadsheets save them: any separator, a title above the header, blank rows.

use std::path::{Path, PathBuf};

use super::{Reader, number};
use crate::error::{Error, Result};

/// The header is looked for in this many rows.
const TITLE_ROWS: usize = 30;
const MOST_ROWS: usize = 5_000_000;

#[derive(Debug)]
pub(crate) struct Table {
    pub path: PathBuf,
    header: Vec<String>,
    /// Each with its line number. None is blank.
    rows: Vec<(u64, csv::StringRecord)>,
    separator: u8,
}

/// Headers match whatever their case, spaces and underscores.
fn key(header: &str) -> String {
    header.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

fn records(text: &str, separator: u8) -> impl Iterator<Item = (u64, csv::StringRecord)> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Reading text from memory with any row length allowed cannot fail.
    let numbered = reader
        .into_records()
        .flatten()
        .map(|record| (record.position().map_or(0, csv::Position::line), record));
    numbered.filter(|(_, record)| record.iter().any(|cell| !cell.trim().is_empty()))
}

impl Reader {
    /// `wanted` are the columns that the caller will ask for; they tell which row is the header.
    pub fn table(&mut self, path: &Path, wanted: &[&str]) -> Result<Table> {
        let bytes = self.bytes(path)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
            return Err(Error::file(path, "this is a workbook; save the sheet as CSV"));
        }
        Table::parse(path, &self.decode(path, bytes), wanted)
    }
}

impl Table {
    pub fn parse(path: &Path, text: &str, wanted: &[&str]) -> Result<Self> {
        let wanted: Vec<String> = wanted.iter().map(|name| key(name)).collect();
        let tries = b",;\t|".iter().flat_map(|&separator| {
            records(text, separator)
                .take(TITLE_ROWS)
                .enumerate()
                .map(move |(row, (_, record))| (separator, row, record))
        });
        // The row that names the most wanted columns, then the fullest, then the first.
        let best = tries.min_by_key(|(_, row, record)| {
            let named = wanted.iter().filter(|name| record.iter().any(|cell| key(cell) == **name)).count();
            let filled = record.iter().filter(|cell| !cell.trim().is_empty()).count();
            (std::cmp::Reverse((named, filled.min(2))), *row, std::cmp::Reverse(filled))
        });
        let (separator, row, header) = best.ok_or_else(|| Error::file(path, "the table has no rows"))?;
        let header: Vec<String> = header.iter().map(|cell| unquoted(cell).to_owned()).collect();
        let rows: Vec<_> = records(text, separator).skip(row + 1).take(MOST_ROWS + 1).collect();
        if rows.len() > MOST_ROWS {
            return Err(Error::file(
                path,
                format_args!("the table has more than {MOST_ROWS} rows, the limit"),
            ));
        }
        let mut table = Self { path: path.to_owned(), header, rows, separator };
        // Sheets that were pasted together repeat their header.
        table.rows.retain(|(_, record)| !record.iter().map(unquoted).eq(&table.header));
        table.check_shape(text)?;
        Ok(table)
    }

    /// An unclosed quote or an unquoted separator would silently shift or swallow cells.
    fn check_shape(&self, text: &str) -> Result<()> {
        let spills = |record: &csv::StringRecord| {
            record.iter().skip(self.header.len()).any(|cell| !cell.trim().is_empty())
        };
        if let Some(row) = self.rows.iter().position(|(_, record)| spills(record)) {
            let separator = char::from(self.separator).escape_default();
            return Err(self.error(
                row,
                format_args!(
                    "it has more cells than the header; put quotes around a value that holds '{separator}'"
                ),
            ));
        }
        let open = self
            .rows
            .last()
            .is_some_and(|(_, last)| last.iter().next_back().is_some_and(|cell| cell.contains('\n')));
        if open && text.matches('"').count() % 2 == 1 {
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
        self.rows[row].0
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

    pub fn column(&self, names: &[&str]) -> Result<usize> {
        self.find(names).ok_or_else(|| {
            let present: Vec<_> =
                self.header.iter().map(String::as_str).filter(|name| !name.is_empty()).take(60).collect();
            Error::file(
                &self.path,
                format_args!(
                    "there is no column '{}'; the columns are: {}",
                    names.join("' or '"),
                    present.join(", ")
                ),
            )
        })
    }

    /// Trimmed, and empty if the row is short.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.rows[row].1.get(column).unwrap_or("");
        // After "a, " the reader no longer sees a quote as one.
        if cell.starts_with(' ') { unquoted(cell) } else { cell.trim() }
    }

    /// A column of numbers, with `None` for cells that are blank or say that there is no value.
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let mark = self.decimal_mark(column)?;
        (0..self.len())
            .map(|row| {
                let cell = self.cell(row, column);
                let blank = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".."]
                    .iter()
                    .any(|none| cell.eq_ignore_ascii_case(none));
                if blank {
                    return Ok(None);
                }
                let wrong = || {
                    self.error(
                        row,
                        format_args!(
                            "'{cell}' in column '{}' is not a number with '{mark}' as its decimal mark",
                            self.header[column]
                        ),
                    )
                };
                number::parse(cell, mark).map(Some).ok_or_else(wrong)
            })
            .collect()
    }

    /// Told by the column, else by the other columns. It is never guessed where it matters.
    fn decimal_mark(&self, column: usize) -> Result<char> {
        let proof =
            |column: usize| (0..self.len()).find_map(|row| number::proven_mark(self.cell(row, column)));
        if let Some(mark) = proof(column) {
            return Ok(mark);
        }
        let Some(row) = (0..self.len()).find(|&row| number::is_ambiguous(self.cell(row, column))) else {
            return Ok('.');
        };
        let cell = self.cell(row, column);
        let plain = (cell.contains('.') && self.separator != b';').then_some('.');
        (0..self.header.len()).find_map(proof).or(plain).ok_or_else(|| {
            self.error(row, format_args!("'{cell}' in column '{}' could hold a decimal mark or a thousands separator; save it without thousands separators, or with one more decimal", self.header[column]))
        })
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
