//! The pole of inaccessibility: the point of a polygon that is farthest from its border.

use std::collections::VecDeque;

use glam::{IVec2, Vec2};

/// What a point loses for each unit of distance from the middle. It decides between points that are
/// about equally deep, as along a strip.
const PULL: f32 = 0.02;
/// The most that a point's merit changes over one unit of distance, with a little to spare for rounding.
const MAX_SLOPE: f32 = 1.0 + PULL + 0.01;

/// The centres of a grid of square cells.
#[derive(Clone, Copy, Debug)]
pub struct Lattice {
    pub origin: Vec2,
    pub spacing: f32,
    pub size: IVec2,
}

impl Lattice {
    pub fn point(self, cell: IVec2) -> Vec2 {
        self.origin + (cell.as_vec2() + 0.5) * self.spacing
    }

    pub fn extent(self) -> Vec2 {
        self.size.as_vec2() * self.spacing
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pole {
    pub at: Vec2,
    pub depth: f32,
}

/// The deepest point of a lattice, with a slight pull towards `middle`. `depth` is a cell's distance
/// from the border, and is not positive outside. `None` if no point lies inside.
///
/// Blocks of cells are quartered, and skipped if not even the steepest rise from their centre could
/// beat the best so far. The result is that of looking at every cell.
pub fn pole_of_inaccessibility(lattice: Lattice, middle: Vec2, depth: impl Fn(IVec2) -> f32) -> Option<Pole> {
    let mut best = None;
    // Ties go to the later cell.
    let mut best_rank = (f32::NEG_INFINITY, 0, 0);
    // Each block is its first and its last cell. Large ones go first, which soon gives a good bound.
    let mut blocks = VecDeque::from([(IVec2::ZERO, lattice.size - 1)]);
    while let Some((low, high)) = blocks.pop_front() {
        let centre = (low + high) / 2;
        let pole = Pole { at: lattice.point(centre), depth: depth(centre) };
        let merit = pole.depth - PULL * pole.at.distance(middle);
        let rank = (merit, centre.y, centre.x);
        if pole.depth > 0.0 && rank > best_rank {
            best = Some(pole);
            best_rank = rank;
        }
        let most_gain = MAX_SLOPE * (high - centre).as_vec2().length() * lattice.spacing;
        let (best_merit, ..) = best_rank;
        if low == high || pole.depth + most_gain <= 0.0 || merit + most_gain < best_merit {
            continue;
        }
        for (top, bottom) in [(low.y, centre.y), (centre.y + 1, high.y)] {
            for (left, right) in [(low.x, centre.x), (centre.x + 1, high.x)] {
                if left <= right && top <= bottom {
                    blocks.push_back((IVec2::new(left, top), IVec2::new(right, bottom)));
                }
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::super::{EdgeIndex, cells_between};
    use super::*;

    #[test]
    fn it_finds_what_looking_at_every_cell_finds() {
        let rng = &mut fastrand::Rng::with_seed(5);
        let lattice = Lattice { origin: Vec2::splat(-3.0), spacing: 1.5, size: IVec2::new(71, 45) };
        for corners in 3..60 {
            let ring = (0..corners).map(|_| Vec2::new(rng.f32() * 100.0, rng.f32() * 60.0)).collect();
            let border = EdgeIndex::of_rings([&ring]);
            let middle = border.bounds.centre();
            let every_point = cells_between(IVec2::ZERO, lattice.size - 1).map(|cell| lattice.point(cell));
            let merit = |point: Vec2| border.depth(point) - PULL * point.distance(middle);
            let inside = every_point.filter(|&point| border.depth(point) > 0.0);
            let expected = inside.max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
            let found = pole_of_inaccessibility(lattice, middle, |cell| border.depth(lattice.point(cell)));
            assert_eq!(found.map(|pole| pole.at), expected, "{corners} corners");
        }
    }
}
