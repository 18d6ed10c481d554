//! A model's meshes and textures on the GPU.

use std::collections::HashMap;
use std::sync::Arc;

use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, TextureUsages};

use crate::error::Result;
use crate::gpu::{Bound, Gpu, ReusedBuffer};
use crate::render::detail::LevelledDraw;
use crate::scene::{Model, Sampling, StoredMesh, Texture, Vertex, Wrap};

pub(super) struct UploadedModel {
    /// What the buffers and the textures were filled from.
    meshes: Vec<Arc<StoredMesh>>,
    images: Vec<Arc<image::RgbaImage>>,
    pub vertices: ReusedBuffer,
    /// Each mesh's first vertex.
    first_vertices: Vec<u32>,
    /// The levels of detail that have been drawn, one after another.
    pub indices: ReusedBuffer,
    index_count: usize,
    /// Where each begins, by its mesh and its level.
    first_indices: HashMap<(u32, usize), u32>,
}

impl UploadedModel {
    pub fn new() -> Self {
        Self {
            meshes: Vec::new(),
            images: Vec::new(),
            vertices: ReusedBuffer::new("vertex", BufferUsages::VERTEX),
            indices: ReusedBuffer::new("index", BufferUsages::INDEX),
            first_vertices: Vec::new(),
            index_count: 0,
            first_indices: HashMap::new(),
        }
    }

    /// Uploads what is not there already. Most poses change only matrices. After an upload of textures it returns a view
    /// and a sampler for each of the model's, and then for a white one.
    pub fn update(&mut self, gpu: &Gpu, model: &Model) -> Result<Option<Vec<[Bound; 2]>>> {
        let is_first = self.meshes.is_empty();
        if self.meshes.iter().map(Arc::as_ptr).ne(model.meshes.iter().map(Arc::as_ptr)) {
            self.meshes.clear();
            self.write_vertices(gpu, &model.meshes)?;
            self.meshes.clone_from(&model.meshes);
        }
        let images = model.textures.iter().map(|texture| Arc::as_ptr(&texture.image));
        if !is_first && self.images.iter().map(Arc::as_ptr).eq(images) {
            return Ok(None);
        }
        self.images = model.textures.iter().map(|texture| texture.image.clone()).collect();
        let white = Texture::new(image::RgbaImage::from_pixel(1, 1, image::Rgba([255; 4])));
        let all = model.textures.iter().chain([&white]);
        let bound =
            all.map(|own| [(&texture(gpu, &own.image)).into(), Bound::Sampler(sampler(gpu, own.sampling))]);
        Ok(Some(bound.collect()))
    }

    fn write_vertices(&mut self, gpu: &Gpu, meshes: &[Arc<StoredMesh>]) -> Result<()> {
        let mut vertices: Vec<Vertex> =
            Vec::with_capacity(meshes.iter().map(|mesh| mesh.vertices.len()).sum());
        self.first_vertices.clear();
        for mesh in meshes {
            self.first_vertices.push(vertices.len() as u32);
            vertices.extend(&mesh.vertices);
        }
        self.vertices.write(gpu, &vertices)?;
        self.forget_levels();
        Ok(())
    }

    fn forget_levels(&mut self) {
        self.index_count = 0;
        self.first_indices.clear();
    }

    /// Enters the levels of these draws that are not there yet, and returns their indices. Those count through all the
    /// meshes, since some GL drivers cannot draw with a base vertex.
    fn missing_indices(&mut self, draws: [&[LevelledDraw]; 2]) -> Vec<u32> {
        let mut indices = Vec::new();
        for levelled in draws.into_iter().flatten() {
            self.first_indices.entry((levelled.draw.mesh, levelled.level)).or_insert_with(|| {
                let first = self.index_count + indices.len();
                let first_vertex = self.first_vertices[levelled.draw.mesh as usize];
                indices.extend(levelled.clusters.all_triangles().flatten().map(|index| index + first_vertex));
                first as u32
            });
        }
        indices
    }

    /// Uploads the levels that these draws need, unless they are there already.
    pub fn add_levels(&mut self, gpu: &Gpu, draws: [&[LevelledDraw]; 2]) -> Result<()> {
        let mut indices = self.missing_indices(draws);
        if !self.indices.has_room(self.index_count + indices.len()) && self.index_count > 0 {
            // A buffer that grows loses its contents.
            self.forget_levels();
            indices = self.missing_indices(draws);
        }
        self.indices.write_at(gpu, self.index_count, &indices)?;
        self.index_count += indices.len();
        Ok(())
    }

    /// Where the indices of a draw begin, once its level has been added.
    pub fn first_index(&self, levelled: &LevelledDraw) -> u32 {
        self.first_indices[&(levelled.draw.mesh, levelled.level)]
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
