//! Scan conversion: the samples that a triangle covers, and how values vary over it.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::f32x8;
use fearless_simd::prelude::*;
use glam::Vec4;
use mixlabel_core::simd::ROUNDER;

use super::shading::Corner;

/// The first sample whose centre is at or after `edge`, within `range`.
#[inline(always)]
fn first_sample(edge: f32, range: &Range<usize>) -> usize {
    let low = range.start as i32 as f32;
    let high = range.end as i32 as f32;
    let sample = (edge - 0.5).ceil();
    // Plain comparisons, since `max` and `as` spend most of their time on NaN and overflow.
    let sample = if sample > low { sample } else { low };
    let sample = if sample < high { sample } else { high };
    usize::from((sample + ROUNDER).to_bits() as u16)
}

#[inline(always)]
pub(super) fn sample_centre(sample: usize) -> f32 {
    // Through `i32`, which converts in one instruction.
    sample as i32 as f32 + 0.5
}

/// A value that is linear over the screen.
#[derive(Clone, Copy)]
pub(super) struct Gradient {
    /// At the triangle's top corner.
    pub start: Vec4,
    pub per_column: Vec4,
    pub per_row: Vec4,
}

impl Gradient {
    /// Its value straight under the top corner.
    #[inline(always)]
    pub fn below(self, down: f32) -> Vec4 {
        self.start + self.per_row * down
    }

    #[inline(always)]
    pub fn at(self, across: f32, down: f32) -> Vec4 {
        self.per_column * across + self.below(down)
    }
}

pub(super) struct Triangle<'a> {
    /// From top to bottom.
    pub corners: [&'a Corner; 3],
    /// Twice the signed area.
    area: f32,
    /// An edge is always walked from its upper end, so that two triangles agree on it exactly.
    long_slope: f32,
    upper_slope: f32,
    lower_slope: f32,
}

#[inline(always)]
fn upper_first<'a>(a: &'a Corner, b: &'a Corner) -> [&'a Corner; 2] {
    select_unpredictable(a.position.y > b.position.y, (b, a), (a, b)).into()
}

impl<'a> Triangle<'a> {
    #[inline(always)]
    pub fn new([a, b, c]: [&'a Corner; 3]) -> Option<Self> {
        let [a, b] = upper_first(a, b);
        let [b, c] = upper_first(b, c);
        let [a, b] = upper_first(a, b);
        let ab = b.position - a.position;
        let ac = c.position - a.position;
        let bc = c.position - b.position;
        let area = ab.x * ac.y - ac.x * ab.y;
        (area != 0.0).then_some(Self {
            corners: [a, b, c],
            area,
            long_slope: ac.x / ac.y,
            upper_slope: ab.x / ab.y,
            lower_slope: bc.x / bc.y,
        })
    }

    #[inline(always)]
    pub fn top(&self) -> Vec4 {
        self.corners[0].position
    }

    #[inline(always)]
    pub fn gradient(&self, value: impl Fn(&Corner) -> Vec4) -> Gradient {
        let [top, middle, bottom] = self.corners;
        self.gradient_of([value(top), value(middle), value(bottom)])
    }

    /// Given a value at each corner.
    #[inline(always)]
    pub fn gradient_of(&self, [start, at_middle, at_bottom]: [Vec4; 3]) -> Gradient {
        let [top, middle, bottom] = self.corners;
        let to_middle = (middle.position - top.position) / self.area;
        let to_bottom = (bottom.position - top.position) / self.area;
        let middle_change = at_middle - start;
        let bottom_change = at_bottom - start;
        Gradient {
            start,
            per_column: middle_change * to_bottom.y - bottom_change * to_middle.y,
            per_row: bottom_change * to_middle.x - middle_change * to_bottom.x,
        }
    }

    /// Where its long edge and its other edges are at some heights. It must round as [`Self::span`] does.
    #[inline(always)]
    pub fn edges_at<S: Simd>(&self, y: f32x8<S>) -> [f32x8<S>; 2] {
        let top = self.top();
        let middle = self.corners[1].position;
        let upper = (y - top.y) * self.upper_slope + top.x;
        let lower = (y - middle.y) * self.lower_slope + middle.x;
        [(y - top.y) * self.long_slope + top.x, y.simd_lt(middle.y).select(upper, lower)]
    }

    #[inline(always)]
    pub fn rows(&self, rows: &Range<usize>) -> Range<usize> {
        let [top, _, bottom] = self.corners;
        first_sample(top.position.y, rows)..first_sample(bottom.position.y, rows)
    }

    /// The samples that it covers in a row.
    #[inline(always)]
    pub fn span(&self, row: usize, columns: &Range<usize>) -> Range<usize> {
        let top = self.top();
        let middle = self.corners[1].position;
        let y = sample_centre(row);
        let long = top.x + (y - top.y) * self.long_slope;
        let upper = top.x + (y - top.y) * self.upper_slope;
        let lower = middle.x + (y - middle.y) * self.lower_slope;
        let short = select_unpredictable(y < middle.y, upper, lower);
        let first = first_sample(long, columns);
        let second = first_sample(short, columns);
        first.min(second)..first.max(second)
    }
}
