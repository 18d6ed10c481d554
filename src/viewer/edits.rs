//! The settings being edited, with undo and a note of what was last saved.

use std::collections::BTreeMap;

use mixlabel_core::layout::Label;

use super::Start;
use crate::options::{CameraSettings, Options, PartEdit, SavedLabels, SavedPin};
use crate::scene::PartEntry;

/// Steps that can be undone.
const MAX_STEPS: usize = 200;

/// All that the user has chosen.
#[derive(Clone, PartialEq)]
struct Choices {
    options: Options,
    fixed_size: bool,
}

impl Choices {
    fn without_view(&self) -> Options {
        Options { camera: CameraSettings::default(), slice: None, explode_view: None, ..self.options.clone() }
    }
}

/// The state after a finished gesture.
struct Step {
    choices: Choices,
    /// The labels as they were shown then. Undo brings them back too, since a new layout might differ.
    shown: Option<SavedLabels>,
}

pub(super) struct Edits {
    pub options: Options,
    /// Whether the figure keeps its size, as opposed to filling the window.
    pub fixed_size: bool,
    settled: Step,
    /// `None` for edits that were restored after a crash, or to the list of plates.
    saved: Option<Choices>,
    undone: Vec<Step>,
    done: Vec<Step>,
}

/// What the window measures by itself is no choice.
fn choices(options: &Options, fixed_size: bool) -> Choices {
    let mut options = Options { shown: None, legend_width: None, ..options.clone() };
    if !fixed_size {
        options.size = [0; 2];
    }
    Choices { options, fixed_size }
}

impl Edits {
    pub fn new(start: Start) -> Self {
        let Start { mut options, fixed_size, is_unsaved, .. } = start;
        options.height_follows &= fixed_size;
        let choices = choices(&options, fixed_size);
        Self {
            options,
            fixed_size,
            saved: (!is_unsaved).then(|| choices.clone()),
            settled: Step { choices, shown: None },
            undone: Vec::new(),
            done: Vec::new(),
        }
    }

    fn choices(&self) -> Choices {
        choices(&self.options, self.fixed_size)
    }

    /// Ends a gesture: all that changed since the last call is one step.
    pub fn settle(&mut self) {
        let choices = self.choices();
        if choices != self.settled.choices {
            self.done.push(std::mem::replace(&mut self.settled, Step { choices, shown: None }));
            self.done.drain(..self.done.len().saturating_sub(MAX_STEPS));
            self.undone.clear();
        }
    }

    /// Notes the labels that the last step has come to.
    pub fn note_shown(&mut self, labels: &[Label]) {
        if self.settled.shown.as_ref().is_none_or(|shown| shown.labels != labels) {
            self.settled.shown =
                Some(SavedLabels { settings: self.options.fingerprint(), labels: labels.to_vec() });
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty() || self.choices() != self.settled.choices
    }

    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    pub fn undo(&mut self) {
        self.settle();
        if let Some(earlier) = self.done.pop() {
            let left = self.restore(earlier);
            self.undone.push(left);
        }
    }

    pub fn redo(&mut self) {
        self.settle();
        if let Some(later) = self.undone.pop() {
            let left = self.restore(later);
            self.done.push(left);
        }
    }

    /// Goes to another step, and gives the one that it leaves.
    fn restore(&mut self, step: Step) -> Step {
        let Choices { options, fixed_size } = step.choices.clone();
        let size = if fixed_size { options.size } else { self.options.size };
        let legend_width = if options.legend_kind() == self.options.legend_kind() {
            self.options.legend_width
        } else {
            None
        };
        self.options = Options { size, legend_width, shown: step.shown.clone(), ..options };
        self.fixed_size = fixed_size;
        std::mem::replace(&mut self.settled, step)
    }

    /// Goes to another figure of the same model, which has its own steps to undo. Unsaved work stays unsaved.
    pub fn turn_to(&mut self, start: Start, has_file: bool) {
        *self = Self::new(Start { is_unsaved: self.is_unsaved(has_file), ..start });
    }

    /// Looking around counts only where a settings file holds another view.
    pub fn is_unsaved(&self, has_file: bool) -> bool {
        let now = self.choices();
        self.saved.as_ref().is_none_or(|saved| {
            if has_file { *saved != now } else { saved.without_view() != now.without_view() }
        })
    }

    /// For a change that is not among the settings.
    pub fn mark_unsaved(&mut self) {
        self.saved = None;
    }

    pub fn mark_saved(&mut self) {
        self.saved = Some(self.choices());
    }

    /// Changes the edits of some parts. They go last, so that they win over any glob.
    pub fn parts<'a>(
        &mut self,
        entries: impl IntoIterator<Item = &'a PartEntry>,
        change: impl Fn(&mut PartEdit),
    ) {
        let mut edits: BTreeMap<u32, PartEdit> = BTreeMap::new();
        for entry in entries {
            edits.insert(entry.id, entry.edit());
        }
        self.options.parts.retain(|known| {
            // After a new export of the file, an id may belong to another part.
            if known.glob.is_none()
                && let Some(edit) = known.id.and_then(|id| edits.get_mut(&id))
                && (known.name.is_none() || known.name == edit.name)
            {
                edit.clone_from(known);
                return false;
            }
            true
        });
        edits.values_mut().for_each(change);
        self.options.parts.extend(edits.into_values().filter(PartEdit::changes_something));
    }

    pub fn is_made_glass(&self, id: u32) -> bool {
        self.options.parts.iter().any(|edit| edit.id == Some(id) && edit.glass == Some(true))
    }

    /// Shows only these parts; or, with none, every part as it is.
    pub fn show_only(&mut self, entries: &[&PartEntry]) {
        let parts = &mut self.options.parts;
        for edit in parts.iter_mut() {
            edit.hide = None;
            edit.glass = None;
            // A plate leaves out the context that lies before its parts.
            if edit.context.take() == Some(true) {
                edit.opacity.take_if(|opacity| *opacity == 0.0);
            }
        }
        parts.retain(PartEdit::changes_something);
        parts.insert(0, PartEdit { hide: Some(!entries.is_empty()), ..PartEdit::of_glob("*") });
        self.parts(entries.iter().copied(), |edit| edit.hide = Some(false));
    }

    /// It takes the place of any pin on the parts that it names.
    pub fn pin(&mut self, pin: SavedPin) {
        self.unpin(|id| pin.label.part_ids().contains(&id));
        self.options.pinned.push(pin);
    }

    pub fn unpin(&mut self, is_meant: impl Fn(u32) -> bool) {
        self.options.pinned.retain(|pin| !is_meant(pin.label.id));
    }
}
