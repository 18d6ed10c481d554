//! The settings that say where a figure is seen from.

use mixlabel_core::settings::{Scalar, Section, file_only, flag, switch};
use mixlabel_core::{choice, settings};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Past this, the squares of coordinates would overflow.
const MAX_COORDINATE: f64 = 1e100;
const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

choice! {
    /// The axis that points up.
    pub Up {
        /// As in glTF and most OBJ files
        #[default]
        Y,
        /// As in CAD and STL files
        Z,
    }
}

choice! {
    /// A side to look from.
    pub(crate) Viewpoint {
        /// The upright view that shows the most parts legibly
        #[default]
        Best,
        /// Azimuth 0
        Front,
        /// Azimuth 180
        Back,
        /// Azimuth -90
        Left,
        /// Azimuth 90
        Right,
        /// Straight down
        Top,
        /// Straight up
        Bottom,
    }
}

settings! {
    /// The camera. It is fitted to the model, with room for labels, unless `eye` is given.
    pub struct CameraSettings {
        /// Degrees around the up axis; 0 is the front.
        pub azimuth: f64 = 30.0 => flag(Section::Scene, "DEG").range(-1e6, 1e6).conflicts(&["eye"]),
        /// Degrees above the horizon.
        pub elevation: f64 = 15.0 => flag(Section::Scene, "DEG").range(-90.0, 90.0).conflicts(&["eye"]),
        /// Look from this side, in place of the azimuth and the elevation.
        pub(crate) view: Option<Viewpoint> = None
            => flag(Section::Scene, "VIEW").conflicts(&["eye", "azimuth", "elevation"]),
        /// Above 1 magnifies.
        pub zoom: f64 = 1.0 => flag(Section::Scene, "ZOOM").range(0.001, 10_000.0),
        /// An orthographic projection.
        pub ortho: bool = false => switch(Section::Scene),
        /// The axis that points up.
        pub up: Option<Up> = None => flag(Section::Scene, "UP").unset("as the file or the shape tells; else z for STL, and y"),
        /// An exact camera position, in the file's coordinates.
        pub eye: Option<[f64; 3]> = None => flag(Section::Scene, "X,Y,Z").may_start_with_minus(),
        /// The point to look at.
        pub target: Option<[f64; 3]> = None
            => flag(Section::Scene, "X,Y,Z").may_start_with_minus().unset("the middle of the model"),
        /// Look through the file's camera of this name or number, in place of `eye`, `target` and `fov`.
        pub(crate) name: Option<String> = None => flag(Section::Scene, "NAME|N")
            .named("camera")
            .conflicts(&["eye", "target", "fov", "azimuth", "elevation", "view", "focus"]),
        /// With `eye`: degrees by which the camera is turned anticlockwise about its line of sight.
        pub(crate) roll: Option<f64> = None => file_only().range(-360.0, 360.0).unset("upright"),
        /// The vertical field of view.
        pub fov: f64 = 30.0 => flag(Section::Scene, "DEG").range(0.001, 170.0),
        /// For flat pictures: how far the middle of the view is from that of the whole, in shares of the frame.
        pub pan: [f64; 2] = [0.0; 2] => file_only(),
        /// Whether a file's header or the model's shape may decide which way is up.
        pub(crate) upright: bool = true => file_only(),
        /// Whether a floor or a backdrop must fit into the frame too.
        pub(crate) frame_backdrop: bool = false => file_only(),
        /// Whether a zoom above 1 brings the eye closer, as opposed to narrowing the field of view.
        pub(crate) zoom_moves_eye: bool = false => file_only(),
    }
}

impl CameraSettings {
    /// Whether the user has said where it stands or looks, so that the page must not move it.
    pub(crate) fn is_aimed(&self) -> bool {
        self.has_eye() || self.target.is_some()
    }

    /// Whether its place is given, by the user or by the model's file.
    pub(crate) fn has_eye(&self) -> bool {
        self.eye.is_some() || self.name.is_some()
    }

    pub(super) fn check_coordinates(&self) -> Result<()> {
        let mut numbers = self.eye.iter().chain(&self.target).flatten().chain(&self.pan);
        if !numbers.all(|number| number.abs() < MAX_COORDINATE) {
            return Err(Error::Invalid("eye, target and pan must be finite numbers".into()));
        }
        Ok(())
    }
}

/// A plane that cuts away what lies beyond it: `x=0.5` removes the upper half in x, `-x=0.5` the lower.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Clip {
    pub axis: usize,
    pub flipped: bool,
    /// Where it lies across the model's box, from 0 to 1.
    pub at: f32,
}

impl Scalar for Clip {
    const TYPE_NAME: &'static str = "text";

    fn parse(text: &str) -> Result<Self, String> {
        let compact = text.to_lowercase().replace(' ', "");
        let (signed_axis, share) = compact.split_once('=').unwrap_or((&compact, "0.5"));
        let axis_name = signed_axis.trim_start_matches(['-', '+']);
        if let Some(axis) = AXIS_NAMES.iter().position(|&name| name == axis_name)
            && let Ok(at @ 0.0..=1.0) = share.parse::<f32>()
        {
            return Ok(Self { axis, flipped: signed_axis.starts_with('-'), at });
        }
        Err(format!(
            "'{text}' is not a clipping plane; write an axis and a share from 0 to 1, like x=0.5 or -z=0.3"
        ))
    }
}

impl TryFrom<String> for Clip {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Self::parse(&text)
    }
}

impl From<Clip> for String {
    fn from(clip: Clip) -> Self {
        let sign = if clip.flipped { "-" } else { "" };
        format!("{sign}{}={}", AXIS_NAMES[clip.axis], clip.at)
    }
}
