//! What each command does, when it can be given, and the keys that give it.

use eframe::egui;
use eframe::egui::Key;

use super::actions::Action;
use super::app::App;
use super::chooser::Purpose;
use super::commands::{Command, entries};
use super::dialogs::Dialog;
use super::navigation;
use super::navigation::Navigator;
use super::screen::PageView;
use crate::scene::Angles;

impl App {
    pub fn run(&mut self, command: Command) {
        if !self.is_possible(command) {
            return;
        }
        match command {
            Command::Choose(purpose) => self.choose(purpose, None),
            Command::Save => self.save_then(None),
            Command::Quit => self.act(Action::Quit),
            Command::Undo => {
                self.canvas.moved.clear();
                self.turntable = false;
                self.playing = None;
                self.edits.undo();
            }
            Command::Redo => self.edits.redo(),
            Command::Search => {
                self.panels = true;
                self.parts.wants_focus = true;
            }
            Command::SelectAll => self.select_found(),
            Command::SelectNone => {
                self.selection.clear();
                self.adds_points = false;
            }
            Command::ToggleAddingPoints => self.adds_points ^= true,
            Command::ShowAll => self.edits.show_only(&[]),
            Command::UnpinAll => self.edits.options.pinned.clear(),
            Command::Relayout => self.restarts += 1,
            Command::OfSelection(command) => self.run_on_selection(command),
            Command::Fit => self.fit(self.model_view().map(|view| view.camera.angles())),
            Command::LookFrom(viewpoint) => {
                self.fit(viewpoint.angles());
                self.edits.options.camera.view = Some(viewpoint);
            }
            Command::ToggleOrtho => self.edits.options.camera.ortho ^= true,
            Command::ToggleTurntable => self.turntable ^= true,
            Command::ToggleLock => self.toggle_lock(),
            Command::TogglePlaying => self.toggle_playing(),
            Command::Step(step) if self.slice().is_some() => self.step_slice(step),
            Command::Step(step) => self.show_plate(self.plates.neighbour(step as isize)),
            Command::FindPlates => self.find_plates(),
            Command::AddPlate => self.act(Action::AddPlate),
            Command::MovePlate(step) => self.move_plate(step as isize),
            Command::RemovePlate => self.remove_plate(),
            Command::ZoomPage(steps) => self.canvas.page.zoom_by_steps(steps),
            Command::FitPage => self.canvas.page = PageView::default(),
            Command::TogglePanels => self.panels ^= true,
            Command::Theme(theme) => {
                self.context.set_theme(theme);
                self.store.set_theme(theme);
            }
            Command::Palette => self.dialog = Some(Dialog::Palette(String::new())),
            Command::Help => self.dialog = Some(Dialog::Help),
        }
    }

    pub fn fit(&mut self, angles: Option<Angles>) {
        navigation::fit(&mut self.edits.options.camera, angles);
        self.edits.options.explode_view = None;
        self.turntable = false;
    }

    /// A fitted camera would follow the texts and the parts that are drawn, so a locked one becomes exact.
    fn toggle_lock(&mut self) {
        self.is_locked ^= true;
        if self.is_locked
            && let Some(frame) = &self.frame
        {
            Navigator { options: &mut self.edits.options, frame }.make_exact();
            self.turntable = false;
        }
    }

    pub fn is_possible(&self, command: Command) -> bool {
        let is_model = self.model_view().is_some();
        match command {
            Command::Undo => self.edits.can_undo(),
            Command::Redo => self.edits.can_redo(),
            Command::Save | Command::Choose(Purpose::Save | Purpose::ExportView) => self.document.is_some(),
            Command::Choose(Purpose::ExportOrbit) => is_model,
            Command::TogglePlaying | Command::Choose(Purpose::ExportMotion) => is_model && self.can_play(),
            Command::Choose(Purpose::ExportPlates) => self.plates.has_plates(),
            Command::FindPlates => is_model && self.plates.finding.is_none(),
            Command::AddPlate => self.figure().is_some(),
            Command::MovePlate(step) => self.plates.place_after(step as isize).is_some(),
            Command::RemovePlate => self.plates.current().is_some(),
            Command::Step(_) => self.plates.has_plates() || self.slice().is_some(),
            Command::SelectNone => !self.selection.is_empty() || self.adds_points,
            Command::ToggleAddingPoints | Command::Choose(Purpose::OpenPoints) => {
                self.document.as_ref().is_some_and(|document| document.subject.kind().has_regions())
            }
            Command::Choose(Purpose::ExportPoints) => self.has_points(),
            Command::UnpinAll => !self.edits.options.pinned.is_empty(),
            Command::OfSelection(command) => self.suits_selection(command),
            Command::Fit => !self.is_locked,
            Command::LookFrom(_) | Command::ToggleOrtho | Command::ToggleTurntable => {
                is_model && !self.is_locked
            }
            _ => true,
        }
    }

    /// Whether what a command turns on is on.
    pub fn is_on(&self, command: Command) -> bool {
        match command {
            Command::OfSelection(command) => self.holds_for_selection(command),
            Command::ToggleOrtho => self.edits.options.camera.ortho,
            Command::ToggleTurntable => self.turntable,
            Command::TogglePlaying => self.playing.is_some_and(|playing| playing.is_running),
            Command::ToggleAddingPoints => self.adds_points,
            Command::ToggleLock => self.is_locked,
            Command::TogglePanels => self.panels,
            Command::Theme(theme) => self.context.options(|options| options.theme_preference) == theme,
            _ => false,
        }
    }

    pub fn shortcuts(&mut self) {
        if self.dialog.is_some() || egui::Popup::is_any_open(&self.context) {
            return;
        }
        let is_typing = self.context.text_edit_focused() || self.renaming.is_some();
        let mut shortcuts: Vec<_> =
            entries().filter_map(|entry| Some((entry.keys?, entry.command))).collect();
        // Those with Shift go first, since egui also matches them against the same key without it.
        shortcuts.sort_by_key(|(keys, _)| !keys.modifiers.shift);
        for (keys, command) in shortcuts {
            // A text field has its own use for plain keys, and its own undo and selection.
            let is_for_the_field =
                is_typing && (keys.modifiers.is_none() || matches!(keys.logical_key, Key::Z | Key::A));
            if !is_for_the_field && self.context.input_mut(|input| input.consume_shortcut(&keys)) {
                self.run(command);
            }
        }
    }
}
