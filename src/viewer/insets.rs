//! Makes an inset of the selection, moves and resizes it, and takes it away.

use glam::Vec2;
use mixlabel_core::geometry::Rect;

use super::app::App;
use super::status::Notice;
use crate::figure::{Frame, InsetPlan};

/// A drag that starts within this many label heights of a corner resizes the inset.
const CORNER_REACH: f32 = 0.8;

/// An inset that is being dragged.
pub(super) struct HeldInset {
    /// As it was at the start, with the position of this inset in it.
    plan: InsetPlan,
    index: usize,
    rect: Rect,
    /// The corner that it is held by, if any.
    corner: Option<Vec2>,
}

impl HeldInset {
    pub fn at(point: Vec2, frame: &Frame) -> Option<Self> {
        let reach = CORNER_REACH * frame.prepared.options.line_height();
        let rect = frame.prepared.insets.iter().rfind(|inset| inset.rect.contains(point))?.rect;
        let plan = InsetPlan::of(&frame.prepared);
        let index = plan.insets.iter().rposition(|inset| inset.rect == Some(rect))?;
        let corner = rect.corners().into_iter().find(|corner| corner.distance(point) <= reach);
        Some(Self { plan, index, rect, corner })
    }
}

impl App {
    /// `by` is how far the pointer has come.
    pub fn drag_inset(&mut self, held: &mut HeldInset, by: Vec2, frame: &Frame) {
        let page = frame.picture.frame();
        let rect = match held.corner {
            Some(corner) => Rect::bounding([page.nearest(corner + by), 2.0 * held.rect.centre() - corner]),
            None => held.rect.moved(by).kept_within(page),
        };
        held.plan.insets[held.index].rect = Some(rect);
        held.plan.write(&frame.prepared, &mut self.edits.options);
    }

    /// Gives the selected parts an inset of their own, or with `is_wanted` off, takes them out of theirs.
    pub fn set_inset(&mut self, is_wanted: bool) {
        let Some(frame) = self.frame.clone() else { return };
        let parts: Vec<usize> =
            self.selection.ids().filter_map(|id| frame.prepared.part_table.position(id)).collect();
        let mut plan = InsetPlan::of(&frame.prepared);
        plan.remove(&parts);
        let is_aimed = self.edits.options.camera.is_aimed();
        if is_wanted && let Err(error) = plan.add(parts).and_then(|()| plan.place(&frame, is_aimed)) {
            return self.notify(Notice::error(error));
        }
        plan.write(&frame.prepared, &mut self.edits.options);
        // Their labels go to another panel.
        self.unpin_selection();
        self.edits.options.legend_width = None;
    }
}
