//! Hands some of a mesh's triangles to the simplifier.

use glam::{Vec2, Vec3};
use hashbrown::HashMap;
use optimesh::simplifier::{
    self, SIMPLIFY_ERROR_ABSOLUTE, SIMPLIFY_LOCK_BORDER, SIMPLIFY_PERMISSIVE, SimplifyTarget, VertexData,
};

use crate::color::Color;
use crate::scene::Vertex;

/// What a change of 1 in each attribute counts, in sides of the triangle over which it happens.
const NORMAL_WEIGHT: f32 = 0.25;
const COLOR_WEIGHT: f32 = 1.0;
const UV_WEIGHT: f32 = 50.0;

/// What a mesh's vertices have besides positions and normals.
#[derive(Clone, Copy)]
pub(super) struct Attributes {
    has_colors: bool,
    has_uvs: bool,
}

impl Attributes {
    pub fn of(vertices: &[Vertex]) -> Self {
        Self {
            has_colors: vertices.windows(2).any(|pair| pair[0].color != pair[1].color),
            has_uvs: vertices.iter().any(|vertex| vertex.uv != Vec2::ZERO),
        }
    }

    fn add_values(self, vertex: &Vertex, values: &mut Vec<f32>) {
        values.extend((vertex.normal * NORMAL_WEIGHT).to_array());
        if self.has_colors {
            values.extend((Color(vertex.color).unit() * COLOR_WEIGHT).to_array());
        }
        if self.has_uvs {
            values.extend((vertex.uv * UV_WEIGHT).to_array());
        }
    }
}

/// Some triangles, with a list of vertices of their own.
pub(super) struct Patch {
    indices: Vec<u32>,
    /// For each vertex: its index in the mesh, its position, and its weighted attributes.
    sources: Vec<u32>,
    positions: Vec<Vec3>,
    values: Vec<f32>,
    has_uvs: bool,
}

pub(super) struct Collapse {
    /// Over the vertices of the mesh.
    pub triangles: Vec<[u32; 3]>,
    /// The positions of the vertices that are gone.
    pub removed: Vec<Vec3>,
    /// The simplifier's own.
    pub error: f32,
}

impl Patch {
    /// There must be triangles.
    pub fn new(vertices: &[Vertex], triangles: &[[u32; 3]], attributes: Attributes) -> Self {
        let mut sources = Vec::new();
        let mut known = HashMap::with_capacity(triangles.len());
        let indices = triangles.as_flattened().iter().map(|&source| {
            *known.entry(source).or_insert_with(|| {
                sources.push(source);
                sources.len() as u32 - 1
            })
        });
        let indices = indices.collect();
        let mut positions = Vec::with_capacity(sources.len());
        let mut values = Vec::new();
        for vertex in sources.iter().map(|&source| &vertices[source as usize]) {
            positions.push(vertex.position);
            attributes.add_values(vertex, &mut values);
        }
        Self { indices, sources, positions, values, has_uvs: attributes.has_uvs }
    }

    /// As few triangles as this error allows.
    pub fn collapsed(&self, max_error: f32) -> Collapse {
        let count = self.sources.len();
        let weights = vec![1.0; self.values.len() / count];
        // Creases may be crossed where that shows little, but the seams of a texture may not.
        let across_seams = if self.has_uvs { 0 } else { SIMPLIFY_PERMISSIVE };
        let mut kept = vec![0; self.indices.len()];
        let (length, error) = simplifier::simplify_with_attributes(
            &mut kept,
            &self.indices,
            &VertexData {
                positions: bytemuck::cast_slice(&self.positions),
                count,
                stride: size_of::<Vec3>(),
            },
            &simplifier::Attributes {
                data: &self.values,
                stride: size_of_val(&weights[..]),
                weights: &weights,
                count: weights.len(),
            },
            None,
            &SimplifyTarget {
                target_index_count: 0,
                target_error: max_error,
                options: SIMPLIFY_LOCK_BORDER | SIMPLIFY_ERROR_ABSOLUTE | across_seams,
            },
        );
        kept.truncate(length);
        let mut is_kept = vec![false; count];
        for index in &mut kept {
            is_kept[*index as usize] = true;
            *index = self.sources[*index as usize];
        }
        let removed = self.positions.iter().zip(is_kept).filter(|(_, is_kept)| !is_kept);
        Collapse {
            triangles: kept.as_chunks().0.to_vec(),
            removed: removed.map(|(&position, _)| position).collect(),
            error,
        }
    }
}
