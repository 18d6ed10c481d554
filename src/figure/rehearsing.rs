//! Looks at a whole movement before its first frame, so that its labels can stand still from first to last.

use std::sync::Arc;

use mixlabel_core::mixed::Rehearsal;

use super::playing::Play;
use super::{Frame, Pipeline};
use crate::analysis::Span;
use crate::error::{Result, Warnings};

/// The most frames that are looked at.
const MAX_LOOKS: u32 = 32;
/// A frame is as good as the fullest one if it shows this share of as many parts.
const NEARLY_ALL: f32 = 0.9;

/// For a figure, and for each of its insets.
pub(super) struct Rehearsals {
    pub own: Rehearsal,
    /// The frame that shows the most parts, on which the labels are placed.
    pub fullest_frame: Option<Arc<Frame>>,
    most_parts: usize,
    pub of_insets: Vec<Self>,
}

impl Rehearsals {
    fn new(span: Span) -> Self {
        let own = Rehearsal::new(span.seconds as f32, span.is_loop);
        Self { own, fullest_frame: None, most_parts: 0, of_insets: Vec::new() }
    }

    fn add(&mut self, frame: &Arc<Frame>, span: Span) {
        let Some(ids) = frame.ids() else { return };
        let part_count = self.own.add(ids, &frame.request());
        self.most_parts = self.most_parts.max(part_count);
        // Where a movement comes to an end, readers look longest at that.
        let share = if span.is_loop { 1.0 } else { NEARLY_ALL };
        if part_count as f32 >= share * self.most_parts as f32 {
            self.fullest_frame = Some(frame.clone());
        }
        self.of_insets.resize_with(frame.insets.len(), || Self::new(span));
        for (of_inset, inset) in self.of_insets.iter_mut().zip(&frame.insets) {
            of_inset.add(&inset.frame, span);
        }
    }
}

impl Pipeline {
    /// Plans the labels of a movement. Where the camera moves too, they are placed frame by frame.
    pub(super) fn rehearse(&mut self, play: Play) -> Result<()> {
        let request = self.request();
        let document = self.document().clone();
        let looks = play.frames.min(MAX_LOOKS);
        let mut rehearsals = Rehearsals::new(play.span);
        let mut first_camera = None;
        for look in 0..looks {
            let moment = play.moment(look * (play.frames - 1) / (looks - 1).max(1));
            let frame = self.renderer.frame(&document, &request, moment, &mut Warnings::default())?;
            let camera = frame.model_view().map(|view| view.camera);
            if !frame.has_moving_parts() || *first_camera.get_or_insert(camera) != camera {
                return Ok(());
            }
            rehearsals.add(&frame, play.span);
        }
        self.labeler.plan(&rehearsals)
    }
}
