//! Picks the best of the names that a file holds for a part.

use std::collections::HashMap;

use super::placeholders::Worth;
use super::suffixes::{Habits, is_material_piece};
use super::tree::{Branch, Name};
use crate::analysis::builder::{PartSource, SourceNode};

/// Up to this many nameless parts under one node are the bodies of one thing. More are told apart by
/// their materials, if those have names.
const MAX_BODIES: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice<'a> {
    pub name: Name<'a>,
    /// The node of the component that the part is, or is a body of.
    pub node: usize,
    /// Whether the name is not the part's own.
    pub is_borrowed: bool,
}

pub(super) struct Chooser<'a> {
    nodes: &'a [SourceNode],
    branches: &'a [Branch<'a>],
    habits: &'a Habits<'a>,
    part_count: usize,
    /// How many parts have each material.
    material_uses: HashMap<&'a str, usize>,
}

impl<'a> Chooser<'a> {
    pub fn new(
        nodes: &'a [SourceNode],
        branches: &'a [Branch<'a>],
        habits: &'a Habits,
        sources: &'a [PartSource],
    ) -> Self {
        let mut material_uses = HashMap::new();
        for material in sources.iter().filter_map(|source| source.material.as_deref()) {
            *material_uses.entry(material).or_default() += 1;
        }
        Self { nodes, branches, habits, part_count: sources.len(), material_uses }
    }

    /// The name of the part's own node, unless that only repeats its parent's and its material's.
    fn own(&self, source: &PartSource) -> Option<Choice<'a>> {
        let node = &self.nodes[source.node];
        let parent = node.parent.and_then(|parent| self.nodes[parent].name.as_deref());
        let material = source.material.as_deref().unwrap_or("");
        if parent
            .is_some_and(|parent| is_material_piece(node.name.as_deref().unwrap_or(""), parent, material))
        {
            return None;
        }
        Some(Choice { name: self.branches[source.node].name?, node: source.node, is_borrowed: false })
    }

    fn borrowed(&self, source: &PartSource, name: &'a str) -> Option<Choice<'a>> {
        let name = Name::new(self.habits.stem(name));
        name.is_real().then_some(Choice { name, node: source.node, is_borrowed: true })
    }

    /// A name that covers the whole model names none of its parts.
    fn ancestor(&self, source: &PartSource, max_parts: usize) -> Option<Choice<'a>> {
        let node = self.branches[source.node].named_ancestor?;
        let branch = &self.branches[node];
        let is_specific = branch.parts.len() <= max_parts.min(self.part_count - 1).max(1);
        is_specific.then_some(Choice { name: branch.name?, node, is_borrowed: true })
    }

    fn material(&self, source: &'a PartSource, max_uses: usize) -> Option<Choice<'a>> {
        let material = source.material.as_deref()?;
        let is_specific = self.material_uses[material] <= max_uses.min(self.part_count - 1).max(1);
        if is_specific { self.borrowed(source, material) } else { None }
    }

    /// `None` for a part that the file has no name for.
    pub fn choose(&self, source: &'a PartSource) -> Option<Choice<'a>> {
        let own = self.own(source).filter(|choice| choice.name.worth != Worth::Placeholder);
        if own.is_some_and(|choice| choice.name.is_real()) {
            return own;
        }
        // A mesh is often called just as its node is.
        let alias = match &source.alias {
            Some(alias) if source.alias != self.nodes[source.node].name => self.borrowed(source, alias),
            _ => None,
        };
        if own.is_some() {
            // A generic name may be meant, so only a name that is this part's alone replaces it.
            if self.part_count == 1 {
                return alias.or(own);
            }
            return alias.or_else(|| self.ancestor(source, 1)).or_else(|| self.material(source, 1)).or(own);
        }
        alias
            .or_else(|| self.ancestor(source, MAX_BODIES))
            .or_else(|| self.material(source, usize::MAX))
            .or_else(|| self.ancestor(source, usize::MAX))
    }
}
