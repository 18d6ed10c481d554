//! The modal dialogs.

use eframe::egui::{Grid, Id, Key, Modal, Modifiers, ScrollArea, TextEdit, Ui};

use super::actions::Action;
use super::app::App;
use super::chooser::Chooser;
use super::commands::{Entry, entries};
use super::theme::GAP;

/// Each gesture, and what it does.
const MOUSE: [(&str, &str); 16] = [
    ("Drag, or arrow keys", "Orbit"),
    ("Right, middle or Shift drag", "Pan"),
    ("Wheel or pinch", "Zoom to the pointer"),
    ("Space and drag", "Pan the page"),
    ("Space and wheel", "Zoom the page"),
    ("Click", "Select a part or a label"),
    ("Shift click", "Add to the selection"),
    ("Ctrl click", "Add or take away"),
    ("Ctrl drag", "Select with a rubber band"),
    ("Right click", "Edit the selection"),
    ("Drag a label", "Pin it there"),
    ("Drag a point", "Move it over the surface"),
    ("Alt and drag a label", "The same, with no snapping"),
    ("Drag a leader's dot", "Move it on its part"),
    ("Arrow keys, with Shift", "Nudge the selected labels"),
    ("Double-click a label", "Rename it"),
];

/// The commands that the palette lists at a time, and its width in points.
const PALETTE_ROWS: usize = 12;
const PALETTE_WIDTH: f32 = 340.0;

/// The help leaves this share of the window's height free.
const HELP_MARGIN: f32 = 0.25;

pub(super) enum Dialog {
    Help,
    /// With the words that have been typed.
    Palette(String),
    Unsaved(Action),
    Choose(Box<Chooser>),
}

impl App {
    pub fn dialogs(&mut self) {
        let Some(mut dialog) = self.dialog.take() else { return };
        if !matches!(dialog, Dialog::Help | Dialog::Palette(_)) {
            self.stand_still();
        }
        let context = self.context.clone();
        let modal = Modal::new(Id::unique("dialog")).show(&context, |ui| {
            ui.spacing_mut().item_spacing.y = GAP;
            match &mut dialog {
                Dialog::Help => help(ui),
                Dialog::Palette(words) => self.palette(ui, words),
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
        ui.label("The figure has changed since its settings were last saved.");
        let [save, discard, cancel] = ui
            .horizontal(|ui| ["Save them", "Discard", "Cancel"].map(|text| ui.button(text).clicked()))
            .inner;
        if save {
            self.save_then(Some(action.clone()));
        } else if discard {
            self.force(action.clone());
        }
        save || discard || cancel
    }

    /// Says whether a command was given. Enter gives the first.
    fn palette(&mut self, ui: &mut Ui, words: &mut String) -> bool {
        ui.set_width(PALETTE_WIDTH);
        let is_entered = ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        let field = TextEdit::singleline(words).hint_text("Find a command").desired_width(f32::INFINITY);
        ui.add(field).accessible_name("Command").request_focus();
        let words = words.to_lowercase();
        let is_found = |entry: &&Entry| {
            let name = entry.name.to_lowercase();
            words.split_whitespace().all(|word| name.contains(word)) && self.is_possible(entry.command)
        };
        let found: Vec<&Entry> = entries().filter(is_found).take(PALETTE_ROWS).collect();
        if let Some(first) = found.first()
            && is_entered
        {
            self.run(first.command);
            return true;
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        found.into_iter().any(|entry| self.menu_item(ui, entry))
    }
}

fn table(ui: &mut Ui, rows: &[(String, &str)]) {
    Grid::new(rows.first().map(|(gesture, _)| gesture)).min_row_height(0.0).spacing([2.0 * GAP, 4.0]).show(
        ui,
        |ui| {
            for (gesture, effect) in rows {
                ui.weak(gesture);
                ui.label(effect.trim_end_matches('…'));
                ui.end_row();
            }
        },
    );
}

/// Says whether it was closed.
fn help(ui: &mut Ui) -> bool {
    ui.heading("Mouse and keys");
    let mouse = MOUSE.map(|(gesture, effect)| (gesture.to_owned(), effect));
    let keys: Vec<_> =
        entries().filter_map(|entry| Some((ui.ctx().format_shortcut(&entry.keys?), entry.name))).collect();
    let (first_keys, last_keys) = keys.split_at(keys.len() / 2);
    let height = ui.ctx().content_rect().height() * (1.0 - HELP_MARGIN);
    ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
        ui.horizontal_top(|ui| {
            for rows in [&mouse[..], first_keys, last_keys] {
                ui.vertical(|ui| table(ui, rows));
                ui.add_space(2.0 * GAP);
            }
        });
    });
    ui.button("Close").clicked()
}
