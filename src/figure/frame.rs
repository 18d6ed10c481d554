//! A drawn view, ready for labels.

use std::sync::{Arc, Mutex, OnceLock};

use mixlabel_core::Labeler;
use mixlabel_core::geometry::{Segment, edges};
use mixlabel_core::ids::{IdImage, PartId};
use mixlabel_core::layout::{Label, Layout, Surface};
use mixlabel_core::mixed::{ExtraCandidates, IdFrame, Rehearsal};

use super::PreparedFigure;
use super::enlarger::Enlarger;
use super::insets::InsetFrame;
use super::page_fitting::TrialRun;
use super::swept_room::SweptRoom;
use crate::analysis::StagedPoints;
use crate::error::{Error, Result};
use crate::methods::Target;
use crate::paint::LabelPainter;
use crate::picture::Picture;
use crate::render::{Pose, Rendering};
use crate::scene::{Camera, Orientation, PageTransform};
use crate::timing::Stopwatch;

pub(crate) struct ModelView {
    pub camera: Camera,
    pub pose: Arc<Pose>,
    pub points: Arc<StagedPoints>,
    pub(super) rendering: Arc<Rendering>,
    /// The dashes of the guide lines that can be seen.
    pub(super) guides: Vec<Segment>,
    /// A line drawing as paths, once that has been asked for.
    pub(super) line_paths: OnceLock<Picture>,
}

/// How the subject comes onto the frame.
pub(crate) enum Viewing {
    Model(ModelView),
    Flat(PageTransform),
}

pub(crate) struct Frame {
    pub prepared: Arc<PreparedFigure>,
    /// These two have the insets laid over them.
    pub picture: Picture,
    pub target: Target,
    /// How many of the picture's items are the subject's own.
    pub(super) own_items: usize,
    pub(super) insets: Vec<InsetFrame>,
    pub viewing: Viewing,
    /// Empty unless there is one.
    pub(super) scale_bar: Picture,
    /// For a flat subject, the height that it needs with its margins.
    pub(super) flat_height: f32,
    /// Labels that are to be shown in place of new ones, if they still fit.
    pub(super) saved_labels: Option<Arc<[Label]>>,
    /// The trial by which its camera was fitted. The labeler takes it.
    pub(super) trial_run: Mutex<Option<TrialRun>>,
    /// Draws the frame again at other resolutions.
    pub(super) enlarger: Arc<Enlarger>,
    /// The time that drawing took.
    pub clock: Stopwatch,
}

impl Frame {
    pub fn ids(&self) -> Option<&Arc<IdImage>> {
        match &self.target {
            Target::Ids(ids) => Some(ids),
            Target::Features(_) | Target::Tags(_) => None,
        }
    }

    pub fn model_view(&self) -> Option<&ModelView> {
        match &self.viewing {
            Viewing::Model(view) => Some(view),
            Viewing::Flat(_) => None,
        }
    }

    /// The guide lines of an exploded view and the frames around what insets show; or the edges of a scan, where no one colour of text suits both sides.
    fn lines_to_keep_off(&self) -> Vec<Segment> {
        match (&self.viewing, self.prepared.mask()) {
            (Viewing::Model(view), _) => view
                .guides
                .iter()
                .copied()
                .chain(self.insets.iter().flat_map(InsetFrame::source_edges))
                .collect(),
            (Viewing::Flat(page), Some(mask)) if mask.background.is_some() => {
                let corners = page.rect(mask.whole()).corners();
                let frame = self.picture.frame();
                edges(&corners).filter_map(|(from, to)| Segment::new(from, to).clipped(frame)).collect()
            }
            (Viewing::Flat(_), _) => Vec::new(),
        }
    }

    /// The ids with a slice's scan or a photograph as ink, so that labels go to the margins before they go over it.
    fn ids_with_scan(&self) -> Option<IdImage> {
        let prepared = &self.prepared;
        let mask =
            prepared.mask().filter(|_| prepared.slice.is_some() || prepared.part_table.parts().is_empty())?;
        let Viewing::Flat(page) = &self.viewing else { return None };
        let scan = page.rect(mask.whole());
        let has_margins = scan.min.x > 0.0 || scan.max.x < self.picture.frame().max.x;
        let is_ink_free = self.prepared.part_table.get(PartId::INK.into()).is_none();
        if mask.background.is_none() || !self.prepared.options.composes() || !has_margins || !is_ink_free {
            return None;
        }
        Some(self.ids()?.with_ink([scan.min, scan.max]))
    }

    /// Labels the id buffer by the mixed method.
    pub(super) fn label_ids(
        &self,
        labeler: &mut Labeler,
        extra_candidates: Option<&dyn ExtraCandidates>,
        rehearsal: Option<&Rehearsal>,
        swept_room: &mut SweptRoom,
        clock: &mut Stopwatch,
    ) -> Result<Layout> {
        let changed = self.ids_with_scan().or_else(|| self.ids_beside_insets());
        let ids = changed
            .as_ref()
            .or(self.ids().map(Arc::as_ref))
            .ok_or_else(|| Error::Invalid("this needs an id buffer".into()))?;
        let with_swept_room = self.ids_with_swept_room(ids, swept_room);
        let relief = self.model_view().map(|view| &view.rendering.relief);
        let frame = IdFrame {
            ids: with_swept_room.as_ref().unwrap_or(ids),
            surface: self.surface(),
            guides: &self.lines_to_keep_off(),
            creases: relief.map_or(&[], |relief| &relief.creases),
            recessed: relief.map_or(&[], |relief| &relief.recessed),
            extra_candidates,
            rehearsal,
        };
        labeler.label_ids(frame, clock)
    }

    pub(super) fn orientation(&self) -> Option<Orientation> {
        match self.model_view() {
            Some(view) => view.pose.model.orientation(&view.camera),
            None => self.prepared.slice.as_ref()?.orientation,
        }
    }

    /// The captions, the locator and the scale bar.
    pub fn caption_picture(&self) -> Picture {
        let mut picture = self.prepared.caption_picture();
        picture.items.extend(self.scale_bar.items.iter().cloned());
        picture
    }

    pub fn label_painter(&self) -> LabelPainter<'_> {
        LabelPainter { page: self.prepared.page(), picture: &self.picture, ids: self.ids().map(Arc::as_ref) }
    }

    pub fn surface(&self) -> &dyn Surface {
        match &self.viewing {
            Viewing::Model(view) => view,
            Viewing::Flat(page) => page,
        }
    }
}
