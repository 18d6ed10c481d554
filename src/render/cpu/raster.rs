//! Scan conversion, and the twin of the fragment stages of `raster.wgsl`.

use std::ops::Range;

use glam::{Vec2, Vec4};

use super::geometry::{Corner, Work};
use crate::scene::{Draw, Pose};

const INVISIBLE: f32 = 0.002;

/// The samples of one layer of one band.
#[derive(Debug, Default)]
pub(super) struct Layer {
    pub columns: Range<usize>,
    rows: Range<usize>,
    pub colors: Vec<u32>,
    pub ids: Vec<u16>,
    depths: Vec<f32>,
}

/// The layers that a see-through one lies between.
#[derive(Clone, Copy)]
pub(super) struct Peel<'a> {
    pub solid: &'a Layer,
    pub front: Option<&'a Layer>,
}

#[inline(always)]
pub(super) fn pack(color: Vec4) -> u32 {
    // Adding 2^23 leaves the rounded value in the low bits, with no float-to-integer conversion.
    let bits = (color.max(Vec4::ZERO).min(Vec4::ONE) * 255.0 + 8_388_608.0).to_array().map(|channel| channel.to_bits() as u8);
    u32::from_le_bytes(bits)
}

#[inline(always)]
pub(super) fn unpack(color: u32) -> Vec4 {
    Vec4::from_array(color.to_le_bytes().map(f32::from)) * (1.0 / 255.0)
}

/// The first sample whose centre is at or after `edge`, within `range`.
#[inline(always)]
fn first_sample(edge: f32, range: &Range<usize>) -> usize {
    (edge - 0.5).ceil().max(range.start as f32).min(range.end as f32) as i32 as usize
}

impl Layer {
    /// Draws the band's triangles afresh. Says whether any sample was hit.
    #[inline(always)]
    pub fn draw(
        &mut self,
        pose: &Pose,
        corners: &[Corner],
        works: &[Work],
        band: usize,
        area: (Range<usize>, Range<usize>),
        peel: Option<Peel>,
    ) -> bool {
        (self.columns, self.rows) = area;
        let samples = self.columns.len() * self.rows.len();
        self.colors.clear();
        self.colors.resize(samples, 0);
        self.ids.clear();
        self.ids.resize(samples, 0);
        self.depths.clear();
        self.depths.resize(samples, 0.0);
        for work in works {
            for &(triangle, draw) in &work.bands[band] {
                let corner = |index: u32| corners.get(index as usize).unwrap_or_else(|| &work.cut[index as usize - corners.len()]);
                let texture = pose.batch(draw).texture.map(|index| &*pose.model.textures[index]);
                self.triangle(triangle.map(corner), draw, texture, peel);
            }
        }
        peel.is_none() || self.ids.iter().any(|&id| id != 0)
    }

    #[inline(always)]
    fn triangle(&mut self, mut corners: [&Corner; 3], draw: &Draw, texture: Option<&image::RgbaImage>, peel: Option<Peel>) {
        for (i, j) in [(0, 1), (1, 2), (0, 1)] {
            if corners[i].position.y > corners[j].position.y {
                corners.swap(i, j);
            }
        }
        let [a, b, c] = corners.map(|corner| corner.position);
        let (ab, ac) = (b - a, c - a);
        let area = ab.x * ac.y - ac.x * ab.y;
        if area == 0.0 {
            return;
        }
        // How the weights of the second and third corner change with x and with y.
        let (by_x, by_y) = (Vec2::new(ac.y, -ab.y) / area, Vec2::new(-ac.x, ab.x) / area);
        // An edge is always walked from its upper end, so that two triangles agree on it exactly.
        let slopes = [ac.x / ac.y, ab.x / ab.y, (c.x - b.x) / (c.y - b.y)];
        for y in first_sample(a.y, &self.rows)..first_sample(c.y, &self.rows) {
            let centre = y as i32 as f32 + 0.5;
            let long = a.x + (centre - a.y) * slopes[0];
            let short = if centre < b.y { a.x + (centre - a.y) * slopes[1] } else { b.x + (centre - b.y) * slopes[2] };
            let (left, right) = if area > 0.0 { (long, short) } else { (short, long) };
            let row = (y - self.rows.start) * self.columns.len();
            for x in first_sample(left, &self.columns)..first_sample(right, &self.columns) {
                let weights = by_x * (x as i32 as f32 + 0.5 - a.x) + by_y * (centre - a.y);
                let depth = a.z + weights.x * ab.z + weights.y * ac.z;
                let index = row + x - self.columns.start;
                if depth <= self.depths[index] || peel.is_some_and(|peel| peel.hides(index, depth, draw.id)) {
                    continue;
                }
                let weights = weights * Vec2::new(b.w, c.w) / (a.w + weights.x * ab.w + weights.y * ac.w);
                let blend = |[a, b, c]: [Vec4; 3]| a + (b - a) * weights.x + (c - a) * weights.y;
                let color = shade(blend(corners.map(|corner| corner.color)), blend(corners.map(|corner| corner.extra)), draw, texture);
                if color.w >= INVISIBLE {
                    (self.depths[index], self.colors[index], self.ids[index]) = (depth, pack(color), draw.id as u16);
                }
            }
        }
    }
}

impl Peel<'_> {
    #[inline(always)]
    fn hides(self, index: usize, depth: f32, id: u32) -> bool {
        depth <= self.solid.depths[index]
            || self.front.is_some_and(|front| depth >= front.depths[index] || u32::from(front.ids[index]) == id)
    }
}

#[inline(always)]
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
    let texel = |x: u32, y: u32| unpack(u32::from_le_bytes(texture.get_pixel((corner.x + x) % size.x, (corner.y + y) % size.y).0));
    texel(0, 0).lerp(texel(1, 0), share.x).lerp(texel(0, 1).lerp(texel(1, 1), share.x), share.y)
}
