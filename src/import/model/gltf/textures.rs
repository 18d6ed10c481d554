//! Textures, with their samplers and the coordinates that they are read at.

use std::collections::HashMap;

use glam::{Affine2, Vec2};

use super::schema::{Sampler, TextureUse, item};
use super::{Gltf, MAX_DECODED, cause};
use crate::import::raster::texture::decode_texture;
use crate::scene::{Sampling, Texture, Wrap};

/// OpenGL's codes.
const NEAREST: u32 = 9728;
const CLAMP_TO_EDGE: u32 = 33071;
const MIRRORED_REPEAT: u32 = 33648;

/// How a texture lies on a mesh.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Mapping {
    pub set: u32,
    pub transform: Affine2,
}

#[derive(Clone, Debug)]
pub(super) struct MappedTexture {
    pub texture: Texture,
    pub mapping: Mapping,
}

/// Each image that was asked for so far, or `None` where it is broken.
#[derive(Default)]
pub(super) struct ImageCache(HashMap<Option<usize>, Option<Texture>>);

impl Mapping {
    fn of(used: &TextureUse) -> Self {
        let Some(given) = &used.extensions.transform else {
            return Self { set: used.tex_coord, transform: Affine2::IDENTITY };
        };
        let scale = given.scale.map_or(Vec2::ONE, Vec2::from);
        Self {
            set: given.tex_coord.unwrap_or(used.tex_coord),
            transform: Affine2::from_scale_angle_translation(scale, -given.rotation, given.offset.into()),
        }
    }
}

fn sampling(sampler: &Sampler) -> Sampling {
    let wrap = [sampler.wrap_s, sampler.wrap_t].map(|code| match code {
        CLAMP_TO_EDGE => Wrap::Clamp,
        MIRRORED_REPEAT => Wrap::Mirror,
        _ => Wrap::Repeat,
    });
    Sampling { wrap, is_nearest: sampler.mag_filter == NEAREST }
}

impl Gltf<'_> {
    /// A broken one is left out, with a warning.
    pub(super) fn texture(
        &self,
        used: Option<&TextureUse>,
        images: &mut ImageCache,
    ) -> Option<MappedTexture> {
        let used = used?;
        let warn =
            |cause: &String| self.files.warn(format_args!("texture {}: {cause}; it is left out", used.index));
        let given = item(&self.root.textures, used.index, "texture").inspect_err(warn).ok()?;
        let source = given.source.or_else(|| given.extensions.webp.as_ref()?.source);
        let mut texture =
            images.0.entry(source).or_insert_with(|| self.image(source).inspect_err(warn).ok()).clone()?;
        if let Some(sampler) = given.sampler.and_then(|index| self.root.samplers.get(index)) {
            texture.sampling = sampling(sampler);
        }
        Some(MappedTexture { texture, mapping: Mapping::of(used) })
    }

    fn image(&self, source: Option<usize>) -> Result<Texture, String> {
        let image = item(&self.root.images, source.ok_or("its image is not PNG, JPEG or WebP")?, "image")?;
        let bytes = if let Some(uri) = &image.uri {
            draco_gltf::resolve_resource_uri(uri, Some(self.files), Some(MAX_DECODED)).map_err(cause)?
        } else {
            let view = image.buffer_view.ok_or("its image has no data")?;
            self.import.accessor_source().read_buffer_view(view).map_err(cause)?
        };
        decode_texture(&bytes)
    }
}
