//! Primitives, skins and instances, as placed meshes.

use std::sync::Arc;

use draco_gltf::{MeshIndex, PackedAttribute, PrimitiveIndex};
use glam::{DAffine3, DMat4, DVec4, Vec2};

use super::accessors::Accessor;
use super::animations::AnimatedNodes;
use super::materials::MappedMaterial;
use super::nodes::{Tree, transform};
use super::schema::{Node, item};
use super::{Gltf, cause};
use crate::analysis::check_triangle_count;
use crate::color::{Color, srgb};
use crate::scene::{
    Deformers, Influence, Mesh, NodeTree, PlacedMesh, Placement, Pliable, SkinJoint, strip_triangles,
};

/// The modes of a primitive that have faces. Lower ones are points and lines.
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

pub(super) struct Primitive {
    pub mesh: Arc<Mesh>,
    deformers: Arc<Deformers>,
    /// One for each vertex, if it has the attribute that the regions are to come from.
    pub labels: Vec<f64>,
}

/// One copy of a node's mesh.
#[derive(Clone)]
pub(super) struct MeshCopy {
    pub frame: usize,
    /// The node that shows it. Its instances have frames under that.
    pub owner: usize,
    pub skin: Option<Arc<[SkinJoint]>>,
}

pub(super) fn triangle_count(primitives: &[Primitive]) -> usize {
    primitives.iter().map(|primitive| primitive.mesh.triangles.len()).sum()
}

fn triangles(mode: u32, indices: &[u32]) -> Vec<[u32; 3]> {
    match mode {
        TRIANGLE_STRIP => strip_triangles(indices).collect(),
        TRIANGLE_FAN => indices.windows(2).skip(1).map(|edge| [indices[0], edge[0], edge[1]]).collect(),
        _ => indices.as_chunks().0.to_vec(),
    }
}

/// Primitives often share one long list of vertices. This renumbers `indices` from 0, and gives the
/// old number of each vertex that they use.
fn compact(indices: &mut [u32], vertex_count: usize) -> Result<Vec<usize>, String> {
    let mut used = Vec::new();
    let mut renumbered = vec![None; vertex_count];
    for index in indices {
        let old = *index as usize;
        let new = renumbered
            .get_mut(old)
            .ok_or_else(|| format!("index {old} is out of range; there are {vertex_count} vertices"))?;
        *index = *new.get_or_insert_with(|| {
            used.push(old);
            used.len() as u32 - 1
        });
    }
    Ok(used)
}

fn vertex_color(linear: DVec4) -> Color {
    Color::from_unit(linear.truncate().as_vec3().map(srgb).extend(linear.w as f32))
}

impl Gltf<'_> {
    /// The primitives of a mesh that have faces, morphed by these weights.
    pub(super) fn primitives(
        &self,
        mesh: usize,
        weights: &[f64],
        materials: &[MappedMaterial],
    ) -> Result<Vec<Primitive>, String> {
        let mut primitives = Vec::new();
        for (index, primitive) in item(&self.root.meshes, mesh, "mesh")?.primitives.iter().enumerate() {
            let mode = primitive.mode.unwrap_or(TRIANGLES);
            if mode < TRIANGLES || !primitive.attributes.contains_key("POSITION") {
                self.files.warn("points and lines are not drawn");
                continue;
            }
            let material = match primitive.material {
                Some(index) => item(materials, index, "material")?.clone(),
                None => MappedMaterial::default(),
            };
            let decoded = self.primitive(
                PrimitiveIndex { mesh: MeshIndex(mesh), primitive: index },
                mode,
                material,
                weights,
            );
            primitives.push(decoded.map_err(|cause| format!("mesh {mesh}, primitive {index}: {cause}"))?);
        }
        Ok(primitives)
    }

    fn primitive(
        &self,
        index: PrimitiveIndex,
        mode: u32,
        mapped: MappedMaterial,
        weights: &[f64],
    ) -> Result<Primitive, String> {
        let packed = self.import.read_primitive(index).map_err(cause)?;
        let attribute = |name: &str| {
            let found = packed.attributes().iter().find(|attribute| attribute.semantic() == name)?;
            Some(Accessor {
                bytes: found.bytes(),
                component_type: found.component_type().to_gltf(),
                width: found.components().into(),
                is_normalized: found.normalized(),
            })
        };
        let vertex_count = attribute("POSITION").ok_or("it has no positions")?.len();
        check_triangle_count(vertex_count / 3)?;
        let mut indices: Vec<u32> = match packed.indices() {
            Some(found) => {
                let component_type = found.component_type().to_gltf();
                let accessor =
                    Accessor { bytes: found.bytes(), component_type, width: 1, is_normalized: false };
                accessor.indices()
            }
            None => (0..vertex_count as u32).collect(),
        };
        let used = match self.regions {
            Some(_) => (0..vertex_count).collect(),
            None => compact(&mut indices, vertex_count)?,
        };
        let values = |name: &str| {
            attribute(name)
                .into_iter()
                .flat_map(|accessor| used.iter().map(move |&index| DVec4::from(accessor.get(index))))
        };
        // Draco turns strips into plain triangles.
        let mode = if packed.mode().to_gltf() == mode { mode } else { TRIANGLES };
        let mut mesh = Mesh {
            positions: values("POSITION").map(DVec4::truncate).collect(),
            normals: values("NORMAL").map(|normal| normal.truncate().as_vec3()).collect(),
            uvs: values(&format!("TEXCOORD_{}", mapped.mapping.set))
                .map(|uv| mapped.mapping.transform.transform_point2(Vec2::new(uv.x as f32, uv.y as f32)))
                .collect(),
            colors: values("COLOR_0").map(vertex_color).collect(),
            triangles: triangles(mode, &indices),
            material: mapped.material,
        };
        let targets =
            self.morph_targets(&self.root.meshes[index.mesh.0].primitives[index.primitive], weights, &used)?;
        for target in targets.iter().filter(|target| target.weight != 0.0) {
            target.apply(target.weight, &mut mesh);
        }
        mesh.material.blends |= mapped.may_blend && mesh.colors.iter().any(|color| !color.is_opaque());
        let sets = (0..).map(|set| {
            let pairs = values(&format!("JOINTS_{set}")).zip(values(&format!("WEIGHTS_{set}")));
            let influences = pairs.map(|(joints, weights)| Influence {
                joints: joints.as_u16vec4().into(),
                weights: weights.as_vec4().into(),
            });
            influences.collect::<Vec<_>>()
        });
        let deformers = Deformers { influences: sets.take_while(|set| !set.is_empty()).collect(), targets };
        let is_wanted = |name: &&str| {
            self.regions.is_some_and(|wanted| {
                name.starts_with('_') && name[1..].eq_ignore_ascii_case(wanted.trim_start_matches('_'))
            })
        };
        let property = packed.attributes().iter().map(PackedAttribute::semantic).find(is_wanted);
        let labels = property.into_iter().flat_map(values).map(|value| value.x).collect();
        Ok(Primitive { mesh: Arc::new(mesh), deformers: Arc::new(deformers), labels })
    }

    pub(super) fn with_accessor<T>(
        &self,
        index: usize,
        read: impl FnOnce(Accessor) -> Result<T, String>,
    ) -> Result<T, String> {
        let data = self.import.accessor_source().read_accessor(index).map_err(cause)?;
        read(Accessor {
            bytes: &data.bytes,
            component_type: data.component_type,
            width: data.components.into(),
            is_normalized: data.normalized,
        })
    }

    /// The elements of an accessor, or none without an index.
    pub(super) fn elements<const N: usize>(&self, index: Option<&usize>) -> Result<Vec<[f64; N]>, String> {
        let Some(&index) = index else { return Ok(Vec::new()) };
        self.with_accessor(index, |accessor| {
            check_triangle_count(accessor.len())?;
            Ok((0..accessor.len()).map(|index| accessor.get(index)).collect())
        })
    }

    pub(super) fn skin(&self, node: &Node, tree: &Tree) -> Result<Option<Arc<[SkinJoint]>>, String> {
        let Some(skin) = node.skin else { return Ok(None) };
        let skin = item(&self.root.skins, skin, "skin")?;
        let inverse_binds = self.elements::<16>(skin.inverse_bind_matrices.as_ref())?;
        let mut joints = Vec::new();
        for (joint, &node) in skin.joints.iter().enumerate() {
            let inverse_bind = inverse_binds.get(joint).map_or(DMat4::IDENTITY, DMat4::from_cols_array);
            joints.push(SkinJoint { node: *item(&tree.frames, node, "joint")?, inverse_bind });
        }
        Ok(Some(joints.into()))
    }

    /// The transform of each copy that a node shows, in the node's frame.
    pub(super) fn instances(&self, node: &Node) -> Result<Vec<DAffine3>, String> {
        let Some(instancing) = &node.extensions.instancing else { return Ok(vec![DAffine3::IDENTITY]) };
        let translations = self.elements::<3>(instancing.attributes.get("TRANSLATION"))?;
        let rotations = self.elements::<4>(instancing.attributes.get("ROTATION"))?;
        let scales = self.elements::<3>(instancing.attributes.get("SCALE"))?;
        let count = translations.len().max(rotations.len()).max(scales.len()).max(1);
        let instances = (0..count).map(|index| {
            transform(
                scales.get(index).copied(),
                rotations.get(index).copied(),
                translations.get(index).copied(),
            )
        });
        Ok(instances.collect())
    }
}

impl Primitive {
    pub fn placed(
        &self,
        copies: &[MeshCopy],
        frames: &NodeTree,
        animated: &AnimatedNodes,
    ) -> Result<PlacedMesh, String> {
        let mut placements = Vec::new();
        for MeshCopy { frame, owner, skin } in copies.iter().cloned() {
            let pliable =
                Pliable { mesh: self.mesh.clone(), deformers: self.deformers.clone(), frame, owner, skin };
            let (mesh, node) = match &pliable.skin {
                Some(skin) => {
                    self.check_joints(skin)?;
                    (Arc::new(pliable.posed(frames, &[])), None)
                }
                None => (self.mesh.clone(), Some(frame)),
            };
            placements.push(Placement {
                mesh,
                node,
                pliable: animated.bend(&pliable, frames).then(|| Arc::new(pliable)),
            });
        }
        Ok(PlacedMesh { material: self.mesh.material.clone(), placements })
    }

    fn check_joints(&self, skin: &[SkinJoint]) -> Result<(), String> {
        let mut joints = (0..self.mesh.positions.len()).flat_map(|vertex| self.deformers.joints_of(vertex));
        joints.try_for_each(|(joint, _)| item(skin, joint, "joint").map(drop))
    }
}
