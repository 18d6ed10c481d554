//! Turns a mesh into vertices, making normals where the file has none.

use glam::{DVec3, Vec2, Vec3};

use super::closedness::is_closed;
use crate::color::Color;
use crate::scene::{Mesh, Model, Part, StoredMesh, Vertex};

/// Faces that meet at a sharper angle than this cosine (50 degrees) keep a crease between them.
const CREASE: f32 = 0.64;
/// On an organic surface, only faces that nearly fold back on each other do.
const FOLD: f32 = -0.5;
/// Two faces whose normals have more than this cosine lie in one plane.
const COPLANAR: f32 = 0.999_99;
/// A surface is organic if it has more faces than this, and under one place in this many is on a flat.
const ORGANIC_MIN_FACES: usize = 100;
const ORGANIC_PLACES_PER_FLAT: usize = 8;
/// Each face at a vertex is compared with every other; past this many, a sample of them will do.
const MAX_FACES: usize = 48;
/// A machined part has at least this share of its area in flat faces, going by about this many triangles.
const MIN_FLAT_SHARE: f32 = 0.04;
const FLAT_SAMPLE: usize = 2000;

#[derive(Clone, Copy)]
struct Face {
    normal: Vec3,
    /// In proportion to its area, which keeps large flat faces flat.
    weight: f32,
}

/// A corner of a triangle. Sorting brings those at one place together.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Corner {
    /// The bits of its position. Its vertex index would not do, since STL repeats every vertex.
    place: [u32; 3],
    /// Three times its triangle, plus 0, 1 or 2.
    index: u32,
}

/// A mesh whose positions have been moved into the unit sphere.
struct Source<'a> {
    mesh: &'a Mesh,
    positions: Vec<Vec3>,
}

/// Moves a mesh from the sphere of `radius` about `centre` into the unit sphere, and keeps only the
/// vertices that its triangles use.
pub(super) fn finish(mesh: &Mesh, centre: DVec3, radius: f64) -> StoredMesh {
    let positions = mesh.positions.iter().map(|&point| ((point - centre) / radius).as_vec3()).collect();
    let source = Source { mesh, positions };
    let mut triangles = vec![[0; 3]; mesh.triangles.len()];
    let has_normals = mesh.normals.len() == mesh.positions.len()
        && mesh.normals.iter().all(|normal| normal.try_normalize().is_some());
    let vertices = if has_normals {
        source.with_own_normals(triangles.as_flattened_mut())
    } else {
        source.with_smoothed_normals(triangles.as_flattened_mut())
    };
    StoredMesh { is_closed: is_closed(&vertices, &triangles), vertices, triangles }
}

impl Source<'_> {
    fn vertex(&self, index: usize, normal: Vec3) -> Vertex {
        Vertex {
            position: self.positions[index],
            normal: normal.normalize_or(Vec3::Z),
            uv: self.mesh.uvs.get(index).copied().filter(|uv| uv.is_finite()).unwrap_or(Vec2::ZERO),
            color: self.mesh.colors.get(index).unwrap_or(&Color::WHITE).0,
        }
    }

    /// Gives the vertices, and fills `indices` with the one of each corner.
    fn with_own_normals(&self, indices: &mut [u32]) -> Vec<Vertex> {
        let mut vertices = Vec::with_capacity(self.positions.len());
        let mut renumbered = vec![None; self.positions.len()];
        for (new, &old) in indices.iter_mut().zip(self.mesh.triangles.as_flattened()) {
            *new = *renumbered[old as usize].get_or_insert_with(|| {
                vertices.push(self.vertex(old as usize, self.mesh.normals[old as usize]));
                vertices.len() as u32 - 1
            });
        }
        vertices
    }

    fn face(&self, triangle: [u32; 3]) -> Face {
        let [a, b, c] = triangle.map(|index| self.positions[index as usize].as_dvec3());
        let normal = (b - a).cross(c - a);
        Face { normal: normal.normalize_or_zero().as_vec3(), weight: normal.length().max(1e-18) as f32 }
    }

    fn corners_by_place(&self) -> Vec<Corner> {
        let mut corners: Vec<Corner> = (0..)
            .zip(self.mesh.triangles.as_flattened())
            .map(|(index, &vertex)| {
                // Adding zero turns -0 into 0, which has other bits.
                let position = self.positions[vertex as usize] + 0.0;
                Corner { place: position.to_array().map(f32::to_bits), index }
            })
            .collect();
        corners.sort_unstable();
        corners
    }

    /// Like `with_own_normals`, but each normal is the mean of the faces around it, up to any crease.
    fn with_smoothed_normals(&self, indices: &mut [u32]) -> Vec<Vertex> {
        let faces: Vec<Face> = self.mesh.triangles.iter().map(|&triangle| self.face(triangle)).collect();
        let corners = self.corners_by_place();
        let crease = if is_organic(&corners, &faces) { FOLD } else { CREASE };
        let mut vertices: Vec<Vertex> = Vec::with_capacity(self.positions.len());
        for group in places(&corners) {
            let group_start = vertices.len();
            for corner in group {
                let own = corner.face(&faces).normal;
                let around =
                    group.iter().step_by(group.len().div_ceil(MAX_FACES)).map(|other| other.face(&faces));
                let smooth = around.filter(|face| face.normal.dot(own) > crease);
                let sum: Vec3 = smooth.map(|face| face.normal * face.weight).sum();
                let source = self.mesh.triangles.as_flattened()[corner.index as usize];
                let vertex = self.vertex(source as usize, sum.normalize_or(own));

                let mut recent = group_start.max(vertices.len().saturating_sub(MAX_FACES))..vertices.len();
                let same =
                    recent.find(|&known| bytemuck::bytes_of(&vertices[known]) == bytemuck::bytes_of(&vertex));
                indices[corner.index as usize] = same.unwrap_or(vertices.len()) as u32;
                if same.is_none() {
                    vertices.push(vertex);
                }
            }
        }
        vertices
    }
}

impl Corner {
    fn face(&self, faces: &[Face]) -> Face {
        faces[self.index as usize / 3]
    }
}

fn places(corners: &[Corner]) -> impl Iterator<Item = &[Corner]> {
    corners.chunk_by(|a, b| a.place == b.place)
}

/// Machined parts have flat faces cut into triangles. A scanned or segmented surface has none, and
/// its sharp angles are noise.
fn is_organic(corners: &[Corner], faces: &[Face]) -> bool {
    let on_flats = places(corners).filter(|group| {
        let first = group[0].face(faces).normal;
        group[1..].iter().any(|other| other.face(faces).normal.dot(first) > COPLANAR)
    });
    faces.len() > ORGANIC_MIN_FACES && on_flats.count() * ORGANIC_PLACES_PER_FLAT < places(corners).count()
}

/// Whether a fair share of a part is shaded flat.
pub(super) fn has_flat_faces(model: &Model, part: &Part) -> bool {
    let stride = model.triangle_count(model.instances_of(part)).div_ceil(FLAT_SAMPLE);
    let triangles = model.instances_of(part).flat_map(|instance| {
        model.mesh(instance).triangles.iter().map(move |&triangle| (instance, triangle))
    });
    let mut flat = 0.0;
    let mut all = 0.0;
    for (instance, triangle) in triangles.step_by(stride) {
        let [a, b, c] = model.face(instance, triangle);
        let area = (b - a).cross(c - a).length();
        all += area;
        let [a, b, c] = triangle.map(|index| &model.mesh(instance).vertices[index as usize]);
        if a.normal.dot(b.normal).min(a.normal.dot(c.normal)) > COPLANAR {
            flat += area;
        }
    }
    flat >= MIN_FLAT_SHARE * all
}
