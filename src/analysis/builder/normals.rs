//! Turns a mesh into vertices, making normals where the file has none.

use glam::{DVec3, Vec2, Vec3};

use crate::analysis::topology::by_place;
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

/// The corners of all triangles, with those at one place together. A corner is three times its triangle, plus 0, 1 or 2.
struct Places {
    corners: Vec<u32>,
    /// Where each place's corners end.
    ends: Vec<u32>,
}

/// A mesh whose positions have been moved into the unit sphere.
struct Source<'a> {
    mesh: &'a Mesh,
    positions: Vec<Vec3>,
}

/// A mesh with a normal at each vertex. Its triangles keep their order.
pub(crate) struct ShadedMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

/// Moves a mesh from the sphere of `radius` about `centre` into the unit sphere, and keeps only the
/// vertices that its triangles use.
pub(crate) fn shaded(mesh: &Mesh, centre: DVec3, radius: f64) -> ShadedMesh {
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
    ShadedMesh { vertices, triangles }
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

    fn face(&self, [a, b, c]: [u32; 3]) -> Face {
        let [a, b, c] = [
            self.positions[a as usize].as_dvec3(),
            self.positions[b as usize].as_dvec3(),
            self.positions[c as usize].as_dvec3(),
        ];
        let normal = (b - a).cross(c - a);
        Face { normal: normal.normalize_or_zero().as_vec3(), weight: normal.length().max(1e-18) as f32 }
    }

    /// Like `with_own_normals`, but each normal is the mean of the faces around it, up to any crease.
    fn with_smoothed_normals(&self, indices: &mut [u32]) -> Vec<Vertex> {
        let sources = self.mesh.triangles.as_flattened();
        let (faces, places): (Vec<Face>, _) = rayon::join(
            || self.mesh.triangles.iter().map(|&triangle| self.face(triangle)).collect(),
            || Places::new(&self.positions, sources),
        );
        let crease = if is_organic(&places, &faces) { FOLD } else { CREASE };
        let mut vertices: Vec<Vertex> = Vec::with_capacity(places.ends.len());
        let mut around = Vec::new();
        for corners in places.iter() {
            around.clear();
            around.extend(
                corners
                    .iter()
                    .step_by(corners.len().div_ceil(MAX_FACES))
                    .map(|&corner| faces[corner as usize / 3]),
            );
            let first_vertex = vertices.len();
            // The source vertex of the last corner, if that was smoothed with all the faces around.
            let mut smooth_source = None;
            let mut index = 0;
            for &corner in corners {
                let own = faces[corner as usize / 3].normal;
                let source = sources[corner as usize];
                let is_smooth = around.iter().all(|face| face.normal.dot(own) > crease);
                if !is_smooth || smooth_source != Some(source) {
                    let smooth = around.iter().filter(|face| face.normal.dot(own) > crease);
                    let sum: Vec3 = smooth.map(|face| face.normal * face.weight).sum();
                    let vertex = self.vertex(source as usize, sum.normalize_or(own));
                    index = find_or_add(vertex, &mut vertices, first_vertex);
                }
                smooth_source = is_smooth.then_some(source);
                indices[corner as usize] = index;
            }
        }
        vertices
    }
}

/// The index of a vertex, which is added unless it is among the latest of those from `first` on.
fn find_or_add(vertex: Vertex, vertices: &mut Vec<Vertex>, first: usize) -> u32 {
    let mut recent = first.max(vertices.len().saturating_sub(MAX_FACES))..vertices.len();
    let same = recent.find(|&known| bytemuck::bytes_of(&vertices[known]) == bytemuck::bytes_of(&vertex));
    let index = same.unwrap_or(vertices.len());
    if same.is_none() {
        vertices.push(vertex);
    }
    index as u32
}

impl Places {
    /// `sources` has the vertex of each corner. That alone does not tell its place, since STL repeats every vertex.
    fn new(positions: &[Vec3], sources: &[u32]) -> Self {
        let mut place_of = vec![0; positions.len()];
        let mut ends = Vec::new();
        for place in by_place(positions.iter().copied()).chunk_by(|a, b| a.0 == b.0) {
            for &(_, vertex) in place {
                place_of[vertex as usize] = ends.len() as u32;
            }
            ends.push(0);
        }
        // A counting sort: the counts become starts, and those move on to the ends as the corners are put in.
        for &source in sources {
            ends[place_of[source as usize] as usize] += 1;
        }
        let mut total = 0;
        for start in &mut ends {
            total += std::mem::replace(start, total);
        }
        let mut corners = vec![0; sources.len()];
        for (corner, &source) in (0..).zip(sources) {
            let next = &mut ends[place_of[source as usize] as usize];
            corners[*next as usize] = corner;
            *next += 1;
        }
        Self { corners, ends }
    }

    /// The corners of each place that has any.
    fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        let all = starts.zip(&self.ends).map(|(&start, &end)| &self.corners[start as usize..end as usize]);
        all.filter(|corners| !corners.is_empty())
    }
}

/// Machined parts have flat faces cut into triangles. A scanned or segmented surface has none, and
/// its sharp angles are noise.
fn is_organic(places: &Places, faces: &[Face]) -> bool {
    let on_flats = places.iter().filter(|corners| {
        let first = faces[corners[0] as usize / 3].normal;
        corners[1..].iter().any(|&other| faces[other as usize / 3].normal.dot(first) > COPLANAR)
    });
    faces.len() > ORGANIC_MIN_FACES && on_flats.count() * ORGANIC_PLACES_PER_FLAT < places.iter().count()
}

/// The share of a mesh's area that is shaded flat.
pub(super) fn flat_share(mesh: &StoredMesh) -> f32 {
    let mut flat = 0.0;
    let mut all = f32::MIN_POSITIVE;
    for &triangle in mesh.triangles.iter().step_by(mesh.triangles.len().div_ceil(FLAT_SAMPLE).max(1)) {
        let [a, b, c] = mesh.face(triangle);
        let area = (b - a).cross(c - a).length();
        all += area;
        let [a, b, c] = triangle.map(|index| mesh.vertices[index as usize].normal);
        if a.dot(b).min(a.dot(c)) > COPLANAR {
            flat += area;
        }
    }
    flat / all
}

/// Whether a fair share of a part is shaded flat. `flat_shares` has the share of each of the model's meshes.
pub(super) fn has_flat_faces(model: &Model, part: &Part, flat_shares: &[f32]) -> bool {
    let mut flat = 0.0;
    let mut all = 0.0;
    for instance in model.instances_of(part) {
        let area = model.mesh(instance).moments.transformed(instance.matrix).area as f32;
        all += area;
        flat += area * flat_shares[instance.mesh];
    }
    flat >= MIN_FLAT_SHARE * all
}
