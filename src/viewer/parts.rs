//! The list of parts, and the details of the selected one.

use std::sync::Arc;

use eframe::egui::{
    Ui, {self},
};

use super::app::App;
use crate::figure::{Figure, PreparedFigure};
use crate::layout::{Kind, Label, Reason};
use crate::methods::mixed::Criterion;
use crate::scene::PartEntry;
use crate::scene::demo::GHOST_OPACITY;

/// A part that was picked in the figure is scrolled to this row of the list.
const REVEALED_ROW: f32 = 6.0;

#[derive(Default)]
pub(super) struct PartsList {
    search: String,
    /// The entries that match, and the search and the figure that they were found for.
    found: Vec<usize>,
    found_for: String,
    found_in: Option<Arc<PreparedFigure>>,
    draft: Option<Draft>,
    /// A part that was picked in the figure, to scroll to.
    pub reveal: Option<u32>,
}

/// The text being typed for a part. The part table lags behind it by a frame.
struct Draft {
    id: u32,
    text: String,
}

/// What has become of a part's label.
struct State {
    /// For the list, where it is not simply labelled.
    tag: &'static str,
    sentence: &'static str,
}

impl State {
    fn of(entry: &PartEntry, figure: Option<&Figure>) -> Self {
        let layout = figure.map(Figure::layout);
        if entry.hidden {
            Self { tag: "not drawn", sentence: "You have hidden it." }
        } else if let Some(label) = layout.and_then(|layout| layout.label(entry.id)) {
            Self::of_label(label)
        } else if let Some(reason) = layout.and_then(|layout| layout.reason(entry.id)) {
            Self::of_reason(reason)
        } else {
            Self { tag: "", sentence: "" }
        }
    }

    fn of_label(label: &Label) -> Self {
        match label.kind {
            _ if label.pinned => Self { tag: "pinned", sentence: "Its label stays where you put it." },
            Kind::Internal => Self { tag: "", sentence: "Its label lies on it." },
            Kind::Adjacent => Self { tag: "", sentence: "Its label lies beside it." },
            Kind::External => Self { tag: "", sentence: "Its label has a leader." },
        }
    }

    fn of_reason(reason: Reason) -> Self {
        match reason {
            Reason::Hidden => Self {
                tag: "out of sight",
                sentence: "No label: it is behind other parts, out of the frame, or too faint.",
            },
            Reason::TooSmall => {
                Self { tag: "too small", sentence: "No label: too little of it shows. Zoom in." }
            }
            Reason::NoRoom => Self {
                tag: "no room",
                sentence: "No label: there is no room. Zoom out, or use smaller text or numbers.",
            },
            Reason::Excluded => {
                Self { tag: "label off", sentence: "No label: it is turned off, or has no text." }
            }
        }
    }
}

impl PartsList {
    /// Searches again if the words or the parts have changed.
    fn refresh(&mut self, prepared: &Arc<PreparedFigure>) {
        if self.found_for == self.search
            && self.found_in.as_ref().is_some_and(|last| Arc::ptr_eq(last, prepared))
        {
            return;
        }
        let words = self.search.to_lowercase();
        let entries = &prepared.part_table.entries;
        self.found = (0..entries.len()).collect();
        self.found.retain(|&index| {
            let texts = [&entries[index].text, &entries[index].name];
            words.split_whitespace().all(|word| texts.iter().any(|text| text.to_lowercase().contains(word)))
        });
        self.found_for.clone_from(&self.search);
        self.found_in = Some(prepared.clone());
    }
}

impl App {
    pub fn parts_panel(&mut self, ui: &mut Ui) {
        let Some(prepared) = self.frame.as_ref().map(|frame| frame.prepared.clone()) else { return };
        if let Some(entry) = self.selected.and_then(|id| prepared.part_table.get(id)) {
            egui::Panel::bottom("selected").show(ui, |ui| self.details(ui, entry));
        }
        ui.add_space(6.0);
        let list = &mut self.parts;
        let hint = format!("Search {} parts", prepared.part_table.entries.len());
        let field =
            ui.add(egui::TextEdit::singleline(&mut list.search).hint_text(hint).desired_width(f32::INFINITY));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Search parts"));
        list.refresh(&prepared);
        ui.add_space(2.0);
        let height = ui.spacing().interact_size.y;
        let mut area = egui::ScrollArea::vertical().auto_shrink(false);
        if let Some(id) = list.reveal.take()
            && let Some(row) =
                list.found.iter().position(|&index| prepared.part_table.entries[index].id == id)
        {
            let pitch = height + ui.spacing().item_spacing.y;
            area = area.vertical_scroll_offset((row as f32 - REVEALED_ROW).max(0.0) * pitch);
        }
        // Only the rows in view are built.
        area.show_rows(ui, height, list.found.len(), |ui, rows| {
            for row in rows {
                self.row(ui, &prepared.part_table.entries[self.parts.found[row]]);
            }
        });
    }

    fn row(&mut self, ui: &mut Ui, entry: &PartEntry) {
        let State { tag, sentence } = State::of(entry, self.figure());
        ui.horizontal(|ui| {
            let mut shown = !entry.hidden;
            let tick = ui.checkbox(&mut shown, "").on_hover_text("Draw this part");
            ui.ctx().accesskit_node_builder(tick.id, |node| node.set_label(format!("Draw {}", entry.text)));
            if tick.changed() {
                self.edits.part(entry).hide = Some(!shown);
            }
            ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
                ui.add_space(8.0);
                if !tag.is_empty() {
                    ui.label(egui::RichText::new(tag).small().weak());
                }
                let text = if entry.text.is_empty() { &entry.name } else { &entry.text };
                let stands_out = self.selected == Some(entry.id) || self.hovered == Some(entry.id);
                let fill = egui::Layout::left_to_right(egui::Align::Center)
                    .with_main_justify(true)
                    .with_main_align(egui::Align::Min);
                let button = ui
                    .with_layout(fill, |ui| {
                        ui.add(egui::Button::selectable(stands_out, text.replace('\n', " ")).truncate())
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

    fn text_field(&mut self, ui: &mut Ui, entry: &PartEntry) {
        let mut text = match self.parts.draft.take() {
            Some(draft) if draft.id == entry.id => draft.text,
            _ => entry.text.clone(),
        };
        let field = ui.add(egui::TextEdit::singleline(&mut text).desired_width(f32::INFINITY));
        ui.ctx().accesskit_node_builder(field.id, |node| node.set_label("Label text"));
        if field.changed() {
            self.edits.part(entry).text = Some(text.clone());
        }
        self.parts.draft = field.has_focus().then_some(Draft { id: entry.id, text });
    }

    fn switches(&mut self, ui: &mut Ui, entry: &PartEntry) {
        let mut labelled = entry.labelled;
        if ui.checkbox(&mut labelled, "Label").changed() {
            self.edits.part(entry).label = Some(labelled);
        }
        let mut hidden = entry.hidden;
        if ui.checkbox(&mut hidden, "Hide").changed() {
            self.edits.part(entry).hide = Some(hidden);
        }
        let Some(view) = self.model_view() else { return };
        let mut is_ghost = view.pose.ghosts.iter().any(|draw| draw.id == entry.id);
        if ui.checkbox(&mut is_ghost, "Ghost").changed() {
            self.edits.part(entry).opacity = Some(if is_ghost { GHOST_OPACITY } else { 1.0 });
        }
    }

    fn buttons(&mut self, ui: &mut Ui, entry: &PartEntry, label: Option<&Label>) {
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

    fn details(&mut self, ui: &mut Ui, entry: &PartEntry) {
        let label = self.figure().and_then(|figure| figure.layout.label(entry.id)).cloned();
        ui.add_space(6.0);
        ui.add(egui::Label::new(egui::RichText::new(&entry.name).strong()).truncate());
        self.text_field(ui, entry);
        ui.horizontal_wrapped(|ui| self.switches(ui, entry));
        ui.horizontal(|ui| self.buttons(ui, entry, label.as_ref()));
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
}
