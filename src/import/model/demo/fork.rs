//! A bicycle's suspension fork with see-through legs: a spring in one, a damper in the other.

use glam::{DVec3, dvec2, dvec3};

use super::shapes::{bearing, helix, hexagon, joined, pipe, polar, slab, torus};
use super::{Piece, ghost, solid};
use crate::import::model::solids::{around, lathe, ring};
use crate::scene::Mesh;

const STEEL: u32 = 0xb8_be_c8;
const BLACK: u32 = 0x50_54_5e;
const RED: u32 = 0xd8_58_48;
const BLUE: u32 = 0x58_90_d8;
/// Half the distance between the legs.
const LEG: f64 = 1.75;

pub(super) fn pieces() -> Vec<Piece> {
    let left = |mesh: Mesh| mesh.at(-LEG, 0.0, 0.0);
    let right = |mesh: Mesh| mesh.at(LEG, 0.0, 0.0);
    let both = |mesh: Mesh| joined([left(mesh.clone()), right(mesh)]);
    let on_axle = |mesh: Mesh| mesh.along(DVec3::X).at(0.0, -0.1, 0.85);
    let lower = || lathe([(0.0, 0.2), (0.5, 0.2), (0.62, 0.6), (0.68, 4.4), (0.72, 5.2), (0.5, 5.2)]);
    let arch = pipe(0.2, 32, |t| {
        dvec3(polar(LEG, t * 180.0).x, 4.7 + polar(1.25, t * 180.0).y, 0.62 + polar(0.3, t * 180.0).y)
    });
    let hub = [
        (0.0, -1.2),
        (0.4, -1.2),
        (0.4, -0.85),
        (0.8, -0.8),
        (0.8, -0.7),
        (0.36, -0.55),
        (0.3, 0.0),
        (0.36, 0.55),
        (0.8, 0.7),
        (0.8, 0.8),
        (0.35, 0.85),
        (0.35, 1.2),
        (0.0, 1.2),
    ];
    let spokes = around(6).map(|way| {
        pipe(0.07, 2, move |t| dvec3(way.x, 0.0, way.y) * (0.4 + t * 0.95))
            .stretched(1.0, 0.4, 1.0)
            .at(0.0, -1.0, 0.0)
    });
    vec![
        solid(
            "steerer tube",
            STEEL,
            lathe([(0.3, 10.4), (0.3, 8.0), (0.52, 8.0), (0.5, 8.9), (0.38, 9.4), (0.38, 10.4), (0.3, 10.4)]),
        ),
        solid("headset bearing", BLUE, bearing(0.5, 0.85, 8.42, 8.65)),
        solid("crown race", 0xe0_b0_50, ring(0.5, 0.78, 8.25, 8.38)),
        solid("crown", 0x78_82_90, slab(dvec2(LEG + 0.68, 0.68), 0.66, 7.5, 8.25)),
        ghost("left stanchion", 0xe8_c8_78, left(ring(0.0, 0.5, 3.4, 7.5))),
        ghost("right stanchion", 0xe8_c8_78, right(ring(0.0, 0.5, 3.4, 7.5))),
        ghost("left lower leg", 0x9c_b8_d0, left(lower())),
        ghost("right lower leg", 0x9c_b8_d0, right(lower())),
        solid("arch", 0x84_a0_bc, arch),
        solid("dust wipers", BLACK, both(lathe([(0.5, 5.2), (0.7, 5.2), (0.66, 5.42), (0.5, 5.5)]))),
        solid("sag ring", RED, left(torus(0.52, 0.055).at(0.0, 6.6, 0.0))),
        solid("bushings", 0xc8_88_58, both(ring(0.5, 0.58, 3.5, 3.85))),
        solid("coil spring", RED, left(helix(0.3, 0.065, 13.0, 3.9, 7.45))),
        solid("spring rod", STEEL, left(ring(0.0, 0.11, 0.2, 3.9))),
        solid(
            "bottom-out bumper",
            0xf0_d0_60,
            left(lathe([(0.1, 0.6), (0.4, 0.6), (0.42, 0.9), (0.24, 1.35), (0.1, 1.35)])),
        ),
        solid("preload knob", BLACK, left(joined([hexagon(0.45, 8.25, 8.42), ring(0.0, 0.36, 8.42, 8.7)]))),
        solid("damper cartridge", 0x68_b0_90, right(ring(0.0, 0.3, 2.7, 7.5))),
        solid("seal head", 0xa0_80_c8, right(ring(0.0, 0.36, 2.3, 2.7))),
        solid("damper shaft", STEEL, right(ring(0.0, 0.1, 0.2, 2.3))),
        solid(
            "lockout lever",
            BLUE,
            right(joined([
                ring(0.0, 0.42, 8.25, 8.55),
                slab(dvec2(0.4, 0.1), 0.08, 8.4, 8.55).at(0.5, 0.0, 0.0),
            ])),
        ),
        solid("rebound knob", RED, right(hexagon(0.26, -0.35, 0.2))),
        solid(
            "dropouts",
            0x84_a0_bc,
            both(joined([
                ring(0.0, 0.36, -0.3, 0.3).along(DVec3::X).at(0.0, -0.1, 0.85),
                pipe(0.24, 2, |t| dvec3(0.0, 0.45 - 0.5 * t, 0.4 + 0.45 * t)),
            ])),
        ),
        solid("thru-axle", BLACK, on_axle(ring(0.0, 0.17, -2.2, 2.4))),
        solid(
            "axle lever",
            RED,
            pipe(0.1, 12, |t| dvec3(2.4 + 0.3 * t * (1.0 - t) * 2.0, -0.1 + 1.2 * t, 0.85 + 0.4 * t)),
        ),
        solid("hub", 0xe0_b0_50, on_axle(lathe(hub))),
        solid("brake rotor", STEEL, on_axle(joined(spokes.chain([ring(1.3, 1.7, -1.03, -0.97)])))),
        solid("brake caliper", BLACK, slab(dvec2(0.28, 0.3), 0.15, -0.45, 0.45).at(-1.0, 0.5, -0.65)),
    ]
}
