//! What gets drawn: 3D models with their cameras, and flat pictures.

mod camera;
pub(crate) mod chart;
pub(crate) mod curves;
pub(crate) mod demo;
pub(crate) mod drawing;
pub(crate) mod map;
mod model;
mod normals;
mod picture;
mod pose;
mod projection;
mod roster;
mod segmentation;
mod sheet;

pub(crate) use camera::{Camera, CameraSettings, Up, Viewport};
pub(crate) use model::{
    Batch, MOST_PARTS, MOST_TRIANGLES, Material, Mesh, Model, ModelBuilder, Texture, Vertex,
};
pub(crate) use picture::{Align, Item, Picture, Stroke, Text, polyline};
pub(crate) use pose::{Clip, Draw, Pose};
pub(crate) use projection::{Projection, Projector};
pub(crate) use roster::{Entry, PartEdit, Roster};
pub(crate) use segmentation::Segmentation;
pub(crate) use sheet::Sheet;
