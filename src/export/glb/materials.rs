//! The materials and the textures of a file, each written once.

use std::collections::HashMap;
use std::io::Cursor;

use glam::Vec4;
use image::codecs::jpeg::JpegEncoder;
use image::imageops::FilterType;
use image::{DynamicImage, ImageFormat};
use serde_json::{Value, json};

use super::document::{Document, short};
use crate::color::linear;
use crate::error::cause_of;
use crate::scene::{Batch, Model, PartEntry, Texture, Wrap};

/// Other viewers have no glass that fades towards its middle, so they get it, and context, as opaque as this.
const GLASS_OPACITY: f32 = 0.3;
const CONTEXT_OPACITY: f32 = 0.15;
const ROUGHNESS: f64 = 0.6;
const MAX_TEXTURE_SIDE: u32 = 2048;
const JPEG_QUALITY: u8 = 85;
/// A texture with no more texels than this is small anyway, and may be a palette that must stay exact.
const LOSSLESS_TEXELS: u32 = 256 * 256;
const NEAREST: u32 = 9728;
const LINEAR: u32 = 9729;
const LINEAR_MIPMAP_LINEAR: u32 = 9987;

/// How a batch is drawn, under the user's choices for its part.
pub(super) struct Appearance<'a> {
    pub batch: &'a Batch,
    /// In sRGB.
    color: Vec4,
    /// Whether the colours of the texture and the vertices count.
    pub is_painted: bool,
}

impl<'a> Appearance<'a> {
    pub fn new(batch: &'a Batch, entry: &PartEntry, is_cap: bool) -> Self {
        let color = entry.color_of(batch);
        let opacity = match entry.opacity {
            _ if entry.is_context => CONTEXT_OPACITY,
            Some(opacity) => opacity,
            None if entry.is_glass => GLASS_OPACITY,
            None => color.w,
        };
        Self { batch, color: color.with_w(opacity), is_painted: is_cap || entry.color.is_none() }
    }

    pub fn is_visible(&self) -> bool {
        self.color.w > 0.0
    }

    /// Whether the alpha of the texture and the vertices counts.
    pub fn has_alpha(&self) -> bool {
        self.batch.blends || self.batch.cutoff > 0.0
    }

    pub fn texture(&self) -> Option<usize> {
        self.batch.texture.filter(|_| self.is_painted || self.has_alpha())
    }
}

fn wrap_code(wrap: Wrap) -> u32 {
    match wrap {
        Wrap::Repeat => 10497,
        Wrap::Clamp => 33071,
        Wrap::Mirror => 33648,
    }
}

/// The media type and the bytes of a texture's picture.
fn encoded(texture: &Texture, is_painted: bool) -> image::ImageResult<(&'static str, Vec<u8>)> {
    let mut pixels = (*texture.image).clone();
    if !is_painted {
        pixels.pixels_mut().for_each(|pixel| pixel.0[..3].fill(u8::MAX));
    }
    let mut picture = DynamicImage::from(pixels);
    if picture.width().max(picture.height()) > MAX_TEXTURE_SIDE {
        picture = picture.resize(MAX_TEXTURE_SIDE, MAX_TEXTURE_SIDE, FilterType::Triangle);
    }
    let mut bytes = Vec::new();
    if texture.has_alpha()
        || texture.sampling.is_nearest
        || picture.width() * picture.height() <= LOSSLESS_TEXELS
    {
        picture.write_to(Cursor::new(&mut bytes), ImageFormat::Png)?;
        return Ok(("image/png", bytes));
    }
    JpegEncoder::new_with_quality(&mut bytes, JPEG_QUALITY).encode_image(&picture.to_rgb8())?;
    Ok(("image/jpeg", bytes))
}

fn add_texture(texture: &Texture, is_painted: bool, document: &mut Document) -> Result<usize, String> {
    let (media_type, bytes) = encoded(texture, is_painted).map_err(cause_of)?;
    let view = document.add_plain_view(&bytes);
    let source = document.add("images", json!({"bufferView": view, "mimeType": media_type}));
    let [across, down] = texture.sampling.wrap.map(wrap_code);
    let enlarging = if texture.sampling.is_nearest { NEAREST } else { LINEAR };
    let sampler =
        json!({"magFilter": enlarging, "minFilter": LINEAR_MIPMAP_LINEAR, "wrapS": across, "wrapT": down});
    let sampler = document.add("samplers", sampler);
    Ok(document.add("textures", json!({"source": source, "sampler": sampler})))
}

#[derive(Default)]
pub(super) struct Materials {
    materials: HashMap<Value, usize>,
    /// By the model's index, and whether it keeps its colours.
    textures: HashMap<(usize, bool), usize>,
}

impl Materials {
    /// The index of a material. Only an open surface needs both its sides.
    pub fn index(
        &mut self,
        appearance: &Appearance,
        is_closed: bool,
        model: &Model,
        document: &mut Document,
    ) -> Result<usize, String> {
        let &Appearance { batch, color, is_painted } = appearance;
        let factor = color.truncate().map(linear).extend(color.w).min(Vec4::ONE).to_array().map(short);
        let mut base = json!({"baseColorFactor": factor, "metallicFactor": 0, "roughnessFactor": ROUGHNESS});
        if let Some(texture) = appearance.texture() {
            let index = match self.textures.get(&(texture, is_painted)) {
                Some(&known) => known,
                None => add_texture(&model.textures[texture], is_painted, document)?,
            };
            self.textures.insert((texture, is_painted), index);
            base["baseColorTexture"] = json!({"index": index});
        }
        let has_one_side = batch.is_wall || (is_closed && !appearance.has_alpha());
        let mut material = json!({"pbrMetallicRoughness": base, "doubleSided": !has_one_side});
        if batch.blends || color.w < 1.0 {
            material["alphaMode"] = "BLEND".into();
        } else if batch.cutoff > 0.0 {
            material["alphaMode"] = "MASK".into();
            material["alphaCutoff"] = short(batch.cutoff).into();
        }
        Ok(*self.materials.entry(material.clone()).or_insert_with(|| document.add("materials", material)))
    }
}
