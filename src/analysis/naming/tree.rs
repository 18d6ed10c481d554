//! The file's tree, with the parts under each node.

use std::cmp::Reverse;
use std::ops::Range;

use super::placeholders::{Worth, worth};
use super::suffixes::{Habits, Stem};
use crate::analysis::builder::{PartSource, SourceNode};

/// A name that may become a label's text.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'a> {
    pub stem: Stem<'a>,
    pub worth: Worth,
}

impl<'a> Name<'a> {
    pub fn new(stem: Stem<'a>) -> Self {
        Self { stem, worth: worth(stem.text) }
    }

    pub fn is_real(&self) -> bool {
        self.worth == Worth::Real
    }
}

pub(super) struct Branch<'a> {
    pub name: Option<Name<'a>>,
    pub parent: Option<usize>,
    /// The parts at and under it.
    pub parts: Range<usize>,
    /// The nearest node above it that has a real name.
    pub named_ancestor: Option<usize>,
}

fn joined(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    if a.is_empty() {
        b
    } else if b.is_empty() {
        a
    } else {
        a.start.min(b.start)..a.end.max(b.end)
    }
}

/// Gives a branch for each node.
pub(super) fn branches<'a>(
    nodes: &'a [SourceNode],
    sources: &[PartSource],
    habits: &Habits,
) -> Vec<Branch<'a>> {
    let mut branches: Vec<Branch> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let named_ancestor = node.parent.and_then(|parent| {
            let above = &branches[parent];
            if above.name.as_ref().is_some_and(Name::is_real) { Some(parent) } else { above.named_ancestor }
        });
        let name = node.name.as_deref().map(|name| Name::new(habits.node_stem(name)));
        branches.push(Branch { name, parent: node.parent, parts: 0..0, named_ancestor });
    }
    for (index, source) in sources.iter().enumerate() {
        let parts = &mut branches[source.node].parts;
        *parts = joined(parts.clone(), index..index + 1);
    }
    for index in (0..branches.len()).rev() {
        if let Some(parent) = branches[index].parent {
            branches[parent].parts = joined(branches[parent].parts.clone(), branches[index].parts.clone());
        }
    }
    branches
}

/// The branches that hold several parts but not all, each before those inside it. Of those that hold the
/// same parts, the first with a real name stands for all.
pub(super) fn assemblies<'b, 'a>(branches: &'b [Branch<'a>], part_count: usize) -> Vec<&'b Branch<'a>> {
    let mut found: Vec<&Branch> =
        branches.iter().filter(|branch| (2..part_count).contains(&branch.parts.len())).collect();
    found.sort_by_key(|branch| {
        (branch.parts.start, Reverse(branch.parts.end), !branch.name.as_ref().is_some_and(Name::is_real))
    });
    found.dedup_by_key(|branch| branch.parts.clone());
    found
}
