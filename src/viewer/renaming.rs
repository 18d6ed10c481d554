//! A field on the figure in which a label is renamed, or a group or a point is named.

use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::{Align2, Area, Context, Frame, Id, Key, Order, TextEdit, Ui};
use glam::{DVec3, Vec2};

use super::app::App;
use super::screen::Screen;
use super::selection::Selection;

/// In points.
const FIELD_WIDTH: f32 = 200.0;
/// In points: from a new point down to the middle of its field.
const POINT_GAP: f32 = 32.0;

/// What gets the text.
#[derive(Clone, Copy, PartialEq)]
enum Named {
    Parts,
    NewGroup,
    NewPoint { position: DVec3, pixel: Vec2 },
}

pub(super) struct Renaming {
    /// A click elsewhere ends the typing and selects other parts, so the field keeps its own.
    parts: Selection,
    subject: Named,
    text: String,
    /// The middle of the field, on the page.
    at: Vec2,
    is_new: bool,
}

/// Gives a text field the keyboard, so that typing replaces its text.
pub(super) fn focus_with_all_selected(context: &Context, field: Id, text: &str) {
    let mut state = TextEdit::load_state(context, field).unwrap_or_default();
    let end = CCursor::new(text.chars().count());
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), end)));
    state.store(context, field);
    context.memory_mut(|memory| memory.request_focus(field));
}

impl App {
    pub fn start_renaming(&mut self, makes_group: bool) {
        let Some(frame) = &self.frame else { return };
        let on_label = self.selected_labels().first().map(|label| label.bounds().centre());
        let text = self.selected_assembly().or_else(|| self.selection_text());
        self.renaming = Some(Renaming {
            parts: self.selection.clone(),
            subject: if makes_group { Named::NewGroup } else { Named::Parts },
            text: text.unwrap_or_default(),
            at: on_label.unwrap_or(frame.picture.frame().centre()),
            is_new: true,
        });
        self.stand_still();
    }

    /// Asks for the name of a new point, just under the pixel that was clicked.
    pub fn start_naming_point(&mut self, position: DVec3, pixel: Vec2) {
        let at = pixel + Vec2::Y * POINT_GAP / self.canvas.screen.map_or(1.0, |screen| screen.zoom);
        let subject = Named::NewPoint { position, pixel };
        let earlier = self.renaming.replace(Renaming {
            parts: Selection::default(),
            subject,
            text: String::new(),
            at,
            is_new: true,
        });
        // The click that ends the typing of one name may begin the next.
        if let Some(earlier) = earlier {
            self.finish_renaming(earlier);
        }
        self.stand_still();
    }

    /// The name of the assembly that holds just the selected parts.
    fn selected_assembly(&self) -> Option<String> {
        let part_table = self.part_table();
        let mut assemblies = part_table.groups.assemblies().iter();
        let assembly = assemblies.find(|assembly| {
            let entries = &part_table.entries[assembly.span()];
            entries.len() > 1
                && entries.iter().all(|entry| entry.group.is_none())
                && entries.iter().map(|entry| entry.id).eq(self.selection.ids())
        })?;
        Some(assembly.name.clone())
    }

    pub fn renaming_ui(&mut self, ui: &Ui, screen: Screen) {
        let Some(mut renaming) = self.renaming.take() else { return };
        let area = Area::new(Id::unique("renaming"))
            .order(Order::Foreground)
            .pivot(Align2::CENTER_CENTER)
            .fixed_pos(screen.position(renaming.at))
            .constrain_to(ui.clip_rect());
        let shown =
            area.show(ui.ctx(), |ui| Frame::popup(ui.style()).show(ui, |ui| renaming.field(ui)).inner);
        if !shown.inner {
            self.renaming = Some(renaming);
            return;
        }
        if !ui.input(|input| input.key_pressed(Key::Escape)) {
            self.finish_renaming(renaming);
        }
    }

    fn finish_renaming(&mut self, renaming: Renaming) {
        let newly_selected = std::mem::replace(&mut self.selection, renaming.parts);
        match renaming.subject {
            Named::NewPoint { position, .. } => self.add_point(&renaming.text, position),
            Named::NewGroup => self.group_selection(&renaming.text),
            Named::Parts if self.selection_text().unwrap_or_default() != renaming.text => {
                self.rename_selection(&renaming.text);
            }
            Named::Parts => {}
        }
        self.selection = newly_selected;
    }
}

impl Renaming {
    /// The pixel of the point that is being named, if it is for one.
    pub fn new_point(&self) -> Option<Vec2> {
        if let Named::NewPoint { pixel, .. } = self.subject { Some(pixel) } else { None }
    }

    /// Says whether the typing has ended.
    fn field(&mut self, ui: &mut Ui) -> bool {
        let name = match self.subject {
            Named::Parts => "New name",
            Named::NewGroup => "Name of the group",
            Named::NewPoint { .. } => "Name of the point",
        };
        let id = Id::unique("renaming field");
        // An area's first pass is only for its size, and the click that opened the field would take the keyboard away.
        if ui.is_sizing_pass() || ui.input(|input| input.pointer.any_click()) {
            ui.ctx().request_repaint();
        } else if self.is_new {
            self.is_new = false;
            focus_with_all_selected(ui.ctx(), id, &self.text);
        }
        let field = TextEdit::singleline(&mut self.text).id(id).hint_text(name).desired_width(FIELD_WIDTH);
        let response = ui.add(field).accessible_name(name);
        !self.is_new && !ui.memory(|memory| memory.has_focus(response.id))
    }
}
