//! Which parts of a frame get a chance of a label.

use std::collections::HashMap;

use glam::Vec2;

use super::pins::Pin;
use super::{Method, Request, priority};
use crate::geometry::Footprint;
use crate::layout::{History, LabelSpec, Layout, Previous, Reason, Surface};

/// How much of a part a frame shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Hidden,
    /// Too little for a label, unless that is pinned.
    TooSmall,
    /// Too little for a new label, but enough to keep the one that it has.
    Shrinking,
    /// It shows, but is not tried in this frame because too many others do.
    Crowded,
    Visible,
}

/// What a part had in the last frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Past {
    /// There was no last frame, or it is a point that has long shown without a label.
    Unknown,
    Unlabelled,
    Labelled,
}

/// A visible part, feature or tag that wants a label.
#[derive(Clone, Copy, Debug)]
pub struct EligiblePart<'a> {
    /// Its position in the request.
    pub index: usize,
    pub spec: &'a LabelSpec,
    pub pin: Option<&'a Pin>,
    pub previous: Option<Previous>,
    /// How many frames it has waited for room. `None` in a first frame.
    pub waited: Option<u32>,
    /// Its priority among the free parts, from 0 up. Equal priorities share a level.
    pub priority_level: u32,
    /// The rank of its priority, from 0 for the lowest to 1 for the highest.
    pub priority_share: f32,
    pub(super) visibility: Visibility,
}

impl EligiblePart<'_> {
    /// Each shape that its label can take, with its size.
    pub fn shapes(&self) -> impl Iterator<Item = (u8, Vec2)> {
        (0..=u8::MAX).zip(self.spec.shapes.iter().copied())
    }

    pub fn size(&self, shape: u8) -> Option<Vec2> {
        self.spec.shapes.get(usize::from(shape)).copied()
    }

    /// Whether the last frame has shown its label.
    pub(crate) fn had_label(&self) -> bool {
        self.previous.is_some_and(|previous| !previous.is_missing)
    }

    /// Whether its label has a place that was planned for a whole movement.
    pub(crate) fn is_fixed(&self) -> bool {
        self.previous.is_some_and(|previous| previous.is_fixed)
    }

    pub(super) fn reason_if_unplaced(&self) -> Reason {
        if self.visibility == Visibility::Visible { Reason::NoRoom } else { Reason::TooSmall }
    }
}

#[derive(Default)]
pub struct Eligible<'a> {
    pub free: Vec<EligiblePart<'a>>,
    pub pinned: Vec<EligiblePart<'a>>,
}

impl<'a> Eligible<'a> {
    /// The parts that get no chance are listed in `layout`, each with the reason.
    pub(super) fn sort_out(
        method: &dyn Method,
        request: &'a Request,
        history: &History,
        surface: &dyn Surface,
        layout: &mut Layout,
    ) -> Self {
        let pins: HashMap<u32, &Pin> = request.pins.iter().map(|pin| (pin.label.id, pin)).collect();
        let mut eligible = Self::default();
        for (index, spec) in request.specs.iter().enumerate() {
            if spec.shapes.is_empty() {
                layout.leave_out(spec, Reason::Excluded);
                continue;
            }
            let previous = history.previous(spec.id, surface);
            let waited = history.waited(spec.id);
            let kept_place = history.kept_place(spec, surface);
            let past = match (previous, waited) {
                (Some(_), _) => Past::Labelled,
                _ if history.is_planned && kept_place.is_some() => Past::Labelled,
                (None, Some(_)) if !history.has_long_shown(spec.id) => Past::Unlabelled,
                (None, _) => Past::Unknown,
            };
            let visibility = method.visibility(index, past);
            let pin = pins.get(&spec.id).copied();
            let part = EligiblePart {
                index,
                spec,
                pin,
                previous: previous.or(kept_place),
                waited,
                priority_level: 0,
                priority_share: 0.0,
                visibility,
            };
            match visibility {
                Visibility::Hidden => layout.leave_out(spec, Reason::Hidden),
                Visibility::Crowded => layout.leave_out(spec, Reason::NoRoom),
                _ if pin.is_some() => eligible.pinned.push(part),
                Visibility::TooSmall => layout.leave_out(spec, Reason::TooSmall),
                Visibility::Shrinking | Visibility::Visible => eligible.free.push(part),
            }
        }
        eligible.keep_representatives(method, layout);
        priority::assign_levels(&mut eligible.free);
        eligible
    }

    /// The boxes that are kept for labels whose parts do not show just now.
    pub(super) fn boxes_to_keep_free(&self, history: &History) -> Vec<Footprint> {
        let is_eligible = |key: u32| self.free.iter().chain(&self.pinned).any(|part| part.spec.key() == key);
        let missing = history.kept_boxes().filter(|&(key, _)| !is_eligible(key));
        missing.map(|(_, rect)| Footprint { snug: true, ..Footprint::new(rect, None) }).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.free.is_empty() && self.pinned.is_empty()
    }
}
