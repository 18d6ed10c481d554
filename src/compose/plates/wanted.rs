//! What a set of plates is to name, and which of that belongs together.

use std::collections::HashMap;
use std::sync::Arc;

use mixlabel_core::layout::{Bond, Sides};

use crate::analysis::{Pair, Side, add_levels, lower_case_words, pairs, without_side};
use crate::compose::clusters::Cluster;
use crate::compose::framing::ModelOnPage;
use crate::scene::{BoundingBox, Group, GroupKind, Model};

/// A part touches what lies within this share of its size.
const TOUCHING: f32 = 0.1;
/// Shorter words are codes.
const MIN_NOUN: usize = 3;

/// A label that some plate must have, with what it takes to find its neighbours.
#[derive(Clone, Debug)]
pub(super) struct WantedLabel {
    pub family: Arc<Group>,
    /// The parts that a plate must show for it. Of copies, one is enough.
    pub shown_parts: Vec<usize>,
    /// The box around those, and the area of their surface.
    pub bounds: BoundingBox,
    pub area: f64,
    pub has_flat_faces: bool,
    /// The side that its name gives, and its twin on the other side, by its position among the labels.
    pub side: Option<Side>,
    pub twin: Option<usize>,
    /// Its name without sides and numbers.
    pub series: String,
    /// The first label whose name has the same noun.
    kind: usize,
}

/// A level of the group tree, in terms of labels.
pub(super) struct NamedGroup {
    pub name: String,
    /// Rising.
    pub labels: Vec<usize>,
    /// Whether it is a thing with a name of its own, as opposed to a series or a pair.
    pub is_whole: bool,
    pub has_both_sides: bool,
}

/// A part that no plate can show.
#[derive(Clone, Debug)]
pub(crate) struct Unshown {
    pub name: String,
    pub reason: String,
}

pub(super) struct Wanted {
    pub labels: Vec<WantedLabel>,
    /// The largest first. One that holds all the labels tells nothing, and is left out.
    pub groups: Vec<NamedGroup>,
    /// By part, the position of its label.
    pub label_of: Vec<Option<usize>>,
}

/// For each part, the first that has the very same surface.
fn originals(model: &Model) -> Vec<usize> {
    let mut first_of = HashMap::new();
    let keys = model.parts.iter().map(|part| {
        let corners = [part.bounds.low, part.bounds.high].map(|corner| corner.to_array().map(f32::to_bits));
        (corners, (part.moments.area as f32).to_bits(), model.triangle_count(model.instances_of(part)))
    });
    keys.enumerate().map(|(index, key)| *first_of.entry(key).or_insert(index)).collect()
}

fn pair_up(labels: &mut [WantedLabel]) {
    for Pair { left, right, .. } in pairs(labels.iter().map(|label| &label.family.name)) {
        labels[left].twin = Some(right);
        labels[right].twin = Some(left);
    }
}

fn named_groups(whole: &ModelOnPage, label_of: &[Option<usize>], label_count: usize) -> Vec<NamedGroup> {
    let mut part_table = (*whole.part_table).clone();
    // Parts with fixed numbers keep their own labels, but they still lie in their regions.
    part_table.entries.iter_mut().for_each(|entry| entry.number = None);
    add_levels(&mut part_table, Some(&whole.setup.model));
    let groups = part_table.groups.levels().filter_map(|level| {
        let GroupKind::Level { bond, sides } = level.kind else { return None };
        let mut labels: Vec<usize> = level.parts.iter().filter_map(|&part| label_of[part]).collect();
        labels.sort_unstable();
        labels.dedup();
        (2..label_count).contains(&labels.len()).then(|| NamedGroup {
            name: level.name.clone(),
            labels,
            is_whole: bond == Bond::Whole,
            has_both_sides: sides == Sides::Both,
        })
    });
    let mut groups: Vec<NamedGroup> = groups.collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.labels.len()));
    groups
}

impl WantedLabel {
    fn new(family: &Arc<Group>, whole: &ModelOnPage) -> Self {
        let model = &whole.setup.model;
        let area_of = |part: usize| model.parts[part].moments.area;
        let mut shown_parts = family.parts.clone();
        shown_parts.retain(|&part| area_of(part) > 0.0);
        if family.kind != GroupKind::Declared {
            // A cut may have taken some of them away.
            let is_cut_off =
                |part: usize| whole.setup.clip.dot(model.parts[part].bounds.centre().extend(1.0)) > 0.0;
            shown_parts.sort_by_key(|&part| is_cut_off(part));
            let first_body = model.groups.first_body(shown_parts[0]);
            shown_parts.retain(|&part| model.groups.first_body(part) == first_body);
        }
        let bounds = whole.setup.bounds(&shown_parts);
        let sided = without_side(&family.name);
        let rest = sided.as_ref().map_or(&family.name, |(_, rest)| rest);
        Self {
            family: family.clone(),
            area: shown_parts.iter().map(|&part| area_of(part)).sum(),
            has_flat_faces: model.parts[shown_parts[0]].has_creases,
            shown_parts,
            bounds,
            side: sided.as_ref().map(|&(side, _)| side),
            twin: None,
            kind: 0,
            series: rest.to_lowercase().replace(char::is_numeric, ""),
        }
    }

    /// "phalanx" in "distal phalanx of first finger".
    fn noun(&self) -> Option<String> {
        let words = lower_case_words(&self.series).into_iter().take_while(|word| word != "of");
        words.filter(|word| word.chars().count() >= MIN_NOUN).last()
    }
}

impl Wanted {
    /// The labels whose parts can never show go to `unshown` instead.
    pub fn new(whole: &ModelOnPage, unshown: &mut Vec<Unshown>) -> Self {
        let model = &whole.setup.model;
        let entries = &whole.part_table.entries;
        let originals = originals(model);
        let mut labels = Vec::new();
        let mut label_of = vec![None; entries.len()];
        for family in whole.part_table.groups.families() {
            let parts = &family.parts;
            let name = family.name.clone();
            let is_duplicate =
                |&part: &usize| entries[originals[part]].wants_label() && !parts.contains(&originals[part]);
            if parts.iter().all(|&part| model.parts[part].moments.area == 0.0) {
                unshown.push(Unshown { name, reason: "it has no area".into() });
            } else if parts.iter().all(is_duplicate) {
                let reason = format!("it is identical to {}", entries[originals[parts[0]]].title());
                unshown.push(Unshown { name, reason });
            } else {
                parts.iter().for_each(|&part| label_of[part] = Some(labels.len()));
                labels.push(WantedLabel::new(family, whole));
            }
        }
        pair_up(&mut labels);
        let mut first_with = HashMap::new();
        for (index, label) in labels.iter_mut().enumerate() {
            label.kind = *first_with.entry(label.noun()).or_insert(index);
        }
        Self { groups: named_groups(whole, &label_of, labels.len()), labels, label_of }
    }

    pub fn all(&self) -> Vec<usize> {
        (0..self.labels.len()).collect()
    }

    pub fn all_parts(&self, labels: &[usize]) -> Vec<usize> {
        labels.iter().flat_map(|&label| &self.labels[label].family.parts).copied().collect()
    }

    pub fn shown_parts(&self, labels: &[usize]) -> Vec<usize> {
        labels.iter().flat_map(|&label| &self.labels[label].shown_parts).copied().collect()
    }

    pub fn bounds(&self, labels: &[usize]) -> BoundingBox {
        BoundingBox::around(labels.iter().map(|&label| self.labels[label].bounds))
    }

    /// Whether a label's parts touch those of any of some `others`, or are their twins.
    pub fn adjoins(&self, label: usize, others: &[usize]) -> bool {
        let WantedLabel { bounds, twin, .. } = self.labels[label];
        let reach = bounds.grown(TOUCHING * bounds.diagonal());
        others.iter().any(|&other| twin == Some(other) || reach.meets(self.labels[other].bounds))
    }

    pub fn cluster(&self, label: usize) -> Cluster {
        let WantedLabel { bounds, area, kind, .. } = self.labels[label];
        let mut cluster = Cluster::single(label, bounds, area);
        cluster.kind = kind;

        cluster.places = label as f32 / self.labels.len() as f32;
        cluster
    }
}
