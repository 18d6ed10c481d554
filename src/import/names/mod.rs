//! What a names table, a list of names or an atlas's own file says about the parts.

mod beside;
mod columns;
mod json;
mod lists;
mod matching;
#[cfg(test)]
mod tests;
mod xml;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub(crate) use self::columns::guarded;
use self::columns::{COLUMNS, has_header};
pub(super) use self::columns::{row_edits, unguarded};
pub(super) use self::xml::labels_in;
use super::formats::WORKBOOKS;
use super::table::Table;
use super::table::has_schema;
use super::table::workbook::is_workbook;
use crate::color::Color;
use crate::error::{Error, Result, one_of};
use crate::io::{Reader, extension};
use crate::options::PartEdit;

/// The id of a row whose value cannot be one.
const NO_ID: u32 = u32::MAX;
/// What tools and atlases call the pixels that belong to no region, in lower case and without other signs.
const BACKGROUND_NAMES: [&str; 18] = [
    "",
    "background",
    "bg",
    "backgr",
    "hintergrund",
    "fond",
    "fondo",
    "clearlabel",
    "unknown",
    "unclassified",
    "nolabel",
    "unlabeled",
    "unlabelled",
    "void",
    "none",
    "empty",
    "ignore",
    "nodata",
];

/// One name in a list.
pub(super) struct Entry {
    /// Its line in the file, if the format has lines.
    pub line: Option<u64>,
    pub value: i64,
    pub name: String,
    pub color: Option<Color>,
}

#[derive(Clone, Debug)]
struct Row {
    edit: PartEdit,
    line: Option<u64>,
    /// What its file has for an id. In a mask that may be negative or very large.
    value: Option<i64>,
}

/// A column of the table, as it is typed.
#[derive(Clone, Debug)]
struct TypedColumn {
    heading: String,
    cells: Vec<String>,
    /// Whether nothing uses it yet. It may still tell which part a row is for, or go into the parts list.
    is_spare: bool,
}

/// What a table says about the parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    path: PathBuf,
    rows: Vec<Row>,
    columns: Vec<TypedColumn>,
    /// The positions of those that the parts list has.
    listed_columns: Vec<usize>,
    /// Why its column `item` gives no numbers, if it has one that does not.
    item_doubt: Option<String>,
    /// Whether rows are found by id alone, and a name is only what to call the part.
    name_is_text: bool,
    /// Whether it is an atlas's own file, which lists far more regions than one scan or slice has.
    pub(super) is_atlas: bool,
    /// Whether it has no ids, so that its lines were counted.
    is_plain_list: bool,
    /// What has been added to its ids.
    offset: i64,
    /// The values in the mask or the volume, once they are known. Without them, ids are the parts' positions.
    data_values: Option<Vec<i64>>,
}

fn as_id(value: i64) -> u32 {
    u32::try_from(value).unwrap_or(NO_ID)
}

pub(super) fn is_background(name: &str) -> bool {
    let letters: String = name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
    BACKGROUND_NAMES.contains(&letters.as_str())
}

impl Row {
    fn names_background(&self) -> bool {
        self.edit.text.as_deref().is_some_and(is_background)
    }

    /// Whether it gives its part a text, other than that of the background.
    fn names_a_region(&self) -> bool {
        self.edit.hide != Some(true) && self.edit.text.is_some() && !self.names_background()
    }
}

impl Names {
    fn of_list(path: &Path, entries: Vec<Entry>) -> Self {
        let rows = entries.into_iter().map(|Entry { line, value, name, color }| {
            let text = Some(name.replace('_', " "));
            let edit =
                PartEdit { id: Some(as_id(value)), text, name: Some(name), color, ..PartEdit::default() };
            Row { edit, line, value: Some(value) }
        });
        Self { path: path.to_owned(), rows: rows.collect(), name_is_text: true, ..Self::default() }
    }

    fn of_atlas(path: &Path, entries: Vec<Entry>) -> Self {
        Self { is_atlas: true, ..Self::of_list(path, entries) }
    }

    pub(super) fn edits(&self) -> impl Iterator<Item = &PartEdit> {
        self.rows.iter().map(|row| &row.edit)
    }

    /// The name that the table has for a part which its own file only numbers.
    pub(super) fn name_of(&self, id: u32) -> Option<&String> {
        self.edits().find(|edit| self.name_is_text && edit.id == Some(id))?.name.as_ref()
    }

    /// The row that gives the value 0 a name, other than that of the background.
    fn class_zero(&self) -> Option<&Row> {
        self.rows.iter().find(|row| row.value == Some(0) && row.names_a_region())
    }

    pub(super) fn has_class_zero(&self) -> bool {
        self.class_zero().is_some()
    }

    /// Picks the columns that go into the parts list.
    pub fn with_listed_columns(mut self, keys: &[&str]) -> Result<Self> {
        let loosely = |heading: &str| heading.trim().to_lowercase().replace(['_', '-'], " ");
        for key in keys {
            let Some(position) =
                self.columns.iter().position(|column| loosely(&column.heading) == loosely(key))
            else {
                let usual = ["item", "name", "quantity"].map(str::to_owned);
                let own = self.columns.iter().map(|column| column.heading.clone());
                let known = usual.clone().into_iter().chain(own.filter(|heading| !usual.contains(heading)));
                return Err(Error::Invalid(format!(
                    "the setting `legend-column` '{key}' is no column of the setting `names`; use {}",
                    one_of(known)
                )));
            };
            self.columns[position].is_spare = false;
            self.listed_columns.push(position);
        }
        Ok(self)
    }

    pub fn shifted(mut self, offset: i64) -> Self {
        self.offset = offset;
        for row in &mut self.rows {
            row.value = row.value.map(|value| value.saturating_add(offset));
            row.edit.id = row.value.map(as_id);
        }
        self
    }

    /// Gives each row the id that the region with its value has.
    pub(super) fn renumber(&mut self, ids: &BTreeMap<i64, u32>) {
        for row in &mut self.rows {
            row.edit.id = row.value.map(|value| ids.get(&value).copied().unwrap_or(NO_ID));
        }
        self.data_values = Some(ids.keys().copied().collect());
    }
}

fn is_binary(text: &str) -> bool {
    /// Text may have a stray control character. Other data has at least one in this many.
    const CONTROLS_ONE_IN: usize = 16;
    text.matches(|sign: char| sign.is_control() && !sign.is_whitespace()).count() * CONTROLS_ONE_IN
        > text.len()
}

/// `None` for text that is neither XML nor JSON.
fn structured_entries(text: &str) -> Option<Result<Vec<Entry>, String>> {
    let text = text.trim();
    if text.starts_with('<') && text.ends_with('>') {
        Some(xml::entries(text))
    } else if text.starts_with('{') || (text.starts_with('[') && text.ends_with(']')) {
        Some(json::entries(text))
    } else {
        None
    }
}

impl Reader {
    pub fn names(&mut self, path: &Path) -> Result<Names> {
        let bytes = self.bytes(path)?;
        if is_workbook(&bytes) || WORKBOOKS.contains(&extension(path).as_str()) {
            return Names::of_table(&self.table_of(path, bytes, COLUMNS)?);
        }
        let text = self.decode(path, bytes);
        if is_binary(&text) {
            return Err(Error::file(path, "this is no table of names: it is not text"));
        }
        if has_schema(&text) {
            return Names::of_table(&Table::parse(path, &text, COLUMNS)?);
        }
        if let Some(entries) = structured_entries(&text) {
            let cause = match entries {
                Ok(entries) => return Ok(Names::of_atlas(path, entries)),
                Err(cause) => cause,
            };
            // Records with columns such as `name` and `text` are a table like any other.
            return match Table::parse(path, &text, COLUMNS) {
                Ok(table)
                    if table.has_nulls()
                        && table.find(&["name"]).is_some()
                        && table.find(&["text"]).is_some() =>
                {
                    Names::of_table(&table)
                }
                _ => Err(Error::file(path, cause)),
            };
        }
        let is_csv = extension(path) == "csv";
        let lines = lists::lines(&text);
        if !is_csv && let Some(entries) = lists::color_table(&lines) {
            return Ok(Names::of_atlas(path, entries));
        }
        let table = Table::parse(path, &text, COLUMNS);
        if table.as_ref().is_ok_and(|table| has_header(table, &text)) {
            return Names::of_table(&table?);
        }
        let (title, rows) = lists::split_title(&lines);
        let as_atlas = lists::color_table(rows).map(|entries| Names::of_atlas(path, entries));
        if let Some(names) =
            as_atlas.or_else(|| Some(Names::of_list(path, lists::numbered_list(rows, is_csv)?)))
        {
            for line in title {
                self.warnings
                    .about(path, format_args!("line {} has no id, so it is taken for a title", line.number));
            }
            return Ok(names);
        }
        match lists::plain_list(&lines) {
            Ok(entries) if entries[0].value < 1 => Ok(Names::of_list(path, entries)),
            Ok(entries) if !is_csv => {
                let first = &entries[0].name;
                let doubt = format!(
                    "it has no ids, so '{first}' is taken for id 1; the setting `id-offset` shifts them"
                );
                self.warnings.about(path, doubt);
                Ok(Names { is_plain_list: true, ..Names::of_list(path, entries) })
            }
            Err(cause) if !is_csv && !table.as_ref().is_ok_and(|table| table.header().len() > 1) => {
                Err(Error::file(path, format_args!("this is neither a table nor a list of names: {cause}")))
            }
            _ => Names::of_table(&table?),
        }
    }
}
