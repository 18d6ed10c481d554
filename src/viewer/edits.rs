//! The settings being edited, with undo and a note of what was last saved.

use std::collections::BTreeMap;

use mixlabel_core::layout::Label;

use crate::options::{CameraSettings, Options, PartEdit};
use crate::scene::PartEntry;

/// Steps that can be undone.
const MAX_STEPS: usize = 200;

pub(super) struct Edits {
    pub options: Options,
    /// The settings after the last finished gesture. These and the two stacks hold no view.
    settled: Options,
    saved: Options,
    undone: Vec<Options>,
    done: Vec<Options>,
}

/// Looking around and resizing the window are not edits.
fn without_view(options: &Options) -> Options {
    Options {
        camera: CameraSettings::default(),
        slice: None,
        size: [0; 2],
        paper: None,
        height_follows: false,
        shown: None,
        legend_width: None,
        ..options.clone()
    }
}

fn changes_something(edit: &PartEdit) -> bool {
    PartEdit { id: None, name: None, glob: None, ..edit.clone() } != PartEdit::default()
}

impl Edits {
    pub fn new(options: Options) -> Self {
        let settled = without_view(&options);
        Self { options, saved: settled.clone(), settled, undone: Vec::new(), done: Vec::new() }
    }

    /// Ends a gesture: all that changed since the last call is one step.
    pub fn settle(&mut self) {
        let now = without_view(&self.options);
        if now != self.settled {
            self.done.push(std::mem::replace(&mut self.settled, now));
            self.done.drain(..self.done.len().saturating_sub(MAX_STEPS));
            self.undone.clear();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.done.is_empty()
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

    /// Goes to another step with the view as it is, and gives the step that it leaves.
    fn restore(&mut self, step: Options) -> Options {
        self.options = Options {
            camera: self.options.camera.clone(),
            slice: self.options.slice,
            size: self.options.size,
            paper: self.options.paper,
            height_follows: self.options.height_follows,
            ..step.clone()
        };
        std::mem::replace(&mut self.settled, step)
    }

    /// Goes to another figure of the same model, which has its own steps to undo. Unsaved work stays unsaved.
    pub fn turn_to(&mut self, options: Options) {
        let saved = self.is_unsaved().then(|| self.saved.clone());
        *self = Self::new(options);
        self.saved = saved.unwrap_or_else(|| self.settled.clone());
    }

    pub fn is_unsaved(&self) -> bool {
        without_view(&self.options) != self.saved
    }

    pub fn mark_saved(&mut self) {
        self.saved = without_view(&self.options);
    }

    /// Changes the edits of some parts. They go last, so that they win over any glob.
    pub fn parts<'a>(
        &mut self,
        entries: impl IntoIterator<Item = &'a PartEntry>,
        change: impl Fn(&mut PartEdit),
    ) {
        let mut edits: BTreeMap<u32, PartEdit> = BTreeMap::new();
        for entry in entries {
            edits.insert(
                entry.id,
                PartEdit { id: Some(entry.id), name: Some(entry.name.clone()), ..PartEdit::default() },
            );
        }
        self.options.parts.retain(|known| {
            if known.glob.is_none()
                && let Some(edit) = known.id.and_then(|id| edits.get_mut(&id))
            {
                edit.clone_from(known);
                return false;
            }
            true
        });
        edits.values_mut().for_each(change);
        self.options.parts.extend(edits.into_values());
    }

    pub fn is_made_glass(&self, id: u32) -> bool {
        self.options.parts.iter().any(|edit| edit.id == Some(id) && edit.glass == Some(true))
    }

    /// Shows every part as it is, or only `alone`.
    pub fn show_only(&mut self, alone: Option<&PartEntry>) {
        let parts = &mut self.options.parts;
        for edit in parts.iter_mut() {
            edit.hide = None;
            edit.glass = None;
            edit.context = None;
        }
        parts.retain(changes_something);
        parts.insert(0, PartEdit { hide: Some(alone.is_some()), ..PartEdit::of_glob("*") });
        if let Some(entry) = alone {
            self.parts([entry], |edit| edit.hide = Some(false));
        }
    }

    pub fn pin(&mut self, mut label: Label) {
        self.unpin(label.id);
        label.pinned = true;
        self.options.pinned.push(label);
    }

    pub fn unpin(&mut self, id: u32) {
        self.options.pinned.retain(|pin| pin.id != id);
    }

    /// Pins stay where they are relative to the middle, as the model does.
    pub fn resize(&mut self, size: [u32; 2]) {
        let old = std::mem::replace(&mut self.options.size, size);
        self.options.height_follows = false;
        let shift = [0, 1].map(|axis| (size[axis] / 2) as f32 - (old[axis] / 2) as f32);
        let all = [&mut self.options, &mut self.settled, &mut self.saved]
            .into_iter()
            .chain(&mut self.done)
            .chain(&mut self.undone);
        for pin in all.flat_map(|options| &mut options.pinned) {
            pin.rect[0] += shift[0];
            pin.rect[1] += shift[1];
        }
    }
}
