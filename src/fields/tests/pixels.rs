//! What is counted and measured on the id buffer itself, against brute force.

use glam::{IVec2, UVec2};
use mixlabel_core::fields::{DepthGauge, pack, unpack};
use mixlabel_core::geometry::cells_between;
use mixlabel_core::ids::{Extent, PartId};

use super::{PARTS, area, random_ids};

#[test]
fn extents_count_every_layer() {
    let ids = random_ids(2, UVec2::new(90, 70), PARTS);
    let extents = ids.extents();
    for id in (1..=PARTS).map(PartId::new) {
        let pixels: Vec<IVec2> =
            area(IVec2::ZERO, ids.size.as_ivec2()).filter(|&pixel| ids.shows(pixel, id)).collect();
        let low = pixels.iter().copied().fold(IVec2::MAX, IVec2::min);
        let high = pixels.iter().map(|pixel| pixel + 1).fold(IVec2::MIN, IVec2::max);
        assert_eq!(extents.part(id), Extent { count: pixels.len() as u32, low, high });
    }
    assert_ne!(extents.fingerprint, random_ids(5, ids.size, PARTS).extents().fingerprint);
    assert_eq!(unpack(pack(IVec2::new(3, 9))), IVec2::new(3, 9));
}

#[test]
fn the_deepest_spot_is_that_of_a_brute_force_search() {
    let gauge = DepthGauge::new(5.3);
    for seed in 0..6 {
        let ids = random_ids(seed, UVec2::new(60, 44), 12);
        let extents = ids.extents();
        let all = cells_between(IVec2::NEG_ONE, ids.size.as_ivec2());
        for id in extents.ids() {
            let (own, foreign): (Vec<IVec2>, Vec<IVec2>) =
                all.clone().partition(|&pixel| ids.shows(pixel, id));
            let squared = own
                .iter()
                .filter_map(|pixel| foreign.iter().map(|other| other.distance_squared(*pixel)).min())
                .max();
            let expected = ((squared.unwrap() as f32).sqrt() - 0.5).min(gauge.limit);
            assert_eq!(gauge.deepest(&ids, id, extents.part(id)).depth, expected, "seed {seed}, {id:?}");
        }
    }
}
