//! The table of output formats. Dispatch, help, dialogs and errors all follow from it.

use std::io::Write;

use glam::UVec2;

use super::{Rendition, csv, dxf, geojson, gif, glb, html, pdf, png, svg};
use crate::error::one_of;
use crate::figure::{DEFAULT_FPS, Index};
use crate::options::InputKind;

/// What an animation must know before its first frame.
#[derive(Clone, Copy)]
pub(super) struct Timeline {
    pub size: UVec2,
    pub dpi: f64,
    pub frames: u32,
    pub frames_a_second: u16,
}

/// A file that is written a frame or a plate at a time.
pub(super) trait Animation {
    fn add(&mut self, rendition: &Rendition) -> Result<(), String>;
    fn finish(self: Box<Self>) -> Result<(), String>;
}

pub(super) type Sink<'a> = Box<dyn Write + Send + 'a>;
type EncodeStill = fn(&Rendition) -> Result<Vec<u8>, String>;
pub(super) type StartAnimation = for<'a> fn(Sink<'a>, Timeline) -> Result<Box<dyn Animation + 'a>, String>;

/// Starts a file for a set of plates. The index that it is given has no plates yet.
pub(super) type StartBook = for<'a> fn(Sink<'a>, Index) -> Box<dyn Animation + 'a>;

#[derive(Clone, Copy)]
pub(super) enum Encoder {
    Still(EncodeStill),
    Animation(StartAnimation),
    /// An animation if one file is to hold several frames.
    Either(EncodeStill, StartAnimation),
}

pub(crate) struct OutputFormat {
    pub extension: &'static str,
    /// The one kind of figure that it can hold, if not all.
    pub only_for: Option<InputKind>,
    pub(super) encoder: Encoder,
    /// How one file holds a set of plates, if it can.
    pub(super) book: Option<StartBook>,
}

pub(crate) static OUTPUT_FORMATS: &[OutputFormat] = &[
    OutputFormat::new("png", Encoder::Either(png::encode, png::start_animation)),
    OutputFormat::new("svg", Encoder::Still(svg::encode)),
    OutputFormat { book: Some(pdf::start_book), ..OutputFormat::new("pdf", Encoder::Still(pdf::encode)) },
    OutputFormat {
        book: Some(html::start_book),
        ..OutputFormat::new("html", Encoder::Either(html::encode, html::start))
    },
    OutputFormat::new("json", Encoder::Still(layout_file)),
    OutputFormat { book: Some(csv::start_book), ..OutputFormat::new("csv", Encoder::Still(csv::encode)) },
    OutputFormat::new("gif", Encoder::Animation(gif::start_animation)),
    OutputFormat::new("apng", Encoder::Animation(png::start_animation)),
    OutputFormat {
        only_for: Some(InputKind::Model),
        ..OutputFormat::new("glb", Encoder::Still(glb::encode))
    },
    OutputFormat {
        only_for: Some(InputKind::Map),
        ..OutputFormat::new("geojson", Encoder::Still(geojson::encode))
    },
    OutputFormat {
        only_for: Some(InputKind::Drawing),
        ..OutputFormat::new("dxf", Encoder::Still(dxf::encode))
    },
];

/// The id image, which has a flag of its own since its extension is taken.
pub(super) static ID_IMAGE: OutputFormat = OutputFormat::new("png", Encoder::Still(png::encode_ids));

#[expect(clippy::unnecessary_wraps, reason = "it has the signature of all encoders")]
fn layout_file(rendition: &Rendition) -> Result<Vec<u8>, String> {
    Ok(rendition.figure.layout.to_json().into_bytes())
}

/// "png, svg, geojson for a map, or dxf for a drawing".
pub(crate) fn output_format_list() -> String {
    let names = OUTPUT_FORMATS.iter().map(|format| match format.only_for {
        Some(kind) => format!("{} for {}", format.extension, kind.noun()),
        None => format.extension.to_owned(),
    });
    one_of(names)
}

impl OutputFormat {
    const fn new(extension: &'static str, encoder: Encoder) -> Self {
        Self { extension, only_for: None, encoder, book: None }
    }

    /// Whether one file can hold a set of plates.
    pub fn holds_plates(&self) -> bool {
        self.book.is_some()
    }

    /// Whether it shows the figure, as opposed to data about it.
    pub(super) fn is_picture(&self) -> bool {
        !std::ptr::eq(self, &raw const ID_IMAGE)
            && !["json", "csv", "geojson", "glb"].contains(&self.extension)
    }

    pub(super) fn named(extension: &str) -> Result<&'static Self, String> {
        let wanted = extension.trim_start_matches('.');
        let found = OUTPUT_FORMATS.iter().find(|format| format.extension.eq_ignore_ascii_case(wanted));
        found.ok_or_else(|| format!("the extension picks the format; use {}", output_format_list()))
    }

    /// Whether it is a format for animations alone.
    #[cfg(feature = "viewer")]
    pub fn is_animation(&self) -> bool {
        matches!(self.encoder, Encoder::Animation(_))
    }

    /// Whether one file can hold all the frames of an orbit.
    #[cfg(feature = "viewer")]
    pub fn holds_orbit(&self) -> bool {
        self.is_animation() || self.extension == "html"
    }

    /// A file that holds this one figure.
    pub(super) fn encode(&self, rendition: &Rendition) -> Result<Vec<u8>, String> {
        match self.encoder {
            Encoder::Still(encode) | Encoder::Either(encode, _) => encode(rendition),
            Encoder::Animation(start) => one_frame(start, rendition),
        }
    }
}

/// An animation of this figure alone.
pub(super) fn one_frame(start: StartAnimation, rendition: &Rendition) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let mut animation = start(Box::new(&mut bytes), rendition.timeline(1, DEFAULT_FPS))?;
    animation.add(rendition)?;
    animation.finish()?;
    Ok(bytes)
}
