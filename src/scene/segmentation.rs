//! An image of region ids that can be sampled with smooth borders at any scale.

use std::sync::Arc;

use glam::{IVec2, UVec2, Vec2};
use tiny_skia::Pixmap;

use crate::geometry::Rect;

pub(crate) struct Segmentation {
    size: IVec2,
    ids: Vec<u16>,
    pub background: Option<Arc<Pixmap>>,
    /// What a figure shows: the whole background, or else the box around the regions.
    pub extent: Rect,
}

/// The cubic B-spline's weights for the four pixels around a point `share` past the second.
fn spline(share: f32) -> [f32; 4] {
    let (a, b) = (1.0 - share, share);
    [a * a * a, 4.0 + b * b * (3.0 * b - 6.0), 4.0 + a * a * (3.0 * a - 6.0), b * b * b]
}

/// The 4 by 4 pixels around a square between four pixel centres, each with its say in the vote.
pub(crate) struct Patch {
    corner: IVec2,
    /// `None` where they all agree.
    voters: Option<[(u16, f32); 16]>,
    id: u16,
}

impl Segmentation {
    pub fn new(size: UVec2, ids: Vec<u16>, background: Option<Pixmap>) -> Self {
        let shown = (0..).zip(&ids).filter(|(_, id)| **id != 0 || background.is_some());
        let extent = Rect::bounding(
            shown.map(|(index, _)| UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5),
        )
        .grown(0.5);
        Self { size: size.as_ivec2(), ids, background: background.map(Arc::new), extent }
    }

    pub fn whole(&self) -> Rect {
        Rect::at(Vec2::ZERO, self.size.as_vec2())
    }

    pub fn at(&self, pixel: IVec2) -> u16 {
        if pixel.as_uvec2().cmplt(self.size.as_uvec2()).all() {
            self.ids[(pixel.y * self.size.x + pixel.x) as usize]
        } else {
            0
        }
    }

    fn patch(&self, corner: IVec2) -> Patch {
        let pixels: [IVec2; 16] =
            std::array::from_fn(|i| corner + IVec2::new(i as i32 % 4, i as i32 / 4) - 1);
        let id = self.at(corner);
        // A pixel with few of its kind around it gets more say, so thin lines and specks survive.
        let voter = |pixel: IVec2| {
            let weight = |i: i32| [1.0, 4.0, 1.0][i as usize % 3] * [1.0, 4.0, 1.0][i as usize / 3];
            let support: f32 = (0..9)
                .filter(|i| self.at(pixel + IVec2::new(i % 3, i / 3) - 1) == self.at(pixel))
                .map(weight)
                .sum();
            (self.at(pixel), support.sqrt().recip())
        };
        Patch {
            corner,
            voters: pixels.iter().any(|&pixel| self.at(pixel) != id).then(|| pixels.map(voter)),
            id,
        }
    }

    /// The region with the most votes at a point. `last` saves work between nearby points.
    pub fn smooth(&self, point: Vec2, last: &mut Option<Patch>) -> u16 {
        let place = (point - 0.5).clamp(Vec2::splat(-4.0), self.size.as_vec2() + 3.0) + 8.0;
        let corner = place.as_ivec2() - 8;
        last.take_if(|patch| patch.corner != corner);
        let patch = last.get_or_insert_with(|| self.patch(corner));
        let Some(voters) = &patch.voters else { return patch.id };
        let share = place - (corner + 8).as_vec2();
        let (across, down) = (spline(share.x), spline(share.y));
        let weights: [f32; 16] = std::array::from_fn(|i| voters[i].1 * across[i % 4] * down[i / 4]);
        let votes = |id: u16| (0..16).map(|i| if voters[i].0 == id { weights[i] } else { 0.0 }).sum::<f32>();
        // Only the four nearest pixels' regions can win.
        let ballot = [5, 6, 9, 10].map(|i| (voters[i].0, votes(voters[i].0)));
        ballot.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(id, _)| id)
    }
}
