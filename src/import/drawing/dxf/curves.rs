//! Arcs and splines as short straight lines.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use kurbo::PathEl;
use mixlabel_core::geometry::Bounds;

use super::codes;
use super::records::Record;

const PIECES_PER_TURN: f64 = 120.0;
/// A smaller bulge is a straight line.
const MIN_BULGE: f64 = 1e-6;
/// A smooth line strays from its curve by at most this share of its size.
const FLATNESS: f64 = 2e-4;
const MAX_DEGREE: i32 = 15;
/// A spline gets about this many pieces, within these bounds for each span.
const PIECES_PER_SPLINE: usize = 240;
const MIN_PIECES_PER_SPAN: usize = 4;
const MAX_PIECES_PER_SPAN: usize = 32;

/// Anticlockwise from one angle to the other, and a whole turn if they are equal.
pub(super) fn sweep(from: f64, to: f64) -> f64 {
    let sweep = (to - from).rem_euclid(TAU);
    if sweep > 1e-9 { sweep } else { TAU }
}

/// Its axes are vectors from the centre to the points at 0 and at a quarter turn.
pub(super) struct Ellipse {
    pub centre: DVec2,
    pub major: DVec2,
    pub minor: DVec2,
}

impl Ellipse {
    pub fn arc(&self, from: f64, sweep: f64) -> Vec<DVec2> {
        let pieces = (sweep.abs() / TAU * PIECES_PER_TURN).ceil().clamp(2.0, PIECES_PER_TURN);
        let on_circle =
            (0..=pieces as u32).map(|piece| DVec2::from_angle(from + sweep * f64::from(piece) / pieces));
        on_circle.map(|point| self.centre + self.major * point.x + self.minor * point.y).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct BulgedVertex {
    pub at: DVec2,
    /// The tangent of a quarter of the angle of the arc that leaves it.
    pub bulge: f64,
}

impl BulgedVertex {
    pub fn of(record: Record) -> Self {
        Self { at: record.point(codes::POINT), bulge: record.number(codes::BULGE) }
    }

    fn arc_to(self, end: DVec2) -> Vec<DVec2> {
        let Self { at, bulge } = self;
        let centre = at.midpoint(end) + (end - at).perp() * (1.0 - bulge * bulge) / (4.0 * bulge);
        Ellipse { centre, major: at - centre, minor: (at - centre).perp() }.arc(0.0, 4.0 * bulge.atan())
    }
}

pub(super) fn bulged(vertices: &[BulgedVertex], is_closed: bool) -> Vec<DVec2> {
    let Some(first) = vertices.first() else { return Vec::new() };
    let mut points = vec![first.at];
    let ends = vertices[1..].iter().chain(is_closed.then_some(first));
    for (from, to) in vertices.iter().zip(ends) {
        if from.bulge.abs() > MIN_BULGE {
            points.extend(&from.arc_to(to.at)[1..]);
        } else {
            points.push(to.at);
        }
    }
    points
}

fn to_kurbo(point: DVec2) -> kurbo::Point {
    kurbo::Point::new(point.x, point.y)
}

/// A smooth line through the points, after Catmull and Rom.
pub(super) fn smooth_through(points: &[DVec2]) -> Vec<DVec2> {
    let Some(&first) = points.first() else { return Vec::new() };
    let curves = (1..points.len()).map(|index| {
        let neighbours = [index.saturating_sub(2), index - 1, index, (index + 1).min(points.len() - 1)];
        let [before, from, to, after] = neighbours.map(|index| points[index]);
        PathEl::CurveTo(
            to_kurbo(from + (to - before) / 6.0),
            to_kurbo(to - (after - from) / 6.0),
            to_kurbo(to),
        )
    });
    let tolerance = (Bounds::of(points.iter().copied()).diagonal() * FLATNESS).max(f64::MIN_POSITIVE);
    let mut line = Vec::new();
    kurbo::flatten(std::iter::once(PathEl::MoveTo(to_kurbo(first))).chain(curves), tolerance, |piece| {
        line.extend(piece.end_point().map(|point| DVec2::new(point.x, point.y)));
    });
    line
}

/// A rational B-spline, which kurbo does not have.
struct Nurbs {
    degree: usize,
    knots: Vec<f64>,
    /// Each is multiplied by its weight, and has that as its z.
    controls: Vec<DVec3>,
}

impl Nurbs {
    fn of(record: Record, own_codes: codes::spline::Codes) -> Option<Self> {
        let degree = record.integer(own_codes.degree).clamp(1, MAX_DEGREE) as usize;
        let knots: Vec<f64> = record.numbers(codes::spline::KNOT).collect();
        let weights = record.numbers(own_codes.weight).chain(std::iter::repeat(1.0));
        let controls: Vec<DVec3> = record
            .points(codes::POINT)
            .zip(weights)
            .map(|(point, weight)| point.extend(1.0) * weight)
            .collect();
        let is_whole = controls.len() > degree && knots.len() == controls.len() + degree + 1;
        is_whole.then_some(Self { degree, knots, controls })
    }

    /// The point `share` of the way through a span, by de Boor's algorithm.
    fn point(&self, span: usize, share: f64) -> DVec2 {
        let Self { degree, knots, controls } = self;
        let parameter = knots[span] + (knots[span + 1] - knots[span]) * share;
        let mut points = controls[span - degree..=span].to_vec();
        for round in 1..=*degree {
            for index in (round..=*degree).rev() {
                let low = knots[span - degree + index];
                let high = knots[span + index + 1 - round];
                points[index] = points[index - 1].lerp(points[index], (parameter - low) / (high - low));
            }
        }
        points[*degree].truncate() / points[*degree].z
    }

    fn line(&self) -> Vec<DVec2> {
        let pieces =
            (PIECES_PER_SPLINE / self.controls.len()).clamp(MIN_PIECES_PER_SPAN, MAX_PIECES_PER_SPAN);
        let spans =
            (self.degree..self.controls.len()).filter(|&span| self.knots[span] < self.knots[span + 1]);
        spans
            .flat_map(|span| (0..=pieces).map(move |piece| self.point(span, piece as f64 / pieces as f64)))
            .collect()
    }
}

/// By its knots, or else through its fit points, or else straight through its control points.
pub(super) fn spline(record: Record, own_codes: codes::spline::Codes) -> Vec<DVec2> {
    if let Some(curve) = Nurbs::of(record, own_codes) {
        return curve.line();
    }
    let fit_points: Vec<DVec2> = record.points(codes::spline::FIT_POINT).collect();
    if fit_points.is_empty() { record.points(codes::POINT).collect() } else { smooth_through(&fit_points) }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::super::records::pairs;
    use super::*;

    fn assert_on_unit_circle(line: &[DVec2]) {
        assert!(line.len() > 8);
        for point in line {
            assert!((point.length() - 1.0).abs() < 1e-9, "{point}");
            assert!(point.y > -1e-9, "{point}");
        }
    }

    #[test]
    fn a_bulge_of_one_is_half_a_circle() {
        let vertices =
            [BulgedVertex { at: DVec2::X, bulge: 1.0 }, BulgedVertex { at: -DVec2::X, bulge: 0.0 }];
        assert_on_unit_circle(&bulged(&vertices, false));
    }

    #[test]
    fn a_rational_spline_is_an_exact_arc() {
        let knots = "40 0 40 0 40 0 40 1 40 1 40 1";
        let weights = "41 1 41 0.70710678118 41 1";
        let text = format!("71 2 {knots} {weights} 10 1 20 0 10 1 20 1 10 0 20 1").replace(' ', "\n");
        let record = Record { pairs: &pairs(&text).unwrap(), ..Record::default() };
        assert_on_unit_circle(&spline(record, codes::spline::OF_ENTITY));
    }

    #[test]
    fn a_smooth_line_meets_its_points_even_if_they_coincide() {
        let points = [dvec2(0.0, 0.0), dvec2(4.0, 3.0), dvec2(4.0, 3.0), dvec2(9.0, -1.0)];
        let line = smooth_through(&points);
        assert!(line.len() > 20);
        assert!(points.iter().all(|point| line.contains(point)));
        assert!(smooth_through(&[DVec2::ONE; 3]).iter().all(|&point| point == DVec2::ONE));
    }
}
