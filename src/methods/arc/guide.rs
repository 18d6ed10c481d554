//! Smooth curves fitted to paths.

use glam::{Mat2, Vec2};
use mixlabel_core::geometry::Polyline;

/// The evenly spaced points of a path that a curve is fitted to.
const POINTS: usize = 24;
/// How far a circle is followed to each side, in radians. Text needs less than half a turn.
const MAX_SWEEP: f32 = 1.35;
/// Points are collinear if their moments have a determinant under this share of their squared spread.
const COLLINEAR: f64 = 1e-4;
/// A Bézier curve is measured in this many pieces, and traced in at most so many.
const BEZIER_PIECES: u8 = 96;
const MAX_TRACED_PIECES: usize = 2000;
/// The steps of the local search. A shift is a share of the room beside the guide. A turn and a bend
/// are shares of that room over the guide's length, up to a limit in radians.
const SHIFT: f32 = 0.2;
const TURN: f32 = 0.5;
const MAX_TURN: f32 = 0.15;
const BEND: f32 = 2.0;
const MAX_BEND: f32 = 0.3;

/// A point of a curve, and its direction there.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tangent {
    pub at: Vec2,
    pub along: Vec2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Guide {
    /// Through `middle` along `direction`. `bend` is one over the radius, so a straight line is no special case.
    Circle {
        middle: Vec2,
        direction: Vec2,
        bend: f32,
    },
    Bezier([Vec2; 4]),
}

impl Guide {
    pub fn level(middle: Vec2) -> Self {
        Self::Circle { middle, direction: Vec2::X, bend: 0.0 }
    }

    /// A straight line along the middle of a path.
    pub fn chord(path: &Polyline) -> Self {
        let [from, middle, to] = [0.2, 0.5, 0.8].map(|share| path.at(share * path.length()));
        Self::Circle {
            middle: (from + middle + to) / 3.0,
            direction: (to - from).normalize_or(Vec2::X),
            bend: 0.0,
        }
    }

    /// Thomas and Chan's fit, which minimises the squared differences of the circles' areas.
    pub fn circle(path: &Polyline, min_radius: f32) -> Self {
        let points = path.stretch(0.0, path.length(), POINTS - 1);
        let mean = points.iter().sum::<Vec2>() / POINTS as f32;
        let mut moments = glam::DMat2::ZERO;
        let mut right = glam::DVec2::ZERO;
        let mut spread = 0.0;
        for point in points.iter().map(|&point| (point - mean).as_dvec2()) {
            moments += glam::DMat2::from_cols(point * point.x, point * point.y);
            right += point * point.length_squared() / 2.0;
            spread += point.length_squared();
        }
        let chord = (points[POINTS - 1] - points[0]).normalize_or(Vec2::X);
        if moments.determinant() < COLLINEAR * spread * spread {
            return Self::Circle { middle: mean, direction: chord, bend: 0.0 };
        }
        let centre = moments.inverse() * right;
        let radius = (centre.length_squared() + spread / POINTS as f64).sqrt() as f32;
        let centre = mean + centre.as_vec2();
        let outward = (points[POINTS / 2] - centre).normalize_or(Vec2::Y);
        Self::Circle {
            middle: centre + outward * radius,
            direction: outward.perp(),
            bend: 1.0 / radius.max(min_radius),
        }
    }

    /// The ends are the path's, and the two inner control points are fitted by least squares.
    pub fn bezier(path: &Polyline) -> Self {
        let points = path.stretch(0.0, path.length(), POINTS - 1);
        let first = points[0];
        let last = points[POINTS - 1];
        let mut moments = Mat2::ZERO;
        let mut right = Mat2::ZERO;
        for (index, &point) in points.iter().enumerate() {
            let [a, b, c, d] = bernstein(index as f32 / (POINTS - 1) as f32);
            let inner = Vec2::new(b, c);
            let rest = point - first * a - last * d;
            moments += Mat2::from_cols(inner * b, inner * c);
            right += Mat2::from_cols(rest * b, rest * c);
        }
        let inner = right * moments.inverse();
        Self::Bezier([first, inner.x_axis, inner.y_axis, last])
    }

    /// Points about `step` apart, up to `reach` to each side of its middle.
    pub fn trace(self, step: f32, reach: f32) -> Vec<Vec2> {
        match self {
            Self::Circle { middle, direction, bend } => {
                let count = (reach.min(MAX_SWEEP / bend.abs()) / step).ceil() as usize;
                let mut points = vec![middle; 2 * count + 1];
                for sign in [-1.0, 1.0] {
                    let turn = Vec2::from_angle(sign * bend * step);
                    let mut at = middle;
                    let mut stride =
                        Vec2::from_angle(sign * bend * step / 2.0).rotate(direction) * sign * step;
                    for index in 1..=count {
                        at += stride;
                        stride = turn.rotate(stride);
                        points[if sign < 0.0 { count - index } else { count + index }] = at;
                    }
                }
                points
            }
            Self::Bezier(controls) => {
                let at = |share: f32| {
                    bernstein(share).into_iter().zip(controls).map(|(weight, point)| point * weight).sum()
                };
                let line = Polyline::new(
                    (0..=BEZIER_PIECES)
                        .map(|index| at(f32::from(index) / f32::from(BEZIER_PIECES)))
                        .collect(),
                );
                line.stretch(
                    0.0,
                    line.length(),
                    ((line.length() / step).ceil() as usize).clamp(2, MAX_TRACED_PIECES),
                )
            }
        }
    }

    /// Moved to each side, turned both ways, and bent more and less, about its `middle`.
    pub fn neighbours(self, middle: Tangent, room: f32, length: f32) -> [Self; 6] {
        let Tangent { at, along } = middle;
        let aside = along.perp() * room * SHIFT;
        match self {
            Self::Circle { direction, bend, .. } => {
                let bend = if direction.dot(along) < 0.0 { -bend } else { bend };
                let changed = |shift: Vec2, turn: f32, added_bend: f32| Self::Circle {
                    // A parabola's mean lies this far from its apex, so the line as a whole stays put.
                    middle: at + shift - along.perp() * added_bend * length / 24.0,
                    direction: Vec2::from_angle(turn).rotate(along),
                    bend: bend + added_bend / length,
                };
                let turn = (TURN * room / length).min(MAX_TURN);
                let added_bend = (BEND * room / length).min(MAX_BEND);
                [
                    changed(aside, 0.0, 0.0),
                    changed(-aside, 0.0, 0.0),
                    changed(Vec2::ZERO, turn, 0.0),
                    changed(Vec2::ZERO, -turn, 0.0),
                    changed(Vec2::ZERO, 0.0, added_bend),
                    changed(Vec2::ZERO, 0.0, -added_bend),
                ]
            }
            Self::Bezier([start, first, second, end]) => {
                // The two inner control points move together, and then each alone.
                let moves = [[1.0, 1.0], [-1.0, -1.0], [1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]];
                moves.map(|[a, b]| {
                    Self::Bezier([start, first + aside * 2.0 * a, second + aside * 2.0 * b, end])
                })
            }
        }
    }
}

/// The weights of a cubic Bézier curve's control points at `t`.
fn bernstein(t: f32) -> [f32; 4] {
    let s = 1.0 - t;
    [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
}
