//! Cameras: what the user asks for, and the one that results.

use glam::{DMat4, DQuat, DVec2, DVec3, UVec2, Vec2};
use serde::{Deserialize, Serialize};

use super::Model;
use crate::error::{Error, Result};
use crate::layout::CameraRecord;
use crate::settings::{choice, within};

choice! {
    /// The axis that points up.
    pub(crate) Up {
        /// As in glTF and most OBJ files
        #[default]
        Y,
        /// As in CAD and STL files
        Z,
    }
}

impl Up {
    pub fn axis(self) -> DVec3 {
        if self == Self::Y { DVec3::Y } else { DVec3::Z }
    }

    /// From the target to the eye. Azimuth 0 is the front; 90 looks from +x.
    pub fn direction(self, azimuth: f64, elevation: f64) -> DVec3 {
        let (turn, rise) = (azimuth.to_radians(), elevation.to_radians());
        (self.front() * turn.cos() + DVec3::X * turn.sin()) * rise.cos() + self.axis() * rise.sin()
    }

    fn front(self) -> DVec3 {
        DVec3::X.cross(self.axis())
    }

    /// The azimuth and the elevation of a direction.
    #[cfg(feature = "viewer")]
    pub fn angles(self, direction: DVec3) -> (f64, f64) {
        let unit = direction.normalize_or(self.front());
        (
            unit.x.atan2(unit.dot(self.front())).to_degrees(),
            unit.dot(self.axis()).clamp(-1.0, 1.0).asin().to_degrees(),
        )
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct CameraSettings {
    pub azimuth: f64,
    pub elevation: f64,
    pub zoom: f64,
    pub ortho: bool,
    pub up: Option<Up>,
    /// An exact camera, in place of the fitted one.
    pub eye: Option<[f64; 3]>,
    pub target: Option<[f64; 3]>,
    /// Vertical, in degrees.
    pub fov: f64,
    /// For flat pictures: the point in the middle of the view, as an offset from the middle of
    /// the whole in shares of the frame.
    pub pan: [f64; 2],
}

impl Default for CameraSettings {
    fn default() -> Self {
        Self {
            azimuth: 30.0,
            elevation: 15.0,
            zoom: 1.0,
            ortho: false,
            up: None,
            eye: None,
            target: None,
            fov: 30.0,
            pan: [0.0; 2],
        }
    }
}

impl CameraSettings {
    pub fn check(&self) -> Result<()> {
        within("azimuth", self.azimuth, -1e6, 1e6)?;
        within("elevation", self.elevation, -90.0, 90.0)?;
        within("zoom", self.zoom, 0.001, 10_000.0)?;
        within("fov", self.fov, 0.1, 170.0)?;
        let mut numbers = self.eye.iter().chain(&self.target).flatten().chain(&self.pan);
        if !numbers.all(|number| number.abs() < 1e100) {
            return Err(Error::Invalid("eye, target and pan must be finite numbers".into()));
        }
        Ok(())
    }
}

/// The frame, and the part of it that the model is centred in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Viewport {
    pub size: UVec2,
    /// Pixels at the right that are kept for a legend.
    pub reserved: f32,
}

impl Viewport {
    /// The size of what is left.
    pub fn free(self) -> Vec2 {
        self.size.as_vec2() - Vec2::new(self.reserved, 0.0)
    }
}

/// In the file's coordinates. An orthographic one frames at the target what a perspective one would.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub eye: DVec3,
    pub target: DVec3,
    pub up: Up,
    pub fov: f64,
    pub ortho: bool,
}

impl Camera {
    /// `points` are the model's, in its own unit sphere, and must fit into `room` pixels of a frame
    /// `height` high. With `turning`, they fit from every azimuth.
    pub fn new(
        settings: &CameraSettings,
        model: &Model,
        points: &[DVec3],
        room: DVec2,
        height: f64,
        turning: bool,
    ) -> Result<Self> {
        let up = settings.up.unwrap_or(model.up);
        let mut camera =
            Self { eye: DVec3::ZERO, target: DVec3::ZERO, up, fov: settings.fov, ortho: settings.ortho };
        let given = settings.target.map(DVec3::from);
        if let Some(eye) = settings.eye {
            camera.target = given.unwrap_or(model.centre);
            camera.eye = camera.target + (DVec3::from(eye) - camera.target) / settings.zoom;
            if (settings.zoom - 1.0).abs() < f64::EPSILON {
                camera.eye = eye.into();
            }
            if camera.eye.distance(camera.target) < model.radius * 1e-9 {
                return Err(Error::Invalid("the eye and the target are the same point".into()));
            }
            return Ok(camera);
        }
        let slopes = room / height * camera.slope();
        let facing = |azimuth: f64| Self { eye: up.direction(azimuth, settings.elevation), ..camera }.axes();
        let axes = facing(settings.azimuth);
        let mut target = given.map_or_else(|| middle(points.iter().copied()), |target| model.local(target));
        let needed = |target: DVec3, [right, top, back]: [DVec3; 3]| {
            let each = points.iter().map(|&point| point - target).map(|p| {
                (DVec2::new(p.dot(right), p.dot(top)).abs() / slopes).max_element()
                    + if settings.ortho { 0.0 } else { p.dot(back) }
            });
            each.fold(1e-6, f64::max)
        };
        let mut distance = needed(target, axes);
        if turning {
            distance = (1..24)
                .map(|step| needed(target, facing(settings.azimuth + 15.0 * f64::from(step))))
                .fold(distance, f64::max);
        }
        // Perspective puts the middle of the picture off the middle of the box; a few rounds mend it.
        for _ in 0..if turning || given.is_some() { 0 } else { 3 } {
            let seen = points.iter().map(|&point| point - target).map(|p| {
                let scale =
                    if settings.ortho { 1.0 } else { distance / (distance - p.dot(axes[2])).max(1e-9) };
                DVec3::new(p.dot(axes[0]), p.dot(axes[1]), 0.0) * scale
            });
            let off = middle(seen);
            target += axes[0] * off.x + axes[1] * off.y;
            distance = needed(target, axes);
        }
        camera.target = model.in_file(target);
        camera.eye = model.in_file(target + axes[2] * distance / settings.zoom);
        Ok(camera)
    }

    /// Half the height of the view at a distance of 1.
    pub fn slope(&self) -> f64 {
        (self.fov.to_radians() / 2.0).tan()
    }

    /// Right, up and back.
    pub fn axes(&self) -> [DVec3; 3] {
        let back = (self.eye - self.target).normalize_or(self.up.front());
        // Straight down the up axis, the front of the model goes to the bottom.
        let right = self.up.axis().cross(back).normalize_or(DVec3::X);
        [right, back.cross(right), back]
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

    /// From the model's unit sphere to the view, and from there to clip space, where depth falls
    /// from 1 at the near plane. Everything lies within `reach` of the model's centre.
    pub fn matrices(&self, model: &Model, reach: f64, viewport: Viewport) -> (DMat4, DMat4) {
        let ([_, top, back], eye) = (self.axes(), model.local(self.eye));
        let view = DMat4::look_to_rh(eye, -back, top);
        let (size, middle) = (viewport.size.as_dvec2(), eye.dot(back));
        let (near, far) = (middle - 1.01 * reach, middle + 1.01 * reach);
        let projection = if self.ortho {
            let half = size / size.y * self.slope() * eye.distance(model.local(self.target));
            DMat4::orthographic_rh(-half.x, half.x, -half.y, half.y, far, near)
        } else {
            let near = near.max(reach * 1e-3);
            DMat4::perspective_rh(self.fov.to_radians(), size.x / size.y, far.max(2.0 * near), near)
        };
        (view, DMat4::from_translation(DVec3::X * -f64::from(viewport.reserved) / size.x) * projection)
    }

    pub fn record(&self) -> CameraRecord {
        CameraRecord {
            eye: self.eye.into(),
            target: self.target.into(),
            up: self.up.axis().into(),
            fov: self.fov,
            ortho: self.ortho,
        }
    }
}

fn middle(points: impl Iterator<Item = DVec3>) -> DVec3 {
    let bounds = points.map(|point| (point, point)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    bounds.map_or(DVec3::ZERO, |(low, high)| (low + high) / 2.0)
}
