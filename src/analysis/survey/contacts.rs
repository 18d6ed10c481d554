//! Which parts touch: those that have surface in one small cell of space.

use glam::Vec3;
use rayon::prelude::*;

use crate::analysis::rays::RayGrid;
use crate::scene::Model;

/// Cells along the diagonal of the subject.
const CELLS: f32 = 72.0;
/// Rays may miss a small part, so this many of its vertices stand for it too.
const VERTICES_A_PART: usize = 6;
/// In a cell with more parts than this, each touches only the next this many.
const MAX_COMPANY: usize = 8;
/// A cell's three coordinates take this many bits each, above a part's 16.
const CELL_BITS: u32 = 16;

/// Sorts by cell, and then by part.
fn key(point: Vec3, part: usize) -> u64 {
    let cell = point.floor().as_ivec3().to_array().map(|coordinate| coordinate as u16);
    cell.into_iter().chain([part as u16]).fold(0, |key, field| key << CELL_BITS | u64::from(field))
}

/// For each part, those that it touches.
pub(super) fn contacts(model: &Model, grids: &[RayGrid; 3]) -> Vec<Vec<usize>> {
    let scale = CELLS / grids[0].bounds.diagonal().max(f32::MIN_POSITIVE);
    let mut points: Vec<(Vec3, usize)> =
        grids.iter().flat_map(|grid| &grid.hits).map(|hit| (hit.point, hit.part)).collect();
    for (index, part) in model.parts.iter().enumerate() {
        let instances = &model.batches[part.batches.start].instances;
        let sample = model.points(instances, model.vertex_count(instances).div_ceil(VERTICES_A_PART));
        points.extend(sample.map(|point| (point, index)));
    }
    let mut contacts = vec![Vec::new(); model.parts.len()];
    // Two parts may meet just where two cells do, so a second set of cells lies between the first.
    for shift in [0.0, 0.5] {
        let mut keys: Vec<u64> =
            points.iter().map(|&(point, part)| key(point * scale + shift, part)).collect();
        keys.dedup();
        keys.par_sort_unstable();
        keys.dedup();
        for cell in keys.chunk_by(|a, b| a >> CELL_BITS == b >> CELL_BITS) {
            for (position, &first) in cell.iter().enumerate() {
                for &second in cell[position + 1..].iter().take(MAX_COMPANY) {
                    let [a, b] = [first, second].map(|key| usize::from(key as u16));
                    contacts[a].push(b);
                    contacts[b].push(a);
                }
            }
        }
    }
    for neighbours in &mut contacts {
        neighbours.sort_unstable();
        neighbours.dedup();
    }
    contacts
}
