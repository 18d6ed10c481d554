//! The twin of `resolve.wgsl`.

use mixlabel_core::ids::{Fragment, Ghosting, PartId, low_id, solid_word};
use mixlabel_core::simd::vectorized;

use super::filter::Filter;
use super::layer::Layer;
use super::shading::{pack, unpack};
use crate::render::{BORDER_SAMPLES, GHOST_OUTLINE, SAMPLES, SOLID_OUTLINE};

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
    states: Vec<Ghosting>,
}

/// The samples of one of a layer's lists along the middle of a row of pixels. The second of each pair is at a
/// pixel's centre.
fn centres<'a, T>(layer: &Layer, list: &'a [T], y: usize) -> &'a [[T; SAMPLES]] {
    let width = layer.area.columns.len();
    list[(SAMPLES * y + 1) * width..][..width - BORDER_SAMPLES].as_chunks().0
}

fn copy_centres<T: Copy>(pairs: &[[T; SAMPLES]], pixels: &mut [T], change: impl Fn(T) -> T) {
    vectorized(
        #[inline(always)]
        || {
            for (pixel, &[_, centre]) in pixels.iter_mut().zip(pairs) {
                *pixel = change(centre);
            }
        },
    );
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
        for y in 0..self.depths.len() / self.width {
            let first_pixel = self.first_pixel(layer, y);
            copy_centres(centres(layer, &layer.depths, y), &mut self.depths[first_pixel..], |depth| depth);
            if self.covers.is_empty() {
                continue;
            }
            for (pixel, &[_, id]) in (first_pixel..).zip(centres(layer, &layer.ids, y)) {
                let opacity = self.states.get(pixel).map_or(0.0, |state| state.opacity);
                self.covers[pixel] = id | u32::from((opacity * f32::from(u16::MAX)) as u16) << u16::BITS;
            }
        }
    }

    /// Where the pixels that a layer has samples for begin, in a row.
    fn first_pixel(&self, layer: &Layer, y: usize) -> usize {
        y * self.width + layer.area.columns.start / SAMPLES
    }

    /// Blends a layer under those in front of it.
    pub fn blend(&mut self, layer: &Layer, is_solid: bool) {
        if !is_solid {
            self.states.resize(self.colors.len(), Ghosting::default());
        }
        let mut filter = Filter::new(layer, if is_solid { SOLID_OUTLINE } else { GHOST_OUTLINE });
        for y in 0..self.height() {
            let filtered = filter.row(y);
            let first_pixel = self.first_pixel(layer, y);
            let ids = centres(layer, &layer.ids, y);
            if self.states.is_empty() {
                self.colors[first_pixel..][..filtered.len()].copy_from_slice(filtered);
                copy_centres(ids, &mut self.owners[first_pixel..], solid_word);
                continue;
            }
            let unfiltered = centres(layer, &layer.colors, y);
            for (x, (&color, &[_, id])) in filtered.iter().zip(ids).enumerate() {
                if color != 0 {
                    let front = unpack(self.colors[first_pixel + x]);
                    self.colors[first_pixel + x] = pack(front + unpack(color) * (1.0 - front.w));
                    self.apply_ghosting_rule(first_pixel + x, low_id(id), unpack(unfiltered[x][1]).w);
                }
            }
        }
    }

    fn apply_ghosting_rule(&mut self, pixel: usize, id: PartId, opacity: f32) {
        let bits = self.flat_glass.get(id.index() / u32::BITS as usize).unwrap_or(&0);
        let is_flat_glass = bits >> (u32::from(id) % u32::BITS) & 1 != 0;
        let fragment = Fragment { id, opacity, is_exempt: is_flat_glass };
        self.states[pixel].add(fragment, &mut self.owners[pixel], &mut self.others[pixel]);
    }
}
