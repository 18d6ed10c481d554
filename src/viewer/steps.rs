//! Tells when an edit is finished, so that it becomes one step to undo.

use std::time::Duration;

use super::app::App;
use super::pointer::holds_arrow_key;

/// Turns of the wheel that follow each other within this time are one step to undo.
const WHEEL_PAUSE: Duration = Duration::from_millis(500);

impl App {
    /// Whether the user is in the middle of something that is to be undone as one step.
    pub fn is_in_gesture(&self) -> bool {
        let (is_holding, now) =
            self.context.input(|input| (input.pointer.any_down() || holds_arrow_key(input), input.time));
        let is_zooming = self.canvas.zoomed_at.is_some_and(|then| now - then < WHEEL_PAUSE.as_secs_f64());
        if is_zooming {
            self.context.request_repaint_after(WHEEL_PAUSE);
        }
        is_holding
            || is_zooming
            || self.turntable
            || self.playing.is_some()
            || self.context.text_edit_focused()
    }

    /// Between gestures, makes a step to undo, and keeps unsaved edits safe from a crash.
    pub fn finish_step(&mut self) {
        if !self.canvas.moved.is_empty() {
            if !self.is_settled() {
                return;
            }
            self.finish_moves();
        }
        self.edits.settle();
        let Some(labelled) = &self.labelled else { return };
        if !self.is_settled() {
            return;
        }
        self.edits.note_shown(&labelled.figure.layout.labels);
        if !self.is_unsaved() || self.may_close {
            self.backed_up = None;
            self.store.drop_backup();
        } else if self.backed_up.as_ref() != Some(&self.edits.options) {
            self.backed_up = Some(self.edits.options.clone());
            let start = self.start_with(self.options_as_shown());
            self.store.back_up(&start, &labelled.figure.frame.prepared.document.title);
        }
    }
}
