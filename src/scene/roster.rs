//! The parts of a figure, with the user's names, colours and choices applied.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

use crate::color::Color;
use crate::error::Warnings;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Entry {
    pub id: u32,
    /// As in the input.
    pub name: String,
    pub text: String,
    pub priority: f32,
    pub color: Option<Color>,
    pub opacity: Option<f32>,
    /// Not drawn.
    pub hidden: bool,
    pub labelled: bool,
}

impl Entry {
    pub fn new(id: u32, name: &str) -> Self {
        let text = name.replace('_', " ").trim().to_owned();
        Self {
            id,
            name: name.to_owned(),
            text,
            priority: 0.0,
            color: None,
            opacity: None,
            hidden: false,
            labelled: true,
        }
    }
}

/// Changes to the parts that have this id, this name, or a name that fits this glob.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PartEdit {
    pub id: Option<u32>,
    pub name: Option<String>,
    pub glob: Option<String>,
    pub text: Option<String>,
    pub priority: Option<f32>,
    pub color: Option<Color>,
    pub opacity: Option<f32>,
    pub hide: Option<bool>,
    pub label: Option<bool>,
}

impl PartEdit {
    fn apply(&self, entry: &mut Entry) {
        if let Some(text) = &self.text {
            entry.text.clone_from(text);
        }
        entry.priority = self.priority.unwrap_or(entry.priority);
        entry.color = self.color.or(entry.color);
        entry.opacity = self.opacity.or(entry.opacity);
        entry.hidden = self.hide.unwrap_or(entry.hidden);
        entry.labelled = self.label.unwrap_or(entry.labelled);
    }

    /// How a warning names it.
    pub fn subject(&self) -> String {
        match (self.name.as_ref().or(self.glob.as_ref()), self.id) {
            (Some(name), _) => format!("'{name}'"),
            (None, Some(id)) => format!("id {id}"),
            (None, None) => "an entry with no id, name or glob".into(),
        }
    }
}

/// People type `Left kidney` for `left_kidney`, and a Mac stores an accent apart from its letter.
fn loosely(name: &str) -> String {
    let composed = icu_normalizer::ComposingNormalizerBorrowed::new_nfc().normalize(name);
    composed.replace('_', " ").split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// Entries in order of id.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Roster {
    pub entries: Vec<Entry>,
}

impl Roster {
    /// Ids count from 1.
    pub fn of_names<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        Self { entries: (1..).zip(names).map(|(id, name)| Entry::new(id, name)).collect() }
    }

    pub fn position(&self, id: u32) -> Option<usize> {
        self.entries.binary_search_by_key(&id, |entry| entry.id).ok()
    }

    pub fn get(&self, id: u32) -> Option<&Entry> {
        self.position(id).map(|index| &self.entries[index])
    }

    fn fitting(&self, glob: &str) -> Vec<usize> {
        let pattern = WildMatch::new(&loosely(glob));
        let fits =
            |entry: &Entry| pattern.matches(&loosely(&entry.name)) || pattern.matches(&loosely(&entry.text));
        (0..self.entries.len()).filter(|&index| fits(&self.entries[index])).collect()
    }

    /// For each id and name, the entries that it means. A name wins over an id that no longer
    /// belongs to it, since ids shift when a model is saved again.
    pub fn find<'a>(&self, keys: impl Iterator<Item = (Option<u32>, Option<&'a str>)>) -> Vec<Vec<usize>> {
        let mut keys = keys.peekable();
        let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, entry) in
            self.entries.iter().enumerate().take(if keys.peek().is_some() { usize::MAX } else { 0 })
        {
            by_name.entry(loosely(&entry.name)).or_default().push(index);
        }
        keys.map(|(id, name)| {
            let by_id = id.and_then(|id| self.position(id));
            let Some(name) = name else { return by_id.into_iter().collect() };
            let loose = by_name.get(&loosely(name)).map_or(&[][..], Vec::as_slice);
            if let Some(index) = by_id.filter(|index| loose.binary_search(index).is_ok()) {
                return vec![index];
            }
            let exact: Vec<usize> =
                loose.iter().copied().filter(|&index| self.entries[index].name == name).collect();
            if exact.is_empty() { loose.to_vec() } else { exact }
        })
        .collect()
    }

    /// Applies the edits in order, and returns the positions of those that matched nothing.
    pub fn edit(&mut self, edits: &[PartEdit]) -> Vec<usize> {
        let found = self.find(edits.iter().map(|edit| (edit.id, edit.name.as_deref())));
        let mut unmatched = Vec::new();
        for (position, (edit, found)) in edits.iter().zip(found).enumerate() {
            let targets = edit.glob.as_ref().map_or(found, |glob| self.fitting(glob));
            unmatched.extend(targets.is_empty().then_some(position));
            for index in targets {
                edit.apply(&mut self.entries[index]);
            }
        }
        unmatched
    }

    pub fn filter(&mut self, only: &[String], except: &[String], warnings: &mut Warnings) {
        let mut wanted = vec![only.is_empty(); self.entries.len()];
        for (flag, globs, keep) in [("--only", only, true), ("--except", except, false)] {
            for glob in globs {
                let found = self.fitting(glob);
                if found.is_empty() {
                    warnings.add(format_args!("{flag} '{glob}' matches no part"));
                }
                for index in found {
                    wanted[index] = keep;
                }
            }
        }
        self.entries.iter_mut().zip(wanted).for_each(|(entry, wanted)| entry.labelled &= wanted);
    }
}
