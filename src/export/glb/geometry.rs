//! Triangles on their way into a file: cut, put in a good order, and rounded to a grid.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine3A, U16Vec3, Vec3, Vec4};
use optimesh::vcacheoptimizer::optimize_vertex_cache_strip;
use optimesh::vertexfilter::encode_filter_oct8;
use serde_json::{Value, json};

use super::document::{BYTE, Document, FLOAT, Stream, UNSIGNED_SHORT};
use crate::color::{Color, linear};
use crate::scene::{BoundingBox, Vertex};

/// The grid's step is at most this share of the model's radius, and of the mesh's diagonal. It is a power of two, so
/// that meshes which meet still do.
const STEP_OF_MODEL: f32 = 1.0 / 8192.0;
const STEP_OF_MESH: f32 = 1.0 / 1024.0;
/// The most steps across a mesh. Its corner is rounded down to the grid, which takes one more.
const MAX_STEPS: f32 = 65_000.0;
const NORMAL_BITS: u32 = 8;

/// What a material needs of its vertices, besides positions and normals.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Attributes {
    pub uvs: bool,
    pub colors: bool,
    /// Whether those are white, so that only their alpha counts.
    pub is_whitened: bool,
}

pub(super) struct Geometry {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

/// A geometry in a document.
#[derive(Clone)]
pub(super) struct Written {
    /// Without its material.
    pub primitive: Value,
    /// From the grid to the coordinates that the vertices had.
    pub from_grid: Affine3A,
    /// For each of its vertices, the one of the geometry that it is.
    pub order: Arc<[usize]>,
}

fn between(from: Vertex, to: Vertex, share: f32) -> Vertex {
    Vertex {
        position: from.position.lerp(to.position, share),
        normal: from.normal.lerp(to.normal, share).normalize_or(from.normal),
        uv: from.uv.lerp(to.uv, share),
        color: Color(from.color).mix(Color(to.color), share).0,
    }
}

impl Geometry {
    /// Removes what has a positive distance from a plane.
    pub fn cut(&mut self, plane: Vec4) {
        let distances: Vec<f32> =
            self.vertices.iter().map(|vertex| plane.dot(vertex.position.extend(1.0))).collect();
        let mut crossings = HashMap::new();
        for [a, b, c] in std::mem::take(&mut self.triangles) {
            let mut outline = Vec::new();
            for edge in [[a, b], [b, c], [c, a]] {
                let [is_from_kept, is_to_kept] = edge.map(|end| distances[end as usize] <= 0.0);
                if is_from_kept {
                    outline.push(edge[0]);
                }
                if is_from_kept != is_to_kept {
                    let [kept, lost] =
                        if is_from_kept { edge } else { [edge[1], edge[0]] }.map(|end| end as usize);
                    outline.push(*crossings.entry([kept, lost]).or_insert_with(|| {
                        let share = distances[kept] / (distances[kept] - distances[lost]);
                        self.vertices.push(between(self.vertices[kept], self.vertices[lost], share));
                        self.vertices.len() as u32 - 1
                    }));
                }
            }
            self.triangles
                .extend((2..outline.len()).map(|last| [outline[0], outline[last - 1], outline[last]]));
        }
    }

    /// Its indices in the order that compresses best, and the vertices in the order in which those reach them.
    fn ordered(&self) -> (Vec<u32>, Vec<usize>) {
        let mut indices = vec![0; 3 * self.triangles.len()];
        optimize_vertex_cache_strip(&mut indices, self.triangles.as_flattened(), self.vertices.len());
        let mut renumbered = vec![None; self.vertices.len()];
        let mut vertices = Vec::new();
        for index in &mut indices {
            let old = *index as usize;
            *index = *renumbered[old].get_or_insert_with(|| {
                vertices.push(old);
                vertices.len() as u32 - 1
            });
        }
        (indices, vertices)
    }

    /// There must be triangles. `scale` says by how much the mesh is enlarged where it is placed.
    pub fn write(&self, wanted: Attributes, scale: f32, document: &mut Document) -> Written {
        let (indices, order) = self.ordered();
        let vertices: Vec<Vertex> = order.iter().map(|&vertex| self.vertices[vertex]).collect();
        let bounds = BoundingBox::of(vertices.iter().map(|vertex| vertex.position));
        let finest = (bounds.size().max_element() / MAX_STEPS).max(f32::EPSILON.powi(2));
        let coarsest = (STEP_OF_MODEL / scale).min(STEP_OF_MESH * bounds.diagonal());
        let step = coarsest.log2().floor().max(finest.log2().ceil()).exp2();
        let corner = (bounds.low / step).floor() * step;

        document.require("KHR_mesh_quantization");
        let on_grid = vertices.iter().map(|vertex| ((vertex.position - corner) / step).round().as_u16vec3());
        let mut attributes = json!({
            "POSITION": write_positions(&on_grid.collect::<Vec<_>>(), document),
            "NORMAL": write_normals(&vertices, document),
        });
        if wanted.uvs {
            let uvs: Vec<[f32; 2]> = vertices.iter().map(|vertex| vertex.uv.into()).collect();
            attributes["TEXCOORD_0"] =
                write(&uvs, None, json!({"componentType": FLOAT, "type": "VEC2"}), document).into();
        }
        if wanted.colors {
            attributes["COLOR_0"] = write_colors(&vertices, wanted.is_whitened, document).into();
        }
        Written {
            primitive: json!({"attributes": attributes, "indices": document.add_indices(&indices, vertices.len())}),
            from_grid: Affine3A::from_translation(corner) * Affine3A::from_scale(Vec3::splat(step)),
            order: order.into(),
        }
    }
}

pub(super) fn write<T: bytemuck::Pod>(
    values: &[T],
    filter: Option<&'static str>,
    format: Value,
    document: &mut Document,
) -> usize {
    let stream =
        Stream { bytes: bytemuck::cast_slice(values), stride: size_of::<T>(), filter, is_attribute: true };
    document.add_stream(&stream, format)
}

fn write_positions(positions: &[U16Vec3], document: &mut Document) -> usize {
    let [min, max] =
        [U16Vec3::min, U16Vec3::max].map(|pick| positions.iter().copied().reduce(pick).unwrap_or_default());
    let padded: Vec<[u16; 4]> = positions.iter().map(|position| position.extend(0).into()).collect();
    let format = json!({"componentType": UNSIGNED_SHORT, "type": "VEC3", "min": min.to_array(), "max": max.to_array()});
    write(&padded, None, format, document)
}

fn write_normals(vertices: &[Vertex], document: &mut Document) -> usize {
    let normals: Vec<[f32; 4]> =
        vertices.iter().map(|vertex| vertex.normal.normalize_or(Vec3::Z).extend(0.0).into()).collect();
    let mut encoded = vec![[0_i8; 4]; normals.len()];
    encode_filter_oct8(encoded.as_flattened_mut(), NORMAL_BITS, normals.as_flattened());
    write(
        &encoded,
        Some("OCTAHEDRAL"),
        json!({"componentType": BYTE, "normalized": true, "type": "VEC3"}),
        document,
    )
}

/// glTF's colours are linear, for which 8 bits are too few.
fn write_colors(vertices: &[Vertex], is_whitened: bool, document: &mut Document) -> usize {
    let colors = vertices.iter().map(|vertex| {
        let color = Color(vertex.color).unit();
        let paint = if is_whitened { Vec3::ONE } else { color.truncate().map(linear) };
        (paint.extend(color.w) * f32::from(u16::MAX)).round().as_u16vec4().to_array()
    });
    let format = json!({"componentType": UNSIGNED_SHORT, "normalized": true, "type": "VEC4"});
    write(&colors.collect::<Vec<_>>(), None, format, document)
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;

    use super::*;

    fn area(geometry: &Geometry) -> Vec3 {
        let faces = geometry
            .triangles
            .iter()
            .map(|face| face.map(|corner| geometry.vertices[corner as usize].position));
        faces.map(|[a, b, c]| (b - a).cross(c - a)).sum()
    }

    #[test]
    fn the_two_sides_of_a_cut_make_up_the_whole_and_keep_to_their_sides() {
        let mut rng = fastrand::Rng::with_seed(8);
        for _ in 0..200 {
            let mut random = || Vec4::from_array(std::array::from_fn(|_| rng.f32() - 0.5));
            let vertices: Vec<Vertex> =
                (0..4).map(|_| Vertex { position: random().truncate(), ..Vertex::zeroed() }).collect();
            let whole = || Geometry { vertices: vertices.clone(), triangles: vec![[0, 1, 2], [2, 1, 3]] };
            let plane = random() * Vec4::new(1.0, 1.0, 1.0, 0.2);
            let halves = [plane, -plane].map(|plane| {
                let mut half = whole();
                half.cut(plane);
                for &corner in half.triangles.as_flattened() {
                    assert!(plane.dot(half.vertices[corner as usize].position.extend(1.0)) < 1e-6);
                }
                area(&half)
            });
            assert!((halves[0] + halves[1]).abs_diff_eq(area(&whole()), 1e-5));
        }
    }
}
