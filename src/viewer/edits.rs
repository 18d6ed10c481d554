//! The settings being edited, with undo and a note of what was last saved.

use crate::config::Config;
use crate::layout::Label;
use crate::scene::{CameraSettings, Entry, PartEdit};

/// Steps that can be undone.
const MOST_STEPS: usize = 200;

pub(super) struct Edits {
    pub config: Config,
    /// The settings after the last finished gesture. These and the two stacks hold no view.
    settled: Config,
    saved: Config,
    undone: Vec<Config>,
    done: Vec<Config>,
}

/// Looking around and resizing the window are not edits.
fn without_view(config: &Config) -> Config {
    Config {
        camera: CameraSettings::default(),
        size: [0; 2],
        shown: None,
        legend_width: None,
        ..config.clone()
    }
}

impl Edits {
    pub fn new(config: Config) -> Self {
        let settled = without_view(&config);
        Self { config, saved: settled.clone(), settled, undone: Vec::new(), done: Vec::new() }
    }

    /// Ends a gesture: all that changed since the last call is one step.
    pub fn settle(&mut self) {
        let now = without_view(&self.config);
        if now != self.settled {
            self.done.push(std::mem::replace(&mut self.settled, now));
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS));
            self.undone.clear();
        }
    }

    pub fn can_step(&self, back: bool) -> bool {
        !if back { &self.done } else { &self.undone }.is_empty()
    }

    /// Undo, or redo.
    pub fn step(&mut self, back: bool) {
        self.settle();
        let (from, to) =
            if back { (&mut self.done, &mut self.undone) } else { (&mut self.undone, &mut self.done) };
        if let Some(config) = from.pop() {
            to.push(std::mem::replace(&mut self.settled, config.clone()));
            self.config = Config { camera: self.config.camera.clone(), size: self.config.size, ..config };
        }
    }

    pub fn is_unsaved(&self) -> bool {
        without_view(&self.config) != self.saved
    }

    pub fn mark_saved(&mut self) {
        self.saved = without_view(&self.config);
    }

    /// The edit of one part. It goes last, so that it wins over any glob.
    pub fn part(&mut self, entry: &Entry) -> &mut PartEdit {
        let parts = &mut self.config.parts;
        let known = parts
            .iter()
            .position(|edit| edit.id == Some(entry.id) && edit.glob.is_none())
            .map(|index| parts.remove(index));
        parts.push_mut(known.unwrap_or_else(|| PartEdit {
            id: Some(entry.id),
            name: Some(entry.name.clone()),
            ..PartEdit::default()
        }))
    }

    /// Shows every part, or only `alone`.
    pub fn show_only(&mut self, alone: Option<&Entry>) {
        let parts = &mut self.config.parts;
        parts.retain_mut(|edit| {
            edit.hide = None;
            *edit
                != PartEdit {
                    id: edit.id,
                    name: edit.name.clone(),
                    glob: edit.glob.clone(),
                    ..PartEdit::default()
                }
        });
        parts.insert(
            0,
            PartEdit { glob: Some("*".into()), hide: Some(alone.is_some()), ..PartEdit::default() },
        );
        if let Some(entry) = alone {
            self.part(entry).hide = Some(false);
        }
    }

    pub fn pin(&mut self, label: Label) {
        self.unpin(label.id);
        self.config.pinned.push(Label { pinned: true, ..label });
    }

    pub fn unpin(&mut self, id: u32) {
        self.config.pinned.retain(|pin| pin.id != id);
    }

    /// Pins stay where they are relative to the middle, as the model does.
    pub fn resize(&mut self, size: [u32; 2]) {
        let old = std::mem::replace(&mut self.config.size, size);
        let shift = [0, 1].map(|axis| (size[axis] / 2) as f32 - (old[axis] / 2) as f32);
        let all = [&mut self.config, &mut self.settled, &mut self.saved]
            .into_iter()
            .chain(&mut self.done)
            .chain(&mut self.undone);
        for pin in all.flat_map(|config| &mut config.pinned) {
            pin.rect[0] += shift[0];
            pin.rect[1] += shift[1];
        }
    }
}
