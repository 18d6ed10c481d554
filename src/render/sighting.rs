//! Whether a named point shows, and where.

use glam::{IVec2, Vec3};
use mixlabel_core::geometry::cells_between;
use mixlabel_core::ids::IdImage;
use mixlabel_core::layout::{Exposure, Mark};

use super::Pose;
use crate::analysis::{Depth, Seat, StagedPoint};

/// A point this many pixels behind a surface still counts as on it.
pub(super) const ON_SURFACE: f32 = 1.0;
/// A point shows if it does in the nearest pixels to each side, and fades while it does in this many.
const PLAIN_REACH: i32 = 1;
const FADING_REACH: i32 = 2;
/// A point is clear if nothing is in front of it this many pixels to any side.
const CLEAR_REACH: f32 = 4.0;
/// Seen at a slant, a point under a surface lies behind up to this many times its depth.
const MAX_SLANT: f32 = 5.0;

/// What a renderer has made of a pose.
#[derive(Clone, Copy)]
pub(crate) struct Sighting<'a> {
    pub(super) pose: &'a Pose,
    pub(super) ids: &'a IdImage,
    /// Of the solid parts, as in `SolidLayer`.
    pub(super) depths: &'a [f32],
}

impl Sighting<'_> {
    /// The pixels whose middles lie within `reach` of a point on the screen.
    fn pixels_around(self, on_screen: Vec3, reach: i32) -> impl Iterator<Item = IVec2> {
        let corner = on_screen.truncate().round().as_ivec2();
        cells_between(
            corner.saturating_sub(IVec2::splat(reach)).max(IVec2::ZERO),
            corner.saturating_add(IVec2::splat(reach - 1)).min(self.pose.size.as_ivec2() - 1),
        )
    }

    /// By how many pixels a point on the screen lies behind the surface at a pixel. 0 where there is none.
    fn behind(self, on_screen: Vec3, pixel: IVec2) -> f32 {
        let surface = self.depths[(pixel.y as u32 * self.pose.size.x + pixel.x as u32) as usize];
        if surface == 0.0 { 0.0 } else { (surface - on_screen.z) * self.pose.depth_scale.at(surface) }
    }

    /// Whether a point lies less than `slack` behind the surface at some pixel near it. On a slope, the pixels to
    /// one side of a point are nearer than it is, so one pixel alone would not tell.
    fn is_open(self, point: Vec3, slack: f32, reach: i32) -> bool {
        let (Some(on_screen), Some(scale)) = (self.pose.on_screen(point), self.pose.scale_at(point)) else {
            return false;
        };
        self.pixels_around(on_screen, reach)
            .any(|pixel| self.behind(on_screen, pixel) < ON_SURFACE + slack * scale)
    }

    fn shows(self, seat: &Seat, on_screen: Vec3, reach: i32) -> bool {
        self.is_open(seat.at, 0.0, reach)
            || match &seat.depth {
                Depth::Outside => false,
                Depth::Shallow => {
                    self.is_open(seat.foot, 0.0, reach)
                        && self.is_open(seat.at, MAX_SLANT * seat.distance(), reach)
                }
                // It shows through what it lies in, and through nothing else.
                Depth::Inside(hosts) => {
                    hosts.is_empty()
                        || self.pixels_around(on_screen, reach).any(|pixel| {
                            hosts.iter().any(|&host| self.ids.shows(pixel, self.pose.model.parts[host].id))
                        })
                }
            }
    }

    fn is_clear(self, seat: &Seat, on_screen: Vec3) -> bool {
        let under = seat.distance() * self.pose.scale_at(seat.at).unwrap_or(0.0);
        let slack = MAX_SLANT * (CLEAR_REACH + if seat.depth == Depth::Shallow { under } else { 0.0 });
        [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y].into_iter().all(|side| {
            let beside = on_screen + side * CLEAR_REACH;
            if seat.is_inside() {
                return self.shows(seat, beside, PLAIN_REACH);
            }
            self.pixels_around(beside, PLAIN_REACH).all(|pixel| self.behind(on_screen, pixel) < slack)
        })
    }

    /// `None` if the point is hidden.
    pub fn mark(self, point: &StagedPoint) -> Option<Mark> {
        let on_screen = self.pose.on_screen(point.seat.at).filter(|_| point.is_drawn)?;
        let at = on_screen.truncate();
        if !(at.min_element() >= 0.0 && at.cmplt(self.pose.size.as_vec2()).all()) {
            return None;
        }
        let exposure = if !self.shows(&point.seat, on_screen, PLAIN_REACH) {
            self.shows(&point.seat, on_screen, FADING_REACH).then_some(Exposure::Fading)?
        } else if self.is_clear(&point.seat, on_screen) {
            Exposure::Clear
        } else {
            Exposure::Narrow
        };
        Some(Mark { at, exposure })
    }

    pub fn shows_plainly(self, point: &StagedPoint) -> bool {
        self.mark(point).is_some_and(|mark| mark.exposure != Exposure::Fading)
    }
}
