//! The modal dialogs.

use eframe::egui;
use eframe::egui::{Id, Modal, Ui};

use super::actions::Action;
use super::app::App;
use super::chooser::Chooser;
use super::menus::SHORTCUTS;

/// Each gesture, and what it does.
const MOUSE: [(&str, &str); 6] = [
    ("Drag, or arrow keys", "Orbit"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel or pinch", "Zoom to the pointer"),
    ("Click", "Select a part or its label"),
    ("Drag a label", "Pin it there"),
    ("Double-click a label", "Unpin it"),
];

pub(super) enum Dialog {
    Help,
    Unsaved(Action),
    Choose(Box<Chooser>),
}

impl App {
    pub fn dialogs(&mut self) {
        let Some(mut dialog) = self.dialog.take() else { return };
        self.turntable &= matches!(dialog, Dialog::Help);
        let context = self.context.clone();
        let modal = Modal::new(Id::unique("dialog")).show(&context, |ui| {
            ui.spacing_mut().item_spacing.y = 8.0;
            match &mut dialog {
                Dialog::Help => help(ui),
                Dialog::Unsaved(action) => self.unsaved(ui, action),
                Dialog::Choose(chooser) => {
                    let Some(paths) = chooser.ui(ui, self.native_dialogs) else { return false };
                    self.chosen(chooser, paths);
                    true
                }
            }
        });
        let is_answered = modal.inner;
        if !is_answered && !modal.should_close() {
            self.dialog = Some(dialog);
        }
    }

    /// Says whether it was answered.
    fn unsaved(&mut self, ui: &mut Ui, action: &Action) -> bool {
        ui.heading("Save your edits first?");
        ui.label("Names, pins and settings have changed since they were last saved.");
        let [save, discard, cancel] =
            ui.horizontal(|ui| ["Save", "Discard", "Cancel"].map(|text| ui.button(text).clicked())).inner;
        if save {
            self.save_then(Some(action.clone()));
        } else if discard {
            self.force(action.clone());
        }
        save || discard || cancel
    }
}

/// Says whether it was closed.
fn help(ui: &mut Ui) -> bool {
    ui.heading("Mouse and keys");
    let keys = SHORTCUTS.iter().map(|shortcut| (ui.ctx().format_shortcut(&shortcut.keys), shortcut.name));
    let rows: Vec<(String, &str)> =
        MOUSE.iter().map(|&(gesture, effect)| (gesture.to_owned(), effect)).chain(keys).collect();
    egui::Grid::new("keys").striped(true).spacing([24.0, 2.0]).show(ui, |ui| {
        for (gesture, effect) in rows {
            ui.strong(gesture);
            ui.label(effect.trim_end_matches('…'));
            ui.end_row();
        }
    });
    ui.button("Close").clicked()
}
