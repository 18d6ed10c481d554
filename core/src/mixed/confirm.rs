//! Checks at full resolution that a label will be read as naming its own part, and hides no other.

use glam::IVec2;

use super::context::MixedContext;
use super::coverage::Counted;

use crate::geometry::{Footprint, Rect, cells_between};
use crate::ids::{PartId, low_id};
use crate::layout::Kind;
use crate::method::EligiblePart;
use crate::select::Candidate;
use crate::settings::Mode;

/// The share of the model's pixels under an internal label that must be its own part's, where the
/// preset's stricter share does not apply.
const MAJORITY: f32 = 0.56;
/// The majority that a label needs if it was shown in the previous frame.
const CARRIED_MAJORITY: f32 = 0.52;
/// The share of a label beside its part that must be nearest to that part.
const NEAREST_MAJORITY: f32 = MAJORITY + 0.04;
/// The points across and down such a label at which that is tested.
const SAMPLES: IVec2 = IVec2::new(16, 4);
/// The most of another part, and of its own, that a new internal label may hide.
const MAX_HIDDEN_OF_OTHER: f32 = 0.3;
const MAX_HIDDEN_OF_OWN: f32 = 0.5;
/// An internal label of the last frame may hide this many times as much.
const HIDING_SLACK: f32 = 1.3;
/// The most of a new internal label that may lie on other parts, and of one of the last frame.
const MAX_SPILL: f32 = 0.19;
const MAX_CARRIED_SPILL: f32 = 0.45;
/// The least of a new internal label that must lie on its own part. One that hangs off it reads better outside.
const MIN_SUPPORT: f32 = 0.5;

/// A pixel on the edge of the model.
pub(super) struct RimPixel {
    at: IVec2,
    id: PartId,
}

/// What an internal label is held to.
struct Limits {
    majority: f32,
    spill: f32,
    support: f32,
    hiding_slack: f32,
}

/// Whether a label is of the kind that it was in the last frame, and about where it was.
fn stays_put(part: &EligiblePart, kind: Kind, rect: Rect) -> bool {
    part.previous.is_some_and(|last| last.kind == kind && last.rect.overlaps(rect))
}

impl MixedContext<'_> {
    pub(super) fn confirm(&self, part: &EligiblePart, candidate: &Candidate) -> bool {
        match candidate.kind() {
            Kind::External => self.confirm_external(part, &candidate.footprint),
            Kind::Adjacent => self.is_nearest(part.id(), candidate.footprint.rect),
            Kind::Internal => self.confirm_internal(part, &candidate.footprint),
        }
    }

    fn confirm_external(&self, part: &EligiblePart, footprint: &Footprint) -> bool {
        if self.overlaying.is_none() || self.is_clear(footprint.rect, 0.0) {
            return true;
        }
        let slack = if stays_put(part, Kind::External, footprint.rect) { HIDING_SLACK } else { 1.0 };
        !self.hides_a_part(&self.coverage(footprint, Counted::InnerPart), |_| MAX_HIDDEN_OF_OTHER * slack)
    }

    fn confirm_internal(&self, part: &EligiblePart, footprint: &Footprint) -> bool {
        let id = part.id();
        if footprint.band().is_some() {
            return self.has_majority(id, footprint, MAJORITY);
        }
        if !self.preset.limits_hiding {
            return self.has_majority(id, footprint, self.preset.internal_majority);
        }
        let tuning = self.tuning(part);
        let must_be_inside = tuning.mode == Mode::Internal || tuning.is_forced_inside;
        let limits = if must_be_inside {
            // With nowhere else to go, it may hide all of its own part.
            Limits {
                majority: MAJORITY,
                spill: 1.0,
                support: 0.0,
                hiding_slack: HIDING_SLACK / MAX_HIDDEN_OF_OWN,
            }
        } else if stays_put(part, Kind::Internal, footprint.rect) {
            Limits {
                majority: CARRIED_MAJORITY,
                spill: MAX_CARRIED_SPILL,
                support: 0.0,
                hiding_slack: HIDING_SLACK,
            }
        } else {
            Limits {
                majority: self.preset.internal_majority,
                spill: MAX_SPILL,
                support: MIN_SUPPORT,
                hiding_slack: 1.0,
            }
        };
        let counted = if must_be_inside { Counted::Owner } else { Counted::InnerPart };
        let coverage = self.coverage(footprint, counted);
        let hiding_limit = |hidden: PartId| {
            limits.hiding_slack * if hidden == id { MAX_HIDDEN_OF_OWN } else { MAX_HIDDEN_OF_OTHER }
        };
        let spill_weight = if must_be_inside { 1.0 } else { tuning.weights.foreign_salience };
        coverage.has_majority(id, limits.majority)
            && coverage.spill(id) * tuning.strictness * spill_weight <= limits.spill
            && coverage.support(id)
                >= limits.support * tuning.strictness * tuning.weights.own_salience.min(1.0)
            && !self.hides_a_part(&coverage, hiding_limit)
    }

    /// Whether most of a box on the background is nearer to this part than to any other. The
    /// coarse Voronoi field can miss a sliver of another part on the very edge of the model.
    pub(super) fn is_nearest(&self, id: PartId, rect: Rect) -> bool {
        let rim = self.rim.get_or_init(|| self.find_rim());
        let gap = rim.iter().map(|pixel| rect.distance(pixel.at.as_vec2())).fold(f32::MAX, f32::min);
        // No pixel farther than this can be the nearest to any point of the box.
        let reach = gap + rect.size().length();
        let near: Vec<_> = rim.iter().filter(|pixel| rect.distance(pixel.at.as_vec2()) <= reach).collect();
        let own = cells_between(IVec2::ZERO, SAMPLES - 1).filter(|sample| {
            let share = (sample.as_vec2() + 0.5) / SAMPLES.as_vec2();
            let point = (rect.min + rect.size() * share).as_ivec2();
            near.iter()
                .min_by_key(|pixel| pixel.at.distance_squared(point))
                .is_some_and(|pixel| pixel.id == id)
        });
        own.count() as f32 > NEAREST_MAJORITY * SAMPLES.element_product() as f32
    }

    fn find_rim(&self) -> Vec<RimPixel> {
        let model = self.extents.model;
        let last = self.ids.size.as_ivec2() - 1;
        let mut rim = Vec::new();
        for y in model.low.y..model.high.y {
            let above = self.ids.row(0, (y - 1).max(0));
            let row = self.ids.row(0, y);
            let below = self.ids.row(0, (y + 1).min(last.y));
            for x in model.low.x as usize..model.high.x as usize {
                let beside = row[x.saturating_sub(1)].min(row[(x + 1).min(last.x as usize)]);
                if row[x] != 0 && beside.min(above[x]).min(below[x]) == 0 {
                    rim.push(RimPixel { at: IVec2::new(x as i32, y), id: low_id(row[x]) });
                }
            }
        }
        rim
    }
}
