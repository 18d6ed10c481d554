//! Buffers and textures that are kept between frames and checked against the adapter's limits.

use bytemuck::Pod;
use glam::UVec2;
use wgpu::{BufferUsages, TextureUsages};

use super::Gpu;
use crate::error::Result;

const WORD_BYTES: u64 = 4;
/// A struct in a uniform buffer is padded to this.
const STRUCT_ALIGNMENT: u64 = 16;

pub(super) fn bytes_in(words: usize) -> u64 {
    words as u64 * WORD_BYTES
}

/// A buffer that only grows.
#[derive(Debug)]
pub(crate) struct ReusedBuffer {
    name: &'static str,
    usage: BufferUsages,
    buffer: Option<wgpu::Buffer>,
}

impl ReusedBuffer {
    /// An empty array can still be bound, and the lists of a second frame, which a first has not, mostly fit.
    const MIN_BYTES: u64 = 1 << 18;

    pub fn new(name: &'static str, usage: BufferUsages) -> Self {
        Self { name, usage: usage | BufferUsages::COPY_DST, buffer: None }
    }

    pub fn storage(name: &'static str) -> Self {
        Self::new(name, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    pub fn uniform(name: &'static str) -> Self {
        Self::new(name, BufferUsages::UNIFORM)
    }

    fn max_bytes(&self, gpu: &Gpu) -> u64 {
        let limits = gpu.device.limits();
        if self.usage.contains(BufferUsages::STORAGE) {
            limits.max_buffer_size.min(limits.max_storage_buffer_binding_size)
        } else {
            limits.max_buffer_size
        }
    }

    /// A buffer of at least `words` 32-bit words. Its contents last until it has to grow.
    pub fn fit(&mut self, gpu: &Gpu, words: usize) -> Result<wgpu::Buffer> {
        let bytes = bytes_in(words);
        if let Some(buffer) = self.buffer.as_ref().filter(|buffer| buffer.size() >= bytes) {
            return Ok(buffer.clone());
        }
        let limit = self.max_bytes(gpu);
        if bytes > limit {
            return Err(gpu.past_limit(format_args!(
                "the {} buffer needs {} MB, past the adapter's limit of {} MB",
                self.name,
                bytes >> 20,
                limit >> 20
            )));
        }
        // Headroom, so that sizes which drift from frame to frame do not allocate each time.
        let roomy = if self.usage.contains(BufferUsages::UNIFORM) {
            bytes
        } else {
            (bytes + bytes / 2).max(Self::MIN_BYTES)
        };
        gpu.count_allocation();
        let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(self.name),
            size: roomy.next_multiple_of(STRUCT_ALIGNMENT).min(limit - limit % WORD_BYTES),
            usage: self.usage,
            mapped_at_creation: false,
        });
        Ok(self.buffer.insert(buffer).clone())
    }

    pub fn write<T: Pod>(&mut self, gpu: &Gpu, data: &[T]) -> Result<wgpu::Buffer> {
        self.write_at(gpu, 0, data)
    }

    /// Writes from a word on. What lies before that lasts if the buffer [has room](Self::has_room).
    pub fn write_at<T: Pod>(&mut self, gpu: &Gpu, first_word: usize, data: &[T]) -> Result<wgpu::Buffer> {
        let buffer = self.fit(gpu, first_word + size_of_val(data) / size_of::<u32>())?;
        gpu.queue.write_buffer(&buffer, bytes_in(first_word), bytemuck::cast_slice(data));
        Ok(buffer)
    }

    pub fn has_room(&self, words: usize) -> bool {
        self.buffer.as_ref().is_some_and(|buffer| buffer.size() >= bytes_in(words))
    }
}

/// A texture that is made again only when its size changes.
#[derive(Debug)]
pub(crate) struct ReusedTexture {
    format: wgpu::TextureFormat,
    usage: TextureUsages,
    size: UVec2,
    view: Option<wgpu::TextureView>,
}

impl ReusedTexture {
    pub fn new(format: wgpu::TextureFormat, usage: TextureUsages) -> Self {
        Self { format, usage: usage | TextureUsages::TEXTURE_BINDING, size: UVec2::ZERO, view: None }
    }

    pub fn fit(&mut self, gpu: &Gpu, size: UVec2) -> Result<wgpu::TextureView> {
        if let Some(view) = &self.view
            && self.size == size
        {
            return Ok(view.clone());
        }
        let limit = gpu.device.limits().max_texture_dimension_2d;
        if size.max_element() > limit {
            return Err(gpu.past_limit(format_args!(
                "this size needs a texture of {}x{}, past the adapter's limit of {limit} a side",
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
        self.size = size;
        Ok(self.view.insert(view).clone())
    }
}
