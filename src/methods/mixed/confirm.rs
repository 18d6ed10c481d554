//! Checks at full resolution that a label without a leader will be read as naming its own part.

use glam::IVec2;

use super::context::MixedContext;
use super::curved;
use crate::geometry::{Footprint, Rect, cells_between};
use crate::ids::low_id;
use crate::layout::Kind;
use crate::methods::Part;
use crate::options::Mode;
use crate::select::Candidate;

/// The share of the model's pixels under an internal label that must be its own part's, where the
/// preset's stricter share does not apply.
const MAJORITY: f32 = 0.56;
/// The share of a label beside its part that must be nearest to that part.
const NEAREST_MAJORITY: f32 = MAJORITY + 0.04;
/// The points across and down such a label at which that is tested.
const SAMPLES: IVec2 = IVec2::new(16, 4);
/// The most of another part, and of its own, that a new internal label may hide.
const MAX_HIDDEN_OF_OTHER: f32 = 0.3;
const MAX_HIDDEN_OF_OWN: f32 = 0.5;
/// An internal label of the last frame may hide this many times as much.
const HIDING_SLACK: f32 = 1.3;
/// The slack with which any amount may be hidden.
pub(super) const NO_HIDING_LIMIT: f32 = f32::INFINITY;

/// A pixel on the edge of the model.
pub(super) struct RimPixel {
    at: IVec2,
    id: u16,
}

/// How many pixels of one part lie under a box.
struct Coverage {
    id: u16,
    pixels: u32,
}

impl MixedContext<'_> {
    pub(super) fn confirm(&self, part: &Part, candidate: &Candidate) -> bool {
        match candidate.kind() {
            Kind::External => true,
            Kind::Adjacent => self.is_nearest(part.id(), candidate.footprint.rect),
            Kind::Internal => self.confirm_internal(part, &candidate.footprint),
        }
    }

    fn confirm_internal(&self, part: &Part, footprint: &Footprint) -> bool {
        let id = part.id();
        let rect = footprint.rect;
        let stays_put =
            part.previous.is_some_and(|last| last.kind == Kind::Internal && last.rect.overlaps(rect));
        if footprint.band().is_some() {
            self.lies_on(id, rect, curved::MAJORITY, NO_HIDING_LIMIT)
        } else if !self.preset.limits_hiding {
            self.lies_on(id, rect, self.preset.internal_majority, NO_HIDING_LIMIT)
        } else if stays_put {
            self.lies_on(id, rect, MAJORITY, HIDING_SLACK)
        } else if self.settings.mode == Mode::Internal {
            // With nowhere else to go, it may hide all of its own part.
            self.lies_on(id, rect, MAJORITY, HIDING_SLACK / MAX_HIDDEN_OF_OWN)
        } else {
            self.lies_on(id, rect, self.preset.internal_majority, 1.0)
        }
    }

    /// The owners of the pixels whose centres a box covers.
    fn coverage(&self, rect: Rect) -> Vec<Coverage> {
        let frame = self.ids.size.as_ivec2();
        let [low, high] =
            [rect.min, rect.max].map(|corner| (corner - 0.5).ceil().as_ivec2().clamp(IVec2::ZERO, frame));
        let mut covered: Vec<Coverage> = Vec::new();
        for y in low.y..high.y {
            let row = &self.ids.row(0, y)[low.x as usize..high.x as usize];
            for run in row.chunk_by(|a, b| a == b).filter(|run| run[0] != 0) {
                let id = low_id(run[0]);
                match covered.iter_mut().find(|part| part.id == id) {
                    Some(part) => part.pixels += run.len() as u32,
                    None => covered.push(Coverage { id, pixels: run.len() as u32 }),
                }
            }
        }
        covered
    }

    /// Whether the part has a `majority` of the model's pixels under the box, and no part is
    /// hidden by more than `slack` times its limit.
    pub(super) fn lies_on(&self, id: u16, rect: Rect, majority: f32, slack: f32) -> bool {
        let covered = self.coverage(rect);
        let own = covered.iter().find(|part| part.id == id).map_or(0, |part| part.pixels);
        let all: u32 = covered.iter().map(|part| part.pixels).sum();
        let hides_a_part = covered.iter().any(|part| {
            let area = self.extents.part(part.id).count;
            let limit = if part.id == id { MAX_HIDDEN_OF_OWN } else { MAX_HIDDEN_OF_OTHER };
            area >= self.settings.min_area.max(1) && part.pixels as f32 > area as f32 * limit * slack
        });
        own as f32 > majority * all as f32 && !hides_a_part
    }

    /// Whether most of a box on the background is nearer to this part than to any other. The
    /// coarse Voronoi field can miss a sliver of another part on the very edge of the model.
    pub(super) fn is_nearest(&self, id: u16, rect: Rect) -> bool {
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
