//! Labels with a leader that lie over the picture, where no open page is within reach.

use glam::{IVec2, Vec2};

use super::anchors::Anchor;
use super::carried::Origin;
use super::context::MixedContext;
use super::external::{LabelBox, box_at};
use super::tuning::Tuning;
use crate::geometry::spokes;
use crate::ids::{IdImage, PartId};
use crate::method::{EligiblePart, Request};
use crate::portable::power;
use crate::select::Candidate;
use crate::settings::{Arrangement, Leaders, Overlay};

/// Lying over the picture costs as much as a leader that is longer by this many label heights: where the
/// whole model is in the frame, and in a close-up.
const WHOLE_DETOUR: f32 = 24.0;
const CLOSE_UP_DETOUR: f32 = 8.0;
/// A heavy `leader-length` divides the detour by this power of itself. Inner parts have no other way to a short leader.
const DETOUR_POWER: f32 = 0.75;
/// A picture is fully a close-up once the model covers this share of the frame's edge.
const CLOSE_UP_EDGE: f32 = 0.08;
/// The cost of the quietest place, and what the busiest adds.
const OVER: f32 = 0.2;
const BUSY: f32 = 2.0;
/// The lengths of leaders, in label heights. A shorter one than the least would be hard to see.
const LENGTHS: [f32; 7] = [1.1, 1.7, 2.5, 3.5, 5.0, 7.0, 9.5];
const MIN_LENGTH: f32 = 0.7;
const DIRECTIONS: u32 = 24;
const ANCHORS: usize = 3;

/// How readily the labels of a frame go over the picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlaying {
    /// In pixels.
    pub detour: f32,
    /// Whether the model goes on beyond the frame.
    pub is_cropped: bool,
}

impl Overlaying {
    /// `None` where the settings keep all labels off the picture.
    pub fn of(ids: &IdImage, request: &Request, line_height: f32) -> Option<Self> {
        let settings = &request.settings;
        let is_allowed = settings.overlay == Overlay::Auto
            && settings.parameters().may_overlay
            && settings.leaders != Leaders::Never
            && settings.layout != Arrangement::Columns
            && !request.is_chart();
        if !is_allowed {
            return None;
        }
        let last = ids.size.as_ivec2() - 1;
        let rows = (0..=last.x).flat_map(|x| [IVec2::new(x, 0), IVec2::new(x, last.y)]);
        let columns = (0..=last.y).flat_map(|y| [IVec2::new(0, y), IVec2::new(last.x, y)]);
        let covered = rows.chain(columns).filter(|&pixel| ids.layers(pixel)[0] != 0).count();
        let closeness = (covered as f32 / (2 * ids.size.element_sum()) as f32 / CLOSE_UP_EDGE).min(1.0);
        let detour = WHOLE_DETOUR + (CLOSE_UP_DETOUR - WHOLE_DETOUR) * closeness;
        let detour = detour / power(Tuning::new(settings, None).weights.leader_length.max(1.0), DETOUR_POWER);
        Some(Self { detour: detour * line_height, is_cropped: covered > 0 })
    }
}

impl MixedContext<'_> {
    /// A label with a leader whose box is not clear of the model.
    pub(super) fn over(&self, anchor: &Anchor, label_box: LabelBox) -> Option<Candidate> {
        let candidate = self.with_leader(anchor, label_box, self.overlaying?.detour)?;
        if candidate.footprint.leader?.length() < MIN_LENGTH * self.line_height {
            return None;
        }
        let quietness = self.sums.quietness(self.fields.grid.cells_under(label_box.rect));
        Some(Candidate { cost: candidate.cost + OVER + BUSY * (1.0 - quietness), ..candidate })
    }

    /// Around a whole model there is always open page, so only parts that are very far from it go over it.
    /// The margins of a scan may be full.
    pub(super) fn overlay_candidates(
        &self,
        part: &EligiblePart,
        anchors: &[Anchor],
        batch: &mut Vec<Candidate>,
    ) {
        let Some(overlaying) = self.overlaying else { return };
        let is_page_near = anchors
            .iter()
            .any(|anchor| anchor.exit != Vec2::ZERO && anchor.exit.length() < overlaying.detour);
        let has_scan =
            self.composition.is_some() && !self.has_moving_parts && self.extents.part(PartId::INK).count > 0;
        if is_page_near && !overlaying.is_cropped && !has_scan {
            return;
        }
        for (index, anchor) in anchors.iter().take(ANCHORS).enumerate() {
            // Later anchors are a second choice, and take turns at the directions.
            let stride = if index == 0 { 1 } else { 2 };
            for direction in spokes(DIRECTIONS).skip(index % stride).step_by(stride) {
                self.overlay_ray(part, anchor, direction, batch);
            }
        }
    }

    fn overlay_ray(&self, part: &EligiblePart, anchor: &Anchor, direction: Vec2, batch: &mut Vec<Candidate>) {
        for (shape, size) in part.shapes() {
            for length in LENGTHS {
                let point = anchor.at + direction * (length * self.line_height + size.min_element() / 2.0);
                let rect = box_at(point, direction, size).kept_within(self.page);
                if !self.has_room(rect, Origin::New) {
                    batch.extend(self.over(anchor, self.label_box(part, rect, shape)));
                }
            }
        }
    }
}
