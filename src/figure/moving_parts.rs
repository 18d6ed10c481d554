//! How a frame of a movement keeps labels out of the way of the parts that move.

use mixlabel_core::ids::{IdImage, PartId};
use mixlabel_core::layout::Side;
use mixlabel_core::method::Request;
use mixlabel_core::settings::{Leaders, Mode};

use super::swept_room::{Sweeps, SweptRoom};
use super::{Frame, ModelView, PreparedFigure};

/// In label heights. A part whose places all lie within this of where it is stands as good as still.
const LEAST_MOTION: f32 = 0.25;

impl PreparedFigure {
    /// Whether labels can stand still while their parts move. Without leaders they must go along, and some presets
    /// lay out each frame anew.
    fn lets_labels_stand_still(&self) -> bool {
        let settings = &self.request.settings;
        let has_leaders = settings.mode != Mode::Internal && settings.leaders != Leaders::Never;
        has_leaders && settings.parameters().keeps_labels_steady
    }
}

impl Frame {
    /// Whether it is one of the frames of a movement.
    pub fn is_playing(&self) -> bool {
        self.model_view().is_some_and(|view| view.pose.setup.is_playing)
    }

    fn playing_view(&self) -> Option<&ModelView> {
        self.model_view().filter(|_| self.is_playing() && self.prepared.lets_labels_stand_still())
    }

    /// Whether it has parts that move, and labels that need not follow those.
    pub(super) fn has_moving_parts(&self) -> bool {
        self.playing_view().is_some()
    }

    /// Asks for the labels of moving parts outside, where they can stand still.
    pub(super) fn keep_labels_off_moving_parts(&self, request: &mut Request) {
        let Some(ModelView { pose, .. }) = self.playing_view() else { return };
        request.has_moving_parts = true;
        let radii =
            LEAST_MOTION * self.prepared.options.line_height() / self.picture.size.min_element() as f32;
        for (part, spec) in request.specs.iter_mut().enumerate() {
            if pose.setup.travel(part) > radii {
                spec.side.get_or_insert(Side::Outside);
            }
        }
    }

    /// `ids` with ink wherever a part comes in the course of the movement, so that no label is placed in its way.
    pub(super) fn ids_with_swept_room(&self, ids: &IdImage, room: &mut SweptRoom) -> Option<IdImage> {
        let ModelView { pose, .. } = self.playing_view()?;
        let part_table = &self.prepared.part_table;
        if part_table.get(PartId::INK.into()).is_some() {
            return None;
        }
        let mut sweeps = Sweeps::new();
        for (part, entry) in part_table.parts().iter().enumerate() {
            let corners = pose.setup.swept(part);
            if corners.is_empty() || entry.hidden || entry.is_context {
                continue;
            }
            sweeps.push(
                corners.iter().filter_map(|&corner| Some(pose.on_screen(corner)?.truncate())).collect(),
            );
        }
        room.ink(ids, sweeps)
    }
}
