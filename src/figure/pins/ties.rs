//! From a label on the page to its tie, and back.

use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3, Vec2, Vec3};
use mixlabel_core::geometry::Rect;
use mixlabel_core::ids::PartId;
use mixlabel_core::layout::{Kind, Label, ROUNDING};
use mixlabel_core::method::{Leeway, Pin, Request};

use crate::figure::insets::InsetFrame;
use crate::figure::{Frame, ModelView, Viewing};
use crate::options::{SavedPin, Tie};
use crate::scene::{Model, Subject};

/// A pin that has come out within this many pixels of where it was has not moved.
const UNMOVED: f32 = 0.1;

/// A carried pin keeps this many label heights from the edge of the page.
const PAGE_MARGIN: f32 = 0.3;

/// The box of a flat part counts as this share of its diagonal thick.
const LEAST_THICKNESS: f32 = 1e-3;

/// Where a point of the subject lies on the page, and how many pixels a unit of the subject takes there.
struct Projected {
    pixel: DVec2,
    scale: DVec2,
}

/// From shares of a part's box at rest, to the part as it is posed.
fn part_frame(at_rest: &Model, posed: &Model, id: u32) -> Option<DAffine3> {
    let first_matrix = |model: &Model| Some(model.instances_of(model.part(id)?).next()?.matrix.as_daffine3());
    let bounds = at_rest.part(id)?.bounds;
    let size = bounds.size().max(Vec3::splat(LEAST_THICKNESS * bounds.diagonal()));
    let of_box = DAffine3::from_translation(bounds.low.as_dvec3()) * DAffine3::from_scale(size.as_dvec3());
    Some(first_matrix(posed)? * first_matrix(at_rest)?.inverse() * of_box)
}

/// The point of a box that faces `point`, in shares of the box.
fn grip_towards(rect: Rect, point: Vec2) -> Vec2 {
    let nearest = (rect.nearest(point) - rect.min) / rect.size();
    // Labels that lie beside their parts stay level with each other by their middles.
    if (rect.min.x..rect.max.x).contains(&point.x) { nearest } else { nearest.with_y(0.5) }
}

/// The same label with its text on a level line, in this box.
fn in_box(label: &Label, rect: Rect) -> Label {
    let mut label = label.clone();
    label.rect = rect.xywh();
    label.outline = None;
    label.angle = 0.0;
    label
}

impl Frame {
    /// From the coordinates of a tie's point to those of the subject.
    fn tie_frame(&self, id: u32) -> Option<DAffine3> {
        if let Some(place) = self.place_of_point(id) {
            return Some(DAffine3::from_translation(place));
        }
        match &self.viewing {
            Viewing::Model(view) => part_frame(self.prepared.document.subject.model()?, &view.pose.model, id),
            Viewing::Flat(_) => Some(DAffine3::IDENTITY),
        }
    }

    /// Where a tie's point lies while the model does not move. A pinned label stays beside that.
    fn unmoved(&self, id: u32, tie_point: DVec3) -> Option<DVec3> {
        let Some(view) = self.model_view().filter(|view| view.pose.setup.is_under_way()) else {
            return Some(self.tie_frame(id)?.transform_point3(tie_point));
        };
        let at_rest = view.pose.setup.at_rest();
        let (part, place) = match view.points.get(id) {
            Some(named) => {
                (named.seat.part, at_rest.local(self.prepared.part_table.get(id)?.position?) + tie_point)
            }
            None => (at_rest.position(id)?, part_frame(at_rest, at_rest, id)?.transform_point3(tie_point)),
        };
        Some(place + view.pose.setup.exploded.explosion.offsets[part].as_dvec3())
    }

    fn projected(&self, point: DVec3) -> Option<Projected> {
        match &self.viewing {
            Viewing::Model(ModelView { pose, .. }) => Some(Projected {
                pixel: pose.on_screen(point.as_vec3())?.truncate().as_dvec2(),
                scale: DVec2::splat(pose.scale_at(point.as_vec3())?.into()),
            }),
            Viewing::Flat(page) => Some(Projected { pixel: page.exact(point.truncate()), scale: page.scale }),
        }
    }

    /// The point of a part that shows at a pixel, in the coordinates of the subject.
    fn lifted(&self, id: u32, pixel: Vec2) -> Option<DVec3> {
        if let Some(place) = self.place_of_point(id) {
            return Some(place);
        }
        match &self.viewing {
            Viewing::Model(view) => Some(view.pose.point_at(id, pixel)?.as_dvec3()),
            Viewing::Flat(page) => Some(page.point(pixel).extend(0.0)),
        }
    }

    /// The middle of the pixel of a part that is nearest to a point.
    pub fn nearest_pixel(&self, id: u32, point: Vec2) -> Option<Vec2> {
        if let Some(mark) = self.mark_on_page(id) {
            return Some(mark);
        }
        if let Some((inset, frame)) = self.inset_with(id) {
            return Some(frame.nearest_pixel(id, point - inset.rect.min)? + inset.rect.min);
        }
        let ids = self.ids()?;
        let id = PartId::of_label(id);
        let extent = Some(ids.extents().part(id)).filter(|extent| extent.count > 0)?;
        let middles = ids.pixels_showing(id, extent).map(|pixel| pixel.as_vec2() + 0.5);
        middles.min_by(|a, b| a.distance_squared(point).total_cmp(&b.distance_squared(point)))
    }

    /// Pins a label where it lies in this frame.
    #[cfg(feature = "viewer")]
    pub fn pin(&self, mut label: Label) -> SavedPin {
        label.pinned = true;
        SavedPin { tie: self.tie(&label), label }
    }

    /// Ties a label of this frame to the subject.
    pub(super) fn tie(&self, label: &Label) -> Option<Tie> {
        if let Some((inset, frame)) = self.inset_with(label.id) {
            return frame.tie(&inset.own_label(label));
        }
        let rect = label.bounds();
        let attachment = label.attachment();
        let held_pixel = match label.leader_line() {
            Some(_) => attachment,
            None => self.nearest_pixel(label.id, attachment).unwrap_or(attachment),
        };
        let tie_frame = self.tie_frame(label.id)?;
        let part_middle = tie_frame.transform_point3(DVec3::splat(0.5));
        let held = self.lifted(label.id, held_pixel).unwrap_or(part_middle);

        let grip =
            if label.kind == Kind::Internal { Vec2::splat(0.5) } else { grip_towards(rect, held_pixel) };
        let grip_pixel = (rect.min + grip * rect.size()).as_dvec2();
        // The labels of a map or a chart lie among its features, and not around it.
        let is_among_features = matches!(self.prepared.document.subject, Subject::Map(_) | Subject::Chart(_));
        let pivot = match &self.viewing {
            _ if label.kind != Kind::External || is_among_features => None,
            Viewing::Model(view) => Some(view.pose.model.local(view.camera.target)),
            Viewing::Flat(_) => Some(held),
        };
        let origin = self.projected(pivot.unwrap_or(held))?;
        let point = tie_frame.inverse().transform_point3(held);
        let unmoved = self.unmoved(label.id, point)?;
        let tie = Tie {
            point: point.into(),
            pivot: pivot.map(|pivot| (pivot - unmoved).into()),
            offset: ((grip_pixel - origin.pixel) / self.offset_unit(pivot.is_some(), &origin)).into(),
            grip: grip.into(),
            text_size: (*self.prepared.spec_like(label)?.shapes.first()?).into(),
        };
        tie.point.iter().chain(&tie.offset).all(|number| number.is_finite()).then_some(tie)
    }

    /// The pixels in one unit of a tie's offset.
    fn offset_unit(&self, has_pivot: bool, origin: &Projected) -> DVec2 {
        if has_pivot { origin.scale } else { DVec2::splat(self.prepared.options.font_size.into()) }
    }

    /// A pin as it lies in this frame. `None` if its tie tells nothing here, as when it is behind the eye.
    fn carried(&self, old: &Label, tie: &Tie) -> Option<Pin> {
        let held = self.tie_frame(old.id)?.transform_point3(tie.point.into());
        let held_pixel = self.projected(held)?.pixel.as_vec2();
        let origin = match tie.pivot {
            Some(pivot) => self.projected(self.unmoved(old.id, tie.point.into())? + DVec3::from(pivot))?,
            None => self.projected(held)?,
        };
        let offset = DVec2::from(tie.offset) * self.offset_unit(tie.pivot.is_some(), &origin);
        let grip_pixel = (origin.pixel + offset).as_vec2();
        if !(grip_pixel + held_pixel).is_finite() {
            return None;
        }

        let spec = self.prepared.spec_like(old)?;
        let grip = Vec2::from(tie.grip);
        let shift = grip_pixel - (old.bounds().min + grip * old.bounds().size());
        let is_same_text =
            (old.text.is_empty() || old.text == spec.text) && *spec.shapes.first()? == tie.text_size.into();
        let has_same_anchor = old.leader_line().is_none_or(|leader| leader.anchor.distance(held_pixel) < 1.0);
        let is_on_page = self.picture.frame().grown(ROUNDING).encloses(old.bounds());
        if is_same_text && has_same_anchor && is_on_page && shift.length() < UNMOVED {
            return Some(Pin { label: old.clone(), leeway: Leeway::Exact });
        }

        let shape = usize::from(old.shape).min(spec.shapes.len() - 1);
        let size = spec.shapes[shape];
        let viewport = self.prepared.viewport();
        let page = Rect::around(viewport.middle(), viewport.free()).grown(-(PAGE_MARGIN * size.y).floor());
        let mut label = if is_same_text && old.outline.is_some() {
            old.with_box_moved(shift)
        } else {
            in_box(old, Rect::at(grip_pixel - grip * size, size).kept_within(page).snapped())
        };
        label.shape = shape as u8;
        label.text.clone_from(&spec.text);
        label.point = old.point.map(|_| held_pixel.into());
        if old.leader.is_some() {
            label.set_anchor(held_pixel);
        }
        Some(Pin { label, leeway: Leeway::Carried })
    }

    /// The request to the labeler, with the pins, the points and the lines to the insets as they lie in this frame.
    pub(in crate::figure) fn request(&self) -> Arc<Request> {
        let prepared = &self.prepared;
        let has_points = !prepared.part_table.points().is_empty();
        if prepared.pins.is_empty() && self.insets.is_empty() && !has_points && !self.has_moving_parts() {
            return prepared.request.clone();
        }
        let pins = prepared.pins.iter().map(|SavedPin { label, tie }| {
            let carried = tie.as_ref().and_then(|tie| self.carried(label, tie));
            carried.unwrap_or_else(|| Pin { label: label.clone(), leeway: Leeway::Exact })
        });
        let mut request = Request { pins: pins.collect(), ..Request::clone(&prepared.request) };
        request.obstacles.extend(self.insets.iter().filter_map(InsetFrame::obstacle));
        self.add_marks(&mut request);
        self.keep_labels_off_moving_parts(&mut request);
        Arc::new(request)
    }
}
