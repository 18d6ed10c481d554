//! What one figure is to show. Composing code fills this in, and it becomes settings only when it is saved or edited.

use std::sync::Arc;

use mixlabel_core::Label;

use crate::options::{Options, PartEdit, SavedLabels};
use crate::scene::{PartTable, View};

/// A part that is drawn in full.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SelectedPart {
    /// Its position in the part table.
    pub part: usize,
    pub is_labelled: bool,
    /// The number in its balloon, if that is fixed.
    pub number: Option<u32>,
    /// Whether it is drawn opaque, though its file makes it see-through.
    pub is_made_opaque: bool,
}

/// The parts that a figure is about. All others are drawn as context.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Selection(pub Vec<SelectedPart>);

#[derive(Clone, Debug)]
pub(crate) struct FigureRequest {
    pub options: Options,
    /// The selection applies after the edits in `options`. With none, the figure is about all parts.
    pub selection: Option<Selection>,
    /// Labels that are to be shown in place of new ones, if they still fit the picture.
    pub labels: Option<Arc<[Label]>>,
}

impl Selection {
    pub fn apply(&self, part_table: &mut PartTable) {
        for entry in &mut part_table.entries {
            entry.is_context = true;
        }
        for selected in &self.0 {
            let entry = &mut part_table.entries[selected.part];
            entry.is_context = false;
            entry.labelled = selected.is_labelled;
            entry.number = selected.number.or(entry.number);
            if selected.is_made_opaque {
                entry.opacity = Some(1.0);
            }
        }
    }

    /// The edits that do the same as [`Selection::apply`].
    fn to_edits(&self, part_table: &PartTable) -> Vec<PartEdit> {
        let mut edits = vec![PartEdit { context: Some(true), ..PartEdit::of_glob("*") }];
        for selected in &self.0 {
            let entry = &part_table.entries[selected.part];
            edits.push(PartEdit {
                id: Some(entry.id),
                name: Some(entry.name.clone()),
                context: Some(false),
                label: Some(selected.is_labelled),
                number: selected.number,
                opacity: selected.is_made_opaque.then_some(1.0),
                ..PartEdit::default()
            });
        }
        edits
    }
}

impl FigureRequest {
    /// Labels that were saved with the settings count only if the settings have not changed since.
    pub fn new(mut options: Options) -> Self {
        let saved = options.shown.take().filter(|saved| saved.settings == options.fingerprint());
        Self { options, selection: None, labels: saved.map(|saved| saved.labels.into()) }
    }

    /// The settings that give the same figure of a document with these parts.
    pub fn to_options(&self, part_table: &PartTable) -> Options {
        let mut options = self.options.clone();
        if let Some(selection) = &self.selection {
            options.parts.extend(selection.to_edits(part_table));
        }
        if let Some(labels) = &self.labels {
            options.shown = Some(SavedLabels { settings: options.fingerprint(), labels: labels.to_vec() });
        }
        options
    }

    pub fn view(&self, turn: Option<f64>) -> View {
        View { camera: self.options.camera.clone(), turn }
    }
}
