//! What was decided for the user, who may want it otherwise.

use mixlabel_core::grouping::grouped;
use mixlabel_core::layout::Reason;

use super::prepared::PreparedFigure;
use super::{Document, Figure};
use crate::analysis::Movement;
use crate::options::{Look, Options};
use crate::render::LineArt;
use crate::scene::Model;
use crate::scene::volume::CutSlice;
use crate::text::has_tags;

const MAX_LOCKED_NAMED: usize = 12;

fn note_on_clips(model: &Model, options: &Options) -> Option<String> {
    let rig = &model.rig;
    if rig.clips.is_empty() || !options.animation.is_empty() {
        return None;
    }
    let list = rig.clip_list();
    let Some(Movement::Clips(shown)) = options.time.and(model.movement(options).ok()?) else {
        let noun = if rig.clips.len() == 1 { "animation" } else { "animations" };
        return Some(format!(
            "the file has the {noun} {list}; the setting `animation` and the setting `time` give a pose"
        ));
    };
    let which = match shown[..] {
        _ if rig.clips.len() == 1 => return None,
        [clip] => format!("number {clip} is shown"),
        _ => "they move different things, so all are shown together".into(),
    };
    Some(format!("the file has the animations {list}; {which}; the setting `animation` chooses"))
}

fn note_on_cameras(model: &Model, options: &Options) -> Option<String> {
    let (noun, object) = match model.rig.cameras.len() {
        0 => return None,
        1 => ("camera", "it"),
        _ => ("cameras", "one"),
    };
    let list = model.rig.camera_list();
    (!options.camera.has_eye())
        .then(|| format!("the file has the {noun} {list}; the setting `camera.name` looks through {object}"))
}

impl Document {
    pub fn notes(&self, options: &Options) -> Vec<String> {
        let mut notes = self.notes_on_parts(options);
        if let Some(model) = self.subject.model() {
            notes.extend(model.posture.note(&options.camera));
            notes.extend(note_on_clips(model, options));
            notes.extend(note_on_cameras(model, options));
        }
        notes
    }

    pub fn notes_on_parts(&self, options: &Options) -> Vec<String> {
        let mut notes =
            self.subject.model().map(|model| self.notes_on_names(model, options)).unwrap_or_default();
        notes.extend(self.reading_notes.iter().cloned());
        notes
    }

    fn notes_on_names(&self, model: &Model, options: &Options) -> Vec<String> {
        let entries = self.part_table.parts();
        let tidying = &model.tidying;
        let mut notes = Vec::new();
        let changes = &tidying.changes;
        if !changes.is_empty() && !options.raw_names && entries.iter().any(|entry| !entry.is_renamed) {
            notes.push(format!(
                "names were tidied: {}; the setting `raw-names` keeps them as they are",
                changes.join(", ")
            ));
        }
        let nameless = tidying.nameless.iter().filter(|&&part| !entries[part].is_renamed).count();
        // Whoever has named parts in the settings knows that they needed it.
        let names_points = model.parts.len() == 1 && (options.has_points() || !model.node_points.is_empty());
        if names_points || options.parts.iter().any(|edit| edit.text.is_some() || edit.group.is_some()) {
            return notes;
        }
        let lack = if !tidying.has_real_names && entries.iter().all(|entry| !entry.is_renamed) {
            "the file has no real names for its parts".to_owned()
        } else if nameless > 0 {
            format!("the file has no real name for {nameless} of its parts")
        } else {
            return notes;
        };
        notes.push(format!("{lack}; `mixlabel parts` prints a table to fill in, for the setting `names`"));
        notes
    }
}

impl PreparedFigure {
    pub fn notes(&self) -> Vec<String> {
        let mut notes = self.document.notes(&self.options);
        notes.extend(self.reveal_note());
        notes.extend(self.slice_note());
        notes.extend(self.markup_note());
        notes.extend(self.locked_note());
        notes.extend(self.unit_note());
        notes.extend(self.line_art_note());
        notes
    }

    fn locked_note(&self) -> Option<String> {
        let locked = self.staging.as_ref()?.setup.exploded.locked_parts();
        let names = grouped(locked.into_iter().map(|part| (self.part_table.entries[part].title(), ())));
        let mut names: Vec<String> = names.into_iter().map(|(name, _)| format!("'{name}'")).collect();
        if names.len() > MAX_LOCKED_NAMED {
            let others = names.split_off(MAX_LOCKED_NAMED - 1);
            names.push(format!("{} more", others.len()));
        }
        (!names.is_empty()).then(|| {
            format!(
                "these parts are locked in, and were moved through others: {}; `move` in a [[part]] sets a part's way",
                names.join(", ")
            )
        })
    }

    fn line_art_note(&self) -> Option<String> {
        let hindrance = LineArt::hindrance(self.document.subject.model()?)?;
        (self.options.look == Look::Lines)
            .then(|| format!("the model's lines are pixels and not paths, since {hindrance}"))
    }

    /// Formats whose unit is the metre by their standard are often written in another.
    fn unit_note(&self) -> Option<String> {
        let is_taken_on_trust = self.options.scale_bar && self.options.units.is_none();
        let size =
            2.0 * self.document.subject.model().filter(|model| model.metres_a_unit == Some(1.0))?.radius;
        is_taken_on_trust.then(|| format!("by its file, the model is {size:.2} m from corner to corner; if it is not, use the setting `units`"))
    }

    fn markup_note(&self) -> Option<String> {
        let mut texts = self.part_table.entries.iter().flat_map(|entry| [&entry.text, &entry.note]);
        let text = texts.find(|text| !self.options.markup && has_tags(text))?;
        Some(format!(
            "the tags in '{text}' are printed as typed; the setting `markup` turns them into styles"
        ))
    }

    /// What was ghosted, if that was asked for.
    pub fn reveal_note(&self) -> Option<String> {
        Some(self.staging.as_ref()?.revealed.as_ref()?.note(&self.part_table))
    }

    /// Which slice was chosen, if that was left open.
    fn slice_note(&self) -> Option<String> {
        let CutSlice { plane, number, numbers, .. } = self.slice.as_ref()?;
        let is_open = self.options.slice.is_none_or(|slice| slice.number.is_none());
        let counted = if self.options.has_points() { "points" } else { "parts" };
        is_open.then(|| {
            format!(
                "the slice with the most {counted} is shown, as with the setting `slice = {}={number}`; they run from {} to {}",
                plane.name(),
                numbers.start(),
                numbers.end()
            )
        })
    }
}

impl Figure {
    /// Why the figure has no label at all, if it has none.
    pub(crate) fn why_no_label(&self) -> Option<String> {
        if !self.layout.labels.is_empty() {
            return None;
        }
        let has = |reason: Reason| self.layout.left_out(reason) > 0;
        let cause = if has(Reason::NoRoom) {
            "no text finds room; change the setting `size` or the setting `font-size`"
        } else if has(Reason::TooSmall) {
            "every part in sight is too small; try the setting `camera.zoom` or the setting `size`"
        } else if has(Reason::Hidden) {
            "no part that has a text is in sight"
        } else {
            "every part is hidden, left out, or has no text"
        };
        Some(format!("the figure has no label: {cause}"))
    }
}
