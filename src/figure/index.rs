//! The index of a set of plates: each name, and where to find it.

use std::collections::HashMap;

use super::{Figure, PreparedFigure};
use crate::compose::{Plates, Unshown};
use crate::error::Result;
use crate::paint::index_pages::{IndexEntry, IndexPage, pages};
use crate::scene::PartEntry;

/// Numbers in names sort by value up to this many digits.
const SORTED_DIGITS: usize = 12;

/// The index is filled as the plates are written, so it includes any changes that the user made to them.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    /// The title of the whole set.
    pub title: String,
    pub plate_titles: Vec<String>,
    /// In the order in which the plates name them.
    pub named: Vec<IndexEntry>,
    /// Where each is in `named`, by the key and the text of its label.
    positions: HashMap<(u32, String), usize>,
    unshown: Vec<IndexEntry>,
}

/// Without case, and with "rib 2" before "rib 10".
fn sort_key(name: &str) -> String {
    let characters: Vec<char> = name.to_lowercase().chars().collect();
    let runs = characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| {
        let text = String::from_iter(run);
        if run[0].is_ascii_digit() { format!("{text:0>SORTED_DIGITS$}") } else { text }
    });
    runs.collect()
}

impl Index {
    /// An index that has no plates yet.
    pub fn new(plates: &Plates) -> Self {
        let unshown = plates.unshown.iter().map(|Unshown { name, reason }| {
            let text = format!("{name} (not shown: {reason})");
            IndexEntry { typed: text.clone(), text, ..IndexEntry::default() }
        });
        Self {
            title: plates.title.clone(),
            plate_titles: Vec::new(),
            named: Vec::new(),
            positions: HashMap::new(),
            unshown: unshown.collect(),
        }
    }

    /// Enters the next plate.
    pub fn add(&mut self, figure: &Figure) {
        let prepared = &figure.frame.prepared;
        self.plate_titles.push(prepared.title());
        for label in &figure.layout.labels {
            let position =
                *self.positions.entry((label.key(), label.text.clone())).or_insert(self.named.len());
            if position == self.named.len() {
                self.named.push(IndexEntry {
                    text: label.text.replace('\n', " "),
                    typed: prepared
                        .part_table
                        .get(label.id)
                        .map_or(label.text.clone(), PartEntry::caption)
                        .replace('\n', " "),
                    name: prepared.page().name_of(label),
                    quantity: label.quantity.unwrap_or(1),
                    number: label.number,
                    ids: label.part_ids().to_vec(),
                    plates: Vec::new(),
                });
            }
            self.named[position].plates.push(self.plate_titles.len());
        }
    }

    /// All entries, in alphabetical order.
    pub fn entries(&self) -> Vec<&IndexEntry> {
        let mut entries: Vec<&IndexEntry> = self.named.iter().chain(&self.unshown).collect();
        entries.sort_by_cached_key(|entry| sort_key(&entry.text));
        entries
    }

    /// The index as pages, with the size, the font and the colours of `plate`.
    pub fn pages(&self, plate: &PreparedFigure) -> Result<Vec<IndexPage>> {
        pages(&self.entries(), plate.page())
    }
}
