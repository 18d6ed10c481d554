//! What was read from the user's files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use mixlabel_core::layout::Layout;

use super::house_style;
use super::points::add_points;
use crate::analysis::{KnownSeats, doubt_about_sides};
use crate::compose::FigureRequest;
use crate::error::{Error, Result};
use crate::import::{Names, Photographs, PointFile, input_kind, is_volume_name};
use crate::io::{DEMO_PREFIX, Reader, resolved, stem};
use crate::options::{InputKind, Options};
use crate::scene::{Model, PartTable, Segmentation, Subject};
use crate::text::Typesetter;

pub(crate) struct Document {
    pub title: String,
    pub subject: Subject,
    /// With the names table applied.
    pub part_table: PartTable,
    /// How the points of its files sit on a model.
    pub(super) seats: KnownSeats,
    /// The layout file that the options name, if it has pins.
    pub pinned_layout: Option<Layout>,
    /// Every file that was read.
    pub sources: Vec<PathBuf>,
    /// The sources and the files that they refer to. No output may replace one.
    pub protected: Vec<PathBuf>,
    /// What the readers had to say, besides their warnings.
    pub reading_notes: Vec<String>,
}

/// The small files that go with the inputs. They are read first, so that a slip in one is reported at once.
struct SideFiles {
    names: Names,
    points: Vec<PointFile>,
    pinned_layout: Option<Layout>,
}

impl SideFiles {
    fn read(options: &Options, reader: &mut Reader) -> Result<Self> {
        Typesetter::new(options.font.as_deref(), reader)?;
        let names = options.names.as_deref().map(|path| reader.names(path)).transpose()?;
        let pins = options.pins.as_deref().map(|path| read_pins(path, reader)).transpose()?;
        Ok(Self {
            names: names
                .unwrap_or_default()
                .shifted(options.id_offset.into())
                .with_listed_columns(&options.own_columns())?,
            points: options.points.iter().map(|path| reader.points(path)).collect::<Result<_>>()?,
            pinned_layout: pins.flatten(),
        })
    }

    fn finish(
        self,
        title: String,
        subject: Subject,
        mut part_table: PartTable,
        reader: &mut Reader,
    ) -> Result<Document> {
        let seats = add_points(self.points, &subject, &mut part_table, reader)?;
        self.names.apply(&mut part_table, reader);
        if let Some(doubt) = doubt_about_sides(&subject, &part_table) {
            reader.warnings.add(doubt);
        }
        Ok(Document {
            title,
            subject,
            part_table,
            seats,
            pinned_layout: self.pinned_layout,
            sources: reader.opened.clone(),
            protected: reader.protected(),
            reading_notes: std::mem::take(&mut reader.notes),
        })
    }
}

impl Document {
    pub fn open(options: &Options, reader: &mut Reader) -> Result<Self> {
        let first = options.inputs.first().ok_or_else(|| Error::Invalid("no input was given".into()))?;
        let mut side_files = SideFiles::read(options, reader)?;
        let (subject, part_table) = match input_kind(options) {
            InputKind::Model => {
                let model = reader.model(options, &mut side_files.names)?;
                let part_table = model.part_table(options.raw_names);
                (Subject::Model(Arc::new(model)), part_table)
            }
            InputKind::Map => {
                let (mut map, part_table) = reader.map(&options.inputs, &options.map)?;
                if let Some(style) = &options.map.style {
                    house_style::apply(style, &mut map, &part_table, reader)?;
                }
                (Subject::Map(Arc::new(map)), part_table)
            }
            _ if options.inputs.len() > 1 => {
                return Err(Error::file(first, "an image, a table or a drawing opens alone; give one file"));
            }
            InputKind::Image if is_volume_name(first) || first.is_dir() => {
                let (stacks, part_table) = reader.slice_stacks(first, options, &mut side_files.names)?;
                (Subject::Volume(stacks), part_table)
            }
            InputKind::Image if let Some(photograph) = photograph(first, options, reader)? => {
                (Subject::Image(photograph), PartTable::default())
            }
            InputKind::Image => {
                let background = options.background.as_deref();
                let (mask, part_table) = reader.segmentation(first, background, &mut side_files.names)?;
                (Subject::Image(mask), part_table)
            }
            InputKind::Drawing => {
                let (drawing, part_table) = reader.drawing(first, &options.drawing)?;
                (Subject::Drawing(drawing), part_table)
            }
            InputKind::Chart => {
                let (chart, part_table) = reader.chart(first, &options.chart)?;
                (Subject::Chart(chart), part_table)
            }
        };
        if matches!(subject, Subject::Model(_) | Subject::Volume(_)) {
            let are_files = first.is_dir() || options.inputs.len() > 1;
            side_files.names.match_by_part_names(&part_table, are_files, reader);
        }
        if options.names.is_none() && matches!(subject.kind(), InputKind::Model | InputKind::Image) {
            reader.offer_names_beside(first, &part_table);
        }
        // The full path gives a name to "." too.
        let name = stem(&resolved(first));
        side_files.finish(name.trim_start_matches(DEMO_PREFIX).to_owned(), subject, part_table, reader)
    }

    /// The settings that give the figure of a request.
    pub fn options_of(&self, request: &FigureRequest) -> Options {
        // Only a request whose figure has been made has a selection, and needs the parts.
        request.to_options(&self.parts_under(&request.options).unwrap_or_default())
    }

    /// A model that is in memory already.
    pub(super) fn of_model(model: &Arc<Model>, options: &Options, reader: &mut Reader) -> Result<Self> {
        let side_files = SideFiles::read(options, reader)?;
        side_files.finish(
            "model".into(),
            Subject::Model(model.clone()),
            model.part_table(options.raw_names),
            reader,
        )
    }
}

/// The picture, if it is one that has only points to name.
fn photograph(path: &Path, options: &Options, reader: &mut Reader) -> Result<Option<Segmentation>> {
    let taken = if options.points.is_empty() || options.names.is_some() {
        Photographs::Plain
    } else {
        Photographs::Likely
    };
    if options.background.is_some() || !(options.has_points() || reader.expects_points) {
        return Ok(None);
    }
    reader.photograph(path, taken)
}

fn read_pins(path: &Path, reader: &mut Reader) -> Result<Option<Layout>> {
    let layout = Layout::from_json(&reader.text(path)?).map_err(|error| Error::file(path, error))?;
    if layout.labels.iter().any(|label| label.pinned) {
        return Ok(Some(layout));
    }
    reader.warnings.about(path, "no label in it has \"pinned\": true, so nothing is pinned");
    Ok(None)
}
