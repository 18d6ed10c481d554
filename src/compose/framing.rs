//! Fits a subject into the frame, with room for its labels.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DVec2, DVec3, Vec2, Vec3};
use mixlabel_core::geometry::Rect;
use mixlabel_core::ids::IdImage;
use mixlabel_core::settings::{Arrangement, Mode};

use super::locator::locator_reach;
use crate::analysis::{Setup, StagedPoint, StagedPoints};
use crate::error::Result;
use crate::paint::{Page, legend};
use crate::render::{Pose, Renderer};
use crate::scene::{BoundingBox, Camera, Framing, Moment, PartEntry, PartTable, View, Viewport};

/// The margins hold this share of the labels, the narrowest first. In columns they hold all.
const SHARE_THAT_FITS: f32 = 0.85;
/// The rows of labels above and below: at least, more with the root of their number, and at most.
const MIN_ROWS: f32 = 1.2;
const ROWS_A_ROOT: f32 = 0.4;
const MAX_ROWS: f32 = 5.5;
/// However long the names, the subject keeps this share of the frame on each axis.
const MIN_SHARE_OF_FRAME: f32 = 0.4;

/// Labels may take this share of a page.
const LABELLED_SHARE: f32 = 0.24;
/// A part shows well if it has this share of the page, or this many square label heights at least and at most.
const WELL_SHOWN_SHARE: f32 = 1.0 / 2400.0;
const WELL_SHOWN_LEAST: f32 = 0.4;
const WELL_SHOWN_MOST: f32 = 1.6;

/// In a close-up, the eye stays this many times the model's reach from its target.
const MIN_DISTANCE: f64 = 2.5;
/// A close-up of a named point shows this share of the model's radius to each side of it.
const POINT_SURROUNDINGS: f32 = 0.12;

/// The width and the height, in pixels, that the subject may fill and still leave room for labels.
pub(crate) fn room_for_subject(page: Page) -> DVec2 {
    let free = page.viewport.stage().size();
    let settings = &page.options.labels;
    let line_height = page.options.line_height();
    // A label's last shape is its narrowest.
    let has_focus = page.part_table.has_focus();
    let framed =
        page.specs.iter().zip(&page.part_table.entries).filter(|(_, entry)| entry.is_focused || !has_focus);
    let labels = framed.map(|(spec, _)| spec).filter(|spec| spec.key() == spec.id);
    let mut widths: Vec<f32> = labels.filter_map(|spec| Some(spec.shapes.last()?.x)).collect();
    widths.sort_by(f32::total_cmp);
    let share = if settings.layout == Arrangement::Columns { 1.0 } else { SHARE_THAT_FITS };
    let width = widths.get((widths.len().saturating_sub(1) as f32 * share) as usize).copied().unwrap_or(0.0);
    let rows = (MIN_ROWS + (widths.len() as f32).sqrt() * ROWS_A_ROOT).min(MAX_ROWS);
    let margin = match settings.mode {
        Mode::Internal => Vec2::splat(line_height),
        _ => Vec2::new(width + 2.0 * line_height, rows * line_height) + settings.extrusion,
    };
    let margin = margin.max(Vec2::X * locator_reach(page.options));
    (free - 2.0 * margin).max(free * MIN_SHARE_OF_FRAME).as_dvec2()
}

/// About how many labels a page can take.
pub(crate) fn label_capacity(page: Page) -> usize {
    let areas = page.specs.iter().filter_map(|spec| Some(spec.shapes.first()?.element_product()));
    let mean_area = areas.clone().sum::<f32>() / areas.count().max(1) as f32;
    let around_subject = LABELLED_SHARE * page.viewport.size.as_vec2().element_product() / mean_area;
    (around_subject.min(legend::capacity(page)) as usize).max(1)
}

/// A model with the page that it is to be shown on. It is all that choosing a view needs.
#[derive(Clone)]
pub(crate) struct ModelOnPage {
    pub setup: Arc<Setup>,
    pub points: Arc<StagedPoints>,
    pub part_table: Arc<PartTable>,
    pub viewport: Viewport,
    /// See [`room_for_subject`].
    pub room: DVec2,
    /// See [`label_capacity`].
    pub label_capacity: usize,
    pub line_height: f32,

    pub is_composed: bool,
}

/// The id buffer of a view that is only being tried.
pub(super) struct TrialView {
    pub ids: IdImage,
    /// For each named point, whether it shows plainly.
    pub shown_points: Vec<bool>,
    /// The height of a label, in the pixels of `ids`.
    pub line_height: f32,
}

impl ModelOnPage {
    /// The pixels from which a reader can tell a part's shape.
    pub(super) fn well_shown_area(&self) -> f32 {
        let unit = self.line_height.powi(2);
        let of_page = WELL_SHOWN_SHARE * self.viewport.size.as_vec2().element_product();
        of_page.clamp(WELL_SHOWN_LEAST * unit, WELL_SHOWN_MOST * unit)
    }

    /// The named point at a position of the part table, if that is no part's.
    pub fn point(&self, position: usize) -> Option<&StagedPoint> {
        self.points.all.get(position.checked_sub(self.setup.model.parts.len())?)
    }

    /// The parts and the named points that are drawn and pass a test, less the strays.
    pub fn parts_and_points(
        &self,
        with_backdrops: bool,
        is_wanted: impl Fn(&PartEntry) -> bool,
    ) -> Vec<usize> {
        let entries = &self.part_table.entries;
        let mut found = self.setup.parts(with_backdrops, |part| is_wanted(&entries[part]));
        let points = (self.setup.model.parts.len()..).zip(&self.points.all).filter(|&(position, point)| {
            let entry = &entries[position];
            is_wanted(entry)
                && (entry.is_focused || (point.is_drawn && entry.wants_label() && !point.seat.is_stray()))
        });
        found.extend(points.map(|(position, _)| position));
        found
    }

    /// The box around some parts and named points.
    pub fn bounds(&self, positions: &[usize]) -> BoundingBox {
        let parts = &self.setup.model.parts;

        BoundingBox::around(positions.iter().map(|&position| match self.point(position) {
            Some(point) => BoundingBox::of([point.seat.at]),
            None => parts[position].bounds,
        }))
    }

    /// The same at a time of its movement.
    pub fn at(&self, time: f64) -> Result<Self> {
        let setup = Arc::new(self.setup.at(time)?);
        let points = StagedPoints::new(setup.at_rest(), &setup, &self.part_table, self.points.known());
        Ok(Self { setup, points, ..self.clone() })
    }

    /// Places on some parts and named points, and in a moving picture all that those come to. In a composed figure, what
    /// is cut away takes no room beyond the cut.
    fn sample(&self, positions: &[usize], moment: Moment) -> Vec<DVec3> {
        let (parts, named): (Vec<usize>, Vec<usize>) =
            positions.iter().partition(|&&position| self.point(position).is_none());
        let named = named.into_iter().filter_map(|position| Some(self.point(position)?.seat.at));
        let mut points: Vec<DVec3> = if parts.is_empty() && !positions.is_empty() {
            let steps =
                Vec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).map(|axis| axis * POINT_SURROUNDINGS);
            named.flat_map(|at| steps.clone().map(move |step| (at + step).as_dvec3())).collect()
        } else {
            self.setup.sample(&parts).into_iter().chain(named.map(|at| at.as_dvec3())).collect()
        };
        if moment.time.is_some() {
            // A named point goes where its part goes.
            let carriers = positions
                .iter()
                .map(|&position| self.point(position).map_or(position, |point| point.seat.part));
            let carriers: BTreeSet<usize> = carriers.collect();
            let corners = carriers.into_iter().flat_map(|part| self.setup.swept(part));
            points.extend(corners.map(Vec3::as_dvec3));
        }
        if self.is_composed {
            let plane = self.setup.clip.as_dvec4();
            for point in &mut points {
                *point -= plane.truncate() * plane.dot(point.extend(1.0)).max(0.0);
            }
        }
        points
    }

    /// The parts and the points in focus; or else all that are drawn, except for context.
    pub fn framed_parts(&self, view: &View) -> Vec<usize> {
        if self.part_table.has_focus() {
            self.parts_and_points(true, |entry| entry.is_focused)
        } else {
            self.parts_and_points(view.camera.frame_backdrop, |entry| !entry.is_context)
        }
    }

    pub fn fit_camera(&self, view: &View) -> Result<Camera> {
        let parts = self.framed_parts(view);
        if !self.part_table.has_focus() || view.camera.has_eye() {
            return self.fit_camera_to(&parts, view);
        }
        let mut narrowed = view.clone();
        narrowed.camera.zoom = 1.0;
        narrowed.camera.fov = self.outside_the_model(&self.fit_camera_to(&parts, &narrowed)?).fov;
        narrowed.camera.zoom = view.camera.zoom;
        self.fit_camera_to(&parts, &narrowed)
    }

    /// The same framing, from an eye that does not lie among the other parts.
    fn outside_the_model(&self, camera: &Camera) -> Camera {
        camera.stepped_back(MIN_DISTANCE * f64::from(self.setup.reach) * self.setup.model.radius)
    }

    /// The camera `turned`, as far back as it must be for the model to keep the room that it had under `before`. A model
    /// that reached out of the frame then is a close-up, and stays one.
    #[cfg(feature = "viewer")]
    pub fn kept_in_frame(&self, view: &View, before: &Camera, mut turned: Camera) -> Camera {
        /// In perspective, a step back shrinks the picture by another factor than its own.
        const ROUNDS: u8 = 3;
        let stage = self.viewport.stage();
        let middle = stage.centre();
        let reach = |camera: &Camera| {
            let subject = self.subject_box(view, &self.pose(camera));
            (subject.min - middle).abs().max((subject.max - middle).abs())
        };
        let had = reach(before);
        if !had.cmple(stage.size() / 2.0).all() {
            return turned;
        }
        let allowed = had.max(self.room.as_vec2() / 2.0);
        for _ in 0..ROUNDS {
            let excess = f64::from((reach(&turned) / allowed).max_element());
            if excess <= 1.0 || !excess.is_finite() {
                break;
            }
            turned.eye = turned.target + (turned.eye - turned.target) * excess;
        }
        turned
    }

    /// The box on the page around the parts that are framed.
    pub fn subject_box(&self, view: &View, pose: &Pose) -> Rect {
        self.box_around(&self.framed_parts(view), view.moment, pose)
    }

    pub fn box_around(&self, parts: &[usize], moment: Moment, pose: &Pose) -> Rect {
        let points = self.sample(parts, moment);
        Rect::bounding(points.iter().filter_map(|point| Some(pose.on_screen(point.as_vec3())?.truncate())))
    }

    fn fit_camera_to(&self, parts: &[usize], view: &View) -> Result<Camera> {
        let points = if view.camera.has_eye() { Vec::new() } else { self.sample(parts, view.moment) };
        let framing = Framing {
            points: &points,
            room: self.room,
            frame_height: self.viewport.size.y.into(),
            is_turning: view.moment.turn.is_some(),
        };
        Camera::new(&view.camera, &self.setup.model, &framing)
    }

    pub fn pose(&self, camera: &Camera) -> Pose {
        Pose::new(&self.setup, camera, self.viewport, &self.part_table)
    }

    /// Draws a fitted view with at most `max_side` pixels on a side.
    pub(super) fn try_view(&self, view: &View, max_side: f32, renderer: &mut Renderer) -> Result<TrialView> {
        let size = self.viewport.size.as_vec2();
        let scale = (max_side / size.max_element()).min(1.0);
        let mut pose = self.pose(&self.fit_camera(view)?);
        pose.size = (size * scale).ceil().as_uvec2();
        let (ids, shown_points) = renderer.survey(&pose, &self.points.all)?;
        Ok(TrialView { ids, shown_points, line_height: self.line_height * scale })
    }
}
