//! A mesh as a model holds it: once, with all that is known of it wherever it is placed.

use std::sync::OnceLock;

use bytemuck::{Pod, Zeroable};
use glam::{Affine3A, Mat3A, Vec2, Vec3};
use rayon::prelude::*;

use super::{BoundingBox, Clusters, Moments};

/// Triangles in one parallel task.
const CHUNK: usize = 16_384;

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: [u8; 4],
}

/// Fewer triangles over a mesh's own vertices.
#[derive(Debug)]
pub(crate) struct Simplified {
    pub clusters: Clusters,
    /// How far it strays from the mesh.
    pub error: f32,
}

/// Triangles in the unit sphere, where the mesh was first placed.
#[derive(Debug)]
pub(crate) struct StoredMesh {
    pub vertices: Vec<Vertex>,
    /// In the order of the file.
    pub triangles: Vec<[u32; 3]>,
    /// The same triangles, by where they lie.
    pub clusters: Clusters,
    /// Whether it is closed and wound outwards.
    pub is_closed: bool,
    pub bounds: BoundingBox,
    pub moments: Moments,
    /// Its levels of detail, from fine to coarse. They are made when a frame first needs them.
    pub simplified: OnceLock<Vec<Simplified>>,
}

/// The corners of a triangle.
#[inline(always)]
fn face_of(vertices: &[Vertex], [a, b, c]: [u32; 3]) -> [Vec3; 3] {
    [vertices[a as usize].position, vertices[b as usize].position, vertices[c as usize].position]
}

impl StoredMesh {
    pub fn new(vertices: Vec<Vertex>, triangles: Vec<[u32; 3]>, is_closed: bool) -> Self {
        let bounds = BoundingBox::of(vertices.iter().map(|vertex| vertex.position));
        // Collected before they are summed, so that threads change nothing.
        let moments: Vec<Moments> = triangles
            .par_chunks(CHUNK)
            .map(|chunk| {
                Moments::total(
                    chunk.iter().map(|&triangle| Moments::of_triangle(face_of(&vertices, triangle))),
                )
            })
            .collect();
        Self {
            clusters: Clusters::new(&vertices, &triangles, bounds),
            vertices,
            triangles,
            is_closed,
            bounds,
            moments: Moments::total(moments.into_iter()),
            simplified: OnceLock::new(),
        }
    }

    #[inline(always)]
    pub fn face(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        face_of(&self.vertices, triangle)
    }

    /// The tight box around it after a transform.
    pub fn bounds_under(&self, matrix: Affine3A) -> BoundingBox {
        if matrix.matrix3 == Mat3A::IDENTITY {
            return self.bounds.moved(matrix.translation.into());
        }
        let mut bounds = BoundingBox::EMPTY;
        for cluster in &self.clusters.list {
            if !bounds.encloses(cluster.bounds.transformed(matrix)) {
                let own = BoundingBox::of(
                    self.clusters.positions(cluster).map(|point| matrix.transform_point3(point)),
                );
                bounds = BoundingBox::around([bounds, own]);
            }
        }
        bounds
    }
}
