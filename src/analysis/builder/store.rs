//! Stores each mesh once, however often it is placed.
//!
//! A mesh is transformed to its first placement, so normals and creases are found on the shape that is shown. A later
//! placement shares those vertices if a turn, a move and an even scaling lead there. Otherwise it gets its own.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;

use super::closedness::is_closed;
use super::normals::ShadedMesh;
use super::strays::{self, Place};
use super::{check_triangle_count, cracks, normals};
use crate::scene::{
    Instance, Mesh, Model, NodeTree, Placement, Pliable, Rig, StoredMesh, corners, even_scale,
};

/// Under this size, squared distances vanish.
const MIN_RADIUS: f64 = 1e-100;
/// Scaling up also scales the rounding of stored positions, so it is limited to this factor.
const MAX_SCALE: f64 = 2.0;
/// A placement is compared with at most this many stored versions of its mesh, which keeps the work linear.
const MAX_VERSIONS: usize = 8;

/// A placement, as a stored mesh and a transform of that in the file's coordinates.
#[derive(Clone, Copy)]
struct Use {
    mesh: usize,
    transform: DAffine3,
}

/// The vertices of a mesh that its triangles use.
struct UsedVertices<'a> {
    positions: &'a [DVec3],
    is_used: Vec<bool>,
    bounds: [DVec3; 2],
}

impl<'a> UsedVertices<'a> {
    fn of(mesh: &'a Mesh) -> Self {
        let mut is_used = vec![false; mesh.positions.len()];
        for &index in mesh.triangles.as_flattened() {
            is_used[index as usize] = true;
        }
        let mut used = Self { positions: &mesh.positions, is_used, bounds: Default::default() };
        used.bounds = corners(used.iter()).unwrap_or_default();
        used
    }

    fn iter(&self) -> impl Iterator<Item = DVec3> {
        self.positions
            .iter()
            .zip(&self.is_used)
            .filter(|(_, is_used)| **is_used)
            .map(|(&position, _)| position)
    }

    fn bounds_under(&self, transform: DAffine3) -> [DVec3; 2] {
        if transform.matrix3 == DMat3::IDENTITY {
            return self.bounds.map(|corner| corner + transform.translation);
        }
        corners(self.iter().map(|point| transform.transform_point3(point))).unwrap_or_default()
    }
}

#[derive(Default)]
pub(super) struct MeshStore {
    /// The first placement of each stored mesh.
    firsts: Vec<Placement>,
    /// Indices into `firsts`, by the address of the reader's mesh.
    versions: HashMap<*const Mesh, Vec<usize>>,
    uses: Vec<Use>,
    pliables: Vec<Arc<Pliable>>,
}

/// The transform from one placement of a mesh to another, if the second can share the vertices of the first.
fn sharing_transform(first: DAffine3, second: DAffine3) -> Option<DAffine3> {
    if first == second {
        return Some(DAffine3::IDENTITY);
    }
    let transform = second * first.inverse();
    let scale = even_scale(transform.matrix3)?;
    (scale > 0.0 && scale <= MAX_SCALE).then_some(transform)
}

/// Lays the sphere around what a figure is about, and marks the parts that lie far from that. `places` has an entry for
/// each instance.
fn fit_sphere(model: &mut Model, places: Vec<Place>) -> Result<(), String> {
    let mut places = places.into_iter();
    let of_parts = model
        .parts
        .iter()
        .filter_map(|part| places.by_ref().take(model.instances_of(part).count()).reduce(Place::joined));
    let of_parts: Vec<Place> = of_parts.collect();
    let visible = of_parts.iter().zip(&model.parts).filter(|(_, part)| !part.is_invisible);
    let bulk = strays::bulk(visible.map(|(&place, _)| place).collect())
        .or_else(|| of_parts.iter().copied().reduce(Place::joined))
        .ok_or("it has no faces; points and lines cannot be labelled")?;
    model.centre = bulk.centre();
    model.radius = bulk.diagonal() / 2.0;
    for (part, place) in model.parts.iter_mut().zip(of_parts) {
        let sticks_out = place.low.cmplt(bulk.low).any() || place.high.cmpgt(bulk.high).any();
        let is_near = place.area > 0.0 && place.distance(model.centre) <= bulk.diagonal();
        part.is_stray = sticks_out && !is_near;
    }
    Ok(())
}

/// A mesh in the file's coordinates, as `model` holds it. Whether it is closed is found out, unless that is known.
pub(in crate::analysis) fn stored(mesh: Mesh, model: &Model, known_closed: Option<bool>) -> Arc<StoredMesh> {
    let ShadedMesh { vertices, triangles } = normals::shaded(&mesh, model.centre, model.radius);
    drop(mesh);
    let is_closed = known_closed.unwrap_or_else(|| is_closed(&vertices, &triangles));
    Arc::new(StoredMesh::new(vertices, triangles, is_closed))
}

impl MeshStore {
    /// Returns the placement's instance. Its matrix is set by [`MeshStore::finish`].
    pub fn add(&mut self, placement: Placement, nodes: &NodeTree) -> Instance {
        let node = placement.node;
        let pliable = placement.pliable.is_some().then_some(self.pliables.len());
        self.pliables.extend(placement.pliable.clone());
        let versions = self.versions.entry(Arc::as_ptr(&placement.mesh)).or_default();
        let shared = versions.iter().rev().take(MAX_VERSIONS).find_map(|&mesh| {
            let transform = sharing_transform(nodes.world(self.firsts[mesh].node), nodes.world(node))?;
            Some(Use { mesh, transform })
        });
        let used = shared.unwrap_or_else(|| {
            versions.push(self.firsts.len());
            self.firsts.push(placement);
            Use { mesh: self.firsts.len() - 1, transform: DAffine3::IDENTITY }
        });
        self.uses.push(used);
        Instance { mesh: used.mesh, node, matrix: glam::Affine3A::IDENTITY, pliable }
    }

    /// Gives a rig the pliable meshes. In a pose each is stored by itself, which may be too much.
    pub fn complete(&self, mut rig: Rig) -> Rig {
        let triangles = self.pliables.iter().map(|pliable| pliable.mesh.triangles.len());
        if let Err(cause) = check_triangle_count(triangles.sum()) {
            for clip in &mut rig.clips {
                clip.fault = Some(format!("with each of its bent meshes stored by itself, {cause}"));
            }
        }
        Rig { pliables: self.pliables.clone(), ..rig }
    }

    /// Gives the model its sphere and its meshes, and sets its instances' matrices.
    pub fn finish(self, model: &mut Model, keeps_old_rules: bool) -> Result<(), String> {
        // Stretched and mirrored copies have triangles of their own, which the readers have not counted.
        // Vertices that no face uses are copied too.
        let sizes =
            self.firsts.iter().map(|first| first.mesh.triangles.len().max(first.mesh.positions.len() / 3));
        check_triangle_count(sizes.sum())?;
        let meshes = self.firsts.into_par_iter().map(|Placement { mesh, node, pliable }| {
            let mut mesh = Arc::unwrap_or_clone(mesh);
            // A pliable mesh must have the same triangles in every pose.
            if pliable.is_none() {
                cracks::close(&mut mesh);
            }
            if node.is_some() {
                mesh = mesh.transformed(model.nodes.world(node));
            }
            let area = match pliable {
                // With an area of 0, every part counts for the sphere.
                _ if keeps_old_rules => 0.0,
                Some(_) => strays::area(&mesh),
                None => strays::trim(&mut mesh),
            };
            (mesh, area)
        });
        let (meshes, areas): (Vec<Mesh>, Vec<f64>) = meshes.unzip();
        let used_vertices: Vec<UsedVertices> = meshes.par_iter().map(UsedVertices::of).collect();
        let places = self.uses.par_iter().map(|used| {
            let [low, high] = used_vertices[used.mesh].bounds_under(used.transform);
            Place { low, high, area: areas[used.mesh] * used.transform.matrix3.determinant().cbrt().powi(2) }
        });
        fit_sphere(model, places.collect())?;
        if model.radius < MIN_RADIUS {
            return Err("all its faces lie at one point".into());
        }
        model.meshes = meshes.into_par_iter().with_max_len(1).map(|mesh| stored(mesh, model, None)).collect();
        let matrices: Vec<_> = self.uses.iter().map(|used| model.in_sphere(used.transform)).collect();
        for (instance, matrix) in
            model.batches.iter_mut().flat_map(|batch| &mut batch.instances).zip(matrices)
        {
            instance.matrix = matrix;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use glam::DQuat;

    use super::*;
    use crate::analysis::ModelBuilder;
    use crate::scene::PlacedMesh;

    #[test]
    fn copies_share_a_mesh_unless_they_are_mirrored_stretched_or_much_larger() {
        let positions = vec![DVec3::X, DVec3::Y * 2.0, DVec3::Z * 3.0];
        let mesh = PlacedMesh::from(Mesh {
            positions: positions.clone(),
            triangles: vec![[0, 1, 2]],
            ..Mesh::default()
        });
        let scales_and_meshes = [
            ([1.0; 3], 0),
            ([1.0; 3], 0),
            ([0.1; 3], 0),
            ([-1.0, 1.0, 1.0], 1),
            ([1.0, -1.0, 1.0], 1),
            ([1.0, 1.5, 1.0], 2),
            ([5.0; 3], 3),
            ([0.0, 1.0, 1.0], 4),
        ];
        let mut builder = ModelBuilder::default();
        let mut worlds = Vec::new();
        for (step, (scale, _)) in (0_u8..).zip(scales_and_meshes) {
            let turn = DQuat::from_rotation_y(step.into());
            let world =
                DAffine3::from_scale_rotation_translation(scale.into(), turn, DVec3::splat(step.into()));
            let node = builder.nodes.add(None, world);
            builder.add("copy", vec![mesh.clone().at(node)]).unwrap();
            worlds.push(world);
        }
        let model = builder.build().unwrap();
        for ((part, world), (_, stored)) in model.parts.iter().zip(worlds).zip(scales_and_meshes) {
            assert_eq!(model.instances_of(part).next().unwrap().mesh, stored);
            let face = model
                .faces(model.instances_of(part))
                .next()
                .unwrap()
                .map(|corner| model.in_file(corner.as_dvec3()));
            for &position in &positions {
                assert!(face.iter().any(|corner| corner.abs_diff_eq(world.transform_point3(position), 1e-4)));
            }
        }
    }
}
