//! The tab for the weights and for how labels are placed.

use std::ops::RangeInclusive;

use eframe::egui::{Button, Ui};
use mixlabel_core::settings::Settings;

use super::app::App;
use super::controls::{choice, explained_slider, folded_section, section, slider};
use super::field_view::FieldView;
use crate::options::{InputKind, Options};

/// A weight's slider. The usual 1 lies in its middle, and weights past its ends change little more.
const WEIGHT_RANGE: RangeInclusive<f32> = 0.2..=5.0;

/// The name of each weight and what raising it does, in the order of [`Weights::each`](crate::Weights::each).
const WEIGHTS: [(&str, &str); 5] = [
    ("Near its part", "Keeps labels nearer to their parts than to others."),
    ("Deep in its part", "Keeps inside labels away from their parts' edges."),
    ("Off other parts", "Keeps inside labels from covering their neighbours."),
    ("Clear anchors", "Starts leaders nearer the middles of their parts."),
    ("Short leaders", "Shortens leaders, and puts more labels inside."),
];

fn font_size(ui: &mut Ui, size: &mut f32) {
    explained_slider(ui, "Font size", "In points on paper, or in pixels.", slider(size, 6.0..=32.0, 0));
}

/// Says whether they were reset.
fn weights(ui: &mut Ui, settings: &mut Settings) -> bool {
    for (weight, (name, help)) in settings.weights.each().into_iter().zip(WEIGHTS) {
        explained_slider(
            ui,
            name,
            help,
            slider(weight.value, WEIGHT_RANGE, 2).logarithmic(true).smart_aim(false),
        );
    }
    let mut threshold = settings.threshold();
    let help = "Sends more labels outside, as they must fit better.";
    if explained_slider(ui, "Threshold", help, slider(&mut threshold, 0.0..=1.0, 2)).changed() {
        settings.threshold = Some(threshold);
    }
    let usual = settings.untuned();
    let is_reset = ui.add_enabled(*settings != usual, Button::new("Reset weights")).clicked();
    if is_reset {
        *settings = usual;
    }
    is_reset
}

fn placement(ui: &mut Ui, options: &mut Options) {
    let settings = &mut options.labels;
    choice(ui, "Detail", &mut options.detail);
    choice(ui, "Mode", &mut settings.mode);
    choice(ui, "Layout", &mut settings.layout);
    choice(ui, "Leaders", &mut settings.leaders);
    choice(ui, "Leader style", &mut settings.leader_style);
    let help = "Pixels between the model and the labels outside it.";
    explained_slider(ui, "Gap to model", help, slider(&mut settings.extrusion, 0.0..=60.0, 0));
}

fn text(ui: &mut Ui, options: &mut Options) {
    font_size(ui, &mut options.font_size);
    let legend = options.legend_kind();
    ui.checkbox(&mut options.numbers, "Numbers and a legend");
    ui.checkbox(&mut options.quiz, "Quiz")
        .on_hover_text("Numbers and blanks to fill in. A PDF has the key at its end.");
    if options.has_balloons() {
        choice(ui, "Legend", &mut options.legend);
    }
    if legend != options.legend_kind() {
        options.legend_width = None;
    }
    ui.checkbox(&mut options.wrap, "Wrap long names");
    ui.checkbox(&mut options.markup, "Read tags such as <i> and <sub>");
    ui.checkbox(&mut options.curves.parts, "Bend names along thin parts");
}

fn map_placement(ui: &mut Ui, options: &mut Options) {
    choice(ui, "Areas", &mut options.map.areas);
    choice(ui, "Lines", &mut options.map.lines);
    choice(ui, "Leaders", &mut options.labels.leaders);
    choice(ui, "Effort", &mut options.labels.effort);
    choice(ui, "Solver", &mut options.map.solver);
    font_size(ui, &mut options.font_size);
    explained_slider(
        ui,
        "Gap to points",
        "Pixels between a point and its label.",
        slider(&mut options.map.gap, 0.0..=20.0, 1),
    );
    ui.checkbox(&mut options.map.obstacles, "Keep off obstacles");
}

fn callout_placement(ui: &mut Ui, options: &mut Options) {
    choice(ui, "Callout", &mut options.drawing.callout);
    choice(ui, "Leader style", &mut options.drawing.leader_style);
    choice(ui, "Effort", &mut options.labels.effort);
    choice(ui, "Method", &mut options.drawing.method);
    font_size(ui, &mut options.font_size);
    ui.checkbox(&mut options.drawing.align, "Line up neighbours");
}

impl App {
    pub fn label_controls(&mut self, ui: &mut Ui) {
        let options = &mut self.edits.options;
        match self.document.as_ref().map(|document| document.subject.kind()) {
            Some(InputKind::Drawing) => section(ui, "Placement", |ui| callout_placement(ui, options)),
            Some(InputKind::Map) => section(ui, "Placement", |ui| map_placement(ui, options)),
            _ => {
                // A revision would keep much of what the other weights did.
                section(ui, "Weights", |ui| self.restarts += u32::from(weights(ui, &mut options.labels)));
                section(ui, "Text", |ui| text(ui, options));
                section(ui, "Placement", |ui| placement(ui, options));
                folded_section(ui, "Method", |ui| self.method_controls(ui));
            }
        }
    }

    fn method_controls(&mut self, ui: &mut Ui) {
        let settings = &mut self.edits.options.labels;
        choice(ui, "Preset", &mut settings.preset);
        choice(ui, "Effort", &mut settings.effort);
        choice(ui, "Over picture", &mut settings.overlay);
        ui.checkbox(&mut settings.internal_fallback, "Keep poor internal labels")
            .on_hover_text("Where there is no room outside.");
        choice(ui, "Show field", &mut self.field);
        if matches!(self.field, FieldView::InternalCandidates | FieldView::ExternalCandidates)
            && self.selection.is_empty()
        {
            ui.weak("Select a part to see its candidates.");
        }
    }
}
