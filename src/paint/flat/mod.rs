//! Draws each kind of flat subject, without its labels.

use glam::DVec2;
use mixlabel_core::geometry::Bounds;

use crate::methods::Target;
use crate::picture::Picture;
use crate::scene::PageTransform;

mod chart;
mod drawing;
mod image;
mod map;

pub(crate) use self::chart::{Plot, chart};
pub(crate) use self::drawing::drawing;
pub(crate) use self::image::{image, regions};
pub(crate) use self::map::map;

/// What drawing a flat subject gives.
pub(crate) struct FlatPicture {
    pub picture: Picture,
    pub target: Target,
    pub transform: PageTransform,
    /// The height in pixels that the subject needs with its margins, at the scale that it has.
    pub needed_height: f32,
}

/// The scale at which `extent` just fills `room`. `None` if it is a single point.
fn fitting_scale(room: DVec2, extent: Bounds) -> Option<f64> {
    Some((room / extent.size()).min_element()).filter(|scale| scale.is_finite())
}
