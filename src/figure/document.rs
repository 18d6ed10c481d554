//! What was read from the user's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::config::{Config, InputKind};
use crate::error::{Error, Result};
use crate::import::{Names, Reader, stem};
use crate::layout::{Label, Layout};
use crate::scene::chart::Chart;
use crate::scene::drawing::{Callout, Drawing};
use crate::scene::map::Map;
use crate::scene::{Model, Roster, Segmentation};
use crate::text::Typesetter;

pub(crate) enum Subject {
    Model(Arc<Model>),
    Image(Segmentation),
    Chart(Chart),
    Map(Map),
    Drawing(Drawing),
}

pub(crate) struct Document {
    pub title: String,
    pub subject: Subject,
    /// The parts, with the names table applied.
    pub roster: Roster,
    /// From the file that `--pins` names.
    pub pins: Vec<Label>,
    /// Every file that was read.
    pub sources: Vec<PathBuf>,
}

impl Document {
    /// The frame around each text.
    pub fn callout(&self, config: &Config) -> Callout {
        if matches!(self.subject, Subject::Drawing(_)) { config.drawing.callout } else { Callout::Plain }
    }

    /// `progress` hears the share that is done.
    pub fn open(config: &Config, reader: &mut Reader, progress: &dyn Fn(f32)) -> Result<Self> {
        let first = config.inputs.first().ok_or_else(|| Error::Invalid("no input was given".into()))?;
        // The small files first, so that a slip in one is reported at once.
        Typesetter::new(config.font.as_deref(), reader)?;
        let names = config.names.as_deref().map(|path| reader.names(path)).transpose()?.unwrap_or_default();
        let pins =
            config.pins.as_deref().map(|path| read_pins(path, reader)).transpose()?.unwrap_or_default();
        let (subject, mut roster) = match config.kind() {
            InputKind::Model => {
                let model = reader.model(&config.inputs, &config.import, progress)?;
                let roster = Roster::of_names(model.parts.iter().map(|part| part.name.as_str()));
                (Subject::Model(Arc::new(model)), roster)
            }
            InputKind::Map => {
                let (mut map, roster) = reader.map(&config.inputs, &config.map)?;
                if let Some(style) = &config.map.style {
                    super::house_style::apply(style, &mut map, &roster, reader)?;
                }
                (Subject::Map(map), roster)
            }
            _ if config.inputs.len() > 1 => {
                return Err(Error::file(first, "an image, a table or a drawing opens alone; give one file"));
            }
            InputKind::Image => {
                let (mask, roster) = reader.segmentation(first, config.background.as_deref(), &names)?;
                (Subject::Image(mask), roster)
            }
            InputKind::Drawing => reader
                .drawing(first, &config.drawing)
                .map(|(drawing, roster)| (Subject::Drawing(drawing), roster))?,
            InputKind::Chart => {
                reader.chart(first, &config.chart).map(|(chart, roster)| (Subject::Chart(chart), roster))?
            }
        };
        if let Some(path) = &config.names {
            apply_names(&mut roster, names, path, reader);
        }
        let title = stem(&first.canonicalize().unwrap_or_else(|_| first.clone()))
            .trim_start_matches("demo:")
            .to_owned();
        Ok(Self { title, subject, roster, pins, sources: reader.opened.clone() })
    }
}

fn apply_names(roster: &mut Roster, mut names: Names, path: &Path, reader: &mut Reader) {
    for edit in names.edits.iter_mut().filter(|edit| edit.id.is_some() && names.name_is_text) {
        edit.name = None;
    }
    let mut unmatched = roster.edit(&names.edits);
    unmatched.retain(|&row| names.edits[row].id != Some(0));
    // An atlas's table lists far more regions than any one slice has.
    if names.is_atlas && unmatched.len() < names.edits.len() {
        return;
    }
    for row in unmatched {
        reader.warnings.about(
            path,
            format_args!("line {}: {} matches no part", names.lines[row], names.edits[row].subject()),
        );
    }
}

fn read_pins(path: &Path, reader: &mut Reader) -> Result<Vec<Label>> {
    let mut labels = Layout::from_json(&reader.text(path)?).map_err(|error| Error::file(path, error))?.labels;
    labels.retain(|label| label.pinned);
    if labels.is_empty() {
        reader.warnings.about(path, "no label in it has \"pinned\": true, so nothing is pinned");
    }
    Ok(labels)
}
