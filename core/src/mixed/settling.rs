//! The search chooses among coarse candidates. This moves each anchor and each internal label to the best
//! place nearby.

use super::carried::Origin;
use super::tidier::Tidier;
use crate::geometry::cells_within;
use crate::method::EligiblePart;
use crate::select::Candidate;
use crate::stats::ordered;

/// A better anchor is sought this many steps to each side of the one that the search chose. A step is this
/// share of a label's height.
const ANCHOR_STEPS: i32 = 5;
const ANCHOR_STEP: f32 = 0.125;
/// An internal label is tried at this many places on its way to the middle of its part.
const CENTRING_STEPS: u8 = 8;

impl Tidier<'_> {
    fn with_other_anchors(&self, part: &EligiblePart, chosen: &Candidate) -> Vec<Candidate> {
        let rect = chosen.footprint.rect;
        let Some(leader) = chosen.footprint.leader else { return Vec::new() };
        if !self.context.is_clear(rect, 0.0) {
            return Vec::new();
        }
        let step = (ANCHOR_STEP * self.context.line_height).ceil() as i32;
        cells_within(ANCHOR_STEPS)
            .map(|offset| leader.anchor.as_ivec2() + offset * step)
            .filter_map(|pixel| self.context.deep_anchor(part, pixel, Origin::New))
            .filter_map(|anchor| self.context.external(part, &anchor, rect, chosen.shape))
            .collect()
    }

    fn nearer_the_middle(&self, part: &EligiblePart, chosen: &Candidate) -> Vec<Candidate> {
        let context = self.context;
        let rect = chosen.footprint.rect;
        let extent = context.extents.part(part.id());
        let way = extent.centre() - rect.centre();
        let boxes = (1..=CENTRING_STEPS)
            .map(|step| rect.moved(way * f32::from(step) / f32::from(CENTRING_STEPS)).snapped());
        boxes
            .filter_map(|rect| {
                let fitness = context.scoring().internal(context.criteria(part.id(), rect));
                context.internal(part, rect, chosen.shape, fitness, Origin::New)
            })
            .collect()
    }

    pub(super) fn settle(&mut self, feature: usize) {
        let part = &self.parts[feature];
        let Some(chosen) = &self.choices[feature] else { return };
        let is_level_inside = chosen.inside && chosen.footprint.band().is_none();
        let mut others = if is_level_inside {
            self.nearer_the_middle(part, chosen)
        } else {
            self.with_other_anchors(part, chosen)
        };
        let cost = |candidate: &Candidate| candidate.cost + self.context.revision_cost(part, candidate);
        others.retain(|other| cost(other) < chosen.cost);
        others.sort_by_cached_key(|other| ordered(other.cost));
        for other in others.into_iter().filter(|other| self.context.confirm(part, other)) {
            let before = self.choices[feature].replace(other);
            if self.is_free(feature) {
                return;
            }
            self.choices[feature] = before;
        }
    }
}
