//! The panel of sliders and choices.

use eframe::egui;
use eframe::egui::{CollapsingHeader, Slider, Ui};
use mixlabel_core::settings::{Choice, Settings};

use super::actions::Action;
use super::app::App;
use super::field_view::FieldView;
use super::joints::joint_controls;
use super::print_controls::house_style;
use crate::color::Color;
use crate::options::{CameraSettings, Clip, InputKind, Options, Up};

/// A weight's slider ends here. Larger ones, from a file, change little more.
const WEIGHT_SLIDER_END: f32 = 5.0;
const DARK_PAGE: Color = Color::rgb(0x1b_1d_22);
/// In points.
const LIST_WIDTH: f32 = 130.0;
const SLIDER_WIDTH: f32 = 84.0;

/// The name and the tooltip of each weight, in the order of [`Weights::each`](crate::Weights::each).
const WEIGHTS: [(&str, &str); 5] = [
    ("Near its part", "C1: keeps a label nearer to its own part than to any other."),
    ("Deep in its part", "C2a: pulls an internal label to the middle of its part."),
    ("Off other parts", "C2b: pushes an internal label off its neighbours."),
    ("Clear anchors", "C3: starts a leader well inside its part, even if it gets longer."),
    ("Short leaders", "C4: keeps leaders short, even if they start near an edge."),
];

fn choice_name(option: impl Choice) -> String {
    option.variant().name.replace('-', " ")
}

/// A row of a grid with a drop-down list. Names and tooltips are those of the command line.
pub(super) fn choice<T: Choice>(ui: &mut Ui, name: &str, value: &mut T) {
    let label = ui.label(name);
    let list = egui::ComboBox::from_id_salt(name).width(LIST_WIDTH).selected_text(choice_name(*value));
    let shown = list.show_ui(ui, |ui| {
        for &option in T::ALL {
            ui.selectable_value(value, option, choice_name(option)).on_hover_text(option.variant().help);
        }
    });
    shown.response.labelled_by(label.id);
    ui.end_row();
}

/// Values from a settings file may lie past a slider's ends, and must survive being shown.
fn slider<'a>(value: &'a mut f32, range: std::ops::RangeInclusive<f32>, text: &str) -> Slider<'a> {
    Slider::new(value, range).text(text).clamping(egui::SliderClamping::Edits)
}

fn font_size(ui: &mut Ui, size: &mut f32) {
    ui.add(slider(size, 8.0..=32.0, "Font size").fixed_decimals(0));
}

fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(egui::RichText::new(title).strong())
        .default_open(true)
        .show_unindented(ui, contents);
    ui.add_space(6.0);
}

fn placement(ui: &mut Ui, options: &mut Options) {
    let settings = &mut options.labels;
    egui::Grid::new("placement").show(ui, |ui| {
        choice(ui, "Preset", &mut settings.preset);
        choice(ui, "Detail", &mut options.detail);
        choice(ui, "Mode", &mut settings.mode);
        choice(ui, "Leaders", &mut settings.leaders);
        choice(ui, "Layout", &mut settings.layout);
        choice(ui, "Leader style", &mut settings.leader_style);
        choice(ui, "Over picture", &mut settings.overlay);
        choice(ui, "Effort", &mut settings.effort);
    });
    font_size(ui, &mut options.font_size);
    ui.add(slider(&mut settings.extrusion, 0.0..=60.0, "Gap to model").fixed_decimals(0))
        .on_hover_text("Pixels between the model and the labels outside it.");
    ui.checkbox(&mut options.wrap, "Wrap long names");
    ui.checkbox(&mut options.markup, "Read tags such as <i> and <sub>");
    ui.checkbox(&mut options.curves.parts, "Bend names along thin parts");
    if ui.checkbox(&mut options.numbers, "Numbers and a legend").changed() {
        options.legend_width = None;
    }
}

fn map_placement(ui: &mut Ui, options: &mut Options) {
    egui::Grid::new("map").show(ui, |ui| {
        choice(ui, "Areas", &mut options.map.areas);
        choice(ui, "Lines", &mut options.map.lines);
        choice(ui, "Leaders", &mut options.labels.leaders);
        choice(ui, "Effort", &mut options.labels.effort);
        choice(ui, "Solver", &mut options.map.solver);
    });
    font_size(ui, &mut options.font_size);
    ui.add(slider(&mut options.map.gap, 0.0..=20.0, "Gap to points").max_decimals(1));
    ui.checkbox(&mut options.map.obstacles, "Keep off obstacles");
}

fn callout_placement(ui: &mut Ui, options: &mut Options) {
    egui::Grid::new("drawing").show(ui, |ui| {
        choice(ui, "Callout", &mut options.drawing.callout);
        choice(ui, "Leader style", &mut options.drawing.leader_style);
        choice(ui, "Effort", &mut options.labels.effort);
        choice(ui, "Method", &mut options.drawing.method);
    });
    font_size(ui, &mut options.font_size);
    ui.checkbox(&mut options.drawing.align, "Line up neighbours");
}

fn weights(ui: &mut Ui, settings: &mut Settings) {
    for (weight, (name, help)) in settings.weights.each().into_iter().zip(WEIGHTS) {
        ui.add(slider(weight.value, 0.0..=WEIGHT_SLIDER_END, name).max_decimals(1)).on_hover_text(help);
    }
    let mut threshold = settings.threshold();
    let help = "The fitness that a label must reach to lie on its part. Higher sends more labels outside.";
    if ui.add(slider(&mut threshold, 0.0..=1.0, "Threshold").max_decimals(2)).on_hover_text(help).changed() {
        settings.threshold = Some(threshold);
    }
    ui.checkbox(&mut settings.internal_fallback, "Keep poor internal labels")
        .on_hover_text("Where there is no room outside.");
    let reset = ui.add_enabled(*settings != Settings::default(), egui::Button::new("Reset"));
    if reset.on_hover_text("All weights and choices of placement.").clicked() {
        *settings = Settings::default();
    }
}

fn clipping(ui: &mut Ui, clip: &mut Option<Clip>) {
    ui.horizontal(|ui| {
        ui.label("Cut open");
        for (axis, name) in [None, Some(0), Some(1), Some(2)].into_iter().zip(["off", "x", "y", "z"]) {
            if ui.selectable_label(clip.map(|clip| clip.axis) == axis, name).clicked() {
                let last = clip.unwrap_or(Clip { axis: 0, flipped: false, at: 0.5 });
                *clip = axis.map(|axis| Clip { axis, ..last });
            }
        }
        if let Some(clip) = clip {
            ui.checkbox(&mut clip.flipped, "flip");
        }
    });
    if let Some(clip) = clip {
        ui.add(slider(&mut clip.at, 0.0..=1.0, "Cut at").max_decimals(2));
    }
}

impl App {
    pub fn controls(&mut self, ui: &mut Ui) {
        ui.spacing_mut().slider_width = SLIDER_WIDTH;
        egui::ScrollArea::vertical().show(ui, |ui| {
            ui.add_space(4.0);
            if self.shows_volume() {
                section(ui, "Volume", |ui| self.volume_controls(ui));
            }
            let model = self.document.as_ref().and_then(|document| document.subject.model());
            if let Some(model) = model.filter(|model| !model.joints.is_empty()) {
                section(ui, "Joints", |ui| joint_controls(ui, &model.joints, &mut self.edits.options.joints));
            }
            if self.model_view().is_some() {
                section(ui, "Inner parts", |ui| self.plate_controls(ui));
            }
            let options = &mut self.edits.options;
            match self.document.as_ref().map(|document| document.subject.kind()) {
                Some(InputKind::Drawing) => section(ui, "Labels", |ui| callout_placement(ui, options)),
                Some(InputKind::Map) => section(ui, "Labels", |ui| map_placement(ui, options)),
                _ => {
                    section(ui, "Labels", |ui| placement(ui, options));
                    section(ui, "Weights", |ui| weights(ui, &mut options.labels));
                }
            }
            if self.model_view().is_some() {
                section(ui, "Model", |ui| self.model_controls(ui));
            }
            section(ui, "Figure", |ui| self.figure_controls(ui));
            section(ui, "Print", |ui| self.print_controls(ui));
            section(ui, "House style", |ui| house_style(ui, &mut self.edits.options.style));
        });
    }

    fn model_controls(&mut self, ui: &mut Ui) {
        let up = self.model_view().map(|view| view.camera.up);
        ui.horizontal(|ui| {
            ui.label("Up axis");
            for (axis, name) in [(Up::Y, "Y"), (Up::Z, "Z")] {
                if ui.selectable_label(up == Some(axis), name).clicked() {
                    self.edits.options.camera.up = Some(axis);
                    self.act(Action::Fit(Some(CameraSettings::default().angles())));
                }
            }
        });
        let options = &mut self.edits.options;
        egui::Grid::new("model").show(ui, |ui| {
            choice(ui, "Look", &mut options.look);
            choice(ui, "Explode", &mut options.explode_mode);
            choice(ui, "Copies", &mut options.repeats);
            choice(ui, "Colours", &mut options.colors);
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut options.camera.ortho, "Orthographic");
            ui.checkbox(&mut self.turntable, "Turntable");
        });
        ui.add(slider(&mut options.explode, 0.0..=2.0, "Explode by").max_decimals(2));
        clipping(ui, &mut options.clip);
    }

    fn figure_controls(&mut self, ui: &mut Ui) {
        egui::Grid::new("figure").show(ui, |ui| choice(ui, "Show", &mut self.field));
        if matches!(self.field, FieldView::InternalCandidates | FieldView::ExternalCandidates)
            && self.selected.is_none()
        {
            ui.weak("Select a part to see its candidates.");
        }
        ui.horizontal(|ui| {
            ui.checkbox(&mut self.fixed_size, "Fixed size")
                .on_hover_text("Otherwise the figure fills the window.");
            let mut size = self.edits.options.size;
            for (side, name) in size.iter_mut().zip(["Width", "Height"]) {
                let field = egui::DragValue::new(side)
                    .range(64..=8000)
                    .clamp_existing_to_range(false)
                    .update_while_editing(false);
                let response = ui.add_enabled(self.fixed_size, field);
                ui.ctx().accesskit_node_builder(response.id, |node| node.set_label(name));
            }
            self.edits.resize(size);
        });
        ui.horizontal(|ui| {
            ui.label("Page");
            for (color, name) in [(Color::WHITE, "white"), (DARK_PAGE, "dark"), (Color::CLEAR, "clear")] {
                ui.selectable_value(&mut self.edits.options.page_color, color, name);
            }
        });
    }
}
