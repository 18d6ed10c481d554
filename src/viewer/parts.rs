//! The list of parts.

use std::collections::BTreeSet;
use std::sync::Arc;

use eframe::egui;
use eframe::egui::Ui;

use super::app::App;
use super::details::Draft;
use super::part_state::State;
use super::renaming::focus_with_all_selected;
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
    /// The row that was last clicked without Shift. With Shift, a click selects all the rows from there.
    last_clicked: Option<Item>,
    /// Whether the search is to get the keyboard.
    pub wants_focus: bool,
    pub draft: Option<Draft>,
    /// A part that was picked in the figure, to scroll to.
    pub reveal: Option<u32>,
}

fn assemblies(prepared: &PreparedFigure) -> &[Arc<Group>] {
    prepared.part_table.groups.assemblies()
}

fn ids_of(item: Item, prepared: &PreparedFigure) -> Vec<u32> {
    let span = match item {
        Item::Part(index) => index..index + 1,
        Item::Assembly(index) => assemblies(prepared)[index].span(),
    };
    prepared.part_table.entries[span].iter().map(|entry| entry.id).collect()
}

/// A button that fills the rest of a row, up to a tag at the right.
fn name_button(ui: &mut Ui, text: egui::RichText, tag: &str, stands_out: bool) -> egui::Response {
    let row = ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
        ui.add_space(8.0);
        if !tag.is_empty() {
            ui.scope(|ui| {
                ui.set_max_width(ui.available_width() / 2.0);
                ui.add(egui::Label::new(egui::RichText::new(tag).small().weak()).truncate());
            });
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

    /// The rows from the one that was last clicked to this one.
    fn rows_to(&self, item: Item) -> &[Row] {
        let position = |item: Item| self.rows.iter().position(|row| row.item == item);
        let Some(end) = position(item) else { return &[] };
        let start = self.last_clicked.and_then(position).unwrap_or(end);
        &self.rows[start.min(end)..=start.max(end)]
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
        if !self.selection.is_empty() {
            egui::Panel::bottom("selected").frame(egui::Frame::NONE).show(ui, |ui| self.details(ui));
        }
        self.search_field(ui, &prepared);
        ui.spacing_mut().item_spacing.y = 0.0;
        let list = &mut self.parts;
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
                        Item::Part(index) => self.part_row(ui, &prepared, index),
                        Item::Assembly(index) => self.assembly_row(ui, &prepared, index),
                    }
                });
            }
        });
    }

    fn search_field(&mut self, ui: &mut Ui, prepared: &Arc<PreparedFigure>) {
        let hint = format!("Search {} parts", prepared.part_table.entries.len());
        let field =
            egui::TextEdit::singleline(&mut self.parts.search).hint_text(hint).desired_width(f32::INFINITY);
        let field = ui.add(field).accessible_name("Search parts");
        if std::mem::take(&mut self.parts.wants_focus) {
            focus_with_all_selected(ui.ctx(), field.id, &self.parts.search);
        }
        self.parts.refresh(prepared);
        if self.parts.search.trim().is_empty() {
            return;
        }
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
        let button = ui.add_enabled(
            !self.parts.rows.is_empty(),
            egui::Button::new(format!("Select all {} found", self.parts.rows.len())),
        );
        if button.on_hover_text("Enter does that too.").clicked() || is_entered {
            self.select_found();
        }
    }

    /// Selects all that the search finds, or with no search all parts.
    pub fn select_found(&mut self) {
        let Some(frame) = &self.frame else { return };
        self.parts.refresh(&frame.prepared);
        self.selection.set(self.parts.rows.iter().flat_map(|row| ids_of(row.item, &frame.prepared)));
    }

    /// Hovering over a row, and clicking it with either button.
    fn handle_row(&mut self, button: &egui::Response, prepared: &PreparedFigure, item: Item) {
        let modifiers = self.context.input(|input| input.modifiers);
        if button.hovered() {
            self.hovering = ids_of(item, prepared);
        }
        if button.clicked() && modifiers.shift {
            let ids = self.parts.rows_to(item).iter().flat_map(|row| ids_of(row.item, prepared));
            self.selection.add(ids);
        } else if button.clicked()
            || (button.secondary_clicked() && !self.selection.has_all(&ids_of(item, prepared)))
        {
            self.selection.click(&ids_of(item, prepared), modifiers);
            self.parts.last_clicked = Some(item);
        }
        self.context_menu(button);
    }

    /// A box that is ticked while these parts are drawn.
    fn draw_tick(&mut self, ui: &mut Ui, entries: &[PartEntry], text: &str) {
        let hidden = entries.iter().filter(|entry| entry.hidden).count();
        let mut shown = hidden == 0;
        let tick =
            egui::Checkbox::without_text(&mut shown).indeterminate(hidden > 0 && hidden < entries.len());
        let tick = ui.add(tick).accessible_name(format!("Draw {text}")).on_hover_text("Draw this");
        if tick.changed() {
            self.edits.parts(entries, |edit| edit.hide = Some(!shown));
        }
    }

    fn assembly_row(&mut self, ui: &mut Ui, prepared: &PreparedFigure, index: usize) {
        let assembly = &assemblies(prepared)[index];
        self.draw_tick(ui, &prepared.part_table.entries[assembly.span()], &assembly.name);
        self.parts.fold_button(ui, index, assembly);
        let is_selected = self.selection.has_all(&ids_of(Item::Assembly(index), prepared));
        let count = format!("{} parts", assembly.parts.len());
        let button = name_button(ui, egui::RichText::new(&assembly.name).strong(), &count, is_selected);
        self.handle_row(&button, prepared, Item::Assembly(index));
    }

    fn part_row(&mut self, ui: &mut Ui, prepared: &PreparedFigure, index: usize) {
        let entry = &prepared.part_table.entries[index];
        let State { tag, sentence } = State::of(entry, self.figure());
        self.draw_tick(ui, std::slice::from_ref(entry), &entry.text);
        let text = if entry.text.is_empty() { &entry.name } else { &entry.text };
        let tag = match &entry.group {
            Some(group) if !entry.hidden => group,
            _ => tag,
        };
        let mut button =
            name_button(ui, text.replace('\n', " ").into(), tag, self.selection.contains(entry.id));
        if self.hovered.contains(&entry.id) {
            button = button.highlight();
        }
        let button = button.on_hover_text(format!("{}\n{sentence}", entry.name));
        self.handle_row(&button, prepared, Item::Part(index));
    }
}
