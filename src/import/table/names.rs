//! What a names table, or a list of names, says about the parts.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::Table;
use super::name_lists::{Entry, color_table, is_background, numbered_list, plain_list};
use super::workbook::is_workbook;
use crate::color::Color;
use crate::error::{Result, Warnings};
use crate::import::formats::WORKBOOKS;
use crate::io::{Reader, extension};
use crate::options::PartEdit;
use crate::scene::PartTable;

/// What the column of ids may be called.
const ID_NAMES: &[&str] = &["id", "index", "label value"];
/// The columns by which the header is found.
const COLUMNS: &[&str] = &[
    "name",
    "id",
    "index",
    "label value",
    "text",
    "priority",
    "color",
    "opacity",
    "hide",
    "group",
    "text color",
    "bold",
    "italic",
];

/// Where more rows than this have an id that no part has, they share one warning.
const MAX_ABSENT_NAMED: usize = 3;
/// The id of a row whose value cannot be one.
const NO_ID: u32 = u32::MAX;

/// What a table says about the parts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    path: PathBuf,
    pub(crate) edits: Vec<PartEdit>,
    /// For each edit, its line in the file.
    lines: Vec<u64>,
    /// For each edit, the value that its file has for an id. In a mask that may be negative or very large.
    values: Vec<Option<i64>>,
    /// Whether rows are found by id alone, and a name is only what to call the part.
    pub(crate) name_is_text: bool,
    /// Whether it is the colour table of a segmentation program.
    pub(crate) is_atlas: bool,
}

fn as_id(value: i64) -> u32 {
    u32::try_from(value).unwrap_or(NO_ID)
}

impl Names {
    /// Edits the parts, and warns of the rows that match none.
    pub fn apply(mut self, part_table: &mut PartTable, warnings: &mut Warnings) {
        for edit in &mut self.edits {
            if edit.id.is_some() && self.name_is_text {
                edit.name = None;
            }
        }
        let mut unmatched = part_table.edit(&self.edits);
        // The background, and what is to be ignored, are listed and never labelled.
        unmatched.retain(|&row| self.values[row].is_none_or(|value| value > 0));
        // An atlas's table lists far more regions than any one slice has.
        if self.is_atlas && unmatched.len() < self.edits.len() {
            return;
        }
        let absent: Vec<i64> = unmatched.iter().filter_map(|&row| self.values[row]).collect();
        if absent.len() > MAX_ABSENT_NAMED {
            let first: Vec<String> = absent[..MAX_ABSENT_NAMED].iter().map(i64::to_string).collect();
            let message = format!(
                "{} of its ids match no part: {} and {} more",
                absent.len(),
                first.join(", "),
                absent.len() - MAX_ABSENT_NAMED
            );
            warnings.about(&self.path, message);
            unmatched.retain(|&row| self.values[row].is_none());
        }
        for row in unmatched {
            let subject = match self.values[row] {
                Some(value) if self.edits[row].id == Some(NO_ID) => format!("id {value}"),
                _ => self.edits[row].subject(),
            };
            warnings.about(&self.path, format_args!("line {}: {subject} matches no part", self.lines[row]));
        }
    }

    /// Whether the value 0 is named, and as something other than the background.
    pub(crate) fn has_class_zero(&self) -> bool {
        let mut rows = self.edits.iter().zip(&self.values).filter(|(_, value)| **value == Some(0));
        rows.any(|(edit, _)| {
            edit.hide != Some(true) && edit.text.as_deref().is_some_and(|text| !is_background(text))
        })
    }

    /// Gives each row the id that the region with its value has.
    pub(crate) fn renumber(&mut self, ids: &BTreeMap<i64, u32>) {
        for (edit, value) in self.edits.iter_mut().zip(&self.values) {
            edit.id = value.map(|value| ids.get(&value).copied().unwrap_or(NO_ID));
        }
    }

    fn of_list(path: &Path, entries: Vec<Entry>) -> Self {
        let mut names = Self { path: path.to_owned(), name_is_text: true, ..Self::default() };
        for Entry { line, value, name, color } in entries {
            let text = Some(name.replace('_', " "));
            names.edits.push(PartEdit {
                id: Some(as_id(value)),
                text,
                name: Some(name),
                color,
                ..PartEdit::default()
            });
            names.lines.push(line);
            names.values.push(Some(value));
        }
        names
    }
}

/// A list may well have a class that is called `text` or `name`.
fn has_header(table: &Table, text: &str) -> bool {
    let header = table.header();
    if let [only] = header {
        let is_first_line = text.trim_start().trim_start_matches('"').starts_with(only.as_str());
        return is_first_line && table.find(&["name"]).or(table.find(ID_NAMES)).is_some();
    }
    let is_numbered_row = header.len() == 2 && header[0].trim().parse::<i64>().is_ok();
    !is_numbered_row && table.find(COLUMNS).is_some()
}

impl Reader {
    pub fn names(&mut self, path: &Path) -> Result<Names> {
        let bytes = self.bytes(path)?;
        if is_workbook(&bytes) || WORKBOOKS.contains(&extension(path).as_str()) {
            return from_table(&self.table_of(path, bytes, COLUMNS)?);
        }
        let text = self.decode(path, bytes);
        let is_csv = extension(path) == "csv";
        if !is_csv && let Some(entries) = color_table(&text) {
            return Ok(Names { is_atlas: true, ..Names::of_list(path, entries) });
        }
        let table = Table::parse(path, &text, COLUMNS);
        if table.as_ref().is_ok_and(|table| has_header(table, &text)) {
            return from_table(&table?);
        }
        // In a CSV file, a third cell would be no part of a name.
        let has_few_cells = !is_csv || table.as_ref().is_ok_and(|table| table.header().len() == 2);
        if has_few_cells && let Some(entries) = numbered_list(&text) {
            return Ok(Names::of_list(path, entries));
        }
        match plain_list(&text) {
            Some(entries) if entries[0].value < 1 => Ok(Names::of_list(path, entries)),
            Some(entries) if !is_csv => {
                let first = &entries[0].name;
                self.warnings.about(
                    path,
                    format_args!(
                        "it has no ids, so '{first}' is taken for id 1; number its lines if that is wrong"
                    ),
                );
                Ok(Names::of_list(path, entries))
            }
            _ => from_table(&table?),
        }
    }
}

/// A names table, with its columns found and its numbers read.
struct Columns<'a> {
    table: &'a Table,
    name: Option<usize>,
    text: Option<usize>,
    color: Option<usize>,
    hide: Option<usize>,
    group: Option<usize>,
    text_color: Option<usize>,
    bold: Option<usize>,
    italic: Option<usize>,
    ids: Vec<Option<f64>>,
    priorities: Vec<Option<f64>>,
    opacities: Vec<Option<f64>>,
    channels: [Vec<Option<f64>>; 3],
    name_is_text: bool,
}

impl<'a> Columns<'a> {
    fn find(table: &'a Table) -> Result<Self> {
        let has_ids = table.find(ID_NAMES).is_some();
        if !has_ids {
            table.column(&["name", "id", "index"])?;
        }
        let text = table.optional_column(&["text", "label"])?;
        Ok(Self {
            table,
            name: table.optional_column(&["name"])?,
            text,
            color: table.find(&["color", "colour"]),
            hide: table.find(&["hide", "hidden"]),
            group: table.find(&["group"]),
            text_color: table.find(&["text color", "text colour", "label color", "label colour"]),
            bold: table.find(&["bold"]),
            italic: table.find(&["italic"]),
            ids: table.optional_numbers(ID_NAMES)?,
            priorities: table.optional_numbers(&["priority"])?,
            opacities: table.optional_numbers(&["opacity"])?,
            channels: [
                table.optional_numbers(&["r", "red", "color r"])?,
                table.optional_numbers(&["g", "green", "color g"])?,
                table.optional_numbers(&["b", "blue", "color b"])?,
            ],
            name_is_text: has_ids && text.is_none(),
        })
    }

    /// `None` where the column is missing or the cell is blank.
    fn cell(&self, row: usize, column: Option<usize>) -> Option<&'a str> {
        Some(unguarded(self.table.cell(row, column?))).filter(|cell| !cell.is_empty())
    }

    fn switch(&self, row: usize, column: Option<usize>, heading: &str) -> Result<Option<bool>, String> {
        self.cell(row, column).map(|cell| yes_or_no(cell, heading)).transpose()
    }

    fn color(&self, row: usize) -> Result<Option<Color>, String> {
        if let Some(cell) = self.cell(row, self.color) {
            return cell.parse().map(Some);
        }
        Ok(match self.channels.each_ref().map(|channel| channel[row]) {
            [Some(red), Some(green), Some(blue)] => Some(Color([red as u8, green as u8, blue as u8, 255])),
            _ => None,
        })
    }

    fn edit(&self, row: usize) -> Result<PartEdit, String> {
        if let Some(id) = self.ids[row].filter(|id| id.fract() != 0.0) {
            return Err(format!("the id {id} is not a whole number"));
        }
        if let Some(opacity) = self.opacities[row]
            && !(0.0..=1.0).contains(&opacity)
        {
            return Err(format!("the opacity {opacity} is not from 0 to 1"));
        }
        let name = self.cell(row, self.name);
        let text = if self.name_is_text {
            name.map(|name| name.replace('_', " "))
        } else {
            // A blank cell takes the label away.
            self.text.map(|_| self.cell(row, self.text).unwrap_or("").to_owned())
        };
        Ok(PartEdit {
            id: self.ids[row].map(|id| as_id(id as i64)),
            name: name.map(str::to_owned),
            text,
            priority: self.priorities[row].map(super::number::priority),
            color: self.color(row)?,
            opacity: self.opacities[row].map(|opacity| opacity as f32),
            hide: self.switch(row, self.hide, "hide")?,
            text_color: self.cell(row, self.text_color).map(str::parse).transpose()?,
            bold: self.switch(row, self.bold, "bold")?,
            italic: self.switch(row, self.italic, "italic")?,
            group: self.cell(row, self.group).map(str::to_owned),
            ..PartEdit::default()
        })
    }
}

fn from_table(table: &Table) -> Result<Names> {
    let columns = Columns::find(table)?;
    let mut names =
        Names { path: table.path.clone(), name_is_text: columns.name_is_text, ..Names::default() };
    for row in 0..table.len() {
        names.edits.push(columns.edit(row).map_err(|cause| table.error(row, cause))?);
        names.lines.push(table.line(row));
        names.values.push(columns.ids[row].map(|id| id as i64));
    }
    Ok(names)
}

/// A spreadsheet would run a cell that starts with one of these, so it is written behind a `'`.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(FORMULA_STARTS)
}

/// Text as a cell that a spreadsheet shows and does not run.
pub(crate) fn guarded(text: &str) -> String {
    if looks_like_formula(text) { format!("'{text}") } else { text.to_owned() }
}

fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(cell)
}

fn yes_or_no(cell: &str, heading: &str) -> Result<bool, String> {
    match cell.to_lowercase().as_str() {
        "1" | "1.0" | "true" | "yes" | "y" | "x" | "on" | "wahr" | "ja" | "vrai" | "oui" => Ok(true),
        "0" | "0.0" | "false" | "no" | "n" | "off" | "falsch" | "nein" | "faux" | "non" => Ok(false),
        _ => Err(format!("'{cell}' in column '{heading}' is neither yes nor no")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_table_names_and_colours_a_region() {
        let list = |entries: Option<Vec<Entry>>| Some(Names::of_list(Path::new("n.txt"), entries?));
        let color_table = |text: &str| list(color_table(text));
        let csv = |text: &str| from_table(&Table::parse(Path::new("n.csv"), text, COLUMNS).unwrap()).ok();
        for names in [
            color_table("# Color table file\n7 left_lung 10 20 30 255\n"),
            color_table("#No. Label Name: R G B A\n\n7   left_lung   10  20  30  0 # a note\n"),
            color_table("# ITK-SnAP\n    7   10  20  30   1  1  1   \"left lung\"\n"),
            csv("Index;Name;Color\n7;left_lung;#0a141e\n"),
            csv("LabelValue,Name,Color_R,Color_G,Color_B\n7,left lung,10,20,30\n"),
        ] {
            let edit = &names.unwrap().edits[0];
            assert_eq!(edit.id, Some(7));
            assert_eq!(edit.text.as_deref(), Some("left lung"));
            assert_eq!(edit.color, Some(Color::rgb(0x0a_14_1e)));
        }
        assert!(color_table("name\ttext\na\tb\n").is_none());
    }

    #[test]
    fn a_guarded_cell_reads_back_as_it_was() {
        for text in ["=1+1", "'=quoted", "'plain", "-x", "plain"] {
            assert!(!guarded(text).starts_with(FORMULA_STARTS));
            assert_eq!(unguarded(&guarded(text)), text);
        }
    }
}
