//! The status line, and the notices that float over the figure.

use eframe::egui;
use eframe::egui::Ui;

use super::app::App;
use super::tasks::Task;
use crate::gpu::Gpu;

/// The notices that are shown at a time.
const MAX_NOTICES: usize = 4;
/// In points.
const NOTICE_INSET: f32 = 8.0;
const NOTICE_WIDTHS: std::ops::RangeInclusive<f32> = 40.0..=720.0;
const PROGRESS_WIDTH: f32 = 240.0;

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
    ui.add(
        egui::ProgressBar::new(task.progress.share())
            .desired_width(PROGRESS_WIDTH)
            .text(task.progress.activity().unwrap_or_else(|| task.title.clone()))
            .animate(true),
    );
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
            ui.label(self.backend.working_gpu().map_or_else(|| "CPU".into(), Gpu::name));
            if let Some(figure) = self.figure() {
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

    /// Notices float over the figure, so that the figure keeps its size.
    pub fn notices_ui(&mut self, over: egui::Rect) {
        if self.notices.is_empty() {
            return;
        }
        let width = (over.width() - 4.0 * NOTICE_INSET).clamp(*NOTICE_WIDTHS.start(), *NOTICE_WIDTHS.end());
        let area = egui::Area::new(egui::Id::unique("notices"))
            .fixed_pos(over.min + egui::Vec2::splat(NOTICE_INSET));
        area.show(&self.context.clone(), |ui| {
            egui::Frame::popup(ui.style()).show(ui, |ui| self.notice_list(ui, width))
        });
    }

    fn notice_list(&mut self, ui: &mut Ui, width: f32) {
        ui.set_width(width);
        for notice in self.notices.iter().rev().take(MAX_NOTICES) {
            let color = match notice.severity {
                Severity::Note => ui.visuals().text_color(),
                Severity::Warning => ui.visuals().warn_fg_color,
                Severity::Error => ui.visuals().error_fg_color,
            };
            ui.colored_label(color, &notice.text);
        }
        let older = self.notices.len().saturating_sub(MAX_NOTICES);
        let button = if older > 0 { format!("Show {older} more") } else { "Dismiss".into() };
        if ui.button(button).clicked() {
            self.notices.truncate(older);
        }
    }
}
