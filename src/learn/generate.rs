//! A made-up town: districts at their own angles, streets, blocks and lots, with rule-made label places.
//! Lengths are in metres, and areas in square metres.

use std::f64::consts::PI;
use std::ops::Range;

use glam::DVec2;
use mixlabel_core::geometry::{Bounds, NormalizedPolygon, edges};
use mixlabel_core::stats::round_to;
use rayon::prelude::*;
use serde_json::{Value, json};

const DISTRICT_AREA: f64 = 60_000.0;
const BLOCK_AREA: f64 = 5_500.0;
/// With its share of the streets.
const AREA_PER_LOT: f64 = 480.0;
const AVENUE_WIDTH: f64 = 11.0;
const STREET_WIDTHS: Range<f64> = 5.0..8.0;
/// How far a cut may turn from square, in radians.
const AVENUE_SKEW: f64 = PI / 4.0;
const STREET_SKEW: f64 = 0.08;
const FENCE_SKEW: f64 = 0.06;
/// A random factor on a piece's breadth, so that a nearly square one is cut either way.
const BREADTH_BIAS: Range<f64> = 0.6..1.6;
const CUT_SHARES: Range<f64> = 0.36..0.64;
/// The usual lot of a block is a house's, or in one block of this many a school's or a factory's.
const HOUSE_AREAS: Range<f64> = 250.0..750.0;
const FACTORY_AREAS: Range<f64> = 1500.0..5000.0;
const BLOCKS_PER_FACTORY: u32 = 14;
/// A lot is cut again if it is larger than the usual one by a factor in this range.
const LOT_SPREAD: Range<f64> = 0.8..1.5;
const MIN_LOT_AREA: f64 = 30.0;
/// One in this many lots above this area has sold off a corner, which leaves an L.
const LOTS_PER_CORNER: u32 = 7;
const MIN_AREA_TO_SELL: f64 = 300.0;
const CORNER_SHARES: Range<f64> = 0.3..0.5;
/// A gentle wave bends the streets, for which edges are cut into pieces.
const WAVE_HEIGHT: f64 = 9.0;
const METRES_PER_RADIAN: DVec2 = DVec2::new(90.0, 70.0);
const WAVE_PHASES: Range<f64> = 0.0..7.0;
const PIECE_LENGTH: f64 = 8.0;
/// Keeps the coordinates from being taken for degrees.
const ORIGIN: f64 = 1000.0;

type Ring = Vec<DVec2>;

fn area(ring: &[DVec2]) -> f64 {
    edges(ring).map(|(a, b)| a.perp_dot(b)).sum::<f64>().abs() / 2.0
}

/// The part of a convex ring that lies beyond `at` along `direction`.
fn beyond(ring: &[DVec2], direction: DVec2, at: f64) -> Ring {
    let mut kept = Vec::new();
    for (a, b) in edges(ring) {
        let from = direction.dot(a) - at;
        let to = direction.dot(b) - at;
        if from >= 0.0 {
            kept.push(a);
        }
        if (from >= 0.0) != (to >= 0.0) {
            kept.push(a.lerp(b, from / (from - to)));
        }
    }
    kept
}

struct Planner {
    rng: fastrand::Rng,
    lots: Vec<Ring>,
}

impl Planner {
    fn random(&mut self, range: Range<f64>) -> f64 {
        range.start + (range.end - range.start) * self.rng.f64()
    }

    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    /// Cuts across the longer way, about square to the longest edge, and leaves a gap.
    fn cut(&mut self, ring: &[DVec2], skew: f64, gap: f64) -> [Ring; 2] {
        let longest = edges(ring)
            .map(|(a, b)| b - a)
            .max_by(|a, b| a.length().total_cmp(&b.length()))
            .unwrap_or(DVec2::X);
        let along = DVec2::from_angle(longest.to_angle() + self.random(-skew..skew));
        let turned =
            Bounds::of(ring.iter().map(|&point| DVec2::new(along.dot(point), along.perp_dot(point))));
        let axis = (turned.size() * DVec2::new(1.0, self.random(BREADTH_BIAS))).max_position();
        let direction = [along, along.perp()][axis];
        let at = turned.min[axis] + turned.size()[axis] * self.random(CUT_SHARES);
        [beyond(ring, direction, at + gap / 2.0), beyond(ring, -direction, gap / 2.0 - at)]
    }

    fn divide_land(&mut self, ring: &[DVec2]) {
        let halves = if area(ring) > DISTRICT_AREA {
            self.cut(ring, AVENUE_SKEW, AVENUE_WIDTH)
        } else if area(ring) > BLOCK_AREA {
            let width = self.random(STREET_WIDTHS);
            self.cut(ring, STREET_SKEW, width)
        } else {
            let areas = if self.one_in(BLOCKS_PER_FACTORY) { FACTORY_AREAS } else { HOUSE_AREAS };
            let usual_area = self.random(areas);
            return self.divide_block(ring, usual_area);
        };
        for half in halves {
            self.divide_land(&half);
        }
    }

    fn divide_block(&mut self, ring: &[DVec2], usual_area: f64) {
        if area(ring) > usual_area * self.random(LOT_SPREAD) {
            for half in self.cut(ring, FENCE_SKEW, 0.0) {
                self.divide_block(&half, usual_area);
            }
        } else if area(ring) > MIN_AREA_TO_SELL
            && self.one_in(LOTS_PER_CORNER)
            && let [a, b, c, d] = *ring
        {
            let towards_b = a.lerp(b, self.random(CORNER_SHARES));
            let towards_d = a.lerp(d, self.random(CORNER_SHARES));
            let inner = towards_b + towards_d - a;
            self.lots.push(vec![a, towards_b, inner, towards_d]);
            self.lots.push(vec![towards_b, b, c, d, towards_d, inner]);
        } else if area(ring) > MIN_LOT_AREA {
            self.lots.push(ring.to_vec());
        }
    }
}

fn to_centimetres(point: DVec2) -> DVec2 {
    point.map(|metres| round_to(metres, 2))
}

fn bent(lot: &[DVec2], phase: f64) -> Ring {
    let mut ring = Vec::new();
    for (a, b) in edges(lot) {
        let pieces = (a.distance(b) / PIECE_LENGTH).ceil();
        for piece in 0..pieces as u32 {
            let point = a.lerp(b, f64::from(piece) / pieces);
            let angles = point / METRES_PER_RADIAN;
            let wave = DVec2::new((angles.y + phase).sin(), (angles.x - phase).sin());
            ring.push(to_centimetres(point + WAVE_HEIGHT * wave + ORIGIN));
        }
    }
    ring
}

fn feature(number: usize, ring: &Ring) -> Value {
    let polygon = NormalizedPolygon::new(std::slice::from_ref(ring));
    let centre = to_centimetres(polygon.centre());
    let corner = to_centimetres(polygon.upper_left());
    let closed: Vec<_> = ring.iter().chain(ring.first()).map(DVec2::to_array).collect();
    json!({
        "type": "Feature",
        "properties": {
            "name": number.to_string(),
            "centre_x": centre.x,
            "centre_y": centre.y,
            "upper_left_x": corner.x,
            "upper_left_y": corner.y,
        },
        "geometry": { "type": "Polygon", "coordinates": [closed] },
    })
}

/// GeoJSON of `count` parcels.
pub(crate) fn generate_parcels(count: usize, seed: u64) -> Value {
    const GROWTH: f64 = 1.1;
    let mut planner = Planner { rng: fastrand::Rng::with_seed(seed), lots: Vec::new() };
    let mut side = (count as f64 * AREA_PER_LOT).sqrt();
    while planner.lots.len() < count {
        planner.lots.clear();
        planner.divide_land(&[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| corner * side));
        side *= GROWTH;
    }
    let phase = planner.random(WAVE_PHASES);
    let lots = planner.lots[..count].par_iter().enumerate();
    let features: Vec<Value> = lots.map(|(index, lot)| feature(index + 1, &bent(lot, phase))).collect();
    json!({ "type": "FeatureCollection", "crs": { "type": "name", "properties": { "name": "EPSG:3857" } }, "features": features })
}
