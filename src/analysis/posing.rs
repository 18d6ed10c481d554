//! Moves a model's parts. The result shares its meshes with the original, but for those that change their shape.

use std::sync::Arc;

use glam::{Affine3A, Vec3};
use rayon::prelude::*;

use super::builder::stored;
use crate::error::{Error, Result};
use crate::scene::{Model, NodePose, Pliable};

/// In radii of the model at rest. Nothing of its shape would be left in the coordinates of a part that went farther.
const MAX_REACH: f32 = 1e5;

/// A mesh that must be stored anew for a pose.
struct Bent<'a> {
    pliable: &'a Pliable,
    weights: &'a [f64],
    /// `None` if it had no shape at rest.
    is_closed: Option<bool>,
}

impl Model {
    /// The model with each joint at its position. It may then reach out of the unit sphere.
    pub(super) fn posed(&self, positions: &[f64]) -> Self {
        let metres_a_unit = self.metres_a_unit.unwrap_or(1.0);
        let changes =
            self.joints.iter().zip(positions).map(|(joint, &position)| joint.change(position, metres_a_unit));
        let movements = self.nodes.movements(&changes.collect::<Vec<_>>());
        let mut posed = self.clone();
        for instance in posed.batches.iter_mut().flat_map(|batch| &mut batch.instances) {
            if let Some(movement) = instance.node.and_then(|node| movements[node]) {
                instance.matrix = self.in_sphere(movement) * instance.matrix;
            }
        }
        posed.measure_changes(self);
        posed
    }

    /// The model as some of its clips have it at a time.
    pub(super) fn animated(&self, clips: &[usize], time: f64) -> Result<Self> {
        let too_far =
            || Error::Invalid(format!("at {time} seconds, the animation takes a part out of all range"));
        let poses = self.rig.poses(clips, time);
        let nodes = Arc::new(self.nodes.posed(|node| poses.get(&node).map(NodePose::local)));
        let mut posed = Self { nodes: nodes.clone(), ..self.clone() };
        let mut bent = Vec::new();
        for instance in posed.batches.iter_mut().flat_map(|batch| &mut batch.instances) {
            let Some(pliable) = instance.pliable.map(|index| &*self.rig.pliables[index]) else {
                if let Some(movement) = instance.node.and_then(|node| nodes.movement_from(&self.nodes, node))
                {
                    instance.matrix = self.in_sphere(movement) * instance.matrix;
                }
                if !instance.matrix.abs_diff_eq(Affine3A::IDENTITY, MAX_REACH) {
                    return Err(too_far());
                }
                continue;
            };
            let weights = poses.get(&pliable.owner).and_then(|pose| pose.weights.as_deref());
            if weights.is_some()
                || pliable.nodes().any(|node| nodes.movement_from(&self.nodes, node).is_some())
            {
                let at_rest = self.mesh(instance);
                let is_closed = (at_rest.moments.area > 0.0).then_some(at_rest.is_closed);
                instance.mesh = self.meshes.len() + bent.len();
                instance.matrix = Affine3A::IDENTITY;
                bent.push(Bent { pliable, weights: weights.unwrap_or_default(), is_closed });
            }
        }
        let meshes = bent.into_par_iter().map(|Bent { pliable, weights, is_closed }| {
            let mesh = pliable.posed(&nodes, weights);
            let is_in_range =
                mesh.positions.iter().all(|&point| self.local(point).length() < MAX_REACH.into());
            is_in_range.then(|| stored(mesh, self, is_closed))
        });
        posed.meshes.extend(meshes.collect::<Option<Vec<_>>>().ok_or_else(too_far)?);
        posed.measure_changes(self);
        Ok(posed)
    }

    /// Whether a part is not as it is in another pose.
    pub(super) fn differs_from(&self, other: &Self, part: usize) -> bool {
        let [ours, theirs] = [self, other].map(|model| model.instances_of(&model.parts[part]));
        ours.zip(theirs).any(|(ours, theirs)| {
            ours.matrix != theirs.matrix || !Arc::ptr_eq(&self.meshes[ours.mesh], &other.meshes[theirs.mesh])
        })
    }

    /// Measures the parts again that have changed since `before`.
    fn measure_changes(&mut self, before: &Self) {
        for (index, part) in before.parts.iter().enumerate() {
            if self.differs_from(before, index) {
                self.parts[index].bounds = self.bounds(self.instances_of(part));
                self.parts[index].moments = self.contents(part, 1).moments;
                // A part that a clip brings out of nothing passed for a speck.
                self.parts[index].is_stray &= part.moments.area > 0.0;
            }
        }
    }

    /// Moves each part by its offset.
    pub(super) fn shift_parts(&mut self, offsets: &[Vec3]) {
        for batch in &mut self.batches {
            for instance in &mut batch.instances {
                instance.matrix = Affine3A::from_translation(offsets[batch.part]) * instance.matrix;
            }
        }
        for (part, &offset) in self.parts.iter_mut().zip(offsets) {
            part.bounds = part.bounds.moved(offset);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use glam::{DAffine3, DVec3};

    use crate::analysis::ModelBuilder;
    use crate::scene::{Joint, Mesh, Motion, PlacedMesh};

    #[test]
    fn a_joint_turns_its_part_about_its_node_and_copies_no_mesh() {
        let mut builder = ModelBuilder::default();
        let node = builder.nodes.add(None, DAffine3::from_translation(DVec3::X * 5.0));
        let mesh = Mesh { positions: DVec3::AXES.into(), triangles: vec![[0, 1, 2]], ..Mesh::default() };
        builder.add("arm", vec![PlacedMesh::from(mesh).at(node)]).unwrap();
        let motion = Motion::Turning;
        builder.joints.push(Joint {
            name: "elbow".into(),
            node,
            motion,
            axis: DVec3::Z,
            limits: None,
            rest: 0.0,
            mimic: None,
        });
        let model = builder.build().unwrap();

        let posed = model.posed(&[90.0]);
        assert!(Arc::ptr_eq(&posed.meshes[0], &model.meshes[0]));
        let face = posed.faces(posed.instances_of(&posed.parts[0])).next().unwrap();
        for (corner, expected) in face.into_iter().zip([[5.0, 1.0, 0.0], [4.0, 0.0, 0.0], [5.0, 0.0, 1.0]]) {
            assert!(posed.in_file(corner.as_dvec3()).abs_diff_eq(expected.into(), 1e-5), "{corner}");
        }
    }
}
