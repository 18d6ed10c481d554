//! What is asked of the labeler for parts that may share one label.

use serde::{Deserialize, Serialize};

use super::LabelSpec;

/// Why parts may share a label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bond {
    /// They make up a thing that has a name of its own.
    #[default]
    Whole,
    /// Their names differ only in a number.
    Series,
    /// Their names differ only in a side or a letter, so on a crowded page a label on one stands for all.
    Alike,
}

/// Which sides of a body a group covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sides {
    /// The group has no twin.
    #[default]
    Unpaired,
    /// It has a twin. On a crowded page, a group of both takes the place of the two.
    One,
    Both,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GroupSpec {
    /// Its text, its sizes and its quantity. The id and the name are those of whichever part carries it.
    pub label: LabelSpec,
    pub bond: Bond,
    pub sides: Sides,
    /// The positions of its parts in the request. Twins and copies of a group are several pieces, which are alike.
    pub pieces: Vec<Vec<usize>>,
}

impl GroupSpec {
    pub fn parts(&self) -> impl Iterator<Item = usize> {
        self.pieces.iter().flatten().copied()
    }
}
