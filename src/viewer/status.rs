//! The status line, and the notices above the figure.

use eframe::egui;
use eframe::egui::Ui;

use super::actions::Action;
use super::app::App;
use super::tasks::Task;
use super::theme;
use crate::gpu::Gpu;

/// The notices that are shown at a time.
const MAX_NOTICES: usize = 4;
/// In points.
const PROGRESS_WIDTH: f32 = 140.0;

/// A line above the figure, until it is dismissed.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Notice {
    text: String,
    severity: Severity,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Severity {
    Note,
    Warning,
    Error,
}

impl Notice {
    pub fn error(text: impl std::fmt::Display) -> Self {
        Self { text: text.to_string(), severity: Severity::Error }
    }

    pub fn warning(text: impl std::fmt::Display) -> Self {
        Self { text: text.to_string(), severity: Severity::Warning }
    }

    pub fn note(text: String) -> Self {
        Self { text, severity: Severity::Note }
    }
}

fn task_line<T>(ui: &mut Ui, slot: &mut Option<Task<T>>) {
    let Some(task) = slot else { return };
    ui.add(egui::ProgressBar::new(task.progress.share()).desired_width(PROGRESS_WIDTH).animate(true));
    ui.label(task.progress.activity().unwrap_or_else(|| task.title.clone()));
    if ui.small_button("Stop").clicked() {
        *slot = None;
    }
}

impl App {
    pub fn notify(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    pub fn status_line(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            task_line(ui, &mut self.loading);
            task_line(ui, &mut self.exporting);
            task_line(ui, &mut self.plates.finding);
            task_line(ui, &mut self.searching);
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                let device = self.backend.working_gpu().map_or_else(|| "CPU".into(), Gpu::name);
                let Some(figure) = self.figure() else { return ui.weak(device) };
                ui.weak(format!(
                    "{device}: draw {:.0} ms, label {:.0} ms",
                    figure.frame.clock.total_ms(),
                    figure.clock.total_ms()
                ));
                ui.separator();
                ui.label(figure.layout.summary());
                // These come and go with the view, so they make no notices.
                let text = match figure.warnings(false).take().first() {
                    Some(warning) => egui::RichText::new(warning).color(ui.visuals().warn_fg_color),
                    None => egui::RichText::new(&self.status),
                };
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.add(egui::Label::new(text).truncate())
                })
                .inner
            });
        });
    }

    /// Notices have a strip of their own, so that they cover no label.
    pub fn notices_ui(&mut self, ui: &mut Ui) {
        let frame = theme::panel_frame(ui);
        if let Some(title) = self.store.abandoned().map(|backup| backup.title().to_owned()) {
            egui::Panel::top("backup").frame(frame).show(ui, |ui| self.offer_backup(ui, &title));
        }
        if !self.notices.is_empty() {
            egui::Panel::top("notices").frame(frame).show(ui, |ui| self.notice_list(ui));
        }
    }

    fn offer_backup(&mut self, ui: &mut Ui, title: &str) {
        ui.horizontal_wrapped(|ui| {
            ui.label(format!("The viewer stopped before your edits to {title} were saved."));
            if ui.button("Restore them").clicked() {
                self.act(Action::Restore);
            }
            if ui.button("Discard them").clicked() {
                self.store.discard_abandoned();
            }
        });
    }

    fn notice_list(&mut self, ui: &mut Ui) {
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), |ui| {
            let older = self.notices.len().saturating_sub(MAX_NOTICES);
            let button = ui.button(if older > 0 { format!("Show {older} more") } else { "Dismiss".into() });
            ui.vertical(|ui| {
                for notice in self.notices[older..].iter().rev() {
                    let color = match notice.severity {
                        Severity::Note => ui.visuals().text_color(),
                        Severity::Warning => ui.visuals().warn_fg_color,
                        Severity::Error => ui.visuals().error_fg_color,
                    };
                    ui.colored_label(color, &notice.text);
                }
            });
            if button.clicked() {
                self.notices.truncate(older);
            }
        });
    }
}
