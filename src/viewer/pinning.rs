//! Moves labels and their anchors by hand. Each such move makes a pin.

use glam::Vec2;
use mixlabel_core::geometry::{Rect, Segment};
use mixlabel_core::layout::{Kind, Label};

use super::app::App;
use super::snapping::snap;
use crate::figure::{Frame, PreparedFigure};

/// A label as it is picked up: a turned or curved one comes level.
pub(super) fn picked_up(label: &Label, prepared: &PreparedFigure) -> Label {
    let level_size = prepared.spec_like(label).and_then(|spec| spec.shapes.get(usize::from(label.shape)));
    let mut level = label.clone();
    if let Some(&size) = level_size
        && label.outline.is_some()
    {
        level.rect = Rect::around(label.bounds().centre(), size).snapped().xywh();
    }
    level.outline = None;
    level.angle = 0.0;
    // A map's symbol is placed with its label, and a named point is where it is.
    level.point.take_if(|_| label.position.is_empty());
    level
}

/// The label moved within its frame. One that has left its part asks for a leader.
fn moved(label: &Label, by: Vec2, frame: &Frame) -> Label {
    let rect = label.bounds().moved(by).kept_within(frame.picture.frame());
    let mut moved = label.with_box_moved(rect.min - label.bounds().min);
    let nearest = frame.nearest_pixel(label.id, rect.centre());
    if nearest.is_none_or(|pixel| rect.distance(pixel) > frame.prepared.options.line_height()) {
        moved.kind = Kind::External;
    }
    moved
}

impl App {
    /// Pins labels as they are given, in the newest frame.
    pub fn pin_labels(&mut self, labels: Vec<Label>) {
        let Some(frame) = &self.frame else { return };
        for label in labels {
            self.edits.pin(frame.pin(label));
        }
        self.stand_still();
    }

    fn move_labels(&mut self, labels: &[Label], by: Vec2) {
        let Some(frame) = &self.frame else { return };
        self.canvas.moved = labels.iter().map(|label| moved(label, by, frame)).collect();
        self.pin_labels(self.canvas.moved.clone());
    }

    /// Moves labels with the last of them, which snaps by up to `reach` pixels. Gives the lines that it has snapped to.
    pub fn drag_labels(&mut self, labels: &[Label], by: Vec2, reach: f32) -> Vec<Segment> {
        let (Some(held), Some(figure)) = (labels.last(), self.figure()) else { return Vec::new() };
        let others =
            figure.layout.labels.iter().filter(|other| {
                other.kind != Kind::Internal && labels.iter().all(|label| label.id != other.id)
            });
        let snapped = snap(held.bounds().moved(by), others.map(Label::bounds).collect(), reach);
        self.move_labels(labels, snapped.rect.min - held.bounds().min);
        snapped.guides
    }

    /// Moves the selected labels by whole pixels.
    pub fn nudge(&mut self, by: Vec2) {
        let Some(frame) = &self.frame else { return };
        // Keys may come faster than layouts.
        let latest = |label: &Label| {
            let pending = self.canvas.moved.iter().find(|moved| moved.id == label.id);
            pending.cloned().unwrap_or_else(|| picked_up(label, &frame.prepared))
        };
        let labels: Vec<Label> = self.selected_labels().into_iter().map(latest).collect();
        self.move_labels(&labels, by);
    }

    /// Moves a label's anchor as near to `pointer` as its parts reach. A shared label may go over to another of them.
    pub fn drag_anchor(&mut self, label: &Label, pointer: Vec2) {
        let Some(frame) = &self.frame else { return };
        let nearest = label.part_ids().iter().filter_map(|&id| Some((id, frame.nearest_pixel(id, pointer)?)));
        let Some((id, anchor)) =
            nearest.min_by(|(_, a), (_, b)| a.distance(pointer).total_cmp(&b.distance(pointer)))
        else {
            return;
        };
        let mut moved = label.clone();
        moved.id = id;
        moved.name = frame.prepared.spec(id).map(|spec| spec.name.clone()).unwrap_or_default();
        moved.set_anchor(anchor);
        self.canvas.moved = vec![moved.clone()];
        self.pin_labels(vec![moved]);
    }

    /// Pins the moved labels again as they have come out, with the kind and the leader that the labeler gave them.
    pub fn finish_moves(&mut self) {
        let moved = std::mem::take(&mut self.canvas.moved);
        let Some(figure) = self.figure() else { return };
        let placed =
            moved.iter().filter_map(|label| figure.layout.label(label.id)).filter(|label| label.pinned);
        let labels = placed.cloned().collect();
        self.pin_labels(labels);
    }
}
