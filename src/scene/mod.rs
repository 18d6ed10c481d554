//! What gets drawn, as data: models and their cameras, masks, charts, maps and drawings.

mod backdrop;
mod bounding_box;
mod builder;
mod camera;
mod caps;
pub(crate) mod chart;
mod coloring;
pub(crate) mod demo;
pub(crate) mod drawing;
mod explosion;
mod kinship;
pub(crate) mod map;
mod material;
mod model;
mod naming;
mod normals;
mod page;
mod parts;
mod pose;
mod projection;
mod segmentation;
mod setup;
mod shape;
mod source;
mod survey;

pub(crate) use self::bounding_box::BoundingBox;
pub(crate) use self::builder::{MAX_PARTS, Mesh, ModelBuilder, check_triangle_count};
pub(crate) use self::camera::{Angles, Camera, Framing, Viewport};
pub(crate) use self::coloring::color_parts;
pub(crate) use self::kinship::Kinship;
pub(crate) use self::material::{Material, Sampling, Texture, Wrap};
#[cfg(feature = "viewer")]
pub(crate) use self::model::Assembly;
pub(crate) use self::model::{Batch, Model, Vertex};
pub(crate) use self::page::PageTransform;
pub(crate) use self::parts::{PartEntry, PartKey, PartTable};
pub(crate) use self::pose::{Draw, Pose};
pub(crate) use self::projection::Projector;
pub(crate) use self::segmentation::Segmentation;
pub(crate) use self::setup::Setup;
pub(crate) use self::source::{AxesClaim, PartSource};
pub(crate) use self::survey::SightLines;
