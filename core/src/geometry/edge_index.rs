//! The edges of a polygon in a grid, so that a question about one place looks only at those near it.

use glam::{IVec2, Vec2};

use super::footprint::meet;
use super::{Rect, Segment, UniformGrid, cells_between, edges};

const MIN_CELLS_A_SIDE: f32 = 4.0;
const MAX_CELLS_A_SIDE: f32 = 128.0;
/// An edge is entered in the cells that it misses by this share of one, in case of rounding.
const CELL_SLACK: f32 = 0.01;

/// Inside is what the even-odd rule says, which also gives a tangled ring a meaning.
pub struct EdgeIndex {
    pub edges: Vec<Segment>,
    pub bounds: Rect,
    grid: UniformGrid,
    /// For each cell, where its edges begin in `members`.
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl EdgeIndex {
    pub fn of_rings<'a>(rings: impl IntoIterator<Item = &'a Vec<Vec2>>) -> Self {
        Self::new(rings.into_iter().flat_map(|ring| edges(ring)).map(|(a, b)| Segment::new(a, b)).collect())
    }

    /// The edges may come in any order.
    pub fn new(edges: Vec<Segment>) -> Self {
        let bounds = Rect::bounding(edges.iter().flat_map(|edge| [edge.start, edge.end]));
        let cells_a_side = (edges.len() as f32).sqrt().clamp(MIN_CELLS_A_SIDE, MAX_CELLS_A_SIDE);
        let cell_side = bounds.size().max_element().max(1e-3) / cells_a_side;
        let grid = UniformGrid::new(bounds, Vec2::splat(cell_side));

        let mut entries = Vec::with_capacity(edges.len() * 2);
        for (index, edge) in (0_u32..).zip(&edges) {
            for cell in cells_between(grid.cell_at(edge.bounds().min), grid.cell_at(edge.bounds().max)) {
                if edge.cuts(Rect::at(grid.corner(cell), grid.cell_size).grown(cell_side * CELL_SLACK)) {
                    entries.push((grid.index(cell), index));
                }
            }
        }
        // A counting sort by cell.
        let mut starts = vec![0_u32; grid.cell_count() + 1];
        for &(cell, _) in &entries {
            starts[cell] += 1;
        }
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        let mut members = vec![0; entries.len()];
        for (cell, index) in entries {
            starts[cell] -= 1;
            members[starts[cell] as usize] = index;
        }
        Self { edges, bounds, grid, starts, members }
    }

    /// The edges in a row of `count` cells.
    fn in_cells(&self, first: IVec2, count: i32) -> impl Iterator<Item = Segment> {
        let index = self.grid.index(first);
        let members = self.starts[index] as usize..self.starts[index + count as usize] as usize;
        self.members[members].iter().map(|&edge| self.edges[edge as usize])
    }

    fn any_near(&self, rect: Rect, test: impl Fn(Segment) -> bool) -> bool {
        let low = self.grid.cell_at(rect.min);
        let high = self.grid.cell_at(rect.max);
        (low.y..=high.y).any(|y| self.in_cells(low.with_y(y), high.x - low.x + 1).any(&test))
    }

    /// Counts the edges that a ray to the right crosses.
    pub fn contains(&self, point: Vec2) -> bool {
        let first = self.grid.cell_at(point);
        let mut inside = false;
        for column in first.x..self.grid.size.x {
            for Segment { start: a, end: b } in self.in_cells(first.with_x(column), 1) {
                if (a.y > point.y) == (b.y > point.y) {
                    continue;
                }
                let x = a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x);
                let x = x.clamp(a.x.min(b.x), a.x.max(b.x));
                // An edge lies in several cells, and counts in the one where the ray crosses it.
                inside ^= x > point.x && self.grid.cell_at(point.with_x(x)).x == column;
            }
        }
        inside
    }

    /// The distance from the nearest edge, with a minus outside.
    pub fn depth(&self, point: Vec2) -> f32 {
        let squares = self.edges.iter().map(|edge| edge.distance_squared(point));
        let distance = squares.fold(f32::MAX, f32::min).sqrt();
        if self.contains(point) { distance } else { -distance }
    }

    pub fn is_crossed_by(&self, line: Segment) -> bool {
        self.any_near(line.bounds(), |edge| edge.crosses(line))
    }

    /// Whether any edge, even a thin spike or a whole hole, comes within `gap` of a convex piece.
    pub fn touches(&self, quad: &[Vec2; 4], gap: f32) -> bool {
        let bounds = Rect::bounding(*quad).grown(gap);
        self.any_near(bounds, |edge| {
            edge.bounds().overlaps(bounds) && meet(quad, &[edge.start, edge.end], gap)
        })
    }

    /// How far a ray from a point inside runs before it meets an edge, up to `limit`.
    pub fn reach(&self, from: Vec2, direction: Vec2, limit: f32) -> f32 {
        let grid = self.grid;
        let mut cell = grid.cell_at(from);
        let step = direction.signum().as_ivec2();
        // For each axis: how far the ray runs across a whole cell, and until it leaves this one.
        let across_cell = (grid.cell_size / direction).abs().min(Vec2::splat(1e30));
        let wall = grid.corner(cell + step.max(IVec2::ZERO));
        let mut to_wall = (wall - from).abs() / grid.cell_size * across_cell;
        let mut nearest = limit;
        while grid.has_cell(cell) {
            for edge in self.in_cells(cell, 1) {
                let start_side = direction.perp_dot(edge.start - from);
                let end_side = direction.perp_dot(edge.end - from);
                if (start_side > 0.0) == (end_side > 0.0) {
                    continue;
                }
                let distance = direction.dot(edge.at(start_side / (start_side - end_side)) - from);
                if distance >= 0.0 {
                    nearest = nearest.min(distance);
                }
            }
            let axis = usize::from(to_wall.y < to_wall.x);
            if to_wall[axis] >= nearest {
                break;
            }
            cell[axis] += step[axis];
            to_wall[axis] += across_cell[axis];
        }
        nearest
    }

    /// Whether it crosses itself.
    pub fn is_tangled(&self) -> bool {
        self.edges.iter().any(|&edge| self.is_crossed_by(edge))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grid_answers_as_looking_at_every_edge_does() {
        let rng = &mut fastrand::Rng::with_seed(2);
        for count in 3..120 {
            let mut point = || Vec2::new(rng.f32() * 300.0, rng.f32() * 100.0);
            let border = EdgeIndex::of_rings([&(0..count).map(|_| point()).collect()]);
            for _ in 0..30 {
                let from = border.bounds.nearest(point()).lerp(border.bounds.centre(), 0.1);
                let direction = (point() - point()).normalize();
                let hits = |length: f32| {
                    border
                        .edges
                        .iter()
                        .filter(|edge| edge.crosses(Segment::new(from, from + direction * length)))
                        .count()
                };
                assert_eq!(border.contains(from), hits(400.0) % 2 == 1);
                let reach = border.reach(from, direction, 400.0);
                assert_eq!(hits((reach - 0.02).max(0.0)), 0);
                assert!(reach == 400.0 || hits(reach + 0.02) > 0);
                assert_eq!(border.is_crossed_by(Segment::new(from, from + direction * 9.0)), hits(9.0) > 0);
            }
        }
    }
}
