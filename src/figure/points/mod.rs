//! Named points: from their files into the part table, and from there onto a frame.

mod adding;

use glam::{DVec3, Vec2};
use mixlabel_core::layout::{Layout, Mark, Surface, Target};
use mixlabel_core::method::Request;

pub(super) use self::adding::add_points;
use super::{Frame, ModelView, PreparedFigure, Viewing};
use crate::scene::{PartEntry, Subject};

/// A point is in a slice if it lies within half a slice of its middle.
const HALF_SLICE: f64 = 0.5;

impl Surface for ModelView {
    /// A named point is its own place.
    fn lift(&self, id: u32, pixel: [f32; 2]) -> Option<[f32; 3]> {
        if self.points.get(id).is_some() { Some([0.0; 3]) } else { self.pose.lift(id, pixel) }
    }

    fn project(&self, id: u32, point: [f32; 3]) -> Option<[f32; 2]> {
        match self.points.get(id) {
            Some(named) => Some(self.pose.on_screen(named.seat.at)?.truncate().into()),
            None => self.pose.project(id, point),
        }
    }

    fn in_scene(&self, id: u32, point: [f32; 3]) -> Option<[f32; 3]> {
        match self.points.get(id) {
            Some(named) => self.pose.setup.is_playing.then(|| named.seat.at.into()),
            None => self.pose.in_scene(id, point),
        }
    }
}

impl PreparedFigure {
    /// A point's coordinates as files give them: two on a picture, and else three.
    pub fn coordinates(&self, entry: &PartEntry) -> Vec<f64> {
        let count = if matches!(self.document.subject, Subject::Image(_)) { 2 } else { 3 };
        entry.position.map_or_else(Vec::new, |position| position.to_array()[..count].to_vec())
    }
}

impl Frame {
    /// Where a named point lies: in a model's unit sphere, or in a mask's pixels and in slices from the one shown.
    pub(super) fn place_of_point(&self, id: u32) -> Option<DVec3> {
        if let Some(view) = self.model_view() {
            return Some(view.points.get(id)?.seat.at.as_dvec3());
        }
        let position = self.prepared.part_table.get(id)?.position?;
        Some(
            self.prepared
                .slice
                .as_ref()
                .map_or(position.with_z(0.0), |slice| slice.from_file.transform_point3(position)),
        )
    }

    /// `None` if this is no named point, or it does not show in the main picture.
    fn mark(&self, id: u32) -> Option<Mark> {
        let mark = match &self.viewing {
            Viewing::Model(view) => view.rendering.sighting().mark(view.points.get(id)?)?,
            Viewing::Flat(page) => {
                let place =
                    self.place_of_point(id).filter(|place| (-HALF_SLICE..HALF_SLICE).contains(&place.z))?;
                Mark::clear(page.pixel(place.truncate()))
            }
        };
        let is_covered = self.prepared.insets.iter().any(|inset| inset.rect.contains(mark.at));
        (mark.at.is_finite() && !is_covered).then_some(mark)
    }

    /// The pixel of a named point, in the main picture or in its inset.
    pub(super) fn mark_on_page(&self, id: u32) -> Option<Vec2> {
        match self.inset_with(id) {
            Some((inset, frame)) => Some(frame.mark(id)?.at + inset.rect.min),
            None => Some(self.mark(id)?.at),
        }
    }

    /// Tells a request where this frame shows its points.
    pub(super) fn add_marks(&self, request: &mut Request) {
        for spec in request.specs[self.prepared.part_table.part_count()..]
            .iter_mut()
            .filter(|spec| !spec.shapes.is_empty())
        {
            spec.target = Target::Point(self.mark(spec.id));
        }
    }

    /// Adds to the labels of points what the labeler does not know of those.
    pub(super) fn describe_points(&self, layout: &mut Layout) {
        let prepared = &self.prepared;
        for label in layout.labels.iter_mut().filter(|label| label.point.is_some()) {
            label.position = prepared
                .part_table
                .get(label.id)
                .map(|entry| prepared.coordinates(entry))
                .unwrap_or_default();
            label.hollow = self
                .model_view()
                .and_then(|view| view.points.get(label.id))
                .is_some_and(|point| point.seat.is_inside());
        }
    }

    /// The input's coordinates of what shows at a pixel, if anything does.
    #[cfg(feature = "viewer")]
    pub fn position_at(&self, pixel: Vec2) -> Option<DVec3> {
        let mut insets = self.prepared.insets.iter().zip(&self.insets);
        if let Some((inset, drawn)) = insets.rfind(|(inset, _)| inset.rect.contains(pixel)) {
            return drawn.frame.position_at(pixel - inset.rect.min);
        }
        match &self.viewing {
            Viewing::Model(view) => {
                let model = self.prepared.document.subject.model()?;
                let id = self.ids()?.owner(pixel.floor().as_ivec2()).into();
                // At a part's very edge, only the middle of the pixel may lie on it.
                let point = [pixel, pixel.floor() + 0.5]
                    .into_iter()
                    .find_map(|at| view.pose.point_in(model, id, at))?;
                Some(model.in_file(point.as_dvec3()))
            }
            Viewing::Flat(page) => {
                let place = page.point(pixel);
                let position = match &self.prepared.slice {
                    Some(slice) => slice.from_file.inverse().transform_point3(place.extend(0.0)),
                    None => place.extend(0.0),
                };
                self.prepared.mask()?.whole().contains(place.as_vec2()).then_some(position)
            }
        }
    }
}
