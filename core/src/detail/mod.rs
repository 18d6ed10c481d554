//! The level of detail: which groups get one label in a frame, in place of their members' labels.
//!
//! A group that has one label is *closed*. `closing` decides that from one frame alone, by how much room the members
//! have on the page, so groups open as the reader zooms in. The idea is that of Kouřil et al.'s "Labels on Levels".
//!
//! Such a verdict would flicker near its limits. So a group opens only once its members have clearly more room than when
//! the verdict last agreed with its state, and closes only once they have clearly less.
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

/// The factor by which the room of a group's members, or the load of the page, must change before a decision is taken back.
const HYSTERESIS: f32 = 1.25;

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
    /// The room of each member when the verdict last agreed with that.
    room: f32,
}

impl GroupState {
    /// Whether this state is to follow `last`. A group that the frame's edge cuts is larger than it seems.
    fn replaces(self, last: Self, is_cut: bool) -> bool {
        match (last.is_closed, self.is_closed) {
            (true, false) => self.room > HYSTERESIS * last.room,
            (false, true) => !is_cut && HYSTERESIS * self.room < last.room,
            _ => true,
        }
    }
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
            let piece = scene.main_piece(group);
            let shown = piece.iter().filter(|&&part| scene.area(part) > 0.0).count();
            let verdict = GroupState { is_closed, room: scene.span(piece) / shown as f32 };
            let state = &mut self.groups[index];
            if shown == 0 || !serves(group.sides, is_crowded) {
                *state = None;
            } else if state
                .is_none_or(|last| verdict.replaces(last, scene.extent(piece).is_cut_by(scene.frame)))
            {
                *state = Some(verdict);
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
