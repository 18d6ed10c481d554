//! A names table with a header.

use super::{Names, Row, TypedColumn, as_id};
use crate::color::Color;
use crate::error::Result;
use crate::import::table::{Table, has_no_value, number};
use crate::options::{MAX_ITEM, PartEdit};

/// What the column of ids may be called.
const ID_NAMES: &[&str] =
    &["id", "index", "label value", "label id", "label index", "roi id", "region id", "structure id"];
/// These are the ids only if there is no other such column, and all their cells are whole numbers.
const POSSIBLE_ID_NAMES: &[&str] = &["label", "value", "roi", "roi label"];
/// What atlases call the column of names.
const ATLAS_NAME_NAMES: &[&str] =
    &["label name", "region name", "roi name", "structure name", "region", "structure"];
/// The columns by which the header is found.
pub(super) const COLUMNS: &[&str] = &[
    "name",
    "id",
    "index",
    "label value",
    "label id",
    "label index",
    "label name",
    "roi id",
    "roi name",
    "region id",
    "region name",
    "structure id",
    "structure name",
    "text",
    "priority",
    "color",
    "opacity",
    "hide",
    "group",
    "within",
    "text color",
    "bold",
    "italic",
];

/// A list may well have a class that is called `text` or `name`.
pub(super) fn has_header(table: &Table, text: &str) -> bool {
    let header = table.header();
    if let [only] = header {
        let is_first_line = text.trim_start().trim_start_matches('"').starts_with(only.as_str());
        return is_first_line && table.find(&["name"]).or(table.find(ID_NAMES)).is_some();
    }
    let is_numbered_row = header[0].trim().parse::<i64>().is_ok();
    !is_numbered_row && table.find(COLUMNS).or(table.find(POSSIBLE_ID_NAMES)).is_some()
}

/// A names table, with its columns found and its numbers read.
struct Columns<'a> {
    table: &'a Table,
    name: Option<usize>,
    text: Option<usize>,
    color: Option<usize>,
    hide: Option<usize>,
    group: Option<usize>,
    within: Option<usize>,
    note: Option<usize>,
    item: Option<usize>,
    text_color: Option<usize>,
    bold: Option<usize>,
    italic: Option<usize>,
    ids: Vec<Option<f64>>,
    priorities: Vec<Option<f64>>,
    opacities: Vec<Option<f64>>,
    channels: [Vec<Option<f64>>; 3],
    name_is_text: bool,
    /// The positions of all these columns.
    used: Vec<usize>,
}

fn id_column(table: &Table) -> Result<Option<usize>> {
    let has_only_ids = |&column: &usize| table.cells(column).all(|cell| cell.parse::<i64>().is_ok());
    let possible = POSSIBLE_ID_NAMES.iter().filter_map(|name| table.find(&[name])).find(has_only_ids);
    // Beside `text`, a column of numbers is one of the user's own.
    let is_atlas = table.find(&["text"]).is_none() && table.len() > 0;
    Ok(table.optional_column(ID_NAMES)?.or(if is_atlas { possible } else { None }))
}

impl<'a> Columns<'a> {
    /// `id` is the column of the ids.
    fn find(table: &'a Table, id: Option<usize>) -> Result<Self> {
        let mut used = Vec::from_iter(id);
        let mut column = |names: &[&str]| {
            let found = table.optional_column(names)?.filter(|column| !used.contains(column));
            used.extend(found);
            Result::<_>::Ok(found)
        };
        let numbers = |column: Option<usize>| {
            column.map_or_else(|| Ok(vec![None; table.len()]), |own| table.numbers(own))
        };
        let text = column(&["text", "label"])?;
        let name = match column(&["name"])? {
            None if text.is_none() => column(ATLAS_NAME_NAMES)?,
            name => name,
        };
        Ok(Self {
            table,
            name,
            text,
            color: column(&["color", "colour", "color hex triplet"])?,
            hide: column(&["hide", "hidden"])?,
            group: column(&["group"])?,
            within: column(&["within"])?,
            note: column(&["note"])?,
            item: column(&["item"])?,
            text_color: column(&["text color", "text colour", "label color", "label colour"])?,
            bold: column(&["bold"])?,
            italic: column(&["italic"])?,
            ids: numbers(id)?,
            priorities: numbers(column(&["priority"])?)?,
            opacities: numbers(column(&["opacity"])?)?,
            channels: [
                numbers(column(&["r", "red", "color r"])?)?,
                numbers(column(&["g", "green", "color g"])?)?,
                numbers(column(&["b", "blue", "color b"])?)?,
            ],
            name_is_text: id.is_some() && text.is_none(),
            used,
        })
    }

    /// `None` where the column is missing or the cell is blank.
    fn cell(&self, row: usize, column: Option<usize>) -> Option<&'a str> {
        Some(unguarded(self.table.cell(row, column?))).filter(|cell| !cell.is_empty())
    }

    /// As [`Self::cell`], for a column in which `n/a` and its like mean no value. BIDS has no blank cells.
    fn value(&self, row: usize, column: Option<usize>) -> Option<&'a str> {
        self.cell(row, column).filter(|cell| cell.eq_ignore_ascii_case("none") || !has_no_value(cell))
    }

    fn switch(&self, row: usize, column: Option<usize>, heading: &str) -> Result<Option<bool>, String> {
        self.value(row, column).map(|cell| yes_or_no(cell, heading)).transpose()
    }

    fn color(&self, row: usize) -> Result<Option<Color>, String> {
        if let Some(cell) = self.value(row, self.color) {
            return cell.parse().or_else(|cause| format!("#{cell}").parse().or(Err(cause))).map(Some);
        }
        Ok(match self.channels.each_ref().map(|channel| channel[row]) {
            [Some(red), Some(green), Some(blue)] => Some(Color([red as u8, green as u8, blue as u8, 255])),
            _ => None,
        })
    }

    /// The item number of each row. A column `item` that holds anything else is one of the user's own.
    fn items(&self) -> Result<Vec<Option<u32>>, String> {
        let item = |row: usize| {
            let Some(cell) = self.value(row, self.item) else { return Ok(None) };
            match cell.replace(',', ".").parse::<f64>() {
                Ok(number) if number.fract() == 0.0 && (1.0..=MAX_ITEM).contains(&number) => {
                    Ok(Some(number as u32))
                }
                _ => Err(format!(
                    "line {}: '{cell}' is no whole number from 1 to {MAX_ITEM}, so the column 'item' fixes no numbers",
                    self.table.line(row)
                )),
            }
        };
        (0..self.table.len()).map(item).collect()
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
        let name = self.cell(row, self.name).filter(|&name| name != "n/a");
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
            priority: self.priorities[row].map(number::priority),
            color: self.color(row)?,
            opacity: self.opacities[row].map(|opacity| opacity as f32),
            hide: self.switch(row, self.hide, "hide")?,
            text_color: self.value(row, self.text_color).map(str::parse).transpose()?,
            bold: self.switch(row, self.bold, "bold")?,
            italic: self.switch(row, self.italic, "italic")?,
            group: self.cell(row, self.group).map(str::to_owned),
            within: self.value(row, self.within).map(str::to_owned),
            note: self.value(row, self.note).map(str::to_owned),
            ..PartEdit::default()
        })
    }
}

/// What each row says of its own part, in a table that makes the parts.
pub(in crate::import) fn row_edits(table: &Table) -> Result<Vec<PartEdit>> {
    let columns = Columns::find(table, None)?;
    let items = columns.items().unwrap_or_else(|_| vec![None; table.len()]);
    let edits = items.into_iter().enumerate().map(|(row, number)| {
        Ok(PartEdit { number, ..columns.edit(row).map_err(|cause| table.error(row, cause))? })
    });
    edits.collect()
}

impl Names {
    pub(super) fn of_table(table: &Table) -> Result<Self> {
        let id = id_column(table)?;
        if id.is_none() {
            table.column(&["name", "id", "index"])?;
        }
        let columns = Columns::find(table, id)?;
        let mut rows = Vec::new();
        let items = columns.items();
        for row in 0..table.len() {
            let number = items.as_ref().ok().and_then(|items| items[row]);
            rows.push(Row {
                edit: PartEdit { number, ..columns.edit(row).map_err(|cause| table.error(row, cause))? },
                line: Some(table.line(row)),
                value: columns.ids[row].map(|id| id as i64),
            });
        }
        let typed = (0..table.header().len()).map(|column| TypedColumn {
            heading: table.header()[column].clone(),
            cells: table.cells(column).map(|cell| unguarded(cell).to_owned()).collect(),
            is_spare: !columns.used.contains(&column) && !table.cells(column).all(has_no_value),
        });
        Ok(Self {
            path: table.path.clone(),
            rows,
            columns: typed.collect(),
            item_doubt: items.err(),
            name_is_text: columns.name_is_text,
            ..Self::default()
        })
    }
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

pub(in crate::import) fn unguarded(cell: &str) -> &str {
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
    fn a_guarded_cell_reads_back_as_it_was() {
        for text in ["=1+1", "'=quoted", "'plain", "-x", "plain"] {
            assert!(!guarded(text).starts_with(FORMULA_STARTS));
            assert_eq!(unguarded(&guarded(text)), text);
        }
    }
}
