//! Places in a polygon that a rule gives, with y upwards.

use glam::{DVec2, Vec2};

use super::{Bounds, EdgeIndex, Lattice, Pole, cells_within, edges, pole_of_inaccessibility};

/// A polygon is scaled to this size, at which `f32` is exact enough in any units.
const SIDE: f64 = 100.0;
/// The pole is found to this precision, on that scale.
const POLE_SPACING: f32 = 0.1;
/// Telling holes apart takes quadratic time, so with more rings than this all count as solid.
const MAX_RINGS_WITH_HOLES: usize = 64;
/// The share of the pole's depth that each rule keeps from the border.
const CENTRE_DEPTH: f32 = 0.6;
const CORNER_DEPTH: f32 = 0.55;
/// What a unit of missing depth costs, in units of distance from the wanted place.
const SHALLOW_COST: f32 = 6.0;
/// The steps to each side in a search over the whole box, and in each finer one after it.
const SEARCH_STEPS: [i32; 6] = [10, 4, 4, 4, 4, 4];

pub struct NormalizedPolygon {
    /// In the polygon's own coordinates. The other fields are scaled to [`SIDE`].
    pub bounds: Bounds,
    border: EdgeIndex,
    centroid: Vec2,
}

/// A ring is a hole if the others enclose it.
fn is_hole(rings: &[Vec<Vec2>], index: usize) -> bool {
    let others = rings[..index].iter().chain(&rings[index + 1..]);
    (2..=MAX_RINGS_WITH_HOLES).contains(&rings.len()) && EdgeIndex::of_rings(others).contains(rings[index][0])
}

/// `None` if the rings have next to no area.
fn centroid(rings: &[Vec<Vec2>]) -> Option<Vec2> {
    let mut double_area = 0.0;
    let mut moment = Vec2::ZERO;
    for (index, ring) in rings.iter().enumerate() {
        let signed: f32 = edges(ring).map(|(a, b)| a.perp_dot(b)).sum();
        let sign = if is_hole(rings, index) { -signed.signum() } else { signed.signum() };
        double_area += sign * signed;
        moment += edges(ring).map(|(a, b)| (a + b) * a.perp_dot(b)).sum::<Vec2>() * sign / 3.0;
    }
    (double_area > 1e-3).then(|| moment / double_area)
}

impl NormalizedPolygon {
    pub fn new(rings: &[Vec<DVec2>]) -> Self {
        let bounds = Bounds::of(rings.iter().flatten().copied());
        let scale = SIDE / bounds.size().max_element().max(f64::MIN_POSITIVE * SIDE);
        let rings: Vec<Vec<Vec2>> = rings
            .iter()
            .map(|ring| ring.iter().map(|&point| ((point - bounds.min) * scale).as_vec2()).collect())
            .collect();
        let border = EdgeIndex::of_rings(&rings);
        let centroid = centroid(&rings).unwrap_or(border.bounds.centre());
        Self { bounds, border, centroid }
    }

    /// The longer side of its box.
    pub fn across(&self) -> f64 {
        self.bounds.size().max_element()
    }

    fn denormalized(&self, point: Vec2) -> DVec2 {
        self.bounds.min + point.as_dvec2() * self.across() / SIDE
    }

    pub fn contains(&self, point: DVec2) -> bool {
        self.border.contains(((point - self.bounds.min) * SIDE / self.across()).as_vec2())
    }

    fn deepest(&self) -> Pole {
        let size = (self.border.bounds.size() / POLE_SPACING).as_ivec2() + 1;
        let lattice = Lattice { origin: self.border.bounds.min, spacing: POLE_SPACING, size };
        let pole =
            pole_of_inaccessibility(lattice, self.centroid, |cell| self.border.depth(lattice.point(cell)));
        pole.unwrap_or(Pole { at: self.centroid, depth: 0.0 })
    }

    pub fn centroid(&self) -> DVec2 {
        self.denormalized(self.centroid)
    }

    /// The pole of inaccessibility.
    pub fn pole(&self) -> DVec2 {
        self.denormalized(self.deepest().at)
    }

    /// The point nearest to `wanted` that is at least `share` as deep as the pole. It is sought on a
    /// grid over the box, and then on ever finer ones around the best so far.
    fn nearest_deep_point(&self, wanted: Vec2, share: f32) -> DVec2 {
        let min_depth = share * self.deepest().depth;
        let mut best = self.border.bounds.centre();
        let mut reach = self.border.bounds.size() / 2.0;
        for steps in SEARCH_STEPS {
            let rated = cells_within(steps).map(|step| {
                let point = best + reach * step.as_vec2() / steps as f32;
                let missing_depth = (min_depth - self.border.depth(point)).max(0.0);
                (point, -point.distance(wanted) - SHALLOW_COST * missing_depth)
            });
            best = rated.max_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(best, |(point, _)| point);
            reach *= 2.0 / steps as f32;
        }
        self.denormalized(best)
    }

    /// The centroid, moved inwards if that is near the border or outside.
    pub fn centre(&self) -> DVec2 {
        self.nearest_deep_point(self.centroid, CENTRE_DEPTH)
    }

    /// Towards the upper left corner of its box.
    pub fn upper_left(&self) -> DVec2 {
        self.nearest_deep_point(Vec2::new(0.0, self.border.bounds.max.y), CORNER_DEPTH)
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn the_rules_give_the_known_places_of_a_rectangle_and_keep_off_a_hole() {
        let rectangle = |low: DVec2, high: DVec2| vec![low, low.with_x(high.x), high, low.with_y(high.y)];
        let origin = dvec2(7e5, 6e6);
        let plain = NormalizedPolygon::new(&[rectangle(origin, origin + dvec2(40.0, 20.0))]);
        assert!(plain.centre().distance(origin + dvec2(20.0, 10.0)) < 0.1);
        assert!(plain.upper_left().distance(origin + dvec2(5.5, 14.5)) < 0.1);
        let holed = NormalizedPolygon::new(&[
            rectangle(DVec2::ZERO, dvec2(40.0, 20.0)),
            rectangle(dvec2(12.0, 2.0), dvec2(22.0, 18.0)),
        ]);
        assert!(holed.centre().distance(dvec2(27.4, 10.0)) < 0.3, "{}", holed.centre());
    }
}
