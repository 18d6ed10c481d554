//! An image of region ids that can be sampled with smooth borders at any scale.

use std::sync::Arc;

use glam::{DVec2, IVec2, UVec2, Vec2};
use mixlabel_core::geometry::{Rect, cells_within};
use tiny_skia::Pixmap;

pub(crate) struct Segmentation {
    size: IVec2,
    ids: Vec<u16>,
    pub background: Option<Arc<Pixmap>>,
    /// What a figure shows: the whole background, or else the box around the regions.
    pub extent: Rect,
    /// The width and the height of a pixel, of which the lesser is 1.
    pub pixel_shape: DVec2,
}

/// The cubic B-spline's weights for the four pixels around a point `share` past the second.
fn spline(share: f32) -> [f32; 4] {
    let a = 1.0 - share;
    let b = share;
    [a * a * a, 4.0 + b * b * (3.0 * b - 6.0), 4.0 + a * a * (3.0 * a - 6.0), b * b * b]
}

/// Among the 4 by 4 pixels of a patch, those next to its square. Only their regions can win.
const INNER_PIXELS: [usize; 4] = [5, 6, 9, 10];
/// The B-spline's weights for a pixel and its two neighbours.
const NEIGHBOUR_WEIGHTS: [f32; 3] = [1.0, 4.0, 1.0];
/// Points are shifted by this many pixels to be positive, where a cast rounds down faster than `floor`.
const SHIFT: i32 = 8;

/// A pixel's say in which region a point near it belongs to.
#[derive(Clone, Copy)]
struct Voter {
    id: u16,
    weight: f32,
}

/// The 4 by 4 pixels around a square between four pixel centres.
pub(crate) struct Patch {
    corner: IVec2,
    /// `None` where they all have `id`.
    voters: Option<[Voter; 16]>,
    id: u16,
}

impl Segmentation {
    pub fn new(size: UVec2, ids: Vec<u16>, background: Option<Pixmap>) -> Self {
        let shown = (0..).zip(&ids).filter(|(_, id)| **id != 0 || background.is_some());
        let extent = Rect::bounding(
            shown.map(|(index, _)| UVec2::new(index % size.x, index / size.x).as_vec2() + 0.5),
        )
        .grown(0.5);
        Self {
            size: size.as_ivec2(),
            ids,
            background: background.map(Arc::new),
            extent,
            pixel_shape: DVec2::ONE,
        }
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

    /// A pixel with few of its kind around it gets more say, so that thin lines and specks survive.
    fn voter(&self, pixel: IVec2) -> Voter {
        let id = self.at(pixel);
        let alike = cells_within(1).filter(|&step| self.at(pixel + step) == id);
        let support: f32 = alike
            .map(|step| NEIGHBOUR_WEIGHTS[(step.x + 1) as usize] * NEIGHBOUR_WEIGHTS[(step.y + 1) as usize])
            .sum();
        Voter { id, weight: support.sqrt().recip() }
    }

    fn patch(&self, corner: IVec2) -> Patch {
        let pixels: [IVec2; 16] =
            std::array::from_fn(|i| corner + IVec2::new(i as i32 % 4, i as i32 / 4) - 1);
        let id = self.at(corner);
        let is_mixed = pixels.iter().any(|&pixel| self.at(pixel) != id);
        Patch { corner, voters: is_mixed.then(|| pixels.map(|pixel| self.voter(pixel))), id }
    }

    /// The region with the most votes at a point. `last` saves work between nearby points.
    pub fn smooth(&self, point: Vec2, last: &mut Option<Patch>) -> u16 {
        let place = (point - 0.5).clamp(Vec2::splat(-4.0), self.size.as_vec2() + 3.0) + SHIFT as f32;
        let corner = place.as_ivec2() - SHIFT;
        last.take_if(|patch| patch.corner != corner);
        let patch = last.get_or_insert_with(|| self.patch(corner));
        let Some(voters) = &patch.voters else { return patch.id };
        let share = place - (corner + SHIFT).as_vec2();
        let across = spline(share.x);
        let down = spline(share.y);
        let weights: [f32; 16] = std::array::from_fn(|i| voters[i].weight * across[i % 4] * down[i / 4]);
        let tally = INNER_PIXELS.map(|inner| {
            let id = voters[inner].id;
            let votes: f32 = (0..16).map(|i| if voters[i].id == id { weights[i] } else { 0.0 }).sum();
            (id, votes)
        });
        tally.into_iter().max_by(|(_, a), (_, b)| a.total_cmp(b)).map_or(0, |(id, _)| id)
    }
}
