//! The levels of detail: the groups that one label may name, where a frame is too small for their parts.
//!
//! They come from the file's assemblies, from the user's `within`, and from names that differ only in a number or a
//! side. The labeler chooses among them in each frame.

use std::collections::HashMap;

use mixlabel_core::grouping::grouped;
use mixlabel_core::layout::{Bond, Sides};

use super::naming::{is_real_name, lower_case_words};
use super::series::find_series;
use super::sides::{Pair, pairs, without_side};
use crate::scene::{Group, GroupKind, Model, PartEntry, PartTable};

/// A node whose name ends in one of these words is there to move its parts, and is not what they are called.
const RIG_WORDS: [&str; 8] = ["armature", "control", "ctrl", "empty", "handle", "pivot", "rig", "root"];

/// So is one that has only one of these words, and perhaps a number.
const RIG_NAMES: [&str; 2] = ["bone", "joint"];

struct Level {
    name: String,
    /// The name with those of the groups around it. Twins are found by this.
    path: String,
    bond: Bond,
    sides: Sides,
    pieces: Vec<Vec<usize>>,
}

impl Level {
    fn new(name: String, bond: Bond, parts: Vec<usize>) -> Self {
        Self { path: name.clone(), name, bond, sides: Sides::Unpaired, pieces: vec![parts] }
    }

    fn parts(&self) -> Vec<usize> {
        let mut parts = self.pieces.concat();
        parts.sort_unstable();
        parts
    }
}

fn is_rig(name: &str) -> bool {
    let mut words = lower_case_words(name);
    words.retain(|word| !word.chars().all(char::is_numeric));
    let Some(last) = words.last().map(String::as_str) else { return true };
    RIG_WORDS.contains(&last) || (words.len() == 1 && RIG_NAMES.contains(&last))
}

/// How much the user has said that a part matters.
fn standing(entry: &PartEntry) -> (f32, bool) {
    (entry.priority, !entry.note.is_empty())
}

struct LevelFinder<'a> {
    entries: &'a [PartEntry],
    /// By part, whether a group's label may stand for it.
    may_join: Vec<bool>,
    /// The parts of each label that may.
    families: Vec<Vec<usize>>,
}

impl LevelFinder<'_> {
    fn title(&self, family: usize) -> &str {
        self.entries[self.families[family][0]].title()
    }

    /// A group leaves out the parts that matter more than most of its others, and needs two labels to replace.
    fn level(&self, name: String, bond: Bond, mut parts: Vec<usize>) -> Option<Level> {
        parts.retain(|&part| self.may_join[part]);
        let mut standings: Vec<_> = parts.iter().map(|&part| standing(&self.entries[part])).collect();
        standings.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let usual = *standings.get(parts.len().saturating_sub(1) / 2)?;
        parts.retain(|&part| standing(&self.entries[part]) <= usual);
        parts.sort_unstable();
        let key = |part: usize| self.entries[part].label_key;
        parts.iter().any(|&part| key(part) != key(parts[0])).then(|| Level::new(name, bond, parts))
    }

    /// Copies of an assembly share a label, as copies of a part do.
    fn of_assemblies(&self, part_table: &PartTable) -> Vec<Level> {
        let levels = part_table.groups.assemblies().iter().filter_map(|assembly| {
            let name = &assembly.name;

            // Parts that hang on another part, as a hand does on its arm, are no pieces of it.
            let is_a_part = assembly.parts.iter().any(|&part| self.entries[part].text == *name);
            let has_name = assembly.kind == GroupKind::Assembly { is_named: true } && is_real_name(name);
            if !has_name || is_rig(name) || is_a_part {
                return None;
            }
            let level = self.level(name.clone(), Bond::Whole, assembly.parts.clone())?;
            let titles: Vec<&str> = level.pieces[0].iter().map(|&part| self.entries[part].title()).collect();
            Some(((name, titles), level))
        });
        let kinds = grouped(levels).into_iter().map(|((name, _), copies)| Level {
            pieces: copies.iter().map(Level::parts).collect(),
            ..Level::new(
                if copies.len() > 1 { format!("{name} ×{}", copies.len()) } else { name.clone() },
                Bond::Whole,
                Vec::new(),
            )
        });
        kinds.collect()
    }

    fn of_within(&self) -> Vec<Level> {
        let paths = self.entries.iter().enumerate().flat_map(|(part, entry)| {
            (0..entry.within.len())
                .map(move |depth| (entry.within[..=depth].join("/").to_lowercase(), (part, depth)))
        });
        // Of two groups with the same parts, the inner one has the better name, and comes first.
        let levels = grouped(paths).into_iter().rev().filter_map(|(path, members)| {
            let (first, depth) = members[0];
            let parts = members.into_iter().map(|(part, _)| part).collect();
            Some(Level { path, ..self.level(self.entries[first].within[depth].clone(), Bond::Whole, parts)? })
        });
        levels.collect()
    }

    fn of_series(&self) -> Vec<Level> {
        let titles: Vec<&str> = (0..self.families.len()).map(|family| self.title(family)).collect();
        let levels = find_series(&titles).into_iter().filter_map(|series| {
            let parts = series.members.iter().flat_map(|&family| &self.families[family]).copied().collect();
            self.level(series.name, if series.is_lettered { Bond::Alike } else { Bond::Series }, parts)
        });
        levels.collect()
    }

    fn of_twins(&self, model: &Model) -> Vec<Level> {
        let titles = (0..self.families.len()).map(|family| self.title(family));
        let levels = pairs(titles).into_iter().filter_map(|Pair { left, right, text }| {
            let pieces = vec![self.families[left].clone(), self.families[right].clone()];
            let [left, right] = [pieces[0][0], pieces[1][0]];
            let matter_alike = self.entries[left].note == self.entries[right].note
                && standing(&self.entries[left]) == standing(&self.entries[right]);
            (matter_alike && !text.is_empty() && model.are_twins(left, right)).then(|| Level {
                sides: Sides::Both,
                pieces,
                ..Level::new(text, Bond::Alike, Vec::new())
            })
        });
        levels.collect()
    }
}

/// Adds a level for each left and right group that have as many parts.
fn pair_up(levels: &mut Vec<Level>) {
    for Pair { left, right, .. } in pairs(levels.iter().map(|level| &level.path)) {
        let own = &levels[left];
        let name = without_side(&own.name).map_or_else(|| own.name.clone(), |(_, rest)| rest);
        if name.is_empty() || own.parts().len() != levels[right].parts().len() {
            continue;
        }
        let pieces = [&own.pieces[..], &levels[right].pieces].concat();
        levels.push(Level { sides: Sides::Both, pieces, ..Level::new(name, own.bond, Vec::new()) });
        levels[left].sides = Sides::One;
        levels[right].sides = Sides::One;
    }
}

/// Where the file or the user has a name for the very parts of a series or a pair, that name is better than ours.
fn take_given_names(found: &mut [Level], wholes: &[Level]) {
    let names: HashMap<Vec<usize>, &String> =
        wholes.iter().rev().map(|whole| (whole.parts(), &whole.name)).collect();
    for level in found {
        if let Some(name) = names.get(&level.parts()) {
            level.name.clone_from(name);
        }
    }
}

/// Adds the levels to the table's tree. Twins are known by their shapes, so only a model has them.
pub(crate) fn add_levels(part_table: &mut PartTable, model: Option<&Model>) {
    let entries = &part_table.entries;
    // A point keeps its own label, and so does a part with a fixed number or in an inset.
    let mut fixed = part_table.fixed_numbers();
    fixed.extend(part_table.insets());
    let may_join: Vec<bool> = entries
        .iter()
        .map(|entry| entry.wants_label() && !entry.is_point() && !fixed.contains_key(&entry.label_key))
        .collect();
    let joining = (0..entries.len()).filter(|&part| may_join[part]);
    let families = grouped(joining.map(|part| (entries[part].label_key, part)));
    let finder =
        LevelFinder { entries, may_join, families: families.into_iter().map(|(_, parts)| parts).collect() };

    let mut wholes = finder.of_assemblies(part_table);
    wholes.extend(finder.of_within());
    let mut levels = finder.of_series();
    if let Some(model) = model {
        pair_up(&mut wholes);
        pair_up(&mut levels);
        levels.extend(finder.of_twins(model));
    }
    take_given_names(&mut levels, &wholes);
    levels.extend(wholes);
    levels.sort_by_cached_key(|level| (level.bond == Bond::Whole, level.parts().len()));

    let groups = levels.into_iter().map(|level| {
        let parts = level.parts();
        let quantity = if level.bond == Bond::Whole { level.pieces.len() } else { parts.len() };
        let group = Group::new(GroupKind::Level { bond: level.bond, sides: level.sides }, level.name, parts);
        Group { pieces: level.pieces, quantity: quantity as u32, ..group }
    });
    for group in groups {
        part_table.groups.add(group);
    }
}
