//! Boxes, leaders and footprints in output pixels (y down), with the one conflict test.

mod band;
mod border;
mod footprint;
mod leader;
mod lot;
mod rect;
mod segment;
mod shape;
mod track;

pub(crate) use band::Band;
pub(crate) use border::Border;
pub(crate) use footprint::{Clearance, Footprint};
pub(crate) use leader::Leader;
pub(crate) use lot::Lot;
pub(crate) use rect::Rect;
pub(crate) use segment::Segment;
pub(crate) use shape::{Shape, corners_of, edges, fill, flattened, main_directions, ring_area};
pub(crate) use track::Track;
