//! What one figure is to show. Composing code fills this in, and it becomes settings only when it is saved or edited.

use std::collections::HashSet;
use std::sync::Arc;

use mixlabel_core::Label;

use crate::options::{Options, PartEdit, SavedLabels};
use crate::scene::{Moment, PartTable, View};

/// A part that is drawn in full.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SelectedPart {
    /// Its position in the part table.
    pub part: usize,
    pub is_labelled: bool,
    /// Whether a camera that is fitted frames it. If none is, that frames all. Settings cannot hold this.
    pub is_framed: bool,
    /// The number in its balloon, if that is fixed.
    pub number: Option<u32>,
    /// Whether it is drawn opaque, though its file makes it see-through.
    pub is_made_opaque: bool,
}

/// The parts that a figure is about. All others are drawn as context.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Selection {
    pub parts: Vec<SelectedPart>,
    /// The parts that are not drawn at all, even as context.
    pub left_out: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct FigureRequest {
    pub options: Options,
    /// The selection applies after the edits in `options`. With none, the figure is about all parts.
    pub selection: Option<Selection>,
    /// Labels that are to be shown in place of new ones, if they still fit the picture.
    pub labels: Option<Arc<[Label]>>,
}

impl Selection {
    /// Each of the parts is labelled if it wants to be.
    pub fn of(parts: impl IntoIterator<Item = usize>, part_table: &PartTable) -> Self {
        let parts = parts.into_iter().map(|part| SelectedPart {
            part,
            is_labelled: part_table.entries[part].wants_label(),
            is_framed: false,
            number: None,
            is_made_opaque: false,
        });
        Self { parts: parts.collect(), left_out: Vec::new() }
    }

    fn undrawn(&self) -> impl Iterator<Item = usize> {
        let selected: HashSet<usize> = self.parts.iter().map(|selected| selected.part).collect();
        self.left_out.iter().copied().filter(move |part| !selected.contains(part))
    }

    pub fn apply(&self, part_table: &mut PartTable) {
        for entry in &mut part_table.entries {
            entry.is_context = true;
        }
        // Hiding a part would change how the others are exploded.
        for part in self.undrawn() {
            part_table.entries[part].opacity = Some(0.0);
        }
        for selected in &self.parts {
            let entry = &mut part_table.entries[selected.part];
            entry.is_context = false;
            entry.is_focused = selected.is_framed;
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
        edits.extend(self.undrawn().map(|part| PartEdit {
            context: Some(true),
            opacity: Some(0.0),
            ..part_table.entries[part].edit()
        }));
        for selected in &self.parts {
            edits.push(PartEdit {
                context: Some(false),
                label: Some(selected.is_labelled),
                number: selected.number,
                opacity: selected.is_made_opaque.then_some(1.0),
                ..part_table.entries[selected.part].edit()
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

    pub fn view(&self, moment: Moment) -> View {
        View { camera: self.options.camera.clone(), moment }
    }
}
