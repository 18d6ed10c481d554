//! What one frame remembers for the next, so that labels stay steady.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};

use super::{Kind, Label, Reason, Unplaced};
use crate::geometry::Rect;

/// Links the pixels of a frame to points that last from frame to frame.
pub(crate) trait Surface {
    /// The point of part `id` that is seen at `pixel`.
    fn lift(&self, id: u32, pixel: Vec2) -> Option<Vec3>;

    /// Where that point is in this frame.
    fn project(&self, id: u32, point: Vec3) -> Option<Vec2>;
}

/// For pictures whose motion is unknown: a point stays where it was.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flat;

impl Surface for Flat {
    fn lift(&self, _: u32, pixel: Vec2) -> Option<Vec3> {
        Some(pixel.extend(0.0))
    }

    fn project(&self, _: u32, point: Vec3) -> Option<Vec2> {
        Some(point.truncate())
    }
}

/// A label of the last frame, seen from this one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Previous {
    pub rect: Rect,
    pub kind: Kind,
    pub shape: u8,
    /// Where the point that it held on to is now.
    pub hold: Vec2,
    /// How far that point has moved.
    pub drift: Vec2,
    point: Option<Vec3>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct History {
    labels: BTreeMap<u32, Previous>,
    /// For how many frames in a row each part has lacked room.
    waiting: BTreeMap<u32, u32>,
    /// Frames since the last fresh start.
    pub frames: u64,
}

impl History {
    pub fn previous(&self, id: u32, surface: &dyn Surface) -> Option<Previous> {
        let last = self.labels.get(&id)?;
        let hold = last.point.and_then(|point| surface.project(id, point)).unwrap_or(last.hold);
        Some(Previous { hold, drift: hold - last.hold, ..*last })
    }

    /// Whether the view has changed so much that the last frame is no guide to this one.
    pub fn is_cut(&self, surface: &dyn Surface, distance: f32) -> bool {
        let moved =
            |id: &&u32| self.previous(**id, surface).is_some_and(|last| last.drift.length() > distance);
        self.labels.keys().filter(moved).count() * 2 >= self.labels.len()
    }

    /// How many frames a part has waited for room. `None` in a first frame.
    pub fn waited(&self, id: u32) -> Option<u32> {
        (self.frames > 0).then(|| self.waiting.get(&id).copied().unwrap_or(0))
    }

    /// The history after a frame with these labels, each holding on to a pixel of its part.
    pub fn next<'a>(
        &self,
        labels: impl Iterator<Item = (&'a Label, Vec2)>,
        unplaced: &[Unplaced],
        surface: &dyn Surface,
    ) -> Self {
        let remember = |(label, pixel): (&Label, Vec2)| {
            // Lifting the rounded pixel again each frame would let an anchor creep.
            let kept = self
                .previous(label.id, surface)
                .filter(|last| last.point.is_some() && last.hold.floor() == pixel.floor());
            let (point, hold) =
                kept.map_or_else(|| (surface.lift(label.id, pixel), pixel), |last| (last.point, last.hold));
            let (rect, kind, shape) = (label.bounds(), label.kind, label.shape);
            (label.id, Previous { rect, kind, shape, hold, drift: Vec2::ZERO, point })
        };
        let crowded = unplaced.iter().filter(|part| part.reason == Reason::NoRoom);
        let waiting =
            crowded.map(|part| (part.id, self.waited(part.id).unwrap_or(0).saturating_add(1))).collect();
        Self { labels: labels.map(remember).collect(), waiting, frames: self.frames + 1 }
    }
}
