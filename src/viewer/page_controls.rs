//! The tab for the page, its house style, and export.

use eframe::egui::Checkbox;
use mixlabel_core::settings::Scalar;
use std::ops::RangeInclusive;

use eframe::egui::{Button, DragValue, TextEdit, Ui};

use super::app::App;
use super::chooser::Purpose;
use super::commands::Command;
use super::controls::{choice, row, section};
use super::edits::Edits;
use super::theme::NAME_WIDTH;
use crate::color::Color;
use crate::options::{Options, Unit};
use crate::options::{POINTS_A_MM, PaperSize, StyleOptions};

const PIXELS: RangeInclusive<f64> = 64.0..=8000.0;
const MILLIMETRES: RangeInclusive<f64> = 25.0..=2000.0;
const RESOLUTIONS: RangeInclusive<f64> = 36.0..=2400.0;

/// What a setting starts from when it is chosen.
const FIRST_PAPER: [f64; 2] = [170.0, 120.0];
const FIRST_DPI: f64 = 300.0;
const FIRST_LINE_WIDTH: f32 = 0.9;

const PAGE_COLORS: [(Color, &str); 3] =
    [(Color::WHITE, "white"), (Color::rgb(0x1b_1d_22), "dark"), (Color::CLEAR, "clear")];

/// What gives the page its size.
#[derive(Clone, Copy, PartialEq)]
enum Sizing {
    Window,
    Pixels,
    Paper,
}

/// A row with a tick that sets or unsets a value, and while it is set, the control for it.
fn optional<T>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    first: T,
    control: impl FnOnce(&mut Ui, &mut T),
) {
    ui.horizontal(|ui| {
        let mut is_set = value.is_some();
        let tick = ui.checkbox(&mut is_set, name);
        if tick.changed() {
            *value = is_set.then_some(first);
        }
        ui.add_space((NAME_WIDTH - tick.rect.width()).max(0.0));
        if let Some(value) = value {
            control(ui, value);
        }
    });
}

/// Says whether the colour was changed.
pub(super) fn color_button(ui: &mut Ui, color: &mut Color) -> bool {
    let [red, green, blue, alpha] = color.0;
    let mut rgb = [red, green, blue];
    let has_changed = ui.color_edit_button_srgb(&mut rgb).changed();
    *color = Color([rgb[0], rgb[1], rgb[2], alpha]);
    has_changed
}

/// A whole number that takes effect when it has been typed to its end.
fn number<'a>(value: &'a mut f64, range: RangeInclusive<f64>, unit: &'static str) -> DragValue<'a> {
    let field = DragValue::new(value).range(range).clamp_existing_to_range(false);
    field.fixed_decimals(0).suffix(unit).update_while_editing(false)
}

fn house_style(ui: &mut Ui, style: &mut StyleOptions) {
    choice(ui, "Leader end", &mut style.leader_end);
    choice(ui, "Label frame", &mut style.label_frame);
    for (name, color) in [("Text colour", &mut style.text_color), ("Line colour", &mut style.leader_color)] {
        optional(ui, name, color, Color::INK, |ui, color| {
            color_button(ui, color);
        });
    }
    optional(ui, "Line width", &mut style.line_width, FIRST_LINE_WIDTH, |ui, width| {
        ui.add(DragValue::new(width).range(0.1..=5.0).clamp_existing_to_range(false).speed(0.02));
    });
}

pub(super) fn caption_field(ui: &mut Ui, name: &str, text: &mut Option<String>) {
    let mut typed = text.clone().unwrap_or_default();
    let field = TextEdit::singleline(&mut typed).hint_text(name).desired_width(f32::INFINITY);
    if ui.add(field).accessible_name(name).changed() {
        *text = Some(typed).filter(|typed| !typed.is_empty());
    }
}

fn captions(ui: &mut Ui, style: &mut StyleOptions) {
    caption_field(ui, "Title", &mut style.title);
    caption_field(ui, "Caption", &mut style.caption);
    caption_field(ui, "Credit", &mut style.credit);
}

fn scale_controls(ui: &mut Ui, options: &mut Options, has_own_unit: bool) {
    ui.horizontal(|ui| {
        ui.add_enabled(
            has_own_unit || options.units.is_some(),
            Checkbox::new(&mut options.scale_bar, "Scale bar"),
        )
        .on_disabled_hover_text("The file states no unit. Type one, such as mm, or 0.5um for a pixel.");
        // What is typed is no unit until it is whole.
        let id = ui.scope_id().with("typed unit");
        let mut typed =
            ui.data(|data| data.get_temp(id)).or(options.units.clone().map(String::from)).unwrap_or_default();
        let field = ui
            .add(TextEdit::singleline(&mut typed).hint_text("Unit").desired_width(f32::INFINITY))
            .accessible_name("Unit");
        if field.changed() {
            options.units = Unit::parse(&typed).ok();
            options.scale_bar &= has_own_unit || options.units.is_some();
        }
        if field.has_focus() {
            ui.data_mut(|data| data.insert_temp(id, typed));
        } else {
            ui.data_mut(|data| data.remove::<String>(id));
        }
    });
}

impl Edits {
    fn sizing(&self) -> Sizing {
        match self.options.paper() {
            _ if !self.fixed_size => Sizing::Window,
            Some(_) => Sizing::Paper,
            None => Sizing::Pixels,
        }
    }

    fn set_size(&mut self, sizing: Sizing, size: [f64; 2]) {
        self.fixed_size = sizing != Sizing::Window;
        self.options.height_follows &= self.fixed_size;
        self.options.legend_width = None;
        self.options.paper = (sizing == Sizing::Paper).then(|| PaperSize::of_millimetres(size));
        self.options.size = self.options.paper.map_or(size.map(|side| side as u32), PaperSize::layout_size);
    }
}

fn size_controls(ui: &mut Ui, edits: &mut Edits) {
    let sizing = edits.sizing();
    let pixels = edits.options.size.map(f64::from);
    ui.columns(3, |columns| {
        let choices = [
            (Sizing::Window, "Window", pixels),
            (Sizing::Pixels, "Pixels", pixels),
            (Sizing::Paper, "Paper", FIRST_PAPER),
        ];
        for (ui, (option, name, size)) in columns.iter_mut().zip(choices) {
            let button =
                ui.vertical_centered_justified(|ui| ui.add(Button::new(name).selected(sizing == option)));
            if button.inner.clicked() && sizing != option {
                edits.set_size(option, size);
            }
        }
    });
    let (mut size, range, unit) = match edits.sizing() {
        Sizing::Window => return,
        Sizing::Pixels => (pixels, PIXELS, " px"),
        Sizing::Paper => ((edits.options.page_points() / POINTS_A_MM).round().to_array(), MILLIMETRES, " mm"),
    };
    let mut has_changed = false;
    let height_name = if edits.options.height_follows { "Height at most" } else { "Height" };
    for (side, name) in size.iter_mut().zip(["Width", height_name]) {
        has_changed |=
            row(ui, name, |ui, label| ui.add(number(side, range.clone(), unit)).labelled_by(label)).changed();
    }
    if has_changed {
        edits.set_size(edits.sizing(), size);
    }
    ui.checkbox(&mut edits.options.height_follows, "Only as high as the figure needs");
}

impl App {
    pub fn page_controls(&mut self, ui: &mut Ui) {
        section(ui, "Size", |ui| size_controls(ui, &mut self.edits));
        let options = &mut self.edits.options;
        let subject = self
            .document
            .as_ref()
            .map(|document| &document.subject)
            .filter(|subject| subject.kind().has_regions());
        section(ui, "Captions", |ui| {
            captions(ui, &mut options.style);
            if let Some(subject) = subject {
                scale_controls(ui, options, subject.metres_a_unit().is_some());
            }
        });
        section(ui, "House style", |ui| {
            row(ui, "Page colour", |ui, _| {
                for (color, name) in PAGE_COLORS {
                    if ui.add(Button::new(name).selected(options.page_color == color)).clicked() {
                        options.page_color = color;
                    }
                }
            });
            house_style(ui, &mut options.style);
        });
        section(ui, "Output", |ui| {
            let options = &mut self.edits.options;
            optional(ui, "Resolution", &mut options.dpi, FIRST_DPI, |ui, dpi| {
                ui.add(number(dpi, RESOLUTIONS, " dpi"));
            });
            choice(ui, "SVG text", &mut options.style.svg_text);
            self.command_row(
                ui,
                &[Command::Choose(Purpose::ExportView), Command::Choose(Purpose::ExportOrbit)],
            );
        });
    }
}
