//! The controls for the size on paper, the resolution and the house style.

use eframe::egui;
use eframe::egui::{DragValue, Ui};

use super::app::App;
use super::controls::choice;
use crate::color::Color;
use crate::options::{POINTS_A_MM, PaperSize, StyleOptions};

const MILLIMETRES: std::ops::RangeInclusive<f64> = 25.0..=2000.0;
const RESOLUTIONS: std::ops::RangeInclusive<f64> = 36.0..=2400.0;
/// What a setting starts from when it is ticked.
const FIRST_DPI: f64 = 300.0;
const FIRST_LINE_WIDTH: f32 = 0.9;

/// A row of a grid with a tick that sets or unsets a value, and while it is set, the control for it.
fn optional<T>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    first: T,
    control: impl FnOnce(&mut Ui, &mut T),
) {
    let mut is_set = value.is_some();
    if ui.checkbox(&mut is_set, name).changed() {
        *value = is_set.then_some(first);
    }
    if let Some(value) = value {
        control(ui, value);
    }
    ui.end_row();
}

fn color_button(ui: &mut Ui, color: &mut Color) {
    let [red, green, blue, alpha] = color.0;
    let mut rgb = [red, green, blue];
    if ui.color_edit_button_srgb(&mut rgb).changed() {
        *color = Color([rgb[0], rgb[1], rgb[2], alpha]);
    }
}

fn named(ui: &Ui, response: &egui::Response, name: &str) {
    ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
}

pub(super) fn house_style(ui: &mut Ui, style: &mut StyleOptions) {
    egui::Grid::new("style").show(ui, |ui| {
        choice(ui, "Leader end", &mut style.leader_end);
        choice(ui, "Label frame", &mut style.label_frame);
        choice(ui, "SVG text", &mut style.svg_text);
        optional(ui, "Text colour", &mut style.text_color, Color::INK, color_button);
        optional(ui, "Line colour", &mut style.leader_color, Color::INK, color_button);
        optional(ui, "Line width", &mut style.line_width, FIRST_LINE_WIDTH, |ui, width| {
            ui.add(DragValue::new(width).range(0.1..=5.0).clamp_existing_to_range(false).speed(0.02));
        });
    });
    for (name, text) in
        [("Title", &mut style.title), ("Caption", &mut style.caption), ("Credit", &mut style.credit)]
    {
        let mut typed = text.clone().unwrap_or_default();
        let field = ui
            .add(egui::TextEdit::singleline(&mut typed).hint_text(name).desired_width(ui.available_width()));
        named(ui, &field, name);
        if field.changed() {
            *text = Some(typed).filter(|typed| !typed.is_empty());
        }
    }
}

impl App {
    pub fn print_controls(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            ui.label("On paper");
            let mut size = (self.edits.options.page_points() / POINTS_A_MM).to_array().map(f64::round);
            let mut has_changed = false;
            for (side, name) in size.iter_mut().zip(["Width on paper", "Height on paper"]) {
                let field = DragValue::new(side).range(MILLIMETRES).clamp_existing_to_range(false);
                let response = ui.add(field.fixed_decimals(0).suffix(" mm").update_while_editing(false));
                named(ui, &response, name);
                has_changed |= response.changed();
            }
            if has_changed {
                let paper = PaperSize::of_millimetres(size);
                self.fixed_size = true;
                self.edits.resize(paper.layout_size());
                self.edits.options.paper = Some(paper);
            }
        });
        egui::Grid::new("print").show(ui, |ui| {
            optional(ui, "Resolution", &mut self.edits.options.dpi, FIRST_DPI, |ui, dpi| {
                let field = DragValue::new(dpi).range(RESOLUTIONS).clamp_existing_to_range(false);
                ui.add(field.fixed_decimals(0).suffix(" dpi").update_while_editing(false));
            });
        });
    }
}
