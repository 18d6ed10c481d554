//! Joins the pieces of one street or river, so that it gets one label that can span them.

use std::collections::HashMap;

use glam::DVec2;
use mixlabel_core::geometry::Shape;

use crate::scene::PartEntry;
use crate::scene::map::MapFeature;

/// The bits of a point, so that it can be looked up.
type PointKey = [u64; 2];

fn key(point: DVec2) -> PointKey {
    // Adding zero turns -0 into 0.
    (point + 0.0).to_array().map(f64::to_bits)
}

fn start(line: &[DVec2]) -> PointKey {
    key(line[0])
}

fn end(line: &[DVec2]) -> PointKey {
    key(line[line.len() - 1])
}

/// Disjoint sets of features. The lowest index stands for each.
struct Streets {
    parents: Vec<usize>,
}

impl Streets {
    fn first_of(&mut self, mut feature: usize) -> usize {
        while self.parents[feature] != feature {
            self.parents[feature] = self.parents[self.parents[feature]];
            feature = self.parents[feature];
        }
        feature
    }

    fn unite(&mut self, a: usize, b: usize) {
        let a = self.first_of(a);
        let b = self.first_of(b);
        self.parents[a.max(b)] = a.min(b);
    }
}

/// Lines with one name that share an end go to the first of them. The others get no label.
pub(super) fn merge(features: &mut [MapFeature], entries: &mut [PartEntry]) {
    let mut streets = Streets { parents: (0..features.len()).collect() };
    let mut first_at = HashMap::new();
    for (index, (feature, entry)) in features.iter().zip(&*entries).enumerate() {
        if let Shape::Lines(lines) = &feature.shape
            && !entry.name.is_empty()
        {
            for point in lines.iter().flat_map(|line| [start(line), end(line)]) {
                streets.unite(*first_at.entry((&entry.name, point)).or_insert(index), index);
            }
        }
    }
    for index in (0..features.len()).rev() {
        let first = streets.first_of(index);
        if first != index {
            let lines = std::mem::replace(&mut features[index].shape, Shape::Lines(Vec::new()));
            features[first].shape.absorb(lines);
            entries[index].labelled = false;
        } else if let Shape::Lines(lines) = &mut features[index].shape {
            *lines = joined(std::mem::take(lines));
        }
    }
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
fn joined(lines: Vec<Vec<DVec2>>) -> Vec<Vec<DVec2>> {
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
