//! A two-stage reduction gearbox in a see-through housing. The shafts run along z.

use glam::{DVec3, dvec2};

use super::shapes::{bearing, gear, hexagon, joined, slab, torus};
use super::{Piece, ghost, solid};
use crate::import::model::solids::{lathe, ring, sphere};
use crate::scene::Mesh;

const STEEL: u32 = 0xb4_bc_c6;
const DARK: u32 = 0x70_78_84;
const BRASS: u32 = 0xe6_b8_4e;
const BEARING: u32 = 0x6f_9f_d8;
/// Where the three shafts lie in x.
const SHAFTS: [(&str, f64); 3] = [("input", -3.3), ("counter", -0.9), ("output", 1.9)];

/// Lays a round thing along z on the shaft at `x`.
fn on_shaft(x: f64, mesh: Mesh) -> Mesh {
    mesh.along(DVec3::Z).at(x, 0.0, 0.0)
}

pub(super) fn pieces() -> Vec<Piece> {
    let [(_, input), (_, counter), (_, output)] = SHAFTS;
    let block = |half_x: f64, half_y: f64, half_z: f64, corner: f64| {
        slab(dvec2(half_x, half_y), corner, -half_z, half_z).along(DVec3::Z)
    };
    let bolt =
        |x: f64, z: f64| joined([hexagon(0.22, 0.05, 0.25), ring(0.0, 0.3, 0.0, 0.05)]).at(x, -2.45, z);
    let pulley = [
        (0.0, 2.3),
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
        (0.0, 2.9),
    ];
    let mut pieces = vec![
        ghost("housing", 0xc4_d4_e0, block(4.5, 2.45, 1.7, 0.7)),
        solid("base plate", 0x94_9e_aa, slab(dvec2(5.1, 2.5), 0.4, -2.8, -2.45)),
        solid(
            "anchor bolts",
            DARK,
            joined([(-4.6, 2.05), (4.6, 2.05), (-4.6, -2.05), (4.6, -2.05)].map(|(x, z)| bolt(x, z))),
        ),
        solid("input shaft", STEEL, on_shaft(input, ring(0.0, 0.24, -1.8, 3.15))),
        solid("countershaft", STEEL, on_shaft(counter, ring(0.0, 0.28, -1.8, 1.95))),
        solid("output shaft", STEEL, on_shaft(output, ring(0.0, 0.38, -1.8, 3.9))),
        solid("input pinion", 0xe0_70_58, on_shaft(input, gear(0.72, 0.12, 0.35, 1.1))),
        solid("first-stage wheel", BRASS, on_shaft(counter, gear(1.68, 0.12, 0.4, 1.0))),
        solid("second-stage pinion", 0xa8_80_cc, on_shaft(counter, gear(0.77, 0.14, -1.05, -0.1))),
        solid("output wheel", 0x6c_b8_92, on_shaft(output, gear(2.03, 0.14, -1.0, -0.2))),
        solid("spacer sleeve", 0xd8_90_60, on_shaft(output, ring(0.38, 0.5, 0.0, 1.35))),
        solid("belt pulley", 0x8a_a0_b8, on_shaft(input, lathe(pulley))),
        solid("lock nut", BRASS, on_shaft(input, hexagon(0.38, 2.9, 3.08))),
        solid("shaft key", 0xd0_58_48, block(0.1, 0.1, 0.45, 0.02).at(output, 0.4, 3.35)),
        solid("oil seal", 0x40_44_4c, on_shaft(output, ring(0.38, 0.56, 1.8, 2.05))),
        solid("inspection cover", 0x94_a8_bc, slab(dvec2(1.5, 1.0), 0.25, 2.45, 2.57).at(-1.4, 0.0, 0.0)),
        solid(
            "cover screws",
            DARK,
            joined(
                [(-2.65, 0.75), (-0.15, 0.75), (-2.65, -0.75), (-0.15, -0.75)]
                    .map(|(x, z)| hexagon(0.13, 2.57, 2.68).at(x, 0.0, z)),
            ),
        ),
        solid(
            "breather",
            0xd0_58_48,
            joined([
                hexagon(0.26, 2.45, 2.62),
                ring(0.0, 0.12, 2.6, 2.9),
                sphere(0.3, 24).stretched(1.0, 0.55, 1.0).at(0.0, 2.95, 0.0),
            ])
            .at(3.1, 0.0, 0.4),
        ),
        solid(
            "lifting eye",
            BRASS,
            joined([torus(0.36, 0.1).along(DVec3::Z).at(0.0, 2.98, 0.0), ring(0.0, 0.28, 2.45, 2.62)])
                .at(1.3, 0.0, 0.0),
        ),
        solid(
            "oil sight glass",
            0xf0_c8_70,
            joined([hexagon(0.36, 0.0, 0.1), sphere(0.26, 24).stretched(1.0, 0.7, 1.0).at(0.0, 0.1, 0.0)])
                .along(DVec3::X)
                .at(4.5, -0.7, 0.6),
        ),
        solid("drain plug", DARK, hexagon(0.22, 0.0, 0.22).along(DVec3::X).at(4.5, -1.6, -0.6)),
    ];
    for ((name, x), (bore, outer)) in SHAFTS.into_iter().zip([(0.24, 0.6), (0.28, 0.68), (0.38, 0.88)]) {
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
