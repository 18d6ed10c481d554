//! Where the middle of a part is: a coarse map of depths that, unlike the fields, has no limit of reach.

use glam::{IVec2, Vec2};

use crate::fields::{Cell, Fields, distances};
use crate::geometry::{cells_between, cells_within};
use crate::ids::{Extent, IdImage, PartId};
use crate::pool::prelude::*;

/// The samples in a label's height.
const SAMPLES_A_LINE: f32 = 3.0;
/// The frame's edge counts as this many times as far as it is, since a part goes on beyond it.
const FRAME_EDGE_FACTOR: f32 = 2.5;

#[derive(Default)]
pub(crate) struct Middles {
    /// The pixel of the first sample, the pixels between two, and the samples across and down.
    origin: IVec2,
    stride: i32,
    size: IVec2,
    depths: Vec<f32>,
    /// By id.
    deepest: Vec<f32>,
}

impl Middles {
    pub fn new(ids: &IdImage, fields: &Fields, model: Extent, line_height: f32) -> Self {
        let stride = (line_height / SAMPLES_A_LINE).round().max(1.0) as i32;
        // Samples are aligned to the frame, so that they do not shift as the model's box does.
        let origin = model.low / stride * stride;
        let size = (model.high - origin + stride - 1) / stride + 1;
        let mut middles = Self { origin, stride, size, ..Self::default() };
        let last = ids.size.as_ivec2() - 1;
        let pixels: Vec<IVec2> =
            cells_between(IVec2::ZERO, size - 1).map(|sample| (origin + sample * stride).min(last)).collect();
        let inside: Vec<bool> =
            pixels.par_iter().map(|&pixel| middles.is_inside(ids, fields, pixel)).collect();
        middles.depths = distances(&inside, size);
        for (depth, &pixel) in middles.depths.iter_mut().zip(&pixels) {
            let to_frame = pixel.min(last - pixel).min_element() as f32;
            *depth = (*depth * stride as f32).min(FRAME_EDGE_FACTOR * to_frame);
            let id = ids.owner(pixel).index();
            middles.deepest.resize(middles.deepest.len().max(id + 1), 0.0);
            middles.deepest[id] = middles.deepest[id].max(*depth);
        }
        middles
    }

    /// Whether a part is seen alone at a pixel, with no outline nearer than the next sample.
    fn is_inside(&self, ids: &IdImage, fields: &Fields, pixel: IVec2) -> bool {
        if ids.owner(pixel).is_background() || !ids.behind_ghost(pixel).is_background() {
            return false;
        }
        let last = ids.size.as_ivec2() - 1;
        // The fields take the frame's edge for an outline, so near it the pixels are compared.
        if pixel.min(last - pixel).min_element() < 2 * self.stride {
            let mut around =
                cells_within(1).map(|step| (pixel + step * (self.stride + 1) / 2).clamp(IVec2::ZERO, last));
            return around.all(|other| ids.layers(other) == ids.layers(pixel));
        }
        let grid = &fields.grid;
        let cells = fields.cell(grid.cell_at(pixel.as_vec2())).distance() as f32 / Cell::DISTANCE_UNITS;
        cells * grid.cell as f32 >= self.stride as f32 / 2.0
    }

    /// In pixels. It is 0 for a part that is thinner than the samples lie apart.
    pub fn deepest(&self, id: PartId) -> f32 {
        self.deepest.get(id.index()).copied().unwrap_or(0.0)
    }

    /// Interpolated, so that a label's cost changes smoothly as it glides.
    pub fn depth(&self, point: Vec2) -> f32 {
        let place = (point - self.origin.as_vec2()) / self.stride as f32;
        let corner = place.floor().as_ivec2();
        let share = place - corner.as_vec2();
        let [top_left, top_right, bottom_left, bottom_right] = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE]
            .map(|step| {
                let sample = (corner + step).clamp(IVec2::ZERO, self.size - 1);
                self.depths[(sample.y * self.size.x + sample.x) as usize]
            });
        let [top, bottom] =
            Vec2::new(top_left, bottom_left).lerp(Vec2::new(top_right, bottom_right), share.x).to_array();
        top + (bottom - top) * share.y
    }
}
