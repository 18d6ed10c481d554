//! Lets the model of a still grow into the room that its labels do not use.
//!
//! A figure is first laid out with ample margins. That tells which labels lie outside the model, and where. Labels
//! keep their size and stay at the silhouette, so the largest scale at which all still fit follows from that.

use std::collections::BTreeSet;

use glam::{DVec2, Vec2};
use mixlabel_core::Arrangement;
use mixlabel_core::geometry::Rect;
use mixlabel_core::layout::{Kind, Layout, Reason};
use mixlabel_core::stats::percentile;

use super::ModelOnPage;
use super::locator::locator_reach;
use crate::error::Result;
use crate::paint::Page;
use crate::scene::{Camera, View};

/// The margin of the page, as a share of its shorter side.
const MARGIN: f32 = 0.02;
/// A figure fills its page once it spans this share of the width or the height.
const FULL: f32 = 0.925;
/// A placing whose room differs from another's by less than this share is not worth a trial.
const NEAR: f64 = 0.01;
/// Labels make do with a little less room than they take when there is plenty, so the model grows this much more.
const SQUEEZE: f32 = 1.03;
/// The steps of the search for a scale.
const BISECTIONS: u8 = 12;
/// Labels may all move to the sides if this percentage of them is narrow enough, and they take no more than this
/// share of the rows there. The same share holds for the width above and below.
const FITTING_PERCENT: usize = 90;
const MAX_FILL: f32 = 0.7;
/// No more than this share of them may have to move for that.
const MAX_DISPLACED: f32 = 0.35;
/// In label heights: the room that leaders need to fan out, beside the model and above it.
const FANNING: Vec2 = Vec2::new(2.0, 1.0);

/// Where the framed parts lie on the page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placing {
    /// The width and the height that they may fill.
    pub room: DVec2,
    /// From the middle of the page to theirs, in pixels.
    pub shift: Vec2,
}

impl Placing {
    pub fn is_near(self, other: Self) -> bool {
        (self.room / other.room - 1.0).abs().max_element() < NEAR
    }
    pub fn halfway_to(self, other: Self) -> Self {
        Self { room: self.room.midpoint(other.room), shift: self.shift.midpoint(other.shift) }
    }
}

impl ModelOnPage {
    /// With margins that hold nearly any labels.
    pub fn cautious_placing(&self) -> Placing {
        Placing { room: self.room, shift: Vec2::ZERO }
    }

    pub fn placed_camera(&self, placing: Placing, view: &View) -> Result<Camera> {
        let camera = Self { room: placing.room, ..self.clone() }.fit_camera(view)?;
        if placing.shift == Vec2::ZERO {
            return Ok(camera);
        }
        // A zoom is about the middle of the model, so the shift fades as it grows.
        let fading = view.camera.zoom.min(view.camera.zoom.recip());
        Ok(camera.panned(placing.shift.as_dvec2() * fading / f64::from(self.viewport.size.y)))
    }
}

/// What the model and its labels may cover.
pub(crate) fn usable_area(page: Page) -> Rect {
    within_margins(page.viewport.stage(), page)
}

pub(super) fn within_margins(area: Rect, page: Page) -> Rect {
    area.grown(-MARGIN * page.viewport.size.min_element() as f32)
}

/// A label that takes room beside the framed parts.
#[derive(Clone, Copy)]
struct OuterLabel {
    rect: Rect,
    /// From the middle of the framed parts to the point of their box by which it lies.
    contact: Vec2,
}

impl OuterLabel {
    /// Where it would be if the parts grew about their middle by `scale`.
    fn after_growth(self, scale: f32) -> Rect {
        self.rect.moved(self.contact * (scale - 1.0))
    }
}

/// What a layout that was made to try a placing has shown.
pub(crate) struct Trial {
    pub placing: Placing,
    /// Around the framed parts.
    subject: Rect,
    outer_labels: Vec<OuterLabel>,
    /// The ids of the parts that have a label, and of those that found no room.
    placed: BTreeSet<u32>,
    without_room: BTreeSet<u32>,
    /// Whether a label with a leader lies over the picture.
    has_overlay: bool,
}

impl Trial {
    /// The layout may have been made at another size than the page's.
    pub fn new(page: Page, placing: Placing, subject: Rect, layout: &Layout) -> Self {
        let has_focus = page.part_table.has_focus();
        let to_page = page.viewport.size.y as f32 / layout.size[1] as f32;
        let outer = layout.labels.iter().filter(|label| {
            let is_framed = !has_focus || page.part_table.get(label.id).is_some_and(|entry| entry.is_focused);
            label.kind != Kind::Internal && is_framed
        });
        let outer_labels = outer.map(|label| OuterLabel {
            rect: label.bounds().scaled(to_page),
            contact: subject.nearest(label.bounds().nearest(label.attachment()) * to_page) - subject.centre(),
        });
        Self {
            placing,
            subject,
            outer_labels: outer_labels.collect(),
            placed: layout.labels.iter().map(|label| label.id).collect(),
            without_room: layout
                .unplaced
                .iter()
                .filter(|part| part.reason == Reason::NoRoom)
                .map(|part| part.id)
                .collect(),
            has_overlay: layout.labels.iter().any(|label| label.over),
        }
    }

    /// The box around the model and its labels, if the model grew about its middle by `scale`.
    pub fn content(&self, scale: f32) -> Rect {
        let boxes = self.outer_labels.iter().map(|label| label.after_growth(scale));
        boxes.fold(Rect::around(self.subject.centre(), self.subject.size() * scale), Rect::union)
    }

    pub fn fills(&self, page: Page) -> bool {
        (self.content(1.0).size() / page.viewport.stage().size()).max_element() >= FULL
    }

    /// Whether labels are worse off than in `other`: some have gone over the picture, or some have lost their room and no
    /// more have gained it.
    pub fn is_tighter_than(&self, other: &Self) -> bool {
        let lost = self.without_room.intersection(&other.placed).count();
        let gained = self.placed.difference(&other.placed).count();
        (self.has_overlay && !other.has_overlay) || (lost > 0 && lost >= gained)
    }

    /// Whether the labels would find room along one axis, if the model filled the page along the other.
    fn labels_fit_beside(&self, page: Page, scale: f32) -> bool {
        let settings = &page.options.labels;
        let area = usable_area(page).size();
        let gap = FANNING * page.options.line_height() + settings.extrusion;
        let margin = (area - self.subject.size() * scale) / 2.0 - gap;
        if self.outer_labels.is_empty() {
            return true;
        }
        let room = Rect::around(self.subject.centre(), area);
        let displaced = self.outer_labels.iter().filter(|label| !room.encloses(label.after_growth(scale)));
        if displaced.count() as f32 > MAX_DISPLACED * self.outer_labels.len() as f32 {
            return false;
        }
        let sizes = self.outer_labels.iter().map(|label| label.rect.size());
        let width = percentile(sizes.clone().map(|size| size.x.into()), FITTING_PERCENT) as f32;
        let total: Vec2 = sizes.clone().sum();
        let fit_at_sides = margin.x >= width && total.y <= MAX_FILL * 2.0 * area.y;
        let rows = (total.x / (MAX_FILL * 2.0 * area.x)).ceil();
        let fit_above = margin.y >= rows * sizes.map(|size| size.y).fold(0.0, f32::max);
        match settings.layout {
            Arrangement::LeftRight => fit_at_sides,
            Arrangement::TopBottom => fit_above,
            Arrangement::AllRound => fit_at_sides || fit_above,
            // A column needs the width of its widest label, which the content has.
            _ => false,
        }
    }

    /// The placing with the largest model that leaves room for these labels.
    pub fn grown(&self, page: Page) -> Placing {
        let area = usable_area(page);
        // The model keeps off the letters at the edges and the locator, unless those take most of a tiny page.
        let letters = page.orientation_letters.map_or(Vec2::ZERO, |letters| letters.depth);
        let taken = letters.max(Vec2::X * locator_reach(page.options));
        let for_subject = area.size().min(page.viewport.stage().size() - 2.0 * taken).max(area.size() / 2.0);
        let largest = (for_subject / self.subject.size()).min_element();
        if !largest.is_finite() {
            return self.placing;
        }
        if self.labels_fit_beside(page, largest) {
            return Placing { room: for_subject.as_dvec2(), shift: Vec2::ZERO };
        }
        // The labels of a column have nowhere else to go.
        let squeeze = if page.options.labels.layout == Arrangement::Columns { 1.0 } else { SQUEEZE };
        let mut fitting = largest.min(1.0);
        let mut too_large = largest;
        for _ in 0..BISECTIONS {
            let scale = fitting.midpoint(too_large);
            if self.content(scale).size().cmple(area.size() * squeeze).all() {
                fitting = scale;
            } else {
                too_large = scale;
            }
        }
        let slack = ((for_subject - self.subject.size() * fitting) / 2.0).max(Vec2::ZERO);
        Placing {
            room: (self.subject.size() * fitting).as_dvec2().max(self.placing.room),
            shift: (self.subject.centre() - self.content(fitting).centre()).clamp(-slack, slack).round(),
        }
    }
}
