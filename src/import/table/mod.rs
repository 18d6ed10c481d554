//! Tables as spreadsheets save them: any separator, a title above the header, blank rows.

pub(super) mod dates;
pub(super) mod number;
pub(super) mod workbook;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use self::workbook::{is_workbook, sheets};
use crate::error::{Error, Result, one_of};
use crate::io::Reader;

/// The header is looked for in this many rows.
const TITLE_ROWS: usize = 30;
const MAX_ROWS: usize = 5_000_000;
const SEPARATORS: &[u8] = b",;\t|";
/// What people and programs write in a cell that has no value, or none that can be drawn.
const NO_VALUE: [&str; 20] = [
    "",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "null",
    "none",
    "-",
    "–",
    "—",
    "..",
    "inf",
    "+inf",
    "-inf",
    "infinity",
    "-infinity",
    "#div/0!",
    "#num!",
    "#value!",
];
/// What a first column without a heading is called, as in R.
const ROW_NAMES: &str = "row.names";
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
    /// The rows under the header, without blank ones.
    rows: Vec<Row>,
    separator: u8,
}

/// Headers match whatever their case, spaces and brackets. A sign such as `%` tells two columns apart.
fn key(header: &str) -> String {
    let kept =
        header.trim_start_matches('#').chars().filter(|&c| !c.is_whitespace() && !"_-.:()[]\"'".contains(c));
    kept.flat_map(char::to_lowercase).collect()
}

pub(crate) fn has_no_value(cell: &str) -> bool {
    NO_VALUE.iter().any(|blank| cell.eq_ignore_ascii_case(blank))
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

impl Reader {
    /// `wanted` are the columns that the caller will ask for; they tell which row is the header.
    pub fn table(&mut self, path: &Path, wanted: &[&str]) -> Result<Table> {
        let bytes = self.bytes(path)?;
        self.table_of(path, bytes, wanted)
    }

    pub(crate) fn table_of(&mut self, path: &Path, bytes: Vec<u8>, wanted: &[&str]) -> Result<Table> {
        if is_workbook(&bytes) {
            return self.best_sheet(path, &bytes, wanted);
        }
        Table::parse(path, &self.decode(path, bytes), wanted)
    }

    /// The first of the sheets that have the most of the wanted columns.
    fn best_sheet(&mut self, path: &Path, bytes: &[u8], wanted: &[&str]) -> Result<Table> {
        let mut tables = Vec::new();
        for sheet in sheets(bytes).map_err(|cause| Error::file(path, cause))? {
            let table = Table::parse(path, &sheet.csv, wanted);
            let count = table
                .as_ref()
                .map_or(0, |table| wanted.iter().filter(|name| table.find(&[name]).is_some()).count());
            tables.push((count, sheet.name, table));
        }
        let most = tables.iter().map(|(count, ..)| *count).max().unwrap_or(0);
        let mut best = tables.into_iter().filter(|(count, ..)| *count == most);
        let (_, name, table) = best.next().ok_or_else(|| Error::file(path, "the workbook has no cells"))?;
        let others: Vec<String> = best.map(|(_, name, _)| name).collect();
        if !others.is_empty() {
            self.warnings
                .about(path, format_args!("the sheet '{name}' is read, and not: {}", others.join(", ")));
        }
        table
    }
}

impl Table {
    pub fn parse(path: &Path, text: &str, wanted: &[&str]) -> Result<Self> {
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

    pub fn total_warning(&self, row: usize, name: &str) -> Error {
        self.error(
            row,
            format_args!(
                "'{name}' seems to be a total of other rows, and is drawn as a point; delete it if so"
            ),
        )
    }

    /// The columns that the first of `names` to fit any may mean: those with exactly that name, or else those
    /// that have it in another letter case, or else in another spelling.
    fn matches(&self, names: &[&str]) -> Vec<usize> {
        let spellings: [fn(&str) -> String; 3] = [str::to_owned, str::to_lowercase, key];
        for name in names {
            for spelling in spellings {
                let wanted = spelling(name);
                let found: Vec<usize> = (0..self.header.len())
                    .filter(|&column| spelling(&self.header[column]) == wanted)
                    .collect();
                if !found.is_empty() && !wanted.is_empty() {
                    return found;
                }
            }
        }
        Vec::new()
    }

    /// The first of `names` that is a column.
    pub fn find(&self, names: &[&str]) -> Option<usize> {
        self.matches(names).first().copied()
    }

    /// As [`Self::find`], and an error if several columns could be meant.
    pub fn optional_column(&self, names: &[&str]) -> Result<Option<usize>> {
        let found = self.matches(names);
        if found.len() > 1 {
            let alike =
                found.iter().map(|&column| format!("'{}' (column {})", self.header[column], column + 1));
            let cause = format!(
                "it is not clear which column is meant: {}; give the exact name, or rename one",
                one_of(alike)
            );
            return Err(Error::file(&self.path, cause));
        }
        Ok(found.first().copied())
    }

    /// Finds a column that must be there.
    pub fn column(&self, names: &[&str]) -> Result<usize> {
        self.optional_column(names)?.ok_or_else(|| {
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

    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(move |row| self.cell(row, column))
    }

    /// A column of numbers, with `None` for cells that are blank or say that there is no value.
    pub fn numbers(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let mark = self.decimal_mark(column)?;
        (0..self.len()).map(|row| self.number(row, column, mark)).collect()
    }

    /// The numbers in the first of `names` that is a column. Without one, no row has a value.
    pub fn optional_numbers(&self, names: &[&str]) -> Result<Vec<Option<f64>>> {
        match self.optional_column(names)? {
            Some(column) => self.numbers(column),
            None => Ok(vec![None; self.len()]),
        }
    }

    fn number(&self, row: usize, column: usize, mark: char) -> Result<Option<f64>> {
        let cell = self.cell(row, column);
        if has_no_value(cell) {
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
        let cell = self.cell(row, column);
        let of_others = (0..self.header.len()).find_map(|other| self.proven_mark(other));
        if let Some(mark) = of_others.or_else(|| number::mark_of_currency(cell)) {
            return Ok(mark);
        }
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
            "\"name\" \"size_mm\"\n\"1\" \"a\" 1.5\n\"2\" \"b\" Inf\n",
            "name,Size mm %,Size mm\na,9,1.5\nb,9,\n",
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
            ("name,size mm %\na,1\n", "there is no column"),
            ("name,Size mm,size (mm)\na,1,2\n", "'Size mm' (column 2) or 'size (mm)' (column 3)"),
            ("name,size_mm\na,big\n", "'big' in column 'size_mm' is not a number"),
        ] {
            let message = sizes(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        assert_eq!(sizes("name;size_mm;other\na;1.500;0,5\n").unwrap(), [Some(1500.0)]);
    }
}
