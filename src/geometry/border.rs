//! The edges of a polygon in a grid, so that a question about one place looks only at those near it.

use glam::{IVec2, Vec2};

use super::footprint::meet;
use super::{Rect, Segment, edges};

const MOST_CELLS_A_SIDE: f32 = 128.0;

/// Inside is what the even-odd rule says, which also gives a tangled ring a meaning.
pub(crate) struct Border {
    pub edges: Vec<Segment>,
    pub bounds: Rect,
    cell: f32,
    size: IVec2,
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Border {
    pub fn of_rings<'a>(rings: impl IntoIterator<Item = &'a Vec<Vec2>>) -> Self {
        Self::new(rings.into_iter().flat_map(|ring| edges(ring)).map(|(a, b)| Segment(a, b)).collect())
    }

    /// The edges may come in any order.
    pub fn new(edges: Vec<Segment>) -> Self {
        let bounds = Rect::bounding(edges.iter().flat_map(|edge| [edge.0, edge.1]));
        let extent = bounds.size().max(Vec2::splat(1e-3));
        let cell = extent.max_element() / (edges.len() as f32).sqrt().clamp(4.0, MOST_CELLS_A_SIDE);
        let size = (extent / cell).as_ivec2() + 1;
        let mut border = Self { edges, bounds, cell, size, starts: Vec::new(), members: Vec::new() };
        let mut pairs = Vec::with_capacity(border.edges.len() * 2);
        for (index, edge) in (0_u32..).zip(&border.edges) {
            let near = |cell: &IVec2| {
                let square = Rect::at(bounds.min + cell.as_vec2() * border.cell, Vec2::splat(border.cell));
                edge.cuts(square.grown(border.cell * 0.01))
            };
            pairs.extend(border.cells(edge.bounds()).filter(near).map(|cell| (border.index(cell), index)));
        }
        let mut starts = vec![0_u32; size.element_product() as usize + 1];
        pairs.iter().for_each(|&(cell, _)| starts[cell] += 1);
        (1..starts.len()).for_each(|cell| starts[cell] += starts[cell - 1]);
        border.members = vec![0; pairs.len()];
        for (cell, index) in pairs {
            starts[cell] -= 1;
            border.members[starts[cell] as usize] = index;
        }
        Self { starts, ..border }
    }

    fn place(&self, point: Vec2) -> IVec2 {
        ((point - self.bounds.min) / self.cell).as_ivec2().max(IVec2::ZERO).min(self.size - 1)
    }

    fn index(&self, cell: IVec2) -> usize {
        (cell.y * self.size.x + cell.x) as usize
    }

    fn cells(&self, rect: Rect) -> impl Iterator<Item = IVec2> + use<> {
        let (low, high) = (self.place(rect.min), self.place(rect.max));
        (low.y..=high.y).flat_map(move |y| (low.x..=high.x).map(move |x| IVec2::new(x, y)))
    }

    /// The edges in a row of `count` cells.
    fn within(&self, first: IVec2, count: i32) -> impl Iterator<Item = Segment> {
        let index = self.index(first);
        let members =
            &self.members[self.starts[index] as usize..self.starts[index + count as usize] as usize];
        members.iter().map(|&edge| self.edges[edge as usize])
    }

    fn any_near(&self, rect: Rect, test: impl Fn(Segment) -> bool) -> bool {
        let (low, high) = (self.place(rect.min), self.place(rect.max));
        (low.y..=high.y).any(|y| self.within(low.with_y(y), high.x - low.x + 1).any(&test))
    }

    pub fn contains(&self, point: Vec2) -> bool {
        let first = self.place(point);
        let mut inside = false;
        for x in first.x..self.size.x {
            for Segment(a, b) in
                self.within(first.with_x(x), 1).filter(|edge| (edge.0.y > point.y) != (edge.1.y > point.y))
            {
                let crossing =
                    (a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)).clamp(a.x.min(b.x), a.x.max(b.x));
                // An edge lies in several cells, and counts in the one where the ray crosses it.
                inside ^= crossing > point.x && self.place(point.with_x(crossing)).x == x;
            }
        }
        inside
    }

    pub fn is_crossed_by(&self, line: Segment) -> bool {
        self.any_near(line.bounds(), |edge| edge.crosses(line))
    }

    /// Whether any edge, even a thin spike or a whole hole, comes within `gap` of a convex piece.
    pub fn touches(&self, quad: &[Vec2; 4], gap: f32) -> bool {
        let bounds = Rect::bounding(*quad).grown(gap);
        self.any_near(bounds, |edge| edge.bounds().overlaps(bounds) && meet(quad, &[edge.0, edge.1], gap))
    }

    /// How far a ray from a point inside runs before it meets an edge, up to `limit`.
    pub fn reach(&self, from: Vec2, way: Vec2, limit: f32) -> f32 {
        let (mut cell, step, mut nearest) = (self.place(from), way.signum().as_ivec2(), limit);
        let pace = (self.cell / way).abs().min(Vec2::splat(1e30));
        let wall = self.bounds.min + (cell + step.max(IVec2::ZERO)).as_vec2() * self.cell;
        let mut leaves = (wall - from).abs() / self.cell * pace;
        while cell.as_uvec2().cmplt(self.size.as_uvec2()).all() {
            for Segment(a, b) in self.within(cell, 1) {
                let (side_a, side_b) = (way.perp_dot(a - from), way.perp_dot(b - from));
                if (side_a > 0.0) != (side_b > 0.0) {
                    let distance = way.dot(a.lerp(b, side_a / (side_a - side_b)) - from);
                    nearest = if distance >= 0.0 { nearest.min(distance) } else { nearest };
                }
            }
            let axis = usize::from(leaves.y < leaves.x);
            if leaves[axis] >= nearest {
                break;
            }
            cell[axis] += step[axis];
            leaves[axis] += pace[axis];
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
            let border = Border::of_rings([&(0..count).map(|_| point()).collect()]);
            for _ in 0..30 {
                let (from, way) = (
                    border.bounds.nearest(point()).lerp(border.bounds.centre(), 0.1),
                    (point() - point()).normalize(),
                );
                let hits = |length: f32| {
                    border
                        .edges
                        .iter()
                        .filter(|edge| edge.crosses(Segment(from, from + way * length)))
                        .count()
                };
                assert_eq!(border.contains(from), hits(400.0) % 2 == 1);
                let reach = border.reach(from, way, 400.0);
                assert!(hits((reach - 0.02).max(0.0)) == 0 && (reach == 400.0 || hits(reach + 0.02) > 0));
                assert_eq!(border.is_crossed_by(Segment(from, from + way * 9.0)), hits(9.0) > 0);
            }
        }
    }
}
