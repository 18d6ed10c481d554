//! The list of parts.

use std::collections::BTreeSet;
use std::sync::Arc;

use eframe::egui;
use eframe::egui::Ui;

use super::app::App;
use super::details::Draft;
use super::part_state::State;
use super::tree;
use super::tree::{Item, Row};
use crate::figure::PreparedFigure;
use crate::scene::{Group, PartEntry};

/// A part that was picked in the figure is scrolled to this row of the list.
const REVEALED_ROW: f32 = 6.0;
/// In points. Deeper levels than the last are not indented further, so that their names keep some room.
const INDENT: f32 = 14.0;
const MAX_DEPTH: usize = 6;

#[derive(Default)]
pub(super) struct PartsList {
    search: String,
    folded: BTreeSet<usize>,
    /// The rows, and the search and the figure that they were found for.
    rows: Vec<Row>,
    found_for: String,
    found_in: Option<Arc<PreparedFigure>>,
    /// The selected assembly. A selected part takes precedence.
    selected_assembly: Option<usize>,
    pub draft: Option<Draft>,
    /// A part that was picked in the figure, to scroll to.
    pub reveal: Option<u32>,
}

fn assemblies(prepared: &PreparedFigure) -> &[Arc<Group>] {
    prepared.part_table.groups.assemblies()
}

/// A button that fills the rest of a row, up to a tag at the right.
fn name_button(ui: &mut Ui, text: egui::RichText, tag: &str, stands_out: bool) -> egui::Response {
    let row = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        ui.add_space(8.0);
        if !tag.is_empty() {
            ui.label(egui::RichText::new(tag).small().weak());
        }
        let fill = egui::Layout::left_to_right(egui::Align::Center)
            .with_main_justify(true)
            .with_main_align(egui::Align::Min);
        ui.with_layout(fill, |ui| ui.add(egui::Button::selectable(stands_out, text).truncate())).inner
    });
    row.inner
}

impl PartsList {
    /// Finds the rows again if the words or the parts have changed.
    fn refresh(&mut self, prepared: &Arc<PreparedFigure>) {
        if self.found_for == self.search
            && self.found_in.as_ref().is_some_and(|last| Arc::ptr_eq(last, prepared))
        {
            return;
        }
        let entries = &prepared.part_table.entries;
        self.rows = if self.search.trim().is_empty() {
            tree::unfolded(assemblies(prepared), entries.len(), &self.folded)
        } else {
            tree::matching(assemblies(prepared), entries, &self.search)
        };
        self.found_for.clone_from(&self.search);
        self.found_in = Some(prepared.clone());
    }

    /// Unfolds what lies around a part, and gives its row.
    fn unfold_to(&mut self, prepared: &Arc<PreparedFigure>, id: u32) -> Option<usize> {
        let index = prepared.part_table.position(id)?;
        self.folded.retain(|&assembly| !assemblies(prepared)[assembly].span().contains(&index));
        self.found_in = None;
        self.refresh(prepared);
        self.rows.iter().position(|row| row.item == Item::Part(index))
    }

    fn fold_button(&mut self, ui: &mut Ui, index: usize, assembly: &Group) {
        let is_folded = self.folded.contains(&index);
        let (_, button) = ui.allocate_exact_size(egui::Vec2::splat(INDENT), egui::Sense::click());
        egui::collapsing_header::paint_default_icon(ui, if is_folded { 0.0 } else { 1.0 }, &button);
        let verb = if is_folded { "Unfold" } else { "Fold" };
        button.widget_info(|| {
            egui::WidgetInfo::labeled(egui::Role::Button, true, format!("{verb} {}", assembly.name))
        });
        if button.clicked() {
            if !self.folded.remove(&index) {
                self.folded.insert(index);
            }
            self.found_in = None;
        }
    }
}

impl App {
    pub fn parts_panel(&mut self, ui: &mut Ui) {
        let Some(prepared) = self.frame.as_ref().map(|frame| frame.prepared.clone()) else { return };
        if let Some(entry) = self.selected.and_then(|id| prepared.part_table.get(id)) {
            self.parts.selected_assembly = None;
            egui::Panel::bottom("selected").show(ui, |ui| self.details(ui, &prepared, entry));
        } else if let Some(index) = self.parts.selected_assembly {
            egui::Panel::bottom("assembly")
                .show(ui, |ui| self.assembly_details(ui, &prepared, assemblies(&prepared), index));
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
        if let Some(row) = list.reveal.take().and_then(|id| list.unfold_to(&prepared, id)) {
            let pitch = height + ui.spacing().item_spacing.y;
            area = area.vertical_scroll_offset((row as f32 - REVEALED_ROW).max(0.0) * pitch);
        }
        // Only the rows in view are built.
        area.show_rows(ui, height, list.rows.len(), |ui, rows| {
            for row in rows {
                let Row { item, depth } = self.parts.rows[row];
                ui.horizontal(|ui| {
                    ui.add_space(INDENT * depth.min(MAX_DEPTH) as f32);
                    match item {
                        Item::Part(index) => self.part_row(ui, &prepared.part_table.entries[index]),
                        Item::Assembly(index) => self.assembly_row(ui, &prepared, index),
                    }
                });
            }
        });
    }

    /// A box that is ticked while these parts are drawn.
    fn draw_tick(&mut self, ui: &mut Ui, entries: &[PartEntry], text: &str) {
        let hidden = entries.iter().filter(|entry| entry.hidden).count();
        let mut shown = hidden == 0;
        let tick =
            egui::Checkbox::without_text(&mut shown).indeterminate(hidden > 0 && hidden < entries.len());
        let tick = ui.add(tick).on_hover_text("Draw this");
        ui.ctx().accesskit_node_builder(tick.id, |node| node.set_label(format!("Draw {text}")));
        if tick.changed() {
            self.edits.parts(entries, |edit| edit.hide = Some(!shown));
        }
    }

    fn assembly_row(&mut self, ui: &mut Ui, prepared: &PreparedFigure, index: usize) {
        let assembly = &assemblies(prepared)[index];
        self.draw_tick(ui, &prepared.part_table.entries[assembly.span()], &assembly.name);
        self.parts.fold_button(ui, index, assembly);
        let is_selected = self.parts.selected_assembly == Some(index);
        let count = format!("{} parts", assembly.parts.len());
        if name_button(ui, egui::RichText::new(&assembly.name).strong(), &count, is_selected).clicked() {
            self.selected = None;
            self.parts.selected_assembly = (!is_selected).then_some(index);
        }
    }

    fn part_row(&mut self, ui: &mut Ui, entry: &PartEntry) {
        let State { tag, sentence } = State::of(entry, self.figure());
        self.draw_tick(ui, std::slice::from_ref(entry), &entry.text);
        let text = if entry.text.is_empty() { &entry.name } else { &entry.text };
        let stands_out = self.selected == Some(entry.id) || self.hovered == Some(entry.id);
        let button = name_button(ui, text.replace('\n', " ").into(), tag, stands_out);
        if button.hovered() {
            self.hovering = Some(entry.id);
        }
        if button.on_hover_text(format!("{}\n{sentence}", entry.name)).clicked() {
            self.selected = (self.selected != Some(entry.id)).then_some(entry.id);
        }
    }
}
