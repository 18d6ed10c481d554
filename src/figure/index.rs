//! The index of a set of plates, which tells where to find each name; and the key of a quiz.

use std::collections::HashMap;

use mixlabel_core::layout::Label;

use super::{Figure, PreparedFigure};
use crate::compose::{Plates, Unshown};
use crate::error::Result;
use crate::paint::index_pages::{INDEX_HEADING, IndexPage, KEY_HEADING, Row, pages};

/// Numbers in names sort by value up to this many digits.
const SORTED_DIGITS: usize = 12;

#[derive(Clone, Debug, Default)]
pub(crate) struct IndexEntry {
    /// What the index says: the label's text with any item number, or why there is no label.
    pub text: String,
    /// The same with any markup.
    typed: String,
    /// Without the number of copies.
    pub name: String,
    pub quantity: u32,
    /// The number in its balloon.
    pub number: Option<u32>,
    pub is_group: bool,
    /// The ids of its parts.
    pub ids: Vec<u32>,
    /// From 1.
    pub plates: Vec<usize>,
    /// The plate that shows it largest, and the share of that page which it takes.
    pub best_plate: Option<usize>,
    best_share: f32,
}

/// What makes two labels one entry.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Identity {
    input: String,
    key: u32,
    text: String,
    number: Option<u32>,
}

/// The index is filled as the plates are written, so it includes any changes that the user made to them.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    /// The title of the whole set.
    pub title: String,
    pub plate_titles: Vec<String>,
    /// In the order in which the plates name them.
    pub named: Vec<IndexEntry>,
    /// Where each is in `named`.
    positions: HashMap<Identity, usize>,
    unshown: Vec<IndexEntry>,
    /// The answers of the plates that are quizzes, each under its plate's title.
    key: Vec<Row>,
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

impl Figure {
    /// A label's text on one line, with any markup.
    fn typed_text(&self, label: &Label) -> String {
        match self.frame.prepared.part_table.get(label.id) {
            Some(entry) if !label.group => entry.caption().replace('\n', " "),
            _ => label.text.replace('\n', " "),
        }
    }

    /// If it is a quiz, its labels with their numbers, rising.
    pub(crate) fn answers(&self) -> Vec<(u32, &Label)> {
        if !self.frame.prepared.options.quiz {
            return Vec::new();
        }
        let mut answers: Vec<_> =
            self.layout.labels.iter().filter_map(|label| Some((label.number?, label))).collect();
        answers.sort_by_key(|&(number, _)| number);
        answers
    }

    fn key_rows(&self) -> Vec<Row> {
        let rows = self.answers().into_iter();
        rows.map(|(number, label)| Row { item: Some(number), text: self.typed_text(label), ..Row::default() })
            .collect()
    }

    /// If it is a quiz, its key.
    pub(crate) fn key_pages(&self) -> Result<Vec<IndexPage>> {
        pages(KEY_HEADING, &self.key_rows(), self.frame.prepared.page())
    }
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
            key: Vec::new(),
        }
    }

    fn entry_for(&mut self, label: &Label, figure: &Figure) -> &mut IndexEntry {
        let prepared = &figure.frame.prepared;
        let identity = Identity {
            input: prepared.document.title.clone(),
            key: label.key(),
            text: label.text.clone(),
            number: label.number,
        };
        let position = *self.positions.entry(identity).or_insert(self.named.len());
        if position == self.named.len() {
            let item = label.number.map(|number| format!(" (item {number})")).unwrap_or_default();
            self.named.push(IndexEntry {
                text: label.text.replace('\n', " ") + &item,
                typed: figure.typed_text(label) + &item,
                name: prepared.page().name_of(label),
                quantity: label.quantity.unwrap_or(1),
                number: label.number,
                is_group: label.group,
                ids: label.part_ids().to_vec(),
                ..IndexEntry::default()
            });
        }
        &mut self.named[position]
    }

    /// Enters the next plate.
    pub fn add(&mut self, figure: &Figure) {
        let plate = self.plate_titles.len() + 1;
        let title = figure.frame.prepared.title_as_plate(plate);
        for label in &figure.layout.labels {
            let share = figure
                .frame
                .ids()
                .map_or(0.0, |ids| ids.extents().part(label.part_id()).count as f32 / ids.pixels() as f32);
            let entry = self.entry_for(label, figure);
            entry.plates.push(plate);
            if share >= entry.best_share {
                entry.best_plate = Some(plate);
                entry.best_share = share;
            }
        }
        let answers = figure.key_rows();
        if !answers.is_empty() {
            self.key.push(Row { text: title.clone(), is_heading: true, ..Row::default() });
            self.key.extend(answers);
        }
        self.plate_titles.push(title);
    }

    /// All entries, in alphabetical order.
    pub fn entries(&self) -> Vec<&IndexEntry> {
        let mut entries: Vec<&IndexEntry> = self.named.iter().chain(&self.unshown).collect();
        entries.sort_by_cached_key(|entry| sort_key(&entry.text));
        entries
    }

    /// The pages of the index, and those of the key. They have the size, the font and the colours of `plate`.
    pub fn pages(&self, plate: &PreparedFigure) -> Result<[Vec<IndexPage>; 2]> {
        let rows = self.entries().into_iter().map(|entry| Row {
            text: entry.typed.clone(),
            plates: entry.plates.clone(),
            best_plate: entry.best_plate,
            ..Row::default()
        });
        Ok([
            pages(INDEX_HEADING, &rows.collect::<Vec<_>>(), plate.page())?,
            pages(KEY_HEADING, &self.key, plate.page())?,
        ])
    }
}
