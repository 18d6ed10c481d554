//! Internal candidates.

use glam::Vec2;

use super::carried::Origin;
use super::context::MixedContext;
use super::costs;
use crate::geometry::{Footprint, Rect};
use crate::method::EligiblePart;
use crate::select::Candidate;
use crate::stats::ordered;

/// The most tiles of a part whose best candidates go to the solver.
const MAX_TILES: usize = 192;
/// An internal label of the last frame stays until its fitness falls to this share of the threshold.
const HOLD_ON: f32 = 0.15;

/// A part begins to have a middle that the eye expects its label in at this depth, in label heights,
/// and fully so at one more.
const ROOMY_DEPTH: f32 = 0.5;

impl MixedContext<'_> {
    /// Fitness is the same all over a roomy part. This rises from its middle to its edge, slowly at first.
    fn edge_cost(&self, part: &EligiblePart, centre: Vec2) -> f32 {
        let deepest = self.middles.deepest(part.id());
        let roominess = (deepest / self.line_height - ROOMY_DEPTH).min(1.0);
        if roominess <= 0.0 || self.scoring().own_salience == 0.0 {
            return 0.0;
        }
        let shallowness = (1.0 - self.middles.depth(centre) / deepest).max(0.0);
        let tuning = self.tuning(part);
        self.preset.edge_cost
            * tuning.strictness
            * tuning.weights.own_salience.min(1.0)
            * roominess
            * shallowness.powi(3)
    }

    pub(super) fn internal_candidates(&self, part: &EligiblePart, batch: &mut Vec<Candidate>) {
        let mut tiles: Vec<_> =
            self.sums.plan.tile_bests(&self.fields.grid, self.scores, part.id()).collect();
        let mut stride = 1;
        if tiles.len() > MAX_TILES {
            tiles.sort_by_cached_key(|tile| ordered(self.edge_cost(part, tile.centre) - tile.fitness));
            stride = tiles.len().div_ceil(MAX_TILES / 2);
        }
        for (rank, tile) in tiles.into_iter().enumerate() {
            // The best are kept, and a sample of the rest, so that some survive wherever leaders fall.
            if rank >= MAX_TILES / 2 && rank % stride != 0 {
                continue;
            }
            let rect = Rect::around(tile.centre, part.spec.shapes[usize::from(tile.shape)]).snapped();
            if let Some(candidate) = self.internal(part, rect, tile.shape, tile.fitness, Origin::New) {
                batch.push(Candidate { capacity: tile.capacity, ..candidate });
            }
        }
    }

    /// A label on its part, if it is fit enough. A carried box must have been internal in the last frame.
    pub(super) fn internal(
        &self,
        part: &EligiblePart,
        rect: Rect,
        shape: u8,
        fitness: f32,
        origin: Origin,
    ) -> Option<Candidate> {
        let mut threshold = self.tuning(part).threshold;
        if origin == Origin::Carried {
            threshold *= HOLD_ON;
        }
        let is_fit = fitness > 0.0 && (fitness >= threshold || self.settings.keeps_poor_internal());
        if !is_fit || !self.page.encloses(rect) || self.needs_leader(part) {
            return None;
        }
        let extent = self.extents.part(part.id());

        let off_centre =
            (2.0 * rect.centre().distance(extent.centre()) / extent.size().as_vec2().length()).min(1.0);
        let cost = costs::internal(fitness, threshold)
            + self.preset.off_centre_cost * off_centre
            + self.edge_cost(part, rect.centre())
            + self.guide_cost(rect)
            + self.obscuring_cost(part, rect)
            + costs::shape(self, shape) / 2.0;
        Some(Candidate::new(Footprint::new(rect, None), cost, fitness).with_shape(shape).inside())
    }
}
