//! Internal candidates.

use super::{Part, Site, costs};
use crate::geometry::{Footprint, Rect};
use crate::layout::Kind;
use crate::select::Candidate;

/// The most tiles of a part whose best candidates go to the solver.
const MOST_TILES: usize = 192;
/// An internal label of the last frame stays until its fitness falls to this share of the threshold.
const HOLD_ON: f32 = 0.3;
/// Where several places are equally fit, the cost of lying at the part's edge, not its middle.
const OFF_CENTRE: f32 = 0.15;

impl Site<'_> {
    pub(super) fn internal_candidates(&self, part: &Part, batch: &mut Vec<Candidate>) {
        let mut tiles: Vec<_> =
            self.sums.plan.tile_bests(&self.fields.grid, self.scores, part.id()).collect();
        if tiles.len() > MOST_TILES {
            tiles.sort_by(|a, b| b.fitness.total_cmp(&a.fitness));
            // The best, and a thinning of the rest, so that some survive wherever leaders fall.
            let (best, stride) = (MOST_TILES / 2, tiles.len().div_ceil(MOST_TILES / 2));
            tiles = tiles
                .iter()
                .enumerate()
                .filter(|(i, _)| *i < best || i % stride == 0)
                .map(|(_, tile)| *tile)
                .collect();
        }
        for tile in tiles {
            let rect = Rect::around(tile.centre, part.spec.shapes[usize::from(tile.shape)]).snapped();
            let candidate = self.internal(part, rect, tile.shape, tile.fitness, false);
            batch.extend(candidate.map(|candidate| Candidate { capacity: tile.capacity, ..candidate }));
        }
    }

    /// A `carried` box is near the last frame's and gets some slack.
    pub(super) fn internal(
        &self,
        part: &Part,
        rect: Rect,
        shape: u8,
        fitness: f32,
        carried: bool,
    ) -> Option<Candidate> {
        let settings = self.settings;
        let held = carried && part.previous.is_some_and(|previous| previous.kind == Kind::Internal);
        let least = settings.threshold() * if held { HOLD_ON } else { 1.0 };
        if fitness <= 0.0
            || (fitness < least && !settings.keeps_poor_internal())
            || !self.page().encloses(rect)
        {
            return None;
        }
        let mut cost = costs::internal(fitness, least);
        if !settings.is_thesis() {
            let extent = self.census.part(part.id());
            let middle = (extent.low + extent.high).as_vec2() / 2.0;
            cost += OFF_CENTRE
                * (2.0 * rect.centre().distance(middle) / extent.size().as_vec2().length()).min(1.0);
            cost += if shape > 0 { costs::WRAPPED / 2.0 } else { 0.0 };
        }
        Some(Candidate {
            footprint: Footprint::new(rect, None),
            cost,
            capacity: 0,
            fitness,
            shape,
            inside: true,
        })
    }
}
