//! What to show and what to name: the framing, the best view, parts that become glass, insets and plates.

mod best_view;
mod clusters;
mod filling;
mod framing;
mod insets;
mod locator;
mod plates;
mod request;
mod reveal;
#[cfg(feature = "viewer")]
mod spotlight;

pub(crate) use self::best_view::best_view;
pub(crate) use self::filling::{Placing, Trial, usable_area};
pub(crate) use self::framing::{ModelOnPage, label_capacity, room_for_subject};
pub(crate) use self::insets::MainPicture;
pub(crate) use self::locator::Locator;
pub(crate) use self::plates::{
    DEFAULT_PER_PLATE, FigureMaker, MAX_PER_PLATE, Plate, PlateTitle, Plates, Progress, TrialFigure, Unshown,
};
pub(crate) use self::request::{FigureRequest, SelectedPart, Selection};
pub(crate) use self::reveal::Revealed;
#[cfg(feature = "viewer")]
pub(crate) use self::spotlight::Spotlight;
