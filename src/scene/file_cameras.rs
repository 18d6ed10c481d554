//! The cameras that a model's file has.

use glam::DVec3;

use super::camera::Axes;
use super::rig::{numbered_list, position_of};
use super::{Model, Rig};
use crate::error::{Error, Result};
use crate::options::{CameraSettings, Up};

/// In radii of the model: the least distance from the eye to the target.
const MIN_DISTANCE: f64 = 0.1;
/// A roll of fewer degrees comes from rounding.
const LEAST_ROLL: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Lens {
    /// With the vertical field of view, in degrees.
    Perspective(f64),
    /// With half the height of the view, in the file's unit.
    Orthographic(f64),
}

/// It looks along its node's -z, with y up.
#[derive(Clone, Debug)]
pub(crate) struct FileCamera {
    pub name: String,
    /// The name of the camera itself, where that of its node is shown.
    pub alias: String,
    pub node: usize,
    pub lens: Lens,
}

/// How many degrees a camera whose top points along `top` is rolled from one that is upright about `up`.
fn roll(back: DVec3, top: DVec3, up: Up) -> f64 {
    let upright = Axes::new(back, up);
    (-top.dot(upright.right)).atan2(top.dot(upright.up)).to_degrees()
}

impl CameraSettings {
    /// The settings of a camera whose top points along `top`. Its up axis is `usual`, unless it is upright about the other.
    pub(crate) fn standing(eye: DVec3, target: DVec3, top: DVec3, usual: Up) -> Self {
        let is_upright = |up: Up| roll(eye - target, top, up).abs() < LEAST_ROLL;
        let up = if !is_upright(usual) && is_upright(usual.other()) { usual.other() } else { usual };
        Self {
            eye: Some(eye.into()),
            target: Some(target.into()),
            up: Some(up),
            roll: (!is_upright(up)).then(|| roll(eye - target, top, up)),
            ..Self::default()
        }
    }
}

impl Rig {
    pub fn camera_list(&self) -> String {
        numbered_list(self.cameras.iter().map(|camera| camera.name.as_str()))
    }

    /// What the settings call each camera.
    #[cfg(feature = "viewer")]
    pub fn camera_keys(&self) -> Vec<String> {
        let names: Vec<&str> = self.cameras.iter().map(|camera| camera.name.as_str()).collect();
        (0..names.len()).map(|camera| super::rig::key_of(camera, &names)).collect()
    }

    pub fn camera_called(&self, wanted: &str) -> Result<&FileCamera> {
        let names: Vec<&str> = self.cameras.iter().map(|camera| camera.name.as_str()).collect();
        let aliases: Vec<&str> = self.cameras.iter().map(|camera| camera.alias.as_str()).collect();
        let Some(position) = position_of(wanted, &names).or_else(|| position_of(wanted, &aliases)) else {
            let known = if names.is_empty() {
                "it has none".into()
            } else {
                format!("it has {}", self.camera_list())
            };
            return Err(Error::Invalid(format!("the model has no camera '{wanted}'; {known}")));
        };
        Ok(&self.cameras[position])
    }
}

impl Model {
    /// `settings` with an eye and a target in place of the name of a camera, as that stands in this pose.
    pub(super) fn without_camera_name(&self, settings: &CameraSettings) -> Result<CameraSettings> {
        let Some(name) = &settings.name else { return Ok(settings.clone()) };
        let camera = self.rig.camera_called(name)?;
        let world = self.nodes.world(Some(camera.node));
        let eye = world.translation;
        let Some(back) = world.matrix3.z_axis.try_normalize().filter(|_| eye.is_finite()) else {
            return Err(Error::Invalid(format!("the camera '{name}' has no direction")));
        };
        // A file states no target. An orbit needs one, so it is the point in line of sight that is nearest to the model.
        let distance = (eye - self.centre).dot(back).max(MIN_DISTANCE * self.radius);
        let usual_up = settings.up.unwrap_or(self.posture.usual);
        let standing = CameraSettings::standing(eye, eye - back * distance, world.matrix3.y_axis, usual_up);
        let (fov, ortho) = match camera.lens {
            Lens::Perspective(fov) => (fov, settings.ortho),
            Lens::Orthographic(half_height) => (2.0 * (half_height / distance).atan().to_degrees(), true),
        };
        Ok(CameraSettings { fov, ortho, zoom: settings.zoom, ..standing })
    }
}
