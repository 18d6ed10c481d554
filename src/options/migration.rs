//! Brings the settings of earlier releases up to date, so that they give the figures that they gave.

use super::file::VERSION;
use super::{Detail, InputKind, Options, Repeats};

impl Options {
    pub(super) fn migrate(&mut self) {
        let written_by = std::mem::replace(&mut self.version, VERSION);
        let had_saved_labels = self.shown.as_ref().is_some_and(|shown| shown.settings == self.fingerprint());
        if written_by < 2 {
            self.raw_names = true;
            self.caps = false;
            self.repeats = Repeats::Each;
            self.camera.upright = false;
            self.camera.frame_backdrop = true;
            self.camera.zoom_moves_eye = true;
        }
        if written_by < 3 {
            self.import.rules = 2;
            self.detail = Detail::All;
            self.compose = false;
            self.map.shared_labels = self.kind != Some(InputKind::Map);
            // Only the viewer marked its pins. Those that were typed keep their pixels.
            if self.pinned.iter().any(|pin| pin.label.pinned) {
                self.pinned_on = Some(self.pinned_page());
            }
        }
        let fingerprint = self.fingerprint();
        if let Some(shown) = &mut self.shown
            && had_saved_labels
        {
            shown.settings = fingerprint;
        }
    }
}
