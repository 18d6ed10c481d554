//! How the triangles of a mesh hang together.

use std::f32::consts::PI;

use glam::Vec3;
use rayon::prelude::*;

use crate::scene::{BoundingBox, StoredMesh, Vertex};

/// Faces that meet at more than this angle, in radians, may make a crease. It lies between the angle of a cylinder's
/// facets and that of a chamfer.
pub(crate) const CREASE_ANGLE: f32 = 0.635;

/// A shell is a ball if its vertices lie within this share of one radius, and it has this share of a sphere's area.
const BALL_TOLERANCE: f32 = 0.02;
const BALL_AREA: f32 = 0.78;

/// Its two vertices, the lower first.
pub(super) type Edge = [u32; 2];

pub(super) fn edge([a, b]: [u32; 2]) -> Edge {
    [a.min(b), a.max(b)]
}

pub(super) fn sides([a, b, c]: [u32; 3]) -> [[u32; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Sets of vertices. Each names another of its set, or itself.
pub(super) struct Sets(Vec<u32>);

impl Sets {
    pub fn joined_by(count: usize, links: impl Iterator<Item = [u32; 2]>) -> Self {
        let mut sets = Self((0..count as u32).collect());
        for [a, b] in links {
            let joined = sets.of(a);
            sets.0[joined] = sets.of(b) as u32;
        }
        sets
    }

    /// The vertex that stands for this one's set.
    pub fn of(&mut self, vertex: u32) -> usize {
        let mut item = vertex as usize;
        while self.0[item] as usize != item {
            self.0[item] = self.0[self.0[item] as usize];
            item = self.0[item] as usize;
        }
        item
    }
}

/// The bits of each position with its index, sorted, so that the vertices at one place are together.
pub(super) fn by_place(positions: impl Iterator<Item = Vec3>) -> Vec<([u32; 3], u32)> {
    // Adding zero turns -0 into 0, which has other bits.
    let mut places: Vec<([u32; 3], u32)> =
        positions.map(|position| (position + 0.0).to_array().map(f32::to_bits)).zip(0..).collect();
    // One wide number is compared without branches.
    places.par_sort_unstable_by_key(|&([x, y, z], index)| {
        u128::from(x) << 96 | u128::from(y) << 64 | u128::from(z) << 32 | u128::from(index)
    });
    places
}

/// The triangles with one vertex for each place. Vertices are split at creases and seams.
pub(super) fn welded_at(positions: impl Iterator<Item = Vec3>, triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
    let places = by_place(positions);
    let mut firsts = vec![0; places.len()];
    for group in places.chunk_by(|a, b| a.0 == b.0) {
        for &(_, vertex) in group {
            firsts[vertex as usize] = group[0].1;
        }
    }
    triangles.iter().map(|triangle| triangle.map(|index| firsts[index as usize])).collect()
}

pub(super) fn welded(vertices: &[Vertex], triangles: &[[u32; 3]]) -> Vec<[u32; 3]> {
    welded_at(vertices.iter().map(|vertex| vertex.position), triangles)
}

/// An edge of a mesh, by the indices of vertices.
#[derive(Clone, Copy)]
pub(crate) struct MeshEdge {
    pub ends: [u32; 2],
    /// The third corner of each triangle beside it, if it has just two.
    pub wings: Option<[u32; 2]>,
    pub is_sharp: bool,
}

pub(crate) struct Topology {
    pub edges: Vec<MeshEdge>,
    /// For each triangle, a vertex that stands for its connected piece.
    pub shells: Vec<u32>,
}

/// One triangle's use of an edge.
struct Side {
    edge: Edge,
    wing: u32,
    triangle: u32,
}

/// By shell, whether it is a ball. However coarse that is, it is meant to be smooth.
fn balls(mesh: &StoredMesh, shells: &[u32]) -> Vec<bool> {
    let mut order: Vec<usize> = (0..shells.len()).collect();
    order.sort_by_key(|&triangle| shells[triangle]);
    let mut are_balls = vec![false; mesh.vertices.len()];
    for shell in order.chunk_by(|&a, &b| shells[a] == shells[b]) {
        let faces = shell
            .iter()
            .map(|&triangle| mesh.triangles[triangle].map(|index| mesh.vertices[index as usize].position));
        let centre = BoundingBox::of(faces.clone().flatten()).centre();
        let mut radii = faces.clone().flatten().map(|corner| corner.distance(centre));
        let radius = radii.next().unwrap_or(0.0);
        let area = || faces.clone().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum::<f32>();
        are_balls[shells[shell[0]] as usize] = radii
            .all(|other| (other - radius).abs() <= BALL_TOLERANCE * radius)
            && area() >= BALL_AREA * 4.0 * PI * radius.powi(2);
    }
    are_balls
}

/// The angle by which a surface bends at an edge, whichever way its triangles are wound.
fn bend(mesh: &StoredMesh, first: &Side, second: &Side) -> f32 {
    let position = |index: u32| mesh.vertices[index as usize].position.as_dvec3();
    let [start, end] = first.edge.map(position);
    let [one, other] = [first.wing, second.wing].map(|wing| (end - start).cross(position(wing) - start));
    one.cross(other).length().atan2(-one.dot(other)) as f32
}

impl Topology {
    pub fn of(mesh: &StoredMesh) -> Self {
        let triangles = welded(&mesh.vertices, &mesh.triangles);
        let mut sets = Sets::joined_by(mesh.vertices.len(), triangles.iter().copied().flat_map(sides));
        let shells: Vec<u32> = triangles.iter().map(|triangle| sets.of(triangle[0]) as u32).collect();
        let are_balls = balls(mesh, &shells);

        let mut all_sides = Vec::with_capacity(3 * triangles.len());
        for (triangle, &[a, b, c]) in
            (0..).zip(&triangles).filter(|(_, [a, b, c])| a != b && b != c && c != a)
        {
            for (side, wing) in sides([a, b, c]).into_iter().zip([c, a, b]) {
                all_sides.push(Side { edge: edge(side), wing, triangle });
            }
        }
        all_sides.sort_unstable_by_key(|side| (side.edge, side.triangle));

        let edges = all_sides.chunk_by(|a, b| a.edge == b.edge).map(|uses| {
            let [first, second] = uses else {
                return MeshEdge { ends: uses[0].edge, wings: None, is_sharp: false };
            };
            let is_sharp = bend(mesh, first, second) > CREASE_ANGLE;
            MeshEdge {
                ends: first.edge,
                wings: Some([first.wing, second.wing]),
                is_sharp: is_sharp && !are_balls[shells[first.triangle as usize] as usize],
            }
        });
        Self { edges: edges.collect(), shells }
    }
}
