use super::Graph;

/// The placed candidates that conflict with one candidate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Blocked {
    pub count: i32,
    /// The sum of their gains.
    pub loss: i32,
    /// Their features, combined by exclusive or: with a count of 1, the feature.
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

    /// Returns what the feature had. The caller sees to it that no conflict is left standing.
    pub fn set(&mut self, feature: usize, candidate: Option<u32>) -> Option<u32> {
        let before = std::mem::replace(&mut self.chosen[feature], candidate);
        for (changed, sign) in [(before, -1), (candidate, 1)] {
            let Some(changed) = changed.filter(|_| before != candidate) else { continue };
            let gain = sign * self.graph.gains[changed as usize];
            self.total += i64::from(gain);
            for &other in self.graph.conflicts(changed) {
                let blocked = &mut self.blocked[other as usize];
                *blocked = Blocked {
                    count: blocked.count + sign,
                    loss: blocked.loss.wrapping_add(gain),
                    by: blocked.by ^ feature as u32,
                };
            }
        }
        before
    }

    /// Takes back `(feature, what it had)` entries, the latest first.
    pub fn undo(&mut self, log: impl DoubleEndedIterator<Item = (usize, Option<u32>)>) {
        for (feature, before) in log.rev() {
            self.set(feature, before);
        }
    }
}
