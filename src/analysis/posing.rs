//! Moves a model's parts. Only matrices change, so the result shares its meshes with the original.

use glam::{Affine3A, Vec3};

use crate::scene::Model;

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
        for (index, part) in self.parts.iter().enumerate() {
            posed.parts[index].bounds = posed.bounds(posed.instances_of(part));
            posed.parts[index].moments = posed.contents(part, 1).moments;
        }
        posed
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
