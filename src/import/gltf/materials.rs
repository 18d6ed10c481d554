//! The base colour, texture and opacity of each material.

use std::collections::HashMap;

use glam::{Affine2, Vec2, Vec3};

use super::schema::{
    TextureTransform, item, {self},
};
use super::{Gltf, MAX_DECODED, cause};
use crate::color::srgb;
use crate::import::texture::{decode_texture, has_alpha};
use crate::scene::{Material, Texture};

/// Glass lets all light through, but must stay solid enough to be seen and labelled.
const GLASS_OPACITY: f32 = 0.3;
/// As the specification has it.
const DEFAULT_ALPHA_CUTOFF: f32 = 0.5;

/// A material, with the texture coordinates that it reads.
#[derive(Clone, Debug, Default)]
pub(super) struct MappedMaterial {
    pub material: Material,
    /// Whether its alpha mode is `BLEND`.
    pub may_blend: bool,
    pub uv_set: u32,
    pub uv_transform: Affine2,
}

/// Each texture that was asked for so far, or `None` where it is broken.
type TextureCache = HashMap<usize, Option<Texture>>;

fn uv_transform(given: &TextureTransform) -> Affine2 {
    let scale = given.scale.map_or(Vec2::ONE, Vec2::from);
    Affine2::from_scale_angle_translation(scale, -given.rotation, given.offset.into())
}

impl Gltf<'_> {
    pub(super) fn materials(&self) -> Vec<MappedMaterial> {
        let mut textures = TextureCache::new();
        self.root.materials.iter().map(|material| self.material(material, &mut textures)).collect()
    }

    fn material(&self, given: &schema::Material, textures: &mut TextureCache) -> MappedMaterial {
        let base = given.extensions.specular_glossiness.as_deref().unwrap_or(&given.pbr_metallic_roughness);
        let texture_use = base.base_color_texture.as_ref();
        let texture = texture_use.and_then(|used| self.cached_texture(used.index, textures));
        let may_blend = given.alpha_mode == "BLEND";
        let alpha = base.base_color_factor.map_or(1.0, |[.., alpha]| alpha);
        let transmission = given
            .extensions
            .transmission
            .as_ref()
            .map_or(0.0, |glass| glass.transmission_factor.clamp(0.0, 1.0));
        let glass_opacity = 1.0 - transmission * (1.0 - GLASS_OPACITY);
        let cutoff = if given.alpha_mode == "MASK" {
            given.alpha_cutoff.unwrap_or(DEFAULT_ALPHA_CUTOFF) / alpha.max(1e-6)
        } else {
            0.0
        };
        MappedMaterial {
            material: Material {
                color: base.base_color_factor.map(|factor| Vec3::from_slice(&factor).map(srgb)),
                opacity: if may_blend { alpha * glass_opacity } else { glass_opacity },
                cutoff,
                blends: may_blend && texture.as_ref().is_some_and(has_alpha),
                texture,
            },
            may_blend,
            uv_set: texture_use.map_or(0, |used| used.tex_coord),
            uv_transform: texture_use
                .and_then(|used| used.extensions.transform.as_ref())
                .map_or(Affine2::IDENTITY, uv_transform),
        }
    }

    fn cached_texture(&self, index: usize, textures: &mut TextureCache) -> Option<Texture> {
        let texture = textures.entry(index).or_insert_with(|| match self.texture(index) {
            Ok(texture) => Some(texture),
            Err(cause) => {
                self.files.warn(format_args!("texture {index}: {cause}; it is left out"));
                None
            }
        });
        texture.clone()
    }

    fn texture(&self, index: usize) -> Result<Texture, String> {
        let texture = item(&self.root.textures, index, "texture")?;
        let source = texture.source.or_else(|| texture.extensions.webp.as_ref()?.source);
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
