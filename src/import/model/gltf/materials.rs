//! The colour, texture and opacity of each material.

use glam::{Vec3, Vec4};

use super::baking::{Channel, Channels, glass_opacity};
use super::textures::{ImageCache, Mapping};
use super::{Gltf, schema};
use crate::scene::Material;

/// As the specification has it.
const DEFAULT_ALPHA_CUTOFF: f32 = 0.5;
/// The most texels that are baked for one file. Further materials take the mean of their emission and transmission.
const MAX_BAKED_TEXELS: u64 = 1 << 27;

/// A material, with the texture coordinates that it reads.
#[derive(Clone, Debug)]
pub(super) struct MappedMaterial {
    pub material: Material,
    /// Whether its alpha mode is `BLEND`.
    pub may_blend: bool,
    pub mapping: Mapping,
}

impl Default for MappedMaterial {
    fn default() -> Self {
        let material = Material { is_single_sided: true, ..Material::default() };
        Self { material, may_blend: false, mapping: Mapping::default() }
    }
}

/// What the materials of one file share.
#[derive(Default)]
struct Store {
    images: ImageCache,
    baked_texels: u64,
}

impl schema::Material {
    fn base(&self) -> &schema::Base {
        self.extensions.specular_glossiness.as_deref().unwrap_or(&self.pbr_metallic_roughness)
    }
}

impl Gltf<'_> {
    pub(super) fn materials(&self) -> Vec<MappedMaterial> {
        let mut store = Store::default();
        self.root.materials.iter().map(|material| self.material(material, &mut store)).collect()
    }

    fn channels(&self, given: &schema::Material, images: &mut ImageCache) -> Channels {
        let strength = given.extensions.emission.as_ref().and_then(|emission| emission.emissive_strength);
        let glass = given.extensions.transmission.as_deref();
        Channels {
            base: Channel {
                factor: given.base().base_color_factor.map_or(Vec4::ONE, Vec4::from),
                texture: self.texture(given.base().base_color_texture.as_ref(), images),
                is_color: true,
            },
            emission: Channel {
                factor: (Vec3::from(given.emissive_factor) * strength.unwrap_or(1.0)).extend(0.0),
                texture: self.texture(given.emissive_texture.as_ref(), images),
                is_color: true,
            },
            transmission: Channel {
                factor: Vec4::X * glass.map_or(0.0, |glass| glass.transmission_factor),
                texture: self.texture(glass.and_then(|glass| glass.transmission_texture.as_ref()), images),
                is_color: false,
            },
        }
    }

    fn material(&self, given: &schema::Material, store: &mut Store) -> MappedMaterial {
        let may_blend = given.alpha_mode == "BLEND";
        let has_holes = given.alpha_mode == "MASK";
        let mut channels = self.channels(given, &mut store.images);
        channels.align(has_holes);
        let mut baked = None;
        if !channels.is_simple() {
            store.baked_texels += u64::from(channels.size().element_product());
            if store.baked_texels <= MAX_BAKED_TEXELS {
                baked = channels.baked(may_blend || has_holes);
            } else {
                channels.simplify();
            }
        }

        let alpha = channels.base.factor.w;
        let has_color = given.base().base_color_factor.is_some() && baked.is_none();
        let has_glass_texture = channels.transmission.texture.is_some();
        let glass = if has_glass_texture { 1.0 } else { glass_opacity(channels.transmission.factor.x) };
        let mapped = baked.or(channels.base.texture.clone());
        let has_alpha = mapped
            .as_ref()
            .is_some_and(|mapped| (may_blend || has_glass_texture) && mapped.texture.has_alpha());
        MappedMaterial {
            mapping: mapped.as_ref().map(|mapped| mapped.mapping).unwrap_or_default(),
            material: Material {
                name: given.name.as_deref().map(Into::into),
                color: has_color.then(|| channels.plain_color()),
                opacity: if may_blend { alpha * glass } else { glass },
                cutoff: if has_holes {
                    given.alpha_cutoff.unwrap_or(DEFAULT_ALPHA_CUTOFF) / alpha.max(1e-6)
                } else {
                    0.0
                },
                blends: has_alpha,
                texture: mapped.map(|mapped| mapped.texture),
                is_single_sided: !given.double_sided,
            },
            may_blend,
        }
    }
}
