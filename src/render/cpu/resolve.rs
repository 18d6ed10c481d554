//! The twin of `resolve.wgsl`.

use glam::{Vec2, Vec4};

use super::raster::{Layer, pack, unpack};

const INK: Vec4 = Vec4::new(0.07, 0.07, 0.1, 1.0);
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
    #[inline(always)]
    pub fn blend(&mut self, layer: &Layer, is_solid: bool) {
        if !is_solid {
            self.states.resize(self.colors.len(), Vec2::ZERO);
        }
        let stride = layer.columns.len();
        for y in 0..self.colors.len() / self.width {
            for x in 0..stride / 2 - 1 {
                let corner = 2 * y * stride + 2 * x;
                let ids = [0, 1, 2, 3].map(|row| {
                    let ids = &layer.ids[corner + row * stride..][..4];
                    [ids[0], ids[1], ids[2], ids[3]]
                });
                if ids == [[0; 4]; 4] {
                    continue;
                }
                let colors = [0, 1, 2].map(|row| &layer.colors[corner + row * stride..][..3]);
                let (id, index) = (u32::from(ids[1][1]), y * self.width + layer.columns.start / 2 + x);
                let color = if is_solid && ids == [[ids[0][0]; 4]; 4] { tent(colors) } else { pack(outlined(colors, ids, is_solid)) };
                if self.states.is_empty() {
                    (self.colors[index], self.owners[index]) = (color, id * 0x1_0001);
                } else {
                    let front = unpack(self.colors[index]);
                    self.colors[index] = pack(front + unpack(color) * (1.0 - front.w));
                    self.note(index, id, unpack(colors[1][1]).w);
                }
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

/// The filter inside one solid part, on all four channels of a word at once.
#[inline(always)]
fn tent(colors: [&[u32]; 3]) -> u32 {
    let spread = |color: u32| (u64::from(color) | u64::from(color) << 24) & 0x00ff_00ff_00ff_00ff;
    let [above, middle, below] = colors.map(|row| spread(row[0]) + 2 * spread(row[1]) + spread(row[2]));
    let mean = ((above + 2 * middle + below + 0x0008_0008_0008_0008) >> 4) & 0x00ff_00ff_00ff_00ff;
    (mean | mean >> 24) as u32
}

#[inline(always)]
fn outlined(colors: [&[u32]; 3], ids: [[u16; 4]; 4], is_solid: bool) -> Vec4 {
    let strength = if is_solid { 0.9 } else { 0.45 };
    let mut sum = Vec4::ZERO;
    for y in 0..3 {
        for x in 0..3 {
            let color = unpack(colors[y][x]);
            let edge = ids[y][x] != ids[y][x + 1] || ids[y][x] != ids[y + 1][x];
            let weight = [1.0, 2.0, 1.0][x] * [1.0, 2.0, 1.0][y] / 16.0;
            sum += (color.with_w(1.0) * color.w).lerp(INK, if edge { strength } else { 0.0 }) * weight;
        }
    }
    sum
}
