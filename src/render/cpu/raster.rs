//! Scan conversion, and the twin of the fragment stages of `raster.wgsl`.

use std::ops::Range;

use fearless_simd::{f32x8, prelude::*, u32x8};
use glam::{Vec2, Vec4};

use super::geometry::{Binned, Corner, Work};
use crate::scene::{Draw, Pose};

const INVISIBLE: f32 = 0.002;
const LANES: usize = 8;
const TILE_ROWS: usize = 10;
/// Triangles that are drawn between two looks at what they hide.
const REFRESH: u32 = 300;
/// Adding 2^23 leaves the rounded value in a float's low bits, with no conversion to an integer.
const ROUNDER: f32 = 8_388_608.0;

/// The samples of one layer of one band.
#[derive(Debug, Default)]
pub(super) struct Layer {
    pub columns: Range<usize>,
    rows: Range<usize>,
    pub colors: Vec<u32>,
    pub ids: Vec<u32>,
    depths: Vec<f32>,
    /// The least depth in each tile, as of a while ago.
    farthest: Vec<f32>,
}

/// The layers that a see-through one lies between.
#[derive(Clone, Copy)]
pub(super) struct Peel<'a> {
    pub solid: &'a Layer,
    pub front: Option<&'a Layer>,
}

#[inline(always)]
pub(super) fn pack(color: Vec4) -> u32 {
    let bits = (color.max(Vec4::ZERO).min(Vec4::ONE) * 255.0 + ROUNDER)
        .to_array()
        .map(|channel| channel.to_bits() as u8);
    u32::from_le_bytes(bits)
}

#[inline(always)]
pub(super) fn unpack(color: u32) -> Vec4 {
    Vec4::from_array(color.to_le_bytes().map(f32::from)) * (1.0 / 255.0)
}

/// The first sample whose centre is at or after `edge`, within `range`.
#[inline(always)]
fn first_sample(edge: f32, range: &Range<usize>) -> usize {
    let (low, high, sample) = (range.start as i32 as f32, range.end as i32 as f32, (edge - 0.5).ceil());
    // Plain comparisons, since `max` and `as` spend most of their time on NaN and overflow.
    let sample = if sample > low { sample } else { low };
    ((if sample < high { sample } else { high } + ROUNDER).to_bits() & 0xffff) as usize
}

impl Layer {
    /// Draws the band's triangles afresh. Says whether any sample was hit.
    #[inline(always)]
    pub fn draw<S: Simd>(
        &mut self,
        simd: S,
        (pose, corners): (&Pose, &[Corner]),
        works: &[Work],
        band: usize,
        area: (Range<usize>, Range<usize>),
        peel: Option<Peel>,
    ) -> bool {
        (self.columns, self.rows) = area;
        // A span is written in whole groups of lanes, so the last may reach past the end.
        let samples = self.columns.len() * self.rows.len() + LANES;
        for buffer in [&mut self.colors, &mut self.ids] {
            buffer.clear();
            buffer.resize(samples, 0);
        }
        self.depths.clear();
        self.depths.resize(samples, 0.0);
        let mut drawn = 0;
        self.farthest.clear();
        // Back faces cannot be dropped, since shells may be open. Drawn last, most are culled.
        for (work, side) in [0, 1].into_iter().flat_map(|side| works.iter().map(move |work| (work, side))) {
            for binned in &work.bands[band][side] {
                if self.hides(binned) {
                    continue;
                }
                drawn += 1;
                if drawn % REFRESH == 0 {
                    self.find_farthest(simd);
                }
                let Binned { corners: [a, b, c], draw, .. } = *binned;
                let corner = |index: u32| {
                    corners.get(index as usize).unwrap_or_else(|| &work.cut[index as usize - corners.len()])
                };
                let Some(triangle) = Triangle::new([corner(a), corner(b), corner(c)]) else { continue };
                let texture = pose.batch(draw).texture.map(|index| &*pose.model.textures[index]);
                let [a, b, c] = triangle.corners;
                let uncut = a.extra.max(b.extra).max(c.extra).w <= 0.0;
                if uncut && texture.is_none() && draw.blends == 0 && draw.cutoff == 0.0 {
                    self.plain(simd, &triangle, draw, peel);
                } else {
                    self.general(&triangle, draw, texture, peel);
                }
            }
        }
        peel.is_none() || self.ids.iter().fold(0, |all, id| all | id) != 0
    }

    #[inline(always)]
    fn find_farthest<S: Simd>(&mut self, simd: S) {
        let (width, height) = (self.columns.len(), self.rows.len());
        self.farthest.clear();
        for top in (0..height).step_by(TILE_ROWS) {
            // The last tile of a row reads on into the next, which only makes it hide less.
            for left in (0..width).step_by(LANES) {
                let mut least = f32x8::splat(simd, f32::MAX);
                for y in top..(top + TILE_ROWS).min(height) {
                    least = least.min(f32x8::from_slice(simd, &self.depths[y * width + left..][..LANES]));
                }
                let [a, b] = [0, 4].map(|half| Vec4::from_slice(&least.as_slice()[half..]));
                self.farthest.push(a.min(b).min_element());
            }
        }
    }

    /// Whether all that was drawn where the triangle lies is nearer than it.
    #[inline(always)]
    fn hides(&self, binned: &Binned) -> bool {
        let tiles = |[first, last]: [u16; 2], range: &Range<usize>, tile: usize| {
            let place =
                |sample: u16| (usize::from(sample).clamp(range.start, range.end - 1) - range.start) / tile;
            place(first)..place(last) + 1
        };
        let (columns, across) =
            (tiles(binned.columns, &self.columns, LANES), self.columns.len().div_ceil(LANES));
        !self.farthest.is_empty()
            && tiles(binned.rows, &self.rows, TILE_ROWS).all(|y| {
                self.farthest[y * across..][columns.clone()].iter().all(|&depth| depth > binned.nearest)
            })
    }

    /// A triangle with no texture and no holes, eight samples at a time.
    #[inline(always)]
    fn plain<S: Simd>(&mut self, simd: S, triangle: &Triangle, draw: &Draw, peel: Option<Peel>) {
        let [a, b, c] = triangle.corners;
        // Colour over w, and 1/w, are linear on the screen.
        let lit = |corner: &Corner| {
            ((corner.color + corner.extra.z).min(Vec4::ONE) * 255.0).with_w(1.0) * corner.position.w
        };
        let (color, color_x, color_y) = triangle.plane(lit(a), lit(b), lit(c));
        let (depth, depth_x, depth_y) = triangle.plane(a.position, b.position, c.position);
        let alpha = u32x8::splat(simd, ((draw.color[3] * 255.0 + 0.5) as u32) << 24);
        let id = u32x8::splat(simd, draw.id);
        let lanes = f32x8::from_slice(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
        for y in triangle.rows(&self.rows) {
            let (span, down) = triangle.span(y, &self.columns);
            let (color, depth) = (color + color_y * down, depth.z + depth_y.z * down);
            let mut x = span.start;
            while x < span.end {
                let at = (y - self.rows.start) * self.columns.len() + x - self.columns.start;
                let at = at..at + LANES;
                let across = lanes + (x as i32 as f32 + 0.5 - a.position.x);
                let (new, old) =
                    (across * depth_x.z + depth, f32x8::from_slice(simd, &self.depths[at.clone()]));
                let mut wins = lanes.simd_lt((span.end - x) as i32 as f32) & new.simd_gt(old);
                if let Some(Peel { solid, front }) = peel {
                    wins &= new.simd_gt(f32x8::from_slice(simd, &solid.depths[at.clone()]));
                    if let Some(front) = front {
                        wins &= new.simd_lt(f32x8::from_slice(simd, &front.depths[at.clone()]))
                            & !id.simd_eq(u32x8::from_slice(simd, &front.ids[at.clone()]));
                    }
                }
                let w = f32x8::splat(simd, 1.0) / (across * color_x.w + color.w);
                let red = byte((across * color_x.x + color.x) * w);
                let green = byte((across * color_x.y + color.y) * w);
                let blue = byte((across * color_x.z + color.z) * w);
                let packed = red | green << 8 | blue << 16 | alpha;
                wins.select(new, old).store_slice(&mut self.depths[at.clone()]);
                wins.select(packed, u32x8::from_slice(simd, &self.colors[at.clone()]))
                    .store_slice(&mut self.colors[at.clone()]);
                wins.select(id, u32x8::from_slice(simd, &self.ids[at.clone()]))
                    .store_slice(&mut self.ids[at]);
                x += LANES;
            }
        }
    }

    fn general(
        &mut self,
        triangle: &Triangle,
        draw: &Draw,
        texture: Option<&image::RgbaImage>,
        peel: Option<Peel>,
    ) {
        let [a, b, c] = triangle.corners;
        let over_w = |value: fn(&Corner) -> Vec4| {
            triangle.plane(value(a) * a.position.w, value(b) * b.position.w, value(c) * c.position.w)
        };
        let (colors, extras) = (over_w(|corner| corner.color), over_w(|corner| corner.extra));
        let positions = triangle.plane(a.position, b.position, c.position);
        for y in triangle.rows(&self.rows) {
            let (span, down) = triangle.span(y, &self.columns);
            for x in span {
                let at = |(start, by_x, by_y): (Vec4, Vec4, Vec4)| {
                    by_x * (x as f32 + 0.5 - a.position.x) + (start + by_y * down)
                };
                let (position, index) =
                    (at(positions), (y - self.rows.start) * self.columns.len() + x - self.columns.start);
                if position.z <= self.depths[index]
                    || peel.is_some_and(|peel| peel.hides(index, position.z, draw.id))
                {
                    continue;
                }
                let color = shade(at(colors) / position.w, at(extras) / position.w, draw, texture);
                if color.w >= INVISIBLE {
                    (self.depths[index], self.colors[index], self.ids[index]) =
                        (position.z, pack(color), draw.id);
                }
            }
        }
    }
}

#[inline(always)]
fn byte<S: Simd>(channel: f32x8<S>) -> u32x8<S> {
    (channel.max(0.0).min(255.0) + ROUNDER).bitcast::<u32x8<S>>() & 0xff
}

struct Triangle<'a> {
    /// From top to bottom.
    corners: [&'a Corner; 3],
    /// Twice the signed area.
    area: f32,
    /// Of the long edge, the upper one and the lower one. An edge is always walked from its upper
    /// end, so that two triangles agree on it exactly.
    slopes: [f32; 3],
}

impl<'a> Triangle<'a> {
    #[inline(always)]
    fn new([a, b, c]: [&'a Corner; 3]) -> Option<Self> {
        let ordered = |a: &'a Corner, b: &'a Corner| {
            std::hint::select_unpredictable(a.position.y > b.position.y, (b, a), (a, b))
        };
        let (a, b) = ordered(a, b);
        let (b, c) = ordered(b, c);
        let (a, b) = ordered(a, b);
        let (ab, ac, bc) = (b.position - a.position, c.position - a.position, c.position - b.position);
        let area = ab.x * ac.y - ac.x * ab.y;
        (area != 0.0).then_some(Self {
            corners: [a, b, c],
            area,
            slopes: [ac.x / ac.y, ab.x / ab.y, bc.x / bc.y],
        })
    }

    /// The value at the top corner, and how it changes with x and with y.
    #[inline(always)]
    fn plane(&self, a: Vec4, b: Vec4, c: Vec4) -> (Vec4, Vec4, Vec4) {
        let side = |corner: usize| (self.corners[corner].position - self.corners[0].position) / self.area;
        let (ab, ac) = (side(1), side(2));
        (a, (b - a) * ac.y - (c - a) * ab.y, (c - a) * ab.x - (b - a) * ac.x)
    }

    #[inline(always)]
    fn rows(&self, rows: &Range<usize>) -> Range<usize> {
        first_sample(self.corners[0].position.y, rows)..first_sample(self.corners[2].position.y, rows)
    }

    /// The samples that it covers in a row, and how far the row is below the top corner.
    #[inline(always)]
    fn span(&self, y: usize, columns: &Range<usize>) -> (Range<usize>, f32) {
        let (a, b, centre) = (self.corners[0].position, self.corners[1].position, y as i32 as f32 + 0.5);
        let long = a.x + (centre - a.y) * self.slopes[0];
        let (upper, lower) = (a.x + (centre - a.y) * self.slopes[1], b.x + (centre - b.y) * self.slopes[2]);
        let short = std::hint::select_unpredictable(centre < b.y, upper, lower);
        let (first, second) = (first_sample(long, columns), first_sample(short, columns));
        (first.min(second)..first.max(second), centre - a.y)
    }
}

impl Peel<'_> {
    fn hides(self, index: usize, depth: f32, id: u32) -> bool {
        depth <= self.solid.depths[index]
            || self.front.is_some_and(|front| depth >= front.depths[index] || front.ids[index] == id)
    }
}

fn shade(mut color: Vec4, extra: Vec4, draw: &Draw, texture: Option<&image::RgbaImage>) -> Vec4 {
    if let Some(texture) = texture {
        let texel = bilinear(texture, Vec2::new(extra.x, extra.y));
        color *= if draw.painted == 0 { Vec4::ONE.with_w(texel.w) } else { texel };
    }
    let there = extra.w <= 0.0 && (draw.cutoff == 0.0 || color.w >= draw.cutoff);
    let opacity = draw.color[3] * if draw.blends == 0 { 1.0 } else { color.w };
    (color + extra.z).with_w(if there { opacity } else { 0.0 })
}

fn bilinear(texture: &image::RgbaImage, uv: Vec2) -> Vec4 {
    let size = glam::UVec2::from(texture.dimensions());
    let point = uv.fract_gl() * size.as_vec2() - 0.5;
    let (corner, share) = ((point.floor() + size.as_vec2()).as_uvec2(), point.fract_gl());
    let texel = |x: u32, y: u32| {
        unpack(u32::from_le_bytes(texture.get_pixel((corner.x + x) % size.x, (corner.y + y) % size.y).0))
    };
    texel(0, 0).lerp(texel(1, 0), share.x).lerp(texel(0, 1).lerp(texel(1, 1), share.x), share.y)
}
