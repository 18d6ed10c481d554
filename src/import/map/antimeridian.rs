//! Shapes in longitude and latitude, whose edges are straight in those, as RFC 7946 has it.

use glam::DVec2;
use mixlabel_core::geometry::{Bounds, Shape};

/// Half a turn, with leeway for rounding.
const HALF_TURN: f64 = 180.001;
/// A vertex this near to the antimeridian, in degrees, lies on it.
const TOUCHING: f64 = 0.001;
/// Some files stop a little short of a pole.
const POLE_LATITUDE: f64 = 89.9;
/// Some files do not cut their shapes at the antimeridian. An edge whose ends are within this many degrees of each
/// other across it is taken to cross it.
const MAX_CROSSING: f64 = 10.0;
/// Longer edges, in degrees, are divided, since a projection bends them.
const MAX_EDGE: f64 = 2.0;

/// Which way round the Earth an edge between two far longitudes runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edges {
    /// As the numbers say.
    AsWritten,
    /// The short way, as in shapes that come from a projected system.
    Short,
}

fn is_on_seam(point: DVec2) -> bool {
    (point.x.abs() - 180.0).abs() < TOUCHING
}

/// Whether the edge that ends at `index` goes from one side of the world right to the other, as a band's does.
fn spans_world(part: &[DVec2], index: usize, is_ring: bool) -> bool {
    let count = part.len();
    let [before, from, to, after] = [0, 1, 2, 3].map(|step| part[(index + 2 * count + step - 2) % count]);
    let is_full_turn = ((to.x - from.x).abs() - 360.0).abs() < TOUCHING;
    // An outline that passes through the seam comes up to it from one side and leaves on the other.
    let approaches = |near: DVec2, end: DVec2| (TOUCHING..MAX_CROSSING).contains(&(near.x - end.x).abs());
    let has_neighbours = is_ring || (2..count - 1).contains(&index);
    is_full_turn && !(has_neighbours && approaches(before, from) && approaches(after, to))
}

/// Adds whole turns to longitudes, so that a part that crosses the antimeridian goes on without a jump.
fn unwrap(part: &mut Vec<DVec2>, is_ring: bool, edges: Edges) {
    let count = part.len();
    let ends = 1..count + usize::from(is_ring);
    let jump = |end: usize| part[end % count].x - part[end - 1].x;
    let far_ends =
        ends.filter(|&end| jump(end).abs() > HALF_TURN && !spans_world(part, end % count, is_ring));
    let jumps: Vec<(usize, f64)> = far_ends.map(|end| (end, jump(end))).collect();
    let crosses = edges == Edges::Short || jumps.iter().any(|(_, jump)| jump.abs() > 360.0 - MAX_CROSSING);
    if jumps.is_empty() || !crosses {
        return;
    }
    let mut jumps = jumps.into_iter().peekable();
    let mut offset = 0.0;
    for index in 0..=count {
        if let Some((_, jump)) = jumps.next_if(|(end, _)| *end == index) {
            offset -= 360.0 * (jump / 360.0).round();
        }
        if let Some(point) = part.get_mut(index) {
            point.x += offset;
        }
    }
    // A ring that has gone once round the Earth holds the nearer pole.
    if is_ring && offset != 0.0 {
        let pole = 90.0_f64.copysign(part.iter().map(|point| point.y).sum());
        let first = part[0];
        let last = first + DVec2::X * offset;
        part.extend([last, last.with_y(pole), first.with_y(pole)]);
    }
}

pub(super) fn unwrapped(mut shape: Shape<DVec2>, edges: Edges) -> Shape<DVec2> {
    if !shape.is_points() {
        let is_ring = shape.is_area();
        for part in shape.parts_mut() {
            unwrap(part, is_ring, edges);
        }
    }
    shape
}

/// Brings a shape within half a turn of the meridian, and cuts it where it crosses the seam.
pub(super) fn centred(mut shape: Shape<DVec2>, meridian: f64) -> Shape<DVec2> {
    let is_near = |point: DVec2| (point.x - meridian).abs() <= HALF_TURN;
    if shape.points().all(is_near) {
        return shape;
    }
    if let Shape::Points(points) = &mut shape {
        for point in points {
            point.x -= 360.0 * ((point.x - meridian) / 360.0).round();
        }
        return shape;
    }
    let world =
        Bounds { min: DVec2::new(meridian - 180.0, f64::MIN), max: DVec2::new(meridian + 180.0, f64::MAX) };
    let mut pieces = shape.clone().clipped(world);
    for shift in [-360.0, 360.0] {
        pieces.absorb(shape.map(|point| point + DVec2::X * shift).clipped(world));
    }
    pieces
}

/// With no edge longer than [`MAX_EDGE`].
pub(super) fn divided(mut shape: Shape<DVec2>) -> Shape<DVec2> {
    if shape.is_points() {
        return shape;
    }
    let is_ring = shape.is_area();
    for part in shape.parts_mut() {
        let mut finer = Vec::with_capacity(part.len());
        for (index, &point) in part.iter().enumerate() {
            finer.push(point);
            let next_index = if is_ring { (index + 1) % part.len() } else { index + 1 };
            let Some(&next) = part.get(next_index) else { continue };
            let pieces = ((next - point).abs().max_element() / MAX_EDGE).ceil() as u32;
            finer.extend((1..pieces).map(|piece| point.lerp(next, f64::from(piece) / f64::from(pieces))));
        }
        *part = finer;
    }
    shape
}

/// A ring around a pole runs to it and back along the antimeridian, which a map of the pole must not show.
pub(super) fn without_polar_seam(mut shape: Shape<DVec2>) -> Shape<DVec2> {
    let is_pole = |point: DVec2| point.y.abs() > POLE_LATITUDE;
    if let Shape::Area(rings) = &mut shape {
        for ring in rings {
            let goes_round = Bounds::of(ring.iter().copied()).size().x > 360.0 - 2.0 * TOUCHING;
            if goes_round && ring.iter().any(|&point| is_pole(point)) {
                let start = ring.iter().map(|point| point.x).fold(f64::MAX, f64::min);
                ring.retain(|&point| !is_pole(point) && !is_on_seam(point - DVec2::X * (start + 180.0)));
            }
        }
    }
    shape
}

/// The longitudes from `west` eastwards that hold all the shapes.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub west: f64,
    pub width: f64,
}

impl Span {
    /// All the world but the widest gap between the shapes.
    pub fn of<'a>(shapes: impl Iterator<Item = &'a Shape<DVec2>>) -> Self {
        let mut stretches: Vec<Self> = Vec::new();
        for shape in shapes {
            if shape.is_points() {
                stretches.extend(shape.points().map(|point| Self { west: point.x, width: 0.0 }));
                continue;
            }
            let boxes = shape.parts().iter().map(|part| Bounds::of(part.iter().copied()));
            stretches.extend(boxes.map(|bounds| Self { west: bounds.min.x, width: bounds.size().x }));
        }
        for stretch in &mut stretches {
            stretch.west = (stretch.west + 180.0).rem_euclid(360.0) - 180.0;
        }
        stretches.sort_unstable_by(|a, b| a.west.total_cmp(&b.west));
        let mut reached = stretches.iter().map(|stretch| stretch.east() - 360.0).fold(f64::MIN, f64::max);
        let mut narrowest = Self { west: -180.0, width: 360.0 };
        for stretch in stretches {
            let width = 360.0 - (stretch.west - reached);
            if width < narrowest.width {
                narrowest = Self { west: stretch.west, width };
            }
            reached = reached.max(stretch.east());
        }
        narrowest
    }

    fn east(self) -> f64 {
        self.west + self.width
    }

    /// From -180 to 180.
    pub fn middle(self) -> f64 {
        (self.west + self.width / 2.0 + 180.0).rem_euclid(360.0) - 180.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ring(points: &[[f64; 2]]) -> Shape<DVec2> {
        unwrapped(Shape::Area(vec![points.iter().map(|&point| point.into()).collect()]), Edges::AsWritten)
    }

    #[test]
    fn a_ring_is_as_wide_as_its_edges_say_unless_it_plainly_crosses_the_antimeridian() {
        let across = |west: f64, east: f64| ring(&[[west, 62.0], [east, 62.0], [east, 65.0], [west, 65.0]]);
        let through_seam =
            ring(&[[179.0, 1.0], [180.0, 1.0], [-180.0, 1.0], [-179.0, 1.0], [-179.0, 2.0], [179.0, 2.0]]);
        for (shape, width) in [
            (across(-120.0, 120.0), 240.0),
            (across(-170.0, 170.0), 340.0),
            (across(-180.0, 180.0), 360.0),
            (across(178.0, -178.0), 4.0),
            (across(190.0, 200.0), 10.0),
            (through_seam, 2.0),
        ] {
            assert_eq!(Bounds::of(shape.points()).size().x, width, "{shape:?}");
            assert_eq!(Span::of([&shape].into_iter()).width, width, "{shape:?}");
        }
    }

    #[test]
    fn a_ring_round_the_earth_is_closed_over_its_pole() {
        let cap = ring(&[[-178.0, -70.0], [-60.0, -72.0], [60.0, -68.0], [178.0, -70.0]]);
        assert_eq!(Bounds::of(centred(cap, 0.0).points()).min, DVec2::new(-180.0, -90.0));
    }
}
