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
mod line_art;
mod lone_text;
mod orientation_letters;
mod scale_bar;

use mixlabel_core::LabelSpec;
use mixlabel_core::layout::Label;

pub(crate) use self::captions::Captions;
pub(crate) use self::explosion_guides::{draw_guides, guide_dashes};
pub(crate) use self::label_style::LabelStyle;
#[cfg(feature = "viewer")]
pub(crate) use self::labels::TextColors;
pub(crate) use self::labels::{Corner, LabelPainter};
#[cfg(feature = "viewer")]
pub(crate) use self::leaders::LeaderShape;
pub(crate) use self::lettering::{Lettering, group_wording};
pub(crate) use self::line_art::draw_line_art;
pub use self::lone_text::TextPainter;
pub(crate) use self::orientation_letters::OrientationLetters;
pub(crate) use self::scale_bar::{Scale, draw_scale_bar};
use crate::options::Options;
use crate::scene::{PartTable, Viewport};
use crate::text::without_markup;

/// What painting needs to know of a figure. None of it depends on the camera.
#[derive(Clone, Copy)]
pub(crate) struct Page<'a> {
    pub options: &'a Options,
    pub part_table: &'a PartTable,
    /// One for each entry of `part_table`.
    pub specs: &'a [LabelSpec],
    pub lettering: &'a Lettering,
    pub style: &'a LabelStyle,
    pub orientation_letters: Option<&'a OrientationLetters>,
    pub viewport: Viewport,
}

impl Page<'_> {
    /// What a list calls the parts of a label: its text without the number of copies.
    pub fn name_of(self, label: &Label) -> String {
        match self.part_table.get(label.id) {
            Some(entry) if !label.group => plain_text(entry.title(), self.options),
            _ => label.text.clone(),
        }
    }
}

/// A user's text for the files that cannot hold styles.
pub(crate) fn plain_text(text: &str, options: &Options) -> String {
    if options.markup { without_markup(text) } else { text.to_owned() }
}
