//! Outlines a layer's samples, and filters them down to pixels. The twin of `filtered` in `resolve.wgsl`.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x8};
use mixlabel_core::simd::{ALTERNATE_BYTES, level};

use super::layer::{LANES, Layer};
use crate::render::{BORDER_SAMPLES, INK, SAMPLES};

const OPAQUE: u32 = 0xff00_0000;

/// Gives the rows of pixels of a layer, from the top down.
pub(super) struct Filter<'a> {
    layer: &'a Layer,
    /// How much ink an outline has, in 256ths.
    strength: u32,
    /// Rows of premultiplied samples: those above, through and below the centres of a row of pixels.
    rows: [Vec<u32>; 3],
    pixels: Vec<u32>,
}

/// The mean of two colours, rounded down.
#[inline(always)]
fn mean(a: u32, b: u32) -> u32 {
    (a & b) + (((a ^ b) & 0xfefe_fefe) >> 1)
}

/// Two channels of a colour, of which `kept` 256ths stay, with `ink` 256ths of the same two of the ink.
#[inline(always)]
fn mixed<S: Simd>(color: u32x8<S>, kept: u32x8<S>, ink_color: u32, ink: u32x8<S>) -> u32x8<S> {
    (((color & ALTERNATE_BYTES) * kept + ink * (ink_color & ALTERNATE_BYTES)) >> 8) & ALTERNATE_BYTES
}

impl<'a> Filter<'a> {
    /// `ink` is that of an outline, from 0 to 1.
    pub fn new(layer: &'a Layer, ink: f32) -> Self {
        let width = layer.area.columns.len();
        Self {
            layer,
            strength: (ink * 256.0) as u32,
            rows: std::array::from_fn(|_| vec![0; width.next_multiple_of(LANES)]),
            pixels: vec![0; (width - BORDER_SAMPLES) / SAMPLES],
        }
    }

    /// The rows must be asked for in order.
    pub fn row(&mut self, y: usize) -> &[u32] {
        dispatch!(level(), simd => self.make_row(simd, y));
        &self.pixels
    }

    #[inline(always)]
    fn make_row<S: Simd>(&mut self, simd: S, y: usize) {
        self.rows.swap(0, 2);
        for row in usize::from(y > 0)..self.rows.len() {
            self.outline(simd, SAMPLES * y + row, row);
        }
        // Means of means give the weights 1, 2, 1. These round up and those along the row down, which evens out.
        let [above, middle, below] = &mut self.rows;
        let others =
            bytemuck::cast_slice::<u32, u8>(middle).iter().zip(bytemuck::cast_slice::<u32, u8>(below));
        for (channel, (&middle, &below)) in bytemuck::cast_slice_mut::<u32, u8>(above).iter_mut().zip(others)
        {
            let outer = (u16::from(*channel) + u16::from(below) + 1) >> 1;
            *channel = ((outer + u16::from(middle) + 1) >> 1) as u8;
        }
        let pairs = above.as_chunks::<SAMPLES>().0;
        for ((pixel, [left, centre]), [right, _]) in self.pixels.iter_mut().zip(pairs).zip(&pairs[1..]) {
            *pixel = mean(mean(*left, *right), *centre);
        }
    }

    /// Takes row `y` of the layer into one of the three rows, with ink where the id changes.
    #[inline(always)]
    fn outline<S: Simd>(&mut self, simd: S, y: usize, into: usize) {
        let layer = self.layer;
        let width = layer.area.columns.len();
        let row = self.rows[into].as_chunks_mut::<LANES>().0;
        let count = row.len();
        let ids = &layer.ids[y * width..].as_chunks::<LANES>().0[..count];
        let right = &layer.ids[y * width + 1..].as_chunks::<LANES>().0[..count];
        let below = &layer.ids[(y + 1) * width..].as_chunks::<LANES>().0[..count];
        let colors = &layer.colors[y * width..].as_chunks::<LANES>().0[..count];
        let ink_color = u32::from_le_bytes(INK.0);
        let none = u32x8::splat(simd, 0);
        for x in 0..count {
            let id = u32x8::from_slice(simd, &ids[x]);
            let mut color = u32x8::from_slice(simd, &colors[x]);
            let is_inside = id.simd_eq(u32x8::from_slice(simd, &right[x]))
                & id.simd_eq(u32x8::from_slice(simd, &below[x]));
            // Most samples are off the outlines and either opaque or empty, so they stay as they are.
            if (is_inside & ((color & OPAQUE).simd_eq(OPAQUE) | color.simd_eq(none))).any_false() {
                let ink = is_inside.select(none, u32x8::splat(simd, self.strength));
                // Adding its top bit stretches an alpha of 255 to 256.
                let alpha = (color >> 24) + (color >> 31);
                let kept = (alpha * (u32x8::splat(simd, 256) - ink)) >> 8;
                let green_alpha = mixed((color | OPAQUE) >> 8, kept, ink_color >> 8, ink);
                color = mixed(color, kept, ink_color, ink) | green_alpha << 8;
            }
            color.store_slice(&mut row[x]);
        }
    }
}
