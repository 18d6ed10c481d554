//! The parts of a figure, with the user's names, colours and choices applied.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use glam::{DVec3, Vec4};
use mixlabel_core::ids::PartId;
use wildmatch::WildMatch;

use super::Batch;
use super::groups::{Group, GroupKind, GroupTree};
use crate::color::Color;
use crate::error::{Error, Result, Warnings};
use crate::options::{LabelSide, PartEdit};
use crate::text::Emphasis;

/// The most groups that a part can be within. The rest of a longer path is the name of the last.
const MAX_NESTING: usize = 32;
/// Each point is compared with much of the model's surface.
pub(crate) const MAX_POINTS: usize = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PartEntry {
    pub id: u32,
    /// As in the input.
    pub name: String,
    /// If it is a named point: where it lies, in the input's coordinates.
    pub position: Option<DVec3>,
    pub text: String,
    /// A second, smaller paragraph under the text.
    pub note: String,
    pub priority: f32,
    pub color: Option<Color>,
    pub opacity: Option<f32>,
    pub text_color: Option<Color>,
    pub emphasis: Emphasis,
    /// Not drawn.
    pub hidden: bool,
    /// Drawn like glass, unless it has an opacity.
    pub is_glass: bool,
    /// Drawn faintly behind all else, with no label and no id.
    pub is_context: bool,
    /// Whether the user has chosen it to be framed.
    pub is_focused: bool,
    pub labelled: bool,
    pub side: LabelSide,
    /// The number in its balloon, if that is fixed.
    pub number: Option<u32>,
    /// The inset that is framed on it, from 1.
    pub inset: Option<u32>,
    /// Where an exploded view moves it, in the file's coordinates, if the user has said so.
    pub own_move: Option<[f64; 3]>,
    /// What the names table has for it in the user's own columns of the parts list.
    pub cells: Vec<String>,
    /// Whether the user has changed its text.
    pub is_renamed: bool,
    /// The name of the one thing that the user has made it a piece of.
    pub group: Option<String>,
    /// The groups that the user has put it in, the outermost first.
    pub within: Vec<String>,
    /// What its label stands for, if that is more than the part itself.
    pub family: Option<Arc<Group>>,
    /// The id of the first part that shares its label.
    pub label_key: u32,
}

impl PartEntry {
    pub fn new(id: u32, name: &str) -> Self {
        let text = name.replace('_', " ").trim().to_owned();
        Self {
            id,
            name: name.to_owned(),
            position: None,
            text,
            note: String::new(),
            priority: 0.0,
            color: None,
            opacity: None,
            text_color: None,
            emphasis: Emphasis::default(),
            hidden: false,
            is_glass: false,
            is_context: false,
            is_focused: false,
            labelled: true,
            side: LabelSide::Auto,
            number: None,
            inset: None,
            own_move: None,
            cells: Vec::new(),
            is_renamed: false,
            group: None,
            within: Vec::new(),
            family: None,
            label_key: id,
        }
    }

    pub fn apply(&mut self, edit: &PartEdit) {
        if let Some(text) = &edit.text {
            self.is_renamed |= self.text != *text;
            self.text.clone_from(text);
        }
        if let Some(group) = &edit.group {
            self.group = Some(group.clone()).filter(|group| !group.trim().is_empty());
        }
        if let Some(note) = &edit.note {
            self.note.clone_from(note);
        }
        if let Some(path) = &edit.within {
            self.within = path
                .splitn(MAX_NESTING, '/')
                .map(str::trim)
                .filter(|name| !name.is_empty())
                .map(str::to_owned)
                .collect();
        }
        self.priority = edit.priority.unwrap_or(self.priority);
        self.color = edit.color.or(self.color);
        self.opacity = edit.opacity.or(self.opacity);
        self.text_color = edit.text_color.or(self.text_color);
        self.emphasis.is_bold = edit.bold.unwrap_or(self.emphasis.is_bold);
        self.emphasis.is_italic = edit.italic.unwrap_or(self.emphasis.is_italic);
        self.hidden = edit.hide.unwrap_or(self.hidden);
        self.is_glass = edit.glass.unwrap_or(self.is_glass);
        self.is_context = edit.context.unwrap_or(self.is_context);
        self.labelled = edit.label.unwrap_or(self.labelled);
        self.side = edit.side.unwrap_or(self.side);
        self.number = edit.number.or(self.number);
        self.inset = edit.inset.or(self.inset);
        self.own_move = edit.own_move.or(self.own_move);
        self.position = self.position.map(|own| edit.position.map_or(own, DVec3::from));
    }

    /// An edit of this part, which changes nothing yet.
    pub fn edit(&self) -> PartEdit {
        PartEdit { id: Some(self.id), name: Some(self.name.clone()), ..PartEdit::default() }
    }

    pub fn is_point(&self) -> bool {
        self.position.is_some()
    }

    pub fn part_id(&self) -> PartId {
        PartId::of_label(self.id)
    }

    /// The colour of one of its batches. Its own colour replaces the file's, and adds to that one's transparency.
    pub fn color_of(&self, batch: &Batch) -> Vec4 {
        self.color.map_or(batch.color, |color| color.unit().with_w(batch.color.w * color.unit().w))
    }

    pub fn wants_label(&self) -> bool {
        self.labelled && !self.hidden && !self.is_context && !self.text.trim().is_empty()
    }

    /// What its label calls it.
    pub fn title(&self) -> &str {
        self.family.as_ref().map_or(&self.text, |group| &group.name)
    }

    /// The title with the number of copies.
    pub fn caption(&self) -> String {
        match &self.family {
            Some(group) if group.kind == GroupKind::Copies && group.quantity > 1 => {
                format!("{} ×{}", group.name, group.quantity)
            }
            _ => self.title().to_owned(),
        }
    }

    pub fn quantity(&self) -> u32 {
        self.family.as_ref().map_or(1, |group| group.quantity)
    }
}

/// What a user may know a part by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PartKey<'a> {
    pub id: Option<u32>,
    pub name: Option<&'a str>,
}

/// People type `Left kidney` for `left_kidney`, and a Mac stores an accent apart from its letter.
fn loosely(name: &str) -> String {
    let composed = icu_normalizer::ComposingNormalizerBorrowed::new_nfc().normalize(name);
    composed.replace('_', " ").split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// Entries in order of id. Named points come after all parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct PartTable {
    pub entries: Vec<PartEntry>,
    /// Only a model and a segmentation have groups.
    pub groups: GroupTree,
}

impl PartTable {
    pub fn new(entries: Vec<PartEntry>) -> Self {
        Self { groups: GroupTree::new(entries.len()), entries }
    }

    /// How many of the entries are no points.
    pub fn part_count(&self) -> usize {
        self.entries.partition_point(|entry| !entry.is_point())
    }

    pub fn parts(&self) -> &[PartEntry] {
        &self.entries[..self.part_count()]
    }

    pub fn points(&self) -> &[PartEntry] {
        &self.entries[self.part_count()..]
    }

    /// Gives it the next id.
    pub fn add_point(&mut self, name: &str, position: DVec3) -> Result<&mut PartEntry> {
        let id = self.entries.last().map_or(1, |last| last.id + 1);
        if self.points().len() == MAX_POINTS {
            return Err(Error::Invalid(format!("there are more than {MAX_POINTS} points, the limit")));
        }
        if id >= PartId::INK.into() {
            return Err(Error::Invalid(format!(
                "there is no id left for the point '{name}': it follows those of the parts, and must be under {}",
                u32::from(PartId::INK)
            )));
        }
        Ok(self.entries.push_mut(PartEntry { position: Some(position), ..PartEntry::new(id, name) }))
    }

    /// By their keys, the inset that each label goes into.
    pub fn insets(&self) -> BTreeMap<u32, u32> {
        let drawn = self.entries.iter().filter(|entry| !entry.hidden && !entry.is_context);
        drawn.filter_map(|entry| Some((entry.label_key, entry.inset?))).collect()
    }

    /// By their keys, the numbers that the user has given to labels.
    pub fn fixed_numbers(&self) -> BTreeMap<u32, u32> {
        let labelled = self.entries.iter().filter(|entry| entry.wants_label());
        labelled.filter_map(|entry| Some((entry.label_key, entry.number?))).collect()
    }

    pub fn position(&self, id: u32) -> Option<usize> {
        self.entries.binary_search_by_key(&id, |entry| entry.id).ok()
    }

    pub fn get(&self, id: u32) -> Option<&PartEntry> {
        self.position(id).map(|index| &self.entries[index])
    }

    fn fitting(&self, glob: &str) -> Vec<usize> {
        let pattern = WildMatch::new(&loosely(glob));
        let fits = |entry: &PartEntry| {
            pattern.matches(&loosely(&entry.name)) || pattern.matches(&loosely(&entry.text))
        };
        (0..self.entries.len()).filter(|&index| fits(&self.entries[index])).collect()
    }

    /// The parts that fit a glob, and those in a group that does.
    fn fitting_with_groups(&self, glob: &str) -> Vec<usize> {
        let pattern = WildMatch::new(&loosely(glob));
        let fits = |name: &String| pattern.matches(&loosely(name));
        let mut found = self.fitting(glob);
        found.extend(
            self.groups.all().iter().filter(|group| fits(&group.name)).flat_map(|group| &group.parts),
        );
        for (index, entry) in self.entries.iter().enumerate() {
            let mut paths = (1..=entry.within.len()).map(|depth| entry.within[..depth].join("/"));
            if entry.within.iter().chain(&entry.group).any(fits) || paths.any(|path| fits(&path)) {
                found.push(index);
            }
        }
        found
    }

    /// The drawn parts that a glob of `setting` means.
    pub fn drawn_parts(&self, glob: &str, setting: &str, warnings: &mut Warnings) -> Vec<usize> {
        let mut found = self.fitting_with_groups(glob);
        found.retain(|&index| !self.entries[index].hidden);
        found.sort_unstable();
        found.dedup();
        if found.is_empty() {
            warnings.add(format_args!("{setting} '{glob}' matches no part or group that is drawn"));
        }
        found
    }

    /// Marks the drawn parts that are to be framed.
    pub fn focus(&mut self, globs: &[String], warnings: &mut Warnings) {
        for glob in globs {
            for index in self.drawn_parts(glob, "the setting `focus`", warnings) {
                self.entries[index].is_focused = true;
            }
        }
    }

    pub fn has_focus(&self) -> bool {
        self.entries.iter().any(|entry| entry.is_focused)
    }

    /// For each key, the positions of the entries that it means.
    pub fn find(&self, keys: &[PartKey]) -> Vec<Vec<usize>> {
        // Indexing the names is slow on a large map, and mostly there are no keys.
        if keys.is_empty() {
            return Vec::new();
        }
        let mut by_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, entry) in self.entries.iter().enumerate() {
            by_name.entry(loosely(&entry.name)).or_default().push(index);
        }
        // A text finds its parts too, where no part has it for a name.
        let texts = self.entries.iter().enumerate().filter(|(_, entry)| entry.text != entry.name);
        let mut by_text: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, entry) in texts {
            by_text.entry(loosely(&entry.text)).or_default().push(index);
        }
        by_text.extend(by_name);
        keys.iter().map(|&key| self.find_one(key, &by_text)).collect()
    }

    /// A name wins over an id that no longer belongs to it, since ids shift when a model is saved again.
    fn find_one(&self, key: PartKey, by_name: &HashMap<String, Vec<usize>>) -> Vec<usize> {
        let by_id = key.id.and_then(|id| self.position(id));
        let Some(name) = key.name else { return Vec::from_iter(by_id) };
        let Some(similar) = by_name.get(&loosely(name)) else { return Vec::new() };
        if let Some(index) = by_id
            && similar.binary_search(&index).is_ok()
        {
            return vec![index];
        }
        let exact: Vec<usize> =
            similar.iter().copied().filter(|&index| self.entries[index].name == name).collect();
        if exact.is_empty() { similar.clone() } else { exact }
    }

    /// Applies the edits in order, and returns the positions of those that matched nothing.
    pub fn edit(&mut self, edits: &[PartEdit]) -> Vec<usize> {
        let keys: Vec<_> =
            edits.iter().map(|edit| PartKey { id: edit.id, name: edit.name.as_deref() }).collect();
        let found = self.find(&keys);
        let mut unmatched = Vec::new();
        for (position, (edit, found)) in edits.iter().zip(found).enumerate() {
            let targets = edit.glob.as_ref().map_or(found, |glob| self.fitting(glob));
            if targets.is_empty() {
                unmatched.push(position);
            }
            for index in targets {
                self.entries[index].apply(edit);
            }
        }
        unmatched
    }

    /// Turns off the labels of the parts that fit no glob of `only`, if it has any, or one of `except`.
    pub fn filter(&mut self, only: &[String], except: &[String], warnings: &mut Warnings) {
        let mut wanted = vec![only.is_empty(); self.entries.len()];
        for (setting, globs, keep) in
            [("the setting `only`", only, true), ("the setting `except`", except, false)]
        {
            for glob in globs {
                let found = self.fitting(glob);
                if found.is_empty() {
                    warnings.add(format_args!("{setting} '{glob}' matches no part"));
                }
                for index in found {
                    wanted[index] = keep;
                }
            }
        }
        for (entry, is_wanted) in self.entries.iter_mut().zip(wanted) {
            entry.labelled &= is_wanted;
        }
    }
}
