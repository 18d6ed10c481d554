//! Flat regions, outlined and filtered as a model's parts are.

use glam::{UVec2, Vec2};
use rayon::prelude::*;

use super::layer::{BandArea, Layer};
use super::{BAND, resolve};
use crate::color::Color;
use crate::render::{BORDER_SAMPLES, SAMPLES, sample_size};

pub(in crate::render) fn draw(
    size: UVec2,
    palette: &[Color],
    sample: impl Fn(Vec2, f32, &mut [u32]) + Sync,
    colors: &mut [u32],
    ids: &mut [u32],
) {
    let width = size.x as usize;
    let stride = sample_size(size).x as usize;
    let bands = colors.par_chunks_mut(width * BAND).zip(ids.par_chunks_mut(width * BAND)).enumerate();
    bands.for_each_init(Layer::default, |layer, (index, (colors, owners))| {
        let mut band = resolve::Band::new(width, colors, owners, &mut []);
        let rows = band.height() * SAMPLES + BORDER_SAMPLES;
        layer.clear(&BandArea { columns: 0..stride, rows: 0..rows });
        let step = 1.0 / SAMPLES as f32;
        for (y, row) in layer.ids.chunks_mut(stride).take(rows).enumerate() {
            sample(Vec2::new(0.0, (index * BAND) as f32 + y as f32 * step), step, row);
        }
        for (id, color) in layer.ids.iter_mut().zip(&mut layer.colors) {
            if palette[*id as usize] == Color::CLEAR {
                *id = 0;
            }
            *color = u32::from_le_bytes(palette[*id as usize].0);
        }
        band.blend(layer, true);
    });
}
