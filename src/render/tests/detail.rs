//! Levels of detail, against the full meshes and against distances that are found by brute force.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use super::*;
use crate::analysis::simplify;
use crate::scene::{Clusters, StoredMesh};

/// A sheet of `rows` by `columns` cells, whose corners `place` puts into space from shares of its sides.
fn sheet(rows: u32, columns: u32, place: impl Fn(f64, f64) -> DVec3) -> Mesh {
    let mut mesh = Mesh::default();
    for row in 0..=rows {
        for column in 0..=columns {
            mesh.positions
                .push(place(f64::from(row) / f64::from(rows), f64::from(column) / f64::from(columns)));
        }
    }
    for own in (0..rows).flat_map(|row| (0..columns).map(move |column| row * (columns + 1) + column)) {
        mesh.add_polygon(&[own, own + columns + 1, own + columns + 2, own + 1]);
    }
    mesh
}

/// A bumpy ball of four times the square of `rings` triangles.
pub(super) fn ball(rings: u32, centre: DVec3) -> Mesh {
    sheet(rings, 2 * rings, |up, around| {
        let radius = if up == 1.0 { 0.0 } else { (up * PI).sin() };
        let (sin, cos) = (around.fract() * TAU).sin_cos();
        let direction = dvec3(radius * cos, -(up * PI).cos(), radius * sin);
        centre + direction * (1.0 + 0.1 * (5.0 * direction.x).sin() * (4.0 * direction.y).cos())
    })
}

fn stored(mesh: Mesh) -> Arc<StoredMesh> {
    let mut builder = ModelBuilder::default();
    builder.add("part", vec![mesh]).unwrap();
    let stored = builder.build().unwrap().meshes.remove(0);
    simplify(&stored);
    stored
}

/// How far a point is from a level, at the least: that of a fine grid of points on its triangles, less the grid's step.
fn sampled_distance(mesh: &StoredMesh, level: &Clusters, point: Vec3) -> f32 {
    const STEPS: u8 = 40;
    let mut least = f32::MAX;
    for [a, b, c] in level.all_triangles().map(|triangle| mesh.face(triangle)) {
        let longest = a.distance(b).max(a.distance(c));
        if a.distance(point) - longest > least {
            continue;
        }
        for along in 0..=STEPS {
            for across in 0..=STEPS - along {
                let sample =
                    a + ((b - a) * f32::from(along) + (c - a) * f32::from(across)) / f32::from(STEPS);
                least = least.min(sample.distance(point) - longest / f32::from(STEPS));
            }
        }
    }
    least
}

fn assert_within_errors(mesh: &StoredMesh) {
    for level in mesh.simplified.get().unwrap() {
        for vertex in &mesh.vertices {
            assert!(sampled_distance(mesh, &level.clusters, vertex.position) <= level.error);
        }
    }
}

#[test]
fn no_vertex_is_farther_from_a_level_than_its_error_not_even_the_tip_of_a_spike() {
    let mut spiked = ball(24, DVec3::ZERO);
    spiked.positions[600] *= 1.4;
    let mesh = stored(spiked);
    let levels = mesh.simplified.get().unwrap();
    assert!(levels.len() >= 2);
    assert_within_errors(&mesh);
}

#[test]
fn an_open_border_keeps_every_edge() {
    let border = |triangles: Vec<[u32; 3]>| {
        let mut uses = HashMap::<[u32; 2], u32>::new();
        for [from, to] in triangles.into_iter().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]) {
            *uses.entry([from.min(to), from.max(to)]).or_default() += 1;
        }
        uses.retain(|_, count| *count == 1);
        uses
    };
    let mesh = stored(sheet(40, 40, |x, y| dvec3(x, y, 0.05 * (6.0 * x).sin() * (5.0 * y).cos())));
    let levels = mesh.simplified.get().unwrap();
    assert!(levels.len() >= 2);
    for level in levels {
        assert_eq!(border(level.clusters.all_triangles().collect()), border(mesh.triangles.clone()));
    }
}

#[test]
fn a_wire_stays_a_tube() {
    let wire = sheet(300, 12, |along, around| {
        let (sin, cos) = (around.fract() * TAU).sin_cos();
        dvec3(along, 0.001 * cos, 0.001 * sin)
    });
    let mesh = stored(wire);
    let levels = mesh.simplified.get().unwrap();
    assert!(!levels.is_empty());
    for level in levels {
        let faces = level.clusters.all_triangles().map(|triangle| mesh.face(triangle));
        let area: f32 = faces.map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
        assert!(f64::from(area) > 0.8 * mesh.moments.area);
    }
}

#[test]
fn a_damaged_mesh_gets_levels_that_keep_their_promise_or_none() {
    for seed in 0..12 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut mesh = ball(10, DVec3::ZERO);
        // Faces of no area, faces that are there twice or turned over, and fins.
        for _ in 0..seed * 8 {
            let [a, b, c] = mesh.triangles[rng.usize(..mesh.triangles.len())];
            let other = rng.u32(..mesh.positions.len() as u32);
            mesh.triangles.push([[a, a, b], [a, b, c], [c, b, a], [a, b, other]][rng.usize(..4)]);
        }
        let mesh = stored(mesh);
        assert_within_errors(&mesh);
    }
}

/// Sixteen copies of a ball of 65,536 triangles, and perhaps a thin skin on the first.
fn heap(has_skin: bool, settings: &CameraSettings) -> Pose {
    let mut builder = ModelBuilder::default();
    let mesh = ball(128, DVec3::ZERO);
    let shared = PlacedMesh::from(mesh.clone());
    for step in (0..16_u8).map(f64::from) {
        let place = dvec3(step % 4.0, (step / 4.0).floor(), 0.0) * 2.3;
        let node = builder.nodes.add(None, DAffine3::from_translation(place));
        builder.add("ball", vec![shared.clone().at(node)]).unwrap();
    }
    if has_skin {
        builder.add("skin", vec![mesh.transformed(DAffine3::from_scale(DVec3::splat(1.0005)))]).unwrap();
    }
    pose(builder.build().unwrap(), settings, None)
}

fn drawn_triangles(pose: &Pose) -> usize {
    pose.levelled(&pose.solid).iter().map(|levelled| levelled.clusters.triangle_count()).sum()
}

#[test]
fn levels_change_few_ids_and_an_enlargement_gets_finer_ones() {
    let pose = heap(false, &CameraSettings::default());
    let in_full = pose.in_full().unwrap();
    assert!(drawn_triangles(&pose) * 8 < drawn_triangles(&in_full));
    let enlarged = pose.tile(SIZE * 10, IVec2::ZERO, SIZE * 10);
    assert!(drawn_triangles(&enlarged) > drawn_triangles(&pose));
    for mut renderer in renderers() {
        let [ids, expected] = [&pose, &in_full].map(|pose| renderer.render(pose).unwrap().1);
        assert_eq!(ids.extents().ids().count(), 16);
        let differing = ids.words.iter().zip(&expected.words).filter(|(a, b)| a != b).count();
        assert!(differing * 200 <= ids.pixels(), "{differing}");
    }
}

#[test]
fn a_level_does_not_reach_through_a_skin() {
    let mut pose = heap(true, &CameraSettings::default());
    pose.simplifying = Simplifying::Dense;
    let (_, ids) = Renderer::on(None).unwrap().render(&pose).unwrap();
    assert!(ids.extents().part(PartId::new(17)).count > 100);
    assert!(ids.extents().part(PartId::new(1)).count <= 1);
}

#[test]
fn what_lies_outside_the_frame_is_left_out_and_the_rest_is_whole() {
    let close =
        CameraSettings { eye: Some([0.5, 0.3, 4.0]), target: Some([0.9, 0.5, 0.0]), ..Default::default() };
    let pose = heap(false, &close);
    assert!(pose.levelled(&pose.solid).len() <= 6);
    for mut renderer in renderers() {
        let (_, ids) = renderer.render(&pose).unwrap();
        let pixels = (0..SIZE.y as i32)
            .step_by(7)
            .flat_map(|y| (0..SIZE.x as i32).step_by(7).map(move |x| IVec2::new(x, y)));
        let wrong = pixels.filter(|&pixel| {
            let is_hit = (1..=16).any(|id| pose.point_at(id, pixel.as_vec2() + 0.5).is_some());
            is_hit == ids.owner(pixel).is_background()
        });
        assert!(wrong.count() <= 2);
    }
}
