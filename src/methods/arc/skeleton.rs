//! The medial axis, from the Delaunay triangulation of points on the border.

use std::collections::HashSet;

use glam::{DVec2, Vec2};
use mixlabel_core::geometry::{EdgeIndex, Segment};
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// About how many points stand for the border, however many vertices it has.
const SAMPLES: f32 = 320.0;
/// A ragged coast is long, but needs no coarser points than a smooth one. So a border counts as at
/// most this many times the width and the height of its box.
const MAX_RAGGEDNESS: f32 = 6.0;
/// Added to each edge, so that one between two nodes at the same place still has a length.
const MIN_LENGTH: f32 = 1e-4;

/// The way from a node to a neighbour.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub node: u32,
    pub edge: u32,
}

/// The circle through a triangle's corners, whose centre is a node.
#[derive(Clone, Copy)]
struct Circle {
    node: u32,
    radius: f32,
}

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
    /// By node.
    pub links: Vec<Vec<Link>>,
}

/// One point for each square of side `step` that the border passes through.
fn samples(border: &EdgeIndex, step: f32) -> Vec<Point2<f64>> {
    let mut taken = HashSet::new();
    let mut points = Vec::new();
    for edge in &border.edges {
        let pieces = (edge.length() / step).ceil();
        for point in (0..pieces as u32).map(|piece| edge.at(piece as f32 / pieces)) {
            if taken.insert(((point - border.bounds.min) / step).as_ivec2()) {
                points.push(Point2::new(f64::from(point.x), f64::from(point.y)));
            }
        }
    }
    points
}

impl Skeleton {
    /// Without the edges where a label of `height` has no room, which erodes the area by half of it.
    pub fn new(border: &EdgeIndex, height: f32) -> Self {
        let perimeter: f32 = border.edges.iter().map(|edge| edge.length()).sum();
        let step =
            (perimeter.min(MAX_RAGGEDNESS * border.bounds.size().element_sum()) / SAMPLES).max(height / 4.0);
        let Ok(mesh) = DelaunayTriangulation::<Point2<f64>>::bulk_load(samples(border, step)) else {
            return Self::default();
        };
        let point = |at: Point2<f64>| DVec2::new(at.x, at.y).as_vec2();
        let mut skeleton = Self::default();
        let mut circles = vec![None; mesh.num_all_faces()];
        for face in mesh.inner_faces() {
            let (centre, squared) = face.circumcircle();
            let centre = point(centre);
            let radius = squared.sqrt() as f32;
            if radius >= height / 2.0 && border.bounds.contains(centre) && border.contains(centre) {
                circles[face.fix().index()] = Some(Circle { node: skeleton.nodes.len() as u32, radius });
                skeleton.nodes.push(centre);
            }
        }
        skeleton.links = vec![Vec::new(); skeleton.nodes.len()];
        for edge in mesh.undirected_edges().map(|edge| edge.as_directed()) {
            let [Some(a), Some(b)] = [edge, edge.rev()].map(|half| circles[half.face().fix().index()]) else {
                continue;
            };
            let [from, to] = edge.positions().map(point);
            let line = Segment::new(skeleton.nodes[a.node as usize], skeleton.nodes[b.node as usize]);
            // It is narrowest where it passes between the two border points, if it gets that far.
            let clearance = if line.crosses(Segment::new(from, to)) {
                from.distance(to) / 2.0
            } else {
                a.radius.min(b.radius)
            };
            if clearance >= height / 2.0 && !border.is_crossed_by(line) {
                let index = skeleton.edges.len() as u32;
                skeleton.edges.push(Edge {
                    ends: [a.node, b.node],
                    length: line.length() + MIN_LENGTH,
                    clearance,
                });
                skeleton.links[a.node as usize].push(Link { node: b.node, edge: index });
                skeleton.links[b.node as usize].push(Link { node: a.node, edge: index });
            }
        }
        skeleton
    }

    pub fn widest_place(&self) -> Option<Vec2> {
        let widest = self.edges.iter().max_by(|a, b| a.clearance.total_cmp(&b.clearance))?;
        Some(self.nodes[widest.ends[0] as usize])
    }
}
