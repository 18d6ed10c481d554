//! The left panel, with a tab for each task, and the rows that it is made of.

use std::ops::RangeInclusive;

use eframe::egui::{
    Align, Button, CollapsingHeader, ComboBox, Id, Layout, Response, RichText, ScrollArea, Slider,
    SliderClamping, Ui, vec2,
};
use mixlabel_core::settings::Choice;

use super::app::App;
use super::theme::{GAP, NAME_WIDTH};

/// The room for a slider's number, in points.
const NUMBER_WIDTH: f32 = 58.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tab {
    Scene,
    Labels,
    Page,
}

const TABS: [(Tab, &str); 3] = [(Tab::Scene, "Scene"), (Tab::Labels, "Labels"), (Tab::Page, "Page")];

/// A name at the left, and its controls beside it. They are given the name's id.
pub(super) fn row<R>(ui: &mut Ui, name: &str, controls: impl FnOnce(&mut Ui, Id) -> R) -> R {
    let row = ui.horizontal(|ui| {
        let size = vec2(NAME_WIDTH, ui.spacing().interact_size.y);
        let label = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
            ui.set_min_width(NAME_WIDTH);
            ui.add(eframe::egui::Label::new(name).truncate())
        });
        controls(ui, label.inner.id)
    });
    row.inner
}

fn choice_name(option: impl Choice) -> String {
    option.variant().name.replace('-', " ")
}

/// A row with a drop-down list. Names and tooltips are those of the command line.
pub(super) fn choice<T: Choice>(ui: &mut Ui, name: &str, value: &mut T) {
    row(ui, name, |ui, label| {
        let list =
            ComboBox::from_id_salt(name).width(ui.available_width()).selected_text(choice_name(*value));
        let shown = list.show_ui(ui, |ui| {
            for &option in T::ALL {
                ui.selectable_value(value, option, choice_name(option)).on_hover_text(option.variant().help);
            }
        });
        shown.response.labelled_by(label);
    });
}

/// A row with a slider. Values from a settings file may lie past its ends, and must survive being shown.
pub(super) fn slider_row(ui: &mut Ui, name: &str, slider: Slider) -> Response {
    row(ui, name, |ui, label| {
        ui.spacing_mut().slider_width = ui.available_width() - NUMBER_WIDTH;
        ui.add(slider.clamping(SliderClamping::Edits)).labelled_by(label)
    })
}

/// A slider with a line under it that says what it does.
pub(super) fn explained_slider(ui: &mut Ui, name: &str, help: &str, slider: Slider) -> Response {
    let explained = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let response = slider_row(ui, name, slider);
        ui.label(RichText::new(help).small().weak());
        response
    });
    explained.inner
}

pub(super) fn slider(value: &mut f32, range: RangeInclusive<f32>, decimals: usize) -> Slider<'_> {
    Slider::new(value, range).min_decimals(decimals).max_decimals(decimals)
}

fn header(title: &str) -> CollapsingHeader {
    CollapsingHeader::new(RichText::new(title).strong())
}

pub(super) fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    header(title).default_open(true).show_unindented(ui, contents);
    ui.add_space(GAP);
}

/// A section for what is seldom needed.
pub(super) fn folded_section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    header(title).show_unindented(ui, contents);
}

impl App {
    pub fn controls(&mut self, ui: &mut Ui) {
        ui.columns(TABS.len(), |columns| {
            for (ui, (tab, name)) in columns.iter_mut().zip(TABS) {
                let size = [ui.available_width(), ui.spacing().interact_size.y];
                if ui.add_sized(size, Button::selectable(self.tab == tab, name)).clicked() {
                    self.tab = tab;
                }
            }
        });
        ui.separator();
        ScrollArea::vertical().id_salt(self.tab as u8).auto_shrink(false).show(ui, |ui| match self.tab {
            Tab::Scene => self.scene_controls(ui),
            Tab::Labels => self.label_controls(ui),
            Tab::Page => self.page_controls(ui),
        });
    }
}
