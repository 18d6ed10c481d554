//! Morph targets, at the weights that a file gives them by default.

use glam::DVec3;

use super::{Gltf, schema};
use crate::scene::Mesh;

/// A target that has a weight. Each list is empty, or has a shift for every vertex of the file's primitive.
pub(super) struct Morph {
    weight: f64,
    positions: Vec<[f64; 3]>,
    normals: Vec<[f64; 3]>,
}

impl Gltf<'_> {
    pub(super) fn morphs(
        &self,
        primitive: &schema::Primitive,
        weights: &[f64],
    ) -> Result<Vec<Morph>, String> {
        let mut morphs = Vec::new();
        for (target, &weight) in primitive.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            let positions = self.elements(target.get("POSITION"))?;
            morphs.push(Morph { weight, positions, normals: self.elements(target.get("NORMAL"))? });
        }
        Ok(morphs)
    }
}

impl Morph {
    fn shift(&self, shifts: &[[f64; 3]], vertex: usize) -> DVec3 {
        shifts.get(vertex).map_or(DVec3::ZERO, |&shift| DVec3::from(shift) * self.weight)
    }

    /// `used` has the file's number for each of the mesh's vertices.
    pub fn apply(&self, mesh: &mut Mesh, used: &[usize]) {
        for (position, &vertex) in mesh.positions.iter_mut().zip(used) {
            *position += self.shift(&self.positions, vertex);
        }
        for (normal, &vertex) in mesh.normals.iter_mut().zip(used) {
            *normal += self.shift(&self.normals, vertex).as_vec3();
        }
    }
}
