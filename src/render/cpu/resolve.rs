//! The twin of `resolve.wgsl`.

use glam::Vec2;

use super::raster::{Layer, pack, unpack};
use crate::simd::vectorized;

const INK: u32 = u32::from_le_bytes([18, 18, 26, 255]);
const PAIR: u32 = 0x00ff_00ff;
const LEAST_OPACITY: f32 = 0.249;
const MOST_OPACITY_IN_FRONT: f32 = 0.951;
const OWNER_MARGIN: f32 = 0.01;

/// A band's rows of the outputs.
pub(super) struct Band<'a> {
    pub width: usize,
    pub colors: &'a mut [u32],
    pub owners: &'a mut [u32],
    pub others: &'a mut [u32],
    /// The opacity of the layers so far, and the owner's share. Empty until a see-through layer comes.
    pub states: Vec<Vec2>,
}

impl Band<'_> {
    pub fn blend(&mut self, layer: &Layer, is_solid: bool) {
        if !is_solid {
            self.states.resize(self.colors.len(), Vec2::ZERO);
        }
        let (stride, strength) = (layer.columns.len(), if is_solid { 230 } else { 115 });
        let [mut above, mut middle, mut below] = [(); 3].map(|()| Row(vec![0; stride], vec![0; stride]));
        let mut filtered = vec![0; stride / 2 - 1];
        below.ink(layer, 0, strength);
        for y in 0..self.colors.len() / self.width {
            std::mem::swap(&mut above, &mut below);
            middle.ink(layer, 2 * y + 1, strength);
            below.ink(layer, 2 * y + 2, strength);
            tent(&mut above, &middle, &below, &mut filtered);
            let (first, centres) = (y * self.width + layer.columns.start / 2, (2 * y + 1) * stride);
            let ids = layer.ids[centres..][..stride - 2].as_chunks::<2>().0;
            if self.states.is_empty() {
                self.colors[first..][..filtered.len()].copy_from_slice(&filtered);
                self.owners[first..].iter_mut().zip(ids).for_each(|(word, [_, id])| *word = id * 0x1_0001);
                continue;
            }
            for (x, (&color, &[_, id])) in
                filtered.iter().zip(ids).enumerate().filter(|(_, (color, _))| **color != 0)
            {
                let front = unpack(self.colors[first + x]);
                self.colors[first + x] = pack(front + unpack(color) * (1.0 - front.w));
                self.note(first + x, id, unpack(layer.colors[centres + 2 * x + 1]).w);
            }
        }
    }

    /// The ghosting rule.
    fn note(&mut self, index: usize, id: u32, opacity: f32) {
        let (state, others) = (&mut self.states[index], &mut self.others[index]);
        let mut owner = self.owners[index] & 0xffff;
        let nearest = if self.owners[index] == 0 { id } else { self.owners[index] >> 16 };
        let share = opacity * (1.0 - state.x);
        let known = [0, owner, *others & 0xffff, *others >> 16].contains(&id);
        if !known && opacity >= LEAST_OPACITY && state.x <= MOST_OPACITY_IN_FRONT {
            let mut behind = id;
            if owner == 0 || share > state.y + OWNER_MARGIN {
                (behind, owner, state.y) = (owner, id, share);
            }
            if *others >> 16 == 0 {
                *others |= behind << if *others == 0 { 0 } else { 16 };
            }
        }
        state.x += share;
        self.owners[index] = owner | nearest << 16;
    }
}

/// A row of premultiplied samples, two channels to a word with room to add: red and blue, then
/// green and alpha.
struct Row(Vec<u32>, Vec<u32>);

impl Row {
    /// Takes a row of the layer, with `strength` 256ths of ink where the id changes.
    fn ink(&mut self, layer: &Layer, y: usize, strength: u32) {
        let count = layer.columns.len();
        let ids = |skip: usize| &layer.ids[y * count + skip..][..count];
        let (ids, right, below, colors) = (ids(0), ids(1), ids(count), &layer.colors[y * count..][..count]);
        let (even, odd) = (&mut self.0[..count], &mut self.1[..count]);
        vectorized(
            #[inline(always)]
            || {
                for x in 0..count {
                    let ink = if (ids[x] ^ right[x]) | (ids[x] ^ below[x]) == 0 { 0 } else { strength };
                    let alpha = (colors[x] >> 24) + (colors[x] >> 31);
                    let kept = (alpha * (256 - ink)) >> 8;
                    even[x] = (((colors[x] & PAIR) * kept + (INK & PAIR) * ink) >> 8) & PAIR;
                    odd[x] = ((((colors[x] >> 8) & 0xff | 0xff_0000) * kept + ((INK >> 8) & PAIR) * ink)
                        >> 8)
                        & PAIR;
                }
            },
        );
    }
}

/// Filters three rows down to one of pixels, using up `above`.
fn tent(above: &mut Row, middle: &Row, below: &Row, pixels: &mut [u32]) {
    vectorized(
        #[inline(always)]
        || {
            pixels.fill(0);
            for (shift, sums, middle, below) in
                [(0, &mut above.0, &middle.0, &below.0), (8, &mut above.1, &middle.1, &below.1)]
            {
                for ((sum, middle), below) in sums.iter_mut().zip(middle).zip(below) {
                    *sum += 2 * middle + below;
                }
                let pairs = sums.as_chunks::<2>().0;
                for ((pixel, [left, centre]), [right, _]) in pixels.iter_mut().zip(pairs).zip(&pairs[1..]) {
                    *pixel |= (((left + 2 * centre + right + 0x8_0008) >> 4) & PAIR) << shift;
                }
            }
        },
    );
}
