//! An animal cell inside its see-through membrane.

use glam::{DVec3, dvec3};

use super::shapes::{joined, pipe, polar};
use super::{Piece, ghost, solid};
use crate::import::model::solids::{around, ring, sphere};
use crate::scene::Mesh;

/// Spheres strewn through a ball.
fn cluster(count: usize, radius: f64, spread: f64, seed: u64) -> Mesh {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut near = || (rng.f64() * 2.0 - 1.0) * spread;
    joined((0..count).map(|_| sphere(radius, 16).at(near(), near(), near() * 0.5)))
}

/// Folded sheets, as arcs about the origin that are deep in z.
fn cisternae(radii: &[f64], from: f64, to: f64, depth: f64) -> Mesh {
    joined(radii.iter().map(|&radius| {
        let arc = |t: f64| {
            polar(radius + 0.05 * (t * 22.0 + radius * 9.0).sin(), from + (to - from) * t).extend(0.0)
        };
        pipe(0.085, 60, arc).stretched(1.0, 1.0, depth)
    }))
}

/// Its outer membrane, and the folds inside.
fn mitochondrion(direction: DVec3, at: DVec3) -> (Mesh, Mesh) {
    let place = |mesh: Mesh| mesh.along(direction).at(at.x, at.y, at.z);
    let folds =
        pipe(0.06, 120, |t| dvec3(0.22 * (t * 34.0).sin(), t * 1.4 - 0.7, 0.0)).stretched(1.0, 1.0, 3.0);
    (place(pipe(0.38, 2, |t| DVec3::Y * (t * 1.2 - 0.6))), place(folds))
}

pub(super) fn pieces() -> Vec<Piece> {
    let nucleus = |mesh: Mesh| mesh.at(-0.9, 0.3, 0.0);
    let (outer, inner): (Vec<Mesh>, Vec<Mesh>) =
        [(dvec3(1.0, 0.4, 0.0), dvec3(0.6, -2.5, 0.7)), (dvec3(1.0, -0.6, 0.0), dvec3(2.3, 2.2, 0.2))]
            .into_iter()
            .map(|(direction, at)| mitochondrion(direction, at))
            .unzip();
    let pore = |i: i32| {
        let way = polar(1.0, f64::from(i) * 137.5) * (1.0 - (f64::from(i) / 13.0 - 1.0).powi(2)).sqrt();
        ring(0.05, 0.1, 1.42, 1.49).along(dvec3(way.x, f64::from(i) / 13.0 - 1.0, way.y))
    };
    let chromatin = pipe(0.05, 400, |t| {
        dvec3((t * 41.0).sin(), (t * 29.0 + 1.0).sin(), (t * 53.0).cos() * 0.6)
            * (0.62 + 0.15 * (t * 90.0).sin())
    });
    let studs = (0..60).map(|i| {
        let on = polar(1.85 + 0.3 * f64::from(i % 3), 112.0 + f64::from(i) * 2.2);
        sphere(0.06, 8).at(on.x, on.y, 0.66)
    });
    let tubules = (0..4).map(|i| {
        pipe(0.1, 50, move |t| {
            dvec3(
                t * 1.9,
                0.2 * f64::from(i) + 0.22 * (t * 9.0 + f64::from(i) * 2.0).sin(),
                0.3 * (t * 7.0 + f64::from(i)).cos(),
            )
        })
    });
    let centriole = |direction: DVec3| {
        joined(around(9).map(|way| ring(0.0, 0.045, -0.3, 0.3).at(way.x * 0.15, 0.0, way.y * 0.15)))
            .along(direction)
    };
    let rays = [20.0, 75.0, 150.0, 330.0]
        .map(|degrees| pipe(0.03, 2, move |t| polar(0.45 + 0.8 * t, degrees).extend(0.0)));
    vec![
        ghost("cell membrane", 0xf0_d0_b0, sphere(1.0, 96).stretched(5.0, 3.7, 2.6)),
        ghost("nuclear envelope", 0x98_78_d0, nucleus(sphere(1.45, 64))),
        solid("nuclear pores", 0x68_50_a0, nucleus(joined((1..26).map(pore)))),
        solid("nucleolus", 0x80_50_a8, nucleus(sphere(0.45, 32).at(0.15, 0.1, 0.6))),
        solid("chromatin", 0xc8_90_d0, nucleus(chromatin)),
        solid(
            "rough endoplasmic reticulum",
            0x70_a0_dc,
            nucleus(cisternae(&[1.85, 2.15, 2.45], 110.0, 245.0, 7.5)),
        ),
        solid("bound ribosomes", 0x38_48_80, nucleus(joined(studs))),
        solid("smooth endoplasmic reticulum", 0x78_c8_d0, joined(tubules).at(-2.3, -2.75, 0.5)),
        solid(
            "Golgi apparatus",
            0x78_c0_80,
            cisternae(&[0.9, 1.12, 1.34, 1.56, 1.78], 140.0, 220.0, 6.0).at(3.5, -0.5, 0.6),
        ),
        solid("transport vesicles", 0xa8_d8_88, cluster(5, 0.12, 0.4, 3).at(1.2, -1.1, 0.9)),
        solid("secretory vesicles", 0x50_a0_70, cluster(4, 0.19, 0.45, 8).at(3.6, -0.5, 0.6)),
        ghost("mitochondria", 0xf0_78_48, joined(outer)),
        solid("cristae", 0xd8_58_40, joined(inner)),
        solid("lysosome", 0xf0_c8_48, sphere(0.4, 32).at(2.7, -2.0, 0.6)),
        solid("peroxisome", 0xe8_88_b0, sphere(0.3, 32).at(-3.9, -0.9, 0.6)),
        solid("vacuole", 0xb0_dc_f0, sphere(0.62, 40).stretched(1.15, 0.9, 0.9).at(3.6, 1.0, 0.0)),
        solid("lipid droplet", 0xf8_e8_98, sphere(0.26, 24).at(-2.0, 2.85, 0.0)),
        solid("free ribosomes", 0x58_60_a0, cluster(14, 0.06, 0.4, 5).at(-0.6, 2.8, 0.4)),
        solid(
            "centrioles",
            0xe8_98_40,
            joined([centriole(DVec3::Y), centriole(dvec3(1.0, 0.0, 0.5)).at(0.4, -0.3, 0.0)])
                .at(1.1, 1.3, 1.0),
        ),
        solid("microtubules", 0x60_98_90, joined(rays).at(1.15, 1.25, 0.9)),
    ]
}
