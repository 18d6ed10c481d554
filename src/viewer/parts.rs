//! The list of parts, and the details of the selected one.

use std::sync::Arc;

use eframe::egui::{self, Ui};

use super::app::App;
use crate::figure::Brief;
use crate::layout::{Kind, Layout, Reason};
use crate::scene::Entry;

/// Just enough to keep its label by the ghosting rule.
const GHOST: f32 = 0.27;

#[derive(Default)]
pub(super) struct PartsList {
    search: String,
    /// The entries that match, and the search and the brief that they were found for.
    found: Vec<usize>,
    found_for: Option<(String, Arc<Brief>)>,
    /// The text being typed for a part. The roster lags behind it by a frame.
    draft: Option<(u32, String)>,
    /// A part that was picked in the figure, to scroll to.
    pub reveal: Option<u32>,
}

/// A word on its label, and a sentence.
fn state(entry: &Entry, layout: Option<&Layout>) -> (&'static str, &'static str) {
    let reason = layout.and_then(|layout| {
        layout
            .unplaced
            .binary_search_by_key(&entry.id, |part| part.id)
            .ok()
            .map(|at| layout.unplaced[at].reason)
    });
    match (layout.and_then(|layout| layout.label(entry.id)), reason) {
        _ if entry.hidden => ("not drawn", "You have hidden it."),
        (Some(label), _) if label.pinned => ("pinned", "Its label stays where you put it."),
        (Some(label), _) if label.kind == Kind::Internal => ("", "Its label lies on it."),
        (Some(label), _) if label.kind == Kind::Adjacent => ("", "Its label lies beside it."),
        (Some(_), _) => ("", "Its label has a leader."),
        (None, Some(Reason::Hidden)) => {
            ("out of sight", "No label: it is behind other parts, out of the frame, or too faint.")
        }
        (None, Some(Reason::TooSmall)) => ("too small", "No label: too little of it shows. Zoom in."),
        (None, Some(Reason::NoRoom)) => {
            ("no room", "No label: there is no room. Zoom out, or use smaller text or numbers.")
        }
        (None, Some(Reason::Excluded)) => ("label off", "No label: it is turned off, or has no text."),
        (None, None) => ("", ""),
    }
}

impl App {
    pub fn parts_panel(&mut self, ui: &mut Ui) {
        let Some(brief) = self.frame.as_ref().map(|frame| frame.brief.clone()) else { return };
        if let Some(entry) = self.selected.and_then(|id| brief.roster.get(id)) {
            egui::Panel::bottom("selected").show(ui, |ui| self.details(ui, entry));
        }
        ui.add_space(6.0);
        let list = &mut self.parts;
        let hint = format!("Search {} parts", brief.roster.entries.len());
        let field =
            ui.add(egui::TextEdit::singleline(&mut list.search).hint_text(hint).desired_width(f32::INFINITY));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Search parts"));
        if !list
            .found_for
            .as_ref()
            .is_some_and(|(search, last)| *search == list.search && Arc::ptr_eq(last, &brief))
        {
            let words = list.search.to_lowercase();
            let matches = |entry: &Entry| {
                words.split_whitespace().all(|word| {
                    entry.text.to_lowercase().contains(word) || entry.name.to_lowercase().contains(word)
                })
            };
            list.found = (0..brief.roster.entries.len())
                .filter(|&index| matches(&brief.roster.entries[index]))
                .collect();
            list.found_for = Some((list.search.clone(), brief.clone()));
        }
        ui.add_space(2.0);
        let height = ui.spacing().interact_size.y;
        let mut area = egui::ScrollArea::vertical().auto_shrink(false);
        if let Some(row) = list
            .reveal
            .take()
            .and_then(|id| list.found.iter().position(|&index| brief.roster.entries[index].id == id))
        {
            area = area
                .vertical_scroll_offset((row as f32 - 6.0).max(0.0) * (height + ui.spacing().item_spacing.y));
        }
        // Only the rows in view are built.
        area.show_rows(ui, height, list.found.len(), |ui, rows| {
            for row in rows {
                self.row(ui, &brief.roster.entries[self.parts.found[row]]);
            }
        });
    }

    fn row(&mut self, ui: &mut Ui, entry: &Entry) {
        let (word, sentence) = state(entry, self.labelled.as_ref().map(|labelled| &labelled.figure.layout));
        ui.horizontal(|ui| {
            let mut shown = !entry.hidden;
            let tick = ui.checkbox(&mut shown, "").on_hover_text("Draw this part");
            ui.ctx().accesskit_node_builder(tick.id, |node| node.set_label(format!("Draw {}", entry.text)));
            if tick.changed() {
                self.edits.part(entry).hide = Some(!shown);
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add_space(8.0);
                if !word.is_empty() {
                    ui.label(egui::RichText::new(word).small().weak());
                }
                let text = if entry.text.is_empty() { &entry.name } else { &entry.text };
                let lit = self.selected == Some(entry.id) || self.hovered == Some(entry.id);
                let fill = egui::Layout::left_to_right(egui::Align::Center)
                    .with_main_justify(true)
                    .with_main_align(egui::Align::Min);
                let button = ui
                    .with_layout(fill, |ui| {
                        ui.add(egui::Button::selectable(lit, text.replace('\n', " ")).truncate())
                    })
                    .inner;
                if button.hovered() {
                    self.hovering = Some(entry.id);
                }
                if button.on_hover_text(format!("{}\n{sentence}", entry.name)).clicked() {
                    self.selected = (self.selected != Some(entry.id)).then_some(entry.id);
                }
            });
        });
    }

    fn details(&mut self, ui: &mut Ui, entry: &Entry) {
        ui.add_space(6.0);
        ui.add(egui::Label::new(egui::RichText::new(&entry.name).strong()).truncate());
        let mut text = self
            .parts
            .draft
            .take()
            .filter(|(id, _)| *id == entry.id)
            .map_or_else(|| entry.text.clone(), |(_, text)| text);
        let field = ui.add(egui::TextEdit::singleline(&mut text).desired_width(f32::INFINITY));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Label text"));
        if field.changed() {
            self.edits.part(entry).text = Some(text.clone());
        }
        self.parts.draft = field.has_focus().then_some((entry.id, text));

        let label =
            self.labelled.as_ref().and_then(|labelled| labelled.figure.layout.label(entry.id)).cloned();
        ui.horizontal_wrapped(|ui| {
            let (mut labelled, mut hidden) = (entry.labelled, entry.hidden);
            if ui.checkbox(&mut labelled, "Label").changed() {
                self.edits.part(entry).label = Some(labelled);
            }
            if ui.checkbox(&mut hidden, "Hide").changed() {
                self.edits.part(entry).hide = Some(hidden);
            }
            let pose = self.frame.as_ref().and_then(|frame| frame.camera.as_ref()).map(|(_, pose)| pose);
            if let Some(mut ghost) = pose.map(|pose| pose.ghosts.iter().any(|draw| draw.id == entry.id))
                && ui.checkbox(&mut ghost, "Ghost").changed()
            {
                self.edits.part(entry).opacity = Some(if ghost { GHOST } else { 1.0 });
            }
        });
        ui.horizontal(|ui| {
            if ui.button("Isolate").clicked() {
                self.edits.show_only(Some(entry));
            }
            if ui.button("Show all").clicked() {
                self.edits.show_only(None);
            }
            if self.edits.config.pinned.iter().any(|pin| pin.id == entry.id) {
                ui.button("Unpin").clicked().then(|| self.edits.unpin(entry.id));
            } else if let Some(label) = &label {
                ui.button("Pin").clicked().then(|| self.edits.pin(label.clone()));
            }
        });
        ui.label(state(entry, self.labelled.as_ref().map(|labelled| &labelled.figure.layout)).1);
        let criteria = self.labelled.iter().flat_map(|labelled| labelled.criteria.iter().copied());
        egui::Grid::new("criteria").show(ui, |ui| {
            for (name, value) in criteria.chain(label.map(|label| ("Fitness", label.fitness))) {
                ui.label(name);
                ui.monospace(format!("{value:.2}"));
                ui.end_row();
            }
        });
        ui.add_space(4.0);
    }
}
