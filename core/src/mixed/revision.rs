//! Revises a layout of the same picture after its weights or its sides have changed.
//!
//! The search starts from the old places, and a label pays for leaving its own. So a small change moves few labels.

use super::anchors::Anchor;
use super::carried::Origin;
use super::context::MixedContext;

use crate::geometry::Leader;
use crate::layout::{Kind, Label};
use crate::method::EligiblePart;
use crate::select::Candidate;
use crate::settings::Mode;

/// What a label must gain to leave its box, and to change only its anchor.
const MOVE: f32 = 0.35;
const NEW_ANCHOR: f32 = 0.1;
/// What it must gain to move on its part. The costs of internal labels lie much closer together.
const MOVE_INSIDE: f32 = 0.04;

impl<'a> MixedContext<'a> {
    fn old_label(&self, part: &EligiblePart) -> Option<&'a Label> {
        self.to_revise?
            .label(part.spec.id)
            .filter(|label| part.size(label.shape) == Some(label.bounds().size()))
    }

    /// What the part's old box can be under the new rules.
    pub(super) fn old_candidates(&self, part: &EligiblePart, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        let Some(old) = self.old_label(part) else { return };
        let rect = old.bounds();
        let mode = self.tuning(part).mode;
        match (old.kind, old.leader_line()) {
            (Kind::Internal, _) if mode != Mode::External => {
                let fitness = self.scoring().internal(self.criteria(part.id(), rect));
                batch.extend(self.internal(part, rect, old.shape, fitness, Origin::New));
            }
            _ if mode == Mode::Internal => {}
            (Kind::Adjacent, _) => batch.extend(self.adjacent(part, rect, old.shape, Origin::New)),
            (_, Some(leader)) => {
                let held = self.deep_anchor(part, leader.anchor.as_ivec2(), Origin::New);
                let label_box = self.label_box(part, rect, old.shape);
                for anchor in held.iter().chain(anchors) {
                    batch.extend(if old.over {
                        self.over(anchor, label_box)
                    } else {
                        self.with_leader(anchor, label_box, 0.0)
                    });
                }
            }
            _ => {}
        }
    }

    /// Whether a candidate has the part's old box.
    pub(super) fn stays(&self, part: &EligiblePart, candidate: &Candidate) -> bool {
        self.old_label(part).is_some_and(|old| old.bounds() == candidate.footprint.rect)
    }

    /// What a candidate pays for differing from the old label.
    pub(super) fn revision_cost(&self, part: &EligiblePart, candidate: &Candidate) -> f32 {
        let Some(old) = self.old_label(part) else { return 0.0 };
        let anchor = |leader: Option<Leader>| leader.map(|leader| leader.anchor);
        if old.bounds() != candidate.footprint.rect {
            let stays_inside = old.kind == Kind::Internal && candidate.kind() == Kind::Internal;
            if stays_inside { MOVE_INSIDE } else { MOVE }
        } else if anchor(old.leader_line()) != anchor(candidate.footprint.leader) {
            NEW_ANCHOR
        } else {
            0.0
        }
    }

    /// Whether a candidate is the old label, anchor and all.
    pub(super) fn is_unchanged(&self, part: &EligiblePart, candidate: &Candidate) -> bool {
        self.stays(part, candidate) && self.revision_cost(part, candidate) == 0.0
    }
}
