//! Labeling on the caller's own device and id texture.

use std::sync::Arc;

use glam::UVec2;
use mixlabel_core::Surface;
use mixlabel_core::ids::{IdImage, check_size};
use mixlabel_core::layout::{Flat, LabelSpec, Layout};
use mixlabel_core::settings::Settings;

use super::Labeler;
use crate::error::{Error, Result};
use crate::gpu::{Census, Gpu, Kernel, OnDevice, Readback, ReusedBuffer, shaders};

/// The most storage buffers that any of the shaders binds.
const STORAGE_BUFFERS: u32 = 8;

/// Copies a caller's texture into an id buffer, on the device and in memory.
pub(super) struct TextureReader {
    gpu: Gpu,
    kernel: Kernel,
    ids: ReusedBuffer,
    census: Census,
    readback: Readback,
}

impl TextureReader {
    fn new(gpu: &Gpu) -> Self {
        Self {
            gpu: gpu.clone(),
            kernel: Kernel::new(gpu, shaders::ADOPT),
            ids: ReusedBuffer::storage("id"),
            census: Census::new(gpu),
            readback: Readback::new(gpu),
        }
    }

    fn read(&mut self, texture: &wgpu::Texture) -> Result<IdImage> {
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
        let buffer = self.ids.fit(&self.gpu, ids.words.len())?;
        let mut commands = self.readback.begin()?;
        let view = texture.create_view(&wgpu::TextureViewDescriptor::default());
        self.kernel.over_grid(&mut commands, size, &[(&view).into(), (&buffer).into()]);
        let mut tally = self.census.of_ids(&mut commands, &buffer, &ids, u16::MAX)?;
        self.readback.finish(commands, &mut [(&buffer, &mut ids.words), tally.wanted()])?;
        ids.set_resident(Arc::new(OnDevice(Some(Arc::new(buffer)))), tally.extents());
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
        if device.limits().max_storage_buffers_per_shader_stage < STORAGE_BUFFERS {
            return Err(gpu.error(format_args!("the device must allow {STORAGE_BUFFERS} storage buffers a shader stage; request wgpu::Limits::default()")));
        }
        let texture_reader = gpu.guarded(|| Ok(TextureReader::new(&gpu)))?;
        Ok(Self { texture_reader: OnDevice(Some(texture_reader)), ..Self::on(Some(&gpu))? })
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
        self.label_texture_on(&Flat, ids, labels, settings)
    }

    /// Like [`Labeler::label_on`], for ids in a texture.
    ///
    /// # Errors
    /// As [`Labeler::label_texture`].
    pub fn label_texture_on(
        &mut self,
        surface: &dyn Surface,
        ids: &wgpu::Texture,
        labels: &[LabelSpec],
        settings: &Settings,
    ) -> Result<Layout> {
        let texture_reader = self
            .texture_reader
            .0
            .as_mut()
            .ok_or_else(|| Error::Invalid("a texture needs a labeler from Labeler::gpu".into()))?;
        let ids = texture_reader.gpu.clone().guarded(|| texture_reader.read(ids))?;
        self.label_on(surface, &ids, labels, settings)
    }
}
