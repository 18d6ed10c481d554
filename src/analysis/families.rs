//! Which parts of a model share one colour and one label.
//!
//! Families are found after the user's edits, since those change texts. The labeler picks in each frame which member of
//! a family its label points at.

use std::collections::HashSet;

use mixlabel_core::grouping::grouped;

use super::sides::{Pair, pairs};
use crate::options::Repeats;
use crate::scene::{Group, GroupKind, Model, PartTable};

fn family(kind: GroupKind, parts: Vec<usize>) -> Group {
    Group::new(kind, String::new(), parts)
}

/// The sets of copies among some parts, if the file states them. Its meshes may be simplified, and then tell less.
fn stated_copies(model: &Model, parts: &[usize]) -> Option<Vec<Vec<usize>>> {
    let keyed = parts.iter().map(|&part| {
        let annotation = model.parts[part].annotation.as_ref()?;
        Some((annotation.copy_of.or(annotation.id.map(u32::from))?, part))
    });
    Some(grouped(keyed.collect::<Option<Vec<_>>>()?).into_iter().map(|(_, copies)| copies).collect())
}

/// Sorts all parts into families, in the order of their first parts.
pub(crate) fn find_families(model: &Model, part_table: &PartTable, repeats: Repeats) -> Vec<Group> {
    let entries = &part_table.entries;
    let mut families = Vec::new();
    let mut declared = Vec::new();
    let mut by_text = Vec::new();
    for (index, entry) in part_table.parts().iter().enumerate() {
        if let Some(group) = &entry.group {
            declared.push((group.as_str(), index));
        } else if repeats == Repeats::Once && !entry.text.trim().is_empty() {
            by_text.push((entry.text.as_str(), index));
        } else {
            families.push(family(GroupKind::Copies, vec![index]));
        }
    }
    families.extend(grouped(declared).into_iter().map(|(_, parts)| family(GroupKind::Declared, parts)));
    for (_, namesakes) in grouped(by_text) {
        let is_users_text = namesakes.iter().any(|&index| entries[index].is_renamed);
        let kinds = stated_copies(model, &namesakes).unwrap_or_else(|| model.copies_among(namesakes.clone()));
        if is_users_text && kinds.len() > 1 {
            families.push(family(GroupKind::SameText, namesakes));
        } else {
            families.extend(kinds.into_iter().map(|parts| family(GroupKind::Copies, parts)));
        }
    }
    families.sort_by_key(|family| family.parts[0]);
    families
}

/// How many pieces each of some parts adds to their number. The bodies of one component count once.
pub(crate) fn piece_counts(model: &Model, parts: &[usize]) -> Vec<u32> {
    let mut components = HashSet::new();
    let counts = parts.iter().map(|&index| {
        let part = &model.parts[index];
        // A part that mixlabel has written has an id, and is one piece unless it says otherwise.
        let stated =
            part.annotation.as_ref().and_then(|annotation| annotation.quantity.or(annotation.id.map(|_| 1)));
        if components.insert(model.groups.first_body(index)) { stated.unwrap_or(part.quantity) } else { 0 }
    });
    counts.collect()
}

/// Adds the families to the table's tree, without the parts that want no label.
pub(crate) fn share_labels(
    mut families: Vec<Group>,
    model: &Model,
    repeats: Repeats,
    part_table: &mut PartTable,
) {
    let PartTable { entries, groups } = part_table;
    for family in &mut families {
        family.parts.retain(|&part| entries[part].wants_label());
    }
    families.retain(|family| !family.parts.is_empty());
    families.sort_by_key(|family| family.parts[0]);
    for mut family in families {
        let first = &entries[family.parts[0]];
        let key = first.id;
        family.name.clone_from(first.group.as_ref().unwrap_or(&first.text));
        if family.kind != GroupKind::Declared && repeats == Repeats::Once {
            family.quantity =
                piece_counts(model, &family.parts).into_iter().fold(0, u32::saturating_add).max(1);
        }
        let family = groups.add(family);
        if family.parts.len() > 1 || family.quantity > 1 || family.kind == GroupKind::Declared {
            for &part in &family.parts {
                entries[part].family = Some(family.clone());
                entries[part].label_key = key;
            }
        }
    }
}

/// The families, with each pair of twins joined into one.
pub(super) fn with_twins_joined(families: &[Group], model: &Model, part_table: &PartTable) -> Vec<Group> {
    let texts = families.iter().map(|family| &part_table.entries[family.parts[0]].text);
    let mut joined = families.to_vec();
    for Pair { left, right, .. } in pairs(texts) {
        if model.are_twins(families[left].parts[0], families[right].parts[0]) {
            let moved = std::mem::take(&mut joined[left.max(right)].parts);
            let parts = &mut joined[left.min(right)].parts;
            parts.extend(moved);
            parts.sort_unstable();
        }
    }
    joined.retain(|family| !family.parts.is_empty());
    joined
}
