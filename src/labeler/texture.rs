//! Labeling on the caller's own device and id texture.

use std::sync::Arc;

use glam::UVec2;

use super::Labeler;
use crate::error::{Error, Result};
use crate::gpu::{Gpu, Kernel, Readback, Reused, wgsl};
use crate::ids::{IdImage, check_size};
use crate::layout::{LabelSpec, Layout};
use crate::settings::Settings;

pub(super) struct Adopter {
    gpu: Gpu,
    kernel: Kernel,
    ids: Reused,
    readback: Readback,
}

impl Adopter {
    fn adopt(&mut self, texture: &wgpu::Texture) -> Result<IdImage> {
        let is_ids = texture.format().sample_type(None, None) == Some(wgpu::TextureSampleType::Uint)
            && texture.format().has_color_aspect();
        let is_plain = texture.dimension() == wgpu::TextureDimension::D2
            && texture.sample_count() == 1
            && texture.depth_or_array_layers() == 1;
        if !(is_ids && is_plain && texture.usage().contains(wgpu::TextureUsages::TEXTURE_BINDING)) {
            return Err(Error::Invalid("an id texture must be a single-sampled 2D texture of unsigned integers, with TEXTURE_BINDING".into()));
        }
        let size = UVec2::new(texture.width(), texture.height());
        check_size(size)?;
        let mut ids = IdImage::from_words(size, vec![0; size.element_product() as usize]);
        let (buffer, mut encoder) = (self.ids.fit(&self.gpu, ids.words.len())?, self.gpu.encoder());
        let view = texture.create_view(&wgpu::TextureViewDescriptor::default());
        self.kernel.over_grid(&mut encoder, size, &[(&view).into(), (&buffer).into()]);
        self.readback.finish(&self.gpu, encoder, &mut [(&buffer, &mut ids.words)])?;
        ids.resident = Some(Arc::new(buffer));
        Ok(ids)
    }
}

impl Labeler {
    /// A labeler that runs its passes on your device. WebGPU's default limits are enough.
    ///
    /// # Errors
    /// If the device allows fewer than 8 storage buffers in a compute shader.
    pub fn gpu(device: &wgpu::Device, queue: &wgpu::Queue) -> Result<Self> {
        let gpu = Gpu::borrowing(device.clone(), queue.clone());
        if device.limits().max_storage_buffers_per_shader_stage < 8 {
            return Err(gpu.error(
                "the device must allow 8 storage buffers a shader stage; request wgpu::Limits::default()",
            ));
        }
        let kernel = Kernel::new(&gpu, "adopt", wgsl!("adopt"));
        let labeler = Self::on(Some(&gpu))?;
        Ok(Self {
            adopter: Some(Adopter { gpu, kernel, ids: Reused::storage("id"), readback: Readback::new() }),
            ..labeler
        })
    }

    /// Like [`Labeler::label`], for ids in the red channel of a texture such as `R32Uint`. Submit
    /// the work that fills it first. This call waits for the device.
    ///
    /// # Errors
    /// As [`Labeler::label`]; or if the labeler is not from [`Labeler::gpu`], or the texture is of another kind.
    pub fn label_texture(
        &mut self,
        ids: &wgpu::Texture,
        labels: &[LabelSpec],
        settings: &Settings,
    ) -> Result<Layout> {
        let adopter = self
            .adopter
            .as_mut()
            .ok_or_else(|| Error::Invalid("a texture needs a labeler from Labeler::gpu".into()))?;
        let ids = adopter.adopt(ids)?;
        self.label(&ids, labels, settings)
    }
}
