//! The labeler of mixlabel alone: an id buffer and the size of each label go in, and a layout comes out.
//!
//! It runs on the CPU, reads no file and no clock, and builds for WebAssembly. You draw the picture and the text.
//!
//! ```
//! use mixlabel_core::{IdImage, Kind, LabelSpec, Labeler, Settings};
//!
//! // A bar with id 1 on an empty page.
//! let pixels: Vec<u16> = (0..400 * 200).map(|index| u16::from((150..250).contains(&(index % 400)))).collect();
//! let ids = IdImage::new(400, 200, &pixels)?;
//! let labels = [LabelSpec::new(1, "bar", [40.0, 16.0])];
//!
//! let layout = Labeler::cpu().label(&ids, &labels, &Settings::default())?;
//! assert_eq!(layout.labels[0].kind, Kind::Internal);
//! # Ok::<(), mixlabel_core::Error>(())
//! ```
//!
//! If your camera moves, implement [`Surface`] and call [`Labeler::label_on`]. Labels then follow their parts.
//!
//! Only the documented items are stable. The hidden modules serve the crate `mixlabel`, and may change in any release.

#![allow(
    clippy::must_use_candidate,
    clippy::return_self_not_must_use,
    reason = "they would flag every function of the hidden modules"
)]

mod detail;
#[doc(hidden)]
pub mod error;
#[doc(hidden)]
pub mod fields;
#[doc(hidden)]
pub mod geometry;
#[doc(hidden)]
pub mod grouping;
#[doc(hidden)]
pub mod ids;
#[doc(hidden)]
pub mod labeler;
#[doc(hidden)]
pub mod layout;
#[doc(hidden)]
pub mod method;
#[doc(hidden)]
pub mod mixed;
#[doc(hidden)]
pub mod plot;
#[doc(hidden)]
pub mod pool;
mod portable;
#[doc(hidden)]
pub mod select;
#[doc(hidden)]
pub mod settings;
#[doc(hidden)]
pub mod simd;
#[doc(hidden)]
pub mod stats;

pub use self::error::Error;
pub use self::ids::IdImage;
pub use self::labeler::{Labeler, Point};
pub use self::layout::{Kind, Label, LabelSpec, Layout, Reason, Surface, Unplaced};
pub use self::settings::{
    Arrangement, Effort, LeaderStyle, Leaders, Mode, Overlay, Preset, Settings, Weights,
};
