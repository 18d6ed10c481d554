//! Projects the vertices of a cluster eight at a time, and finds the triangles that may show in a band.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, u32x8};
use glam::Vec4;
use mixlabel_core::simd::ROUNDER;

use super::binning::Patch;
use super::hiding::FarthestDepths;
use super::layer::LANES;
use super::shading::{SNAPPING, Shader};
use crate::scene::MAX_CLUSTER_VERTICES;

/// A triangle that covers some samples of the band.
#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub corners: [u8; 3],
    pub patch: Patch,
}

/// The vertices of one cluster on the screen, as in [`Corner::position`](super::shading::Corner::position).
pub(super) struct Projected {
    x: [f32; MAX_CLUSTER_VERTICES],
    y: [f32; MAX_CLUSTER_VERTICES],
    depth: [f32; MAX_CLUSTER_VERTICES],
    scale: [f32; MAX_CLUSTER_VERTICES],
    /// The first sample of the band at or after each: its column in the low half, and its row in the high half.
    samples: [u32; MAX_CLUSTER_VERTICES],
}

/// The first sample whose centre is at or after a snapped coordinate, within a range.
#[inline(always)]
fn first_samples<S: Simd>(coordinates: f32x8<S>, [first, end]: [u16; 2]) -> u32x8<S> {
    /// With this taken off, rounding to the nearest takes in a centre that lies right at the coordinate.
    const NUDGE: f32 = 0.001;
    ((coordinates - NUDGE).max(f32::from(first)).min(f32::from(end)) + ROUNDER).bitcast::<u32x8<S>>() & 0xffff
}

/// Whether a triangle is seen from behind.
#[inline(always)]
pub(super) fn faces_away([a, b, c]: [Vec4; 3]) -> bool {
    (b.x - a.x) * (c.y - a.y) > (c.x - a.x) * (b.y - a.y)
}

impl Projected {
    pub const NONE: Self = Self {
        x: [0.0; MAX_CLUSTER_VERTICES],
        y: [0.0; MAX_CLUSTER_VERTICES],
        depth: [0.0; MAX_CLUSTER_VERTICES],
        scale: [0.0; MAX_CLUSTER_VERTICES],
        samples: [0; MAX_CLUSTER_VERTICES],
    };

    /// No vertex may lie before the near plane. It must round as [`Shader::project`] does.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        shader: &Shader,
        [xs, ys, zs]: [&[[f32; LANES]]; 3],
        band: Patch,
    ) {
        let rows = shader.frustum.to_clip.transpose().to_cols_array_2d();
        let half = shader.half_size;
        for (block, ((x, y), z)) in xs.iter().zip(ys).zip(zs).enumerate() {
            let [x, y, z] =
                [f32x8::from_slice(simd, x), f32x8::from_slice(simd, y), f32x8::from_slice(simd, z)];
            let mut clip = [x; 4];
            for (clip, [by_x, by_y, by_z, constant]) in clip.iter_mut().zip(rows) {
                *clip = (x * by_x + y * by_y) + (z * by_z + constant);
            }
            let scale = f32x8::splat(simd, 1.0) / clip[3];
            let x = ((clip[0] * scale * half.x + half.x) + SNAPPING) - SNAPPING;
            let y = ((clip[1] * scale * -half.y + half.y) + SNAPPING) - SNAPPING;
            let lanes = block * LANES..(block + 1) * LANES;
            x.store_slice(&mut self.x[lanes.clone()]);
            y.store_slice(&mut self.y[lanes.clone()]);
            (clip[2] * scale).store_slice(&mut self.depth[lanes.clone()]);
            scale.store_slice(&mut self.scale[lanes.clone()]);
            (first_samples(x, band.columns) | first_samples(y, band.rows) << u16::BITS)
                .store_slice(&mut self.samples[lanes]);
        }
    }

    #[inline(always)]
    pub fn position(&self, vertex: u8) -> Vec4 {
        let vertex = usize::from(vertex);
        Vec4::new(self.x[vertex], self.y[vertex], self.depth[vertex], self.scale[vertex])
    }

    #[inline(always)]
    fn patch(&self, [a, b, c]: [u8; 3]) -> Patch {
        let [a, b, c] = [usize::from(a), usize::from(b), usize::from(c)];
        let range = |shift: u32| {
            let [a, b, c] = [self.samples[a] >> shift, self.samples[b] >> shift, self.samples[c] >> shift];
            let [a, b, c] = [a as u16, b as u16, c as u16];
            [a.min(b).min(c), a.max(b).max(c)]
        };
        let nearer = |one: f32, other: f32| if one > other { one } else { other };
        Patch {
            columns: range(0),
            rows: range(u16::BITS),
            nearest: nearer(nearer(self.depth[a], self.depth[b]), self.depth[c]),
        }
    }

    /// Lists the triangles that may show. Each test keeps what passes it without a branch, and the cheapest comes first.
    #[inline(always)]
    pub fn candidates<'a, S: Simd>(
        &self,
        simd: S,
        triangles: &[[u8; 3]],
        farthest: &FarthestDepths,
        culls: bool,
        list: &'a mut [Candidate; MAX_CLUSTER_VERTICES],
    ) -> &'a [Candidate] {
        let mut count = 0_u8;
        for &[a, b, c] in triangles {
            let first = self.samples[usize::from(a)];
            let changes = (first ^ self.samples[usize::from(b)]) | (first ^ self.samples[usize::from(c)]);
            list[usize::from(count)].corners = [a, b, c];
            count += u8::from(changes as u16 != 0) & u8::from(changes >> u16::BITS != 0);
        }
        if culls {
            for index in 0..usize::from(std::mem::take(&mut count)) {
                let [a, b, c] = list[index].corners;
                list[usize::from(count)].corners = [a, b, c];
                count += u8::from(!faces_away([self.position(a), self.position(b), self.position(c)]));
            }
        }
        for index in 0..usize::from(std::mem::take(&mut count)) {
            let corners = list[index].corners;
            let patch = self.patch(corners);
            list[usize::from(count)] = Candidate { corners, patch };
            count += u8::from(!farthest.hide(simd, patch));
        }
        &list[..usize::from(count)]
    }
}
