//! Whether a named point shows, and where.

use glam::IVec2;
use mixlabel_core::ids::IdImage;
use mixlabel_core::labeler::{Footing, SightedPoint, Sighting};
use mixlabel_core::layout::{Exposure, Mark};

use super::Pose;
use crate::analysis::{Depth, StagedPoint};

/// What a renderer has made of a pose.
#[derive(Clone, Copy)]
pub(crate) struct PoseSighting<'a> {
    pub(super) pose: &'a Pose,
    pub(super) ids: &'a IdImage,
    /// Of the solid parts, as in `SolidLayer`.
    pub(super) depths: &'a [f32],
}

impl Sighting for PoseSighting<'_> {
    fn ids(&self) -> &IdImage {
        self.ids
    }

    fn behind(&self, depth: f32, pixel: IVec2) -> f32 {
        let surface = self.depths[(pixel.y as u32 * self.pose.size.x + pixel.x as u32) as usize];
        if surface == 0.0 { 0.0 } else { (surface - depth) * self.pose.depth_scale.at(surface) }
    }
}

impl PoseSighting<'_> {
    /// `None` if the point is hidden.
    pub fn mark(self, point: &StagedPoint) -> Option<Mark> {
        if !point.is_drawn {
            return None;
        }
        let seat = &point.seat;
        let footing = match &seat.depth {
            Depth::Shallow => Footing::Shallow {
                foot: self.pose.on_screen(seat.foot),
                distance: seat.distance() * self.pose.scale_at(seat.at)?,
            },
            Depth::Outside => Footing::Outside,
            Depth::Inside(hosts) => {
                Footing::Inside(hosts.iter().map(|&host| self.pose.model.parts[host].id).collect())
            }
        };
        SightedPoint { picture: &self, at: self.pose.on_screen(seat.at)?, footing }.mark()
    }

    pub fn shows_plainly(self, point: &StagedPoint) -> bool {
        self.mark(point).is_some_and(|mark| mark.exposure != Exposure::Fading)
    }
}
