//! Folds a material's emission and transmission into its base colour, since the renderers read one texture.

use std::sync::{Arc, LazyLock};

use glam::{UVec2, Vec3, Vec4};
use image::RgbaImage;
use rayon::prelude::*;

use super::textures::{MappedTexture, Mapping};
use crate::color::{Color, linear, srgb};
use crate::scene::Texture;

/// Glass lets all light through, but must stay solid enough to be seen and labelled.
const GLASS_OPACITY: f32 = 0.3;
/// A texture's mean is taken over a grid with this side.
const MEAN_SIDE: u32 = 32;
/// Steps in the table that encodes a linear channel.
const ENCODING_STEPS: usize = 4096;

static DECODED: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| linear(byte as f32 / 255.0)));
static ENCODED: LazyLock<Vec<f32>> =
    LazyLock::new(|| (0..=ENCODING_STEPS).map(|step| srgb(step as f32 / ENCODING_STEPS as f32)).collect());

/// A linear factor times a texture.
#[derive(Clone, Debug)]
pub(super) struct Channel {
    pub factor: Vec4,
    pub texture: Option<MappedTexture>,
    /// Whether the texture's red, green and blue are sRGB.
    pub is_color: bool,
}

pub(super) struct Channels {
    pub base: Channel,
    pub emission: Channel,
    /// In red.
    pub transmission: Channel,
}

impl Channel {
    /// At a texel of an image of `size`.
    fn at(&self, texel: UVec2, size: UVec2) -> Vec4 {
        let Some(mapped) = &self.texture else { return self.factor };
        let image = &mapped.texture.image;
        let own = (2 * texel + 1) * UVec2::from(image.dimensions()) / (2 * size);
        let color = Color(image.get_pixel(own.x, own.y).0);
        if !self.is_color {
            return self.factor * color.unit();
        }
        self.factor * Vec4::from_array(color.0.map(|byte| DECODED[usize::from(byte)])).with_w(color.unit().w)
    }

    /// Puts the texture's mean in its place.
    fn flatten(&mut self) {
        if self.texture.is_some() {
            let texels =
                (0..MEAN_SIDE * MEAN_SIDE).map(|index| UVec2::new(index % MEAN_SIDE, index / MEAN_SIDE));
            let sum: Vec4 = texels.map(|texel| self.at(texel, UVec2::splat(MEAN_SIDE))).sum();
            self.factor = sum / (MEAN_SIDE * MEAN_SIDE) as f32;
            self.texture = None;
        }
    }

    fn is_dark(&self) -> bool {
        self.factor.truncate().max_element() <= 0.0
    }
}

/// The share of its opacity that a surface keeps.
pub(super) fn glass_opacity(transmission: f32) -> f32 {
    1.0 - transmission.clamp(0.0, 1.0) * (1.0 - GLASS_OPACITY)
}

impl Channels {
    fn textures(&self) -> impl Iterator<Item = &MappedTexture> {
        [&self.base, &self.emission, &self.transmission]
            .into_iter()
            .filter_map(|channel| channel.texture.as_ref())
    }

    /// Whether factors and the base texture alone can say it all.
    pub fn is_simple(&self) -> bool {
        let glows_over_texture = self.base.texture.is_some() && !self.emission.is_dark();
        self.emission.texture.is_none() && self.transmission.texture.is_none() && !glows_over_texture
    }

    /// Drops the textures that have no effect, or that lie otherwise than the first. With `has_holes`, alpha is taken.
    pub fn align(&mut self, has_holes: bool) {
        for channel in [&mut self.emission, &mut self.transmission] {
            if channel.is_dark() {
                channel.texture = None;
            }
        }
        if has_holes {
            self.transmission.flatten();
        }
        // A black base shows nothing of its texture but the alpha.
        if self.base.is_dark() && self.base.texture.as_ref().is_some_and(|mapped| !mapped.texture.has_alpha())
        {
            self.base.texture = None;
        }
        let mapping: Option<Mapping> = self.textures().next().map(|mapped| mapped.mapping);
        for channel in [&mut self.emission, &mut self.transmission] {
            if channel.texture.as_ref().map(|mapped| mapped.mapping) != mapping {
                channel.flatten();
            }
        }
    }

    /// For when there is no memory to bake: only the base keeps its texture.
    pub fn simplify(&mut self) {
        self.emission.flatten();
        self.transmission.flatten();
    }

    /// The size of the baked texture.
    pub fn size(&self) -> UVec2 {
        self.textures()
            .map(|mapped| UVec2::from(mapped.texture.image.dimensions()))
            .fold(UVec2::ONE, UVec2::max)
    }

    /// The colour without textures, in sRGB.
    pub fn plain_color(&self) -> Vec3 {
        (self.base.factor + self.emission.factor).truncate().map(srgb)
    }

    /// One texture of base colour and emission. Its alpha is the base texture's if `keeps_alpha`, times what a
    /// transmission texture leaves.
    pub fn baked(&self, keeps_alpha: bool) -> Option<MappedTexture> {
        let first = self.textures().next()?;
        let size = self.size();
        let base = Channel { factor: self.base.factor.with_w(1.0), ..self.base.clone() };
        let mut image = RgbaImage::new(size.x, size.y);
        image.par_chunks_mut(size.x as usize * 4).enumerate().for_each(|(y, row)| {
            for (x, pixel) in (0..).zip(row.as_chunks_mut::<4>().0) {
                let texel = UVec2::new(x, y as u32);
                let color = base.at(texel, size);
                let light = (color + self.emission.at(texel, size)).truncate().clamp(Vec3::ZERO, Vec3::ONE);
                let mut alpha = if keeps_alpha { color.w } else { 1.0 };
                if self.transmission.texture.is_some() {
                    alpha *= glass_opacity(self.transmission.at(texel, size).x);
                }
                let encoded =
                    light.map(|channel| ENCODED[(channel * ENCODING_STEPS as f32).round() as usize]);
                *pixel = Color::from_unit(encoded.extend(alpha)).0;
            }
        });
        let texture = Texture { image: Arc::new(image), sampling: first.texture.sampling };
        Some(MappedTexture { texture, mapping: first.mapping })
    }
}
