//! Moves the camera. Distances on the screen are in the figure's pixels.

use glam::{DVec2, Vec2};

use crate::figure::Frame;
use crate::scene::{Camera, CameraSettings};

const DEGREES_A_PIXEL: f64 = 0.35;
/// Short of the pole, where "up" has no meaning.
const MOST_ELEVATION: f64 = 89.9;
/// The eye stays within this range of distances from its target, in radii of the model.
const DISTANCES: (f64, f64) = (1e-3, 1e3);

pub(super) struct Navigator<'a> {
    pub settings: &'a mut CameraSettings,
    /// The newest frame, which knows the fitted camera.
    pub frame: &'a Frame,
}

impl Navigator<'_> {
    /// The settings may be ahead of the frame, so they count where they are exact.
    fn camera(&self) -> Option<Camera> {
        let (drawn, _) = self.frame.camera.as_ref()?;
        let exact = self.settings.eye.zip(self.settings.target).filter(|_| self.settings.zoom == 1.0);
        Some(exact.map_or(*drawn, |(eye, target)| Camera {
            eye: eye.into(),
            target: target.into(),
            ..*drawn
        }))
    }

    fn set(&mut self, camera: Camera) {
        let (azimuth, elevation) = camera.up.angles(camera.eye - camera.target);
        let (eye, target) = (Some(camera.eye.into()), Some(camera.target.into()));
        *self.settings =
            CameraSettings { azimuth, elevation, zoom: 1.0, eye, target, ..self.settings.clone() };
    }

    fn size(&self) -> DVec2 {
        self.frame.picture.size.as_dvec2()
    }

    /// A flat picture is panned instead.
    pub fn drag(&mut self, by: Vec2) {
        if self.frame.camera.is_none() {
            return self.pan(by);
        }
        self.turn(by.as_dvec2() * DVec2::new(-DEGREES_A_PIXEL, DEGREES_A_PIXEL));
    }

    /// By degrees of azimuth and of elevation.
    pub fn turn(&mut self, by: DVec2) {
        let Some(camera) = self.camera() else { return };
        let (azimuth, elevation) = camera.up.angles(camera.eye - camera.target);
        let direction =
            camera.up.direction(azimuth + by.x, (elevation + by.y).clamp(-MOST_ELEVATION, MOST_ELEVATION));
        self.set(Camera { eye: camera.target + direction * camera.eye.distance(camera.target), ..camera });
    }

    /// Moves the picture with the pointer.
    pub fn pan(&mut self, by: Vec2) {
        let Some(camera) = self.camera() else {
            self.settings.pan =
                (DVec2::from(self.settings.pan) - by.as_dvec2() / self.size() / self.settings.zoom).into();
            return;
        };
        let [right, up, _] = camera.axes();
        let pixel = 2.0 * camera.slope() * camera.eye.distance(camera.target) / self.size().y;
        let shift = (up * f64::from(by.y) - right * f64::from(by.x)) * pixel;
        self.set(Camera { eye: camera.eye + shift, target: camera.target + shift, ..camera });
    }

    /// Keeps what is under `pointer` in place.
    pub fn zoom(&mut self, factor: f64, pointer: Vec2) {
        let offset = pointer - self.frame.brief.viewport().free() / 2.0;
        self.pan(-offset);
        match self.camera().zip(self.frame.camera.as_ref()) {
            Some((camera, (_, pose))) => {
                let (away, radius) = (camera.eye - camera.target, pose.model.radius);
                self.set(Camera {
                    eye: camera.target
                        + (away / factor).clamp_length(DISTANCES.0 * radius, DISTANCES.1 * radius),
                    ..camera
                });
            }
            None => self.settings.zoom = (self.settings.zoom * factor).clamp(0.2, 2000.0),
        }
        self.pan(offset);
    }
}

/// Fits the whole into the frame again, from these angles or from the present ones.
pub(super) fn fit(settings: &mut CameraSettings, angles: Option<(f64, f64)>) {
    let (azimuth, elevation) = angles.unwrap_or((settings.azimuth, settings.elevation));
    *settings = CameraSettings {
        azimuth,
        elevation,
        zoom: 1.0,
        eye: None,
        target: None,
        pan: [0.0; 2],
        ..settings.clone()
    };
}
