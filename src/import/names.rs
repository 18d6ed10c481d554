//! The names table, and the colour tables of 3D Slicer, FreeSurfer and ITK-SNAP.

use std::path::Path;

use super::table::Table;
use super::{Reader, extension};
use crate::color::Color;
use crate::error::Result;
use crate::scene::PartEdit;

const ID: &[&str] = &["id", "index", "label value"];
const COLUMNS: [&str; 9] =
    ["name", "id", "index", "label value", "text", "priority", "color", "opacity", "hide"];

/// Edits, each with its line in the file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub edits: Vec<PartEdit>,
    pub lines: Vec<u64>,
    /// Whether rows are found by id alone, and a name is only what to call the part.
    pub name_is_text: bool,
    /// Whether it is the colour table of a segmentation program.
    pub is_atlas: bool,
}

impl Reader {
    pub fn names(&mut self, path: &Path) -> Result<Names> {
        if !["csv", "xlsx", "xls", "ods"].contains(&extension(path).as_str())
            && let Some(names) = color_table(&self.text(path)?)
        {
            return Ok(names);
        }
        from_table(&self.table(path, &COLUMNS)?)
    }
}

fn from_table(table: &Table) -> Result<Names> {
    let (id, name, text) = (table.find(ID), table.find(&["name"]), table.find(&["text", "label"]));
    if id.is_none() {
        table.column(&["name", "id", "index"])?;
    }
    let numbers = |names: &[&str]| {
        table.find(names).map_or_else(|| Ok(vec![None; table.len()]), |column| table.numbers(column))
    };
    let (ids, priorities, opacities) = (numbers(ID)?, numbers(&["priority"])?, numbers(&["opacity"])?);
    let channels = [
        numbers(&["r", "red", "color r"])?,
        numbers(&["g", "green", "color g"])?,
        numbers(&["b", "blue", "color b"])?,
    ];
    let (color, hide) = (table.find(&["color", "colour"]), table.find(&["hide", "hidden"]));
    let name_is_text = id.is_some() && text.is_none();
    let edit = |row: usize| -> Result<PartEdit, String> {
        let cell = |column: Option<usize>| {
            column.map(|column| unguarded(table.cell(row, column))).filter(|cell| !cell.is_empty())
        };
        if let Some(id) = ids[row].filter(|id| id.fract() != 0.0 || !(0.0..=f64::from(u32::MAX)).contains(id))
        {
            return Err(format!("the id {id} is not a whole number from 0 up"));
        }
        if let Some(opacity) = opacities[row].filter(|opacity| !(0.0..=1.0).contains(opacity)) {
            return Err(format!("the opacity {opacity} is not from 0 to 1"));
        }
        let rgb = match channels.each_ref().map(|channel| channel[row]) {
            [Some(red), Some(green), Some(blue)] => Some(Color([red as u8, green as u8, blue as u8, 255])),
            _ => None,
        };
        Ok(PartEdit {
            id: ids[row].map(|id| id as u32),
            name: cell(name).map(str::to_owned),
            text: if name_is_text {
                cell(name).map(|name| name.replace('_', " "))
            } else {
                text.map(|_| cell(text).unwrap_or("").to_owned())
            },
            priority: priorities[row].map(|priority| priority.clamp(-1e30, 1e30) as f32),
            color: cell(color).map(str::parse).transpose()?.or(rgb),
            opacity: opacities[row].map(|opacity| opacity as f32),
            hide: cell(hide).map(yes_or_no).transpose()?,
            ..PartEdit::default()
        })
    };
    let edits = (0..table.len())
        .map(|row| edit(row).map_err(|cause| table.error(row, cause)))
        .collect::<Result<_>>()?;
    Ok(Names {
        edits,
        lines: (0..table.len()).map(|row| table.line(row)).collect(),
        name_is_text,
        is_atlas: false,
    })
}

/// A spreadsheet would run a cell that starts with one of these, so it is written behind a `'`.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

pub(crate) fn guarded(text: &str) -> String {
    format!("{}{text}", if text.trim_start_matches('\'').starts_with(FORMULA_STARTS) { "'" } else { "" })
}

fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| rest.trim_start_matches('\'').starts_with(FORMULA_STARTS))
        .unwrap_or(cell)
}

fn yes_or_no(cell: &str) -> Result<bool, String> {
    match cell.to_lowercase().as_str() {
        "1" | "1.0" | "true" | "yes" | "y" | "x" | "on" | "wahr" | "ja" | "vrai" | "oui" => Ok(true),
        "0" | "0.0" | "false" | "no" | "n" | "off" | "falsch" | "nein" | "faux" | "non" => Ok(false),
        _ => Err(format!("'{cell}' in column 'hide' is neither yes nor no")),
    }
}

/// Lines of `id name r g b a` (Slicer, FreeSurfer) or `id r g b a visible mesh "name"` (ITK-SNAP).
fn color_table(text: &str) -> Option<Names> {
    let mut names = Names { name_is_text: true, is_atlas: true, ..Names::default() };
    for (number, line) in
        (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
    {
        let (fields, quoted) =
            line.split_once('"').map_or((line, None), |(fields, rest)| (fields, rest.rsplit_once('"')));
        let fields: Vec<&str> = fields.split('#').next()?.split_whitespace().collect();
        let (name, rgb) = match (quoted, fields.len()) {
            (Some((name, _)), 7) => (name.to_owned(), &fields[1..4]),
            (None, 6..) => (fields[1..fields.len() - 4].join(" "), &fields[fields.len() - 4..][..3]),
            _ => return None,
        };
        names.edits.push(PartEdit {
            id: Some(fields[0].parse().ok()?),
            text: Some(name.replace('_', " ")),
            name: Some(name),
            color: Some(rgb.join(" ").parse().ok()?),
            ..PartEdit::default()
        });
        names.lines.push(number);
    }
    (!names.edits.is_empty()).then_some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_table_names_and_colours_a_region() {
        let csv = |text: &str| from_table(&Table::parse(Path::new("n.csv"), text, &COLUMNS).unwrap()).ok();
        for names in [
            color_table("# Color table file\n7 left_lung 10 20 30 255\n"),
            color_table("#No. Label Name: R G B A\n\n7   left_lung   10  20  30  0 # a note\n"),
            color_table("# ITK-SnAP\n    7   10  20  30   1  1  1   \"left lung\"\n"),
            csv("Index;Name;Color\n7;left_lung;#0a141e\n"),
            csv("LabelValue,Name,Color_R,Color_G,Color_B\n7,left lung,10,20,30\n"),
        ] {
            let edit = &names.unwrap().edits[0];
            assert_eq!(
                (edit.id, edit.text.as_deref(), edit.color),
                (Some(7), Some("left lung"), Some(Color::rgb(0x0a_14_1e)))
            );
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
