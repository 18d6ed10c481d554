//! The geometry of a map's feature, and clipping it.

use glam::DVec2;

use super::{Bounds, edges};

/// Points, lines, or the rings of polygons. Rings are open, and filled by the even-odd rule.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape<P> {
    Points(Vec<P>),
    Lines(Vec<Vec<P>>),
    Area(Vec<Vec<P>>),
}

impl<P: Copy> Shape<P> {
    /// A feature that has no geometry, or none that shows.
    pub const EMPTY: Self = Self::Points(Vec::new());

    pub fn parts(&self) -> &[Vec<P>] {
        match self {
            Self::Points(points) => std::slice::from_ref(points),
            Self::Lines(parts) | Self::Area(parts) => parts,
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Vec<P>] {
        match self {
            Self::Points(points) => std::slice::from_mut(points),
            Self::Lines(parts) | Self::Area(parts) => parts,
        }
    }

    pub fn points(&self) -> impl Iterator<Item = P> {
        self.parts().iter().flatten().copied()
    }

    pub fn map<Q>(&self, change: impl Fn(P) -> Q) -> Shape<Q> {
        let part = |part: &Vec<P>| part.iter().map(|&point| change(point)).collect();
        match self {
            Self::Points(points) => Shape::Points(part(points)),
            Self::Lines(lines) => Shape::Lines(lines.iter().map(part).collect()),
            Self::Area(rings) => Shape::Area(rings.iter().map(part).collect()),
        }
    }

    pub fn is_points(&self) -> bool {
        matches!(self, Self::Points(_))
    }

    pub fn is_area(&self) -> bool {
        matches!(self, Self::Area(_))
    }

    pub fn is_empty(&self) -> bool {
        self.points().next().is_none()
    }

    /// Takes in the parts of another shape of the same kind.
    pub fn absorb(&mut self, other: Self) {
        match (self, other) {
            (Self::Points(ours), Self::Points(theirs)) => ours.extend(theirs),
            (Self::Lines(ours), Self::Lines(theirs)) | (Self::Area(ours), Self::Area(theirs)) => {
                ours.extend(theirs);
            }
            _ => {}
        }
    }
}

/// One side of a box, and all that lies on its inner side.
#[derive(Clone, Copy)]
struct HalfPlane {
    axis: usize,
    edge: f64,
    /// 1 if the inner side has the higher coordinates, else -1.
    inward: f64,
}

impl HalfPlane {
    fn depth(self, point: DVec2) -> f64 {
        (point[self.axis] - self.edge) * self.inward
    }

    fn contains(self, point: DVec2) -> bool {
        self.depth(point) >= 0.0
    }

    fn crossing(self, from: DVec2, to: DVec2) -> Option<DVec2> {
        if self.contains(from) == self.contains(to) {
            return None;
        }
        let mut point = from.lerp(to, self.depth(from) / (self.depth(from) - self.depth(to)));
        point[self.axis] = self.edge;
        Some(point)
    }

    fn clip_ring(self, ring: &[DVec2]) -> Vec<DVec2> {
        let mut kept = Vec::new();
        for (from, to) in edges(ring) {
            if self.contains(from) {
                kept.push(from);
            }
            kept.extend(self.crossing(from, to));
        }
        kept
    }

    /// A line that leaves and comes back falls into several.
    fn clip_line(self, line: &[DVec2]) -> Vec<Vec<DVec2>> {
        let mut pieces = Vec::new();
        let mut piece = Vec::new();
        for (index, &point) in line.iter().enumerate() {
            if self.contains(point) {
                piece.push(point);
            } else if !piece.is_empty() {
                pieces.push(std::mem::take(&mut piece));
            }
            piece.extend(line.get(index + 1).and_then(|&next| self.crossing(point, next)));
        }
        pieces.push(piece);
        pieces.retain(|piece| piece.len() >= 2);
        pieces
    }
}

impl Shape<DVec2> {
    /// What lies within a box.
    pub fn clipped(mut self, bounds: Bounds) -> Self {
        for axis in 0..2 {
            self.clip(HalfPlane { axis, edge: bounds.min[axis], inward: 1.0 });
            self.clip(HalfPlane { axis, edge: bounds.max[axis], inward: -1.0 });
        }
        self
    }

    fn clip(&mut self, side: HalfPlane) {
        if self.points().all(|point| side.contains(point)) {
            return;
        }
        match self {
            Self::Points(points) => points.retain(|&point| side.contains(point)),
            Self::Lines(lines) => *lines = lines.iter().flat_map(|line| side.clip_line(line)).collect(),
            Self::Area(rings) => {
                *rings =
                    rings.iter().map(|ring| side.clip_ring(ring)).filter(|ring| ring.len() >= 3).collect();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::{IVec2, dvec2};

    use super::super::{fill, ring_area};
    use super::*;

    #[test]
    fn clipping_keeps_exactly_what_is_inside() {
        let bounds = Bounds { min: DVec2::ZERO, max: DVec2::splat(10.0) };
        let line = Shape::Lines(vec![vec![
            dvec2(-5.0, 5.0),
            dvec2(5.0, 5.0),
            dvec2(5.0, 15.0),
            dvec2(8.0, 15.0),
            dvec2(8.0, 2.0),
        ]]);
        let expected = vec![
            vec![dvec2(0.0, 5.0), dvec2(5.0, 5.0), dvec2(5.0, 10.0)],
            vec![dvec2(8.0, 10.0), dvec2(8.0, 2.0)],
        ];
        assert_eq!(line.clipped(bounds), Shape::Lines(expected));
        let square =
            Shape::Area(vec![vec![dvec2(4.0, -9.0), dvec2(30.0, -9.0), dvec2(30.0, 5.0), dvec2(4.0, 5.0)]])
                .clipped(bounds)
                .map(|point| point.as_vec2());
        let mut cells = 0;
        fill(square.parts(), |point| point, IVec2::splat(10), |span| cells += span.len());
        assert_eq!(ring_area(&square.parts()[0]), 30.0);
        assert_eq!(cells, 30);
    }
}
