//! From heatmaps to places.

use std::collections::BTreeMap;

use glam::{DVec2, IVec2, Vec2};
use rayon::prelude::*;

use super::Estate;
use super::estate::{Patch, STRIDE};
use super::network::Network;

/// Low, since each polygon takes only its best peak.
const THRESHOLD: f32 = 0.03;
/// A peak's place is the weighted mean of what stands above this share of it.
const SHOULDER: f32 = 0.3;

/// The local maxima, highest first, placed finer than a cell.
fn peaks(heat: &[f32], cells: i32) -> Vec<(f32, Vec2)> {
    let at = |cell: IVec2| {
        if cell.min_element() >= 0 && cell.max_element() < cells {
            heat[(cell.y * cells + cell.x) as usize]
        } else {
            0.0
        }
    };
    let around = |cell: IVec2, reach: i32| {
        (-reach..=reach).flat_map(move |y| (-reach..=reach).map(move |x| cell + IVec2::new(x, y)))
    };
    let is_peak = |&cell: &IVec2| at(cell) >= THRESHOLD && around(cell, 1).all(|other| at(other) <= at(cell));
    let refine = |cell: IVec2| {
        let weighted = around(cell, 2)
            .map(|other| (other.as_vec2() + 0.5).extend(1.0) * (at(other) - SHOULDER * at(cell)).max(0.0));
        let sum: glam::Vec3 = weighted.sum();
        (at(cell), sum.truncate() / sum.z)
    };
    let mut peaks: Vec<_> = (0..cells * cells)
        .map(|index| IVec2::new(index % cells, index / cells))
        .filter(is_peak)
        .map(refine)
        .collect();
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    peaks
}

/// The best peak in each of some parcels, taken from the patch in whose middle it lies.
pub(super) fn find(network: &Network, estate: &Estate, parcels: &[usize]) -> Vec<Option<DVec2>> {
    let (design, mut patches) = (&network.design, BTreeMap::new());
    for (position, &index) in parcels.iter().enumerate() {
        let patch = Patch::around(&estate.parcels[index].lot, design);
        let step = (patch.low / (STRIDE * patch.side)).round();
        let snapped = Patch { low: step * STRIDE * patch.side, ..patch };
        patches
            .entry((patch.level, step.as_i64vec2().to_array()))
            .or_insert((snapped, Vec::new()))
            .1
            .push(position);
    }
    let (patches, cells): (Vec<(Patch, Vec<usize>)>, _) = (patches.into_values().collect(), design.cells());
    let search = |batch: &[(Patch, Vec<usize>)]| {
        let heat = network.heat(batch.iter().flat_map(|(patch, _)| estate.image(patch, design)).collect());
        let mut found = Vec::new();
        for ((patch, members), heat) in batch.iter().zip(heat.chunks(cells * cells)) {
            let places: Vec<DVec2> = peaks(heat, cells as i32)
                .iter()
                .map(|peak| patch.low + peak.1.as_dvec2() / cells as f64 * patch.side)
                .collect();
            let best = |position: usize| {
                places.iter().copied().find(|&place| estate.parcels[parcels[position]].lot.contains(place))
            };
            found.extend(members.iter().map(|&position| (position, best(position))));
        }
        found
    };
    let mut places = vec![None; parcels.len()];
    for (position, place) in patches.par_chunks(2).flat_map_iter(search).collect::<Vec<_>>() {
        places[position] = place;
    }
    places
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
            let found = peaks(&heat, 32);
            assert!(
                found.len() == 2 && found.iter().zip(wanted).all(|(a, b)| a.1.distance(b.1) < 0.1),
                "{found:?}"
            );
        }
    }
}
