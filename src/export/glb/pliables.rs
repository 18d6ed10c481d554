//! Meshes that change their shape, with their skins and their morph targets.

use std::collections::HashMap;

use glam::{DAffine3, DMat4, DVec3, Vec3};
use serde_json::{Value, json};

use super::document::{Document, FLOAT, Stream, UNSIGNED_SHORT, placed_node};
use super::geometry::{Attributes, Geometry, write};
use super::tracks::{Source, Tracks};
use crate::analysis::{ShadedMesh, shaded};
use crate::scene::{BoundingBox, Model, MorphTarget, Pliable, SkinJoint};

/// The joints that one vertex can have in every viewer.
const MAX_INFLUENCES: usize = 4;

/// Where in a file a pliable mesh goes.
pub(super) struct PliableWriter<'a, 'b> {
    pub model: &'a Model,
    pub part: usize,
    pub tracks: &'a mut Tracks<'b>,
    pub joints: &'a mut Joints,
    pub document: &'a mut Document,
}

/// The nodes of the file that are joints.
#[derive(Default)]
pub(super) struct Joints {
    /// By the model's node and the part, since an explosion moves each part its own way. With no node it is the root.
    known: HashMap<(Option<usize>, usize), usize>,
    /// They must be put under the node of the unit sphere.
    pub roots: Vec<usize>,
}

/// A vertex's heaviest joints, with weights that add up to 1. One that has none gets the joint `spare`.
fn influences(
    pliable: &Pliable,
    vertex: usize,
    spare: usize,
) -> ([u16; MAX_INFLUENCES], [f32; MAX_INFLUENCES]) {
    let mut all: Vec<(usize, f64)> = pliable.deformers.joints_of(vertex).collect();
    all.sort_by(|a, b| b.1.total_cmp(&a.1));
    all.truncate(MAX_INFLUENCES);
    if all.is_empty() {
        all.push((spare, 1.0));
    }
    let total: f64 = all.iter().map(|(_, weight)| weight).sum();
    all.resize(MAX_INFLUENCES, (0, 0.0));
    (std::array::from_fn(|slot| all[slot].0 as u16), std::array::from_fn(|slot| (all[slot].1 / total) as f32))
}

impl PliableWriter<'_, '_> {
    /// Adds a copy of a node of the model, or else a root that has the file's coordinates. Only nested nodes can stretch
    /// what they turn, so the copies keep the model's hierarchy.
    fn add_copy(&mut self, node: Option<usize>, contents: Value) -> usize {
        let root = Source::Frame { node: None, part: self.part, inner: DAffine3::IDENTITY };
        self.tracks.add(contents, node.map_or(root, Source::Local), self.document)
    }

    fn joint(&mut self, node: Option<usize>) -> usize {
        if let Some(&known) = self.joints.known.get(&(node, self.part)) {
            return known;
        }
        let index = self.add_copy(node, json!({}));
        self.joints.known.insert((node, self.part), index);
        match node {
            Some(node) => {
                let parent = self.joint(self.model.nodes.parent(node));
                self.document.add_child(parent, index);
            }
            None => self.joints.roots.push(index),
        }
        index
    }

    /// Adds a skin of the joints that are used, and gives the primitive its attributes. `sources` has the pliable mesh's
    /// vertex for each of the primitive's.
    fn add_skin(
        &mut self,
        pliable: &Pliable,
        skin: &[SkinJoint],
        sources: &[usize],
        from_grid: DMat4,
        primitive: &mut Value,
    ) -> usize {
        let (mut joints, weights): (Vec<_>, Vec<_>) =
            sources.iter().map(|&vertex| influences(pliable, vertex, skin.len())).unzip();
        let mut used = Vec::new();
        for (joint, &weight) in joints.as_flattened_mut().iter_mut().zip(weights.as_flattened()) {
            if weight > 0.0 && !used.contains(joint) {
                used.push(*joint);
            }
            *joint = used.iter().position(|known| known == joint && weight > 0.0).unwrap_or(0) as u16;
        }
        let format = |component: u32| json!({"componentType": component, "type": "VEC4"});
        primitive["attributes"]["JOINTS_0"] =
            write(&joints, None, format(UNSIGNED_SHORT), self.document).into();
        primitive["attributes"]["WEIGHTS_0"] = write(&weights, None, format(FLOAT), self.document).into();

        let spare = SkinJoint { node: pliable.frame, inverse_bind: DMat4::IDENTITY };
        let used: Vec<SkinJoint> =
            used.into_iter().map(|joint| skin.get(usize::from(joint)).copied().unwrap_or(spare)).collect();
        let inverse_binds: Vec<_> =
            used.iter().map(|joint| (joint.inverse_bind * from_grid).as_mat4()).collect();
        let stream = Stream {
            bytes: bytemuck::cast_slice(&inverse_binds),
            stride: size_of::<glam::Mat4>(),
            filter: None,
            is_attribute: false,
        };
        let inverse_binds =
            self.document.add_stream(&stream, json!({"componentType": FLOAT, "type": "MAT4"}));
        let nodes: Vec<usize> = used.iter().map(|joint| self.joint(Some(joint.node))).collect();
        self.document.add("skins", json!({"joints": nodes, "inverseBindMatrices": inverse_binds}))
    }

    /// `step` is that of the grid.
    fn morph_target(&mut self, target: &MorphTarget, sources: &[usize], step: f32) -> Value {
        let picked = |shifts: &[Vec3], unit: f32| -> Vec<Vec3> {
            sources.iter().map(|&vertex| shifts.get(vertex).copied().unwrap_or_default() / unit).collect()
        };
        let positions = picked(&target.positions, step);
        let BoundingBox { low, high } = BoundingBox::of(positions.iter().copied());
        let format =
            json!({"componentType": FLOAT, "type": "VEC3", "min": low.to_array(), "max": high.to_array()});
        let mut attributes = json!({"POSITION": write(&positions, None, format, self.document)});
        if !target.normals.is_empty() {
            let format = json!({"componentType": FLOAT, "type": "VEC3"});
            attributes["NORMAL"] = write(&picked(&target.normals, 1.0), None, format, self.document).into();
        }
        attributes
    }

    /// Adds the nodes that show a pliable mesh in a material, and gives the topmost.
    pub fn add(&mut self, pliable: &Pliable, wanted: Attributes, material: usize) -> usize {
        let ShadedMesh { vertices, triangles } = shaded(&pliable.mesh, DVec3::ZERO, 1.0);
        let mut source_of = vec![0; vertices.len()];
        for (&vertex, &source) in triangles.as_flattened().iter().zip(pliable.mesh.triangles.as_flattened()) {
            source_of[vertex as usize] = source as usize;
        }
        // A clip may enlarge it, so it gets as fine a grid as if it filled the model.
        let size = BoundingBox::of(vertices.iter().map(|vertex| vertex.position)).diagonal();
        let written = Geometry { vertices, triangles }.write(wanted, size.recip(), self.document);
        let sources: Vec<usize> = written.order.iter().map(|&vertex| source_of[vertex]).collect();
        let mut primitive = written.primitive;
        primitive["material"] = material.into();

        let mut node = placed_node(written.from_grid);
        if let Some(skin) = &pliable.skin {
            node = json!({"skin": self.add_skin(pliable, skin, &sources, written.from_grid.as_daffine3().into(), &mut primitive)});
        }
        let targets = &pliable.deformers.targets;
        let morphs = !targets.is_empty() && self.model.rig.changes_weights_of(pliable.owner);
        if morphs {
            primitive["targets"] = targets
                .iter()
                .map(|target| self.morph_target(target, &sources, written.from_grid.x_axis.x))
                .collect();
        }
        node["mesh"] = self.document.add("meshes", json!({"primitives": [primitive]})).into();
        let index = if morphs {
            let at_rest = targets.iter().map(|target| target.weight).collect();
            self.tracks.add(node, Source::Weights { owner: pliable.owner, at_rest }, self.document)
        } else {
            self.document.add("nodes", node)
        };
        if pliable.skin.is_some() {
            return index;
        }
        let lineage = self.model.nodes.lineage(pliable.frame).map(Some).chain([None]);
        lineage.fold(index, |child, node| self.add_copy(node, json!({"children": [child]})))
    }
}
