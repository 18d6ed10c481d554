//! Primitives, skins and instances, as placed meshes.

use std::sync::Arc;

use draco_gltf::{MeshIndex, PackedAttribute, PrimitiveIndex};
use glam::{DAffine3, DMat3, DMat4, DVec4, Vec2};

use super::accessors::Accessor;
use super::materials::MappedMaterial;
use super::morphs::Morph;
use super::nodes::{Tree, transform};
use super::schema::{Node, item};
use super::{Gltf, cause};
use crate::analysis::check_triangle_count;
use crate::color::{Color, srgb};
use crate::scene::{Mesh, NodeTree, PlacedMesh, Placement, strip_triangles, transform_normal};

/// The modes of a primitive that have faces. Lower ones are points and lines.
const TRIANGLES: u32 = 4;
const TRIANGLE_STRIP: u32 = 5;
const TRIANGLE_FAN: u32 = 6;

/// The joints that move one vertex.
struct Influence {
    joints: [f64; 4],
    weights: [f64; 4],
}

pub(super) struct Primitive {
    pub mesh: Arc<Mesh>,
    /// One for each vertex, if it has a skin.
    influences: Vec<Influence>,
    /// One for each vertex, if it has the attribute that the regions are to come from.
    pub labels: Vec<f64>,
}

/// One copy of a node's mesh.
pub(super) struct MeshCopy {
    pub frame: usize,
    /// The matrices of a skin's joints, which replace the frame.
    pub joints: Option<Arc<[DMat4]>>,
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
                &self.morphs(primitive, weights)?,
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
        morphs: &[Morph],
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
        for morph in morphs {
            morph.apply(&mut mesh, &used);
        }
        mesh.material.blends |= mapped.may_blend && mesh.colors.iter().any(|color| !color.is_opaque());
        let influences = values("JOINTS_0")
            .zip(values("WEIGHTS_0"))
            .map(|(joints, weights)| Influence { joints: joints.into(), weights: weights.into() })
            .collect();
        let is_wanted = |name: &&str| {
            self.regions.is_some_and(|wanted| {
                name.starts_with('_') && name[1..].eq_ignore_ascii_case(wanted.trim_start_matches('_'))
            })
        };
        let property = packed.attributes().iter().map(PackedAttribute::semantic).find(is_wanted);
        let labels = property.into_iter().flat_map(values).map(|value| value.x).collect();
        Ok(Primitive { mesh: Arc::new(mesh), influences, labels })
    }

    /// The elements of an accessor, or none without an index.
    pub(super) fn elements<const N: usize>(&self, index: Option<&usize>) -> Result<Vec<[f64; N]>, String> {
        let Some(&index) = index else { return Ok(Vec::new()) };
        let data = self.import.accessor_source().read_accessor(index).map_err(cause)?;
        let accessor = Accessor {
            bytes: &data.bytes,
            component_type: data.component_type,
            width: data.components.into(),
            is_normalized: data.normalized,
        };
        check_triangle_count(accessor.len())?;
        Ok((0..accessor.len()).map(|index| accessor.get(index)).collect())
    }

    /// The matrix of each joint of a node's skin, in the pose that the nodes rest in.
    pub(super) fn joints(
        &self,
        node: &Node,
        tree: &Tree,
        frames: &NodeTree,
    ) -> Result<Option<Arc<[DMat4]>>, String> {
        let Some(skin) = node.skin else { return Ok(None) };
        let skin = item(&self.root.skins, skin, "skin")?;
        let inverse_binds = self.elements::<16>(skin.inverse_bind_matrices.as_ref())?;
        let mut matrices = Vec::new();
        for (joint, &node) in skin.joints.iter().enumerate() {
            let inverse_bind = inverse_binds.get(joint).map_or(DMat4::IDENTITY, DMat4::from_cols_array);
            let world = frames.world(Some(*item(&tree.frames, node, "joint")?));
            matrices.push(DMat4::from(world) * inverse_bind);
        }
        Ok(Some(matrices.into()))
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

impl Influence {
    /// The weighted mean of its joints, unless it has no weights.
    fn blend(&self, joints: &[DMat4]) -> Result<Option<DMat4>, String> {
        let total: f64 = self.weights.iter().sum();
        let mut sum = DMat4::ZERO;
        for (joint, weight) in self.joints.into_iter().zip(self.weights) {
            if weight > 0.0 {
                sum += *item(joints, joint as usize, "joint")? * weight;
            }
        }
        Ok((total > 0.0).then(|| sum / total))
    }
}

impl Primitive {
    pub fn placed(&self, copies: &[MeshCopy], frames: &NodeTree) -> Result<PlacedMesh, String> {
        let mut placements = Vec::new();
        for copy in copies {
            placements.push(match &copy.joints {
                Some(joints) => {
                    let skinned = self.skinned(joints, frames.world(Some(copy.frame)).into())?;
                    Placement { mesh: Arc::new(skinned), node: None }
                }
                None => Placement { mesh: self.mesh.clone(), node: Some(copy.frame) },
            });
        }
        Ok(PlacedMesh { material: self.mesh.material.clone(), placements })
    }

    /// The mesh in the scene's coordinates. A vertex that no joint moves is transformed by `rigid`.
    fn skinned(&self, joints: &[DMat4], rigid: DMat4) -> Result<Mesh, String> {
        let mut mesh = Mesh::clone(&self.mesh);
        for (index, position) in mesh.positions.iter_mut().enumerate() {
            let matrix = match self.influences.get(index) {
                Some(influence) => influence.blend(joints)?.unwrap_or(rigid),
                None => rigid,
            };
            *position = matrix.transform_point3(*position);
            if let Some(normal) = mesh.normals.get_mut(index) {
                *normal = transform_normal(DMat3::from_mat4(matrix), *normal);
            }
        }
        // A mirror would turn the fronts of the faces inwards.
        if rigid.determinant() < 0.0 {
            mesh.flip_winding();
        }
        Ok(mesh)
    }
}
