//! What is worked out from a scene: a model from its meshes, names, copies, colours, surfaces, caps and explosions.

mod builder;
mod caps;
mod coloring;
mod copies;
mod exploder;
mod explosion;
mod families;
mod floors;
mod grips;
mod levels;
mod misfit;
mod movement;
mod naming;
mod posing;
mod rays;
mod seats;
mod series;
mod setup;
mod sides;
mod simplification;
mod staged_points;
mod surfaces;
mod survey;
mod tokens;
mod topology;

pub(crate) use self::builder::{
    Labelling, Labels, MAX_PARTS, ModelBuilder, PartSource, ShadedMesh, Site, check_triangle_count, shaded,
    shells,
};
pub(crate) use self::caps::HATCH_LINE;
pub(crate) use self::coloring::color_parts;
pub(crate) use self::families::{find_families, piece_counts, share_labels};
pub(crate) use self::grips::Grip;
pub(crate) use self::levels::add_levels;
pub(crate) use self::misfit::Fit;
pub(crate) use self::movement::{Movement, Span};
pub(crate) use self::naming::{is_real_name, lower_case_words, without_escapes};
pub(crate) use self::seats::{Depth, Seat, SurfaceSample};
pub(crate) use self::setup::Setup;
pub(crate) use self::sides::{Pair, Side, doubt_about_sides, pairs, without_side};
pub(crate) use self::simplification::simplify;
pub(crate) use self::staged_points::{KnownSeats, StagedPoint, StagedPoints};
pub(crate) use self::survey::SightLines;
pub(crate) use self::topology::{CREASE_ANGLE, MeshEdge, Topology};
