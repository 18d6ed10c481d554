//! Moves the camera. Distances on the screen are in the figure's pixels.

use glam::{DVec2, Vec2};

use crate::figure::Frame;
use crate::options::{CameraSettings, Options};
use crate::scene::{Angles, Camera, View};

const DEGREES_A_PIXEL: f64 = 0.35;
/// Short of the pole, where "up" has no meaning.
const MAX_ELEVATION: f64 = 89.9;
/// The eye stays between these distances from its target, in radii of the model.
const MIN_DISTANCE: f64 = 1e-3;
const MAX_DISTANCE: f64 = 1e3;
/// The limits of zooming on a flat picture.
const MIN_ZOOM: f64 = 0.2;
const MAX_ZOOM: f64 = 2000.0;

pub(super) struct Navigator<'a> {
    pub options: &'a mut Options,
    /// The newest frame, which knows the fitted camera.
    pub frame: &'a Frame,
}

impl Navigator<'_> {
    /// The settings may be ahead of the frame, so they count where they are exact.
    fn camera(&self) -> Option<Camera> {
        let drawn = self.frame.model_view()?.camera;
        if self.options.camera.name.is_some() {
            return Some(drawn);
        }
        match (self.options.camera.eye, self.options.camera.target) {
            (Some(eye), Some(target)) if self.options.camera.zoom == self.options.camera.lens_zoom() => {
                Some(Camera { eye: eye.into(), target: target.into(), ..drawn })
            }
            _ => Some(drawn),
        }
    }

    fn set(&mut self, camera: Camera) {
        let Angles { azimuth, elevation } = camera.angles();
        let eye = Some(camera.eye.into());
        let target = Some(camera.target.into());
        // An exact camera would not take the up axis from the model's shape.
        let up = Some(camera.up);
        if self.options.camera.name.is_some() {
            // The view goes on from the file's camera, with its lens and its roll.
            self.options.camera = camera.settings();
        }
        let zoom = self.options.camera.lens_zoom();
        self.options.camera = CameraSettings {
            azimuth,
            elevation,
            view: None,
            zoom,
            up,
            eye,
            target,
            ..self.options.camera.clone()
        };
    }

    /// Takes the camera as it was fitted, so that it is not fitted again.
    pub fn make_exact(&mut self) {
        if !self.options.camera.has_eye()
            && let Some(camera) = self.camera()
        {
            self.set(camera);
        }
    }

    fn size(&self) -> DVec2 {
        self.frame.picture.size.as_dvec2()
    }

    /// A flat picture is panned instead.
    pub fn drag(&mut self, by: Vec2) {
        if self.frame.model_view().is_none() {
            return self.pan(by);
        }
        self.turn(by.as_dvec2() * DVec2::new(-DEGREES_A_PIXEL, DEGREES_A_PIXEL));
    }

    /// By degrees of azimuth and of elevation.
    pub fn turn(&mut self, by: DVec2) {
        let Some(camera) = self.camera() else { return };
        let Angles { azimuth, elevation } = camera.angles();
        let elevation = (elevation + by.y).clamp(-MAX_ELEVATION, MAX_ELEVATION);
        let direction = camera.direction(Angles { azimuth: azimuth + by.x, elevation });
        let mut turned =
            Camera { eye: camera.target + direction * camera.eye.distance(camera.target), ..camera };
        if let Ok(model) = self.frame.prepared.model_on_page() {
            turned = model.kept_in_frame(&View::still(&self.options.camera), &camera, turned);
            // Exploded parts stay where they are while the camera goes round them.
            self.options.explode_view = model.setup.view();
        }
        self.set(turned);
    }

    /// Moves the picture with the pointer.
    pub fn pan(&mut self, by: Vec2) {
        let Some(camera) = self.camera() else {
            self.options.camera.pan = (DVec2::from(self.options.camera.pan)
                - by.as_dvec2() / self.size() / self.options.camera.zoom)
                .into();
            return;
        };
        self.set(camera.panned(by.as_dvec2() / self.size().y));
    }

    /// Keeps what is under `pointer` in place.
    pub fn zoom(&mut self, factor: f64, pointer: Vec2) {
        let offset = pointer - self.frame.prepared.viewport().stage().centre();
        self.pan(-offset);
        if let Some(camera) = self.camera()
            && let Some(view) = self.frame.model_view()
        {
            let radius = view.pose.model.radius;
            let away = ((camera.eye - camera.target) / factor)
                .clamp_length(MIN_DISTANCE * radius, MAX_DISTANCE * radius);
            self.set(Camera { eye: camera.target + away, ..camera });
        } else {
            self.options.camera.zoom = (self.options.camera.zoom * factor).clamp(MIN_ZOOM, MAX_ZOOM);
        }
        self.pan(offset);
    }
}

/// Fits the whole into the frame again, from these angles or from the present ones.
pub(super) fn fit(settings: &mut CameraSettings, angles: Option<Angles>) {
    let Angles { azimuth, elevation } = angles.unwrap_or(settings.angles());
    *settings = CameraSettings {
        azimuth,
        elevation,
        view: None,
        zoom: 1.0,
        eye: None,
        target: None,
        name: None,
        roll: None,
        pan: [0.0; 2],
        ..settings.clone()
    };
}
