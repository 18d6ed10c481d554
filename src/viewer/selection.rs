//! The selected parts, and what can be done to them all at once.

use std::collections::BTreeSet;
use std::sync::Arc;

use eframe::egui::Modifiers;
use mixlabel_core::layout::Label;

use super::app::App;
use super::commands::PartCommand;
use crate::color::Color;
use crate::import::model::demo::GHOST_OPACITY;
use crate::options::LabelSide;
use crate::scene::{PartEntry, PartTable};

/// The ids of the selected parts.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Selection(BTreeSet<u32>);

impl Selection {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, id: u32) -> bool {
        self.0.contains(&id)
    }

    pub fn ids(&self) -> impl Iterator<Item = u32> + Clone {
        self.0.iter().copied()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn set(&mut self, ids: impl IntoIterator<Item = u32>) {
        self.0 = ids.into_iter().collect();
    }

    pub fn add(&mut self, ids: impl IntoIterator<Item = u32>) {
        self.0.extend(ids);
    }

    pub fn has_all(&self, ids: &[u32]) -> bool {
        ids.iter().all(|&id| self.contains(id))
    }

    /// A click on these parts. Shift adds them, and Ctrl adds them or takes them away.
    pub fn click(&mut self, ids: &[u32], modifiers: Modifiers) {
        if modifiers.command && self.has_all(ids) {
            self.0.retain(|id| !ids.contains(id));
        } else if modifiers.command || modifiers.shift {
            self.add(ids.iter().copied());
        } else {
            self.set(ids.iter().copied());
        }
    }

    /// Whether a label names any of the parts.
    pub fn touches(&self, label: &Label) -> bool {
        label.part_ids().iter().any(|&id| self.contains(id))
    }

    pub fn entries<'a>(&self, part_table: &'a PartTable) -> Vec<&'a PartEntry> {
        self.ids().filter_map(|id| part_table.get(id)).collect()
    }
}

impl App {
    /// The parts of the newest frame.
    pub fn part_table(&self) -> Arc<PartTable> {
        self.frame.as_ref().map(|frame| frame.prepared.part_table.clone()).unwrap_or_default()
    }

    pub fn selected_labels(&self) -> Vec<&Label> {
        let labels = self.figure().into_iter().flat_map(|figure| &figure.layout.labels);
        labels.filter(|label| self.selection.touches(label)).collect()
    }

    /// The part whose criteria and candidates are shown.
    pub fn inspected(&self) -> Option<u32> {
        match self.selected_labels()[..] {
            [label] => Some(label.id),
            _ => self.selection.ids().next(),
        }
    }

    /// The selected parts, and all that share a label with one of them.
    fn with_sharers<'a>(&self, part_table: &'a PartTable) -> Vec<&'a PartEntry> {
        let keys: BTreeSet<u32> =
            self.selection.entries(part_table).iter().map(|entry| entry.label_key).collect();
        part_table.entries.iter().filter(|entry| keys.contains(&entry.label_key)).collect()
    }

    pub fn suits_selection(&self, command: PartCommand) -> bool {
        let part_table = self.part_table();
        let entries = self.selection.entries(&part_table);
        let is_model = self.model_view().is_some();
        match command {
            _ if entries.is_empty() => false,
            PartCommand::DeletePoints => entries.iter().any(|entry| entry.is_point()),
            PartCommand::Group | PartCommand::ToggleGhost | PartCommand::Side(_)
                if entries.iter().all(|entry| entry.is_point()) =>
            {
                false
            }
            PartCommand::Group | PartCommand::ToggleGhost | PartCommand::ToggleInset => is_model,
            PartCommand::Ungroup => entries.iter().any(|entry| entry.group.is_some()),
            PartCommand::ShowMe => is_model && entries.len() == 1 && !self.is_locked,
            PartCommand::Side(_) => {
                self.document.as_ref().is_some_and(|document| document.subject.kind().has_regions())
            }
            PartCommand::ResetMove => entries.iter().any(|entry| entry.own_move.is_some()),
            PartCommand::Pin => self.selected_labels().iter().any(|label| !label.pinned),
            PartCommand::Unpin => {
                let pinned = self.pinnable_ids();
                self.edits.options.pinned.iter().any(|pin| pinned.contains(&pin.label.id))
            }
            _ => true,
        }
    }

    /// Whether what a command turns on is on for all the selected parts.
    pub fn holds_for_selection(&self, command: PartCommand) -> bool {
        let part_table = self.part_table();
        let entries = self.selection.entries(&part_table);
        let ghosts: BTreeSet<u32> =
            self.model_view().iter().flat_map(|view| &view.pose.ghosts).map(|draw| draw.id).collect();
        !entries.is_empty()
            && entries.iter().all(|entry| match command {
                PartCommand::ToggleHidden => entry.hidden,
                PartCommand::ToggleGhost => ghosts.contains(&entry.id),
                PartCommand::ToggleUnlabelled => !entry.labelled,
                PartCommand::ToggleInset => entry.inset.is_some(),
                PartCommand::Side(side) => entry.side == side,
                _ => false,
            })
    }

    /// The parts on which a pin of the selection may be: a shared label is pinned on one of its members.
    fn pinnable_ids(&self) -> BTreeSet<u32> {
        self.selected_labels().iter().map(|label| label.id).chain(self.selection.ids()).collect()
    }

    pub fn unpin_selection(&mut self) {
        let ids = self.pinnable_ids();
        self.edits.unpin(|id| ids.contains(&id));
    }

    pub fn run_on_selection(&mut self, command: PartCommand) {
        let part_table = self.part_table();
        let entries = self.selection.entries(&part_table);
        let is_on = self.holds_for_selection(command);
        match command {
            PartCommand::Rename => self.start_renaming(false),
            PartCommand::Group => self.start_renaming(true),
            PartCommand::Ungroup => self.edits.parts(entries, |edit| edit.group = Some(String::new())),
            PartCommand::ToggleHidden => self.edits.parts(entries, |edit| edit.hide = Some(!is_on)),
            PartCommand::ToggleGhost => {
                self.edits
                    .parts(entries, |edit| edit.opacity = Some(if is_on { 1.0 } else { GHOST_OPACITY }));
            }
            PartCommand::ToggleUnlabelled => {
                self.unpin_selection();
                self.edits.parts(entries, |edit| edit.label = Some(is_on));
            }
            PartCommand::ToggleInset => self.set_inset(!is_on),
            PartCommand::Isolate => self.edits.show_only(&entries),
            PartCommand::ShowMe => entries.iter().for_each(|entry| self.show_me(entry.id)),
            PartCommand::Side(side) => {
                if side != LabelSide::Auto {
                    self.unpin_selection();
                }
                let sharers = self.with_sharers(&part_table);
                self.edits.parts(sharers, |edit| edit.side = Some(side));
            }
            PartCommand::Pin => {
                let labels = self.selected_labels().into_iter().cloned().collect();
                self.pin_labels(labels);
            }
            PartCommand::DeletePoints => self.delete_points(&entries),
            PartCommand::Unpin => self.unpin_selection(),
            PartCommand::ResetMove => self.edits.parts(entries, |edit| edit.own_move = None),
        }
    }

    /// With no colour, the parts get their own again.
    pub fn color_selection(&mut self, color: Option<Color>) {
        let part_table = self.part_table();
        self.edits.parts(self.selection.entries(&part_table), |edit| edit.color = color);
    }

    /// The label of a level of detail, if just its parts are selected.
    fn selected_level(&self) -> Option<&Label> {
        let [label] = self.selected_labels()[..] else { return None };
        (label.group && self.selection.has_all(&label.members)).then_some(label)
    }

    /// What the selected parts are called, if they have one name.
    pub fn selection_text(&self) -> Option<String> {
        if let Some(label) = self.selected_level() {
            return Some(label.text.clone());
        }
        let part_table = self.part_table();
        let entries = self.selection.entries(&part_table);
        let first = entries.first()?.title();
        entries.iter().all(|entry| entry.title() == first).then(|| first.to_owned())
    }

    /// Renames the selected parts together with all that share their labels, so that they go on sharing them.
    pub fn rename_selection(&mut self, text: &str) {
        if self.selected_level().is_some() {
            return self.group_selection(text);
        }
        let part_table = self.part_table();
        let sharers = self.with_sharers(&part_table);
        // An empty text would break a bond for good, though the user is only about to type another.
        if text.trim().is_empty() && sharers.iter().any(|entry| entry.family.is_some()) {
            return;
        }
        let (grouped, single): (Vec<_>, Vec<_>) =
            sharers.into_iter().partition(|entry| entry.group.is_some());
        self.edits.parts(grouped, |edit| edit.group = Some(text.to_owned()));
        self.edits.parts(single, |edit| edit.text = Some(text.to_owned()));
    }

    pub fn group_selection(&mut self, name: &str) {
        if name.trim().is_empty() {
            return;
        }
        let part_table = self.part_table();
        let entries = self.selection.entries(&part_table);
        if self.model_view().is_none() {
            // Only a model's parts can be joined for good.
            return self.edits.parts(entries, |edit| edit.within = Some(name.to_owned()));
        }
        self.edits.parts(entries, |edit| edit.group = Some(name.to_owned()));
        // The group has one label, so it keeps one pin.
        let pinned = &mut self.edits.options.pinned;
        let kept = pinned.extract_if(.., |pin| self.selection.contains(pin.label.id)).last();
        if let Some(mut pin) = kept {
            pin.label.group = false;
            pinned.push(pin);
        }
    }
}
