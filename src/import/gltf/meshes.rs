//! Primitives, skins and instances, down to triangles in the scene's coordinates.

use draco_gltf::{MeshIndex, PrimitiveIndex};
use glam::{DMat3, DMat4, DVec3, DVec4, Vec2, Vec3};

use super::materials::Look;
use super::nodes::{Tree, transform};
use super::schema::{Node, Skin, item};
use super::{Document, cause};
use crate::color::{Color, srgb};
use crate::scene::Mesh;

/// The elements of an accessor, of any component type.
#[derive(Clone, Copy)]
struct Values<'a> {
    bytes: &'a [u8],
    kind: u32,
    width: usize,
    normalized: bool,
}

impl Values<'_> {
    fn size(self) -> usize {
        match self.kind {
            5120 | 5121 => 1,
            5122 | 5123 => 2,
            _ => 4,
        }
    }

    fn len(self) -> usize {
        self.bytes.len() / (self.size() * self.width.max(1))
    }

    /// Components that the element lacks are 1, and an element that is missing is all ones.
    fn get<const N: usize>(self, index: usize) -> [f64; N] {
        std::array::from_fn(|component| {
            let at = (index * self.width + component) * self.size();
            let (value, most) =
                match (self.kind, self.bytes.get(at..at + self.size()).filter(|_| component < self.width)) {
                    (5120, Some(&[a])) => (f64::from(a.cast_signed()), 127.0),
                    (5121, Some(&[a])) => (f64::from(a), 255.0),
                    (5122, Some(&[a, b])) => (f64::from(i16::from_le_bytes([a, b])), 32_767.0),
                    (5123, Some(&[a, b])) => (f64::from(u16::from_le_bytes([a, b])), 65_535.0),
                    (5125, Some(&[a, b, c, d])) => (f64::from(u32::from_le_bytes([a, b, c, d])), 1.0),
                    (_, Some(&[a, b, c, d])) => return f32::from_le_bytes([a, b, c, d]).into(),
                    _ => return 1.0,
                };
            if self.normalized { (value / most).max(-1.0) } else { value }
        })
    }
}

pub(super) struct Primitive {
    pub mesh: Mesh,
    /// For each vertex, four joints and their weights.
    bones: Vec<([f64; 4], [f64; 4])>,
}

fn triangles(mode: u32, order: &[u32]) -> Vec<[u32; 3]> {
    match mode {
        5 => order
            .windows(3)
            .enumerate()
            .map(|(i, w)| if i % 2 == 0 { [w[0], w[1], w[2]] } else { [w[1], w[0], w[2]] })
            .collect(),
        6 => order.windows(2).skip(1).map(|w| [order[0], w[0], w[1]]).collect(),
        _ => order.as_chunks().0.to_vec(),
    }
}

impl Document<'_> {
    /// The primitives of a mesh that have faces.
    pub(super) fn primitives(&self, mesh: usize, looks: &[Look]) -> Result<Vec<Primitive>, String> {
        let mut primitives = Vec::new();
        for (index, primitive) in item(&self.root.meshes, mesh, "mesh")?.primitives.iter().enumerate() {
            let mode = primitive.mode.unwrap_or(4);
            if mode < 4 || !primitive.attributes.contains_key("POSITION") {
                self.files.warn("points and lines are not drawn");
                continue;
            }
            let look = primitive
                .material
                .map(|index| item(looks, index, "material"))
                .transpose()?
                .cloned()
                .unwrap_or_default();
            primitives.push(
                self.primitive(mesh, index, mode, look)
                    .map_err(|cause| format!("mesh {mesh}, primitive {index}: {cause}"))?,
            );
        }
        Ok(primitives)
    }

    fn primitive(&self, mesh: usize, primitive: usize, mode: u32, look: Look) -> Result<Primitive, String> {
        let packed =
            self.import.read_primitive(PrimitiveIndex { mesh: MeshIndex(mesh), primitive }).map_err(cause)?;
        let attribute = |name: &str| {
            packed.attributes().iter().find(|attribute| attribute.semantic() == name).map(|attribute| {
                Values {
                    bytes: attribute.bytes(),
                    kind: attribute.component_type().to_gltf(),
                    width: attribute.components().into(),
                    normalized: attribute.normalized(),
                }
            })
        };
        let positions = attribute("POSITION").ok_or("it has no positions")?;
        crate::scene::ModelBuilder::default().has_room(positions.len() / 3)?;
        let mut order: Vec<u32> = match packed.indices() {
            Some(indices) => {
                let values = Values {
                    bytes: indices.bytes(),
                    kind: indices.component_type().to_gltf(),
                    width: 1,
                    normalized: false,
                };
                (0..values.len()).map(|index| values.get::<1>(index)[0] as u32).collect()
            }
            None => (0..positions.len() as u32).collect(),
        };
        // Primitives often share one long list of vertices, so only those in use are kept.
        let (mut used, mut renumbered) = (Vec::new(), vec![None; positions.len()]);
        for index in &mut order {
            let new = renumbered.get_mut(*index as usize).ok_or_else(|| {
                format!("index {index} is out of range; there are {} vertices", positions.len())
            })?;
            *index = *new.get_or_insert_with(|| {
                used.push(*index as usize);
                used.len() as u32 - 1
            });
        }
        let each = |name: &str| {
            attribute(name)
                .into_iter()
                .flat_map(|values| used.iter().map(move |&index| DVec4::from(values.get(index))))
        };
        let color = |rgba: DVec4| Color::from_unit(rgba.truncate().as_vec3().map(srgb).extend(rgba.w as f32));
        let mut mesh = Mesh {
            positions: each("POSITION").map(DVec4::truncate).collect(),
            normals: each("NORMAL").map(|normal| normal.truncate().as_vec3()).collect(),
            uvs: each(&format!("TEXCOORD_{}", look.uv_set))
                .map(|uv| look.uv_transform.transform_point2(Vec2::new(uv.x as f32, uv.y as f32)))
                .collect(),
            colors: each("COLOR_0").map(color).collect(),
            triangles: triangles(if packed.mode().to_gltf() == mode { mode } else { 4 }, &order),
            material: look.material,
        };
        mesh.material.blends |= look.may_blend && mesh.colors.iter().any(|color| color.0[3] < 255);
        Ok(Primitive {
            mesh,
            bones: each("JOINTS_0")
                .zip(each("WEIGHTS_0"))
                .map(|(joints, weights)| (joints.into(), weights.into()))
                .collect(),
        })
    }

    fn accessor<const N: usize>(&self, index: Option<&usize>) -> Result<Vec<[f64; N]>, String> {
        let Some(&index) = index else { return Ok(Vec::new()) };
        let data = self.import.accessor_source().read_accessor(index).map_err(cause)?;
        let values = Values {
            bytes: &data.bytes,
            kind: data.component_type,
            width: data.components.into(),
            normalized: data.normalized,
        };
        crate::scene::ModelBuilder::default().has_room(values.len())?;
        Ok((0..values.len()).map(|index| values.get(index)).collect())
    }

    /// The matrix of each joint in the pose that the nodes rest in.
    pub(super) fn joints(&self, skin: &Skin, tree: &Tree) -> Result<Vec<DMat4>, String> {
        let binds = self.accessor::<16>(skin.inverse_bind_matrices.as_ref())?;
        let bind = |joint: usize| binds.get(joint).map_or(DMat4::IDENTITY, DMat4::from_cols_array);
        skin.joints
            .iter()
            .enumerate()
            .map(|(joint, &node)| Ok(*item(&tree.worlds, node, "joint")? * bind(joint)))
            .collect()
    }

    pub(super) fn instances(&self, node: &Node) -> Result<Vec<DMat4>, String> {
        let Some(instancing) = &node.extensions.instancing else { return Ok(vec![DMat4::IDENTITY]) };
        let moves = self.accessor::<3>(instancing.attributes.get("TRANSLATION"))?;
        let turns = self.accessor::<4>(instancing.attributes.get("ROTATION"))?;
        let scales = self.accessor::<3>(instancing.attributes.get("SCALE"))?;
        let instance = |index: usize| {
            let (scale, turn) = (
                scales.get(index).map_or(DVec3::ONE, |&s| s.into()),
                turns.get(index).map_or(DVec4::W, |&t| t.into()),
            );
            transform(scale, turn, moves.get(index).map_or(DVec3::ZERO, |&m| m.into()))
        };
        Ok((0..moves.len().max(turns.len()).max(scales.len()).max(1)).map(instance).collect())
    }
}

impl Primitive {
    /// A copy for each instance, in one mesh. A skin's joints replace the node's own transform.
    pub fn placed(
        &self,
        world: DMat4,
        instances: &[DMat4],
        joints: Option<&[DMat4]>,
    ) -> Result<Mesh, String> {
        let source = &self.mesh;
        let mut mesh = Mesh { material: source.material.clone(), ..Mesh::default() };
        for instance in instances {
            let (base, rigid) = (mesh.positions.len() as u32, world * *instance);
            for (index, &position) in source.positions.iter().enumerate() {
                let matrix = match joints.zip(self.bones.get(index)) {
                    Some((joints, (bones, weights))) if weights.iter().sum::<f64>() > 0.0 => {
                        let pulls = bones.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
                        let pulls =
                            pulls.map(|(&bone, &weight)| Ok(*item(joints, bone as usize, "joint")? * weight));
                        pulls.sum::<Result<DMat4, String>>()? / weights.iter().sum::<f64>()
                    }
                    _ => rigid,
                };
                mesh.positions.push(matrix.transform_point3(position));
                mesh.normals.extend(
                    source.normals.get(index).map(|normal| turned(DMat3::from_mat4(matrix), *normal)),
                );
            }
            mesh.uvs.extend(&source.uvs);
            mesh.colors.extend(&source.colors);
            mesh.triangles.extend(source.triangles.iter().map(|triangle| triangle.map(|index| index + base)));
        }
        Ok(mesh)
    }
}

/// By the cofactor matrix, which needs no inverse. Mirroring may flip it; both sides are lit.
fn turned(matrix: DMat3, normal: Vec3) -> Vec3 {
    let [x, y, z] = [matrix.x_axis, matrix.y_axis, matrix.z_axis];
    (DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)) * normal.as_dvec3()).normalize_or_zero().as_vec3()
}
