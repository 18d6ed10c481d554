//! What to show and what to name: the framing, the best view, parts that become glass, and plates.

mod best_view;
mod filling;
mod framing;
mod plates;
mod request;
mod reveal;
#[cfg(feature = "viewer")]
mod spotlight;

pub(crate) use self::best_view::best_view;
pub(crate) use self::filling::{Placing, Trial, usable_area};
pub(crate) use self::framing::{ModelOnPage, room_for_subject};
pub(crate) use self::plates::{DEFAULT_PER_PLATE, FigureMaker, MAX_PER_PLATE, Plates, Progress, Unshown};
pub(crate) use self::request::{FigureRequest, Selection};
pub(crate) use self::reveal::Revealed;
#[cfg(feature = "viewer")]
pub(crate) use self::spotlight::Spotlight;
