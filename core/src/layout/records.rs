//! What a layout file tells of its picture, besides the labels.

use serde::{Deserialize, Serialize};

/// Where an inset lies on the page.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct InsetRecord {
    #[serde(rename = "box")]
    pub rect: [f32; 4],
}

/// The camera of a 3D view, in the model file's coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CameraRecord {
    pub eye: [f64; 3],
    pub target: [f64; 3],
    pub up: [f64; 3],
    pub fov: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ortho: bool,
}

/// How far a part has been moved, in the model file's coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MoveRecord {
    pub id: u32,
    pub by: [f64; 3],
}
