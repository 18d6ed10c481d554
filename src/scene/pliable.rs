//! Meshes that change their shape: by a skin, by morph targets, or by being stretched.

use std::sync::Arc;

use glam::{DMat3, DMat4, Vec3};

use super::mesh::{picked, used_vertices};
use super::{Mesh, NodeTree, transform_normal};

/// Four of the joints that move one vertex.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Influence {
    pub joints: [u16; 4],
    pub weights: [f32; 4],
}

/// Each list is empty, or has a shift for every vertex.
#[derive(Clone, Debug, Default)]
pub(crate) struct MorphTarget {
    /// Its weight at rest, which the mesh has been given already.
    pub weight: f64,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}

/// What can move the vertices of one mesh.
#[derive(Debug, Default)]
pub(crate) struct Deformers {
    /// Sets of influences, each with one for every vertex.
    pub influences: Vec<Vec<Influence>>,
    pub targets: Vec<MorphTarget>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SkinJoint {
    pub node: usize,
    pub inverse_bind: DMat4,
}

/// One placement of a mesh, with all that is needed to give it another shape.
#[derive(Clone, Debug)]
pub(crate) struct Pliable {
    pub mesh: Arc<Mesh>,
    pub deformers: Arc<Deformers>,
    /// The node in whose frame it lies. A skin's joints take the place of that.
    pub frame: usize,
    /// The node that has the weights of its morph targets.
    pub owner: usize,
    pub skin: Option<Arc<[SkinJoint]>>,
}

impl MorphTarget {
    pub fn apply(&self, weight: f64, mesh: &mut Mesh) {
        for (position, shift) in mesh.positions.iter_mut().zip(&self.positions) {
            *position += shift.as_dvec3() * weight;
        }
        for (normal, &shift) in mesh.normals.iter_mut().zip(&self.normals) {
            *normal += shift * weight as f32;
        }
    }
}

impl Deformers {
    /// The joints that move a vertex, each with its weight.
    pub fn joints_of(&self, vertex: usize) -> impl Iterator<Item = (usize, f64)> {
        let influences = self.influences.iter().filter_map(move |set| set.get(vertex));
        let pairs = influences.flat_map(|influence| influence.joints.into_iter().zip(influence.weights));
        pairs.filter(|&(_, weight)| weight > 0.0).map(|(joint, weight)| (joint.into(), weight.into()))
    }

    /// The weighted mean of a vertex's joints, unless it has no weights.
    fn blend(&self, vertex: usize, joints: &[DMat4]) -> Option<DMat4> {
        let mut sum = DMat4::ZERO;
        let mut total = 0.0;
        for (joint, weight) in self.joints_of(vertex) {
            sum += *joints.get(joint)? * weight;
            total += weight;
        }
        (total > 0.0).then(|| sum / total)
    }
}

impl Pliable {
    /// The nodes whose transforms shape it.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        let joints = self.skin.iter().flat_map(|skin| skin.iter().map(|joint| joint.node));
        joints.chain([self.frame])
    }

    /// The mesh in the file's coordinates. Its triangles keep their order. A target that `weights` lack is at rest.
    pub fn posed(&self, nodes: &NodeTree, weights: &[f64]) -> Mesh {
        let mut mesh = Mesh::clone(&self.mesh);
        for (target, weight) in self.deformers.targets.iter().zip(weights) {
            if weight - target.weight != 0.0 {
                target.apply(weight - target.weight, &mut mesh);
            }
        }
        let rigid = nodes.world(Some(self.frame));
        let Some(skin) = &self.skin else { return mesh.transformed(rigid) };
        let joints = skin.iter().map(|joint| DMat4::from(nodes.world(Some(joint.node))) * joint.inverse_bind);
        let joints: Vec<DMat4> = joints.collect();
        for (vertex, position) in mesh.positions.iter_mut().enumerate() {
            let matrix = self.deformers.blend(vertex, &joints).unwrap_or(rigid.into());
            *position = matrix.transform_point3(*position);
            if let Some(normal) = mesh.normals.get_mut(vertex) {
                *normal = transform_normal(DMat3::from_mat4(matrix), *normal);
            }
        }
        // A mirror would turn the fronts of the faces inwards.
        if rigid.matrix3.determinant() < 0.0 {
            mesh.flip_winding();
        }
        mesh
    }

    /// Only these of its mesh's triangles.
    pub fn subset(&self, triangles: &[[u32; 3]]) -> Self {
        let used = used_vertices(triangles);
        let targets = self.deformers.targets.iter().map(|target| MorphTarget {
            weight: target.weight,
            positions: picked(&target.positions, &used),
            normals: picked(&target.normals, &used),
        });
        let deformers = Deformers {
            influences: self.deformers.influences.iter().map(|set| picked(set, &used)).collect(),
            targets: targets.collect(),
        };
        Self { mesh: Arc::new(self.mesh.subset(triangles)), deformers: Arc::new(deformers), ..self.clone() }
    }
}
