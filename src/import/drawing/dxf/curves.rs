//! Arcs, splines and dashes as short straight lines.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use super::records::Record;

/// The pieces of a whole circle.
const PIECES: f64 = 120.0;
/// A line with more dashes than this is drawn solid; they could not be seen.
const MOST_DASHES: f64 = 2000.0;

/// Anticlockwise from one angle to the other, and a whole turn if they are equal.
pub(super) fn sweep(from: f64, to: f64) -> f64 {
    Some((to - from).rem_euclid(TAU)).filter(|&sweep| sweep > 1e-9).unwrap_or(TAU)
}

pub(super) fn ellipse(centre: DVec2, major: DVec2, minor: DVec2, from: f64, sweep: f64) -> Vec<DVec2> {
    let pieces = (sweep.abs() / TAU * PIECES).ceil().clamp(2.0, PIECES);
    let at = |piece: u32| DVec2::from_angle(from + sweep * f64::from(piece) / pieces);
    (0..=pieces as u32).map(at).map(|way| centre + major * way.x + minor * way.y).collect()
}

/// Each vertex has the tangent of a quarter of the angle of the arc that leaves it.
pub(super) fn bulged(vertices: &[(DVec2, f64)], closed: bool) -> Vec<DVec2> {
    let mut points: Vec<DVec2> = vertices.iter().take(1).map(|vertex| vertex.0).collect();
    let ends = vertices.iter().skip(1).chain(vertices.first().filter(|_| closed));
    for (&(from, bulge), &(to, _)) in vertices.iter().zip(ends) {
        if bulge.abs() > 1e-6 {
            let centre = from.midpoint(to) + (to - from).perp() * (1.0 - bulge * bulge) / (4.0 * bulge);
            points.extend(
                &ellipse(centre, from - centre, (from - centre).perp(), 0.0, 4.0 * bulge.atan())[1..],
            );
        } else {
            points.push(to);
        }
    }
    points
}

/// A smooth line through the points, after Catmull and Rom.
pub(super) fn through(points: &[DVec2]) -> Vec<DVec2> {
    let mut line: Vec<DVec2> = points.iter().take(1).copied().collect();
    for index in 1..points.len() {
        let [a, b, c, d] = [index.saturating_sub(2), index - 1, index, (index + 1).min(points.len() - 1)]
            .map(|at| points[at]);
        let at = |t: f64| {
            b + ((c - a) + (2.0 * a - 5.0 * b + 4.0 * c - d) * t + (3.0 * (b - c) + d - a) * t * t) * t / 2.0
        };
        line.extend((1..=12).map(|step| at(f64::from(step) / 12.0)));
    }
    line
}

/// A rational B-spline by de Boor's algorithm, or a line through its fit points. The codes of
/// degree and weights differ between an entity and the edge of a hatch.
pub(super) fn spline(record: Record, degree: i32, weights: i32) -> Vec<DVec2> {
    let (knots, degree): (Vec<f64>, _) =
        (record.numbers(40).collect(), record.int(degree).clamp(1, 15) as usize);
    let weights = record.numbers(weights).chain(std::iter::repeat(1.0));
    let controls: Vec<DVec3> =
        record.points(10).zip(weights).map(|(point, weight)| point.extend(1.0) * weight).collect();
    if controls.len() <= degree || knots.len() != controls.len() + degree + 1 {
        let fit: Vec<DVec2> = record.points(11).collect();
        return if fit.is_empty() { record.points(10).collect() } else { through(&fit) };
    }
    let at = |span: usize, t: f64| {
        let mut points = controls[span - degree..=span].to_vec();
        for round in 1..=degree {
            for index in (round..=degree).rev() {
                let (low, high) = (knots[span - degree + index], knots[span + index + 1 - round]);
                points[index] = points[index - 1].lerp(points[index], (t - low) / (high - low));
            }
        }
        points[degree].truncate() / points[degree].z
    };
    let steps = (240 / controls.len()).clamp(4, 32);
    let spans = (degree..controls.len()).filter(|&span| knots[span] < knots[span + 1]);
    let places = spans.flat_map(|span| (0..=steps).map(move |step| (span, step as f64 / steps as f64)));
    places.map(|(span, share)| at(span, knots[span] + (knots[span + 1] - knots[span]) * share)).collect()
}

/// A pattern has the lengths of dashes, and those of gaps with a minus. The line begins `phase` into it.
pub(crate) fn dashed(line: &[DVec2], pattern: &[f64], phase: f64) -> Vec<Vec<DVec2>> {
    let period: f64 = pattern.iter().map(|step| step.abs()).sum();
    let length: f64 = line.windows(2).map(|pair| pair[0].distance(pair[1])).sum();
    if !(period > 0.0 && length / period * (pattern.len() as f64) < MOST_DASHES && phase.is_finite()) {
        return vec![line.to_vec()];
    }
    let (mut dashes, mut step, mut left) =
        (Vec::<Vec<DVec2>>::new(), 0, pattern[0].abs() - phase.rem_euclid(period));
    while left < 0.0 {
        step = (step + 1) % pattern.len();
        left += pattern[step].abs();
    }
    let mut going = false;
    for pair in line.windows(2) {
        let (way, whole, mut done) =
            ((pair[1] - pair[0]).normalize_or_zero(), pair[0].distance(pair[1]), 0.0);
        while done < whole {
            let stride = left.min(whole - done);
            if pattern[step] >= 0.0 {
                dashes.extend((!going).then(|| vec![pair[0] + way * done]));
                dashes.last_mut().into_iter().for_each(|dash| dash.push(pair[0] + way * (done + stride)));
            }
            going = left > stride;
            if going {
                (left, done) = (left - stride, whole);
            } else {
                step = (step + 1) % pattern.len();
                (left, done) = (pattern[step].abs(), done + stride);
            }
        }
    }
    dashes
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    #[test]
    fn a_bulge_and_a_rational_spline_are_exact_arcs() {
        let half = bulged(&[(dvec2(1.0, 0.0), 1.0), (dvec2(-1.0, 0.0), 0.0)], false);
        assert!(half.iter().all(|point| (point.length() - 1.0).abs() < 1e-9 && point.y > -1e-9));
        let knots = ["0", "0", "0", "1", "1", "1"].map(|knot| (40, knot));
        let rest = [
            (71, "2"),
            (41, "1"),
            (41, "0.70710678118"),
            (41, "1"),
            (10, "1"),
            (20, "0"),
            (10, "1"),
            (20, "1"),
            (10, "0"),
            (20, "1"),
        ];
        let quarter = spline(Record { pairs: &[&knots[..], &rest].concat(), ..Record::default() }, 71, 41);
        assert!(quarter.len() > 8 && quarter.iter().all(|point| (point.length() - 1.0).abs() < 1e-9));
    }

    #[test]
    fn dashes_go_round_corners() {
        let dashes = dashed(&[DVec2::ZERO, dvec2(4.0, 0.0), dvec2(4.0, 3.0)], &[2.0, -1.0], 0.0);
        assert_eq!(dashes[1], [dvec2(3.0, 0.0), dvec2(4.0, 0.0), dvec2(4.0, 1.0)]);
        assert_eq!(dashes.len(), 3);
    }
}
