//! Which parts of a model share one colour and one label.

use std::collections::HashSet;
use std::sync::Arc;

use mixlabel_core::grouping::grouped;
use mixlabel_core::layout::LabelGroup;

use super::{Model, PartTable};
use crate::options::Repeats;

/// Why parts belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Bond {
    /// They have one text and one shape.
    Copies,
    /// The user gave them one text.
    Text,
    /// The user made them one thing.
    Group,
}

#[derive(Clone, Debug)]
pub(super) struct Family {
    /// Positions in the model, rising.
    pub members: Vec<usize>,
    bond: Bond,
}

/// Every part is in exactly one family.
#[derive(Clone, Debug)]
pub(crate) struct Kinship {
    pub(super) families: Vec<Family>,
    repeats: Repeats,
}

impl Kinship {
    pub fn of(model: &Model, part_table: &PartTable, repeats: Repeats) -> Self {
        let entries = &part_table.entries;
        let mut families = Vec::new();
        let mut in_groups = Vec::new();
        let mut by_text = Vec::new();
        for (index, entry) in entries.iter().enumerate() {
            if let Some(group) = &entry.group {
                in_groups.push((group.as_str(), index));
            } else if repeats == Repeats::Once && !entry.text.trim().is_empty() {
                by_text.push((entry.text.as_str(), index));
            } else {
                families.push(Family { members: vec![index], bond: Bond::Copies });
            }
        }
        families
            .extend(grouped(in_groups).into_iter().map(|(_, members)| Family { members, bond: Bond::Group }));
        for (_, namesakes) in grouped(by_text) {
            let is_users_text = namesakes.iter().any(|&index| entries[index].is_renamed);
            let kinds = model.copies_among(namesakes);
            if is_users_text && kinds.len() > 1 {
                let mut members = kinds.concat();
                members.sort_unstable();
                families.push(Family { members, bond: Bond::Text });
            } else {
                families.extend(kinds.into_iter().map(|members| Family { members, bond: Bond::Copies }));
            }
        }
        families.sort_by_key(|family| family.members[0]);
        Self { families, repeats }
    }

    fn quantity(&self, model: &Model, bond: Bond, members: &[usize]) -> u32 {
        if bond == Bond::Group || self.repeats == Repeats::Each {
            return 1;
        }
        let mut components = HashSet::new();
        let parts = members.iter().map(|&index| &model.parts[index]);
        parts.filter(|part| components.insert(part.component)).map(|part| part.quantity).sum()
    }

    /// Gives each part whose label stands for more than itself the group that it stands for. Parts that are
    /// hidden or have no label do not count.
    pub fn share_labels(&self, model: &Model, part_table: &mut PartTable) {
        let entries = &mut part_table.entries;
        for family in &self.families {
            let mut members = family.members.clone();
            members.retain(|&index| entries[index].wants_label());
            let quantity = self.quantity(model, family.bond, &members);
            let Some(first) = members.first().map(|&index| &entries[index]) else { continue };
            if members.len() == 1 && quantity == 1 && family.bond != Bond::Group {
                continue;
            }
            let group = Arc::new(LabelGroup {
                name: first.group.as_ref().unwrap_or(&first.text).clone(),
                members: members.iter().map(|&index| entries[index].id).collect(),
                quantity,
                are_copies: family.bond == Bond::Copies,
            });
            for index in members {
                entries[index].shared_label = Some(group.clone());
            }
        }
    }
}
