//! Simple solids. Round ones have y as their axis.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, dvec2, dvec3};

use crate::scene::Mesh;

pub(super) const SIDES: usize = 48;

/// A surface through rings of equally many points.
pub(super) fn skin(rings: &[Vec<DVec3>]) -> Mesh {
    let count = rings[0].len() as u32;
    let quads = (1..rings.len() as u32).flat_map(|ring| {
        (0..count).flat_map(move |i| {
            let a = ring * count + i;
            let b = ring * count + (i + 1) % count;
            [[a - count, a, b], [a - count, b, b - count]]
        })
    });
    Mesh { positions: rings.concat(), triangles: quads.collect(), ..Mesh::default() }
}

/// `count` unit vectors around a circle.
pub(crate) fn around(count: usize) -> impl Iterator<Item = DVec2> + Clone {
    (0..count).map(move |i| DVec2::from_angle(i as f64 * TAU / count as f64))
}

pub(super) fn lathe_with(sides: usize, profile: impl IntoIterator<Item = (f64, f64)>) -> Mesh {
    let ring =
        |(radius, y): (f64, f64)| around(sides).map(|way| dvec3(way.x * radius, y, way.y * radius)).collect();
    skin(&profile.into_iter().map(ring).collect::<Vec<_>>())
}

/// Turns a profile of (radius, y) about the axis.
pub(crate) fn lathe(profile: impl IntoIterator<Item = (f64, f64)>) -> Mesh {
    lathe_with(SIDES, profile)
}

/// A tube, or with `inner` zero a rod.
pub(crate) fn ring(inner: f64, outer: f64, from: f64, to: f64) -> Mesh {
    lathe([(inner, from), (outer, from), (outer, to), (inner, to), (inner, from)])
}

pub(crate) fn sphere(radius: f64, sides: usize) -> Mesh {
    let rings = sides / 2;
    let profile = (0..=rings)
        .map(|i| (i as f64 * PI / rings as f64).sin_cos())
        .map(|(sin, cos)| (radius * sin, -radius * cos));
    let mut mesh = lathe_with(sides, profile);
    mesh.normals = mesh.positions.iter().map(DVec3::as_vec3).collect();
    mesh
}

/// An outline in x and z, every point of which can see the axis, drawn out along y.
pub(crate) fn prism(outline: &[DVec2], from: f64, to: f64) -> Mesh {
    let level =
        |scale: f64, y: f64| outline.iter().map(|point| dvec3(point.x * scale, y, point.y * scale)).collect();
    skin(&[level(0.0, from), level(1.0, from), level(1.0, to), level(0.0, to)])
}

/// About the origin.
pub(crate) fn cuboid(size: DVec3) -> Mesh {
    let half = size / 2.0;
    let corners = [dvec2(1.0, 1.0), dvec2(-1.0, 1.0), dvec2(-1.0, -1.0), dvec2(1.0, -1.0)];
    prism(&corners.map(|corner| corner * dvec2(half.x, half.z)), -half.y, half.y)
}

/// About the origin.
pub(crate) fn cylinder(radius: f64, length: f64) -> Mesh {
    let end = length / 2.0;
    lathe([(0.0, -end), (radius, -end), (radius, end), (0.0, end)])
}

/// A rod about the origin, with half a ball added at each end.
pub(crate) fn capsule(radius: f64, length: f64) -> Mesh {
    let quarter = around(SIDES).take(SIDES / 4 + 1).map(|way| way * radius);
    let lower = quarter.clone().map(|point| (point.y, -point.x - length / 2.0));
    lathe(lower.chain(quarter.map(|point| (point.x, point.y + length / 2.0))))
}
