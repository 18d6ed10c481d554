//! Writes figures to files as they come, holding none, so that an orbit of any length needs the same memory.

use std::path::{Path, PathBuf};

use super::formats::{
    Animation, Encoder, ID_IMAGE, OUTPUT_FORMATS, OutputFormat, Sink, StartAnimation, StartBook,
};
use super::numbering::{FRAME_PLACEHOLDER, Numbering, is_numbered};
use super::{Rendition, Role};
use crate::compose::Plates;
use crate::error::{Error, Result, one_of};
use crate::figure::{DEFAULT_FPS, Document, Figure, Index, Series};
use crate::io::{Staged, check_targets, extension, write_whole};
use crate::options::{ExplodeMode, Look, Options};
use crate::scene::Subject;

/// A file to write, or one for each frame.
#[derive(Clone)]
pub(crate) struct Output {
    pub path: PathBuf,
    format: &'static OutputFormat,
}

impl Output {
    /// The extension picks the format.
    pub fn new(path: &Path, frames: u32) -> Result<Self> {
        let format = OutputFormat::named(&extension(path)).map_err(|cause| Error::file(path, cause))?;
        if frames > 1 && !is_numbered(path) && matches!(format.encoder, Encoder::Still(_)) {
            let cause = if format.extension == "glb" {
                "a GLB holds the whole model with its clips, so ask for no frames".to_owned()
            } else {
                format!("a moving picture needs a file for each frame; put {FRAME_PLACEHOLDER} in the name")
            };
            return Err(Error::file(path, cause));
        }
        Ok(Self { path: path.to_owned(), format })
    }

    pub fn for_plates(path: &Path) -> Result<Self> {
        let output = Self::new(path, 1)?;
        if !is_numbered(path) && !output.format.holds_plates() {
            let books = OUTPUT_FORMATS.iter().filter(|format| format.holds_plates());
            let books = one_of(books.map(|format| format.extension.to_owned()));
            let cause =
                format!("this format holds one plate; put {FRAME_PLACEHOLDER} in the name, or use {books}");
            return Err(Error::file(path, cause));
        }
        Ok(output)
    }

    /// What the user should know about this file when it holds `subject`.
    pub fn note(&self, subject: &Subject) -> Option<String> {
        if self.format.extension != "geojson" {
            return None;
        }
        Some(format!("{}: {}", self.path.display(), super::geojson::note(subject.map()?)?))
    }

    /// Refuses a live page that this build cannot make.
    pub fn check_live(&self, options: &Options) -> Result<()> {
        if options.live && self.format.extension == "html" {
            super::html::live_script().map_err(|cause| Error::file(&self.path, cause))?;
        }
        Ok(())
    }

    /// The id image of each frame, or with no placeholder in `path`, of the first.
    pub fn ids(path: &Path) -> Result<Self> {
        if extension(path) != ID_IMAGE.extension {
            return Err(Error::file(path, "the id image is a PNG; end its name in .png"));
        }
        Ok(Self { path: path.to_owned(), format: &ID_IMAGE })
    }
}

/// How to begin the one file that holds a whole series.
enum Binding<'a> {
    Animation(StartAnimation, u16),
    Book(StartBook, &'a Plates),
}

impl Series {
    pub fn numbering(&self) -> Numbering {
        match self {
            Self::Still | Self::Orbit(_) | Self::Play(_) => Numbering::of_frames(self.count()),
            Self::Plates(_) => Numbering::of_plates(self.count()),
        }
    }

    /// Refuses a file that cannot hold these figures.
    pub fn output(&self, path: &Path) -> Result<Output> {
        match self {
            Self::Still | Self::Orbit(_) | Self::Play(_) => Output::new(path, self.count()),
            Self::Plates(_) => Output::for_plates(path),
        }
    }

    /// A moving picture of one frame is written like a still.
    fn is_moving(&self) -> bool {
        self.frames_a_second().is_some() && self.count() > 1
    }

    fn binding(&self, output: &Output) -> Option<Binding<'_>> {
        let frames_a_second = self.frames_a_second().unwrap_or(DEFAULT_FPS);
        match (self, output.format.encoder) {
            _ if is_numbered(&output.path) => None,
            (Self::Plates(plates), _) => Some(Binding::Book(output.format.book?, plates)),
            (_, Encoder::Animation(start)) => Some(Binding::Animation(start, frames_a_second)),
            (_, Encoder::Either(_, start)) if self.is_moving() => {
                Some(Binding::Animation(start, frames_a_second))
            }
            _ => None,
        }
    }
}

impl Plates {
    /// Writes the settings of each plate to a file of its own.
    pub fn save_settings(&self, pattern: &Path, document: &Document) -> Result<()> {
        let numbering = Numbering::of_plates(self.list.len() as u32);
        check_targets(numbering.paths(pattern), &document.protected)?;
        numbering.paths(pattern).zip(&self.list).try_for_each(|(path, plate)| {
            write_whole(&path, document.options_of(&plate.request).to_toml(&path)?.as_bytes())
        })
    }
}

impl Binding<'_> {
    fn start(self, sink: Sink<'static>, first: &Rendition, count: u32) -> Result<Box<dyn Animation>, String> {
        match self {
            Self::Animation(start, frames_a_second) => start(sink, first.timeline(count, frames_a_second)),
            Self::Book(start, plates) => Ok(start(sink, Index::new(plates))),
        }
    }
}

/// A file that has frames or plates still to come.
struct Unfinished {
    animation: Box<dyn Animation>,
    file: Staged,
}

struct Destination {
    output: Output,
    unfinished: Option<Unfinished>,
}

impl Destination {
    /// Writes one frame, and gives the file that this completes.
    fn add(&mut self, rendition: &Rendition, frame: u32, series: &Series) -> Result<Option<Staged>> {
        let numbering = series.numbering();
        let path = numbering.path(&self.output.path, frame);
        let failed = |cause: String| Error::unwritable(&path, cause);
        let Some(binding) = series.binding(&self.output) else {
            if frame > 0 && !is_numbered(&self.output.path) {
                return Ok(None);
            }
            return Staged::with_bytes(&path, &self.output.format.encode(rendition).map_err(failed)?)
                .map(Some);
        };
        let mut unfinished = if let Some(unfinished) = self.unfinished.take() {
            unfinished
        } else {
            let file = Staged::new(&path)?;
            let animation =
                file.writer().and_then(|writer| binding.start(Box::new(writer), rendition, numbering.count));
            Unfinished { animation: animation.map_err(failed)?, file }
        };
        unfinished.animation.add(rendition).map_err(failed)?;
        if frame + 1 < numbering.count {
            self.unfinished = Some(unfinished);
            return Ok(None);
        }
        unfinished.animation.finish().map_err(failed)?;
        Ok(Some(unfinished.file))
    }
}

pub(crate) struct Exporter {
    destinations: Vec<Destination>,
    series: Series,
    done: u32,
}

impl Exporter {
    /// Refuses at once what could not be written, or would replace one of `sources`.
    pub fn new(outputs: &[Output], series: Series, sources: &[PathBuf]) -> Result<Self> {
        let numbering = series.numbering();
        check_targets(outputs.iter().flat_map(|output| numbering.paths(&output.path)), sources)?;
        Self::probe(outputs, numbering)?;
        let destinations =
            outputs.iter().map(|output| Destination { output: output.clone(), unfinished: None });
        Ok(Self { destinations: destinations.collect(), series, done: 0 })
    }

    /// Refuses an output whose first file could not be written.
    pub fn probe(outputs: &[Output], numbering: Numbering) -> Result<()> {
        outputs.iter().try_for_each(|output| Staged::probe(&numbering.path(&output.path, 0)))
    }

    /// Whether each picture goes to a PDF of its own, in which a long legend runs on to further pages.
    pub fn has_pages(&self) -> bool {
        let outputs = self.destinations.iter().map(|destination| &destination.output);
        let mut pictures = outputs.filter(|output| output.format.is_picture()).peekable();
        pictures.peek().is_some()
            && pictures
                .all(|output| output.format.extension == "pdf" && self.series.binding(output).is_none())
    }

    /// Says how to get the key of a quiz, if no output has it.
    pub fn note_on_key(&self, options: &Options) -> Option<String> {
        let has_key = self.destinations.iter().any(|destination| destination.output.format.holds_plates());
        (options.quiz && !has_key)
            .then(|| "no output has the key of the quiz; a PDF, a web page or a CSV file would".into())
    }

    /// Says so if a live page is asked for and none is made, or what a file of the model itself leaves out.
    pub fn warning_on_live(&self, options: &Options) -> Option<String> {
        let outputs = self.destinations.iter().map(|destination| &destination.output);
        let is_live = |output: &Output| {
            options.live
                && output.format.extension == "html"
                && !matches!(self.series.binding(output), Some(Binding::Book(..)))
        };
        if options.live && !outputs.clone().any(is_live) {
            return Some("the setting `live` has no effect: no output is a web page of one model".into());
        }
        let holder =
            outputs.into_iter().find(|output| is_live(output) || output.format.extension == "glb")?;
        let unkept = [
            ("balloons", options.has_balloons()),
            ("line drawing", options.look == Look::Lines),
            ("guide lines", options.explode > 0.0 && options.explode_mode == ExplodeMode::Axes),
            ("insets", !options.inset.is_empty() || !options.inset_boxes.is_empty()),
            ("pins", options.pins.is_some() || !options.pinned.is_empty()),
            ("scale bar", options.scale_bar),
            (
                "motion once it is cut",
                options.clip.is_some() && (options.time.is_some() || !options.animation.is_empty()),
            ),
        ];
        let unkept: Vec<&str> =
            unkept.into_iter().filter(|(_, is_asked)| *is_asked).map(|(what, _)| what).collect();
        (!unkept.is_empty())
            .then(|| format!("{}: a live model has no {}", holder.path.display(), one_of(unkept)))
    }

    /// One for each output beside whose files there are more of the same pattern.
    pub fn stale_warnings(&self) -> Vec<String> {
        let patterns = self.destinations.iter().map(|destination| &destination.output.path);
        patterns.filter_map(|pattern| self.series.numbering().stale_warning(pattern)).collect()
    }

    pub fn has_animation(&self) -> bool {
        self.series.is_moving()
            && self.destinations.iter().any(|destination| self.series.binding(&destination.output).is_some())
    }

    /// A frame's files appear together, after all of them have been made.
    pub fn add(&mut self, figure: &Figure) -> Result<()> {
        let role = match self.series {
            Series::Plates(_) => Role::Plate,
            _ if self.series.is_moving() => Role::Moving,
            _ => Role::Still,
        };
        let rendition = Rendition::new(figure, role);
        let mut complete = Vec::new();
        for destination in &mut self.destinations {
            complete.extend(destination.add(&rendition, self.done, &self.series)?);
        }
        self.done += 1;
        Staged::publish(complete)
    }
}
