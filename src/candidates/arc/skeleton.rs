//! The medial axis, from the Delaunay triangulation of points on the border.

use std::collections::HashSet;

use glam::{DVec2, Vec2};
use spade::{DelaunayTriangulation, Point2, Triangulation};

use crate::geometry::{Border, Segment};

/// About how many points stand for the border, however many vertices it has.
const SAMPLES: f32 = 320.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub ends: [u32; 2],
    pub length: f32,
    /// How near the border comes to it.
    pub clearance: f32,
}

#[derive(Debug, Default)]
pub(super) struct Skeleton {
    pub nodes: Vec<Vec2>,
    pub edges: Vec<Edge>,
    /// For each node, its neighbours and the edges that lead to them.
    pub links: Vec<Vec<(u32, u32)>>,
}

/// One point for each square of side `step` that the border passes through.
fn samples(border: &Border, step: f32) -> Vec<Point2<f64>> {
    let (mut taken, mut points) = (HashSet::new(), Vec::new());
    for edge in &border.edges {
        let pieces = (edge.length() / step).ceil();
        for point in (0..pieces as u32).map(|piece| edge.0.lerp(edge.1, piece as f32 / pieces)) {
            if taken.insert(((point - border.bounds.min) / step).as_ivec2()) {
                points.push(Point2::new(f64::from(point.x), f64::from(point.y)));
            }
        }
    }
    points
}

impl Skeleton {
    /// Without the edges where a label of `height` has no room, which erodes the area by half of it.
    pub fn new(border: &Border, height: f32) -> Self {
        let perimeter: f32 = border.edges.iter().map(|edge| edge.length()).sum();
        // A ragged coast is long, but needs no coarser points than a smooth one.
        let step = (perimeter.min(6.0 * border.bounds.size().element_sum()) / SAMPLES).max(height / 4.0);
        let Ok(mesh) = DelaunayTriangulation::<Point2<f64>>::bulk_load(samples(border, step)) else {
            return Self::default();
        };
        let point = |at: Point2<f64>| DVec2::new(at.x, at.y).as_vec2();
        let (mut skeleton, mut node_of) = (Self::default(), vec![None; mesh.num_all_faces()]);
        for face in mesh.inner_faces() {
            let (centre, squared) = face.circumcircle();
            let (centre, radius) = (point(centre), squared.sqrt() as f32);
            if radius >= height / 2.0 && border.bounds.contains(centre) && border.contains(centre) {
                node_of[face.fix().index()] = Some((skeleton.nodes.len() as u32, radius));
                skeleton.nodes.push(centre);
            }
        }
        skeleton.links = vec![Vec::new(); skeleton.nodes.len()];
        for edge in mesh.undirected_edges().map(|edge| edge.as_directed()) {
            let [Some((a, radius_a)), Some((b, radius_b))] =
                [edge, edge.rev()].map(|half| node_of[half.face().fix().index()])
            else {
                continue;
            };
            let [from, to] = edge.positions().map(point);
            let line = Segment(skeleton.nodes[a as usize], skeleton.nodes[b as usize]);
            let clearance = if line.crosses(Segment(from, to)) {
                from.distance(to) / 2.0
            } else {
                radius_a.min(radius_b)
            };
            if clearance >= height / 2.0 && !border.is_crossed_by(line) {
                let index = skeleton.edges.len() as u32;
                skeleton.edges.push(Edge { ends: [a, b], length: line.length() + 1e-4, clearance });
                skeleton.links[a as usize].push((b, index));
                skeleton.links[b as usize].push((a, index));
            }
        }
        skeleton
    }

    pub fn widest_place(&self) -> Option<Vec2> {
        let widest = self.edges.iter().max_by(|a, b| a.clearance.total_cmp(&b.clearance))?;
        Some(self.nodes[widest.ends[0] as usize])
    }
}
