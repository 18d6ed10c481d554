//! Which parts share a label while some groups are closed, and how well those show.

use std::collections::HashMap;

use glam::UVec2;

use super::Sight;
use crate::ids::Extent;
use crate::layout::{Bond, GroupSpec, Label};
use crate::method::Request;

/// A page is crowded when one stack of its labels would take this share of its half perimeter.
const FULL_LOAD: f32 = 0.3;
/// A part that shows from behind others is only glimpsed if it has less area than this, in square label heights.
const GLIMPSE_AREA: f32 = 0.8;
/// The same on a crowded page.
const CROWDED_GLIMPSE_AREA: f32 = 1.5;
/// A group is legible with this area, however small its members are.
const GROUP_AREA: f32 = 0.4;

/// One frame, as the level of detail sees it.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub request: &'a Request,
    /// One for each spec of the request.
    pub sights: &'a [Sight],
    /// Of all parts together.
    pub subject: Extent,
    pub frame: UVec2,
    pub line_height: f32,
    /// `Detail` finds this out.
    pub is_crowded: bool,
}

impl<'a> Scene<'a> {
    pub(super) fn pin(self, part: usize) -> Option<&'a Label> {
        self.request.pins.iter().map(|pin| &pin.label).find(|pin| pin.id == self.request.specs[part].id)
    }

    /// In square label heights.
    pub(super) fn area(self, part: usize) -> f32 {
        self.sights[part].extent.count as f32 / self.line_height.powi(2)
    }

    pub(super) fn extent(self, parts: &[usize]) -> Extent {
        let mut all = Extent::EMPTY;
        for &part in parts {
            all.add(self.sights[part].extent);
        }
        all
    }

    /// The width and the height of the box around some parts, added up, in label heights.
    pub(super) fn span(self, parts: &[usize]) -> f32 {
        self.extent(parts).size().element_sum() as f32 / self.line_height
    }

    /// The piece of a group that shows most.
    pub(super) fn main_piece(self, group: &GroupSpec) -> &[usize] {
        group.pieces.iter().max_by_key(|piece| self.extent(piece).count).map_or(&[], Vec::as_slice)
    }

    fn glimpse_area(self) -> f32 {
        if self.is_crowded { CROWDED_GLIMPSE_AREA } else { GLIMPSE_AREA }
    }

    /// `share` scales the area under which a part counts as glimpsed.
    pub(super) fn is_glimpsed(self, part: usize, share: f32) -> bool {
        self.sights[part].is_recessed && self.area(part) < share * self.glimpse_area()
    }

    pub(super) fn is_nameable(self, part: usize) -> bool {
        self.sights[part].is_legible && !self.is_glimpsed(part, 1.0)
    }

    /// Whether some parts show enough together, for a label with this bond.
    pub(super) fn are_nameable(self, parts: &[usize], bond: Bond) -> bool {
        let area: f32 = parts.iter().map(|&part| self.area(part)).sum();
        let are_recessed = parts.iter().all(|&part| self.sights[part].is_recessed || self.area(part) == 0.0);
        let least_area = if are_recessed { self.glimpse_area() } else { GROUP_AREA };
        parts.iter().any(|&part| self.is_nameable(part)) || (bond != Bond::Alike && area >= least_area)
    }
}

/// What one label would name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Unit {
    /// A part with its copies, by the key of their label.
    Family(u32),
    /// A closed group, by its position in the request.
    Group(usize),
}

/// A count of the units that show among some parts.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Census {
    pub shown: usize,
    pub nameable: usize,
    /// The share of the parts' area that lies in units which are not nameable.
    pub nameless_share: f32,
}

pub(super) struct Units<'a> {
    pub scene: Scene<'a>,
    /// By part.
    pub of_parts: Vec<Unit>,
    /// By part, whether its unit can be named where this part is.
    is_nameable: Vec<bool>,
}

impl<'a> Units<'a> {
    /// With all groups open.
    pub fn new(scene: Scene<'a>) -> Self {
        let specs = &scene.request.specs;
        Self {
            scene,
            of_parts: specs.iter().map(|spec| Unit::Family(spec.key())).collect(),
            is_nameable: (0..specs.len()).map(|part| scene.is_nameable(part)).collect(),
        }
    }

    /// `is_closed` has an entry for each group.
    pub fn with_closed(scene: Scene<'a>, is_closed: impl Iterator<Item = bool>) -> Self {
        let mut units = Self::new(scene);
        for (index, _) in is_closed.enumerate().filter(|&(_, is_closed)| is_closed) {
            units.close(index);
        }
        units
    }

    /// The group takes its parts from any that was closed before. A part whose own label is pinned keeps that.
    pub fn close(&mut self, index: usize) {
        let group = &self.scene.request.groups[index];
        let is_nameable = group.pieces.iter().any(|piece| self.scene.are_nameable(piece, group.bond));
        for part in group.parts().filter(|&part| self.scene.pin(part).is_none_or(|pin| pin.group)) {
            self.of_parts[part] = Unit::Group(index);
            self.is_nameable[part] = is_nameable;
        }
    }

    pub fn census(&self, parts: impl Iterator<Item = usize> + Clone) -> Census {
        let shown = parts.filter(|&part| self.scene.sights[part].extent.count > 0);
        let mut units: HashMap<Unit, bool> = HashMap::new();
        for part in shown.clone() {
            *units.entry(self.of_parts[part]).or_default() |= self.is_nameable[part];
        }
        let area: f32 = shown.clone().map(|part| self.scene.area(part)).sum();
        let nameless = shown.filter(|&part| !units[&self.of_parts[part]]);
        Census {
            shown: units.len(),
            nameable: units.values().filter(|&&is_nameable| is_nameable).count(),
            nameless_share: nameless.map(|part| self.scene.area(part)).sum::<f32>()
                / area.max(f32::MIN_POSITIVE),
        }
    }

    /// The count of all units that can be named, as a share of how many fill the page.
    pub fn load(&self) -> f32 {
        self.census(0..self.of_parts.len()).nameable as f32 / self.capacity()
    }

    /// How many labels fill the page.
    pub fn capacity(&self) -> f32 {
        FULL_LOAD * self.scene.frame.element_sum() as f32 / self.scene.line_height
    }
}
