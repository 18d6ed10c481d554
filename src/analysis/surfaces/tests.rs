//! Surfaces against the voxels that they come from.

use std::collections::{BTreeMap, HashMap};

use glam::{DAffine3, DVec3, IVec3, UVec3};

use crate::scene::volume::{Grid, LabelVolume, Layer};
use crate::scene::{AxesClaim, Mesh};

fn layer(side: u32, spacing: DVec3, id_at: impl Fn(IVec3) -> u16) -> Layer {
    let grid = Grid { size: UVec3::splat(side), to_patient: DAffine3::from_scale(spacing) };
    let side = side as i32;
    let ids = (0..side.pow(3))
        .map(|index| id_at(IVec3::new(index % side, index / side % side, index / side / side)));
    Layer { grid, ids: ids.collect() }
}

fn surfaces(layer: &Layer) -> BTreeMap<u16, Mesh> {
    LabelVolume { layers: vec![layer.clone()], axes: AxesClaim::Lps }.surfaces().unwrap()
}

fn faces(mesh: &Mesh) -> impl Iterator<Item = [DVec3; 3]> {
    mesh.triangles.iter().map(|triangle| triangle.map(|corner| mesh.positions[corner as usize]))
}

fn is_closed(mesh: &Mesh) -> bool {
    let mut balance: HashMap<[u32; 2], i32> = HashMap::new();
    for [from, to] in mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        *balance.entry([from.min(to), from.max(to)]).or_default() += if from < to { 1 } else { -1 };
    }
    balance.values().all(|&count| count == 0)
}

/// What the mesh encloses, as a share of its voxels.
fn kept_share(layer: &Layer, id: u16, mesh: &Mesh) -> f64 {
    let enclosed: f64 = faces(mesh).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
    let voxels = layer.ids.iter().filter(|&&own| own == id).count();
    enclosed / voxels as f64 / layer.grid.spacing().element_product()
}

/// 1 inside a closed mesh and 0 outside, from the solid angles of its faces.
fn winding(mesh: &Mesh, point: DVec3) -> f64 {
    let angles = faces(mesh).map(|face| {
        let [a, b, c] = face.map(|corner| (corner - point).normalize());
        a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
    });
    angles.sum::<f64>() / std::f64::consts::TAU
}

#[test]
fn a_ball_loses_its_steps() {
    let centre = DVec3::new(15.3, 15.6, 16.1);
    let ball = layer(32, DVec3::ONE, |voxel| (voxel.as_dvec3().distance(centre) < 12.0).into());
    let mesh = &surfaces(&ball)[&1];
    for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
        assert!((position.distance(centre) - 12.0).abs() < 0.25, "{}", position.distance(centre));
        assert!(normal.as_dvec3().angle_between(*position - centre).to_degrees() < 6.0);
    }
}

#[test]
fn thin_parts_keep_their_volume_alone_and_inside_another() {
    for around in [0, 9] {
        let thin = layer(24, DVec3::new(0.7, -0.7, 3.0), |voxel| match voxel.to_array() {
            [3, 3, 3] => 1,
            [2..=20, 7, 3] => 2,
            [2..=20, 2..=20, 7] => 3,
            [x @ 2..=9, 2..=20, z] if z == x + 10 => 4,
            [x @ 12..=20, y, 20] if x == y => 5,
            _ => around,
        });
        for (id, mesh) in surfaces(&thin) {
            let share = kept_share(&thin, id, &mesh);
            assert!(is_closed(&mesh) && (0.88..1.05).contains(&share), "{id} in {around}: {share}");
        }
    }
}

#[test]
fn a_thin_branch_of_a_thick_part_stays() {
    let tree = layer(30, DVec3::ONE, |voxel| (voxel.x < 12 || (voxel.y == 15 && voxel.z == 15)).into());
    let mesh = &surfaces(&tree)[&1];
    for x in 14..29 {
        assert!(winding(mesh, DVec3::new(x.into(), 15.3, 15.0)) > 0.99, "{x}");
    }
}

#[test]
fn random_neighbours_are_closed_keep_their_volume_and_stay_apart() {
    let mut probes = 0;
    let mut strays = 0;
    for seed in 0..6 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let point = |rng: &mut fastrand::Rng| DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 15.0;
        let seeds: Vec<DVec3> = (0..9).map(|_| point(&mut rng)).collect();
        let cells = layer(16, DVec3::ONE, |voxel| {
            let distance = |index: &usize| seeds[*index].distance(voxel.as_dvec3());
            (0..seeds.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap() as u16
        });
        let meshes = surfaces(&cells);
        for (&id, mesh) in &meshes {
            let share = kept_share(&cells, id, mesh);
            assert!(is_closed(mesh) && (share - 1.0).abs() < 0.04, "seed {seed}, {id}: {share}");
            let others = meshes.iter().filter(|(other, _)| **other != id).map(|(_, other)| other);
            for [a, b, c] in faces(mesh).step_by(13) {
                probes += 1;
                strays +=
                    usize::from(others.clone().any(|other| winding(other, (a + b + c) / 3.0).abs() > 0.01));
            }
        }
    }
    // A face lies in or on another part only where a sliver folds at a seam.
    assert!(strays * 200 < probes, "{strays} of {probes}");
}

#[test]
fn a_large_volume_gets_fewer_triangles_and_stays_closed() {
    let rings = layer(200, DVec3::ONE, |voxel| {
        let radius = voxel.as_dvec3().distance(DVec3::splat(99.4));
        if radius < 96.0 { 1 + (radius / 6.0) as u16 } else { 0 }
    });
    let steps = (0..3).flat_map(|axis| rings.ids.iter().zip(&rings.ids[200_usize.pow(axis)..]));
    let sides: usize =
        steps.filter(|(a, b)| a != b).map(|(&a, &b)| usize::from(a != 0) + usize::from(b != 0)).sum();
    let meshes = surfaces(&rings);
    assert!(meshes.values().map(|mesh| mesh.triangles.len()).sum::<usize>() < sides);
    for (id, mesh) in meshes {
        let share = kept_share(&rings, id, &mesh);
        assert!(is_closed(&mesh) && (share - 1.0).abs() < 0.02, "{id}: {share}");
    }
}
