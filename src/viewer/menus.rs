//! The menu bar and the keys.

use eframe::egui;
use eframe::egui::{Key, KeyboardShortcut, Modifiers, Ui};

use super::actions::Action;
use super::app::App;
use super::chooser::Purpose;
use crate::import::model::demo;
use crate::io::DEMO_PREFIX;
use crate::options::Viewpoint;

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn shifted(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

/// A menu item that has a key.
pub(super) struct Shortcut {
    pub name: &'static str,
    pub keys: KeyboardShortcut,
    action: Action,
}

const fn shortcut(name: &'static str, keys: KeyboardShortcut, action: Action) -> Shortcut {
    Shortcut { name, keys, action }
}

/// Shortcuts with Shift come first, since egui also matches them against the same key without Shift.
pub(super) static SHORTCUTS: [Shortcut; 24] = [
    shortcut("Redo", shifted(Key::Z), Action::Redo),
    shortcut("Undo", command(Key::Z), Action::Undo),
    shortcut("Open…", command(Key::O), Action::Choose(Purpose::Open)),
    shortcut("Save settings as…", shifted(Key::S), Action::Choose(Purpose::Save)),
    shortcut("Save settings", command(Key::S), Action::Save),
    shortcut("Export orbit…", shifted(Key::E), Action::Choose(Purpose::ExportOrbit)),
    shortcut("Export view…", command(Key::E), Action::Choose(Purpose::ExportView)),
    shortcut("Quit", command(Key::Q), Action::Quit),
    shortcut("Lay out afresh", plain(Key::L), Action::Relayout),
    shortcut("Show all parts", plain(Key::A), Action::ShowAll),
    shortcut("Fit", plain(Key::F), Action::Fit(None)),
    shortcut("Front", plain(Key::Num1), Action::LookFrom(Viewpoint::Front)),
    shortcut("Back", plain(Key::Num2), Action::LookFrom(Viewpoint::Back)),
    shortcut("Left", plain(Key::Num3), Action::LookFrom(Viewpoint::Left)),
    shortcut("Right", plain(Key::Num4), Action::LookFrom(Viewpoint::Right)),
    shortcut("Top", plain(Key::Num5), Action::LookFrom(Viewpoint::Top)),
    shortcut("Bottom", plain(Key::Num6), Action::LookFrom(Viewpoint::Bottom)),
    shortcut("Best view", plain(Key::B), Action::LookFrom(Viewpoint::Best)),
    shortcut("Perspective or orthographic", plain(Key::P), Action::ToggleOrtho),
    shortcut("Turntable on or off", plain(Key::T), Action::ToggleTurntable),
    shortcut("Next plate or slice", plain(Key::PageDown), Action::Step(1)),
    shortcut("Previous plate or slice", plain(Key::PageUp), Action::Step(-1)),
    shortcut("Panels on or off", plain(Key::F2), Action::TogglePanels),
    shortcut("Mouse and keys", plain(Key::F1), Action::Help),
];

impl App {
    pub fn shortcuts(&mut self) {
        if self.dialog.is_some() {
            return;
        }
        let typing = self.context.text_edit_focused();
        for Shortcut { keys, action, .. } in &SHORTCUTS {
            // A text field has its own use for plain keys, and its own undo.
            let is_for_the_field = typing && (keys.modifiers.is_none() || keys.logical_key == Key::Z);
            if !is_for_the_field && self.context.input_mut(|input| input.consume_shortcut(keys)) {
                self.act(action.clone());
            }
        }
    }

    fn is_possible(&self, action: &Action) -> bool {
        match action {
            Action::Undo => self.edits.can_undo(),
            Action::Redo => self.edits.can_redo(),
            Action::Step(_) => self.plates.has_plates(),
            Action::LookFrom(_)
            | Action::ToggleOrtho
            | Action::ToggleTurntable
            | Action::Choose(Purpose::ExportOrbit) => self.model_view().is_some(),
            _ => true,
        }
    }

    /// Menu items for the shortcuts of these names.
    fn items(&mut self, ui: &mut Ui, names: &[&str]) {
        for shortcut in
            names.iter().filter_map(|name| SHORTCUTS.iter().find(|shortcut| shortcut.name == *name))
        {
            let button =
                egui::Button::new(shortcut.name).shortcut_text(ui.ctx().format_shortcut(&shortcut.keys));
            if ui.add_enabled(self.is_possible(&shortcut.action), button).clicked() {
                self.act(shortcut.action.clone());
            }
        }
    }

    pub fn menus(&mut self, ui: &mut Ui) {
        egui::MenuBar::new().ui(ui, |ui| {
            ui.menu_button("File", |ui| {
                self.items(ui, &["Open…"]);
                if ui.button("Open folder…").clicked() {
                    self.act(Action::Choose(Purpose::OpenFolder));
                }
                ui.separator();
                self.items(ui, &["Save settings", "Save settings as…", "Export view…", "Export orbit…"]);
                ui.separator();
                self.items(ui, &["Quit"]);
            });
            ui.menu_button("Edit", |ui| {
                self.items(ui, &["Undo", "Redo", "Lay out afresh", "Show all parts"]);
                let has_pins = !self.edits.options.pinned.is_empty();
                if ui.add_enabled(has_pins, egui::Button::new("Unpin all")).clicked() {
                    self.act(Action::UnpinAll);
                }
            });
            ui.menu_button("View", |ui| {
                self.items(ui, &["Fit", "Best view", "Front", "Back", "Left", "Right", "Top", "Bottom"]);
                ui.separator();
                self.items(ui, &["Next plate", "Previous plate"]);
                ui.separator();
                self.items(ui, &["Perspective or orthographic", "Turntable on or off", "Panels on or off"]);
                ui.separator();
                egui::widgets::global_theme_preference_buttons(ui);
            });
            ui.menu_button("Demos", |ui| {
                for name in demo::NAMES {
                    if ui.button(name).clicked() {
                        self.act(Action::Open(vec![format!("{DEMO_PREFIX}{name}").into()]));
                    }
                }
            });
            ui.menu_button("Help", |ui| self.items(ui, &["Mouse and keys"]));
        });
    }
}
