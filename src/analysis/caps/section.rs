//! The closed loops in which a plane cuts a part.

use std::collections::{HashMap, VecDeque};

use glam::{Vec2, Vec3};

use super::shells::Shells;
use crate::analysis::topology::{Edge, edge, sides};
use crate::scene::{Model, Part};

/// A broken loop is joined to the nearest of at most this many other pieces.
const MAX_PIECES: usize = 2000;

/// Across an axis, at this coordinate.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub axis: usize,
    pub at: f32,
}

impl Plane {
    pub fn flatten(self, point: Vec3) -> Vec2 {
        Vec2::new(point[(self.axis + 1) % 3], point[(self.axis + 2) % 3])
    }

    pub fn lift(self, point: Vec2) -> Vec3 {
        Vec3::AXES[self.axis] * self.at
            + Vec3::AXES[(self.axis + 1) % 3] * point.x
            + Vec3::AXES[(self.axis + 2) % 3] * point.y
    }
}

impl Shells {
    /// For each triangle that the plane crosses, the edge by which its rim goes up through it and the one down.
    fn crossings(&self, plane: Plane) -> Vec<[Edge; 2]> {
        let is_above = |vertex: u32| self.points[vertex as usize][plane.axis] > plane.at;
        let crossed = self.triangles.iter().filter_map(|&triangle| {
            let up = sides(triangle).into_iter().find(|&[from, to]| !is_above(from) && is_above(to))?;
            let down = sides(triangle).into_iter().find(|&[from, to]| is_above(from) && !is_above(to))?;
            Some([up, down].map(edge))
        });
        crossed.collect()
    }

    fn point_on(&self, edge: Edge, plane: Plane) -> Vec2 {
        let [a, b] = edge.map(|index| self.points[index as usize]);
        plane.flatten(a.lerp(b, (plane.at - a[plane.axis]) / (b - a)[plane.axis]))
    }
}

/// The edges in a row through `start`, in the direction that most of their triangles give.
fn follow(start: Edge, crossings: &[[Edge; 2]], unused: &mut HashMap<Edge, Vec<usize>>) -> Vec<Edge> {
    let mut chain = VecDeque::from([start]);
    let mut agreement = 0_i32;
    // A crack breaks a loop, which is then followed to both its ends.
    for is_forwards in [true, false] {
        let mut end = start;
        while let Some(next) = unused.get_mut(&end).and_then(Vec::pop) {
            let [up, down] = crossings[next];
            agreement += if (up == end) == is_forwards { 1 } else { -1 };
            end = if up == end { down } else { up };
            if let Some(others) = unused.get_mut(&end) {
                others.retain(|&other| other != next);
            }
            if is_forwards {
                chain.push_back(end);
            } else {
                chain.push_front(end);
            }
        }
    }
    if agreement < 0 { chain.into_iter().rev().collect() } else { chain.into() }
}

/// Joins the end of each piece to the nearest start, until that is its own.
fn mended(mut pieces: Vec<Vec<Vec2>>) -> Vec<Vec<Vec2>> {
    let mut loops = Vec::new();
    while let Some(mut growing) = pieces.pop() {
        let end = growing[growing.len() - 1];
        let own_gap = end.distance(growing[0]);
        let gaps = pieces
            .iter()
            .enumerate()
            .rev()
            .take(MAX_PIECES)
            .map(|(index, piece)| (index, end.distance(piece[0])));
        match gaps.filter(|&(_, gap)| gap < own_gap).min_by(|(_, a), (_, b)| a.total_cmp(b)) {
            Some((nearest, _)) => {
                growing.extend(pieces.swap_remove(nearest));
                pieces.push(growing);
            }
            None => loops.push(growing),
        }
    }
    loops
}

/// Outer rims run one way, and those of holes the other.
pub(super) fn loops(model: &Model, part: &Part, plane: Plane) -> Vec<Vec<Vec2>> {
    let shells = Shells::of(model, part);
    let crossings = shells.crossings(plane);
    let mut unused: HashMap<Edge, Vec<usize>> = HashMap::new();
    for (index, ends) in crossings.iter().enumerate() {
        for &end in ends {
            unused.entry(end).or_default().push(index);
        }
    }
    let chains = crossings
        .iter()
        .map(|&[start, _]| follow(start, &crossings, &mut unused))
        .filter(|chain| chain.len() > 1);
    let lines = chains.map(|chain| chain.into_iter().map(|edge| shells.point_on(edge, plane)).collect());
    let (mut loops, pieces): (Vec<Vec<Vec2>>, _) =
        lines.partition(|line: &Vec<Vec2>| line.first() == line.last());
    loops.extend(mended(pieces));
    loops
}
