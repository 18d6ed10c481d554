//! The closed shells of a part, which have an inside to fill.

use std::collections::HashMap;

use glam::Vec3;

use crate::analysis::topology::{Sets, edge, sides};
use crate::scene::{Model, Part};

/// A shell counts as closed while its holes span less than this share of its area. Real meshes have cracks,
/// which span none.
const MAX_HOLES: f32 = 0.03;

/// With one vertex at each place, however normals and materials have split them.
pub(super) struct Shells {
    pub points: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl Shells {
    pub fn of(model: &Model, part: &Part) -> Self {
        let mut points = Vec::new();
        let mut numbers = HashMap::new();
        let mut number = |point: Vec3| {
            // Adding zero turns -0 into 0, which has other bits.
            *numbers.entry((point + 0.0).to_array().map(f32::to_bits)).or_insert_with(|| {
                points.push(point);
                points.len() as u32 - 1
            })
        };
        let faces = model.faces(model.instances_of(part)).map(|face| face.map(&mut number));
        let triangles = faces.filter(|[a, b, c]| a != b && b != c && c != a).collect();
        let mut shells = Self { points, triangles };
        shells.drop_open_ones();
        shells
    }

    fn area(&self, corners: [u32; 3]) -> Vec3 {
        let [a, b, c] = corners.map(|index| self.points[index as usize]);
        (b - a).cross(c - a) / 2.0
    }

    /// For the vertex that stands for each hole, the area that its rim spans.
    fn holes(&self) -> Vec<f32> {
        let mut all_sides: Vec<[u32; 2]> = self.triangles.iter().copied().flat_map(sides).collect();
        all_sides.sort_unstable_by_key(|&side| edge(side));
        let uses = all_sides.chunk_by(|&a, &b| edge(a) == edge(b));
        let rim: Vec<[u32; 2]> = uses.filter(|uses| uses.len() % 2 == 1).map(|uses| uses[0]).collect();
        let mut holes = Sets::joined_by(self.points.len(), rim.iter().copied());
        let mut spans = vec![Vec3::ZERO; self.points.len()];
        for [a, b] in rim {
            let hole = holes.of(a);
            spans[hole] += self.area([hole as u32, a, b]);
        }
        spans.into_iter().map(Vec3::length).collect()
    }

    fn drop_open_ones(&mut self) {
        let mut shells = Sets::joined_by(self.points.len(), self.triangles.iter().copied().flat_map(sides));
        // What each shell has to spare of the holes that it may have.
        let mut allowances = vec![0.0; self.points.len()];
        for &triangle in &self.triangles {
            allowances[shells.of(triangle[0])] += MAX_HOLES * self.area(triangle).length();
        }
        for (vertex, span) in (0..).zip(self.holes()) {
            allowances[shells.of(vertex)] -= span;
        }
        self.triangles.retain(|triangle| allowances[shells.of(triangle[0])] > 0.0);
    }
}
