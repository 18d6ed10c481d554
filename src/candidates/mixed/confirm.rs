//! Checks at full resolution that a label without a leader will be read as naming its own part.

use glam::IVec2;

use super::{Part, Site};
use crate::geometry::Rect;
use crate::layout::Kind;
use crate::select::Candidate;

/// The share of what a label lies on, or nearest to, that must be its own part.
const MAJORITY: f32 = 0.56;
/// The same for a new internal label under the default preset.
const CLEAR_MAJORITY: f32 = 0.66;
/// The most of another part, and of its own, that an internal label may hide.
const MOST_HIDDEN: (f32, f32) = (0.3, 0.5);
/// An internal label of the last frame may hide this many times as much.
const HIDING_SLACK: f32 = 1.3;

/// The pixels whose centres a box covers, as a half-open range.
fn pixels_under(rect: Rect, frame: IVec2) -> (IVec2, IVec2) {
    let index = |corner: glam::Vec2| (corner - 0.5).ceil().as_ivec2().clamp(IVec2::ZERO, frame);
    (index(rect.min), index(rect.max))
}

impl Site<'_> {
    pub(super) fn confirm(&self, part: &Part, candidate: &Candidate) -> bool {
        let rect = candidate.footprint.rect;
        match Kind::of(candidate) {
            Kind::External => true,
            Kind::Adjacent => self.is_nearest(part.id(), rect),
            Kind::Internal if candidate.footprint.band().is_some() => {
                self.lies_on(part.id(), rect, super::curved::MAJORITY, f32::INFINITY)
            }
            Kind::Internal if self.settings.is_thesis() => {
                self.lies_on(part.id(), rect, MAJORITY, f32::INFINITY)
            }
            Kind::Internal
                if part
                    .previous
                    .is_some_and(|last| last.kind == Kind::Internal && last.rect.overlaps(rect)) =>
            {
                self.lies_on(part.id(), rect, MAJORITY, HIDING_SLACK)
            }
            Kind::Internal if self.settings.mode == crate::settings::Mode::Internal => {
                self.lies_on(part.id(), rect, MAJORITY, HIDING_SLACK / MOST_HIDDEN.1)
            }
            Kind::Internal => self.lies_on(part.id(), rect, CLEAR_MAJORITY, 1.0),
        }
    }

    /// Whether the part has a `majority` of the model's pixels under the box, and no part is
    /// hidden by more than `slack` times its limit.
    pub(super) fn lies_on(&self, id: u16, rect: Rect, majority: f32, slack: f32) -> bool {
        let (low, high) = pixels_under(rect, self.ids.size.as_ivec2());
        let mut votes: Vec<(u16, u32)> = Vec::new();
        for y in low.y..high.y {
            for run in self.ids.row(0, y)[low.x as usize..high.x as usize]
                .chunk_by(|a, b| a == b)
                .filter(|run| run[0] != 0)
            {
                match votes.iter_mut().find(|(voter, _)| *voter == run[0] as u16) {
                    Some((_, count)) => *count += run.len() as u32,
                    None => votes.push((run[0] as u16, run.len() as u32)),
                }
            }
        }
        let own = votes.iter().find(|(voter, _)| *voter == id).map_or(0, |(_, count)| *count);
        let hides = |&(other, count): &(u16, u32)| {
            let area = self.census.part(other).count;
            let limit = if other == id { MOST_HIDDEN.1 } else { MOST_HIDDEN.0 };
            area >= self.settings.min_area.max(1) && count as f32 > area as f32 * limit * slack
        };
        own as f32 > majority * votes.iter().map(|(_, count)| count).sum::<u32>() as f32
            && !votes.iter().any(hides)
    }

    /// Whether most of a box on the background is nearer to this part than to any other. The
    /// coarse Voronoi field can miss a sliver of another part on the very edge of the model.
    pub(super) fn is_nearest(&self, id: u16, rect: Rect) -> bool {
        const SAMPLES: IVec2 = IVec2::new(16, 4);
        let rim = self.rim.get_or_init(|| self.find_rim());
        let gap = |pixel: IVec2| rect.nearest(pixel.as_vec2()).distance(pixel.as_vec2());
        let reach = rim.iter().map(|&(pixel, _)| gap(pixel)).fold(f32::MAX, f32::min) + rect.size().length();
        let near: Vec<_> = rim.iter().filter(|&&(pixel, _)| gap(pixel) <= reach).collect();
        let own = (0..SAMPLES.element_product()).filter(|index| {
            let share =
                (IVec2::new(index % SAMPLES.x, index / SAMPLES.x).as_vec2() + 0.5) / SAMPLES.as_vec2();
            let sample = (rect.min + rect.size() * share).as_ivec2();
            near.iter()
                .min_by_key(|(pixel, _)| pixel.distance_squared(sample))
                .is_some_and(|(_, nearest)| *nearest == id)
        });
        own.count() as f32 > (MAJORITY + 0.04) * SAMPLES.element_product() as f32
    }

    fn find_rim(&self) -> Vec<(IVec2, u16)> {
        let (model, last) = (self.census.model, self.ids.size.as_ivec2() - 1);
        let mut rim = Vec::new();
        for y in model.low.y..model.high.y {
            let [above, row, below] = [(y - 1).max(0), y, (y + 1).min(last.y)].map(|y| self.ids.row(0, y));
            for x in model.low.x as usize..model.high.x as usize {
                let beside = row[x.saturating_sub(1)].min(row[(x + 1).min(last.x as usize)]);
                if row[x] != 0 && beside.min(above[x]).min(below[x]) == 0 {
                    rim.push((IVec2::new(x as i32, y), row[x] as u16));
                }
            }
        }
        rim
    }
}
