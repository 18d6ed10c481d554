//! The room on the page that moving parts pass through.

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::convex_hull;
use mixlabel_core::ids::IdImage;
use tiny_skia::{FillRule, Mask, Transform};

use crate::picture::path_through;

/// In pixels. Corners that lie farther off the page are brought this near.
const MAX_COORDINATE: f32 = 1e5;

/// For each moving part, the outermost places on the page that it comes to.
pub(super) type Sweeps = Vec<Vec<Vec2>>;

/// A cached mask of the pixels that moving parts pass through. Frames under a fixed camera share one mask.
#[derive(Default)]
pub(super) struct SweptRoom {
    size: UVec2,
    sweeps: Sweeps,
    mask: Option<Mask>,
}

impl SweptRoom {
    /// `ids` with ink on the background within each sweep.
    pub fn ink(&mut self, ids: &IdImage, sweeps: Sweeps) -> Option<IdImage> {
        if self.size != ids.size || self.sweeps != sweeps {
            *self = Self { size: ids.size, mask: mask_of(&sweeps, ids.size), sweeps };
        }
        Some(ids.with_ink_under(self.mask.as_ref()?.data()))
    }
}

fn mask_of(sweeps: &Sweeps, size: UVec2) -> Option<Mask> {
    let mut mask = Mask::new(size.x, size.y)?;
    for path in sweeps.iter().filter_map(|places| path_through([outline(places)], true)) {
        mask.fill_path(&path, FillRule::Winding, false, Transform::identity());
    }
    Some(mask)
}

/// The convex hull of the places, in whole pixels.
fn outline(places: &[Vec2]) -> Vec<Vec2> {
    let limit = Vec2::splat(MAX_COORDINATE);
    let pixels: Vec<Vec2> = places.iter().map(|place| place.round().clamp(-limit, limit)).collect();
    convex_hull(&pixels).into_iter().map(|index| pixels[index]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The corners and the middle of a square.
    fn square(low: f32, high: f32) -> Vec<Vec2> {
        let middle = low.midpoint(high);
        [(low, low), (high, high), (middle, middle), (low, high), (high, low)].map(Vec2::from).to_vec()
    }

    #[test]
    fn the_ink_follows_each_change_of_the_sweeps_and_the_page() {
        let mut room = SweptRoom::default();
        for (side, low, high) in [(20, 2, 8), (20, 2, 8), (20, 10, 15), (30, 10, 15)] {
            let blank = IdImage::from_words(UVec2::splat(side), vec![0; (side * side) as usize]);
            let inked = room.ink(&blank, vec![square(low as f32, high as f32)]).unwrap();
            for (index, &word) in (0..).zip(&inked.words) {
                let is_inside = [index % side, index / side].iter().all(|at| (low..high).contains(at));
                assert_eq!(word != 0, is_inside, "pixel {index} of a page {side} wide");
            }
        }
    }
}
