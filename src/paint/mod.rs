//! From a layout to a picture: labels, leaders, legends and captions, and the flat subjects under them.

mod captions;
mod explosion_guides;
pub(crate) mod flat;
mod ground;
pub(crate) mod index_pages;
mod label_style;
mod labels;
mod leaders;
pub(crate) mod legend;
mod lettering;
mod orientation_letters;

use mixlabel_core::LabelSpec;

pub(crate) use self::captions::Captions;
pub(crate) use self::explosion_guides::{draw_guides, guide_dashes};
pub(crate) use self::label_style::LabelStyle;
#[cfg(feature = "viewer")]
pub(crate) use self::labels::TextColors;
pub(crate) use self::labels::{Corner, LabelPainter};
#[cfg(feature = "viewer")]
pub(crate) use self::leaders::LeaderShape;
pub(crate) use self::lettering::Lettering;
pub(crate) use self::orientation_letters::OrientationLetters;
use crate::options::Options;
use crate::scene::{PartTable, Viewport};

/// What painting needs to know of a figure. None of it depends on the camera.
#[derive(Clone, Copy)]
pub(crate) struct Page<'a> {
    pub options: &'a Options,
    pub part_table: &'a PartTable,
    /// One for each entry of `part_table`.
    pub specs: &'a [LabelSpec],
    pub lettering: &'a Lettering,
    pub style: &'a LabelStyle,
    pub viewport: Viewport,
}
