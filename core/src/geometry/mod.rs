//! Boxes, leaders, polygons and footprints, with the one conflict test. Pixels have y down.

mod band;
mod bounds;
mod bundle;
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

pub use self::band::Band;
pub use self::bounds::Bounds;
pub(crate) use self::bundle::{BUNDLE_SIZE, Bundle, Conflicts};
pub use self::directions::{convex_hull, main_directions};
pub use self::edge_index::EdgeIndex;
pub use self::footprint::{Clearance, Footprint};
pub use self::grid::{CellOffset, UniformGrid, cells_between, cells_within, spokes};
pub use self::leader::Leader;
pub use self::pole::{Lattice, Pole, pole_of_inaccessibility};
pub use self::polygon::NormalizedPolygon;
pub use self::polyline::Polyline;
pub use self::rect::{Rect, floor};
pub use self::ring::{FillRule, edges, fill, fill_by_rule, largest_ring, ring_area, segments};
pub use self::segment::Segment;
pub use self::shape::Shape;
