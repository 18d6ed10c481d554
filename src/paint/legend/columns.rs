//! The columns of a legend, with every text that it may need, shaped and measured.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::Shapes;
use super::rows::ListedPart;
use crate::options::{ColumnKey, LegendColumn, Options};
use crate::paint::Lettering;
use crate::paint::lettering::NUMERAL_SIZE;
use crate::scene::{PartEntry, PartTable, Subject};
use crate::text::{Block, Typesetter, Wording, Wrapping};

/// Whether the legend lists every item, shown or not. That of an organ or a map explains only the balloons in the picture.
pub(crate) fn is_parts_list(subject: &Subject, part_table: &PartTable, options: &Options) -> bool {
    let has_items = part_table.entries.iter().any(|entry| entry.number.is_some() || entry.quantity() > 1);
    let is_assembly = subject.model().is_some_and(|model| has_items || model.is_machined());
    options.numbers && options.compose && (is_assembly || !options.legend_column.is_empty())
}

pub(super) struct Column {
    pub key: ColumnKey,
    /// Empty in a legend that has none.
    pub heading: Vec<Arc<Block>>,
    /// The width of its widest number, or of its heading at its narrowest.
    pub least_width: f32,
    /// By their texts. Names are the labels' own.
    cells: BTreeMap<String, Vec<Arc<Block>>>,
}

impl Column {
    pub fn has_numbers(&self) -> bool {
        matches!(self.key, ColumnKey::Item | ColumnKey::Quantity)
    }

    pub fn cell<'a>(&'a self, row: &ListedPart, lettering: &'a Lettering) -> Shapes<'a> {
        let text = match (&self.key, row.label) {
            (ColumnKey::Name, Some(label)) => return lettering.blocks(label),
            (ColumnKey::Name, None) => return lettering.part_blocks(row.entry.id),
            (ColumnKey::Item, Some(_)) => row.item.to_string(),
            (ColumnKey::Item, None) => as_absent(row.item),
            (ColumnKey::Quantity, _) => row.quantity.to_string(),
            (ColumnKey::Own(index), _) => row.cell(*index).to_owned(),
        };
        self.cells.get(&text).map_or(&[], Vec::as_slice)
    }
}

fn as_absent(item: u32) -> String {
    format!("({item})")
}

pub(crate) struct LegendLettering {
    pub(super) columns: Vec<Column>,
    /// Whether it also lists the items that have no balloon.
    pub is_whole: bool,
    /// Says how those are marked.
    pub(super) note: Vec<Arc<Block>>,
}

impl LegendLettering {
    /// `items` are all the numbers that a label may get.
    pub fn new(
        subject: &Subject,
        part_table: &PartTable,
        items: &[u32],
        options: &Options,
        typesetter: &mut Typesetter,
    ) -> Self {
        if options.quiz {
            return Self { columns: Vec::new(), is_whole: false, note: Vec::new() };
        }
        let is_whole = is_parts_list(subject, part_table, options);
        let entries = &part_table.entries;
        let has_headings = is_whole || entries.iter().any(|entry| entry.quantity() > 1);
        let small = options.font_size * NUMERAL_SIZE;
        let wrapping = if options.wrap { Wrapping::InCell } else { Wrapping::Never };
        let mut shapes = |text: &str, size: f32| match text.trim() {
            "" => Vec::new(),
            text => typesetter.shapes(Wording { text: text.into(), ..Wording::default() }, size, wrapping),
        };

        let mut columns = Vec::new();
        for LegendColumn { key, heading } in options.legend_columns() {
            let texts: Vec<String> = match key {
                ColumnKey::Quantity if !has_headings => continue,
                ColumnKey::Quantity => {
                    let of_groups = part_table.groups.levels().map(|group| group.quantity);
                    entries
                        .iter()
                        .map(PartEntry::quantity)
                        .chain(of_groups)
                        .map(|count| count.to_string())
                        .collect()
                }
                ColumnKey::Item if is_whole => {
                    items.iter().flat_map(|&item| [item.to_string(), as_absent(item)]).collect()
                }
                ColumnKey::Item => items.iter().map(u32::to_string).collect(),
                ColumnKey::Name => Vec::new(),
                ColumnKey::Own(index) => {
                    entries.iter().filter_map(|entry| entry.cells.get(index)).cloned().collect()
                }
            };
            let size = if key == ColumnKey::Item { small } else { options.font_size };
            let cells: BTreeMap<_, _> =
                texts.into_iter().map(|text| (text.clone(), shapes(&text, size))).collect();
            let heading = if has_headings { shapes(&heading, small) } else { Vec::new() };
            let mut column = Column { key, heading, least_width: 0.0, cells };
            let numbers = if column.has_numbers() { column.cells.values().collect() } else { Vec::new() };
            let narrowest = numbers.into_iter().chain([&column.heading]).filter_map(|shapes| shapes.last());
            column.least_width = narrowest.map(|block| block.size.x).fold(0.0, f32::max);
            columns.push(column);
        }
        Self { columns, is_whole, note: shapes(&options.legend_note, small) }
    }

    pub(super) fn has_headings(&self) -> bool {
        self.columns.iter().any(|column| !column.heading.is_empty())
    }
}
