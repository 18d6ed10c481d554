//! A model's meshes and textures on the GPU.

use std::ops::Range;
use std::sync::Arc;

use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, TextureUsages};

use crate::error::Result;
use crate::gpu::{Bound, Gpu, ReusedBuffer};
use crate::scene::{Model, Sampling, StoredMesh, Texture, Vertex, Wrap};

pub(super) struct UploadedModel {
    /// What the buffers and the textures were filled from.
    meshes: Vec<Arc<StoredMesh>>,
    images: Vec<Arc<image::RgbaImage>>,
    pub vertices: ReusedBuffer,
    pub indices: ReusedBuffer,
    /// Each mesh's range in `indices`.
    pub index_ranges: Vec<Range<u32>>,
}

impl UploadedModel {
    pub fn new() -> Self {
        Self {
            meshes: Vec::new(),
            images: Vec::new(),
            vertices: ReusedBuffer::new("vertex", BufferUsages::VERTEX),
            indices: ReusedBuffer::new("index", BufferUsages::INDEX),
            index_ranges: Vec::new(),
        }
    }

    /// Posing a model changes only matrices, so its meshes are not uploaded again.
    fn holds(&self, model: &Model) -> bool {
        let images = model.textures.iter().map(|texture| Arc::as_ptr(&texture.image));
        self.meshes.iter().map(Arc::as_ptr).eq(model.meshes.iter().map(Arc::as_ptr))
            && self.images.iter().map(Arc::as_ptr).eq(images)
    }

    /// Uploads the model unless it is there already. After an upload it returns a view and a sampler for each of the
    /// model's textures, and then for a white one.
    pub fn update(&mut self, gpu: &Gpu, model: &Model) -> Result<Option<Vec<[Bound; 2]>>> {
        if self.holds(model) {
            return Ok(None);
        }
        self.meshes.clear();
        self.write_meshes(gpu, &model.meshes)?;
        self.meshes.clone_from(&model.meshes);
        self.images = model.textures.iter().map(|texture| texture.image.clone()).collect();
        let white = Texture::new(image::RgbaImage::from_pixel(1, 1, image::Rgba([255; 4])));
        let all = model.textures.iter().chain([&white]);
        let bound =
            all.map(|own| [(&texture(gpu, &own.image)).into(), Bound::Sampler(sampler(gpu, own.sampling))]);
        Ok(Some(bound.collect()))
    }

    /// Indices count through all the meshes, since some GL drivers cannot draw with a base vertex.
    fn write_meshes(&mut self, gpu: &Gpu, meshes: &[Arc<StoredMesh>]) -> Result<()> {
        let mut vertices: Vec<Vertex> = Vec::new();
        let mut indices: Vec<u32> = Vec::new();
        self.index_ranges.clear();
        for mesh in meshes {
            let start = indices.len() as u32;
            indices.extend(mesh.triangles.as_flattened().iter().map(|index| index + vertices.len() as u32));
            vertices.extend(&mesh.vertices);
            self.index_ranges.push(start..indices.len() as u32);
        }
        self.vertices.write(gpu, &vertices)?;
        self.indices.write(gpu, &indices)?;
        Ok(())
    }
}

fn texture(gpu: &Gpu, image: &image::RgbaImage) -> wgpu::TextureView {
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: image.width(), height: image.height(), depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    };
    let texture = gpu.device.create_texture_with_data(
        &gpu.queue,
        &descriptor,
        wgpu::util::TextureDataOrder::LayerMajor,
        image,
    );
    texture.create_view(&wgpu::TextureViewDescriptor::default())
}

fn sampler(gpu: &Gpu, sampling: Sampling) -> wgpu::Sampler {
    let [address_mode_u, address_mode_v] = sampling.wrap.map(|wrap| match wrap {
        Wrap::Repeat => wgpu::AddressMode::Repeat,
        Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
        Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
    });
    let filter = if sampling.is_nearest { wgpu::FilterMode::Nearest } else { wgpu::FilterMode::Linear };
    gpu.device.create_sampler(&wgpu::SamplerDescriptor {
        address_mode_u,
        address_mode_v,
        mag_filter: filter,
        min_filter: filter,
        ..Default::default()
    })
}
