//! The numbers of a figure's items, and the rows of its parts list.

use std::collections::{BTreeMap, BTreeSet};

use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::{Label, Layout};

use crate::error::Warnings;
use crate::paint::{Page, plain_text};
use crate::scene::{PartEntry, PartTable};

/// The number of each item, by the key of its label.
pub(crate) type Numbers = BTreeMap<u32, u32>;

/// Gives the keys that have no number the lowest that are free, in their order.
fn assign(keys: impl Iterator<Item = u32>, numbers: &mut Numbers) {
    let taken: BTreeSet<u32> = numbers.values().copied().collect();
    let mut free = (1..=u32::MAX).filter(|number| !taken.contains(number));
    for key in keys {
        numbers.entry(key).or_insert_with(|| free.next().unwrap_or_default());
    }
}

/// Numbers the labels, clockwise from the top.
pub(crate) fn number(layout: &mut Layout, numbers: &mut Numbers) {
    let middle = Rect::bounding(layout.labels.iter().map(|label| label.bounds().centre())).centre();
    let turn = |label: &Label| {
        (label.bounds().centre() - middle).perp().to_angle().rem_euclid(std::f32::consts::TAU)
    };
    let mut order: Vec<&Label> = layout.labels.iter().collect();
    order.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
    assign(order.into_iter().map(Label::key), numbers);
    for label in &mut layout.labels {
        label.number = numbers.get(&label.key()).copied();
    }
}

/// The first part of each item that no label stands for.
fn absent<'a>(part_table: &'a PartTable, layout: &Layout) -> impl Iterator<Item = &'a PartEntry> {
    let named = layout.labels.iter().flat_map(Label::part_ids);
    let mut listed: BTreeSet<u32> = named.filter_map(|&id| Some(part_table.get(id)?.label_key)).collect();
    part_table.entries.iter().filter(move |entry| entry.wants_label() && listed.insert(entry.label_key))
}

/// Numbers the items that have no label, in the order of the file.
pub(crate) fn number_absent(part_table: &PartTable, layout: &Layout, numbers: &mut Numbers) {
    assign(absent(part_table, layout).map(|entry| entry.label_key), numbers);
}

/// Warns where two labels are given one number, or one label two.
pub(crate) fn warn_of_item_clashes(part_table: &PartTable, warnings: &mut Warnings) {
    let mut by_number: BTreeMap<u32, &PartEntry> = BTreeMap::new();
    let mut by_key = BTreeMap::new();
    for entry in part_table.entries.iter().filter(|entry| entry.wants_label()) {
        let Some(number) = entry.number else { continue };
        let first = by_number.entry(number).or_insert(entry);
        if first.label_key != entry.label_key {
            warnings.add(format_args!("'{}' and '{}' are both item {number}", first.title(), entry.title()));
        }
        if let Some(other) = by_key.insert(entry.label_key, number).filter(|&other| other != number) {
            let name = entry.title();
            warnings.add(format_args!(
                "the copies of '{name}' share one balloon, and are given the items {other} and {number}"
            ));
        }
    }
}

/// A row of the parts list.
pub(crate) struct ListedPart<'a> {
    pub item: u32,
    pub name: String,
    pub quantity: u32,
    /// One of its parts.
    pub entry: &'a PartEntry,
    /// `None` if this view does not show it.
    pub label: Option<&'a Label>,
}

impl ListedPart<'_> {
    /// Its cell in one of the user's own columns. A group has none.
    pub fn cell(&self, column: usize) -> &str {
        let is_group = self.label.is_some_and(|label| label.group);
        if is_group { "" } else { self.entry.cells.get(column).map_or("", String::as_str) }
    }
}

/// A row for each label, and for each item that has none. Items that have no number yet count up in order of id.
pub(crate) fn parts_list<'a>(page: Page<'a>, layout: &'a Layout, numbers: &Numbers) -> Vec<ListedPart<'a>> {
    let part_table = page.part_table;
    let mut numbers = numbers.clone();
    numbers.extend(part_table.fixed_numbers());
    assign(layout.labels.iter().map(Label::key), &mut numbers);
    number_absent(part_table, layout, &mut numbers);

    let shown = layout.labels.iter().filter_map(|label| {
        Some(ListedPart {
            item: label.number.unwrap_or(numbers[&label.key()]),
            name: page.name_of(label),
            quantity: label.quantity.unwrap_or(1),
            entry: part_table.get(label.key())?,
            label: Some(label),
        })
    });
    let others = absent(part_table, layout).map(|entry| ListedPart {
        item: numbers[&entry.label_key],
        name: plain_text(entry.title(), page.options),
        quantity: entry.quantity(),
        entry,
        label: None,
    });
    let mut rows: Vec<ListedPart> = shown.chain(others).collect();
    rows.sort_by_key(|row| row.item);
    rows
}
