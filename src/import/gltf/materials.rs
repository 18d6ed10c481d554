use std::collections::HashMap;

use glam::{Affine2, Vec2, Vec3};

use super::schema::{self, item};
use super::{Document, MOST_DECODED, cause};
use crate::color::srgb;
use crate::import::texture::{decode_texture, has_alpha};
use crate::scene::{Material, Texture};

/// Glass lets all light through, but must stay solid enough to be seen and labelled.
const GLASS_OPACITY: f32 = 0.3;

/// A material, with the texture coordinates that it reads.
#[derive(Clone, Debug, Default)]
pub(super) struct Look {
    pub material: Material,
    /// Whether its alpha mode is `BLEND`.
    pub may_blend: bool,
    pub uv_set: u32,
    pub uv_transform: Affine2,
}

impl Document<'_> {
    pub(super) fn materials(&self) -> Vec<Look> {
        let mut textures: HashMap<usize, Option<Texture>> = HashMap::new();
        let look = |material: &schema::Material| {
            let base = material
                .extensions
                .specular_glossiness
                .as_deref()
                .unwrap_or(&material.pbr_metallic_roughness);
            let used = base.base_color_texture.as_ref();
            let texture = used.and_then(|used| {
                let load = || {
                    self.texture(used.index)
                        .inspect_err(|cause| {
                            self.files.warn(format_args!("texture {}: {cause}; it is left out", used.index));
                        })
                        .ok()
                };
                textures.entry(used.index).or_insert_with(load).clone()
            });
            let (may_blend, masks) = (material.alpha_mode == "BLEND", material.alpha_mode == "MASK");
            let alpha = base.base_color_factor.map_or(1.0, |factor| factor[3]);
            let passed = material
                .extensions
                .transmission
                .as_ref()
                .map_or(0.0, |glass| glass.transmission_factor.clamp(0.0, 1.0));
            let transform = used.and_then(|used| used.extensions.transform.as_ref());
            Look {
                material: Material {
                    color: base.base_color_factor.map(|factor| Vec3::from_slice(&factor).map(srgb)),
                    opacity: if may_blend { alpha } else { 1.0 } * (1.0 - passed * (1.0 - GLASS_OPACITY)),
                    cutoff: if masks { material.alpha_cutoff.unwrap_or(0.5) / alpha.max(1e-6) } else { 0.0 },
                    blends: may_blend && texture.as_ref().is_some_and(has_alpha),
                    texture,
                },
                may_blend,
                uv_set: used.map_or(0, |used| used.tex_coord),
                uv_transform: transform.map_or(Affine2::IDENTITY, |t| {
                    Affine2::from_scale_angle_translation(
                        t.scale.map_or(Vec2::ONE, Vec2::from),
                        -t.rotation,
                        t.offset.into(),
                    )
                }),
            }
        };
        self.root.materials.iter().map(look).collect()
    }

    fn texture(&self, index: usize) -> Result<Texture, String> {
        let texture = item(&self.root.textures, index, "texture")?;
        let source = texture.source.or_else(|| texture.extensions.webp.as_ref()?.source);
        let image = item(&self.root.images, source.ok_or("its image is not PNG, JPEG or WebP")?, "image")?;
        decode_texture(&match (&image.uri, image.buffer_view) {
            (Some(uri), _) => {
                draco_gltf::resolve_resource_uri(uri, Some(self.files), Some(MOST_DECODED)).map_err(cause)?
            }
            (None, Some(view)) => self.import.accessor_source().read_buffer_view(view).map_err(cause)?,
            (None, None) => return Err("its image has no data".into()),
        })
    }
}
