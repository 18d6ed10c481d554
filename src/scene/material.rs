//! How a surface looks.

use std::sync::Arc;

use glam::Vec3;

/// What lies beyond a texture's edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Clamp,
    Mirror,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sampling {
    /// Across and down.
    pub wrap: [Wrap; 2],
    /// Whether texels keep their sharp edges.
    pub is_nearest: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Texture {
    pub image: Arc<image::RgbaImage>,
    pub sampling: Sampling,
}

impl Texture {
    /// A texture that repeats, and is sampled smoothly.
    pub fn new(image: image::RgbaImage) -> Self {
        Self { image: Arc::new(image), sampling: Sampling::default() }
    }

    pub fn has_alpha(&self) -> bool {
        self.image.pixels().any(|pixel| pixel.0[3] < u8::MAX)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Material {
    pub name: Option<Arc<str>>,
    /// sRGB, if the file gives one.
    pub color: Option<Vec3>,
    pub opacity: f32,
    pub texture: Option<Texture>,
    /// Where alpha is under this the surface has a hole, and elsewhere it is solid. 0: no holes.
    pub cutoff: f32,
    /// Whether the alpha of the texture and the vertices makes it see-through.
    pub blends: bool,
    /// Whether the file says that faces are not to be seen from behind.
    pub is_single_sided: bool,
}

impl Material {
    /// For formats that have no say in how a texture and a colour combine.
    pub fn with_texture(self, texture: Texture) -> Self {
        /// Where a texture's alpha is under this, the surface has a hole.
        const CUTOFF: f32 = 0.5;
        // Exporters write any colour, often black or grey, beside a texture that replaces it.
        Self {
            color: None,
            cutoff: if texture.has_alpha() { CUTOFF } else { 0.0 },
            texture: Some(texture),
            ..self
        }
    }
}

impl Default for Material {
    fn default() -> Self {
        Self {
            name: None,
            color: None,
            opacity: 1.0,
            texture: None,
            cutoff: 0.0,
            blends: false,
            is_single_sided: false,
        }
    }
}
