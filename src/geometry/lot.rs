//! Places in a polygon that a rule gives, with y upwards.

use glam::{DVec2, Vec2};

use super::{Border, corners_of, edges};

/// A polygon is scaled to this size, at which `f32` is exact enough in any units.
const SIDE: f64 = 100.0;

pub(crate) struct Lot {
    pub low: DVec2,
    pub high: DVec2,
    border: Border,
    centroid: Vec2,
}

impl Lot {
    pub fn new(rings: &[Vec<DVec2>]) -> Self {
        let (low, high) = corners_of(rings.iter().flatten().copied());
        let scale = SIDE / (high - low).max_element().max(f64::MIN_POSITIVE * SIDE);
        let rings: Vec<Vec<Vec2>> = rings
            .iter()
            .map(|ring| ring.iter().map(|&point| ((point - low) * scale).as_vec2()).collect())
            .collect();
        let (mut area, mut moment) = (0.0, Vec2::ZERO);
        for (index, ring) in rings.iter().enumerate() {
            let twice: f32 = edges(ring).map(|(a, b)| a.perp_dot(b)).sum();
            // A ring is a hole if the others enclose it.
            let is_hole = rings.len() <= 64 && {
                let others = rings.iter().enumerate().filter(|other| other.0 != index).map(|other| other.1);
                rings.len() > 1 && Border::of_rings(others).contains(ring[0])
            };
            let sign = twice.signum() * if is_hole { -1.0 } else { 1.0 };
            area += sign * twice;
            moment += edges(ring).map(|(a, b)| (a + b) * a.perp_dot(b)).sum::<Vec2>() * sign / 3.0;
        }
        let border = Border::of_rings(&rings);
        Self { low, high, centroid: if area > 1e-3 { moment / area } else { border.bounds.centre() }, border }
    }

    /// The longer side of its box.
    pub fn across(&self) -> f64 {
        (self.high - self.low).max_element()
    }

    fn outward(&self, point: Vec2) -> DVec2 {
        self.low + point.as_dvec2() * self.across() / SIDE
    }

    #[cfg(feature = "learn")]
    pub fn contains(&self, point: DVec2) -> bool {
        self.border.contains(((point - self.low) * SIDE / self.across()).as_vec2())
    }

    /// The distance from the border, with a minus outside.
    fn depth(&self, point: Vec2) -> f32 {
        let squared = self
            .border
            .edges
            .iter()
            .map(|edge| edge.nearest(point).distance_squared(point))
            .fold(f32::MAX, f32::min);
        squared.sqrt() * if self.border.contains(point) { 1.0 } else { -1.0 }
    }

    /// The best point of a grid over the box, and then of ever finer ones around that.
    fn best(&self, merit: impl Fn(Vec2) -> f32) -> Vec2 {
        let (mut best, mut reach) = (self.border.bounds.centre(), self.border.bounds.size() / 2.0);
        for half in [10, 4, 4, 4, 4, 4] {
            let at = |index: i32| {
                best + reach
                    * (glam::IVec2::new(index % (2 * half + 1), index / (2 * half + 1)) - half).as_vec2()
                    / half as f32
            };
            let rated = (0..(2 * half + 1).pow(2)).map(at).map(|point| (merit(point), point));
            best = rated.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(best, |found| found.1);
            reach *= 2.0 / half as f32;
        }
        best
    }

    /// Of about equally deep points, as along a strip, the nearest to the centroid.
    fn deepest(&self) -> Vec2 {
        self.best(|point| self.depth(point) - 0.01 * point.distance(self.centroid))
    }

    #[cfg(feature = "learn")]
    pub fn centroid(&self) -> DVec2 {
        self.outward(self.centroid)
    }

    /// The pole of inaccessibility.
    #[cfg(feature = "learn")]
    pub fn pole(&self) -> DVec2 {
        self.outward(self.deepest())
    }

    /// The point nearest to `wanted` that is at least `share` as deep as the deepest.
    fn toward(&self, wanted: Vec2, share: f32) -> DVec2 {
        let least = share * self.depth(self.deepest());
        self.outward(self.best(|point| -point.distance(wanted) - 6.0 * (least - self.depth(point)).max(0.0)))
    }

    /// The centroid, moved inwards if that is near the border or outside.
    pub fn centre(&self) -> DVec2 {
        self.toward(self.centroid, 0.6)
    }

    /// Towards the upper left corner of its box.
    pub fn upper_left(&self) -> DVec2 {
        self.toward(Vec2::new(0.0, self.border.bounds.max.y), 0.55)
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
        let plain = Lot::new(&[rectangle(origin, origin + dvec2(40.0, 20.0))]);
        assert!(plain.centre().distance(origin + dvec2(20.0, 10.0)) < 0.1);
        assert!(plain.upper_left().distance(origin + dvec2(5.5, 14.5)) < 0.1);
        let holed = Lot::new(&[
            rectangle(DVec2::ZERO, dvec2(40.0, 20.0)),
            rectangle(dvec2(12.0, 2.0), dvec2(22.0, 18.0)),
        ]);
        assert!(holed.centre().distance(dvec2(27.4, 10.0)) < 0.3, "{}", holed.centre());
    }
}
