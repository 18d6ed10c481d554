//! The borders and patterns of hatches.

use glam::DVec2;
use mixlabel_core::geometry::edges;

use super::codes;
use super::codes::hatch;
use super::curves::{BulgedVertex, Ellipse, bulged, spline, sweep};
use super::records::Record;
use crate::import::drawing::dashes::dashed;

/// A pattern past one of these limits is too fine to see, and is drawn as a tint. A step is one line
/// tested against one edge of the border.
const MAX_STEPS: f64 = 4e6;
const MAX_LINES_PER_FAMILY: f64 = 5000.0;
const MAX_DASHES: usize = 100_000;
/// An edge is stored backwards if its last point is this many times nearer to the border so far than its first.
const BACKWARDS_RATIO: f64 = 100.0;

fn edge_line(edge: Record) -> Vec<DVec2> {
    let point = edge.point(codes::POINT);
    let from = edge.radians(codes::ANGLE);
    let to = edge.number_or(codes::END_ANGLE, 360.0).to_radians();
    // The angles of a clockwise edge are stored mirrored.
    let sense = if edge.integer(hatch::IS_ANTICLOCKWISE) == 0 { -1.0 } else { 1.0 };
    match edge.integer(hatch::EDGE) {
        hatch::LINE_EDGE => vec![point, edge.point(codes::SECOND_POINT)],
        hatch::ARC_EDGE => {
            let radius = edge.number(codes::RADIUS);
            Ellipse { centre: point, major: DVec2::X * radius, minor: DVec2::Y * radius * sense }
                .arc(from, sweep(from, to))
        }
        hatch::ELLIPSE_EDGE => {
            let ratio = edge.number_or(codes::ellipse::RATIO, 1.0);
            let major = edge.point(codes::SECOND_POINT);
            // These are true angles, not those on the circle that the ellipse is squashed from.
            let [from, to] = [from, to].map(|angle| (angle.sin() / ratio).atan2(angle.cos()));
            Ellipse { centre: point, major, minor: major.perp() * ratio * sense }.arc(from, sweep(from, to))
        }
        _ => spline(edge, codes::spline::OF_HATCH_EDGE),
    }
}

fn ring(border: Record) -> Vec<DVec2> {
    if border.integer(hatch::BORDER) & hatch::IS_POLYLINE != 0 {
        let vertices: Vec<BulgedVertex> = border.runs(codes::POINT).map(BulgedVertex::of).collect();
        return bulged(&vertices, true);
    }
    let mut ring: Vec<DVec2> = Vec::new();
    for mut line in border.runs(hatch::EDGE).map(edge_line) {
        if let Some(end) = ring.last()
            && let [first, .., last] = line[..]
            && end.distance(last) * BACKWARDS_RATIO < end.distance(first)
        {
            line.reverse();
        }
        ring.extend(line);
    }
    ring
}

pub(super) fn rings(record: Record) -> Vec<Vec<DVec2>> {
    record.before(hatch::STYLE).runs(hatch::BORDER).map(ring).filter(|ring| ring.len() >= 3).collect()
}

/// Parallel lines. Line `n` runs through `base + n * offset`.
struct LineFamily {
    direction: DVec2,
    base: DVec2,
    offset: DVec2,
    dash_pattern: Vec<f64>,
}

impl LineFamily {
    fn of(record: Record) -> Self {
        Self {
            direction: DVec2::from_angle(record.radians(hatch::LINES_ANGLE)),
            base: record.vector_or(hatch::LINES_BASE, 0.0),
            offset: record.vector_or(hatch::LINES_OFFSET, 0.0),
            dash_pattern: record.numbers(codes::DASH_LENGTH).collect(),
        }
    }

    /// The number of the line that a point is on, with a fraction between two.
    fn number_at(&self, point: DVec2) -> f64 {
        self.direction.perp_dot(point - self.base) / self.direction.perp_dot(self.offset)
    }

    /// How far along the line through `origin` an edge crosses it.
    fn crossing(&self, origin: DVec2, a: DVec2, b: DVec2) -> Option<f64> {
        let side_a = self.direction.perp_dot(a - origin);
        let side_b = self.direction.perp_dot(b - origin);
        ((side_a > 0.0) != (side_b > 0.0))
            .then(|| self.direction.dot(a.lerp(b, side_a / (side_a - side_b)) - origin))
    }

    /// Adds the dashes of one line that lie within the rings.
    fn draw_line(&self, number: f64, rings: &[Vec<DVec2>], dashes: &mut Vec<Vec<DVec2>>) {
        let origin = self.base + self.offset * number;
        let all_edges = rings.iter().flat_map(|ring| edges(ring));
        let mut crossings: Vec<f64> = all_edges.filter_map(|(a, b)| self.crossing(origin, a, b)).collect();
        crossings.sort_by(f64::total_cmp);
        for &[from, to] in crossings.as_chunks().0 {
            let inside = [origin + self.direction * from, origin + self.direction * to];
            dashes.extend(dashed(&inside, &self.dash_pattern, from));
        }
    }
}

/// The lines of its pattern within the rings, unless it has none that could be seen.
pub(super) fn pattern(record: Record, rings: &[Vec<DVec2>]) -> Option<Vec<Vec<DVec2>>> {
    let mut dashes = Vec::new();
    let mut steps = 0.0;
    for family in record.runs(hatch::LINES_ANGLE).map(LineFamily::of) {
        let numbers: Vec<f64> = rings.iter().flatten().map(|&point| family.number_at(point)).collect();
        let first = numbers.iter().copied().fold(f64::MAX, f64::min).ceil();
        let span = numbers.iter().copied().fold(f64::MIN, f64::max) - first;
        steps += span.abs() * numbers.len() as f64;
        if steps.is_nan() || steps > MAX_STEPS || span > MAX_LINES_PER_FAMILY {
            return None;
        }
        for step in 0..=span.floor() as i32 {
            family.draw_line(first + f64::from(step), rings, &mut dashes);
            if dashes.len() > MAX_DASHES {
                return None;
            }
        }
    }
    (!dashes.is_empty()).then_some(dashes)
}
