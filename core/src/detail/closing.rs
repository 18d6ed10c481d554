//! Which groups one frame calls for closing. Lengths are in label heights.
//!
//! Groups are taken from the smallest up, so a closed one counts as one member of the group around it. A member's
//! *room* is its share of the width and the height of its group.

use super::serves;
use super::units::{Census, Scene, Units};
use crate::layout::{Bond, GroupSpec};

/// A group with a part of this area stays open, unless the page is overfull.
const LARGE_AREA: f32 = 12.0;
/// So does a whole whose width and height add up to more than this. One leader could not stand for it.
const COMPACT_SPAN: f32 = 16.0;
/// A group that spans more than this share of the subject stays open, unless it is a scattering of small parts. One
/// label for most of a figure would explain nothing.
const MAX_SHARE_OF_SUBJECT: f32 = 0.5;
/// A whole is closed if this share of its area would go unnamed.
const MAX_NAMELESS_AREA: f32 = 0.3;
/// A series of parts with less area than this is named as a whole or not at all. A series of larger ones stays open
/// while this share of them can be named.
const SMALL_AREA: f32 = 3.0;
const MIN_NAMEABLE_SHARE: f32 = 0.6;
/// The room that members need on a roomy page, and on a crowded one.
const ROOM: f32 = 0.8;
const CROWDED_ROOM: f32 = 2.0;
/// While the page is still overfull, groups of any size are closed, with less room than each of these in turn.
const OVERFULL_ROOMS: [f32; 6] = [0.5, 1.0, 1.5, 2.0, 3.0, 4.0];
/// A page is overfull from this load on.
const OVERFULL_LOAD: f32 = 1.15;

/// Whether one label could be read as naming the group at all.
pub(super) fn may_close(scene: Scene, group: &GroupSpec) -> bool {
    let piece = scene.main_piece(group);
    let extent = scene.extent(piece);
    let is_compact = extent.size().element_sum() as f32
        <= MAX_SHARE_OF_SUBJECT * scene.subject.size().element_sum() as f32;
    let is_minor = extent.count as f32 <= MAX_SHARE_OF_SUBJECT * scene.subject.count as f32;
    match group.bond {
        Bond::Whole => is_compact,
        Bond::Series => is_compact || (is_minor && piece.iter().all(|&part| scene.area(part) < SMALL_AREA)),
        Bond::Alike => true,
    }
}

/// How the main piece of a group shows.
struct Showing {
    census: Census,
    span: f32,
    largest_area: f32,
}

impl Showing {
    fn of(group: &GroupSpec, units: &Units) -> Self {
        let scene = units.scene;
        let piece = scene.main_piece(group);
        Self {
            census: units.census(piece.iter().copied()),
            span: scene.span(piece),
            largest_area: piece.iter().map(|&part| scene.area(part)).fold(0.0, f32::max),
        }
    }

    fn has_less_room_than(&self, room: f32) -> bool {
        self.census.shown > 1 && self.span < room * self.census.shown as f32
    }

    fn are_members_too_small(&self, bond: Bond) -> bool {
        let Census { shown, nameable, nameless_share } = self.census;
        if bond == Bond::Whole {
            return shown > 1 && nameless_share > MAX_NAMELESS_AREA;
        }
        let wanted_share = if self.largest_area < SMALL_AREA { 1.0 } else { MIN_NAMEABLE_SHARE };
        shown > 1 && (nameable as f32) < wanted_share * shown as f32
    }

    fn calls_for_closing(&self, bond: Bond, is_crowded: bool) -> bool {
        let is_small = self.largest_area < LARGE_AREA && (bond != Bond::Whole || self.span <= COMPACT_SPAN);
        let room = if is_crowded { CROWDED_ROOM } else { ROOM };
        (bond == Bond::Alike && is_crowded)
            || (is_small && (self.has_less_room_than(room) || self.are_members_too_small(bond)))
    }
}

/// For each group, whether it should be closed.
pub(super) fn verdicts(scene: Scene) -> Vec<bool> {
    let is_crowded = scene.is_crowded;
    let groups = &scene.request.groups;
    let closable: Vec<usize> = (0..groups.len())
        .filter(|&index| serves(groups[index].sides, is_crowded) && may_close(scene, &groups[index]))
        .collect();
    let mut is_closed = vec![false; groups.len()];
    if closable.is_empty() {
        return is_closed;
    }
    let mut units = Units::new(scene);
    for &index in &closable {
        let bond = groups[index].bond;
        is_closed[index] = Showing::of(&groups[index], &units).calls_for_closing(bond, is_crowded);
        // A name of its own is better than several ranges of numbers, so a whole is judged with its series open.
        if is_closed[index] && bond != Bond::Series {
            units.close(index);
        }
    }
    let mut units = Units::with_closed(scene, is_closed.iter().copied());
    for room in OVERFULL_ROOMS {
        let mut excess = (units.load() - OVERFULL_LOAD) * units.capacity();
        for &index in &closable {
            if excess <= 0.0 {
                return is_closed;
            }
            let showing = Showing::of(&groups[index], &units);
            if showing.census.nameable > 1 && showing.has_less_room_than(room) {
                excess -= (showing.census.nameable - 1) as f32;
                units.close(index);
                is_closed[index] = true;
            }
        }
    }
    is_closed
}
