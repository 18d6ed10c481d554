//! The nodes that show a part's meshes.

use std::collections::HashMap;

use glam::{Affine3A, Mat4, Vec3, Vec4};
use mixlabel_core::grouping::grouped;
use serde_json::{Value, json};

use super::document::{Document, FLOAT, Stream, placed_node};
use super::geometry::{Attributes, Geometry, Written};
use super::materials::{Appearance, Materials};
use super::pliables::{Joints, PliableWriter};
use super::tracks::Tracks;
use crate::color::Color;
use crate::scene::{Clusters, Instance, Model, Pliable};

const INSTANCING: &str = "EXT_mesh_gpu_instancing";
/// Up to this many copies of a mesh are a node each, which every viewer can read.
const MAX_PLAIN_COPIES: usize = 100;

/// How an instance lies to the plane that cuts the model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fate {
    Whole,
    Cut,
    Gone,
}

pub(super) struct MeshWriter<'a> {
    model: &'a Model,
    /// By mesh.
    levels: Vec<&'a Clusters>,
    /// What has a positive distance from this plane is cut away.
    clip: Vec4,
    materials: Materials,
    /// The meshes that have been written whole, and the file's meshes that show them in a material.
    geometries: HashMap<(usize, Attributes), Written>,
    meshes: HashMap<Value, usize>,
    pub tracks: Tracks<'a>,
    pub joints: Joints,
}

fn instancing(matrices: &[Affine3A], document: &mut Document) -> Value {
    let mut scales = Vec::new();
    let mut rotations = Vec::new();
    let mut translations = Vec::new();
    for (scale, rotation, translation) in matrices.iter().map(Affine3A::to_scale_rotation_translation) {
        scales.extend(scale.to_array());
        rotations.extend(rotation.normalize().to_array());
        translations.extend(translation.to_array());
    }
    let mut attributes = json!({});
    for (name, values) in [("SCALE", scales), ("ROTATION", rotations), ("TRANSLATION", translations)] {
        let width = values.len() / matrices.len();
        let bytes = bytemuck::cast_slice(&values);
        let stream = Stream { bytes, stride: width * size_of::<f32>(), filter: None, is_attribute: false };
        let format = json!({"componentType": FLOAT, "type": format!("VEC{width}")});
        attributes[name] = document.add_stream(&stream, format).into();
    }
    document.require(INSTANCING);
    json!({"extensions": {INSTANCING: {"attributes": attributes}}})
}

impl<'a> MeshWriter<'a> {
    pub fn new(model: &'a Model, levels: Vec<&'a Clusters>, clip: Vec4, tracks: Tracks<'a>) -> Self {
        Self {
            model,
            levels,
            clip,
            materials: Materials::default(),
            geometries: HashMap::new(),
            meshes: HashMap::new(),
            tracks,
            joints: Joints::default(),
        }
    }

    fn fate(&self, instance: &Instance) -> Fate {
        let bounds = self.model.mesh(instance).bounds.transformed(instance.matrix);
        let middle = self.clip.dot(bounds.centre().extend(1.0));
        let reach = self.clip.truncate().abs().dot(bounds.size()) / 2.0;
        if middle + reach <= 0.0 {
            Fate::Whole
        } else if middle - reach > 0.0 {
            Fate::Gone
        } else {
            Fate::Cut
        }
    }

    fn attributes(&self, appearance: &Appearance, instance: &Instance) -> Attributes {
        let is_tinted =
            self.model.mesh(instance).vertices.iter().any(|vertex| vertex.color != Color::WHITE.0);
        let colors = is_tinted && (appearance.is_painted || appearance.has_alpha());
        Attributes {
            uvs: appearance.texture().is_some(),
            colors,
            is_whitened: colors && !appearance.is_painted,
        }
    }

    /// Writes an instance's triangles, unless they are written already or none is left.
    fn geometry(
        &mut self,
        instance: &Instance,
        wanted: Attributes,
        fate: Fate,
        document: &mut Document,
    ) -> Option<Written> {
        if let Some(known) = self.geometries.get(&(instance.mesh, wanted)).filter(|_| fate == Fate::Whole) {
            return Some(known.clone());
        }
        let level = self.levels[instance.mesh];
        let triangles = level.list.iter().flat_map(|cluster| level.triangles(cluster)).collect();
        let mut geometry = Geometry { vertices: self.model.mesh(instance).vertices.clone(), triangles };
        if fate == Fate::Cut {
            geometry.cut(Mat4::from(instance.matrix).transpose() * self.clip);
        }
        if geometry.triangles.is_empty() {
            return None;
        }
        let written = geometry.write(wanted, instance.matrix.x_axis.length(), document);
        if fate == Fate::Whole {
            self.geometries.insert((instance.mesh, wanted), written.clone());
        }
        Some(written)
    }

    /// The nodes for some copies of one mesh, which the cut and the clips treat alike.
    fn copies(
        &mut self,
        appearance: &Appearance,
        copies: &[&Instance],
        fate: Fate,
        document: &mut Document,
    ) -> Result<Vec<Value>, String> {
        let wanted = self.attributes(appearance, copies[0]);
        let Some(Written { mut primitive, from_grid, .. }) = self.geometry(copies[0], wanted, fate, document)
        else {
            return Ok(Vec::new());
        };
        let is_closed = fate == Fate::Whole && self.model.mesh(copies[0]).is_closed;
        primitive["material"] = self.materials.index(appearance, is_closed, self.model, document)?.into();
        let mesh = json!({"primitives": [primitive]});
        let mesh = *self.meshes.entry(mesh.clone()).or_insert_with(|| document.add("meshes", mesh));
        let mover = self.mover(copies[0]);
        let moves = mover.is_some() || self.tracks.comes_apart();
        let carrier = moves.then(|| self.tracks.carrier(mover, appearance.batch.part));
        let to_parent =
            Affine3A::from_translation(carrier.as_ref().map_or(Vec3::ZERO, |(_, origin)| -*origin));
        let matrices: Vec<Affine3A> =
            copies.iter().map(|instance| to_parent * instance.matrix * from_grid).collect();
        let mut nodes = if matrices.len() > MAX_PLAIN_COPIES {
            vec![instancing(&matrices, document)]
        } else {
            matrices.into_iter().map(placed_node).collect()
        };
        for node in &mut nodes {
            node["mesh"] = mesh.into();
        }
        let Some((source, _)) = carrier else { return Ok(nodes) };
        let children: Vec<usize> = nodes.into_iter().map(|node| document.add("nodes", node)).collect();
        let carrier = self.tracks.add(json!({"children": children}), source, document);
        Ok(vec![json!({"children": [carrier]})])
    }

    /// The node that the file's clips move an instance with.
    fn mover(&self, instance: &Instance) -> Option<usize> {
        if self.tracks.has_clips() { self.model.rig.mover(&self.model.nodes, instance.node) } else { None }
    }

    fn pliable(&self, instance: &Instance) -> Option<&'a Pliable> {
        if self.tracks.has_clips() { Some(&self.model.rig.pliables[instance.pliable?]) } else { None }
    }

    /// The nodes that show a batch. They are not yet in the document.
    pub fn nodes(&mut self, appearance: &Appearance, document: &mut Document) -> Result<Vec<Value>, String> {
        let mut nodes = Vec::new();
        let mut rigid = Vec::new();
        for instance in &appearance.batch.instances {
            if let Some(pliable) = self.pliable(instance) {
                let wanted = self.attributes(appearance, instance);
                let material = self.materials.index(appearance, false, self.model, document)?;
                let Self { model, tracks, joints, .. } = self;
                let mut writer =
                    PliableWriter { model, part: appearance.batch.part, tracks, joints, document };
                nodes.push(json!({"children": [writer.add(pliable, wanted, material)]}));
            } else if instance.matrix.x_axis.length() > 0.0 {
                rigid.push(((instance.mesh, self.fate(instance), self.mover(instance)), instance));
            }
        }
        for ((_, fate, _), instances) in grouped(rigid) {
            let run = match fate {
                Fate::Whole => instances.len(),
                Fate::Cut => 1,
                Fate::Gone => continue,
            };
            for copies in instances.chunks(run) {
                nodes.extend(self.copies(appearance, copies, fate, document)?);
            }
        }
        Ok(nodes)
    }
}
