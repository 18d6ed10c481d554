//! Joins the pieces of one street or river, so that it gets one label that can span them.

use std::collections::HashMap;

use glam::DVec2;

use crate::geometry::Shape;
use crate::scene::Entry;
use crate::scene::map::MapFeature;

fn key(point: DVec2) -> [u64; 2] {
    (point + 0.0).to_array().map(f64::to_bits)
}

fn ends(line: &[DVec2]) -> [[u64; 2]; 2] {
    [key(line[0]), key(line[line.len() - 1])]
}

/// Lines with one name that share an end go to the first of them. The others get no label.
pub(super) fn merge(features: &mut [MapFeature], entries: &mut [Entry]) {
    let mut leaders: Vec<usize> = (0..features.len()).collect();
    let leader = |leaders: &mut [usize], mut index: usize| {
        while leaders[index] != index {
            leaders[index] = leaders[leaders[index]];
            index = leaders[index];
        }
        index
    };
    let mut met = HashMap::new();
    for (index, (feature, entry)) in
        features.iter().zip(&*entries).enumerate().filter(|(_, (_, entry))| !entry.name.is_empty())
    {
        let Shape::Lines(lines) = &feature.shape else { continue };
        for end in lines.iter().flat_map(|line| ends(line)) {
            let (a, b) = (
                leader(&mut leaders, *met.entry((&entry.name, end)).or_insert(index)),
                leader(&mut leaders, index),
            );
            leaders[a.max(b)] = a.min(b);
        }
    }
    for index in (0..features.len()).rev() {
        let first = leader(&mut leaders, index);
        if first != index {
            let lines = std::mem::replace(&mut features[index].shape, Shape::Lines(Vec::new()));
            features[first].shape.absorb(lines);
            entries[index].labelled = false;
        } else if let Shape::Lines(lines) = &mut features[index].shape {
            *lines = joined(std::mem::take(lines));
        }
    }
}

/// Strings lines together end to end.
fn joined(lines: Vec<Vec<DVec2>>) -> Vec<Vec<DVec2>> {
    let mut at: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, line) in lines.iter().enumerate() {
        ends(line).into_iter().for_each(|end| at.entry(end).or_default().push(index));
    }
    let mut left: Vec<Option<Vec<DVec2>>> = lines.into_iter().map(Some).collect();
    let mut chains = Vec::new();
    for index in 0..left.len() {
        let Some(mut chain) = left[index].take() else { continue };
        for _ in 0..2 {
            while let Some(mut next) = at
                .get_mut(&ends(&chain)[1])
                .and_then(|meeting| std::iter::from_fn(|| meeting.pop()).find_map(|other| left[other].take()))
            {
                if ends(&next)[0] != ends(&chain)[1] {
                    next.reverse();
                }
                chain.extend(&next[1..]);
            }
            chain.reverse();
        }
        chains.push(chain);
    }
    chains
}
