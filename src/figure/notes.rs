//! What was decided for the user, who may want it otherwise.

use super::Document;
use crate::options::Options;
use crate::scene::Model;

impl Document {
    pub fn notes(&self, options: &Options) -> Vec<String> {
        let Some(model) = self.subject.model() else { return Vec::new() };
        let mut notes = self.notes_on_names(model, options);
        notes.extend(model.posture.note(&options.camera));
        notes
    }

    pub fn notes_on_names(&self, model: &Model, options: &Options) -> Vec<String> {
        let entries = &self.part_table.entries;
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
