//! The level of detail: which groups get one label in a frame, in place of their members' labels.
//!
//! A group that has one label is *closed*. `closing` decides that from one frame alone, by how much room the members
//! have on the page, so groups open as the reader zooms in. This is the idea of Kouřil et al.'s "Labels on Levels",
//! with sizes on the page in place of their distances from the eye.
//!
//! Such a verdict would flicker near its limits. So a group keeps its state until its size on the page has changed
//! clearly since the verdict last agreed with it.
//!
//! `carriers` then picks the member that each group's label points at. The result is an ordinary request.

mod carriers;
mod closing;
mod units;

pub(crate) use self::units::Scene;
use self::units::Units;
use crate::ids::Extent;
use crate::layout::{History, Layout, Reason, Sides};
use crate::method::Request;

/// The factor by which a group's size, or the load of the page, must change before a decision is taken back.
const HYSTERESIS: f32 = 1.35;

/// How one part shows in a frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sight {
    pub extent: Extent,
    /// Whether it shows well enough for a label to point at it.
    pub is_legible: bool,
    /// Whether a little of it shows from behind other parts.
    pub is_recessed: bool,
}

#[derive(Clone, Copy, Debug)]
struct GroupState {
    is_closed: bool,
    /// Its size when the verdict last agreed with that.
    size: f32,
}

/// What the last frame has decided.
#[derive(Default)]
pub(crate) struct Detail {
    is_crowded: Option<bool>,
    /// For each group of the request. One that is out of sight has none.
    groups: Vec<Option<GroupState>>,
}

impl Detail {
    /// Takes on a frame, and gives it back with the word on whether it is crowded.
    pub fn follow<'a>(&mut self, scene: Scene<'a>) -> Scene<'a> {
        let load = Units::new(scene).load();
        let is_crowded = match self.is_crowded {
            None => load > 1.0,
            Some(true) => load > 1.0 / HYSTERESIS,
            Some(false) => load > HYSTERESIS,
        };
        self.is_crowded = Some(is_crowded);
        let scene = Scene { is_crowded, ..scene };
        let verdicts = closing::verdicts(scene);
        self.groups.resize(verdicts.len(), None);
        for (index, is_closed) in verdicts.into_iter().enumerate() {
            let group = &scene.request.groups[index];
            let size = scene.span(scene.main_piece(group));
            let state = &mut self.groups[index];
            let has_changed = state.is_none_or(|last| {
                last.is_closed == is_closed || size.max(last.size) > HYSTERESIS * size.min(last.size)
            });
            if size == 0.0 || !serves(group.sides, is_crowded) {
                *state = None;
            } else if has_changed {
                *state = Some(GroupState { is_closed, size });
            }
        }
        scene
    }

    /// Closes the smallest group around each part that has found no room, and says whether there was any.
    pub fn make_room(&mut self, scene: Scene, layout: &Layout) -> bool {
        let specs = &scene.request.specs;
        let mut lacks_room: Vec<bool> = specs
            .iter()
            .map(|spec| layout.unplaced_part(spec.id).is_some_and(|part| part.reason == Reason::NoRoom))
            .collect();
        let mut has_closed = false;
        for (group, state) in scene.request.groups.iter().zip(&mut self.groups) {
            if let Some(state) = state
                && !state.is_closed
                && group.parts().any(|part| lacks_room[part])
                && closing::may_close(scene, group)
            {
                state.is_closed = true;
                has_closed = true;
                group.parts().for_each(|part| lacks_room[part] = false);
            }
        }
        has_closed
    }

    /// The request with the groups as they stand.
    pub fn request(&self, scene: Scene, history: &History) -> Request {
        let is_closed = self.groups.iter().map(|state| state.is_some_and(|state| state.is_closed));
        carriers::request(Units::with_closed(scene, is_closed), history)
    }
}

/// On a crowded page twins share a label, and on another each has its own.
fn serves(sides: Sides, is_crowded: bool) -> bool {
    match sides {
        Sides::Unpaired => true,
        Sides::One => !is_crowded,
        Sides::Both => is_crowded,
    }
}
