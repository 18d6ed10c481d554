//! How importers put a model together.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use mixlabel_core::method::Timer;
use rayon::prelude::*;

use super::model::{Paint, Part, corners};
use super::shape::Moments;
use super::source::SourceNode;
use super::{
    AxesClaim, Batch, BoundingBox, Joint, Material, Mesh, Model, PartSource, Sampling, Texture, Vertex,
    naming, normals, survey,
};
use crate::color::Color;
use crate::options::Up;
use crate::timing::Stopwatch;

/// Ids are 16 bits, and 0 is the background.
pub(crate) const MAX_PARTS: usize = u16::MAX as usize;
const MAX_TRIANGLES: usize = 50_000_000;
/// Under this size, squared distances vanish.
const MIN_RADIUS: f64 = 1e-100;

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
    id: u16,
    source: PartSource,
    meshes: Vec<Mesh>,
}

impl RawPart {
    fn paint(&self) -> Paint {
        let first = self.meshes[0].paint();
        if self.meshes[1..].iter().all(|mesh| mesh.paint() == first) { first } else { Paint::Varied }
    }
}

/// The position of each texture in a model, by the address of its image and its sampling.
type TextureIndices = HashMap<(*const image::RgbaImage, Sampling), usize>;

/// Gathers parts from any number of files. Errors are causes, to which the importer adds the file.
#[derive(Debug, Default)]
pub(crate) struct ModelBuilder {
    parts: Vec<RawPart>,
    nodes: Vec<SourceNode>,
    /// The node of the file that is being read.
    file: Option<usize>,
    triangles: usize,
    /// Which way is up by the convention of the format.
    pub up: Up,
    /// What each file says about its axes. With none, `up` is certain.
    pub axes: Vec<AxesClaim>,
    /// Whether an exporter is known to have put each mesh's name behind its object's.
    pub joins_mesh_names: bool,
    /// Whether it shows a patient whose sides are known.
    pub is_patient: bool,
    /// The length of the file's unit, where that is stated and is not a metre.
    pub metres_a_unit: Option<f64>,
    /// Each comes after its parent.
    pub joints: Vec<Joint>,
}

impl ModelBuilder {
    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// Fails if `more` triangles would be past the limit.
    pub fn has_room(&self, more: usize) -> Result<(), String> {
        check_triangle_count(self.triangles.saturating_add(more))
    }

    /// What is added from now on lies under a node of this name.
    pub fn begin_file(&mut self, name: &str) {
        self.file = Some(self.nodes.len());
        self.nodes.push(SourceNode { name: Some(name.to_owned()), parent: None, is_file: true });
    }

    /// With no parent, it lies right under its file.
    pub fn add_node(&mut self, name: Option<&str>, parent: Option<usize>) -> usize {
        self.nodes.push(SourceNode {
            name: name.map(str::to_owned),
            parent: parent.or(self.file),
            is_file: false,
        });
        self.nodes.len() - 1
    }

    /// Adds a part of which only its name is known.
    pub fn add(&mut self, name: &str, meshes: Vec<Mesh>) -> Result<(), String> {
        let node = self.add_node(Some(name), None);
        self.add_part(PartSource::new(name, node), meshes)
    }

    /// Adds a part, unless it has no triangles. Parts must come in the order of a walk down the tree.
    pub fn add_part(&mut self, mut source: PartSource, mut meshes: Vec<Mesh>) -> Result<(), String> {
        meshes.retain(|mesh| !mesh.triangles.is_empty());
        let Some(largest) = meshes.iter().max_by_key(|mesh| mesh.triangles.len()) else { return Ok(()) };
        source.material.clone_from(&largest.material.name);
        for mesh in &meshes {
            self.has_room(mesh.triangles.len())?;
            self.triangles += mesh.triangles.len();
            mesh.check().map_err(|cause| format!("part '{}': {cause}", source.name))?;
        }
        let last_id = self.parts.last().map_or(0, |part| part.id);
        let Some(next_id) = last_id.checked_add(1) else {
            return Err(format!(
                "the model has more than {MAX_PARTS} parts, the limit; try the setting `import.depth`"
            ));
        };
        self.parts.push(RawPart { id: next_id.max(source.least_id), source, meshes });
        Ok(())
    }

    /// Makes one part of all those from `first` on, which are the present file's. Invisible ones are dropped, unless all are.
    pub fn join_from(&mut self, first: usize, name: &str) {
        self.nodes.truncate(self.file.map_or(0, |file| file + 1));
        let mut joined = self.parts.split_off(first);
        let Some(id) = joined.first().map(|part| part.id) else { return };
        let is_invisible = joined.iter().all(|part| part.source.is_invisible);
        joined.retain(|part| part.source.is_invisible == is_invisible);
        let mut source =
            PartSource { is_invisible, ..PartSource::new(name, self.add_node(Some(name), None)) };
        if let [only] = &joined[..] {
            source.alias = Some(only.source.name.clone());
            source.copies = only.source.copies;
            source.joint = only.source.joint;
        }
        self.parts.push(RawPart {
            id,
            source,
            meshes: joined.into_iter().flat_map(|part| part.meshes).collect(),
        });
    }

    /// All that is visible, for a file that is one piece of another's model.
    pub fn into_meshes(self) -> Vec<Mesh> {
        let visible = self.parts.into_iter().filter(|part| !part.source.is_invisible);
        visible.flat_map(|part| part.meshes).collect()
    }

    fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        self.parts.iter().flat_map(|part| &part.meshes)
    }

    pub fn build(mut self) -> Result<Model, String> {
        let used_points = self
            .meshes()
            .flat_map(|mesh| mesh.triangles.iter().flatten().map(|&index| mesh.positions[index as usize]));
        let [low, high] =
            corners(used_points).ok_or("it has no faces; points and lines cannot be labelled")?;
        let centre = (low + high) / 2.0;
        let radius = low.distance(high) / 2.0;
        if radius < MIN_RADIUS {
            return Err("all its faces lie at one point".into());
        }
        let mut model = Model { centre, radius, is_uniform: self.all_look_alike(), ..Model::default() };
        model.is_patient = self.is_patient;
        model.joints = self.joints.iter().map(|joint| joint.in_sphere(centre, radius)).collect();
        let mut clock = Stopwatch::start();
        let sources = model.take_parts(std::mem::take(&mut self.parts));
        clock.lap("vertices");
        model.measure(&sources);
        naming::name_parts(&mut model, &self.nodes, &sources, self.joins_mesh_names);
        clock.lap("tidying");
        survey::survey(&mut model, self.up, &self.axes);
        clock.lap("survey");
        model.stages = clock.stages;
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
}

impl Model {
    /// Moves the parts into the unit sphere, and gives back what the file said of each.
    fn take_parts(&mut self, parts: Vec<RawPart>) -> Vec<PartSource> {
        let paints: Vec<Paint> = parts.iter().map(RawPart::paint).collect();
        let ids: Vec<u16> = parts.iter().map(|part| part.id).collect();
        let finished: Vec<(PartSource, Vec<FinishedMesh>)> = parts
            .into_par_iter()
            .enumerate()
            .map(|(index, part)| {
                let meshes = part.meshes.into_iter().map(|mut mesh| {
                    if mesh.has_no_color() {
                        mesh.material.color = Some(Color::nth(index).unit().truncate());
                    }
                    normals::finish(mesh, self.centre, self.radius)
                });
                (part.source, meshes.collect())
            })
            .collect();
        let mut textures = TextureIndices::new();
        let mut sources = Vec::new();
        for (index, (source, meshes)) in finished.into_iter().enumerate() {
            self.add_part(ids[index], &source, paints[index], meshes, &mut textures);
            sources.push(source);
        }
        sources
    }

    fn measure(&mut self, sources: &[PartSource]) {
        let contents: Vec<_> = self
            .parts
            .par_iter()
            .zip(sources)
            .map(|(part, source)| {
                (
                    self.contents(part, source.copies),
                    !source.is_organic && normals::has_flat_faces(self, part),
                )
            })
            .collect();
        for (part, (contents, has_creases)) in self.parts.iter_mut().zip(contents) {
            part.has_creases = has_creases;
            part.quantity = contents.quantity;
            part.moments = contents.moments;
        }
        let are_closed: Vec<bool> =
            self.batches.par_iter().map(|batch| super::closedness::is_closed(self, batch)).collect();
        for (batch, is_closed) in self.batches.iter_mut().zip(are_closed) {
            batch.is_closed = is_closed;
        }
    }

    fn add_part(
        &mut self,
        id: u16,
        source: &PartSource,
        paint: Paint,
        meshes: Vec<FinishedMesh>,
        textures: &mut TextureIndices,
    ) {
        let first_batch = self.batches.len();
        let first_vertex = self.vertices.len();
        for mesh in meshes {
            self.add_batch(mesh, textures);
        }
        self.parts.push(Part {
            id,
            joint: source.joint,
            name: source.name.clone(),
            text: String::new(),
            component: self.parts.len(),
            quantity: 1,
            moments: Moments::ZERO,
            paint,
            is_invisible: source.is_invisible,
            batches: first_batch..self.batches.len(),
            bounds: BoundingBox::of(self.vertices[first_vertex..].iter().map(|vertex| vertex.position)),
            cap: None,
            has_creases: false,
            setback: 0.0,
        });
    }

    fn texture_index(&mut self, texture: Texture, known: &mut TextureIndices) -> usize {
        *known.entry((Arc::as_ptr(&texture.image), texture.sampling)).or_insert_with(|| {
            self.textures.push(texture);
            self.textures.len() - 1
        })
    }

    fn add_batch(&mut self, mesh: FinishedMesh, textures: &mut TextureIndices) {
        let FinishedMesh { vertices, triangles, material } = mesh;
        let texture = material.texture.map(|texture| self.texture_index(texture, textures));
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
            is_single_sided: material.is_single_sided,
            is_wall: false,
            is_closed: false,
        });
        self.vertices.extend(vertices);
        self.triangles.extend(triangles.iter().map(|triangle| triangle.map(|index| index + base as u32)));
    }
}
