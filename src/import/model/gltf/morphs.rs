//! Morph targets.

use glam::{DVec3, Vec3};

use super::{Gltf, schema};
use crate::scene::MorphTarget;

/// The most shifts of vertices in the targets of one primitive.
const MAX_SHIFTS: usize = 100_000_000;

impl Gltf<'_> {
    /// `used` has the file's number for each of the mesh's vertices.
    fn shifts(&self, accessor: Option<&usize>, used: &[usize]) -> Result<Vec<Vec3>, String> {
        let shifts = self.elements::<3>(accessor)?;
        if shifts.is_empty() {
            return Ok(Vec::new());
        }
        let of_used = used.iter().map(|&vertex| shifts.get(vertex).copied().unwrap_or_default());
        Ok(of_used.map(|shift| DVec3::from(shift).as_vec3()).collect())
    }

    /// A target that never has a weight is left empty.
    pub(super) fn morph_targets(
        &self,
        primitive: &schema::Primitive,
        weights: &[f64],
        used: &[usize],
    ) -> Result<Vec<MorphTarget>, String> {
        let are_animated = !primitive.targets.is_empty() && self.animates_weights();
        let mut targets = Vec::new();
        let mut shift_count = 0;
        for (index, accessors) in primitive.targets.iter().enumerate() {
            let mut target =
                MorphTarget { weight: weights.get(index).copied().unwrap_or(0.0), ..MorphTarget::default() };
            if are_animated || target.weight != 0.0 {
                target.positions = self.shifts(accessors.get("POSITION"), used)?;
                target.normals = self.shifts(accessors.get("NORMAL"), used)?;
            }
            shift_count += target.positions.len() + target.normals.len();
            if shift_count > MAX_SHIFTS {
                return Err(format!("its morph targets shift more than {MAX_SHIFTS} vertices, the limit"));
            }
            targets.push(target);
        }
        Ok(targets)
    }
}
