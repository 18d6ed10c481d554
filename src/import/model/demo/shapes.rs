//! The machine parts and organs that the demos are built from. Round ones have y as their axis.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec2, DVec3, dvec2, dvec3};

use crate::import::model::solids::{SIDES, around, lathe, lathe_with, prism, ring, skin, sphere};
use crate::scene::Mesh;

pub(super) fn hexagon(radius: f64, from: f64, to: f64) -> Mesh {
    lathe_with(6, [(0.0, from), (radius, from), (radius, to), (0.0, to)])
}

pub(super) fn torus(radius: f64, thickness: f64) -> Mesh {
    lathe(around(16).chain([DVec2::X]).map(|way| (radius + way.x * thickness, way.y * thickness)))
}

/// A rectangle about the origin with rounded corners, anticlockwise from its upper right one.
pub(super) fn rounded(half: DVec2, corner: f64) -> Vec<DVec2> {
    let ways = around(32).map(|way| way.rotate(DVec2::from_angle(TAU / 64.0)));
    ways.map(|way| (half - corner) * way.signum() + way * corner).collect()
}

/// A box with four edges rounded.
pub(super) fn slab(half: DVec2, corner: f64, from: f64, to: f64) -> Mesh {
    prism(&rounded(half, corner), from, to)
}

pub(super) struct Hole {
    pub centre: DVec2,
    pub radius: f64,
}

/// Any outline in x and z that runs anticlockwise, drawn out along y, with round holes through it.
pub(super) fn plate(outline: &[DVec2], holes: &[Hole], from: f64, to: f64) -> Mesh {
    let clockwise =
        |hole: &Hole| around(SIDES).map(|way| hole.centre + dvec2(way.x, -way.y) * hole.radius).collect();
    let rims: Vec<Vec<DVec2>> = [outline.to_vec()].into_iter().chain(holes.iter().map(clockwise)).collect();
    let level = |rim: &[DVec2], y: f64| -> Vec<DVec3> {
        rim.iter().map(|point| dvec3(point.x, y, point.y)).collect()
    };
    let face = |y: f64| {
        let mut mesh = Mesh::default();
        let mut corners: Vec<Vec<u32>> = Vec::new();
        for rim in &rims {
            corners.push((mesh.positions.len() as u32..).take(rim.len()).collect());
            mesh.positions.extend(level(rim, y));
        }
        mesh.add_holed_polygon(&corners[0], &corners[1..]);
        mesh
    };
    let mut top = face(to);
    top.flip_winding();
    let walls = rims.iter().map(|rim| skin(&[level(rim, from), level(rim, to)]));
    joined(walls.chain([face(from), top]))
}

/// A hexagon with a bore.
pub(super) fn nut(bore: f64, radius: f64, from: f64, to: f64) -> Mesh {
    let corners: Vec<DVec2> = around(6).map(|way| way * radius).collect();
    plate(&corners, &[Hole { centre: DVec2::ZERO, radius: bore }], from, to)
}

/// A spur gear with a hub and a rim. `radius` is that of the pitch circle.
pub(super) fn gear(bore: f64, radius: f64, module: f64, from: f64, to: f64) -> Mesh {
    let teeth = (2.0 * radius / module).round() as usize;
    let tooth = [(-0.32, -1.2), (-0.25, 0.0), (-0.11, 1.0), (0.11, 1.0), (0.25, 0.0), (0.32, -1.2)];
    let point = |way: DVec2, (along, out): (f64, f64)| {
        way.rotate(DVec2::from_angle(along * TAU / teeth as f64)) * (radius + out * module)
    };
    let outline: Vec<DVec2> = around(teeth).flat_map(|way| tooth.map(|corner| point(way, corner))).collect();
    let lip = module * 0.5;
    let rim = ring(radius - 3.0 * module, radius - 1.8 * module, from - lip, to + lip);
    let hub = (radius * 0.4).max(0.42);
    let web = plate(&outline, &[Hole { centre: DVec2::ZERO, radius: bore.midpoint(hub) }], from, to);
    joined([web, rim, ring(bore, hub, from - 2.0 * lip, to + 2.0 * lip)])
}

/// A round tube along `path(0)` to `path(1)`, with closed ends.
pub(super) fn pipe(radius: f64, steps: usize, path: impl Fn(f64) -> DVec3) -> Mesh {
    let mut side = DVec3::new(0.3, 0.5, 0.8);
    let mut rings = Vec::new();
    for share in (0..=steps).map(|step| step as f64 / steps as f64) {
        let ahead = (path(share + 1e-4) - path(share - 1e-4)).normalize();
        side = side.reject_from(ahead).normalize();
        let ring = |scale: f64, out: f64| -> Vec<DVec3> {
            around(14)
                .map(|way| {
                    path(share)
                        + (side * way.x * scale + side.cross(ahead) * way.y * scale + ahead * out) * radius
                })
                .collect()
        };
        if rings.is_empty() {
            rings.extend([ring(0.0, -0.9), ring(0.7, -0.65)]);
        }
        rings.push(ring(1.0, 0.0));
        if share >= 1.0 {
            rings.extend([ring(0.7, 0.65), ring(0.0, 0.9)]);
        }
    }
    skin(&rings)
}

pub(super) fn helix(radius: f64, wire: f64, turns: f64, from: f64, to: f64) -> Mesh {
    pipe(wire, (turns * 24.0) as usize, |t| {
        let way = DVec2::from_angle(t * turns * TAU) * radius;
        dvec3(way.x, from + (to - from) * t, way.y)
    })
}

pub(super) fn bearing(inner: f64, outer: f64, from: f64, to: f64) -> Mesh {
    let race = (outer - inner) * 0.25;
    let middle = inner.midpoint(outer);
    let ball = |way: DVec2| {
        sphere((race * 1.15).min((to - from) * 0.55), 12).at(
            way.x * middle,
            from.midpoint(to),
            way.y * middle,
        )
    };
    joined(
        around(12)
            .map(ball)
            .chain([ring(inner, inner + race, from, to), ring(outer - race, outer, from, to)]),
    )
}

/// One mesh of several. Normals are made afresh for the whole.
pub(super) fn joined(meshes: impl IntoIterator<Item = Mesh>) -> Mesh {
    let mut all = Mesh::default();
    for mesh in meshes {
        let base = all.positions.len() as u32;
        all.triangles.extend(mesh.triangles.iter().map(|triangle| triangle.map(|index| index + base)));
        all.positions.extend(mesh.positions);
    }
    all
}

/// The x and z of a point on a circle.
pub(super) fn polar(radius: f64, degrees: f64) -> DVec2 {
    dvec2(radius, 0.0).rotate(DVec2::from_angle(degrees.to_radians()))
}

impl Mesh {
    pub(super) fn at(mut self, x: f64, y: f64, z: f64) -> Self {
        self.positions.iter_mut().for_each(|point| *point += dvec3(x, y, z));
        self
    }

    fn mapped(mut self, transform: DAffine3) -> Self {
        self.normals.clear();
        self.transformed(transform)
    }

    /// With its axis turned to `direction`.
    pub(super) fn along(self, direction: DVec3) -> Self {
        self.mapped(DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::Y, direction.normalize())))
    }

    pub(super) fn stretched(self, x: f64, y: f64, z: f64) -> Self {
        self.mapped(DAffine3::from_scale(dvec3(x, y, z)))
    }
}
