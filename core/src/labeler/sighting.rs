//! Whether a named point shows, judged from the depths of a picture.

use glam::{IVec2, Vec3};

use crate::geometry::cells_between;
use crate::ids::{IdImage, PartId};
use crate::layout::{Exposure, Mark};

/// A point this many pixels behind a surface still counts as on it.
pub const ON_SURFACE: f32 = 1.0;
/// A point shows if it does in the nearest pixels to each side, and fades while it does in this many.
const PLAIN_REACH: i32 = 1;
const FADING_REACH: i32 = 2;
/// A point is clear if nothing is in front of it this many pixels to any side.
const CLEAR_REACH: f32 = 4.0;
/// Seen at a slant, a point under a surface lies behind up to this many times its depth.
const MAX_SLANT: f32 = 5.0;

/// Where a point lies, seen from the surface.
pub enum Footing {
    /// On it, or `distance` pixels over or under it. `foot` is the nearest point of the surface, unless that is
    /// behind the eye.
    Shallow {
        foot: Option<Vec3>,
        distance: f32,
    },
    Outside,
    /// In these parts. With none, it is within a surface that several parts make together.
    Inside(Vec<PartId>),
}

/// What a renderer has drawn. A place on the screen is a pixel and a depth, in the renderer's own measure.
pub trait Sighting {
    fn ids(&self) -> &IdImage;

    /// By how many pixels a depth lies behind the solid surface at a pixel. 0 where there is none.
    fn behind(&self, depth: f32, pixel: IVec2) -> f32;
}

/// A point in one picture.
pub struct SightedPoint<'a> {
    pub picture: &'a dyn Sighting,
    pub at: Vec3,
    pub footing: Footing,
}

impl SightedPoint<'_> {
    /// The pixels whose middles lie within `reach` of a place on the screen.
    fn pixels_around(&self, place: Vec3, reach: i32) -> impl Iterator<Item = IVec2> {
        let corner = place.truncate().round().as_ivec2();
        cells_between(
            corner.saturating_sub(IVec2::splat(reach)).max(IVec2::ZERO),
            corner.saturating_add(IVec2::splat(reach - 1)).min(self.picture.ids().size.as_ivec2() - 1),
        )
    }

    /// Whether a place lies less than `slack` behind the surface at some pixel near it. On a slope, the pixels to
    /// one side of a point are nearer than it is, so one pixel alone would not tell.
    fn is_open(&self, place: Vec3, slack: f32, reach: i32) -> bool {
        self.pixels_around(place, reach).any(|pixel| self.picture.behind(place.z, pixel) < ON_SURFACE + slack)
    }

    /// A point that lies in parts shows through those, and through nothing else. They are looked for `around` a place.
    fn shows(&self, around: Vec3, reach: i32) -> bool {
        self.is_open(self.at, 0.0, reach)
            || match &self.footing {
                Footing::Outside => false,
                Footing::Shallow { foot, distance } => {
                    foot.is_some_and(|foot| self.is_open(foot, 0.0, reach))
                        && self.is_open(self.at, MAX_SLANT * distance, reach)
                }
                Footing::Inside(hosts) => {
                    hosts.is_empty()
                        || self
                            .pixels_around(around, reach)
                            .any(|pixel| hosts.iter().any(|&host| self.picture.ids().shows(pixel, host)))
                }
            }
    }

    fn is_clear_at(&self, beside: Vec3) -> bool {
        let under = match self.footing {
            Footing::Inside(_) => return self.shows(beside, PLAIN_REACH),
            Footing::Shallow { distance, .. } => distance,
            Footing::Outside => 0.0,
        };
        let slack = MAX_SLANT * (CLEAR_REACH + under);
        self.pixels_around(beside, PLAIN_REACH).all(|pixel| self.picture.behind(self.at.z, pixel) < slack)
    }

    /// `None` if the point is hidden.
    pub fn mark(&self) -> Option<Mark> {
        let at = self.at.truncate();
        if !(at.min_element() >= 0.0 && at.cmplt(self.picture.ids().size.as_vec2()).all()) {
            return None;
        }
        let sides = [Vec3::X, Vec3::NEG_X, Vec3::Y, Vec3::NEG_Y];
        let exposure = if !self.shows(self.at, PLAIN_REACH) {
            self.shows(self.at, FADING_REACH).then_some(Exposure::Fading)?
        } else if sides.into_iter().all(|side| self.is_clear_at(self.at + side * CLEAR_REACH)) {
            Exposure::Clear
        } else {
            Exposure::Narrow
        };
        Some(Mark { at, exposure })
    }
}
