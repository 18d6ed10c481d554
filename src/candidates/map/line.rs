//! Straight and curved labels along a line.

use glam::Vec2;

use super::{Surveyor, candidate, upright};
use crate::candidates::arc::Wording;
use crate::geometry::{Footprint, Track};
use crate::select::Candidate;

/// Sides of the line (-1 above, 0 on it, 1 below), each with its cost.
pub(super) type Sides = &'static [(f32, f32)];
pub(super) const ON: Sides = &[(0.0, 0.0)];
pub(super) const BESIDE: Sides = &[(-1.0, 0.0), (1.0, 0.15)];
/// How far the line may stray from under its label, in label heights.
const MOST_BEND: f32 = 0.9;
/// A line may be this share of its label's length.
const SHORTEST: f32 = 0.75;
/// The most stretches of one line that are tried.
const MOST_STRETCHES: f32 = 120.0;

/// What a straight label costs where a curved one is wanted.
pub(super) const STRAIGHT: f32 = 0.5;
/// Rounds of smoothing, at a point for each half label height: a little for a street, much for a meander.
const SMOOTHING: [usize; 2] = [8, 40];

/// The line with its small bends taken out.
fn smoothed(points: &[Vec2], rounds: usize) -> Vec<Vec2> {
    let mut points = points.to_vec();
    for _ in 0..rounds {
        let mut before = points[0];
        for index in 1..points.len() - 1 {
            let here = points[index];
            points[index] = here.midpoint(before.midpoint(points[index + 1]));
            before = here;
        }
    }
    points
}

impl Surveyor<'_> {
    pub(super) fn curved_along(
        &self,
        id: u32,
        lines: &[Vec<Vec2>],
        wording: Wording,
        sides: Sides,
    ) -> Vec<Candidate> {
        let (size, mut all) = (wording.size, Vec::new());
        for line in lines.iter().filter(|line| line.len() >= 2).map(|line| Track::new(line.clone())) {
            let count = ((line.length() / (size.y / 2.0)).ceil() as usize).max(2);
            let real = line.stretch(0.0, line.length(), count);
            for smooth in SMOOTHING
                .iter()
                .filter(|_| line.length() >= size.x)
                .map(|&rounds| Track::new(smoothed(&real, rounds)))
            {
                let slack = smooth.length() - size.x * 1.05;
                let steps = (slack / size.y).min(MOST_STRETCHES / 2.0).ceil().max(1.0);
                for share in (0..=steps as u32).map(|step| step as f32 / steps).filter(|_| slack >= 0.0) {
                    let (from, points) = (slack * share, &smooth.points);
                    let (first, last) = (smooth.next(from) - 1, smooth.next(from + size.x * 1.05));
                    let way = |i: usize| {
                        (points[(i + 1).min(count)] - points[i.saturating_sub(1)]).normalize_or_zero()
                    };
                    let chord = (points[last] - points[first]).normalize_or_zero();
                    let down = |i: usize| way(i).perp() * chord.x.signum();
                    let strays = (first..=last).map(|i| down(i).dot(real[i] - points[i]));
                    let turn: f32 = (first..last).map(|i| way(i).distance(way(i + 1))).sum();
                    for (offset, cost) in offsets(strays, size.y, sides) {
                        let track =
                            Track::new((first..=last).map(|i| points[i] + down(i) * offset).collect());
                        let Some(band) = wording.band(&track, (track.length() - size.x) / 2.0, size.x) else {
                            continue;
                        };
                        let footprint = Footprint::of_band(band);
                        let cost =
                            cost + 0.25 * turn + awkwardness(chord, share) + self.ground.cost(&footprint, id);
                        all.push(candidate(footprint, cost, 0, sides == ON));
                    }
                }
            }
        }
        all
    }

    pub(super) fn along(&self, id: u32, lines: &[Vec<Vec2>], size: Vec2, sides: Sides) -> Vec<Candidate> {
        let mut all = Vec::new();
        for line in lines.iter().filter(|line| line.len() >= 2) {
            let track = Track::new(line.clone());
            let (length, place) =
                (track.length(), |distance: f32| (track.next(distance), track.at(distance)));
            let (span, slack) = (size.x.min(length), (length - size.x).max(0.0));
            let steps = (slack / (size.y / 2.0)).min(MOST_STRETCHES).ceil();
            for step in (0..=steps as u32).filter(|_| length >= SHORTEST * size.x) {
                let share = if steps > 0.0 { step as f32 / steps } else { 0.5 };
                let ((first, a), (last, b)) = (place(slack * share), place(slack * share + span));
                let Some(way) = (b - a).try_normalize().map(upright).filter(|_| a.distance(b) > 0.6 * span)
                else {
                    continue;
                };
                let strays = line[first..last.max(first)].iter().map(|&point| way.perp_dot(point - a));
                for (offset, cost) in offsets(strays, size.y, sides) {
                    let footprint = Footprint::turned(a.midpoint(b) + way.perp() * offset, size, way);
                    let cost = cost
                        + (1.0 - a.distance(b) / size.x)
                        + awkwardness(way, share)
                        + self.ground.cost(&footprint, id);
                    all.push(candidate(footprint, cost, 0, sides == ON));
                }
            }
        }
        all
    }
}

/// Level and near the middle of its line is best.
fn awkwardness(way: Vec2, share: f32) -> f32 {
    0.2 * way.y.abs() + 0.3 * (share - 0.5).abs()
}

/// For each side, how far down a label moves to clear a line that strays so from under it, and the cost.
fn offsets(strays: impl Iterator<Item = f32>, height: f32, sides: Sides) -> impl Iterator<Item = (f32, f32)> {
    let (above, below) =
        strays.fold((0.0_f32, 0.0_f32), |(low, high), stray| (low.min(stray), high.max(stray)));
    sides.iter().filter(move |_| below - above <= MOST_BEND * height).map(move |&(side, cost)| {
        (
            above.midpoint(below) + side * (below - above + height + 1.0) / 2.0,
            cost + 0.5 * (below - above) / height,
        )
    })
}
