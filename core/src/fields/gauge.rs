//! How deep a pixel lies in its part, exactly. The fields are too coarse to tell that for small parts.

use glam::IVec2;

use crate::geometry::cells_within;
use crate::ids::{Extent, IdImage, PartId, low_id};
use crate::stats::ordered;

/// A pixel of a part, with its distance from the part's edge.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spot {
    pub pixel: IVec2,
    pub depth: f32,
}

/// Measures depths up to a limit, by looking outwards from a pixel.
#[derive(Clone, Debug, Default)]
pub struct DepthGauge {
    pub limit: f32,
    /// No probe lies farther along an axis.
    reach: i32,
    /// The steps to the pixels around, the nearest first. Each has the depth if another part is there.
    probes: Vec<Spot>,
}

impl DepthGauge {
    pub fn new(limit: f32) -> Self {
        let reach = limit.ceil() as i32 + 1;
        let probes =
            cells_within(reach).map(|step| Spot { pixel: step, depth: step.as_vec2().length() - 0.5 });
        let mut probes: Vec<Spot> = probes.filter(|probe| probe.depth < limit).collect();
        probes.sort_by_cached_key(|probe| ordered(probe.depth));
        Self { limit, reach, probes }
    }

    /// Negative where the pixel does not show the part.
    pub fn depth(&self, ids: &IdImage, id: PartId, pixel: IVec2) -> f32 {
        let mut probes = self.probes.iter();
        let first_foreign = match ids.plain_index(pixel, self.reach) {
            Some(index) => probes.find(|probe| {
                let step = probe.pixel.y * ids.size.x as i32 + probe.pixel.x;
                low_id(ids.words[index.wrapping_add_signed(step as isize)]) != id
            }),
            None => probes.find(|probe| !ids.shows(pixel + probe.pixel, id)),
        };
        first_foreign.map_or(self.limit, |probe| probe.depth)
    }

    /// The part's deepest pixel, or the first that reaches the limit.
    pub fn deepest(&self, ids: &IdImage, id: PartId, extent: Extent) -> Spot {
        let mut best = Spot::default();
        for pixel in ids.pixels_showing(id, extent) {
            // Most pixels have an edge too near along an axis, which spares the full search.
            let reach = (best.depth + 0.5) as i32;
            let steps = [IVec2::X, IVec2::NEG_X, IVec2::Y, IVec2::NEG_Y];
            if !steps.iter().all(|step| ids.shows(pixel + step * reach, id)) {
                continue;
            }
            let depth = self.depth(ids, id, pixel);
            if depth > best.depth {
                best = Spot { pixel, depth };
            }
            if depth == self.limit {
                break;
            }
        }
        best
    }
}
