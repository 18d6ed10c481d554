//! The whole flow, as the library, the command line and the viewer run it.
//!
//! A [`Document`] and a request give a [`PreparedFigure`]. A [`FrameRenderer`] draws that as a [`Frame`], and a
//! [`FrameLabeler`] turns the frame into a [`Figure`]. A [`Pipeline`] holds them all, and a [`Sequence`] runs one
//! through a still, an orbit or a set of plates.

mod agreement;
mod book;
mod document;
mod enlarger;
mod frame;
mod frame_labeler;
mod frame_renderer;
mod house_style;
mod idle;
mod index;
mod insets;
mod job;
mod meshes;
mod moving_parts;
mod notes;
mod page_fitting;
mod pins;
mod pipeline;
mod playing;
mod points;
mod prepared;
mod rehearsing;
mod scale;
mod sequence;
mod simplifying;
mod swept_room;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use mixlabel_core::layout::Layout;

pub(crate) use self::agreement::{Agreement, DetailLoss};
pub(crate) use self::document::Document;
pub(crate) use self::enlarger::Fineness;
pub(crate) use self::frame::{Frame, ModelView, Viewing};
pub(crate) use self::frame_labeler::FrameLabeler;
pub(crate) use self::frame_renderer::FrameRenderer;
pub(crate) use self::idle::Situation;
pub(crate) use self::index::{Index, IndexEntry};
#[cfg(feature = "viewer")]
pub(crate) use self::insets::InsetPlan;
pub use self::job::Job;
pub use self::meshes::NamedMesh;
pub(crate) use self::meshes::build_model;
#[cfg(feature = "viewer")]
pub(crate) use self::pins::with_pins_tied;
pub use self::pipeline::Pipeline;
pub(crate) use self::pipeline::Workload;
pub(crate) use self::prepared::{PreparedFigure, Staging};
pub use self::sequence::Sequence;
pub(crate) use self::sequence::{DEFAULT_FPS, MAX_FPS, Orbit, Schedule, Series};
use crate::error::{Result, Warnings};
use crate::paint::legend::{Legend, Numbers};
use crate::picture::Picture;
use crate::timing::Stopwatch;

/// A picture with its labels, ready to be encoded.
#[derive(Clone)]
pub struct Figure {
    pub(crate) frame: Arc<Frame>,
    pub(crate) layout: Layout,
    /// The legend of a figure with numbers, and the letters that tell a patient's sides.
    pub(crate) legend: Legend,
    pub(crate) numbers: Numbers,
    /// Says which text had to shrink, and which pin was not kept.
    warnings: Warnings,
    /// The time that labeling took.
    pub(crate) clock: Stopwatch,
}

impl std::fmt::Debug for Figure {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Figure").field("layout", &self.layout).finish_non_exhaustive()
    }
}

impl Figure {
    /// Where each label is, and which parts have none.
    #[must_use]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The id of the front part at each pixel of the layout, row by row. A map and a drawing have none.
    #[must_use]
    pub fn ids(&self) -> Option<Vec<u16>> {
        Some(self.frame.ids()?.front().collect())
    }

    /// What was decided for the user, such as how names were tidied, or which slice is shown.
    #[must_use]
    pub fn notes(&self) -> Vec<String> {
        self.frame.prepared.notes()
    }

    /// With `has_pages`, for a file in which a long legend runs on to further pages.
    pub(crate) fn warnings(&self, has_pages: bool) -> Warnings {
        let mut warnings = self.warnings.clone();
        if let Some(font_size) = self.legend.shrunk_to
            && (!has_pages || self.legend.pages.is_empty())
        {
            warnings.add(format_args!(
                "the legend fits only with its text at {font_size:.1} points; change the setting `size` or the setting `font-size`"
            ));
        }
        warnings
    }

    /// The page, and the subject on it.
    pub(crate) fn subject_picture(&self, fineness: Fineness) -> Result<Picture> {
        let page = self.frame.prepared.options.page_color;
        let mut picture = Picture::new(self.frame.picture.size);
        if !page.is_clear() {
            picture.rect(picture.frame(), Some(page), None);
        }
        picture.items.extend(self.frame.picture_at(fineness)?.items);
        Ok(picture)
    }

    /// Everything that is drawn, from the page up.
    pub(crate) fn picture(&self, fineness: Fineness) -> Result<Picture> {
        let mut picture = self.subject_picture(fineness)?;
        picture.items.extend(self.legend.picture.items.iter().cloned());
        picture.items.extend(self.frame.caption_picture().items);
        let painter = self.frame.label_painter();
        for label in &self.layout.labels {
            painter.leader(label, &mut picture);
        }
        for label in &self.layout.labels {
            painter.text(label, &mut picture);
        }
        Ok(picture)
    }
}
