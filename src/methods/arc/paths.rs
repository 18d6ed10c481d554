//! Paths through the skeleton.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f32::consts::SQRT_2;

use glam::Vec2;

use super::skeleton::{Link, Skeleton};

/// The most paths from one piece of the skeleton at one clearance.
const MAX_BRANCHES: usize = 6;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Path {
    pub nodes: Vec<u32>,
    /// Sorted.
    pub edges: Vec<u32>,
}

/// The shortest ways from some nodes to all that they can reach, by Dijkstra's algorithm.
struct ShortestPaths {
    distances: Vec<f32>,
    /// The node before each, and the edge from it.
    back: Vec<Option<Link>>,
    /// From the nearest to the farthest.
    reached: Vec<u32>,
}

impl ShortestPaths {
    fn new(skeleton: &Skeleton, starts: &[u32], clearance: f32) -> Self {
        let count = skeleton.nodes.len();
        let mut shortest =
            Self { distances: vec![f32::INFINITY; count], back: vec![None; count], reached: Vec::new() };
        for &node in starts {
            shortest.distances[node as usize] = 0.0;
        }
        // Floats that are not negative sort as their bits do.
        let mut queue: BinaryHeap<_> = starts.iter().map(|&node| Reverse((0, node))).collect();
        while let Some(Reverse((bits, node))) = queue.pop() {
            if bits != shortest.distances[node as usize].to_bits() {
                continue;
            }
            shortest.reached.push(node);
            for &Link { node: next, edge: index } in &skeleton.links[node as usize] {
                let edge = skeleton.edges[index as usize];
                let distance = f32::from_bits(bits) + edge.length;
                if edge.clearance >= clearance && distance < shortest.distances[next as usize] {
                    shortest.distances[next as usize] = distance;
                    shortest.back[next as usize] = Some(Link { node, edge: index });
                    queue.push(Reverse((distance.to_bits(), next)));
                }
            }
        }
        shortest
    }

    /// The farthest node, and its distance.
    fn farthest(&self) -> (u32, f32) {
        let node = self.reached[self.reached.len() - 1];
        (node, self.distances[node as usize])
    }

    fn to(&self, end: u32) -> Path {
        let mut path = Path { nodes: vec![end], edges: Vec::new() };
        while let Some(Link { node, edge }) = self.back[path.nodes[path.nodes.len() - 1] as usize] {
            path.nodes.push(node);
            path.edges.push(edge);
        }
        path.edges.sort_unstable();
        path
    }
}

/// Krumpe's: the longest paths among the edges with much clearance, then with less and less.
pub(super) fn by_clearance(skeleton: &Skeleton, label: Vec2, max_count: usize) -> Vec<Path> {
    let mut paths: Vec<Path> = Vec::new();
    let mut clearance = skeleton.edges.iter().map(|edge| edge.clearance).fold(0.0, f32::max);
    while clearance > label.y / 2.0 && paths.len() < max_count {
        clearance /= SQRT_2;
        // A guide runs on past its path, which need only be long enough to give it a direction.
        let min_length = clearance.max(label.x / 2.0);
        let mut seen = vec![false; skeleton.nodes.len()];
        for first in skeleton.edges.iter().filter(|edge| edge.clearance >= clearance).map(|edge| edge.ends[0])
        {
            if seen[first as usize] {
                continue;
            }
            let mut used = vec![first];
            for branch in 0..MAX_BRANCHES {
                let around = ShortestPaths::new(skeleton, &used, clearance);
                for &node in &around.reached {
                    seen[node as usize] = true;
                }
                // Each branch starts as far as can be from the paths that this piece has given.
                let (start, novelty) = around.farthest();
                let shortest = ShortestPaths::new(skeleton, &[start], clearance);
                let (end, length) = shortest.farthest();
                if length < min_length || (branch > 0 && novelty < clearance) {
                    break;
                }
                let path = shortest.to(end);
                used.extend(&path.nodes);
                used.sort_unstable();
                used.dedup();
                if paths.len() < max_count && paths.iter().all(|known| known.edges != path.edges) {
                    paths.push(path);
                }
            }
        }
    }
    paths
}

/// The shortest path between two leaves.
struct Route<'a> {
    from: &'a ShortestPaths,
    end: u32,
    length: f32,
}

/// Barrault's: the longest paths from leaf to leaf.
pub(super) fn longest(skeleton: &Skeleton, label: Vec2, max_count: usize) -> Vec<Path> {
    let leaves: Vec<u32> =
        (0..skeleton.nodes.len() as u32).filter(|&node| skeleton.links[node as usize].len() == 1).collect();
    let shortest: Vec<ShortestPaths> =
        leaves.iter().map(|&leaf| ShortestPaths::new(skeleton, &[leaf], 0.0)).collect();
    let mut routes = Vec::new();
    for (index, from) in shortest.iter().enumerate() {
        routes.extend(leaves[..index].iter().map(|&end| Route {
            from,
            end,
            length: from.distances[end as usize],
        }));
    }
    routes.retain(|route| route.length.is_finite() && route.length >= label.x / 2.0);
    routes.sort_by(|a, b| b.length.total_cmp(&a.length));
    routes.into_iter().take(max_count).map(|route| route.from.to(route.end)).collect()
}
