//! How a frame of a movement keeps labels out of the way of the parts that move.

use glam::Vec2;
use mixlabel_core::ids::{IdImage, PartId};
use mixlabel_core::layout::Side;
use mixlabel_core::method::Request;
use mixlabel_core::settings::{Leaders, Mode};
use spade::{DelaunayTriangulation, Point2, Triangulation};
use tiny_skia::{FillRule, Mask, Transform};

use super::{Frame, ModelView, PreparedFigure};
use crate::picture::path_through;

/// In label heights. A part whose places all lie within this of where it is stands as good as still.
const LEAST_MOTION: f32 = 0.25;
/// In pixels. Corners that lie farther off the page are brought this near.
const MAX_COORDINATE: f32 = 1e5;

impl PreparedFigure {
    /// Whether labels can stand still while their parts move. Without leaders they must go along, and some presets
    /// lay out each frame anew.
    fn lets_labels_stand_still(&self) -> bool {
        let settings = &self.request.settings;
        let has_leaders = settings.mode != Mode::Internal && settings.leaders != Leaders::Never;
        has_leaders && settings.parameters().keeps_labels_steady
    }
}

fn convex_hull(points: impl Iterator<Item = Vec2>) -> Vec<Vec2> {
    let points =
        points.map(|point| point.round().clamp(Vec2::splat(-MAX_COORDINATE), Vec2::splat(MAX_COORDINATE)));
    let points = points.map(|point| Point2::new(point.x, point.y)).collect();
    let Ok(triangulation) = DelaunayTriangulation::<Point2<f32>>::bulk_load(points) else {
        return Vec::new();
    };
    triangulation.convex_hull().map(|edge| Vec2::from(<[f32; 2]>::from(edge.from().position()))).collect()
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
    pub(super) fn ids_with_swept_room(&self, ids: &IdImage) -> Option<IdImage> {
        let ModelView { pose, .. } = self.playing_view()?;
        let part_table = &self.prepared.part_table;
        if part_table.get(PartId::INK.into()).is_some() {
            return None;
        }
        let mut mask = Mask::new(ids.size.x, ids.size.y)?;
        for (part, entry) in part_table.parts().iter().enumerate() {
            let corners = pose.setup.swept(part);
            if corners.is_empty() || entry.hidden || entry.is_context {
                continue;
            }
            let outline =
                convex_hull(corners.iter().filter_map(|&corner| Some(pose.on_screen(corner)?.truncate())));
            if let Some(path) = path_through([outline], true) {
                mask.fill_path(&path, FillRule::Winding, false, Transform::identity());
            }
        }
        Some(ids.with_ink_under(mask.data()))
    }
}
