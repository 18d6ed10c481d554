//! Strings the pieces of one street or river together, so that its label can span them.

use std::collections::HashMap;

use glam::DVec2;

/// The bits of a point, so that it can be looked up.
type PointKey = [u64; 2];

fn key(point: DVec2) -> PointKey {
    // Adding zero turns -0 into 0.
    (point + 0.0).to_array().map(f64::to_bits)
}

pub(super) fn start(line: &[DVec2]) -> PointKey {
    key(line[0])
}

pub(super) fn end(line: &[DVec2]) -> PointKey {
    key(line[line.len() - 1])
}

/// Lines that wait to be strung together.
struct LooseLines {
    lines: Vec<Option<Vec<DVec2>>>,
    meeting_at: HashMap<PointKey, Vec<usize>>,
}

impl LooseLines {
    /// Takes a line that has an end at `point`, turned so that it starts there.
    fn take_from(&mut self, point: PointKey) -> Option<Vec<DVec2>> {
        let meeting = self.meeting_at.get_mut(&point)?;
        let mut line = std::iter::from_fn(|| meeting.pop()).find_map(|index| self.lines[index].take())?;
        if start(&line) != point {
            line.reverse();
        }
        Some(line)
    }
}

/// Strings lines together end to end.
pub(super) fn joined(lines: Vec<Vec<DVec2>>) -> Vec<Vec<DVec2>> {
    let mut meeting_at: HashMap<PointKey, Vec<usize>> = HashMap::new();
    for (index, line) in lines.iter().enumerate() {
        for point in [start(line), end(line)] {
            meeting_at.entry(point).or_default().push(index);
        }
    }
    let mut loose = LooseLines { lines: lines.into_iter().map(Some).collect(), meeting_at };
    let mut chains = Vec::new();
    for index in 0..loose.lines.len() {
        let Some(mut chain) = loose.lines[index].take() else { continue };
        // It grows at one end, is turned, and grows at the other.
        for _ in 0..2 {
            while let Some(next) = loose.take_from(end(&chain)) {
                chain.extend(&next[1..]);
            }
            chain.reverse();
        }
        chains.push(chain);
    }
    chains
}
