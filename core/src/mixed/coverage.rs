//! Which parts lie under a label, pixel for pixel.

use std::ops::Range;

use glam::IVec2;

use super::context::MixedContext;
use crate::geometry::{Footprint, Rect, cells_between, fill};
use crate::ids::{PartId, low_id};
use crate::settings::DEFAULT_MIN_AREA;

/// How many pixels of one part lie under a label.
struct Share {
    id: PartId,
    pixels: u32,
}

#[derive(Default)]
pub(super) struct Coverage {
    shares: Vec<Share>,
    /// The background's pixels too.
    all_pixels: u32,
}

impl Coverage {
    fn add(&mut self, id: PartId, pixels: u32) {
        self.all_pixels += pixels;
        match self.shares.iter_mut().find(|share| share.id == id) {
            _ if id.is_background() => {}
            Some(share) => share.pixels += pixels,
            None => self.shares.push(Share { id, pixels }),
        }
    }

    fn of_model(&self) -> u32 {
        self.shares.iter().map(|share| share.pixels).sum()
    }

    fn of_part(&self, id: PartId) -> u32 {
        self.shares.iter().find(|share| share.id == id).map_or(0, |share| share.pixels)
    }

    /// Whether the part has this share of the model's pixels under the label.
    pub fn has_majority(&self, id: PartId, majority: f32) -> bool {
        self.of_part(id) as f32 > majority * self.of_model() as f32
    }

    /// The share of the label that lies on other parts.
    pub fn spill(&self, id: PartId) -> f32 {
        (self.of_model() - self.of_part(id)) as f32 / self.all_pixels.max(1) as f32
    }

    /// The share of the label that lies on its own part.
    pub fn support(&self, id: PartId) -> f32 {
        self.of_part(id) as f32 / self.all_pixels.max(1) as f32
    }
}

/// Whom a pixel counts for, where a see-through part lies in front of another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Counted {
    Owner,
    InnerPart,
}

impl MixedContext<'_> {
    fn cover_span(&self, coverage: &mut Coverage, span: Range<usize>, counted: Counted) {
        let width = self.ids.size.x as usize;
        if counted == Counted::Owner || !self.ids.is_layered() {
            for run in self.ids.words[span].chunk_by(|a, b| a == b) {
                coverage.add(low_id(run[0]), run.len() as u32);
            }
            return;
        }
        for pixel in span.map(|index| IVec2::new((index % width) as i32, (index / width) as i32)) {
            let inner = self.ids.behind_ghost(pixel);
            coverage.add(if inner.is_background() { self.ids.owner(pixel) } else { inner }, 1);
        }
    }

    /// Counts the pixels whose centres are under a label's outline, or under its box if it has none.
    pub(super) fn coverage(&self, footprint: &Footprint, counted: Counted) -> Coverage {
        let frame = self.ids.size.as_ivec2();
        let mut coverage = Coverage::default();
        if let Some(band) = footprint.band() {
            fill(
                &[band.ring().to_vec()],
                |point| point,
                frame,
                |span| self.cover_span(&mut coverage, span, counted),
            );
            return coverage;
        }
        let Rect { min, max } = footprint.rect;
        let [low, high] = [min, max].map(|corner| (corner - 0.5).ceil().as_ivec2().clamp(IVec2::ZERO, frame));
        for row_start in (low.y..high.y).map(|y| y * frame.x) {
            self.cover_span(
                &mut coverage,
                (row_start + low.x) as usize..(row_start + high.x) as usize,
                counted,
            );
        }
        coverage
    }

    pub(super) fn has_majority(&self, id: PartId, footprint: &Footprint, majority: f32) -> bool {
        self.coverage(footprint, Counted::Owner).has_majority(id, majority)
    }

    pub(super) fn covers_model(&self, rect: Rect) -> bool {
        let [low, high] = [rect.min, rect.max].map(|corner| (corner - 0.5).ceil().as_ivec2());
        let is_swept_room = |pixel| self.has_moving_parts && self.ids.owner(pixel) == PartId::INK;
        !self.is_clear(rect, 0.0)
            && cells_between(low, high - 1)
                .any(|pixel| self.ids.layers(pixel)[0] != 0 && !is_swept_room(pixel))
    }

    /// Whether a label hides more of any part than the share that `limit` gives for its id. Specks do not count.
    pub(super) fn hides_a_part(&self, coverage: &Coverage, limit: impl Fn(PartId) -> f32) -> bool {
        coverage.shares.iter().any(|share| {
            let area = self.extents.part(share.id).count;
            area >= self.settings.min_area.min(DEFAULT_MIN_AREA)
                && share.pixels as f32 > area as f32 * limit(share.id)
        })
    }
}
