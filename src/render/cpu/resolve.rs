//! The twin of `resolve.wgsl`.

use super::raster::Layer;
use super::shading::{pack, unpack};
use crate::ids::{high_id, id_word, labelable, solid_word};
use crate::render::{BORDER_SAMPLES, SAMPLES};
use crate::simd::vectorized;

const INK: u32 = u32::from_le_bytes([18, 18, 26, 255]);
/// How much ink an outline has, in 256ths.
const SOLID_OUTLINE: u32 = 230;
const GHOST_OUTLINE: u32 = 115;
/// The first and the third byte of a word. Two channels that lie there have room to be multiplied and added.
const PAIR: u32 = 0x00ff_00ff;
/// The ghosting rule: a part may be labelled where it is this opaque, and no more than that lies in front.
const MIN_OPACITY: f32 = 0.249;
const MAX_OPACITY_IN_FRONT: f32 = 0.951;
/// An owner keeps a pixel unless a later part gives clearly more of its colour.
const OWNER_MARGIN: f32 = 0.01;

#[derive(Clone, Copy, Default)]
struct PixelState {
    /// Of the layers so far.
    opacity: f32,
    /// How much of the pixel's colour its owner gives.
    owner_share: f32,
}

/// A band's rows of the outputs.
pub(super) struct Band<'a> {
    width: usize,
    colors: &'a mut [u32],
    /// The two planes of the id buffer.
    owners: &'a mut [u32],
    others: &'a mut [u32],
    /// Its rows of a [`SolidLayer`](crate::render::SolidLayer).
    pub depths: &'a mut [f32],
    pub covers: &'a mut [u32],
    /// See [`Pose::flat_glass`](crate::scene::Pose::flat_glass). It may be empty.
    pub flat_glass: &'a [u32],
    /// Empty until a see-through layer comes.
    states: Vec<PixelState>,
}

impl<'a> Band<'a> {
    pub fn new(width: usize, colors: &'a mut [u32], owners: &'a mut [u32], others: &'a mut [u32]) -> Self {
        Self {
            width,
            colors,
            owners,
            others,
            depths: &mut [],
            covers: &mut [],
            flat_glass: &[],
            states: Vec::new(),
        }
    }

    pub fn height(&self) -> usize {
        self.colors.len() / self.width
    }

    /// Keeps the solid layer's centre samples, before it is blended.
    pub fn note_solid(&mut self, layer: &Layer) {
        let stride = layer.columns.len();
        for y in 0..self.depths.len() / self.width {
            let first_pixel = y * self.width + layer.columns.start / SAMPLES;
            let first_sample = (SAMPLES * y + 1) * stride + 1;
            let centres = (first_sample..first_sample + stride - BORDER_SAMPLES).step_by(SAMPLES);
            for (pixel, sample) in (first_pixel..).zip(centres) {
                self.depths[pixel] = layer.depths[sample];
                if let Some(cover) = self.covers.get_mut(pixel) {
                    let opacity = self.states.get(pixel).map_or(0.0, |state| state.opacity);
                    *cover = id_word(layer.ids[sample] as u16, (opacity * f32::from(u16::MAX)) as u16);
                }
            }
        }
    }

    /// Blends a layer under those in front of it.
    pub fn blend(&mut self, layer: &Layer, is_solid: bool) {
        if !is_solid {
            self.states.resize(self.colors.len(), PixelState::default());
        }
        let stride = layer.columns.len();
        let strength = if is_solid { SOLID_OUTLINE } else { GHOST_OUTLINE };
        let [mut above, mut middle, mut below] = std::array::from_fn(|_| Row::new(stride));
        let mut filtered = vec![0; (stride - BORDER_SAMPLES) / SAMPLES];
        below.take_outlined(layer, 0, strength);
        for y in 0..self.height() {
            let middle_row = SAMPLES * y + 1;
            std::mem::swap(&mut above, &mut below);
            middle.take_outlined(layer, middle_row, strength);
            below.take_outlined(layer, middle_row + 1, strength);
            tent(&mut above, &middle, &below, &mut filtered);

            let first_pixel = y * self.width + layer.columns.start / SAMPLES;
            // The second sample of each pair is at a pixel's centre.
            let ids = layer.ids[middle_row * stride..][..stride - BORDER_SAMPLES].as_chunks::<SAMPLES>().0;
            if self.states.is_empty() {
                self.colors[first_pixel..][..filtered.len()].copy_from_slice(&filtered);
                for (word, &[_, id]) in self.owners[first_pixel..].iter_mut().zip(ids) {
                    *word = solid_word(id);
                }
                continue;
            }
            for (x, (&color, &[_, id])) in filtered.iter().zip(ids).enumerate() {
                if color != 0 {
                    let front = unpack(self.colors[first_pixel + x]);
                    self.colors[first_pixel + x] = pack(front + unpack(color) * (1.0 - front.w));
                    let opacity = unpack(layer.colors[middle_row * stride + SAMPLES * x + 1]).w;
                    self.apply_ghosting_rule(first_pixel + x, id as u16, opacity);
                }
            }
        }
    }

    fn apply_ghosting_rule(&mut self, pixel: usize, id: u16, opacity: f32) {
        let state = &mut self.states[pixel];
        let [mut owner, second, third] = labelable([self.owners[pixel], self.others[pixel]]);
        let nearest = if self.owners[pixel] == 0 { id } else { high_id(self.owners[pixel]) };
        let share = opacity * (1.0 - state.opacity);
        let is_new = ![0, owner, second, third].contains(&id);
        let bits = self.flat_glass.get(usize::from(id) / u32::BITS as usize).unwrap_or(&0);
        let is_flat_glass = bits >> (u32::from(id) % u32::BITS) & 1 != 0;
        if is_new && (opacity >= MIN_OPACITY || is_flat_glass) && state.opacity <= MAX_OPACITY_IN_FRONT {
            let mut other = id;
            if owner == 0 || share > state.owner_share + OWNER_MARGIN {
                other = std::mem::replace(&mut owner, id);
                state.owner_share = share;
            }
            if second == 0 {
                self.others[pixel] = id_word(other, 0);
            } else if third == 0 {
                self.others[pixel] = id_word(second, other);
            }
        }
        state.opacity += share;
        self.owners[pixel] = id_word(owner, nearest);
    }
}

/// A row of premultiplied samples, with two channels to a word.
struct Row {
    red_blue: Vec<u32>,
    green_alpha: Vec<u32>,
}

impl Row {
    fn new(length: usize) -> Self {
        Self { red_blue: vec![0; length], green_alpha: vec![0; length] }
    }

    /// Takes a row of the layer, with `strength` 256ths of ink where the id changes.
    fn take_outlined(&mut self, layer: &Layer, y: usize, strength: u32) {
        const OPAQUE: u32 = 0xff00_0000;
        let count = layer.columns.len();
        let ids = &layer.ids[y * count..][..count];
        let right = &layer.ids[y * count + 1..][..count];
        let below = &layer.ids[(y + 1) * count..][..count];
        let colors = &layer.colors[y * count..][..count];
        let red_blue = &mut self.red_blue[..count];
        let green_alpha = &mut self.green_alpha[..count];

        vectorized(
            #[inline(always)]
            || {
                for x in 0..count {
                    let ink = if (ids[x] ^ right[x]) | (ids[x] ^ below[x]) == 0 { 0 } else { strength };
                    // Adding its top bit stretches an alpha of 255 to 256.
                    let alpha = (colors[x] >> 24) + (colors[x] >> 31);
                    let kept = (alpha * (256 - ink)) >> 8;
                    let mixed = |color: u32, ink_color: u32| {
                        (((color & PAIR) * kept + (ink_color & PAIR) * ink) >> 8) & PAIR
                    };
                    red_blue[x] = mixed(colors[x], INK);
                    green_alpha[x] = mixed((colors[x] | OPAQUE) >> 8, INK >> 8);
                }
            },
        );
    }
}

/// Filters two channels of three rows with the weights 1, 2, 1 both ways, into the bytes at `shift`.
#[inline(always)]
fn tent_pair(above: &mut [u32], middle: &[u32], below: &[u32], pixels: &mut [u32], shift: u32) {
    /// The weights add up to 16; half of that, in both channels, rounds the quotient.
    const WEIGHT_BITS: u32 = 4;
    const ROUNDING: u32 = 0x0008_0008;
    for ((sum, middle), below) in above.iter_mut().zip(middle).zip(below) {
        *sum += 2 * middle + below;
    }
    let sums = above.as_chunks::<SAMPLES>().0;
    for ((pixel, [left, centre]), [right, _]) in pixels.iter_mut().zip(sums).zip(&sums[1..]) {
        *pixel |= (((left + 2 * centre + right + ROUNDING) >> WEIGHT_BITS) & PAIR) << shift;
    }
}

/// Filters three rows down to one of pixels, using up `above`.
fn tent(above: &mut Row, middle: &Row, below: &Row, pixels: &mut [u32]) {
    vectorized(
        #[inline(always)]
        || {
            pixels.fill(0);
            tent_pair(&mut above.red_blue, &middle.red_blue, &below.red_blue, pixels, 0);
            tent_pair(&mut above.green_alpha, &middle.green_alpha, &below.green_alpha, pixels, 8);
        },
    );
}
