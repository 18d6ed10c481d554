//! A solution on a graph of conflicts.

use mixlabel_core::select::Change;

use super::Graph;

/// The placed candidates that conflict with one candidate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Blocked {
    pub count: i32,
    /// The sum of their gains.
    pub loss: i32,
    /// The blocking features, combined by exclusive or. With a count of 1, this is the one feature.
    pub by: u32,
}

/// A solution on a graph.
pub(super) struct State<'a> {
    pub graph: &'a Graph,
    pub chosen: Vec<Option<u32>>,
    pub blocked: Vec<Blocked>,
    /// The summed gain of what is placed.
    pub total: i64,
}

impl<'a> State<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            chosen: vec![None; graph.features()],
            blocked: vec![Blocked::default(); graph.gains.len()],
            total: 0,
        }
    }

    pub fn is_free(&self, candidate: u32) -> bool {
        self.blocked[candidate as usize].count == 0
    }

    /// Whether the feature has its cheapest candidate, or has none at all.
    pub fn is_content(&self, feature: usize) -> bool {
        self.chosen[feature] == self.graph.candidates(feature).next()
    }

    /// Whether the feature has candidates, but no label.
    pub fn is_waiting(&self, feature: usize) -> bool {
        self.chosen[feature].is_none() && !self.is_content(feature)
    }

    /// The caller sees to it that no conflict is left standing.
    pub fn set(&mut self, feature: usize, candidate: Option<u32>) -> Change {
        let before = std::mem::replace(&mut self.chosen[feature], candidate);
        if before != candidate {
            if let Some(old) = before {
                self.account(feature, old, -1);
            }
            if let Some(new) = candidate {
                self.account(feature, new, 1);
            }
        }
        Change { feature, before }
    }

    /// Adds a candidate to the sums, or with a `sign` of -1 takes it out.
    #[inline]
    fn account(&mut self, feature: usize, candidate: u32, sign: i32) {
        let gain = sign * self.graph.gains[candidate as usize];
        self.total += i64::from(gain);
        for &other in self.graph.conflicts(candidate) {
            let blocked = &mut self.blocked[other as usize];
            blocked.count += sign;
            blocked.loss = blocked.loss.wrapping_add(gain);
            blocked.by ^= feature as u32;
        }
    }

    /// Takes changes back, the latest first.
    pub fn undo(&mut self, changes: impl DoubleEndedIterator<Item = Change>) {
        for change in changes.rev() {
            self.set(change.feature, change.before);
        }
    }
}
