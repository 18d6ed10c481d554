//! Straight and curved labels along a line.

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Polyline, Segment};
use mixlabel_core::select::Candidate;

use super::candidates::{MapCandidates, candidate, upright};
use crate::methods::arc::BendableText;

/// Where a label lies from its line.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Side {
    /// -1 above the line, 0 on it and 1 below.
    down: f32,
    cost: f32,
}

pub(super) const ON: &[Side] = &[Side { down: 0.0, cost: 0.0 }];
pub(super) const BESIDE: &[Side] = &[Side { down: -1.0, cost: 0.0 }, Side { down: 1.0, cost: 0.15 }];
/// How far the line may stray from under its label, in label heights, and what each of those costs.
const MAX_STRAY: f32 = 0.9;
const STRAY: f32 = 0.5;
/// A line may be this share of its label's length.
const SHORTEST: f32 = 0.75;
/// The ends of a stretch must be this share of its length apart for a straight label.
const STRAIGHTEST: f32 = 0.6;
/// The most stretches of one line that are tried.
const MAX_STRETCHES: f32 = 120.0;
/// The cost of running upright, and of lying a whole line's length from its middle.
const UPRIGHT: f32 = 0.2;
const OFF_MIDDLE: f32 = 0.3;
/// What a straight label costs where a curved one is wanted, and what each radian of a curve costs.
pub(super) const STRAIGHT: f32 = 0.5;
const TURN: f32 = 0.25;
/// A curved label gets this many times its length of line, since the inner side of a bend is shorter.
const CURVE_ALLOWANCE: f32 = 1.05;
/// Rounds of smoothing, at a point for each half label height: a little for a street, much for a meander.
const SMOOTHING: [usize; 2] = [8, 40];

/// The line with its small bends taken out.
fn smoothed(points: &[Vec2], rounds: usize) -> Polyline {
    let mut points = points.to_vec();
    for _ in 0..rounds {
        let mut before = points[0];
        for index in 1..points.len() - 1 {
            let here = points[index];
            points[index] = here.midpoint(before.midpoint(points[index + 1]));
            before = here;
        }
    }
    Polyline::new(points)
}

/// Level and near the middle of its line is best. `share` is how far along the line the label lies.
fn awkwardness(direction: Vec2, share: f32) -> f32 {
    UPRIGHT * direction.y.abs() + OFF_MIDDLE * (share - 0.5).abs()
}

/// A move of a label off the smooth course of its line.
struct Offset {
    down: f32,
    cost: f32,
}

/// For each side, the move that clears a line which strays so far down from that course.
fn offsets(strays: impl Iterator<Item = f32>, height: f32, sides: &[Side]) -> impl Iterator<Item = Offset> {
    let mut above = 0.0_f32;
    let mut below = 0.0_f32;
    for stray in strays {
        above = above.min(stray);
        below = below.max(stray);
    }
    let spread = below - above;
    let sides = if spread <= MAX_STRAY * height { sides } else { &[] };
    sides.iter().map(move |side| Offset {
        down: above.midpoint(below) + side.down * (spread + height + 1.0) / 2.0,
        cost: side.cost + STRAY * spread / height,
    })
}

/// A line in even steps, and the same points after smoothing.
struct Course<'a> {
    real: &'a [Vec2],
    smooth: Polyline,
}

impl Course<'_> {
    fn direction(&self, index: usize) -> Vec2 {
        let points = &self.smooth.points;
        (points[(index + 1).min(points.len() - 1)] - points[index.saturating_sub(1)]).normalize_or_zero()
    }
}

impl MapCandidates<'_> {
    fn on_line(&self, footprint: Footprint, cost: f32, sides: &[Side]) -> Candidate {
        let cost = cost + self.rasters.cost(&footprint, self.id);
        Candidate { inside: sides == ON, ..candidate(footprint, cost) }
    }

    pub(super) fn curved_along(
        &self,
        lines: &[Vec<Vec2>],
        text: BendableText,
        sides: &[Side],
    ) -> Vec<Candidate> {
        let mut all = Vec::new();
        for line in lines.iter().filter(|line| line.len() >= 2).map(|line| Polyline::new(line.clone())) {
            if line.length() < text.size.x {
                continue;
            }
            let pieces = ((line.length() / (text.size.y / 2.0)).ceil() as usize).max(2);
            let real = line.stretch(0.0, line.length(), pieces);
            for rounds in SMOOTHING {
                let course = Course { real: &real, smooth: smoothed(&real, rounds) };
                let slack = course.smooth.length() - text.size.x * CURVE_ALLOWANCE;
                if slack < 0.0 {
                    continue;
                }
                let steps = (slack / text.size.y).min(MAX_STRETCHES / 2.0).ceil().max(1.0);
                for share in (0..=steps as u32).map(|step| step as f32 / steps) {
                    all.extend(self.curved_at(&course, slack * share, share, text, sides));
                }
            }
        }
        all
    }

    /// The curved labels that begin `from` pixels along a course, which is `share` of the way.
    fn curved_at(
        &self,
        course: &Course,
        from: f32,
        share: f32,
        text: BendableText,
        sides: &[Side],
    ) -> Vec<Candidate> {
        let points = &course.smooth.points;
        let first = course.smooth.next(from) - 1;
        let last = course.smooth.next(from + text.size.x * CURVE_ALLOWANCE);
        let chord = (points[last] - points[first]).normalize_or_zero();
        let down = |index: usize| course.direction(index).perp() * chord.x.signum();
        let strays = (first..=last).map(|index| down(index).dot(course.real[index] - points[index]));
        let turn: f32 =
            (first..last).map(|index| course.direction(index).distance(course.direction(index + 1))).sum();
        let mut all = Vec::new();
        for offset in offsets(strays, text.size.y, sides) {
            let line = Polyline::new(
                (first..=last).map(|index| points[index] + down(index) * offset.down).collect(),
            );
            if let Some(band) = text.band(&line, (line.length() - text.size.x) / 2.0, text.size.x) {
                let cost = offset.cost + TURN * turn + awkwardness(chord, share);
                all.push(self.on_line(Footprint::of_band(band), cost, sides));
            }
        }
        all
    }

    pub(super) fn straight_along(&self, lines: &[Vec<Vec2>], sides: &[Side]) -> Vec<Candidate> {
        let size = self.size;
        let mut all = Vec::new();
        for line in lines.iter().filter(|line| line.len() >= 2).map(|line| Polyline::new(line.clone())) {
            if line.length() < SHORTEST * size.x {
                continue;
            }
            let span = size.x.min(line.length());
            let slack = (line.length() - size.x).max(0.0);
            let steps = (slack / (size.y / 2.0)).min(MAX_STRETCHES).ceil();
            for step in 0..=steps as u32 {
                let share = if steps > 0.0 { step as f32 / steps } else { 0.5 };
                let from = slack * share;
                let chord = Segment::new(line.at(from), line.at(from + span));
                let Some(direction) = chord.vector().try_normalize().map(upright) else { continue };
                if chord.length() <= STRAIGHTEST * span {
                    continue;
                }
                let corners = &line.points[line.next(from)..line.next(from + span)];
                let strays = corners.iter().map(|&corner| direction.perp_dot(corner - chord.start));
                for offset in offsets(strays, size.y, sides) {
                    let centre = chord.start.midpoint(chord.end) + direction.perp() * offset.down;
                    let cost = offset.cost + (1.0 - chord.length() / size.x) + awkwardness(direction, share);
                    all.push(self.on_line(Footprint::turned(centre, size, direction), cost, sides));
                }
            }
        }
        all
    }
}
