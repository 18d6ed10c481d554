//! The camera that results from the user's settings.

use glam::{DMat4, DQuat, DVec2, DVec3, Vec2};
use mixlabel_core::layout::CameraRecord;

use super::model::corners;
use super::page::Viewport;
use super::posture::AxesClaim;
use super::{Model, Orientation};
use crate::error::{Error, Result};
use crate::options::{CameraSettings, Up, Viewpoint};

/// A turning model is fitted from this many azimuths.
const TURNING_VIEWS: u32 = 24;
/// Perspective puts the middle of the picture off the middle of the box; this many rounds mend it.
const CENTRING_ROUNDS: u32 = 3;
/// The near and far planes lie this many times the model's reach from its centre.
const DEPTH_MARGIN: f64 = 1.01;
/// Inside the model, the near plane lies this share of its reach before the eye.
const NEAREST: f64 = 1e-3;
/// But never more than this share of the way to the target, however wide a floor is.
const NEAREST_TO_TARGET: f64 = 0.05;

/// A direction from the target to the eye, in degrees. Azimuth 0 is the front; 90 looks from +x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Angles {
    pub azimuth: f64,
    pub elevation: f64,
}

impl Angles {
    pub const fn new(azimuth: f64, elevation: f64) -> Self {
        Self { azimuth, elevation }
    }
}

impl Model {
    /// The left side of a patient or a robot is its own left, which is on the right as one faces it.
    fn angles(&self, settings: &CameraSettings) -> Angles {
        let angles = settings.angles();
        let is_from_side = matches!(settings.view, Some(Viewpoint::Left | Viewpoint::Right));
        let has_own_sides = self.is_patient || self.posture.named_axes() == Some(AxesClaim::Robot);
        if has_own_sides && is_from_side { Angles { azimuth: -angles.azimuth, ..angles } } else { angles }
    }

    /// How a patient lies in a camera's picture.
    pub fn orientation(&self, camera: &Camera) -> Option<Orientation> {
        if !self.is_patient {
            return None;
        }
        let to_lps = self.posture.named_axes()?.signs_in_lps();
        let axes = camera.axes();
        Some(Orientation { right: axes.right * to_lps, up: axes.up * to_lps })
    }

    /// From the model to the eye that `settings` give. A view that is yet to be found counts as the usual one.
    pub fn towards_eye(&self, settings: &CameraSettings) -> DVec3 {
        let settings = &self.without_camera_name(settings).unwrap_or_else(|_| settings.clone());
        let target = settings.target.map_or(self.centre, DVec3::from);
        let given = settings.eye.and_then(|eye| (DVec3::from(eye) - target).try_normalize());
        given.unwrap_or_else(|| self.direction(settings, self.angles(settings)))
    }

    /// From the model to an eye at these angles, as it stands under `settings`.
    pub fn direction(&self, settings: &CameraSettings, angles: Angles) -> DVec3 {
        self.posture.up(settings).direction(angles, self.posture.front_azimuth(settings))
    }
}

impl Viewpoint {
    /// `None` where they depend on the model.
    pub(crate) fn angles(self) -> Option<Angles> {
        let (azimuth, elevation) = match self {
            Self::Best => return None,
            Self::Front => (0.0, 0.0),
            Self::Back => (180.0, 0.0),
            Self::Left => (-90.0, 0.0),
            Self::Right => (90.0, 0.0),
            Self::Top => (0.0, 90.0),
            Self::Bottom => (0.0, -90.0),
        };
        Some(Angles { azimuth, elevation })
    }
}

impl CameraSettings {
    pub(crate) fn angles(&self) -> Angles {
        self.view
            .and_then(Viewpoint::angles)
            .unwrap_or(Angles { azimuth: self.azimuth, elevation: self.elevation })
    }

    /// The share of the zoom that narrows the field of view. The rest moves the eye.
    pub(crate) fn lens_zoom(&self) -> f64 {
        if self.ortho || self.zoom_moves_eye { 1.0 } else { self.zoom.max(1.0) }
    }

    fn eye_zoom(&self) -> f64 {
        self.zoom / self.lens_zoom()
    }
}

impl Up {
    pub(crate) fn axis(self) -> DVec3 {
        if self == Self::Y { DVec3::Y } else { DVec3::Z }
    }

    fn direction(self, angles: Angles, front_azimuth: f64) -> DVec3 {
        let turn = (angles.azimuth + front_azimuth).to_radians();
        let rise = angles.elevation.to_radians();
        (self.front() * turn.cos() + DVec3::X * turn.sin()) * rise.cos() + self.axis() * rise.sin()
    }

    fn front(self) -> DVec3 {
        DVec3::X.cross(self.axis())
    }
}

/// What a fitted camera must show.
pub(crate) struct Framing<'a> {
    /// Points of the model, in its unit sphere.
    pub points: &'a [DVec3],
    /// The pixels that they may fill, and the height of the whole frame.
    pub room: DVec2,
    pub frame_height: f64,
    /// Whether they must fit from every azimuth.
    pub is_turning: bool,
}

/// The directions of a camera.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Axes {
    pub right: DVec3,
    pub up: DVec3,
    /// From the target to the eye.
    pub back: DVec3,
}

impl Axes {
    pub(super) fn new(towards_eye: DVec3, up: Up) -> Self {
        let back = towards_eye.normalize_or(up.front());
        // Straight down the up axis, the front of the model goes to the bottom.
        let right = up.axis().cross(back).normalize_or(DVec3::X);
        Self { right, up: back.cross(right), back }
    }

    /// Where an offset from the target lies across and up the picture.
    fn on_screen(self, offset: DVec3) -> DVec2 {
        DVec2::new(offset.dot(self.right), offset.dot(self.up))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Matrices {
    /// From the model's unit sphere to the camera.
    pub view: DMat4,
    /// From there to clip space, where depth falls from 1 at the near plane.
    pub projection: DMat4,
    /// What the depth in clip space gains when a point of the model steps back from the eye by 1.
    pub depth_slope: f64,
}

/// In the file's coordinates. An orthographic one frames at the target what a perspective one would.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub eye: DVec3,
    pub target: DVec3,
    pub up: Up,
    /// How many degrees the model's front is turned from where the front usually is.
    pub front_azimuth: f64,
    /// How many degrees it is turned anticlockwise about its line of sight.
    pub roll: f64,
    pub fov: f64,
    pub ortho: bool,
}

impl Camera {
    /// `framing` matters only if the settings give no eye.
    pub fn new(settings: &CameraSettings, model: &Model, framing: &Framing) -> Result<Self> {
        let settings = &model.without_camera_name(settings)?;
        // A fitted orthographic view is the same at any angle, but for rounding.
        let needs_fov = !settings.ortho || settings.eye.is_some();
        let camera = Self {
            eye: DVec3::ZERO,
            target: settings.target.map_or(model.centre, DVec3::from),
            up: model.posture.up(settings),
            front_azimuth: model.posture.front_azimuth(settings),
            roll: settings.eye.and(settings.roll).unwrap_or(0.0),
            fov: if needs_fov { settings.fov } else { CameraSettings::default().fov },
            ortho: settings.ortho,
        };
        let Some(mut eye) = settings.eye.map(DVec3::from) else {
            return Ok(camera.fitted(settings, model, framing).magnified(settings.lens_zoom()));
        };
        // Without a zoom, the eye is kept to the last bit.
        if (settings.eye_zoom() - 1.0).abs() >= f64::EPSILON {
            eye = camera.target + (eye - camera.target) / settings.eye_zoom();
        }
        if eye.distance(camera.target) < model.radius * 1e-9 {
            return Err(Error::Invalid("the eye and the target are the same point".into()));
        }
        Ok(Self { eye, ..camera }.magnified(settings.lens_zoom()))
    }

    fn magnified(self, zoom: f64) -> Self {
        if zoom == 1.0 {
            return self;
        }
        Self { fov: 2.0 * (self.slope() / zoom).atan().to_degrees(), ..self }
    }

    /// From the target to an eye at these angles.
    pub fn direction(&self, angles: Angles) -> DVec3 {
        self.up.direction(angles, self.front_azimuth)
    }

    fn fitted(self, settings: &CameraSettings, model: &Model, framing: &Framing) -> Self {
        let angles = model.angles(settings);
        let axes = Axes::new(self.direction(angles), self.up);
        let mut target = match settings.target {
            Some(given) => model.local(given.into()),
            None => middle(framing.points.iter().copied()),
        };
        let mut distance = self.distance_to_fit(framing, target, axes);
        if framing.is_turning {
            for view in 1..TURNING_VIEWS {
                let azimuth = angles.azimuth + 360.0 / f64::from(TURNING_VIEWS) * f64::from(view);
                let turned = Axes::new(self.direction(Angles { azimuth, ..angles }), self.up);
                distance = distance.max(self.distance_to_fit(framing, target, turned));
            }
        } else if settings.target.is_none() {
            for _ in 0..CENTRING_ROUNDS {
                let seen = framing.points.iter().map(|&point| {
                    let offset = point - target;
                    let depth = (distance - offset.dot(axes.back)).max(1e-9);
                    axes.on_screen(offset).extend(0.0) * if self.ortho { 1.0 } else { distance / depth }
                });
                let off_centre = middle(seen);
                target += axes.right * off_centre.x + axes.up * off_centre.y;
                distance = self.distance_to_fit(framing, target, axes);
            }
        }
        let eye = target + axes.back * distance / settings.eye_zoom();
        Self { eye: model.in_file(eye), target: model.in_file(target), ..self }
    }

    /// How far the eye must be from `target` for all the points to fit their room.
    fn distance_to_fit(&self, framing: &Framing, target: DVec3, axes: Axes) -> f64 {
        let slopes = framing.room / framing.frame_height * self.slope();
        let distances = framing.points.iter().map(|&point| {
            let offset = point - target;
            let from_point = (axes.on_screen(offset).abs() / slopes).max_element();
            if self.ortho { from_point } else { from_point + offset.dot(axes.back) }
        });
        distances.fold(1e-6, f64::max)
    }

    /// The direction from which it looks.
    pub fn angles(&self) -> Angles {
        let back = self.axes().back;
        let level = DVec2::new(back.dot(self.up.front()), back.x);
        Angles {
            azimuth: level
                .rotate(DVec2::from_angle(-self.front_azimuth.to_radians()))
                .to_angle()
                .to_degrees(),
            elevation: back.dot(self.up.axis()).clamp(-1.0, 1.0).asin().to_degrees(),
        }
    }

    /// Half the height of the view at a distance of 1.
    pub fn slope(&self) -> f64 {
        (self.fov.to_radians() / 2.0).tan()
    }

    pub fn axes(&self) -> Axes {
        let upright = Axes::new(self.eye - self.target, self.up);
        let (sin, cos) = self.roll.to_radians().sin_cos();
        Axes {
            right: upright.right * cos + upright.up * sin,
            up: upright.up * cos - upright.right * sin,
            ..upright
        }
    }

    /// The same framing at the target, from no nearer than `distance`.
    pub fn stepped_back(&self, distance: f64) -> Self {
        let factor = distance / self.eye.distance(self.target);
        if factor <= 1.0 || self.ortho {
            return *self;
        }
        Self { eye: self.target + (self.eye - self.target) * factor, ..*self }.magnified(factor)
    }

    /// The settings that give exactly this camera.
    pub fn settings(&self) -> CameraSettings {
        CameraSettings {
            eye: Some(self.eye.into()),
            target: Some(self.target.into()),
            up: Some(self.up),
            roll: (self.roll != 0.0).then_some(self.roll),
            fov: self.fov,
            ortho: self.ortho,
            ..CameraSettings::default()
        }
    }

    /// The camera under which the picture is moved by `shift`, in heights of the frame and with y down.
    pub fn panned(&self, shift: DVec2) -> Self {
        let axes = self.axes();
        let height = 2.0 * self.slope() * self.eye.distance(self.target);
        let step = (axes.up * shift.y - axes.right * shift.x) * height;
        Self { eye: self.eye + step, target: self.target + step, ..*self }
    }

    /// Turned about the up axis through the target.
    pub fn turned(&self, degrees: f64) -> Self {
        if degrees == 0.0 {
            return *self;
        }
        Self {
            eye: self.target
                + DQuat::from_axis_angle(self.up.axis(), degrees.to_radians()) * (self.eye - self.target),
            ..*self
        }
    }

    /// Everything lies within `reach` of the model's centre.
    pub fn matrices(&self, model: &Model, reach: f64, viewport: Viewport) -> Matrices {
        let Axes { up, back, .. } = self.axes();
        let eye = model.local(self.eye);
        let view = DMat4::look_to_rh(eye, -back, up);
        let size = viewport.size.as_dvec2();
        let middle = eye.dot(back);
        let near = middle - DEPTH_MARGIN * reach;
        let far = middle + DEPTH_MARGIN * reach;
        let projection = if self.ortho {
            let half = size / size.y * self.slope() * eye.distance(model.local(self.target));
            DMat4::orthographic_rh(-half.x, half.x, -half.y, half.y, far, near)
        } else {
            let to_target = eye.distance(model.local(self.target));
            let near = near.max((reach * NEAREST).min(to_target * NEAREST_TO_TARGET));
            DMat4::perspective_rh(self.fov.to_radians(), size.x / size.y, far.max(2.0 * near), near)
        };
        let taken = Vec2::new(viewport.reserved, viewport.bottom - viewport.top) + viewport.aside;
        let shift = taken.with_x(-taken.x).as_dvec2() / size;
        let beside_legend = DMat4::from_translation(shift.extend(0.0));
        // In perspective, a constant keeps faces flat: it scales all distances from the eye alike.
        let depth_slope =
            if self.ortho { -projection.z_axis.z } else { -projection.w_axis.z / middle.max(reach.min(1.0)) };
        Matrices { view, projection: beside_legend * projection, depth_slope }
    }

    pub fn record(&self) -> CameraRecord {
        CameraRecord {
            eye: self.eye.into(),
            target: self.target.into(),
            up: if self.roll == 0.0 { self.up.axis() } else { self.axes().up }.into(),
            fov: self.fov,
            ortho: self.ortho,
        }
    }
}

fn middle(points: impl Iterator<Item = DVec3>) -> DVec3 {
    corners(points).map_or(DVec3::ZERO, |[low, high]| (low + high) / 2.0)
}

/// Where a frame lies in a moving picture. That of a still has neither a turn nor a time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Moment {
    /// In an orbit, how many degrees the camera has turned.
    pub turn: Option<f64>,
    /// While the model moves, the seconds since it began to.
    pub time: Option<f64>,
}

impl Moment {
    pub const STILL: Self = Self { turn: None, time: None };

    pub fn is_still(self) -> bool {
        self == Self::STILL
    }

    /// The first moment of the same moving picture.
    pub fn start(self) -> Self {
        Self { turn: self.turn.and(Some(0.0)), time: self.time.and(Some(0.0)) }
    }
}

/// Where a frame is seen from, and when.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct View {
    pub camera: CameraSettings,
    pub moment: Moment,
}

impl View {
    pub fn still(camera: &CameraSettings) -> Self {
        Self { camera: camera.clone(), moment: Moment::STILL }
    }
}
