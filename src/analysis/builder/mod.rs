//! Puts a model together from what readers find.
//!
//! Readers hand over meshes, the nodes that place them, and what the file says about names and axes. Everything that is
//! inferred from those is inferred here, once for all formats.
//!
//! A part's id is its position in the model, counted from 1. In a volume it is the label's value.

mod budget;
mod closedness;
mod cracks;
mod normals;
mod regions;
mod source;
mod split;
mod store;
mod strays;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{Vec3, Vec4};
use mixlabel_core::ids::PartId;
use mixlabel_core::method::Timer;
use rayon::prelude::*;

use self::budget::Budget;
pub(crate) use self::budget::check_triangle_count;
pub(crate) use self::normals::{ShadedMesh, shaded};
pub(crate) use self::regions::{Labelling, Labels, Site};
pub(crate) use self::source::{PartSource, SourceNode};
pub(crate) use self::split::shells;
use self::store::MeshStore;
pub(super) use self::store::stored;
use super::naming::Authorship;
use super::survey::Conventions;
use super::{naming, survey};
use crate::color::Color;
use crate::options::Up;
use crate::scene::{
    AxesClaim, Batch, BoundingBox, Joint, Model, Moments, NodePoint, NodeTree, Paint, Part, PlacedMesh,
    Placement, Rig, Sampling, Texture,
};
use crate::timing::Stopwatch;

/// Ids are 16 bits, and 0 is the background.
pub(crate) const MAX_PARTS: usize = u16::MAX as usize;

#[derive(Debug)]
struct RawPart {
    id: u16,
    source: PartSource,
    meshes: Vec<PlacedMesh>,
}

impl RawPart {
    /// A part keeps them if it has no others.
    fn drop_meshes_of_no_area(&mut self) {
        if self.meshes.iter().any(|mesh| strays::has_area(mesh.mesh())) {
            self.meshes.retain(|mesh| strays::has_area(mesh.mesh()));
        }
    }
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
    source_nodes: Vec<SourceNode>,
    /// The frames in which meshes are placed.
    pub nodes: NodeTree,
    /// The node of the file that is being read.
    file: Option<usize>,
    budget: Budget,
    /// Which way is up by the convention of the format.
    pub up: Up,
    /// What each file says about its axes. With none, `up` is certain.
    pub axes: Vec<AxesClaim>,
    pub authorship: Authorship,
    /// Whether texts and the up axis must be as settings of version 2 had them.
    pub keeps_old_rules: bool,
    /// Whether the groups of an OBJ file lie in each other.
    pub has_nested_obj: bool,
    /// Whether it shows a patient whose sides are known.
    pub is_patient: bool,
    /// The length of the unit of each file that states one, in metres.
    pub units: Vec<f64>,
    pub joints: Vec<Joint>,
    pub rig: Rig,
    pub node_points: Vec<NodePoint>,
    /// What a reader has found out for the setting `import.regions`.
    pub labelling: Labelling,
}

impl ModelBuilder {
    pub fn part_count(&self) -> usize {
        self.parts.len()
    }

    /// Fails if `more` triangles could not be stored.
    pub fn has_room(&self, more: usize) -> Result<(), String> {
        check_triangle_count(self.budget.stored.saturating_add(more))
    }

    /// Fails if so many more copies of meshes, with so many triangles between them, could not be placed.
    pub fn can_place(&self, copies: usize, triangles: usize) -> Result<(), String> {
        self.budget.can_place(copies, triangles)
    }

    /// What is added from now on lies under a node of this name.
    pub fn begin_file(&mut self, name: &str) {
        self.file = Some(self.source_nodes.len());
        self.source_nodes.push(SourceNode { name: Some(name.to_owned()), parent: None, is_file: true });
    }

    /// With no parent, it lies right under its file.
    pub fn add_source_node(&mut self, name: Option<&str>, parent: Option<usize>) -> usize {
        self.source_nodes.push(SourceNode {
            name: name.map(str::to_owned),
            parent: parent.or(self.file),
            is_file: false,
        });
        self.source_nodes.len() - 1
    }

    /// Adds a part of which only its name is known.
    pub fn add(&mut self, name: &str, meshes: Vec<impl Into<PlacedMesh>>) -> Result<(), String> {
        let node = self.add_source_node(Some(name), None);
        self.add_part(PartSource::new(name, node), meshes)
    }

    /// Adds a part, unless it has no triangles. Parts must come in the order of a walk down the tree.
    pub fn add_part(
        &mut self,
        mut source: PartSource,
        meshes: Vec<impl Into<PlacedMesh>>,
    ) -> Result<(), String> {
        let mut meshes: Vec<PlacedMesh> = meshes.into_iter().map(Into::into).collect();
        meshes.retain(|mesh| mesh.triangle_count() > 0);
        let Some(largest) = meshes.iter().max_by_key(|mesh| mesh.triangle_count()) else { return Ok(()) };
        source.material.clone_from(&largest.material.name);
        for Placement { mesh, node, .. } in meshes.iter().flat_map(|mesh| &mesh.placements) {
            self.budget.add(mesh, self.nodes.world(*node), &source.name)?;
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
        self.source_nodes.truncate(self.file.map_or(0, |file| file + 1));
        let mut joined = self.parts.split_off(first);
        let Some(id) = joined.first().map(|part| part.id) else { return };
        let is_invisible = joined.iter().all(|part| part.source.is_invisible);
        joined.retain(|part| part.source.is_invisible == is_invisible);
        let mut source =
            PartSource { is_invisible, ..PartSource::new(name, self.add_source_node(Some(name), None)) };
        if let [only] = &joined[..] {
            source.alias = Some(only.source.name.clone());
            source.copies = only.source.copies;
            source.text.clone_from(&only.source.text);
            source.annotation.clone_from(&only.source.annotation);
        }
        self.parts.push(RawPart {
            id,
            source,
            meshes: joined.into_iter().flat_map(|part| part.meshes).collect(),
        });
    }

    /// The length of the unit, if the files that state one agree.
    pub fn metres_a_unit(&self) -> Option<f64> {
        self.units.first().copied().filter(|first| self.units.iter().all(|unit| unit == first))
    }

    /// The visible meshes and their nodes, for a file that is one piece of another file's model.
    pub fn into_meshes(self) -> (Vec<PlacedMesh>, NodeTree) {
        let visible = self.parts.into_iter().filter(|part| !part.source.is_invisible);
        let mut meshes: Vec<PlacedMesh> = visible.flat_map(|part| part.meshes).collect();
        // The file's clips are left behind.
        meshes
            .iter_mut()
            .flat_map(|mesh| &mut mesh.placements)
            .for_each(|placement| placement.pliable = None);
        (meshes, self.nodes)
    }

    fn meshes(&self) -> impl Iterator<Item = &PlacedMesh> {
        self.parts.iter().flat_map(|part| &part.meshes)
    }

    /// Whether a part from `first` on has a normal that is no number.
    pub fn has_bad_normals(&self, first: usize) -> bool {
        let mut seen = HashSet::new();
        let meshes = self.parts[first..].iter().flat_map(|part| &part.meshes).map(PlacedMesh::mesh);
        meshes
            .filter(|&mesh| seen.insert(std::ptr::from_ref(mesh)))
            .any(|mesh| !mesh.normals.iter().all(|normal| normal.is_finite()))
    }

    pub fn build(mut self) -> Result<Model, String> {
        let mut clock = Stopwatch::start();
        if !self.keeps_old_rules {
            self.parts.iter_mut().for_each(RawPart::drop_meshes_of_no_area);
        }
        let mut model = Model {
            is_uniform: self.all_look_alike(),
            metres_a_unit: self.metres_a_unit(),
            is_patient: self.is_patient,
            has_nested_obj: self.has_nested_obj,
            nodes: Arc::new(self.nodes),
            joints: self.joints,
            node_points: self.node_points,
            ..Model::default()
        };
        let mut store = MeshStore::default();
        let mut textures = TextureIndices::new();
        let mut sources: Vec<PartSource> =
            self.parts.into_iter().map(|part| model.add_part(part, &mut store, &mut textures)).collect();
        model.rig = Arc::new(store.complete(self.rig));
        store.finish(&mut model, self.keeps_old_rules)?;
        clock.lap("vertices");
        model.measure(&sources);
        naming::name_parts(
            &mut model,
            &mut self.source_nodes,
            &mut sources,
            &self.authorship,
            self.keeps_old_rules,
        );
        clock.lap("tidying");
        survey::survey(
            &mut model,
            &Conventions { up: self.up, claims: &self.axes, keeps_old_rules: self.keeps_old_rules },
        );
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
            self.meshes().filter(|mesh| !mesh.mesh().colors.is_empty()).count() * 3 < self.meshes().count();
        let has_one_tint = self
            .meshes()
            .all(|mesh| !mesh.is_painted() && mesh.mesh().colors.first() == first.mesh().colors.first());
        self.parts.len() > 1 && has_one_material && (few_are_tinted || has_one_tint)
    }
}

impl Model {
    /// Returns what the file said of the part. Its bounds and moments are found later, by `measure`.
    fn add_part(
        &mut self,
        part: RawPart,
        store: &mut MeshStore,
        textures: &mut TextureIndices,
    ) -> PartSource {
        let paint = part.paint();
        let first_batch = self.batches.len();
        for mesh in part.meshes {
            self.add_batch(mesh, store, textures);
        }
        self.parts.push(Part {
            id: PartId::new(part.id),
            name: part.source.name.clone(),
            text: String::new(),
            picked_text: part.source.text.clone(),
            annotation: part.source.annotation.clone(),
            quantity: 1,
            moments: Moments::ZERO,
            paint,
            is_invisible: part.source.is_invisible,
            is_stray: false,
            batches: first_batch..self.batches.len(),
            bounds: BoundingBox::EMPTY,
            cap: None,
            has_creases: false,
            setback: 0.0,
            clearance: f32::INFINITY,
        });
        part.source
    }

    fn add_batch(&mut self, mut mesh: PlacedMesh, store: &mut MeshStore, textures: &mut TextureIndices) {
        let part = self.parts.len();
        if mesh.has_no_color() {
            mesh.material.color = Some(Color::nth(part).unit().truncate());
        }
        let PlacedMesh { material, placements } = mesh;
        let texture = material.texture.map(|texture| self.texture_index(texture, textures));
        let color = material.color.unwrap_or(Vec3::ONE).extend(material.opacity);
        self.batches.push(Batch {
            part,
            instances: placements.into_iter().map(|placement| store.add(placement, &self.nodes)).collect(),
            color: color.max(Vec4::ZERO).min(Vec4::ONE),
            texture,
            cutoff: material.cutoff,
            blends: material.blends,
            is_single_sided: material.is_single_sided,
            is_wall: false,
        });
    }

    fn texture_index(&mut self, texture: Texture, known: &mut TextureIndices) -> usize {
        *known.entry((Arc::as_ptr(&texture.image), texture.sampling)).or_insert_with(|| {
            self.textures.push(texture);
            self.textures.len() - 1
        })
    }

    /// Fills in what follows from each part's triangles.
    fn measure(&mut self, sources: &[PartSource]) {
        let flat_shares: Vec<f32> = self.meshes.par_iter().map(|mesh| normals::flat_share(mesh)).collect();
        let mut parts = std::mem::take(&mut self.parts);
        parts.par_iter_mut().zip(sources).for_each(|(part, source)| {
            let contents = self.contents(part, source.copies);
            part.quantity = contents.quantity;
            part.moments = contents.moments;
            part.bounds = self.bounds(self.instances_of(part));
            part.has_creases = !source.is_organic && normals::has_flat_faces(self, part, &flat_shares);
        });
        self.parts = parts;
    }
}
