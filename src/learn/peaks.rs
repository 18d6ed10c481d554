//! From heatmaps to places.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2, Vec2};
use mixlabel_core::geometry::{cells_between, cells_within};
use rayon::prelude::*;

use super::network::Network;
use super::parcels::Parcel;
use super::patch::{Patch, STRIDE};
use super::{Design, ParcelIndex};

/// Low, since each polygon takes only its best peak.
const THRESHOLD: f32 = 0.03;
/// A peak's place is the weighted mean of what stands above this share of it.
const SHOULDER: f32 = 0.3;

/// In cells: how far around a peak that mean is taken.
const PEAK_REACH: i32 = 2;
const PATCHES_PER_BATCH: usize = 2;

#[derive(Debug)]
struct Peak {
    height: f32,
    at: Vec2,
}

struct Heatmap<'a> {
    heat: &'a [f32],
    side: i32,
}

impl Heatmap<'_> {
    fn at(&self, cell: IVec2) -> f32 {
        let is_inside = cell.min_element() >= 0 && cell.max_element() < self.side;
        if is_inside { self.heat[(cell.y * self.side + cell.x) as usize] } else { 0.0 }
    }

    fn peak_at(&self, cell: IVec2) -> Option<Peak> {
        let height = self.at(cell);
        let is_peak = height >= THRESHOLD && cells_within(1).all(|step| self.at(cell + step) <= height);
        if !is_peak {
            return None;
        }
        let mut moment = Vec2::ZERO;
        let mut total = 0.0;
        for other in cells_within(PEAK_REACH).map(|step| cell + step) {
            let weight = (self.at(other) - SHOULDER * height).max(0.0);
            moment += (other.as_vec2() + 0.5) * weight;
            total += weight;
        }
        Some(Peak { height, at: moment / total })
    }

    /// The local maxima, highest first, placed finer than a cell.
    fn peaks(&self) -> Vec<Peak> {
        let cells = cells_between(IVec2::ZERO, IVec2::splat(self.side - 1));
        let mut peaks: Vec<Peak> = cells.filter_map(|cell| self.peak_at(cell)).collect();
        peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
        peaks
    }
}

/// A patch, with the positions of the parcels that lie in its middle.
struct SharedPatch {
    patch: Patch,
    members: Vec<usize>,
}

/// Snaps each parcel's own patch to a grid, so that neighbours share one.
fn shared_patches(parcels: &[&Parcel], design: &Design) -> Vec<SharedPatch> {
    let mut patches = BTreeMap::new();
    for (position, parcel) in parcels.iter().enumerate() {
        let own = Patch::around(&parcel.polygon, design);
        let steps = (own.min / (STRIDE * own.side)).round();
        let patch = Patch { min: steps * STRIDE * own.side, ..own };
        let key = (own.level, steps.as_i64vec2().to_array());
        patches.entry(key).or_insert(SharedPatch { patch, members: Vec::new() }).members.push(position);
    }
    patches.into_values().collect()
}

/// For each patch, the places of its peaks on the map, the highest first.
fn peak_places(network: &Network, index: &ParcelIndex, batch: &[SharedPatch]) -> Vec<Vec<DVec2>> {
    let cells = network.design.cells();
    let heat =
        network.heat(batch.iter().flat_map(|shared| shared.patch.image(index, &network.design)).collect());
    let places = batch.iter().zip(heat.chunks(cells * cells)).map(|(shared, heat)| {
        let peaks = Heatmap { heat, side: cells as i32 }.peaks();
        peaks.iter().map(|peak| shared.patch.onto_map(peak.at, cells)).collect()
    });
    places.collect()
}

/// The best peak in each of some parcels.
pub(super) fn find(network: &Network, index: &ParcelIndex, parcels: &[&Parcel]) -> Vec<Option<DVec2>> {
    let patches = shared_patches(parcels, &network.design);
    let peaks: Vec<Vec<DVec2>> = patches
        .par_chunks(PATCHES_PER_BATCH)
        .flat_map_iter(|batch| peak_places(network, index, batch))
        .collect();
    let mut best = vec![None; parcels.len()];
    for (shared, places) in patches.iter().zip(peaks) {
        for &position in &shared.members {
            best[position] = places.iter().copied().find(|&place| parcels[position].polygon.contains(place));
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gaussians_are_found_to_a_tenth_of_a_cell_and_a_faint_one_not_at_all() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let wanted = [(1.0, 5.0), (0.4, 13.0), (0.02, 21.0)]
                .map(|(height, x)| (height, Vec2::new(x + rng.f32(), 9.0 + rng.f32())));
            let value = |cell: Vec2| {
                wanted.iter().map(|(height, at)| height * (-at.distance_squared(cell) / 3.4).exp()).sum()
            };
            let heat: Vec<f32> =
                (0..32 * 32).map(|index| value(IVec2::new(index % 32, index / 32).as_vec2() + 0.5)).collect();
            let found = Heatmap { heat: &heat, side: 32 }.peaks();
            assert_eq!(found.len(), 2, "{found:?}");
            for (peak, (_, at)) in found.iter().zip(wanted) {
                assert!(peak.at.distance(at) < 0.1, "{found:?}");
            }
        }
    }
}
