//! Buffers and textures that are kept between frames and checked against the adapter's limits.

use bytemuck::Pod;
use glam::UVec2;
use wgpu::{BufferUsages, TextureUsages};

use super::{Bound, Gpu};
use crate::error::Result;

/// A buffer that only grows.
#[derive(Debug)]
pub(crate) struct Reused {
    name: &'static str,
    usage: BufferUsages,
    buffer: Option<wgpu::Buffer>,
}

impl Reused {
    /// Large enough for any one struct, so that an empty array can still be bound.
    const LEAST_BYTES: u64 = 1 << 14;

    pub fn new(name: &'static str, usage: BufferUsages) -> Self {
        Self { name, usage: usage | BufferUsages::COPY_DST, buffer: None }
    }

    pub fn storage(name: &'static str) -> Self {
        Self::new(name, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    pub fn uniform(name: &'static str) -> Self {
        Self::new(name, BufferUsages::UNIFORM)
    }

    /// A buffer of at least `words` 32-bit words. Its contents last until it has to grow.
    pub fn fit(&mut self, gpu: &Gpu, words: usize) -> Result<wgpu::Buffer> {
        let bytes = words as u64 * 4;
        if let Some(buffer) = self.buffer.as_ref().filter(|buffer| buffer.size() >= bytes) {
            return Ok(buffer.clone());
        }
        let limits = gpu.device.limits();
        let bound = self.usage.contains(BufferUsages::STORAGE);
        let limit =
            limits.max_buffer_size.min(if bound { limits.max_storage_buffer_binding_size } else { u64::MAX });
        if bytes > limit {
            return Err(gpu.error(format_args!(
                "the {} buffer needs {} MB, past the adapter's limit of {} MB; use a smaller --size or --backend cpu",
                self.name,
                bytes >> 20,
                limit >> 20
            )));
        }
        // Headroom, so that sizes which drift from frame to frame do not allocate each time.
        let roomy = if self.usage.contains(BufferUsages::UNIFORM) {
            bytes
        } else {
            (bytes + bytes / 2).max(Self::LEAST_BYTES)
        };
        gpu.count_allocation();
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(self.name),
            size: roomy.next_multiple_of(16).min(limit & !3),
            usage: self.usage,
            mapped_at_creation: false,
        });
        Ok(self.buffer.insert(buffer).clone())
    }

    pub fn write<T: Pod>(&mut self, gpu: &Gpu, data: &[T]) -> Result<wgpu::Buffer> {
        let buffer = self.fit(gpu, size_of_val(data) / 4)?;
        gpu.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(data));
        Ok(buffer)
    }
}

/// A texture that is made again only when its size changes.
#[derive(Debug)]
pub(crate) struct ReusedTexture {
    format: wgpu::TextureFormat,
    usage: TextureUsages,
    made: Option<(UVec2, wgpu::TextureView)>,
}

impl ReusedTexture {
    pub fn new(format: wgpu::TextureFormat, usage: TextureUsages) -> Self {
        Self { format, usage: usage | TextureUsages::TEXTURE_BINDING, made: None }
    }

    pub fn fit(&mut self, gpu: &Gpu, size: UVec2) -> Result<wgpu::TextureView> {
        if let Some((_, view)) = self.made.as_ref().filter(|(made, _)| *made == size) {
            return Ok(view.clone());
        }
        let limit = gpu.device.limits().max_texture_dimension_2d;
        if size.max_element() > limit {
            return Err(gpu.error(format_args!(
                "this size needs a texture of {}x{}, past the adapter's limit of {limit} a side; \
                 use a smaller --size or --backend cpu",
                size.x, size.y
            )));
        }
        gpu.count_allocation();
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: self.format,
            usage: self.usage,
            view_formats: &[],
        });
        let view = texture.create_view(&wgpu::TextureViewDescriptor::default());
        Ok(self.made.insert((size, view)).1.clone())
    }
}

impl From<&wgpu::Buffer> for Bound {
    fn from(buffer: &wgpu::Buffer) -> Self {
        Self::Buffer(buffer.clone())
    }
}

impl From<&wgpu::TextureView> for Bound {
    fn from(view: &wgpu::TextureView) -> Self {
        Self::Texture(view.clone())
    }
}

/// Brings several buffers to the host with one wait.
#[derive(Debug)]
pub(crate) struct Readback(Reused);

impl Readback {
    pub fn new() -> Self {
        Self(Reused::new("readback", BufferUsages::MAP_READ))
    }

    /// Submits `encoder`, then fills each slice from the start of its buffer.
    pub fn finish(
        &mut self,
        gpu: &Gpu,
        mut encoder: wgpu::CommandEncoder,
        wanted: &mut [(&wgpu::Buffer, &mut [u32])],
    ) -> Result<()> {
        let words = wanted.iter().map(|(_, into)| into.len()).sum::<usize>().max(1);
        let staging = self.0.fit(gpu, words)?;
        let mut offset = 0;
        for (buffer, into) in wanted.iter() {
            let bytes = into.len() as u64 * 4;
            encoder.copy_buffer_to_buffer(buffer, 0, &staging, offset, bytes);
            offset += bytes;
        }
        gpu.queue.submit([encoder.finish()]);
        gpu.check()?;
        let range = ..words as u64 * 4;
        let (sender, mapped) = std::sync::mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, range, move |result| drop(sender.send(result)));
        gpu.wait()?;
        mapped.recv().map_err(|error| gpu.error(error))?.map_err(|error| gpu.error(error))?;
        gpu.count_readback();
        {
            let view = staging.get_mapped_range(range).map_err(|error| gpu.error(error))?;
            let mut rest: &[u8] = &view;
            for (_, into) in wanted {
                let (ours, later) = rest.split_at(into.len() * 4);
                bytemuck::cast_slice_mut(into).copy_from_slice(ours);
                rest = later;
            }
        }
        staging.unmap();
        Ok(())
    }
}
