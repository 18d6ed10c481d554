//! Parts that belong together, for any reason, in one tree.
//!
//! The file gives assemblies and components. Families are added under the user's settings: each is what one label
//! names. Levels are added last: each is what one label may name, in a frame that is too small for its families.
//! Copies may lie in several assemblies, so a group hangs under the innermost assembly of its first part.

use std::ops::Range;
use std::sync::Arc;

use mixlabel_core::layout::{Bond, Sides};

/// Why parts belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupKind {
    /// A branch of the file's tree. If the file has no name for it, it is given a number.
    Assembly { is_named: bool },
    /// The bodies of one thing in the file's tree.
    Component,
    /// A family with one text and one shape. A part that is like no other is such a family by itself.
    Copies,
    /// A family of different shapes to which the user gave one text.
    SameText,
    /// A family that the user declared with `group`.
    Declared,
    /// A level of detail.
    Level { bond: Bond, sides: Sides },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Group {
    pub kind: GroupKind,
    pub name: String,
    /// The positions of its parts, rising.
    pub parts: Vec<usize>,
    /// For a level: the same parts, in lists that are alike, such as a left and a right one.
    pub pieces: Vec<Vec<usize>>,
    /// How many pieces its label stands for.
    pub quantity: u32,
    /// The index of the assembly that it hangs under. [`GroupTree::add`] sets it.
    pub parent: Option<usize>,
}

impl Group {
    pub fn new(kind: GroupKind, name: String, parts: Vec<usize>) -> Self {
        Self { kind, name, parts, pieces: Vec::new(), quantity: 1, parent: None }
    }

    /// The positions from its first part to its last. An assembly holds all of them.
    pub fn span(&self) -> Range<usize> {
        self.parts[0]..self.parts[self.parts.len() - 1] + 1
    }

    fn is_assembly(&self) -> bool {
        matches!(self.kind, GroupKind::Assembly { .. })
    }
}

/// The groups that hold one part, by their indices.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Membership {
    innermost_assembly: Option<usize>,
    component: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct GroupTree {
    /// Assemblies come first, each before those inside it.
    groups: Vec<Arc<Group>>,
    /// By part.
    memberships: Vec<Membership>,
}

impl GroupTree {
    pub fn new(part_count: usize) -> Self {
        Self { groups: Vec::new(), memberships: vec![Membership::default(); part_count] }
    }

    /// The group must have a part.
    pub fn add(&mut self, mut group: Group) -> Arc<Group> {
        group.parent = self.memberships[group.parts[0]].innermost_assembly;
        let index = Some(self.groups.len());
        for &part in &group.parts {
            match group.kind {
                GroupKind::Assembly { .. } => self.memberships[part].innermost_assembly = index,
                GroupKind::Component => self.memberships[part].component = index,
                GroupKind::Copies | GroupKind::SameText | GroupKind::Declared | GroupKind::Level { .. } => {}
            }
        }
        let group = Arc::new(group);
        self.groups.push(group.clone());
        group
    }

    /// Each assembly comes before those inside it.
    pub fn assemblies(&self) -> &[Arc<Group>] {
        &self.groups[..self.groups.partition_point(|group| group.is_assembly())]
    }

    /// One group for each label that is wanted.
    pub fn families(&self) -> impl Iterator<Item = &Arc<Group>> {
        self.groups.iter().filter(|group| {
            matches!(group.kind, GroupKind::Copies | GroupKind::SameText | GroupKind::Declared)
        })
    }

    pub fn levels(&self) -> impl Iterator<Item = &Arc<Group>> {
        self.groups.iter().filter(|group| matches!(group.kind, GroupKind::Level { .. }))
    }

    pub fn all(&self) -> &[Arc<Group>] {
        &self.groups
    }

    /// The first part of the component that this part is a body of. That may be the part itself.
    pub fn first_body(&self, part: usize) -> usize {
        self.memberships[part].component.map_or(part, |component| self.groups[component].parts[0])
    }
}
