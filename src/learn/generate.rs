//! A made-up town: districts at their own angles, streets, blocks and lots, with rule-made label places.

use std::f64::consts::PI;

use glam::DVec2;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::geometry::{Lot, corners_of, edges};

/// In square metres: a district, a block, and the land that one parcel takes with its share of streets.
const DISTRICT: f64 = 60_000.0;
const BLOCK: f64 = 5_500.0;
const LAND: f64 = 480.0;

type Ring = Vec<DVec2>;

fn area(ring: &[DVec2]) -> f64 {
    edges(ring).map(|(a, b)| a.perp_dot(b)).sum::<f64>().abs() / 2.0
}

/// The part of a convex ring that lies beyond `at` along `way`.
fn beyond(ring: &[DVec2], way: DVec2, at: f64) -> Ring {
    let walk = |(a, b): (DVec2, DVec2)| {
        let (from, to) = (way.dot(a) - at, way.dot(b) - at);
        [(from >= 0.0).then_some(a), ((from >= 0.0) != (to >= 0.0)).then(|| a.lerp(b, from / (from - to)))]
    };
    edges(ring).flat_map(walk).flatten().collect()
}

struct Planner {
    rng: fastrand::Rng,
    lots: Vec<Ring>,
}

impl Planner {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.rng.f64()
    }

    /// Cuts across the longer way, about square to the longest edge, and leaves a gap.
    fn cut(&mut self, ring: &[DVec2], skew: f64, gap: f64) -> [Ring; 2] {
        let longest = edges(ring)
            .map(|(a, b)| b - a)
            .max_by(|a, b| a.length().total_cmp(&b.length()))
            .unwrap_or(DVec2::X);
        let way = DVec2::from_angle(longest.to_angle() + self.between(-skew, skew));
        let (low, high) =
            corners_of(ring.iter().map(|&point| DVec2::new(way.dot(point), way.perp_dot(point))));
        let axis = ((high - low) * DVec2::new(1.0, self.between(0.6, 1.6))).max_position();
        let (way, at) = ([way, way.perp()][axis], low[axis] + (high - low)[axis] * self.between(0.36, 0.64));
        [beyond(ring, way, at + gap / 2.0), beyond(ring, -way, gap / 2.0 - at)]
    }

    fn land(&mut self, ring: &[DVec2]) {
        let (skew, street) = match area(ring) {
            size if size > DISTRICT => (PI / 4.0, 11.0),
            size if size > BLOCK => (0.08, self.between(5.0, 8.0)),
            _ => {
                // Now and then a school or a factory takes much of a block.
                let usual = if self.rng.u32(..14) == 0 {
                    self.between(1500.0, 5000.0)
                } else {
                    self.between(250.0, 750.0)
                };
                return self.block(ring, usual);
            }
        };
        self.cut(ring, skew, street).iter().for_each(|part| self.land(part));
    }

    fn block(&mut self, ring: &[DVec2], usual: f64) {
        if area(ring) > usual * self.between(0.8, 1.5) {
            self.cut(ring, 0.06, 0.0).iter().for_each(|part| self.block(part, usual));
        } else if let (&[a, b, c, d], true) = (ring, area(ring) > 300.0 && self.rng.u32(..7) == 0) {
            // A corner that was sold off leaves an L.
            let (ab, ad) = (a.lerp(b, self.between(0.3, 0.5)), a.lerp(d, self.between(0.3, 0.5)));
            self.lots.extend([vec![a, ab, ab + ad - a, ad], vec![ab, b, c, d, ad, ab + ad - a]]);
        } else if area(ring) > 30.0 {
            self.lots.push(ring.to_vec());
        }
    }
}

/// GeoJSON of `count` parcels, in metres.
pub(crate) fn parcels(count: usize, seed: u64) -> Value {
    let (mut planner, mut side) =
        (Planner { rng: fastrand::Rng::with_seed(seed), lots: Vec::new() }, (count as f64 * LAND).sqrt());
    while planner.lots.len() < count {
        planner.lots.clear();
        planner.land(&[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| corner * side));
        side *= 1.1;
    }
    // A gentle wave bends the streets.
    let phase = planner.between(0.0, 7.0);
    let bent = |point: DVec2| {
        point + 9.0 * DVec2::new((point.y / 70.0 + phase).sin(), (point.x / 90.0 - phase).sin()) + 1000.0
    };
    let centimetres = |point: DVec2| (point * 100.0).round() / 100.0;
    let feature = |(index, lot): (usize, &Ring)| {
        let pieces = |(a, b): (DVec2, DVec2)| {
            let count = (a.distance(b) / 8.0).ceil();
            (0..count as u32).map(move |piece| centimetres(bent(a.lerp(b, f64::from(piece) / count))))
        };
        let rings = [edges(lot).flat_map(pieces).collect::<Ring>()];
        let lot = Lot::new(&rings);
        let (centre, corner) = (centimetres(lot.centre()), centimetres(lot.upper_left()));
        let ring: Vec<_> = rings[0].iter().chain(&rings[0][..1]).map(DVec2::to_array).collect();
        json!({
            "type": "Feature",
            "properties": {
                "name": (index + 1).to_string(),
                "centre_x": centre.x, "centre_y": centre.y, "upper_left_x": corner.x, "upper_left_y": corner.y,
            },
            "geometry": { "type": "Polygon", "coordinates": [ring] },
        })
    };
    let features: Vec<Value> = planner.lots[..count].par_iter().enumerate().map(feature).collect();
    json!({ "type": "FeatureCollection", "crs": { "type": "name", "properties": { "name": "EPSG:3857" } }, "features": features })
}
