//! Draws each kind of subject, without its labels.

mod bubbles;
mod chart;
mod chart_guides;
mod drawing;
mod guides;
mod image;
mod map;
mod model;
mod plot;

use glam::DVec2;
use mixlabel_core::geometry::Bounds;

pub(super) use self::chart::chart;
pub(super) use self::drawing::drawing;
pub(super) use self::guides::{draw_guides, guide_dashes};
pub(super) use self::image::{image, regions};
pub(super) use self::map::map;
pub(super) use self::model::{fit_camera, fit_camera_to};
pub(super) use self::plot::Plot;
use super::{Target, Viewing};
use crate::picture::Picture;

/// What drawing a subject gives.
pub(super) struct Drawn {
    pub picture: Picture,
    pub target: Target,
    pub viewing: Viewing,
}

/// The scale at which `extent` just fills `room`. `None` if it is a single point.
fn fitting_scale(room: DVec2, extent: Bounds) -> Option<f64> {
    Some((room / extent.size()).min_element()).filter(|scale| scale.is_finite())
}
