//! How importers put a model together.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::model::{Part, corners};
use super::{Batch, Model, Texture, Vertex, normals};
use crate::color::Color;
use crate::options::Up;

/// Ids are 16 bits, and 0 is the background.
pub(crate) const MAX_PARTS: usize = u16::MAX as usize;
const MAX_TRIANGLES: usize = 50_000_000;
/// Outside this range of sizes, squared distances overflow or vanish.
const MAX_COORDINATE: f64 = 1e100;
const MIN_RADIUS: f64 = 1e-100;

#[derive(Clone, Debug)]
pub(crate) struct Material {
    /// sRGB, if the file gives one.
    pub color: Option<Vec3>,
    pub opacity: f32,
    pub texture: Option<Texture>,
    /// Where alpha is under this the surface has a hole, and elsewhere it is solid. 0: no holes.
    pub cutoff: f32,
    /// Whether the alpha of the texture and the vertices makes it see-through.
    pub blends: bool,
}

impl Default for Material {
    fn default() -> Self {
        Self { color: None, opacity: 1.0, texture: None, cutoff: 0.0, blends: false }
    }
}

/// Triangles of one material, in the file's coordinates. Each optional list is empty or has an
/// entry for every position.
#[derive(Clone, Debug, Default)]
pub(crate) struct Mesh {
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    /// With v downwards.
    pub uvs: Vec<Vec2>,
    pub colors: Vec<Color>,
    pub triangles: Vec<[u32; 3]>,
    pub material: Material,
}

impl Mesh {
    fn check(&self) -> Result<(), String> {
        let count = self.positions.len();
        if let Some(index) = self.triangles.iter().flatten().find(|&&index| index as usize >= count) {
            return Err(format!("index {index} is out of range; there are {count} vertices"));
        }
        let is_impossible = |point: &DVec3| !point.is_finite() || point.abs().max_element() > MAX_COORDINATE;
        if let Some(index) = self.positions.iter().position(is_impossible) {
            return Err(format!("vertex {index} has a coordinate that is NaN or infinite"));
        }
        Ok(())
    }

    /// Whether its colour varies from place to place.
    fn is_painted(&self) -> bool {
        self.material.texture.is_some() || self.colors.windows(2).any(|pair| pair[0] != pair[1])
    }

    fn has_no_color(&self) -> bool {
        self.material.texture.is_none() && self.material.color.is_none() && self.colors.is_empty()
    }
}

/// A mesh in the unit sphere, with a normal at each vertex.
pub(super) struct FinishedMesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    pub material: Material,
}

pub(crate) fn check_triangle_count(count: usize) -> Result<(), String> {
    if count > MAX_TRIANGLES {
        let millions = MAX_TRIANGLES / 1_000_000;
        return Err(format!("the model has more than {millions} million triangles, the limit; decimate it"));
    }
    Ok(())
}

#[derive(Debug)]
struct RawPart {
    name: String,
    meshes: Vec<Mesh>,
}

/// Gathers parts from any number of files. Errors are causes, to which the importer adds the file.
#[derive(Debug, Default)]
pub(crate) struct ModelBuilder {
    parts: Vec<RawPart>,
    triangles: usize,
    pub up: Up,
}

impl ModelBuilder {
    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// Fails if `more` triangles would be past the limit.
    pub fn has_room(&self, more: usize) -> Result<(), String> {
        check_triangle_count(self.triangles.saturating_add(more))
    }

    /// Adds a part, unless it has no triangles.
    pub fn add(&mut self, name: &str, mut meshes: Vec<Mesh>) -> Result<(), String> {
        meshes.retain(|mesh| !mesh.triangles.is_empty());
        if meshes.is_empty() {
            return Ok(());
        }
        for mesh in &meshes {
            self.has_room(mesh.triangles.len())?;
            self.triangles += mesh.triangles.len();
            mesh.check().map_err(|cause| format!("part '{name}': {cause}"))?;
        }
        if self.parts.len() == MAX_PARTS {
            return Err(format!(
                "the model has more than {MAX_PARTS} parts, the limit; try the setting `import.depth`"
            ));
        }
        self.parts.push(RawPart { name: name.to_owned(), meshes });
        Ok(())
    }

    /// Makes one part of all those from `first` on.
    pub fn join_from(&mut self, first: usize, name: &str) {
        let meshes = self.parts.drain(first..).flat_map(|part| part.meshes).collect();
        self.parts.push(RawPart { name: name.to_owned(), meshes });
    }

    fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        self.parts.iter().flat_map(|part| &part.meshes)
    }

    pub fn build(mut self) -> Result<Model, String> {
        let used_points = self
            .meshes()
            .flat_map(|mesh| mesh.triangles.iter().flatten().map(|&index| mesh.positions[index as usize]));
        let [low, high] = corners(used_points, DVec3::min, DVec3::max)
            .ok_or("it has no faces; points and lines cannot be labelled")?;
        let centre = (low + high) / 2.0;
        let radius = low.distance(high) / 2.0;
        if radius < MIN_RADIUS {
            return Err("all its faces lie at one point".into());
        }
        self.apply_palette();
        let finished: Vec<(String, Vec<FinishedMesh>)> = self
            .parts
            .into_par_iter()
            .map(|part| {
                let meshes = part.meshes.into_iter().map(|mesh| normals::finish(mesh, centre, radius));
                (part.name, meshes.collect())
            })
            .collect();
        let mut model = Model { centre, radius, up: self.up, ..Model::default() };
        for (name, meshes) in finished {
            model.add_part(name, meshes);
        }
        Ok(model)
    }

    fn all_look_alike(&self) -> bool {
        let Some(first) = self.meshes().next() else { return false };
        let has_one_material = self
            .meshes()
            .all(|mesh| mesh.material.texture.is_none() && mesh.material.color == first.material.color);
        // Vertex colours on under a third of the meshes are leftovers of the modelling.
        let few_are_tinted =
            self.meshes().filter(|mesh| !mesh.colors.is_empty()).count() * 3 < self.meshes().count();
        let has_one_tint =
            self.meshes().all(|mesh| !mesh.is_painted() && mesh.colors.first() == first.colors.first());
        self.parts.len() > 1 && has_one_material && (few_are_tinted || has_one_tint)
    }

    /// Parts that all look alike cannot be told apart, so they get the palette. So does any one
    /// part without a colour.
    fn apply_palette(&mut self) {
        let all_alike = self.all_look_alike();
        for (index, part) in self.parts.iter_mut().enumerate() {
            for mesh in &mut part.meshes {
                if all_alike || mesh.has_no_color() {
                    mesh.material.color = Some(Color::nth(index).unit().truncate());
                    mesh.colors.clear();
                }
            }
        }
    }
}

impl Model {
    fn add_part(&mut self, name: String, meshes: Vec<FinishedMesh>) {
        let first_batch = self.batches.len();
        let first_vertex = self.vertices.len();
        for mesh in meshes {
            self.add_batch(mesh);
        }
        let points = self.vertices[first_vertex..].iter().map(|vertex| vertex.position);
        let [low, high] = corners(points, Vec3::min, Vec3::max).unwrap_or_default();
        self.parts.push(Part { name, batches: first_batch..self.batches.len(), low, high });
    }

    fn texture_index(&mut self, texture: Texture) -> usize {
        if let Some(known) = self.textures.iter().position(|known| Arc::ptr_eq(known, &texture)) {
            return known;
        }
        self.textures.push(texture);
        self.textures.len() - 1
    }

    fn add_batch(&mut self, FinishedMesh { vertices, triangles, material }: FinishedMesh) {
        let texture = material.texture.map(|texture| self.texture_index(texture));
        let color = material.color.unwrap_or(Vec3::ONE).extend(material.opacity);
        let base = self.vertices.len();
        self.batches.push(Batch {
            part: self.parts.len(),
            vertices: base..base + vertices.len(),
            triangles: self.triangles.len()..self.triangles.len() + triangles.len(),
            color: color.max(Vec4::ZERO).min(Vec4::ONE),
            texture,
            cutoff: material.cutoff,
            blends: material.blends,
        });
        self.vertices.extend(vertices);
        self.triangles.extend(triangles.iter().map(|triangle| triangle.map(|index| index + base as u32)));
    }
}
