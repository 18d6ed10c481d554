//! Straight labels along a line.

use glam::Vec2;

use super::{Surveyor, candidate, upright};
use crate::geometry::Footprint;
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

impl Surveyor<'_> {
    pub(super) fn along(&self, id: u32, lines: &[Vec<Vec2>], size: Vec2, sides: Sides) -> Vec<Candidate> {
        let mut all = Vec::new();
        for line in lines.iter().filter(|line| line.len() >= 2) {
            let mut marks = vec![0.0];
            line.windows(2).for_each(|pair| marks.push(marks[marks.len() - 1] + pair[0].distance(pair[1])));
            let length = marks[marks.len() - 1];
            let place = |distance: f32| {
                let next = marks.partition_point(|&mark| mark < distance).clamp(1, marks.len() - 1);
                (
                    next,
                    line[next - 1].lerp(
                        line[next],
                        (distance - marks[next - 1]) / (marks[next] - marks[next - 1]).max(1e-6),
                    ),
                )
            };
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
                let (above, below) =
                    strays.fold((0.0_f32, 0.0_f32), |(low, high), stray| (low.min(stray), high.max(stray)));
                if below - above > MOST_BEND * size.y {
                    continue;
                }
                // Straight, level and near the middle of a long line is best.
                let cost = (1.0 - a.distance(b) / size.x)
                    + 0.5 * (below - above) / size.y
                    + 0.2 * way.y.abs()
                    + 0.3 * (share - 0.5).abs();
                for &(side, side_cost) in sides {
                    let offset = if side < 0.0 {
                        above
                    } else if side > 0.0 {
                        below
                    } else {
                        above.midpoint(below)
                    } + side * (size.y / 2.0 + 0.5);
                    let footprint = Footprint::turned(a.midpoint(b) + way.perp() * offset, size, way);
                    let cost = cost + side_cost + self.ground.cost(&footprint, id);
                    all.push(candidate(footprint, cost, 0, side == 0.0));
                }
            }
        }
        all
    }
}
