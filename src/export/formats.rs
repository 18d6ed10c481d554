//! The table of output formats. Dispatch, help, dialogs and errors all follow from it.

use std::cell::OnceCell;
use std::io::Write;

use glam::UVec2;
use tiny_skia::Pixmap;

use super::{DEFAULT_FPS, csv, dxf, geojson, gif, pdf, png, svg};
use crate::error::one_of;
use crate::figure::Figure;
use crate::options::InputKind;
use crate::picture::{Picture, rasterize};

/// A figure with its display list and its pixels, each made once however many formats ask.
pub(super) struct Rendition<'a> {
    pub figure: &'a Figure,
    picture: OnceCell<Picture>,
    pixels: OnceCell<Option<Pixmap>>,
}

impl<'a> Rendition<'a> {
    pub fn new(figure: &'a Figure) -> Self {
        Self { figure, picture: OnceCell::new(), pixels: OnceCell::new() }
    }

    pub fn picture(&self) -> &Picture {
        self.picture.get_or_init(|| self.figure.picture())
    }

    pub fn pixels(&self) -> Result<&Pixmap, String> {
        let pixels = self.pixels.get_or_init(|| rasterize(self.picture(), 1.0));
        pixels.as_ref().ok_or_else(|| "the picture is empty".into())
    }
}

/// What an animation must know before its first frame.
#[derive(Clone, Copy)]
pub(super) struct Timeline {
    pub size: UVec2,
    pub frames: u32,
    pub frames_a_second: u16,
}

/// A file that is written a frame at a time.
pub(super) trait Animation: Send {
    fn add(&mut self, pixels: &Pixmap) -> Result<(), String>;
    fn finish(self: Box<Self>) -> Result<(), String>;
}

pub(super) type Sink<'a> = Box<dyn Write + Send + 'a>;
type EncodeStill = fn(&Rendition) -> Result<Vec<u8>, String>;
pub(super) type StartAnimation = for<'a> fn(Sink<'a>, Timeline) -> Result<Box<dyn Animation + 'a>, String>;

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
}

pub(crate) static OUTPUT_FORMATS: &[OutputFormat] = &[
    OutputFormat {
        extension: "png",
        only_for: None,
        encoder: Encoder::Either(png::encode, png::start_animation),
    },
    OutputFormat { extension: "svg", only_for: None, encoder: Encoder::Still(svg::encode) },
    OutputFormat { extension: "pdf", only_for: None, encoder: Encoder::Still(pdf::encode) },
    OutputFormat { extension: "json", only_for: None, encoder: Encoder::Still(layout_file) },
    OutputFormat { extension: "csv", only_for: None, encoder: Encoder::Still(csv::encode) },
    OutputFormat { extension: "gif", only_for: None, encoder: Encoder::Animation(gif::start_animation) },
    OutputFormat { extension: "apng", only_for: None, encoder: Encoder::Animation(png::start_animation) },
    OutputFormat {
        extension: "geojson",
        only_for: Some(InputKind::Map),
        encoder: Encoder::Still(geojson::encode),
    },
    OutputFormat {
        extension: "dxf",
        only_for: Some(InputKind::Drawing),
        encoder: Encoder::Still(dxf::encode),
    },
];

/// The id image, which has a flag of its own since its extension is taken.
pub(super) static ID_IMAGE: OutputFormat =
    OutputFormat { extension: "png", only_for: None, encoder: Encoder::Still(png::encode_ids) };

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

    /// A file that holds this one figure.
    pub(super) fn encode(&self, rendition: &Rendition) -> Result<Vec<u8>, String> {
        match self.encoder {
            Encoder::Still(encode) | Encoder::Either(encode, _) => encode(rendition),
            Encoder::Animation(start) => {
                let timeline =
                    Timeline { size: rendition.picture().size, frames: 1, frames_a_second: DEFAULT_FPS };
                let mut bytes = Vec::new();
                let mut animation = start(Box::new(&mut bytes), timeline)?;
                animation.add(rendition.pixels()?)?;
                animation.finish()?;
                Ok(bytes)
            }
        }
    }
}
