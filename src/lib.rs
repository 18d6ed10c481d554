//! Automatic labels: inside a part where the name fits, outside with a leader where it does not.
//!
//! A [`Pipeline`] goes from files or meshes to a finished [`Figure`]:
//!
//! ```
//! use mixlabel::{Options, Pipeline};
//!
//! let mut options = Options::default();
//! options.size = [800, 500];
//! options.camera.azimuth = -40.0;
//! let figure = Pipeline::open(["demo:gearbox"], options)?.figure()?;
//! assert!(figure.layout().labels.iter().any(|label| label.text == "base plate"));
//! assert!(figure.encode("pdf")?.starts_with(b"%PDF"));
//! # Ok::<(), mixlabel::Error>(())
//! ```
//!
//! With a renderer of your own, give a [`Labeler`] an id buffer and the size of each label. It returns
//! a [`Layout`] in which nothing overlaps, and leaves drawing the text to you.
//!
//! ```
//! use mixlabel::{IdImage, Kind, LabelSpec, Labeler, Settings};
//!
//! // A large block (id 1) with a small stud (id 2) on it.
//! let pixel = |x: u32, y: u32| match (x, y) {
//!     (130..138, 70..78) => 2,
//!     (120..280, 60..140) => 1,
//!     _ => 0,
//! };
//! let pixels: Vec<u16> = (0..400 * 200).map(|i| pixel(i % 400, i / 400)).collect();
//! let ids = IdImage::new(400, 200, &pixels)?;
//! let labels = [LabelSpec::new(1, "block", [40.0, 16.0]), LabelSpec::new(2, "stud", [32.0, 16.0])];
//!
//! let layout = Labeler::cpu().label(&ids, &labels, &Settings::default())?;
//! assert_eq!(layout.labels[0].kind, Kind::Internal);
//! assert_eq!(layout.labels[1].kind, Kind::External);
//! # Ok::<(), mixlabel::Error>(())
//! ```

mod analysis;
mod cli;
mod color;
mod compose;
mod dxf_codes;
mod error;
mod export;
mod fields;
mod figure;
mod gpu;
mod import;
mod io;
mod labeler;
#[cfg(feature = "learn")]
mod learn;
mod methods;
mod options;
mod paint;
mod picture;
mod render;
mod scene;
mod text;
mod timing;
#[cfg(feature = "viewer")]
mod viewer;

pub use mixlabel_core::{
    Arrangement, Effort, Error, IdImage, Kind, Label, LabelSpec, Layout, LeaderStyle, Leaders, Mode, Overlay,
    Point, Preset, Reason, Settings, Surface, Unplaced, Weights,
};
/// The version of wgpu that [`Labeler::gpu`] takes.
pub use wgpu;

pub use self::cli::run_command_line;
pub use self::figure::{Figure, Job, NamedMesh, Pipeline, Sequence};
pub use self::io::Interrupt;
pub use self::labeler::Labeler;
pub use self::options::{CameraSettings, Flag, Options, Up};
#[doc(hidden)]
pub use self::paint::TextPainter;

/// Runs the manual's code with the other doctests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
