//! What one frame remembers for the next, so that labels stay steady.

use std::collections::BTreeMap;

use glam::Vec2;

use super::{Kind, Label, LabelSpec, Reason, Unplaced};
use crate::geometry::Rect;
use crate::pool::prelude::*;

/// A point that has shown for this many frames in a row is more than a glimpse.
const GLIMPSE_FRAMES: u32 = 5;
/// Among moving parts, a label that is missing keeps its place for this many frames, unless the camera has moved by more
/// than this many times its height.
const KEPT_FRAMES: u32 = 30;
const KEPT_DRIFT: f32 = 2.0;

/// The id under which a [`Surface`] projects a point of the scene itself.
pub const SCENE: u32 = 0;

/// Links the pixels of a frame to points on the model, so that labels can follow their parts from frame to frame.
///
/// A point may be in any coordinates, as long as they mean the same place on the part in every frame. Pixels have
/// their origin at the top left.
pub trait Surface: Sync {
    /// The point of part `id` that shows at `pixel`, or `None` if that is not known.
    fn lift(&self, id: u32, pixel: [f32; 2]) -> Option<[f32; 3]>;

    /// The pixel at which a point from an earlier frame lies now, or `None` if it is behind the eye.
    fn project(&self, id: u32, point: [f32; 3]) -> Option<[f32; 2]>;

    /// For parts that move by themselves: where a point of one is now, in coordinates that `project` takes with the
    /// id 0. A label then follows only the camera, and its leader follows the part. Without this, the label follows both.
    fn in_scene(&self, _id: u32, _point: [f32; 3]) -> Option<[f32; 3]> {
        None
    }
}

/// For pictures whose motion is unknown: a point stays where it was.
#[derive(Clone, Copy, Debug)]
pub struct Flat;

impl Surface for Flat {
    fn lift(&self, _: u32, [x, y]: [f32; 2]) -> Option<[f32; 3]> {
        Some([x, y, 0.0])
    }

    fn project(&self, _: u32, [x, y, _]: [f32; 3]) -> Option<[f32; 2]> {
        Some([x, y])
    }
}

/// A label of the last frame, seen from this one.
#[derive(Clone, Copy, Debug)]
pub struct Previous {
    pub rect: Rect,
    pub kind: Kind,
    pub shape: u8,
    /// Whether it lay over the picture, with a leader.
    pub is_over: bool,
    /// Whether it was missing from the last frame, and this is the place that has been kept for it.
    pub is_missing: bool,
    /// Whether it has been planned for a whole movement, and so may not move.
    pub is_fixed: bool,
    /// Where the point that it held on to is now.
    pub hold: Vec2,
    /// How far that point has moved. For a label with a leader, what its part has moved by itself does not count.
    pub drift: Vec2,
    /// How far it has moved besides. Only the leader follows that.
    pub swing: Vec2,
    /// The held point, in the coordinates of the [`Surface`].
    point: Option<[f32; 3]>,
    /// Where that point was in the scene, if its part may move there.
    in_scene: Option<[f32; 3]>,
}

#[cfg(test)]
impl Previous {
    pub fn at_rest(rect: Rect) -> Self {
        Self {
            rect,
            kind: Kind::External,
            shape: 0,
            is_over: false,
            is_missing: false,
            is_fixed: false,
            hold: Vec2::ZERO,
            drift: Vec2::ZERO,
            swing: Vec2::ZERO,
            point: None,
            in_scene: None,
        }
    }
}

/// A label, and the pixel of its part that it holds on to as the camera moves.
pub struct Hold<'a> {
    pub label: &'a Label,
    pub pixel: Vec2,
}

/// Where a label was last shown.
#[derive(Clone, Copy, Debug)]
struct Place {
    key: u32,
    /// The part that it pointed at.
    id: u32,
    label: Previous,
    frames_missing: u32,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    labels: BTreeMap<u32, Previous>,
    /// Among moving parts: a place for each label.
    places: Vec<Place>,
    /// Whether the labels have been planned for a whole movement.
    pub(crate) is_planned: bool,
    /// For how many frames in a row each part has lacked room.
    waiting: BTreeMap<u32, u32>,
    /// For how many frames in a row each point has shown.
    showing: BTreeMap<u32, u32>,
    /// Frames since the last fresh start.
    pub frames: u64,
}

impl Previous {
    /// The label of part `id`, seen from the frame that has this surface.
    fn seen_on(self, id: u32, surface: &dyn Surface) -> Self {
        let hold = self.point.and_then(|point| surface.project(id, point)).map_or(self.hold, Vec2::from);
        let followed = match self.in_scene {
            Some(place) if self.kind == Kind::External => {
                surface.project(SCENE, place).map_or(hold, Vec2::from)
            }
            _ => hold,
        };
        Self { hold, drift: followed - self.hold, swing: hold - followed, ..self }
    }
}

impl History {
    pub fn previous(&self, id: u32, surface: &dyn Surface) -> Option<Previous> {
        Some(self.labels.get(&id)?.seen_on(id, surface))
    }

    /// The place that is kept for a part which had no label. One that has been planned serves any part that shares it.
    pub(crate) fn kept_place(&self, spec: &LabelSpec, surface: &dyn Surface) -> Option<Previous> {
        let place = self
            .places
            .iter()
            .find(|place| place.key == spec.key() && (self.is_planned || place.frames_missing > 0))?;
        Some(Previous { is_missing: true, ..place.label.seen_on(place.id, surface) })
    }

    /// The key and the box of each label that has a place.
    pub(crate) fn kept_boxes(&self) -> impl Iterator<Item = (u32, Rect)> {
        self.places.iter().map(|place| (place.key, place.label.rect))
    }

    /// The places that are still kept if their labels are missing from this frame.
    fn places_kept_on(&self, surface: &dyn Surface) -> Vec<Place> {
        let mut places = self.places.clone();
        places.retain_mut(|Place { id, label, frames_missing, .. }| {
            *frames_missing = frames_missing.saturating_add(1);
            let is_near = || label.seen_on(*id, surface).drift.length() < KEPT_DRIFT * label.rect.size().y;
            self.is_planned || (*frames_missing <= KEPT_FRAMES && is_near())
        });
        places
    }

    /// A history in which these labels stay where they are.
    pub(crate) fn planned(labels: &[Label], specs: &[LabelSpec], surface: &dyn Surface) -> Self {
        let holds = labels.iter().map(|label| Hold { label, pixel: label.attachment() });
        Self { is_planned: true, ..Self::default() }.next(holds, specs, &[], surface)
    }

    pub fn has_label(&self, id: u32) -> bool {
        self.labels.contains_key(&id)
    }

    /// Whether a point has shown for a while, or may have, since this is a first frame.
    pub(crate) fn has_long_shown(&self, id: u32) -> bool {
        self.frames == 0 || self.showing.get(&id).is_some_and(|&frames| frames >= GLIMPSE_FRAMES)
    }

    /// The boxes of the last frame's labels.
    pub(crate) fn boxes(&self) -> impl Iterator<Item = Rect> {
        self.labels.values().map(|last| last.rect)
    }

    /// Whether the view has changed so much that the last frame is no guide to this one: half of the
    /// labels' parts have moved by more than `distance`.
    pub fn is_cut(&self, surface: &dyn Surface, distance: f32) -> bool {
        // A kept place is given up by itself when the view changes.
        if self.labels.is_empty() {
            return self.places.is_empty();
        }
        let previous = self.labels.keys().filter_map(|&id| self.previous(id, surface));
        previous.filter(|last| last.drift.length() > distance).count() * 2 >= self.labels.len()
    }

    /// How many frames a part has waited for room. `None` in a first frame.
    pub fn waited(&self, id: u32) -> Option<u32> {
        (self.frames > 0).then(|| self.waiting.get(&id).copied().unwrap_or(0))
    }

    fn remember(&self, &Hold { label, pixel }: &Hold, surface: &dyn Surface) -> Previous {
        let now = Previous {
            rect: label.bounds(),
            kind: label.kind,
            shape: label.shape,
            is_over: label.over,
            is_missing: false,
            is_fixed: self.is_planned,
            hold: pixel,
            drift: Vec2::ZERO,
            swing: Vec2::ZERO,
            point: None,
            in_scene: None,
        };
        let held = match self.previous(label.id, surface) {
            // Lifting the rounded pixel again each frame would let an anchor creep.
            Some(last) if last.point.is_some() && last.hold.floor() == pixel.floor() => {
                Previous { hold: last.hold, point: last.point, ..now }
            }
            _ => Previous { point: surface.lift(label.id, pixel.into()), ..now },
        };
        Previous { in_scene: held.point.and_then(|point| surface.in_scene(label.id, point)), ..held }
    }

    /// The history after a frame with these labels.
    pub fn next<'a>(
        &self,
        holds: impl Iterator<Item = Hold<'a>>,
        specs: &[LabelSpec],
        unplaced: &[Unplaced],
        surface: &dyn Surface,
    ) -> Self {
        let without_room = unplaced.iter().filter(|part| part.reason == Reason::NoRoom);
        let marked = specs.iter().filter(|spec| spec.mark().is_some());
        // Lifting a pixel casts a ray at all the triangles of its part.
        let holds: Vec<Hold> = holds.collect();
        let labels: BTreeMap<u32, Previous> =
            holds.par_iter().map(|hold| (hold.label.id, self.remember(hold, surface))).collect();
        let mut places = self.places_kept_on(surface);
        for Hold { label: shown, .. } in holds.into_iter().filter(|hold| !hold.label.pinned) {
            let label = labels[&shown.id];
            if self.is_planned || label.in_scene.is_some() {
                places.retain(|place| place.key != shown.key());
                places.push(Place { key: shown.key(), id: shown.id, label, frames_missing: 0 });
            }
        }
        Self {
            labels,
            places,
            is_planned: self.is_planned,
            waiting: without_room
                .map(|part| (part.id, self.waited(part.id).unwrap_or(0).saturating_add(1)))
                .collect(),
            showing: marked
                .map(|spec| {
                    (spec.id, self.showing.get(&spec.id).map_or(1, |frames| frames.saturating_add(1)))
                })
                .collect(),
            frames: self.frames + 1,
        }
    }
}
