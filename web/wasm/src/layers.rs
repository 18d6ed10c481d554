//! The layers that `web/src/three/id-material.ts` draws, and the id buffer that they make.
//!
//! The first layer has the solid surfaces, and the others the see-through ones from the front. Rows run from the
//! bottom. A pixel's low half is its carrier, or 0: the mesh, the instance or the bone that moves it. Its high half is
//! its depth. In a see-through layer, the lowest bits of that are its opacity.

use glam::{IVec2, UVec2};
use mixlabel_core::ids::{Fragment, Ghosting, PartId, solid_word};
use mixlabel_core::labeler::Sighting;
use mixlabel_core::{Error, IdImage};

const OPACITY_MASK: u16 = 0xf;

fn carrier(pixel: u32) -> u16 {
    pixel as u16
}

fn depth_bits(pixel: u32) -> u16 {
    (pixel >> u16::BITS) as u16
}

fn depth(bits: u16) -> f32 {
    f32::from(bits) / f32::from(u16::MAX)
}

pub struct Layers<'a> {
    size: UVec2,
    solid: &'a [u32],
    ghosts: Vec<&'a [u32]>,
    /// By carrier. There is an entry for every number that a pixel can hold.
    parts: &'a [PartId],
}

impl<'a> Layers<'a> {
    pub fn new(size: UVec2, count: usize, pixels: &'a [u32], parts: &'a [PartId]) -> Result<Self, Error> {
        let area = size.element_product() as usize;
        if count == 0 || area.checked_mul(count) != Some(pixels.len()) || parts.len() <= u16::MAX.into() {
            return Err(Error::Invalid(format!(
                "the pixels are not {count} layers of {}x{}",
                size.x, size.y
            )));
        }
        let (solid, ghosts) = pixels.split_at(area);
        Ok(Self { size, solid, ghosts: ghosts.chunks(area).collect(), parts })
    }

    fn part(&self, pixel: u32) -> PartId {
        self.parts[usize::from(carrier(pixel))]
    }

    fn index(&self, pixel: IVec2) -> usize {
        let pixel = pixel.clamp(IVec2::ZERO, self.size.as_ivec2() - 1).as_uvec2();
        ((self.size.y - 1 - pixel.y) * self.size.x + pixel.x) as usize
    }

    /// Both words of a pixel in the id buffer.
    fn blended(&self, index: usize) -> [u32; 2] {
        let ghosts = self.ghosts.iter().map(|layer| layer[index]).filter(|&pixel| carrier(pixel) != 0);
        let ghosts = ghosts.map(|pixel| {
            (self.part(pixel), f32::from(depth_bits(pixel) & OPACITY_MASK) / f32::from(OPACITY_MASK))
        });
        let mut ghosting = Ghosting::default();
        let [mut first, mut second] = [0; 2];
        for (id, opacity) in ghosts.chain([(self.part(self.solid[index]), 1.0)]) {
            ghosting.add(Fragment { id, opacity, is_exempt: false }, &mut first, &mut second);
        }
        [first, second]
    }

    pub fn ids(&self) -> IdImage {
        let width = self.size.x as usize;
        let area = self.solid.len();
        let mut words = Vec::with_capacity(area);
        for row in self.solid.chunks(width).rev() {
            words.extend(row.iter().map(|&pixel| solid_word(self.part(pixel).into())));
        }
        if let Some(front) = self.ghosts.first() {
            words.resize(2 * area, 0);
            for index in (0..area).filter(|&index| carrier(front[index]) != 0) {
                let upright = area - width * (index / width + 1) + index % width;
                [words[upright], words[area + upright]] = self.blended(index);
            }
        }
        IdImage::from_words(self.size, words)
    }

    /// The carrier and the depth of a part's nearest surface at a pixel.
    pub fn find(&self, id: PartId, pixel: IVec2) -> Option<(u16, f32)> {
        let index = self.index(pixel);
        let mut pixels = self.ghosts.iter().chain([&self.solid]).map(|layer| layer[index]);
        pixels.find(|&pixel| self.part(pixel) == id).map(|pixel| (carrier(pixel), depth(depth_bits(pixel))))
    }
}

pub struct SightedLayers<'a> {
    pub layers: &'a Layers<'a>,
    pub ids: &'a IdImage,
    pub depth_scale: f32,
}

impl Sighting for SightedLayers<'_> {
    fn ids(&self) -> &IdImage {
        self.ids
    }

    fn behind(&self, point_depth: f32, pixel: IVec2) -> f32 {
        let surface = self.layers.solid[self.layers.index(pixel)];
        if carrier(surface) == 0 {
            0.0
        } else {
            (point_depth - depth(depth_bits(surface))) * self.depth_scale
        }
    }
}
