//! The panel for the selected part or assembly.

use std::sync::Arc;

use eframe::egui;
use eframe::egui::Ui;
use mixlabel_core::layout::Label;
use mixlabel_core::mixed::Criterion;

use super::app::App;
use super::part_state::State;
use crate::figure::PreparedFigure;
use crate::import::model::demo::GHOST_OPACITY;
use crate::scene::{Group, PartEntry};

/// The text being typed for a part. The part table lags behind it by a frame.
pub(super) struct Draft {
    id: u32,
    text: String,
}

/// Assemblies of one name get a number, or they would all become one group.
fn group_name(assemblies: &[Arc<Group>], index: usize) -> String {
    let text = &assemblies[index].name;
    match assemblies[..index].iter().filter(|other| other.name == *text).count() {
        0 => text.clone(),
        earlier => format!("{text} ({})", earlier + 1),
    }
}

fn opacity(is_ghost: bool) -> f32 {
    if is_ghost { GHOST_OPACITY } else { 1.0 }
}

impl App {
    fn switches(&mut self, ui: &mut Ui, entry: &PartEntry) {
        let mut labelled = entry.labelled;
        if ui.checkbox(&mut labelled, "Label").changed() {
            self.edits.parts([entry], |edit| edit.label = Some(labelled));
        }
        let mut hidden = entry.hidden;
        if ui.checkbox(&mut hidden, "Hide").changed() {
            self.edits.parts([entry], |edit| edit.hide = Some(hidden));
        }
        let Some(view) = self.model_view() else { return };
        let mut is_ghost = view.pose.ghosts.iter().any(|draw| draw.id == entry.id);
        if ui.checkbox(&mut is_ghost, "Ghost").changed() {
            self.edits.parts([entry], |edit| edit.opacity = Some(opacity(is_ghost)));
        }
    }

    fn buttons(&mut self, ui: &mut Ui, entry: &PartEntry, label: Option<&Label>) {
        if self.model_view().is_some()
            && ui
                .button("Show me")
                .on_hover_text("Turns the model, and makes glass of what hides this part.")
                .clicked()
        {
            self.show_me(entry.id);
        }
        if ui.button("Isolate").clicked() {
            self.edits.show_only(Some(entry));
        }
        if ui.button("Show all").clicked() {
            self.edits.show_only(None);
        }
        if self.edits.options.pinned.iter().any(|pin| pin.id == entry.id) {
            if ui.button("Unpin").clicked() {
                self.edits.unpin(entry.id);
            }
        } else if let Some(label) = label
            && ui.button("Pin").clicked()
        {
            self.edits.pin(label.clone());
        }
    }

    pub fn details(&mut self, ui: &mut Ui, prepared: &PreparedFigure, entry: &PartEntry) {
        let label = self.figure().and_then(|figure| figure.layout.label(entry.id)).cloned();
        ui.add_space(6.0);
        ui.add(egui::Label::new(egui::RichText::new(&entry.name).strong()).truncate());
        self.text_field(ui, prepared, entry);
        ui.horizontal_wrapped(|ui| self.switches(ui, entry));
        ui.horizontal_wrapped(|ui| self.buttons(ui, entry, label.as_ref()));
        ui.label(State::of(entry, self.figure()).sentence);
        let criteria = self.labelled.iter().flat_map(|labelled| labelled.criteria.iter().copied());
        let fitness = label.map(|label| Criterion { name: "Fitness", value: label.fitness });
        egui::Grid::new("criteria").show(ui, |ui| {
            for Criterion { name, value } in criteria.chain(fitness) {
                ui.label(name);
                ui.monospace(format!("{value:.2}"));
                ui.end_row();
            }
        });
        ui.add_space(4.0);
    }

    /// A field that renames all the parts that share the label, so that they go on sharing it.
    fn text_field(&mut self, ui: &mut Ui, prepared: &PreparedFigure, entry: &PartEntry) {
        let mut text = match self.parts.draft.take() {
            Some(draft) if draft.id == entry.id => draft.text,
            _ => entry.title().to_owned(),
        };
        let field = ui.add(egui::TextEdit::singleline(&mut text).desired_width(f32::INFINITY));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Label text"));
        if field.changed() {
            let is_sharer =
                |other: &&PartEntry| other.name == entry.text && other.label_key == entry.label_key;
            let is_member = |other: &&PartEntry| other.group == entry.group;
            let entries = prepared.part_table.entries.iter();
            // An empty text would break the bond for good, though the user is only about to type another.
            let is_shared = entry.family.is_some();
            if entry.group.is_some() && !text.trim().is_empty() {
                self.edits.parts(entries.filter(is_member), |edit| edit.group = Some(text.clone()));
            } else if !is_shared || !text.trim().is_empty() {
                self.edits.parts(entries.filter(is_sharer), |edit| edit.text = Some(text.clone()));
            }
        }
        self.parts.draft = field.has_focus().then_some(Draft { id: entry.id, text });
    }

    pub fn assembly_details(
        &mut self,
        ui: &mut Ui,
        prepared: &PreparedFigure,
        assemblies: &[Arc<Group>],
        index: usize,
    ) {
        let assembly = &assemblies[index];
        let entries = &prepared.part_table.entries[assembly.span()];
        ui.add_space(6.0);
        ui.add(egui::Label::new(egui::RichText::new(&assembly.name).strong()).truncate());
        ui.label(format!("An assembly of {} parts.", entries.len()));
        ui.horizontal_wrapped(|ui| {
            let mut is_one =
                entries.iter().all(|entry| entry.group.is_some() && entry.group == entries[0].group);
            if ui.checkbox(&mut is_one, "Label as one").changed() {
                let group = if is_one { group_name(assemblies, index) } else { String::new() };
                self.edits.parts(entries, |edit| edit.group = Some(group.clone()));
            }
            let mut hidden = entries.iter().all(|entry| entry.hidden);
            if ui.checkbox(&mut hidden, "Hide").changed() {
                self.edits.parts(entries, |edit| edit.hide = Some(hidden));
            }
            let mut is_ghost = entries.iter().all(|entry| entry.opacity.is_some_and(|opacity| opacity < 1.0));
            if ui.checkbox(&mut is_ghost, "Ghost").changed() {
                self.edits.parts(entries, |edit| edit.opacity = Some(opacity(is_ghost)));
            }
        });
        ui.add_space(4.0);
    }
}
