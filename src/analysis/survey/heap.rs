//! Parts that were each exported in their own coordinates, and so lie in a heap at the origin.

use glam::DVec3;

use crate::scene::{Model, Part};

/// Two parts at the origin are as likely a shaft in its bearing.
const MIN_PARTS: usize = 3;
/// A part lies at the origin within this share of its own diagonal.
const NEAR: f32 = 0.25;
/// Two parts are in each other's way if their boxes share this much of the smaller.
const OVERLAP: f32 = 0.3;
/// In a heap, this share of the parts is so, with one of the next few.
const MOST: f32 = 0.8;
const COMPARED: usize = 8;

fn are_in_the_way(a: &Part, b: &Part) -> bool {
    a.bounds.overlap(b.bounds).volume() > OVERLAP * a.bounds.volume().min(b.bounds.volume())
}

impl Model {
    pub fn looks_unassembled(&self) -> bool {
        let origin = self.local(DVec3::ZERO).as_vec3();
        let count = self.parts.len();
        let in_heap = self.parts.iter().enumerate().filter(|&(index, part)| {
            let mut others = (1..count.min(COMPARED + 1)).map(|step| &self.parts[(index + step) % count]);
            part.bounds.distance(origin) <= NEAR * part.bounds.diagonal()
                && others.any(|other| are_in_the_way(part, other))
        });
        count >= MIN_PARTS && in_heap.count() as f32 >= MOST * count as f32
    }
}
