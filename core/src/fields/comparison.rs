//! Compares what two engines have made of one id buffer.

use glam::IVec2;

use super::{Cell, Fields, Plan, Scores};
use crate::geometry::cells_between;
use crate::ids::PartId;

/// Distances differ if they are off by more than this many cells, and capacities by more than this share.
const DISTANCE_TOLERANCE: f32 = 1.0;
const CAPACITY_TOLERANCE: f32 = 0.1;
/// A few candidates at the threshold may fall on either side of it. This is the capacity of a good one.
const CAPACITY_SLACK: f32 = 256.0;

impl Fields {
    /// For each cell, whether the other has another part there, another distance, or an exit at another distance.
    pub fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = bool> {
        cells_between(IVec2::ZERO, self.grid.size - 1).map(move |at| {
            let [ours, theirs] = [self, other].map(|fields| fields.cell(at));
            let owners = [ours, theirs].map(|cell| cell.is_covered().then_some(cell.region()));
            let exits = [self, other]
                .map(|fields| fields.exit(at).map_or(-1.0, |exit| (exit - at).as_vec2().length()));
            owners[0] != owners[1]
                || ours.distance().abs_diff(theirs.distance()) as f32
                    > DISTANCE_TOLERANCE * Cell::DISTANCE_UNITS
                || (exits[0] - exits[1]).abs() > DISTANCE_TOLERANCE
        })
    }
}

impl Plan {
    /// For each part that was scored, whether its capacity differs; and for each of its bins, whether only one
    /// side has an anchor there.
    pub fn differences(
        &self,
        scores: &Scores,
        other: &Self,
        other_scores: &Scores,
    ) -> impl Iterator<Item = bool> + use<> {
        let mut differences = Vec::new();
        for id in self.tables.iter().map(|table| PartId::of_label(table.id)).filter(|&id| self.has_table(id))
        {
            if !other.has_table(id) {
                differences.push(true);
                continue;
            }
            let ours = self.capacity(scores, id) as f32;
            let theirs = other.capacity(other_scores, id) as f32;
            differences.push((ours - theirs).abs() > CAPACITY_TOLERANCE * theirs + CAPACITY_SLACK);
            let bins = self.anchors(scores, id).zip(other.anchors(other_scores, id));
            differences.extend(bins.map(|(a, b)| {
                a.deepest.is_some() != b.deepest.is_some() || a.fittest.is_some() != b.fittest.is_some()
            }));
        }
        differences.into_iter()
    }
}
