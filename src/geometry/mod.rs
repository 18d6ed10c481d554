//! Boxes, leaders, polygons and footprints, with the one conflict test. Pixels have y down.

mod band;
mod bounds;
mod bundle;
mod curves;
mod directions;
mod edge_index;
mod footprint;
mod grid;
mod leader;
mod pole;
mod polygon;
mod polyline;
mod rect;
mod ring;
mod segment;
mod shape;
mod stencil;

pub(crate) use self::band::Band;
pub(crate) use self::bounds::Bounds;
pub(crate) use self::bundle::{BUNDLE_SIZE, Bundle, Conflicts, members};
pub(crate) use self::curves::flatten_path;
pub(crate) use self::directions::main_directions;
pub(crate) use self::edge_index::EdgeIndex;
pub(crate) use self::footprint::{Clearance, Footprint};
pub(crate) use self::grid::{CellOffset, UniformGrid, cells_between, cells_within, spokes};
pub(crate) use self::leader::Leader;
pub(crate) use self::pole::{Lattice, Pole, pole_of_inaccessibility};
pub(crate) use self::polygon::NormalizedPolygon;
pub(crate) use self::polyline::Polyline;
pub(crate) use self::rect::{Rect, floor};
pub(crate) use self::ring::{edges, fill, fill_by_rule, largest_ring, ring_area, segments};
pub(crate) use self::segment::Segment;
pub(crate) use self::shape::Shape;
pub(crate) use self::stencil::Stencil;
