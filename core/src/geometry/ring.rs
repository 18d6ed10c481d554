//! The rings of polygons. A ring is open: its last point does not repeat its first.

use std::ops::Range;

use glam::{IVec2, Vec2};

use super::Segment;

/// Each edge of a ring.
pub fn edges<P: Copy>(ring: &[P]) -> impl Iterator<Item = (P, P)> {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Each piece of a line that is not closed.
pub fn segments(line: &[Vec2]) -> impl Iterator<Item = Segment> {
    line.windows(2).map(|pair| Segment::new(pair[0], pair[1]))
}

pub fn ring_area(ring: &[Vec2]) -> f32 {
    edges(ring).map(|(a, b)| (a - ring[0]).perp_dot(b - ring[0])).sum::<f32>().abs() / 2.0
}

pub fn largest_ring(rings: &[Vec<Vec2>]) -> Option<&Vec<Vec2>> {
    let measured = rings.iter().map(|ring| (ring, ring_area(ring)));
    measured.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(ring, _)| ring)
}

/// The first of `count` cells whose centre lies at or past `edge`.
fn first_cell_past(edge: f32, count: i32) -> i32 {
    ((edge - 0.5).ceil() as i32).clamp(0, count)
}

/// Which of the places that rings enclose count as inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FillRule {
    EvenOdd,
    Winding,
}

/// Calls `span` with each run of cells, in a grid of `size`, whose centres lie inside the rings by the even-odd rule.
pub fn fill(
    rings: &[Vec<Vec2>],
    to_grid: impl Fn(Vec2) -> Vec2,
    size: IVec2,
    span: impl FnMut(Range<usize>),
) {
    fill_by_rule(rings, FillRule::EvenOdd, to_grid, size, span);
}

pub fn fill_by_rule(
    rings: &[Vec<Vec2>],
    rule: FillRule,
    to_grid: impl Fn(Vec2) -> Vec2,
    size: IVec2,
    mut span: impl FnMut(Range<usize>),
) {
    let mut crossings = Vec::new();
    for (from, to) in rings.iter().flat_map(|ring| edges(ring)) {
        let a = to_grid(from);
        let b = to_grid(to);
        for y in first_cell_past(a.y.min(b.y), size.y)..first_cell_past(a.y.max(b.y), size.y) {
            let x = a.x + (y as f32 + 0.5 - a.y) / (b.y - a.y) * (b.x - a.x);
            crossings.push((y, first_cell_past(x, size.x), b.y > a.y));
        }
    }
    crossings.sort_unstable();
    // Every ring is closed, so the count is back at 0 at the end of each row.
    let mut winding = 0;
    for (&(y, from, runs_down), &(_, to, _)) in crossings.iter().zip(crossings.iter().skip(1)) {
        winding += if runs_down { 1 } else { -1 };
        let is_inside = if rule == FillRule::Winding { winding != 0 } else { winding % 2 != 0 };
        if is_inside && from <= to {
            span((y * size.x + from) as usize..(y * size.x + to) as usize);
        }
    }
}
