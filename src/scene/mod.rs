//! What gets drawn, as data: models and their cameras, volumes, masks, charts, maps and drawings.

mod annotations;
pub(crate) mod axis;
mod bounding_box;
mod box_tree;
mod camera;
pub(crate) mod chart;
mod clusters;
mod conversion;
pub(crate) mod drawing;
mod file_cameras;
mod groups;
mod joints;
mod keyframes;
pub(crate) mod map;
mod material;
mod mesh;
mod model;
mod moments;
mod nodes;
mod orientation;
mod page;
mod parts;
mod pliable;
mod posture;
mod projection;
mod rig;
mod segmentation;
mod stored_mesh;
mod subject;
pub(crate) mod volume;

pub(crate) use self::annotations::{
    ANNOTATION_KEY, ANNOTATION_VERSION, Annotation, FigureAnnotation, GroupAnnotation,
};
pub(crate) use self::bounding_box::BoundingBox;
pub(crate) use self::box_tree::BoxTree;
pub(crate) use self::camera::{Angles, Camera, Framing, Matrices, Moment, View};
pub(crate) use self::clusters::{Cluster, Clusters, MAX_CLUSTER_VERTICES};
pub(crate) use self::conversion::{Conversion, DatumShift};
pub(crate) use self::file_cameras::{FileCamera, Lens};
pub(crate) use self::groups::{Group, GroupKind, GroupTree};
pub(crate) use self::joints::{Joint, Mimic, Motion};
pub(crate) use self::keyframes::{Interpolation, Keyframes};
pub(crate) use self::material::{Material, Sampling, Texture, Wrap};
pub(crate) use self::mesh::{MAX_CORNERS, Mesh, PlacedMesh, Placement, strip_triangles, transform_normal};
pub(crate) use self::model::{
    Batch, Instance, Model, NodePoint, Paint, Part, SHARE_OF_CLEARANCE, Tidying, corners,
};
pub(crate) use self::moments::Moments;
pub(crate) use self::nodes::{NodeTree, even_scale};
pub(crate) use self::orientation::Orientation;
pub(crate) use self::page::{PageTransform, Viewport};
pub(crate) use self::parts::{MAX_POINTS, PartEntry, PartKey, PartTable};
pub(crate) use self::pliable::{Deformers, Influence, MorphTarget, Pliable, SkinJoint};
pub(crate) use self::posture::{AxesClaim, Evidence, Posture};
pub(crate) use self::projection::{Cone, Mapping, Projector};
pub(crate) use self::rig::{AnimationClip, Channel, NodePose, Property, Rig};
pub(crate) use self::segmentation::Segmentation;
pub(crate) use self::stored_mesh::{Simplified, StoredMesh, Vertex};
pub(crate) use self::subject::Subject;
