//! A 3D model as the renderers want it, and how importers build one.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;

use super::{Up, normals};
use crate::color::Color;

/// Ids are 16 bits, and 0 is the background.
pub(crate) const MOST_PARTS: usize = u16::MAX as usize;
pub(crate) const MOST_TRIANGLES: usize = 50_000_000;

pub(crate) type Texture = Arc<image::RgbaImage>;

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

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub color: [u8; 4],
}

/// The triangles of one part that share a material.
#[derive(Clone, Debug)]
pub(crate) struct Batch {
    pub part: usize,
    pub vertices: Range<usize>,
    pub triangles: Range<usize>,
    pub color: Vec4,
    pub texture: Option<usize>,
    pub cutoff: f32,
    pub blends: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub name: String,
    pub batches: Range<usize>,
    pub low: Vec3,
    pub high: Vec3,
}

/// Vertices are moved and scaled into the unit sphere, so that a model far from the origin, tiny
/// or huge keeps its precision. Part `i` has id `i + 1`.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub parts: Vec<Part>,
    pub batches: Vec<Batch>,
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
    pub textures: Vec<Texture>,
    /// The centre and the radius of that sphere in the file's coordinates.
    pub centre: DVec3,
    pub radius: f64,
    /// Which way is up by the convention of its format.
    pub up: Up,
}

impl Model {
    pub fn local(&self, point: DVec3) -> DVec3 {
        (point - self.centre) / self.radius
    }

    pub fn in_file(&self, point: DVec3) -> DVec3 {
        point * self.radius + self.centre
    }
}

/// Gathers parts from any number of files. Errors are causes, for the importer to place.
#[derive(Debug, Default)]
pub(crate) struct ModelBuilder {
    parts: Vec<(String, Vec<Mesh>)>,
    triangles: usize,
    pub up: Up,
}

impl ModelBuilder {
    pub fn parts(&self) -> usize {
        self.parts.len()
    }

    /// Fails if `more` triangles would be past the limit.
    pub fn has_room(&self, more: usize) -> Result<(), String> {
        if self.triangles.saturating_add(more) > MOST_TRIANGLES {
            return Err(format!(
                "the model has more than {} million triangles, the limit; decimate it",
                MOST_TRIANGLES / 1_000_000
            ));
        }
        Ok(())
    }

    /// Adds a part, unless it has no triangles.
    pub fn add(&mut self, name: &str, mut meshes: Vec<Mesh>) -> Result<(), String> {
        meshes.retain(|mesh| !mesh.triangles.is_empty());
        for mesh in &meshes {
            self.has_room(mesh.triangles.len())?;
            self.triangles += mesh.triangles.len();
            let count = mesh.positions.len();
            if let Some(index) = mesh.triangles.iter().flatten().find(|&&index| index as usize >= count) {
                return Err(format!(
                    "part '{name}': index {index} is out of range; there are {count} vertices"
                ));
            }
            if let Some(index) = mesh
                .positions
                .iter()
                .position(|point| !point.is_finite() || point.abs().max_element() > 1e100)
            {
                return Err(format!(
                    "part '{name}': vertex {index} has a coordinate that is NaN or infinite"
                ));
            }
        }
        if !meshes.is_empty() {
            if self.parts.len() == MOST_PARTS {
                return Err(format!("the model has more than {MOST_PARTS} parts, the limit; try --depth"));
            }
            self.parts.push((name.to_owned(), meshes));
        }
        Ok(())
    }

    /// Makes one part of all those from `first` on.
    pub fn join_from(&mut self, first: usize, name: &str) {
        let meshes = self.parts.drain(first..).flat_map(|(_, meshes)| meshes).collect();
        self.parts.push((name.to_owned(), meshes));
    }

    pub fn build(mut self) -> Result<Model, String> {
        let used =
            self.parts.iter().flat_map(|(_, meshes)| meshes).flat_map(|mesh| {
                mesh.triangles.iter().flatten().map(|&index| mesh.positions[index as usize])
            });
        let (low, high) =
            used.fold((DVec3::INFINITY, DVec3::NEG_INFINITY), |(low, high), p| (low.min(p), high.max(p)));
        let (centre, radius) = ((low + high) / 2.0, low.distance(high) / 2.0);
        if self.parts.is_empty() {
            return Err("it has no faces; points and lines cannot be labelled".into());
        } else if radius < 1e-100 {
            return Err("all its faces lie at one point".into());
        }
        self.color_if_plain();
        let (parts, batches, textures) = (Vec::new(), Vec::new(), Vec::new());
        let mut model = Model {
            parts,
            batches,
            vertices: Vec::new(),
            triangles: Vec::new(),
            textures,
            centre,
            radius,
            up: self.up,
        };
        let finish = |mesh: Mesh| {
            (normals::vertices(&mesh, |point| ((point - centre) / radius).as_vec3()), mesh.material)
        };
        let finished: Vec<(String, Vec<_>)> = self
            .parts
            .into_par_iter()
            .map(|(name, meshes)| (name, meshes.into_iter().map(finish).collect()))
            .collect();
        for (name, meshes) in finished {
            let (first_batch, first_vertex) = (model.batches.len(), model.vertices.len());
            for ((vertices, triangles), material) in meshes {
                model.add_batch(vertices, &triangles, material);
            }
            let points = model.vertices[first_vertex..].iter().map(|vertex| vertex.position);
            let (low, high) = points.fold((Vec3::MAX, Vec3::MIN), |(low, high), p| (low.min(p), high.max(p)));
            model.parts.push(Part { name, batches: first_batch..model.batches.len(), low, high });
        }
        Ok(model)
    }

    /// Parts that all look alike cannot be told apart, so they get the palette. So does any one
    /// part without a colour.
    fn color_if_plain(&mut self) {
        let painted = |mesh: &Mesh| {
            mesh.material.texture.is_some() || mesh.colors.windows(2).any(|pair| pair[0] != pair[1])
        };
        let look = |mesh: &Mesh| (mesh.material.color, mesh.colors.first().copied());
        let meshes: Vec<&Mesh> = self.parts.iter().flat_map(|(_, meshes)| meshes).collect();
        let one_material = meshes
            .iter()
            .all(|mesh| mesh.material.texture.is_none() && mesh.material.color == meshes[0].material.color);
        // Vertex colours on a few parts only are leftovers of the modelling.
        let tinted = meshes.iter().filter(|mesh| !mesh.colors.is_empty()).count();
        let one_tint = tinted * 3 < meshes.len()
            || meshes.iter().all(|mesh| !painted(mesh) && look(mesh) == look(meshes[0]));
        let alike = self.parts.len() > 1 && one_material && one_tint;
        for (index, (_, meshes)) in self.parts.iter_mut().enumerate() {
            for mesh in
                meshes.iter_mut().filter(|mesh| alike || (!painted(mesh) && look(mesh) == (None, None)))
            {
                mesh.material.color = Some(Color::nth(index).unit().truncate());
                mesh.colors.clear();
            }
        }
    }
}

impl Model {
    fn add_batch(&mut self, vertices: Vec<Vertex>, triangles: &[[u32; 3]], material: Material) {
        let texture = material.texture.map(|texture| {
            self.textures.iter().position(|known| Arc::ptr_eq(known, &texture)).unwrap_or_else(|| {
                self.textures.push(texture);
                self.textures.len() - 1
            })
        });
        let base = self.vertices.len();
        self.batches.push(Batch {
            part: self.parts.len(),
            vertices: base..base + vertices.len(),
            triangles: self.triangles.len()..self.triangles.len() + triangles.len(),
            color: material
                .color
                .unwrap_or(Vec3::ONE)
                .extend(material.opacity)
                .max(Vec4::ZERO)
                .min(Vec4::ONE),
            texture,
            cutoff: material.cutoff,
            blends: material.blends,
        });
        self.vertices.extend(vertices);
        self.triangles.extend(triangles.iter().map(|triangle| triangle.map(|index| index + base as u32)));
    }
}
