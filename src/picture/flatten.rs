//! Bézier curves as short straight lines.

use glam::{DVec2, Vec2};
use kurbo::PathEl;
use tiny_skia::PathSegment;

/// The tolerance is never finer than this share of a path's size, which bounds the points of a curve.
const FINEST_TOLERANCE: f64 = 1e-5;

fn to_kurbo(point: tiny_skia::Point) -> kurbo::Point {
    kurbo::Point::new(point.x.into(), point.y.into())
}

fn element(segment: PathSegment) -> PathEl {
    match segment {
        PathSegment::MoveTo(to) => PathEl::MoveTo(to_kurbo(to)),
        PathSegment::LineTo(to) => PathEl::LineTo(to_kurbo(to)),
        PathSegment::QuadTo(control, to) => PathEl::QuadTo(to_kurbo(control), to_kurbo(to)),
        PathSegment::CubicTo(first, second, to) => {
            PathEl::CurveTo(to_kurbo(first), to_kurbo(second), to_kurbo(to))
        }
        PathSegment::Close => PathEl::ClosePath,
    }
}

/// A path as lines that stray from it by about `tolerance` at most. A closed one ends on its first point.
pub(crate) fn flatten_path(path: &tiny_skia::Path, tolerance: f64) -> Vec<Vec<Vec2>> {
    let size = f64::from(path.bounds().width().max(path.bounds().height()));
    let tolerance = tolerance.max(size * FINEST_TOLERANCE).max(f64::MIN_POSITIVE);
    let mut lines: Vec<Vec<Vec2>> = Vec::new();
    kurbo::flatten(path.segments().map(element), tolerance, |piece| {
        let end = piece.end_point().map(|point| DVec2::new(point.x, point.y).as_vec2());
        if matches!(piece, PathEl::MoveTo(_)) {
            lines.push(Vec::new());
        }
        if let Some(line) = lines.last_mut() {
            // Only the piece that closes a line has no end of its own.
            line.extend(end.or(line.first().copied()));
        }
    });
    lines
}

#[cfg(test)]
mod tests {
    use mixlabel_core::geometry::segments;

    use super::*;

    #[test]
    fn a_circle_of_any_size_is_closed_and_within_the_tolerance() {
        for radius in [2.0, 50.0, 400.0] {
            let circle = tiny_skia::PathBuilder::from_circle(0.0, 0.0, radius).unwrap();
            let exact = &flatten_path(&circle, 1e-4)[0];
            let line = &flatten_path(&circle, 0.1)[0];
            assert_eq!(line.first(), line.last());
            assert!(line.len() < exact.len());
            for &point in exact {
                let error = segments(line).map(|edge| edge.distance(point)).fold(f32::MAX, f32::min);
                assert!(error < 0.11, "{error} at radius {radius}");
            }
        }
    }
}
