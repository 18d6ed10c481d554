//! The two test scenes of Pavlovec's thesis, and a ball of any number of spheres for benchmarks.

use super::shapes::polar;
use super::{Piece, solid};
use crate::color::{Color, GOLDEN_ANGLE};
use crate::import::model::solids::sphere;

fn numbered(index: usize, radius: f64, sides: usize, [x, y, z]: [f64; 3]) -> Piece {
    let color = Color::nth(index).to_rgb();
    solid(&format!("Label {}", index + 1), color, sphere(radius, sides).at(x, y, z))
}

/// Fifteen equal spheres with room between them.
pub(super) fn even() -> Vec<Piece> {
    (0..15)
        .map(|i| {
            numbered(
                i,
                0.36,
                48,
                [(i % 5) as f64 * 1.6 + (i / 5 % 2) as f64 * 0.6, (i / 5) as f64 * -1.4, 0.0],
            )
        })
        .collect()
}

/// Spheres of many sizes that touch and overlap.
pub(super) fn mixed() -> Vec<Piece> {
    let radii = [1.25, 0.5, 0.85, 0.22, 0.7, 0.3, 1.0, 0.16, 0.55, 0.35, 0.75, 0.2, 0.45, 0.28, 0.6, 0.14];
    let place = |(i, radius): (usize, f64)| {
        let at = polar(0.6 * (i as f64).sqrt() + if i == 0 { 0.0 } else { 0.3 }, i as f64 * GOLDEN_ANGLE);
        numbered(i, radius, 48, [at.x * 1.25, at.y * 0.85, 0.6 - radius * 0.6])
    };
    radii.into_iter().enumerate().map(place).collect()
}

/// A disc of spheres that covers the same area whatever their number, so nearly all are visible.
pub(super) fn many(count: usize) -> Vec<Piece> {
    let place = |i: usize| {
        let at = polar((i as f64 + 0.5).sqrt(), i as f64 * GOLDEN_ANGLE);
        numbered(
            i,
            0.8 + 0.1 * (i % 4) as f64,
            if count > 200 { 8 } else { 24 },
            [at.x, at.y, (i % 3) as f64 * 0.3],
        )
    };
    (0..count).map(place).collect()
}
