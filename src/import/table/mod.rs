//! Tables from delimited text, workbooks and JSON: their columns by name, and their cells as numbers.

pub(super) mod dates;
mod delimited;
mod json;
mod json_tree;
pub(super) mod number;
pub(super) mod workbook;

use std::path::{Path, PathBuf};

use self::delimited::unquoted;
use self::json::JsonTable;
pub(super) use self::json::has_schema;
use self::workbook::{is_workbook, sheets};
use super::formats::JSON_TABLES;
use crate::error::{Error, Result, one_of};
use crate::io::{Reader, extension};

const MAX_ROWS: usize = 5_000_000;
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
/// An error lists no more columns than this.
const MAX_COLUMNS_LISTED: usize = 60;

#[derive(Debug)]
struct Row {
    line: u64,
    cells: csv::StringRecord,
}

/// What a file states about a column, so that it need not be guessed from the cells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColumnType {
    Unknown,
    /// Their decimal mark is a point.
    Numbers,
    Times,
    /// In their order.
    Categories(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Syntax {
    /// With this separator.
    Delimited(u8),
    Json,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub path: PathBuf,
    header: Vec<String>,
    types: Vec<ColumnType>,
    /// The rows under the header, without blank ones.
    rows: Vec<Row>,
    syntax: Syntax,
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
            let mut table = Table::of_delimited(path, &sheet.csv, wanted);
            if let Ok(table) = &mut table {
                table.types.iter_mut().zip(sheet.types).for_each(|(own, stated)| *own = stated);
            }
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
    /// JSON is told by its content. Other text may start with a bracket too.
    pub fn parse(path: &Path, text: &str, wanted: &[&str]) -> Result<Self> {
        if !text.trim_start().starts_with(['[', '{']) {
            return Self::of_delimited(path, text, wanted);
        }
        let root = json::document(text);
        if root.is_err() && !JSON_TABLES.contains(&extension(path).as_str()) {
            return Self::of_delimited(path, text, wanted);
        }
        let JsonTable { header, types, rows, .. } =
            root.and_then(|root| JsonTable::of(&root, wanted)).map_err(|cause| Error::file(path, cause))?;
        let rows = (1..).zip(rows).map(|(line, cells)| Row { line, cells: cells.into() });
        let rows = rows.filter(|row| row.filled_cells() > 0).collect();
        Ok(Self { path: path.to_owned(), header, types, rows, syntax: Syntax::Json })
    }

    /// Whether the file has its own way to say that a value is missing, so that a text such as `NA` is only a text.
    pub fn has_nulls(&self) -> bool {
        self.syntax == Syntax::Json
    }

    pub fn column_type(&self, column: usize) -> &ColumnType {
        &self.types[column]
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
        let place = if self.syntax == Syntax::Json { "row" } else { "line" };
        Error::file(&self.path, format_args!("{place} {}: {cause}", self.line(row)))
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
        if cell.starts_with(' ') && self.syntax != Syntax::Json { unquoted(cell) } else { cell.trim() }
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
        match self.types[column] {
            ColumnType::Numbers => Some('.'),
            _ => self.cells(column).find_map(number::proven_mark),
        }
    }

    /// The decimal mark that the columns of numbers prove. A name such as `1,5` among other texts proves nothing.
    pub fn usual_mark(&self) -> Option<char> {
        (0..self.header.len()).find_map(|column| {
            let mark = self.proven_mark(column)?;
            let cells = self.cells(column).filter(|cell| !has_no_value(cell));
            let number_count = cells.clone().filter(|cell| number::parse(cell, mark).is_some()).count();
            // Programs write JSON, so its texts say nothing of how its numbers are written.
            let counts = self.syntax != Syntax::Json || mark == '.';
            (counts && 2 * number_count > cells.count()).then_some(mark)
        })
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
        if let Some(mark) = self.usual_mark().or_else(|| number::mark_of_currency(cell)) {
            return Ok(mark);
        }
        // Where the decimal mark is a comma, spreadsheets separate cells with semicolons.
        if cell.contains('.') && self.syntax != Syntax::Delimited(b';') {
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
            "[mm],name,size_mm\n9,a,1.5\n9,b,\n",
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
        let with_a_name_like_a_number = sizes("name,size_mm\na,1.500\n\"1,5\",2.500\nc,\n");
        assert_eq!(with_a_name_like_a_number.unwrap(), [Some(1.5), Some(2.5), None]);
    }
}
