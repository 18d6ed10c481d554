//! The labeler's settings, and the means by which every setting of both crates is declared once.

mod choice;
mod declare;
mod labels;
mod preset;
mod value;

pub use self::choice::{Choice, Variant, choice_named};
pub use self::declare::{
    Declaration, Section, Setting, all_settings, check_ranges, file_only, flag, switch, within,
};
pub(crate) use self::labels::DEFAULT_MIN_AREA;
pub use self::labels::{Arrangement, Effort, LeaderStyle, Leaders, Mode, Overlay, Preset, Settings, Weights};
pub use self::preset::{ExternalCandidates, Normalization, PresetParameters};
pub use self::value::{Form, ListEntry, NOT_TYPED, Scalar, Value};
