//! What gets drawn, as data: models and their cameras, masks, charts, maps and drawings.

mod builder;
mod camera;
pub(crate) mod chart;
pub(crate) mod demo;
pub(crate) mod drawing;
pub(crate) mod map;
mod model;
mod normals;
mod page;
mod parts;
mod pose;
mod projection;
mod segmentation;

pub(crate) use self::builder::{MAX_PARTS, Material, Mesh, ModelBuilder, check_triangle_count};
#[cfg(feature = "viewer")]
pub(crate) use self::camera::Angles;
pub(crate) use self::camera::{Camera, Framing, Viewport};
pub(crate) use self::model::{Batch, Model, Texture, Vertex};
pub(crate) use self::page::PageTransform;
pub(crate) use self::parts::{PartEntry, PartKey, PartTable};
pub(crate) use self::pose::{Draw, Pose};
pub(crate) use self::projection::Projector;
pub(crate) use self::segmentation::Segmentation;
