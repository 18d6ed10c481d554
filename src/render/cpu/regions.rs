//! Flat regions, outlined and filtered as a model's parts are.

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::raster::Layer;
use super::{BAND, resolve};
use crate::color::Color;
use crate::render::sample_size;

pub(in crate::render) fn draw(
    size: UVec2,
    palette: &[Color],
    sample: impl Fn(Vec2, f32, &mut [u32]) + Sync,
    colors: &mut [u32],
    ids: &mut [u32],
) {
    let (width, stride) = (size.x as usize, sample_size(size).x as usize);
    let bands = colors.par_chunks_mut(width * BAND).zip(ids.par_chunks_mut(width * BAND)).enumerate();
    bands.for_each_init(Layer::default, |layer, (index, (colors, owners))| {
        layer.columns = 0..stride;
        layer.ids.resize(stride * (colors.len() / width * 2 + 2), 0);
        for (y, row) in layer.ids.chunks_mut(stride).enumerate() {
            sample(Vec2::new(0.0, (index * BAND) as f32 + y as f32 / 2.0), 0.5, row);
        }
        layer.ids.iter_mut().filter(|id| palette[**id as usize] == Color::CLEAR).for_each(|id| *id = 0);
        layer.colors.clear();
        layer.colors.extend(layer.ids.iter().map(|&id| u32::from_le_bytes(palette[id as usize].0)));
        resolve::Band { width, colors, owners, others: &mut [], states: Vec::new() }.blend(layer, true);
    });
}
