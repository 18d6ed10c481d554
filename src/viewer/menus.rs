//! The menu bar, the keys, the status line and notices.

use eframe::egui::{self, Key, KeyboardShortcut, Modifiers, Ui};

use super::actions::Action;
use super::app::App;
use super::dialogs::Purpose;
use super::tasks::Task;
use crate::gpu::Gpu;
use crate::scene::demo;

const fn plain(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::NONE, key)
}

const fn command(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND, key)
}

const fn shifted(key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), key)
}

/// Those with Shift come first, since egui lets a shortcut without it match them too.
pub(super) static SHORTCUTS: [(&str, KeyboardShortcut, Action); 21] = [
    ("Redo", shifted(Key::Z), Action::Redo),
    ("Undo", command(Key::Z), Action::Undo),
    ("Open…", command(Key::O), Action::Choose(Purpose::Open)),
    ("Save settings as…", shifted(Key::S), Action::Choose(Purpose::Save)),
    ("Save settings", command(Key::S), Action::Save),
    ("Export orbit…", shifted(Key::E), Action::Choose(Purpose::ExportOrbit)),
    ("Export view…", command(Key::E), Action::Choose(Purpose::ExportView)),
    ("Quit", command(Key::Q), Action::Quit),
    ("Lay out afresh", plain(Key::L), Action::Relayout),
    ("Show all parts", plain(Key::A), Action::ShowAll),
    ("Fit", plain(Key::F), Action::Fit(None)),
    ("Front", plain(Key::Num1), Action::Fit(Some((0.0, 0.0)))),
    ("Back", plain(Key::Num2), Action::Fit(Some((180.0, 0.0)))),
    ("Left", plain(Key::Num3), Action::Fit(Some((-90.0, 0.0)))),
    ("Right", plain(Key::Num4), Action::Fit(Some((90.0, 0.0)))),
    ("Top", plain(Key::Num5), Action::Fit(Some((0.0, 90.0)))),
    ("Bottom", plain(Key::Num6), Action::Fit(Some((0.0, -90.0)))),
    ("Perspective or orthographic", plain(Key::P), Action::ToggleOrtho),
    ("Turntable on or off", plain(Key::T), Action::ToggleTurntable),
    ("Panels on or off", plain(Key::F2), Action::TogglePanels),
    ("Mouse and keys", plain(Key::F1), Action::Help),
];

/// The notices that are shown at a time.
const MOST_NOTICES: usize = 4;

fn task_line<T>(ui: &mut Ui, slot: &mut Option<Task<T>>) {
    let Some(task) = slot else { return };
    ui.add(
        egui::ProgressBar::new(task.progress.share()).desired_width(240.0).text(&task.title).animate(true),
    );
    if ui.small_button("Stop").clicked() {
        *slot = None;
    }
}

impl App {
    pub fn shortcuts(&mut self) {
        if self.dialog.is_some() {
            return;
        }
        let typing = self.context.text_edit_focused();
        for (_, shortcut, action) in &SHORTCUTS {
            let theirs = typing && (shortcut.modifiers.is_none() || shortcut.logical_key == Key::Z);
            if !theirs && self.context.input_mut(|input| input.consume_shortcut(shortcut)) {
                self.act(action.clone());
            }
        }
    }

    /// Menu items for the shortcuts of these names.
    fn items(&mut self, ui: &mut Ui, names: &[&str]) {
        for (name, shortcut, action) in
            names.iter().filter_map(|name| SHORTCUTS.iter().find(|entry| entry.0 == *name))
        {
            let enabled = match action {
                Action::Undo | Action::Redo => self.edits.can_step(*action == Action::Undo),
                Action::Fit(Some(_))
                | Action::ToggleOrtho
                | Action::ToggleTurntable
                | Action::Choose(Purpose::ExportOrbit) => self.is_model(),
                _ => true,
            };
            if ui
                .add_enabled(
                    enabled,
                    egui::Button::new(*name).shortcut_text(ui.ctx().format_shortcut(shortcut)),
                )
                .clicked()
            {
                self.act(action.clone());
            }
        }
    }

    pub fn is_model(&self) -> bool {
        self.frame.as_ref().is_some_and(|frame| frame.camera.is_some())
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
                if ui
                    .add_enabled(!self.edits.config.pinned.is_empty(), egui::Button::new("Unpin all"))
                    .clicked()
                {
                    self.act(Action::UnpinAll);
                }
            });
            ui.menu_button("View", |ui| {
                self.items(ui, &["Fit", "Front", "Back", "Left", "Right", "Top", "Bottom"]);
                ui.separator();
                self.items(ui, &["Perspective or orthographic", "Turntable on or off", "Panels on or off"]);
                ui.separator();
                egui::widgets::global_theme_preference_buttons(ui);
            });
            ui.menu_button("Demos", |ui| {
                for name in demo::NAMES {
                    if ui.button(name).clicked() {
                        self.act(Action::Open(vec![format!("demo:{name}").into()]));
                    }
                }
            });
            ui.menu_button("Help", |ui| self.items(ui, &["Mouse and keys"]));
        });
    }

    pub fn status_line(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            task_line(ui, &mut self.loading);
            task_line(ui, &mut self.exporting);
            ui.label(self.gpu.as_ref().map_or_else(|| "CPU".into(), Gpu::name));
            if let Some(figure) = self.labelled.as_ref().map(|labelled| &labelled.figure) {
                ui.separator();
                ui.label(figure.layout.summary());
                ui.separator();
                ui.label(format!(
                    "draw {:.0} ms, label {:.0} ms",
                    figure.frame.clock.total_ms(),
                    figure.clock.total_ms()
                ));
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add(egui::Label::new(&self.status).truncate())
            });
        });
    }

    /// They float over the figure, so that it keeps its size.
    pub fn notices_ui(&mut self, over: egui::Rect) {
        if self.notices.is_empty() {
            return;
        }
        egui::Area::new(egui::Id::unique("notices")).fixed_pos(over.min + egui::vec2(8.0, 8.0)).show(
            &self.context.clone(),
            |ui| {
                egui::Frame::popup(ui.style()).show(ui, |ui| {
                    ui.set_width((over.width() - 32.0).clamp(40.0, 720.0));
                    for notice in self.notices.iter().rev().take(MOST_NOTICES) {
                        ui.colored_label(
                            if notice.is_error {
                                ui.visuals().error_fg_color
                            } else {
                                ui.visuals().warn_fg_color
                            },
                            &notice.text,
                        );
                    }
                    let older = self.notices.len().saturating_sub(MOST_NOTICES);
                    if ui
                        .button(if older > 0 { format!("Show {older} more") } else { "Dismiss".into() })
                        .clicked()
                    {
                        self.notices.truncate(older);
                    }
                });
            },
        );
    }
}
