//! The panel for whatever is selected.

use eframe::egui::{Button, Grid, Label, RichText, TextEdit, Ui, vec2};
use mixlabel_core::mixed::Criterion;

use super::app::App;
use super::commands::{Command, PartCommand};
use super::controls::folded_section;
use super::page_controls::color_button;
use super::part_state::State;
use super::screen::tint;
use super::selection::Selection;
use super::theme::GAP;
use crate::color::Color;
use crate::options::LabelSide;

const SWATCHES: [(&str, Color); 8] = [
    ("Red", Color::rgb(0xd6_5a_50)),
    ("Orange", Color::rgb(0xeb_96_46)),
    ("Yellow", Color::rgb(0xe6_c8_5a)),
    ("Green", Color::rgb(0x78_b4_6e)),
    ("Teal", Color::rgb(0x50_af_af)),
    ("Blue", Color::rgb(0x5a_8c_d2)),
    ("Purple", Color::rgb(0xa0_7d_c8)),
    ("Grey", Color::rgb(0xb4_b8_be)),
];

/// In points.
const SWATCH_SIDE: f32 = 17.0;

const BUTTON_ROWS: [&[PartCommand]; 3] = [
    &[PartCommand::ToggleHidden, PartCommand::ToggleGhost, PartCommand::ToggleUnlabelled],
    &[PartCommand::Group, PartCommand::Ungroup, PartCommand::Isolate],
    &[PartCommand::Pin, PartCommand::Unpin, PartCommand::ShowMe],
];

const SIDES: [(&str, LabelSide); 3] =
    [("anywhere", LabelSide::Auto), ("inside", LabelSide::Inside), ("outside", LabelSide::Outside)];

/// The text being typed for some parts. The part table lags behind it by a frame.
pub(super) struct Draft {
    parts: Selection,
    text: String,
}

impl App {
    pub fn details(&mut self, ui: &mut Ui) {
        let part_table = self.part_table();
        let entries = self.selection.entries(&part_table);
        let title = match entries[..] {
            [entry] => entry.name.clone(),
            _ => format!("{} parts", entries.len()),
        };
        ui.add_space(GAP);
        ui.add(Label::new(RichText::new(title).strong()).truncate());
        self.text_field(ui);
        for commands in BUTTON_ROWS {
            self.command_row(ui, &commands.iter().copied().map(Command::OfSelection).collect::<Vec<_>>());
        }
        ui.horizontal(|ui| {
            ui.label("Label");
            for (name, side) in SIDES {
                self.tool(ui, name, Command::OfSelection(PartCommand::Side(side)));
            }
        });
        self.color_swatches(ui);
        ui.horizontal(|ui| {
            let mut color = entries.first().and_then(|entry| entry.color).unwrap_or(Color::WHITE);
            if color_button(ui, &mut color) {
                self.color_selection(Some(color));
            }
            ui.label("Any colour");
        });
        if let [entry] = entries[..] {
            ui.label(RichText::new(State::of(entry, self.figure()).sentence).small().weak());
        }
        if let [label] = self.selected_labels()[..] {
            folded_section(ui, "Scores", |ui| self.scores(ui, label.fitness));
        }
    }

    pub fn color_swatches(&mut self, ui: &mut Ui) {
        ui.add_enabled_ui(!self.selection.is_empty(), |ui| {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = GAP / 2.0;
                for (name, color) in SWATCHES {
                    let swatch =
                        Button::new("").small().fill(tint(color)).min_size(vec2(SWATCH_SIDE, SWATCH_SIDE));
                    if ui.add(swatch).accessible_name(name).on_hover_text(name).clicked() {
                        self.color_selection(Some(color));
                    }
                }
                if ui.button("Own").on_hover_text("The colours that the parts had.").clicked() {
                    self.color_selection(None);
                }
            });
        });
    }

    fn scores(&self, ui: &mut Ui, fitness: f32) {
        let criteria = self.labelled.iter().flat_map(|labelled| labelled.criteria.iter().copied());
        Grid::new("criteria").min_row_height(0.0).show(ui, |ui| {
            for Criterion { name, value } in criteria.chain([Criterion { name: "Fitness", value: fitness }]) {
                ui.label(name);
                ui.label(format!("{value:.2}"));
                ui.end_row();
            }
        });
    }

    fn text_field(&mut self, ui: &mut Ui) {
        let mut text = match self.parts.draft.take() {
            Some(draft) if draft.parts == self.selection => draft.text,
            _ => self.selection_text().unwrap_or_default(),
        };
        let field =
            TextEdit::singleline(&mut text).hint_text("One text for all").desired_width(f32::INFINITY);
        let field = ui.add(field).accessible_name("Label text");
        if field.changed() {
            self.rename_selection(&text);
        }
        self.parts.draft = field.has_focus().then(|| Draft { parts: self.selection.clone(), text });
    }
}
