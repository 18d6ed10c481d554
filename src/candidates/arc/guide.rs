//! Smooth curves fitted to paths.

use glam::{Mat2, Vec2};

use crate::geometry::Track;

/// The evenly spaced points of a path that a curve is fitted to.
const POINTS: usize = 24;
/// How far a circle is followed to each side, in radians. Text needs less than half a turn.
const MOST_SWEEP: f32 = 1.35;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Guide {
    /// Through `middle` along `way`. `bend` is one over the radius, so a straight line is no special case.
    Circle {
        middle: Vec2,
        way: Vec2,
        bend: f32,
    },
    Bezier([Vec2; 4]),
}

impl Guide {
    pub fn level(middle: Vec2) -> Self {
        Self::Circle { middle, way: Vec2::X, bend: 0.0 }
    }

    /// A straight line along the middle of a path.
    pub fn chord(path: &Track) -> Self {
        let [from, middle, to] = [0.2, 0.5, 0.8].map(|share| path.at(share * path.length()));
        Self::Circle { middle: (from + middle + to) / 3.0, way: (to - from).normalize_or(Vec2::X), bend: 0.0 }
    }

    /// Thomas and Chan's fit, which minimises the squared differences of the circles' areas.
    pub fn circle(path: &Track, least_radius: f32) -> Self {
        let points = path.stretch(0.0, path.length(), POINTS - 1);
        let mean = points.iter().sum::<Vec2>() / POINTS as f32;
        let (mut moments, mut right, mut spread) = (glam::DMat2::ZERO, glam::DVec2::ZERO, 0.0);
        for point in points.iter().map(|&point| (point - mean).as_dvec2()) {
            moments += glam::DMat2::from_cols(point * point.x, point * point.y);
            right += point * point.length_squared() / 2.0;
            spread += point.length_squared();
        }
        let chord = (points[POINTS - 1] - points[0]).normalize_or(Vec2::X);
        if moments.determinant() < 1e-4 * spread * spread {
            return Self::Circle { middle: mean, way: chord, bend: 0.0 };
        }
        let centre = moments.inverse() * right;
        let radius = (centre.length_squared() + spread / POINTS as f64).sqrt() as f32;
        let centre = mean + centre.as_vec2();
        let outward = (points[POINTS / 2] - centre).normalize_or(Vec2::Y);
        Self::Circle {
            middle: centre + outward * radius,
            way: outward.perp(),
            bend: 1.0 / radius.max(least_radius),
        }
    }

    /// The ends are the path's, and the two inner control points are fitted by least squares.
    pub fn bezier(path: &Track) -> Self {
        let points = path.stretch(0.0, path.length(), POINTS - 1);
        let (first, last) = (points[0], points[POINTS - 1]);
        let (mut moments, mut right) = (Mat2::ZERO, Mat2::ZERO);
        for (index, &point) in points.iter().enumerate() {
            let [a, b, c, d] = bernstein(index as f32 / (POINTS - 1) as f32);
            let (inner, rest) = (Vec2::new(b, c), point - first * a - last * d);
            moments += Mat2::from_cols(inner * b, inner * c);
            right += Mat2::from_cols(rest * b, rest * c);
        }
        let inner = right * moments.inverse();
        Self::Bezier([first, inner.x_axis, inner.y_axis, last])
    }

    /// Points about `step` apart, up to `reach` to each side of its middle.
    pub fn trace(self, step: f32, reach: f32) -> Vec<Vec2> {
        match self {
            Self::Circle { middle, way, bend } => {
                let count = (reach.min(MOST_SWEEP / bend.abs()) / step).ceil() as usize;
                let mut points = vec![middle; 2 * count + 1];
                for sign in [-1.0, 1.0] {
                    let turn = Vec2::from_angle(sign * bend * step);
                    let (mut at, mut stride) =
                        (middle, Vec2::from_angle(sign * bend * step / 2.0).rotate(way) * sign * step);
                    for index in 1..=count {
                        (at, stride) = (at + stride, turn.rotate(stride));
                        points[if sign < 0.0 { count - index } else { count + index }] = at;
                    }
                }
                points
            }
            Self::Bezier(controls) => {
                let at = |share: f32| {
                    bernstein(share).into_iter().zip(controls).map(|(weight, point)| point * weight).sum()
                };
                let track = Track::new((0..=96_u8).map(|index| at(f32::from(index) / 96.0)).collect());
                track.stretch(0.0, track.length(), ((track.length() / step).ceil() as usize).clamp(2, 2000))
            }
        }
    }

    /// Moved to each side, bent more and less, and turned both ways, about the place `at` on it.
    pub fn neighbours(self, (at, along): (Vec2, Vec2), room: f32, length: f32) -> [Self; 6] {
        let aside = along.perp() * room * 0.2;
        match self {
            Self::Circle { way, bend, .. } => {
                let bend = if way.dot(along) < 0.0 { -bend } else { bend };
                let circle = |shift: Vec2, turn: f32, more: f32| Self::Circle {
                    // The line as a whole stays where it is when it is bent.
                    middle: at + shift - along.perp() * more * length / 24.0,
                    way: Vec2::from_angle(turn).rotate(along),
                    bend: bend + more / length,
                };
                let (turn, more) = ((0.5 * room / length).min(0.15), (2.0 * room / length).min(0.3));
                let still = Vec2::ZERO;
                [
                    (aside, 0.0, 0.0),
                    (-aside, 0.0, 0.0),
                    (still, turn, 0.0),
                    (still, -turn, 0.0),
                    (still, 0.0, more),
                    (still, 0.0, -more),
                ]
                .map(|(shift, turn, more)| circle(shift, turn, more))
            }
            Self::Bezier([a, b, c, d]) => {
                [(1.0, 1.0), (-1.0, -1.0), (1.0, 0.0), (-1.0, 0.0), (0.0, 1.0), (0.0, -1.0)].map(
                    |(first, second)| Self::Bezier([a, b + aside * 2.0 * first, c + aside * 2.0 * second, d]),
                )
            }
        }
    }
}

fn bernstein(t: f32) -> [f32; 4] {
    let s = 1.0 - t;
    [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t]
}
