//! Paths through the skeleton.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f32::consts::SQRT_2;

use glam::Vec2;

use super::skeleton::Skeleton;

/// The most paths from one piece of the skeleton at one clearance.
const MOST_BRANCHES: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Path {
    pub nodes: Vec<u32>,
    /// Sorted.
    pub edges: Vec<u32>,
}

/// The shortest ways from some nodes to all that they can reach, by Dijkstra's algorithm.
struct Ways {
    distances: Vec<f32>,
    /// The node before each, and the edge from it.
    back: Vec<Option<(u32, u32)>>,
    /// From the nearest to the farthest.
    reached: Vec<u32>,
}

impl Ways {
    fn new(skeleton: &Skeleton, starts: &[u32], clearance: f32) -> Self {
        let count = skeleton.nodes.len();
        let mut ways =
            Self { distances: vec![f32::INFINITY; count], back: vec![None; count], reached: Vec::new() };
        starts.iter().for_each(|&node| ways.distances[node as usize] = 0.0);
        // Floats that are not negative sort as their bits do.
        let mut queue: BinaryHeap<_> = starts.iter().map(|&node| Reverse((0, node))).collect();
        while let Some(Reverse((bits, node))) = queue.pop() {
            if bits != ways.distances[node as usize].to_bits() {
                continue;
            }
            ways.reached.push(node);
            for &(next, index) in &skeleton.links[node as usize] {
                let edge = skeleton.edges[index as usize];
                let distance = f32::from_bits(bits) + edge.length;
                if edge.clearance >= clearance && distance < ways.distances[next as usize] {
                    (ways.distances[next as usize], ways.back[next as usize]) =
                        (distance, Some((node, index)));
                    queue.push(Reverse((distance.to_bits(), next)));
                }
            }
        }
        ways
    }

    fn farthest(&self) -> (u32, f32) {
        let node = self.reached[self.reached.len() - 1];
        (node, self.distances[node as usize])
    }

    fn to(&self, end: u32) -> Path {
        let mut path = Path { nodes: vec![end], edges: Vec::new() };
        while let Some((node, edge)) = self.back[path.nodes[path.nodes.len() - 1] as usize] {
            path.nodes.push(node);
            path.edges.push(edge);
        }
        path.edges.sort_unstable();
        path
    }
}

/// Krumpe's: the longest paths among the edges with much clearance, then with less and less.
pub(super) fn by_clearance(skeleton: &Skeleton, label: Vec2, most: usize) -> Vec<Path> {
    let mut paths: Vec<Path> = Vec::new();
    let mut clearance = skeleton.edges.iter().map(|edge| edge.clearance).fold(0.0, f32::max);
    while clearance > label.y / 2.0 && paths.len() < most {
        clearance /= SQRT_2;
        // A guide runs on past its path, which need only be long enough to give it a direction.
        let least = clearance.max(label.x / 2.0);
        let mut seen = vec![false; skeleton.nodes.len()];
        for first in skeleton.edges.iter().filter(|edge| edge.clearance >= clearance).map(|edge| edge.ends[0])
        {
            if seen[first as usize] {
                continue;
            }
            let mut used = vec![first];
            for branch in 0..MOST_BRANCHES {
                let around = Ways::new(skeleton, &used, clearance);
                around.reached.iter().for_each(|&node| seen[node as usize] = true);
                let (start, novelty) = around.farthest();
                let ways = Ways::new(skeleton, &[start], clearance);
                let (end, length) = ways.farthest();
                if length < least || (branch > 0 && novelty < clearance) {
                    break;
                }
                let path = ways.to(end);
                used.extend(&path.nodes);
                used.sort_unstable();
                used.dedup();
                if paths.len() < most && paths.iter().all(|known| known.edges != path.edges) {
                    paths.push(path);
                }
            }
        }
    }
    paths
}

/// Barrault's: the longest paths from leaf to leaf.
pub(super) fn longest(skeleton: &Skeleton, label: Vec2, most: usize) -> Vec<Path> {
    let leaves: Vec<u32> =
        (0..skeleton.nodes.len() as u32).filter(|&node| skeleton.links[node as usize].len() == 1).collect();
    let ways: Vec<Ways> = leaves.iter().map(|&leaf| Ways::new(skeleton, &[leaf], 0.0)).collect();
    let mut pairs = Vec::new();
    for (index, from) in ways.iter().enumerate() {
        pairs.extend(leaves[..index].iter().map(|&end| (from.distances[end as usize], from, end)));
    }
    pairs.retain(|pair| pair.0.is_finite() && pair.0 >= label.x / 2.0);
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    pairs.into_iter().take(most).map(|(_, from, end)| from.to(end)).collect()
}
