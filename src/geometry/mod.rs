//! Boxes, leaders and footprints in output pixels (y down), with the one conflict test.

mod footprint;
mod leader;
mod rect;
mod segment;
mod shape;

pub(crate) use footprint::{Clearance, Footprint};
pub(crate) use leader::Leader;
pub(crate) use rect::Rect;
pub(crate) use segment::Segment;
pub(crate) use shape::{Shape, edges, fill, main_directions, ring_area};
