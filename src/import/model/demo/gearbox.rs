//! A two-stage reduction gearbox in a see-through housing, which is open towards its base plate. The shafts run along z.

use glam::{DVec2, DVec3, dvec2};

use super::shapes::{Hole, bearing, gear, hexagon, joined, nut, plate, rounded, slab, torus};
use super::{Piece, ghost, set_of, solid};
use crate::import::model::solids::{lathe, ring, sphere};
use crate::scene::Mesh;

const STEEL: u32 = 0xb4_bc_c6;
const DARK: u32 = 0x70_78_84;
const BRASS: u32 = 0xe6_b8_4e;
const BEARING: u32 = 0x6f_9f_d8;

struct Shaft {
    name: &'static str,
    x: f64,
    radius: f64,
    bearing_radius: f64,
}

const SHAFTS: [Shaft; 3] = [
    Shaft { name: "input", x: -3.3, radius: 0.24, bearing_radius: 0.6 },
    Shaft { name: "counter", x: -0.9, radius: 0.28, bearing_radius: 0.68 },
    Shaft { name: "output", x: 1.9, radius: 0.38, bearing_radius: 0.88 },
];
/// Half the housing's width and height, and the thickness of its roof.
const HOUSING: DVec2 = dvec2(4.5, 2.45);
const WALL: f64 = 0.15;
/// The bolts' places in x and z.
const ANCHOR_BOLTS: [(f64, f64); 4] = [(-4.6, 2.05), (4.6, 2.05), (-4.6, -2.05), (4.6, -2.05)];
const COVER_SCREWS: [(f64, f64); 4] = [(-1.25, 0.75), (1.25, 0.75), (-1.25, -0.75), (1.25, -0.75)];
const COVER_X: f64 = -1.4;

fn holes(places: [(f64, f64); 4], radius: f64) -> [Hole; 4] {
    places.map(|place| Hole { centre: place.into(), radius })
}

/// A hood, with a bore for each bearing in its front and rear walls.
fn housing() -> Mesh {
    // Turning y to z turns z to -y, so this outline has its feet at positive z.
    let arch = |inset: f64| {
        let half = HOUSING - inset;
        let roof = rounded(half, 0.7 - inset).into_iter().filter(|point| point.y < 0.0);
        let mut points: Vec<DVec2> = roof.collect();
        let side = points[0].x;
        points.insert(0, dvec2(side, HOUSING.y));
        points.push(dvec2(-side, HOUSING.y));
        points
    };
    let band: Vec<DVec2> = arch(0.0).into_iter().chain(arch(WALL).into_iter().rev()).collect();
    let bores = SHAFTS.map(|shaft| Hole { centre: dvec2(shaft.x, 0.0), radius: shaft.bearing_radius });
    let walls = [plate(&arch(0.0), &bores, -1.7, -1.5), plate(&arch(0.0), &bores, 1.5, 1.7)];
    joined(walls.into_iter().chain([plate(&band, &[], -1.5, 1.5)])).along(DVec3::Z)
}

/// The threaded end of a fitting, which reaches into the housing from `seat`.
fn stub(radius: f64, seat: f64) -> Mesh {
    ring(0.0, radius, seat - WALL, seat)
}

/// Lays a round thing along z on the shaft at `x`.
fn on_shaft(x: f64, mesh: Mesh) -> Mesh {
    mesh.along(DVec3::Z).at(x, 0.0, 0.0)
}

pub(super) fn pieces() -> Vec<Piece> {
    let [input, counter, output] = SHAFTS.map(|shaft| shaft.x);
    let block = |half_x: f64, half_y: f64, half_z: f64, corner: f64| {
        slab(dvec2(half_x, half_y), corner, -half_z, half_z).along(DVec3::Z)
    };
    let bolt = joined([hexagon(0.22, 0.05, 0.25), ring(0.0, 0.3, 0.0, 0.05), ring(0.0, 0.12, -0.6, 0.0)]);
    let screw = joined([hexagon(0.13, 2.57, 2.68), ring(0.0, 0.07, 2.3, 2.57)]);
    let pulley = [
        (0.24, 2.3),
        (1.05, 2.3),
        (1.05, 2.38),
        (0.82, 2.5),
        (0.82, 2.6),
        (1.05, 2.72),
        (1.05, 2.8),
        (0.85, 2.8),
        (0.8, 2.68),
        (0.45, 2.68),
        (0.45, 2.9),
        (0.24, 2.9),
        (0.24, 2.3),
    ];
    let mut pieces = vec![
        ghost("housing", 0xc4_d4_e0, housing()),
        solid(
            "base plate",
            0x94_9e_aa,
            plate(&rounded(dvec2(5.1, 2.5), 0.4), &holes(ANCHOR_BOLTS, 0.13), -2.8, -2.45),
        ),
        set_of("anchor bolts", DARK, ANCHOR_BOLTS.map(|(x, z)| bolt.clone().at(x, -2.45, z))),
        solid("input shaft", STEEL, on_shaft(input, ring(0.0, 0.24, -1.8, 3.15))),
        solid("countershaft", STEEL, on_shaft(counter, ring(0.0, 0.28, -1.8, 1.95))),
        solid("output shaft", STEEL, on_shaft(output, ring(0.0, 0.38, -1.8, 3.9))),
        solid("input pinion", 0xe0_70_58, on_shaft(input, gear(0.24, 0.72, 0.12, 0.35, 1.1))),
        solid("first-stage wheel", BRASS, on_shaft(counter, gear(0.28, 1.68, 0.12, 0.4, 1.0))),
        solid("second-stage pinion", 0xa8_80_cc, on_shaft(counter, gear(0.28, 0.77, 0.14, -1.05, -0.1))),
        solid("output wheel", 0x6c_b8_92, on_shaft(output, gear(0.38, 2.03, 0.14, -1.0, -0.2))),
        solid("spacer sleeve", 0xd8_90_60, on_shaft(output, ring(0.38, 0.5, 0.0, 1.35))),
        solid("belt pulley", 0x8a_a0_b8, on_shaft(input, lathe(pulley))),
        solid("lock nut", BRASS, on_shaft(input, nut(0.24, 0.38, 2.9, 3.08))),
        solid("shaft key", 0xd0_58_48, block(0.1, 0.1, 0.45, 0.02).at(output, 0.4, 3.35)),
        solid("oil seal", 0x40_44_4c, on_shaft(output, ring(0.38, 0.56, 1.8, 2.05))),
        solid(
            "inspection cover",
            0x94_a8_bc,
            plate(&rounded(dvec2(1.5, 1.0), 0.25), &holes(COVER_SCREWS, 0.08), 2.45, 2.57)
                .at(COVER_X, 0.0, 0.0),
        ),
        set_of("cover screws", DARK, COVER_SCREWS.map(|(x, z)| screw.clone().at(COVER_X + x, 0.0, z))),
        solid(
            "breather",
            0xd0_58_48,
            joined([
                hexagon(0.26, 2.45, 2.62),
                stub(0.16, 2.45),
                ring(0.0, 0.12, 2.6, 2.9),
                sphere(0.3, 24).stretched(1.0, 0.55, 1.0).at(0.0, 2.95, 0.0),
            ])
            .at(3.1, 0.0, 0.4),
        ),
        solid(
            "lifting eye",
            BRASS,
            joined([
                torus(0.36, 0.1).along(DVec3::Z).at(0.0, 2.98, 0.0),
                ring(0.0, 0.28, 2.45, 2.62),
                stub(0.14, 2.45),
            ])
            .at(1.3, 0.0, 0.0),
        ),
        solid(
            "oil sight glass",
            0xf0_c8_70,
            joined([
                hexagon(0.36, 0.0, 0.1),
                stub(0.24, 0.0),
                sphere(0.26, 24).stretched(1.0, 0.7, 1.0).at(0.0, 0.1, 0.0),
            ])
            .along(DVec3::X)
            .at(4.5, -0.7, 0.6),
        ),
        solid(
            "drain plug",
            DARK,
            joined([hexagon(0.22, 0.0, 0.22), stub(0.13, 0.0)]).along(DVec3::X).at(4.5, -1.6, -0.6),
        ),
    ];
    for Shaft { name, x, radius: bore, bearing_radius: outer } in SHAFTS {
        pieces.push(solid(
            &format!("front {name} bearing"),
            BEARING,
            on_shaft(x, bearing(bore, outer, 1.5, 1.85)),
        ));
        pieces.push(solid(
            &format!("rear {name} bearing"),
            BEARING,
            on_shaft(x, bearing(bore, outer, -1.85, -1.5)),
        ));
    }
    pieces
}
