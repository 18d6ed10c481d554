//! The menu bar, the toolbar and the context menu.

use std::path::PathBuf;

use eframe::egui::{Align, Button, Layout, MenuBar, Response, Ui};

use super::actions::Action;
use super::app::App;
use super::chooser::Purpose;
use super::commands::{Command, Entry, FILE, MENUS, Menu, SELECTION};
use crate::import::model::demo;
use crate::io::DEMO_PREFIX;
use crate::options::Viewpoint;

/// The toolbar's buttons in their groups, each with a short name.
const TOOLBAR: [&[(&str, Command)]; 4] = [
    &[
        ("Open", Command::Choose(Purpose::Open)),
        ("Save", Command::Save),
        ("Export", Command::Choose(Purpose::ExportView)),
    ],
    &[("Undo", Command::Undo), ("Redo", Command::Redo)],
    &[
        ("Fit", Command::Fit),
        ("Best view", Command::LookFrom(Viewpoint::Best)),
        ("Lock camera", Command::ToggleLock),
    ],
    &[("Add points", Command::ToggleAddingPoints), ("Lay out afresh", Command::Relayout)],
];

/// What the list of recent files calls some that were opened together.
fn recent_name(paths: &[PathBuf]) -> String {
    let first = paths.first().and_then(|path| path.file_name()).unwrap_or_default().to_string_lossy();
    match paths.len() {
        0 | 1 => first.into_owned(),
        count => format!("{first} and {} more", count - 1),
    }
}

impl App {
    fn add_command(&mut self, ui: &mut Ui, button: Button, command: Command) -> Response {
        let response = ui.add_enabled(self.is_possible(command), button);
        if response.clicked() {
            self.run(command);
        }
        response
    }

    /// Buttons for some commands, which share the width.
    pub fn command_row(&mut self, ui: &mut Ui, commands: &[Command]) {
        ui.columns(commands.len(), |columns| {
            for (ui, entry) in columns.iter_mut().zip(commands.iter().filter_map(|command| command.entry())) {
                let button = Button::new(entry.name).selected(self.is_on(entry.command)).truncate();
                ui.vertical_centered_justified(|ui| self.explained(ui, button, entry.command));
            }
        });
    }

    pub fn tool(&mut self, ui: &mut Ui, text: &str, command: Command) {
        self.explained(ui, Button::selectable(self.is_on(command), text), command);
    }

    /// Adds a button whose tooltip gives the command's full name, its keys and its help.
    fn explained(&mut self, ui: &mut Ui, button: Button, command: Command) {
        let response = self.add_command(ui, button, command);
        let Some(entry) = command.entry() else { return };
        let keys =
            entry.keys.map(|keys| format!(" ({})", ui.ctx().format_shortcut(&keys))).unwrap_or_default();
        response
            .on_hover_text(format!("{}{keys}\n{}", entry.name.trim_end_matches('…'), entry.help).trim_end());
    }

    /// Says whether it was clicked.
    pub fn menu_item(&mut self, ui: &mut Ui, entry: &Entry) -> bool {
        let mut button = Button::selectable(self.is_on(entry.command), entry.name);
        if let Some(keys) = &entry.keys {
            button = button.shortcut_text(ui.ctx().format_shortcut(keys));
        }
        let mut response = self.add_command(ui, button, entry.command);
        if !entry.help.is_empty() {
            response = response.on_hover_text(entry.help);
        }
        response.clicked()
    }

    fn menu(&mut self, ui: &mut Ui, menu: &Menu) {
        for (index, section) in menu.sections.iter().enumerate() {
            if index > 0 {
                ui.separator();
            }
            for entry in *section {
                self.menu_item(ui, entry);
            }
            if index == 0 && menu.name == FILE.name {
                self.files_to_open(ui);
            }
        }
        if menu.name == SELECTION.name {
            ui.separator();
            self.color_swatches(ui);
        }
    }

    fn files_to_open(&mut self, ui: &mut Ui) {
        let recent = self.store.recent().to_vec();
        ui.add_enabled_ui(!recent.is_empty(), |ui| {
            ui.menu_button("Open recent", |ui| {
                for paths in recent {
                    let place = paths.first().map(|path| path.display().to_string()).unwrap_or_default();
                    if ui.button(recent_name(&paths)).on_hover_text(place).clicked() {
                        self.act(Action::Open(paths));
                    }
                }
            });
        });
        ui.menu_button("Open demo", |ui| {
            for name in demo::NAMES {
                if ui.button(name).clicked() {
                    self.act(Action::Open(vec![format!("{DEMO_PREFIX}{name}").into()]));
                }
            }
        });
    }

    pub fn menu_bar(&mut self, ui: &mut Ui) {
        MenuBar::new().ui(ui, |ui| {
            for menu in MENUS {
                ui.menu_button(menu.name, |ui| self.menu(ui, menu));
            }
        });
    }

    pub fn context_menu(&mut self, response: &Response) {
        if !self.selection.is_empty() {
            response.context_menu(|ui| self.menu(ui, &SELECTION));
        }
    }

    pub fn toolbar(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            for (index, group) in TOOLBAR.into_iter().enumerate() {
                if index > 0 {
                    ui.separator();
                }
                for &(name, command) in group {
                    self.tool(ui, name, command);
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.tool(ui, "Fit page", Command::FitPage);
                self.tool(ui, "+", Command::ZoomPage(1));
                ui.weak(format!("{:.0}%", 100.0 * self.canvas.screen.map_or(1.0, |screen| screen.zoom)));
                self.tool(ui, "−", Command::ZoomPage(-1));
            });
        });
    }
}
