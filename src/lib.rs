//! Automatic labels: inside a part where the name fits, outside with a leader where it does not.
//!
//! Give a [`Labeler`] an id buffer and the size of each label, and it returns a [`Layout`] in which
//! nothing overlaps. Drawing the text is left to you.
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

mod candidates;
mod cli;
mod color;
mod config;
mod error;
mod export;
mod fields;
mod figure;
mod geometry;
mod gpu;
mod ids;
mod import;
mod labeler;
mod layout;
#[cfg(feature = "learn")]
mod learn;
mod render;
mod scene;
mod select;
mod settings;
mod simd;
mod stats;
mod text;
mod timing;
#[cfg(feature = "viewer")]
mod viewer;

pub use cli::run_command_line;
pub use error::Error;
pub use ids::IdImage;
pub use labeler::Labeler;
pub use layout::{Kind, Label, LabelSpec, Layout, Reason, Unplaced};
pub use settings::{Arrangement, Effort, LeaderStyle, Leaders, Mode, Preset, Settings, Weights};
/// The version of wgpu that [`Labeler::gpu`] takes.
pub use wgpu;
