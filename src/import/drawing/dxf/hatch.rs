//! The borders and patterns of hatches.

use glam::DVec2;

use super::curves::{bulged, dashed, ellipse, spline, sweep};
use super::records::Record;
use crate::geometry::edges;

/// A pattern that needs more steps than this is too fine to see, and is drawn as a tint.
const MOST_STEPS: f64 = 4e6;
const MOST_DASHES: usize = 100_000;

fn edge(edge: Record) -> Vec<DVec2> {
    let (from, to) = (edge.or(50, 0.0).to_radians(), edge.or(51, 360.0).to_radians());
    // The angles of a clockwise edge are stored mirrored.
    let sense = if edge.int(73) == 0 { -1.0 } else { 1.0 };
    match edge.int(72) {
        1 => vec![edge.point(10), edge.point(11)],
        2 => ellipse(
            edge.point(10),
            DVec2::X * edge.or(40, 0.0),
            DVec2::Y * edge.or(40, 0.0) * sense,
            from,
            sweep(from, to),
        ),
        3 => {
            let ratio = edge.or(40, 1.0);
            let [from, to] = [from, to].map(|angle| (angle.sin() / ratio).atan2(angle.cos()));
            ellipse(
                edge.point(10),
                edge.point(11),
                edge.point(11).perp() * ratio * sense,
                from,
                sweep(from, to),
            )
        }
        _ => spline(edge, 94, 42),
    }
}

pub(super) fn rings(hatch: Record) -> Vec<Vec<DVec2>> {
    let ring = |path: Record| {
        if path.int(92) & 2 != 0 {
            return bulged(
                &path.runs(10).map(|vertex| (vertex.point(10), vertex.or(42, 0.0))).collect::<Vec<_>>(),
                true,
            );
        }
        let mut ring: Vec<DVec2> = Vec::new();
        for mut line in path.runs(72).map(edge) {
            if let (Some(end), [first, .., last]) = (ring.last(), &line[..])
                && end.distance(*last) * 100.0 < end.distance(*first)
            {
                line.reverse();
            }
            ring.extend(line);
        }
        ring
    };
    hatch.split(&[75]).0.runs(92).map(ring).filter(|ring| ring.len() >= 3).collect()
}

/// The lines of its pattern within the rings, unless it has none that could be seen.
pub(super) fn pattern(hatch: Record, rings: &[Vec<DVec2>]) -> Option<Vec<Vec<DVec2>>> {
    let (mut lines, mut steps) = (Vec::new(), 0.0);
    for family in hatch.runs(53) {
        let way = DVec2::from_angle(family.or(53, 0.0).to_radians());
        let [base, offset] = [43, 45].map(|code| DVec2::new(family.or(code, 0.0), family.or(code + 1, 0.0)));
        let dashes: Vec<f64> = family.numbers(49).collect();
        let row = |point: &DVec2| way.perp_dot(*point - base) / way.perp_dot(offset);
        let rows = || rings.iter().flatten().map(row);
        let (first, last) = (rows().fold(f64::MAX, f64::min).ceil(), rows().fold(f64::MIN, f64::max));
        steps += (last - first).abs() * rows().count() as f64;
        if steps.is_nan() || steps > MOST_STEPS || last - first > 5000.0 {
            return None;
        }
        for index in (0..=(last - first).floor() as i32).map(|step| first + f64::from(step)) {
            let start = base + offset * index;
            let crossing = |(a, b): (DVec2, DVec2)| {
                let (side_a, side_b) = (way.perp_dot(a - start), way.perp_dot(b - start));
                ((side_a > 0.0) != (side_b > 0.0))
                    .then(|| way.dot(a.lerp(b, side_a / (side_a - side_b)) - start))
            };
            let mut cuts: Vec<f64> = rings.iter().flat_map(|ring| edges(ring)).filter_map(crossing).collect();
            cuts.sort_by(f64::total_cmp);
            for &[from, to] in cuts.as_chunks().0 {
                lines.extend(dashed(&[start + way * from, start + way * to], &dashes, from));
            }
            if lines.len() > MOST_DASHES {
                return None;
            }
        }
    }
    (!lines.is_empty()).then_some(lines)
}
