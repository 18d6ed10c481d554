//! Turns the names in a raw export into texts that can be printed.
//!
//! Whether a suffix was added by an exporter is decided from the whole file. `Master_Cylinder` keeps its last word
//! unless many other names end like `_Cube.004`.

mod choice;
mod codes;
mod distinctions;
mod exporters;
mod placeholders;
mod suffixes;
#[cfg(test)]
mod tests;
mod tree;
mod words;

use std::collections::{HashMap, HashSet};

use mixlabel_core::grouping::grouped;
use rayon::prelude::*;

use self::choice::{Choice, Chooser};
use self::codes::SharedCodes;
pub(crate) use self::exporters::without_escapes;
use self::placeholders::Worth;
pub(crate) use self::placeholders::is_real_name;
use self::suffixes::Habits;
use self::tree::Name;
pub(crate) use self::words::lower_case_words;
use self::words::spaced;
use super::builder::{PartSource, SourceNode};
use crate::scene::{Group, GroupKind, GroupTree, Model, Tidying};

/// Makes texts of names, and counts its changes.
#[derive(Default)]
struct NameTidier {
    codes: SharedCodes,
    /// How many parts took another name for a placeholder, lost a suffix, and had their words split.
    borrowed: usize,
    shortened: usize,
    split: usize,
}

impl NameTidier {
    /// A phrase for each kind of change.
    fn changes(&self) -> Vec<String> {
        let mut changes = Vec::new();
        for (end, code) in [("prefix", &self.codes.prefix), ("suffix", &self.codes.suffix)] {
            if !code.is_empty() {
                changes.push(format!("the shared {end} '{code}' dropped"));
            }
        }
        for (count, change) in [
            (self.borrowed, "named after a mesh, a parent or a material"),
            (self.shortened, "rid of an exporter's marks"),
            (self.split, "split into words"),
        ] {
            if count > 0 {
                changes.push(format!("{count} {change}"));
            }
        }
        changes
    }

    /// The text for a chosen name.
    fn text(&mut self, choice: &Choice, source: &PartSource) -> String {
        let name = self.codes.strip(choice.name.stem.text);
        let text = spaced(name);
        self.borrowed += usize::from(choice.is_borrowed);
        self.shortened += usize::from(!choice.is_borrowed && choice.name.stem.text != source.name.trim());
        self.split +=
            usize::from(!text.split(' ').eq(name.split(['_', ' ']).filter(|word| !word.is_empty())));
        text
    }
}

/// What the readers know of the programs that wrote a model's files.
#[derive(Debug, Default)]
pub(crate) struct Authorship {
    /// Whether an exporter is known to have put each mesh's name behind its object's.
    pub joins_mesh_names: bool,
    /// For each name that only numbers an instance of a CAD product, the name of that product.
    pub products: HashMap<String, String>,
}

/// Takes their names from parts of different shapes that all have one long stem and a number.
fn forget_idle_names(model: &Model, nodes: &mut [SourceNode], sources: &[PartSource]) {
    let names: Option<Vec<&str>> = sources.iter().map(|source| nodes[source.node].name.as_deref()).collect();
    if names.is_some_and(|names| codes::are_one_stem(&names))
        && model.copies_among((0..sources.len()).collect()).len() > 1
    {
        for source in sources {
            nodes[source.node].name = None;
        }
    }
}

/// Gives each part its text, and the model its groups. The parts' shapes must be known.
pub(super) fn name_parts(
    model: &mut Model,
    nodes: &mut [SourceNode],
    sources: &mut [PartSource],
    authorship: &Authorship,
    keeps_old_rules: bool,
) {
    if !keeps_old_rules {
        model.groups = GroupTree::new(sources.len());
        exporters::rewrite_names(nodes, sources, &authorship.products);
        forget_idle_names(model, nodes, sources);
    }
    let (nodes, sources) = (&*nodes, &*sources);
    let names = nodes.iter().filter(|node| !node.is_file);
    let names: Vec<&str> = names.filter_map(|node| node.name.as_deref()).collect();
    let habits = Habits::of(&names, authorship.joins_mesh_names);
    let branches = tree::branches(nodes, sources, &habits);
    let chooser = Chooser::new(nodes, &branches, &habits, sources);
    let choices: Vec<Option<Choice>> = sources
        .par_iter()
        .map(
            |source| {
                if source.number.is_some() || source.text.is_some() { None } else { chooser.choose(source) }
            },
        )
        .collect();

    let real_names = choices.iter().flatten().map(|choice| choice.name).filter(Name::is_real);
    let real_names: Vec<&str> = real_names.map(|name| name.stem.text).collect();
    let mut tidier =
        NameTidier { codes: SharedCodes::of(&real_names, !keeps_old_rules), ..NameTidier::default() };
    let mut nameless = Vec::new();
    for (index, (choice, source)) in choices.iter().zip(sources).enumerate() {
        match choice {
            Some(choice) => model.parts[index].text = tidier.text(choice, source),
            None if source.text.is_none() => nameless.push(index),
            None => {}
        }
    }
    model.groups = group_tree(&branches, &choices, &tidier.codes);
    if !keeps_old_rules {
        distinctions::restore_positions(model, nodes, sources);
    }
    restore_telling_numbers(model, &choices);
    if !keeps_old_rules {
        distinctions::tell_apart(model, &choices, &branches, sources);
    }
    number_nameless_parts(model, sources, &nameless);
    let has_real_names = !real_names.is_empty() || sources.iter().any(|source| source.text.is_some());
    model.tidying = Tidying { changes: tidier.changes(), nameless, has_real_names };
}

/// The file's assemblies, and its components: the parts that took their name from one node.
fn group_tree(branches: &[tree::Branch], choices: &[Option<Choice>], codes: &SharedCodes) -> GroupTree {
    let mut groups = GroupTree::new(choices.len());
    for (number, branch) in (1..).zip(tree::assemblies(branches, choices.len())) {
        let name = branch.name.filter(|name| name.worth != Worth::Placeholder);
        let text = match name {
            Some(name) => spaced(codes.strip(name.stem.text)),
            None => format!("assembly {number}"),
        };
        groups.add(Group::new(
            GroupKind::Assembly { is_named: name.is_some() },
            text,
            branch.parts.clone().collect(),
        ));
    }
    let named = choices.iter().enumerate().filter_map(|(part, choice)| Some((choice.as_ref()?.node, part)));
    for (_, bodies) in grouped(named).into_iter().filter(|(_, bodies)| bodies.len() > 1) {
        groups.add(Group::new(GroupKind::Component, String::new(), bodies));
    }
    groups
}

/// Copies get one number, unless the file has one for each.
fn number_nameless_parts(model: &mut Model, sources: &[PartSource], nameless: &[usize]) {
    let mut unnumbered = Vec::new();
    for &part in nameless {
        match sources[part].number {
            Some(number) => model.parts[part].text = number.to_string(),
            None => unnumbered.push(part),
        }
    }
    for copies in model.copies_among(unnumbered) {
        for &part in &copies {
            model.parts[part].text = format!("part {}", u32::from(model.parts[copies[0]].id));
        }
    }
}

/// `rib.001` and `rib.002` are both "rib" only if they have one shape. Otherwise their numbers tell them apart.
fn restore_telling_numbers(model: &mut Model, choices: &[Option<Choice>]) {
    let number_of = |part: usize| choices[part].and_then(|choice| choice.name.stem.number);
    let named = (0..choices.len()).filter(|&part| choices[part].is_some());
    let namesakes = grouped(named.map(|part| (model.parts[part].text.as_str(), part)));
    let numbered: Vec<Vec<usize>> = namesakes
        .into_iter()
        .map(|(_, parts)| parts)
        .filter(|parts| parts.len() > 1 && parts.iter().any(|&part| number_of(part).is_some()))
        .collect();
    for parts in numbered {
        let kinds = model.copies_among(parts);
        let numbers: HashSet<Option<u32>> = kinds.iter().map(|kind| number_of(kind[0])).collect();
        if kinds.len() == 1 || numbers.len() < kinds.len() {
            continue;
        }
        for kind in kinds {
            let Some(number) = number_of(kind[0]) else { continue };
            for part in kind {
                model.parts[part].text = distinctions::numbered(&model.parts[part].text, number);
            }
        }
    }
}
