//! Writes figures to files as they come, holding none, so that an orbit of any length needs the same memory.

use std::path::{Path, PathBuf};

use super::formats::{Animation, Encoder, ID_IMAGE, OutputFormat, Rendition, StartAnimation, Timeline};
use crate::error::{Error, Result};
use crate::figure::Figure;
use crate::io::{Staged, check_targets, extension};

/// In a file's name, this stands for the number of the frame.
pub(crate) const FRAME_PLACEHOLDER: &str = "{frame}";
const MIN_FRAME_DIGITS: usize = 3;
pub(crate) const DEFAULT_FPS: u16 = 25;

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
        let output = Self { path: path.to_owned(), format };
        if frames > 1 && !output.is_sequence() && matches!(format.encoder, Encoder::Still(_)) {
            let cause = format!("an orbit needs a file for each frame; put {FRAME_PLACEHOLDER} in the name");
            return Err(Error::file(path, cause));
        }
        Ok(output)
    }

    /// The id image of each frame, or with no placeholder in `path`, of the first.
    pub fn ids(path: &Path) -> Result<Self> {
        if extension(path) != ID_IMAGE.extension {
            return Err(Error::file(path, "the id image is a PNG; end its name in .png"));
        }
        Ok(Self { path: path.to_owned(), format: &ID_IMAGE })
    }

    fn is_sequence(&self) -> bool {
        self.path.to_string_lossy().contains(FRAME_PLACEHOLDER)
    }

    fn path_of(&self, frame: u32, frames: u32) -> PathBuf {
        if !self.is_sequence() {
            return self.path.clone();
        }
        let digits = frames.saturating_sub(1).to_string().len().max(MIN_FRAME_DIGITS);
        self.path.to_string_lossy().replace(FRAME_PLACEHOLDER, &format!("{frame:0digits$}")).into()
    }

    fn paths(&self, frames: u32) -> impl Iterator<Item = PathBuf> {
        let files = if self.is_sequence() { frames } else { 1 };
        (0..files).map(move |frame| self.path_of(frame, frames))
    }

    /// How to begin the one file that holds all the frames, if it is such a file.
    fn animation(&self, frames: u32) -> Option<StartAnimation> {
        match self.format.encoder {
            _ if self.is_sequence() => None,
            Encoder::Animation(start) => Some(start),
            Encoder::Either(_, start) if frames > 1 => Some(start),
            Encoder::Either(..) | Encoder::Still(_) => None,
        }
    }
}

/// An animation that has frames still to come.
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
    fn add(&mut self, rendition: &Rendition, frame: u32, timeline: Timeline) -> Result<Option<Staged>> {
        let path = self.output.path_of(frame, timeline.frames);
        let failed = |cause: String| Error::unwritable(&path, cause);
        let Some(start) = self.output.animation(timeline.frames) else {
            if frame > 0 && !self.output.is_sequence() {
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
                file.writer().and_then(|writer| start(Box::new(writer), timeline)).map_err(failed)?;
            Unfinished { animation, file }
        };
        unfinished.animation.add(rendition).map_err(failed)?;
        if frame + 1 < timeline.frames {
            self.unfinished = Some(unfinished);
            return Ok(None);
        }
        unfinished.animation.finish().map_err(failed)?;
        Ok(Some(unfinished.file))
    }
}

pub(crate) struct Exporter {
    destinations: Vec<Destination>,
    frames: u32,
    frames_a_second: u16,
    done: u32,
}

impl Exporter {
    /// Refuses at once what could not be written, or would replace one of `sources`.
    pub fn new(outputs: &[Output], frames: u32, frames_a_second: u16, sources: &[PathBuf]) -> Result<Self> {
        check_targets(outputs.iter().flat_map(|output| output.paths(frames)), sources)?;
        for output in outputs {
            Staged::probe(&output.path_of(0, frames))?;
        }
        let destinations =
            outputs.iter().map(|output| Destination { output: output.clone(), unfinished: None });
        Ok(Self { destinations: destinations.collect(), frames, frames_a_second, done: 0 })
    }

    pub fn has_animation(&self) -> bool {
        self.frames > 1
            && self.destinations.iter().any(|destination| destination.output.animation(self.frames).is_some())
    }

    /// A frame's files appear together, after all of them have been made.
    pub fn add(&mut self, figure: &Figure) -> Result<()> {
        let rendition = Rendition::new(figure, self.frames == 1);
        let timeline = rendition.timeline(self.frames, self.frames_a_second);
        let mut complete = Vec::new();
        for destination in &mut self.destinations {
            complete.extend(destination.add(&rendition, self.done, timeline)?);
        }
        self.done += 1;
        Staged::publish(complete)
    }
}
