//! Runs `raster.wgsl` and `resolve.wgsl`.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, UVec4, Vec4};
use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::{ghost_layers, sample_size, to_samples};
use crate::error::Result;
use crate::gpu::{Bindings, Bound, Gpu, Kernel, Readback, Reused, ReusedTexture, wgsl};
use crate::ids::IdImage;
use crate::scene::{Draw, Model, Pose, Vertex};

const FORMATS: [TextureFormat; 3] =
    [TextureFormat::Rgba8Unorm, TextureFormat::R16Uint, TextureFormat::Depth32Float];

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct CameraUniform {
    view: Mat4,
    to_clip: Mat4,
    clip: Vec4,
    flags: UVec4,
}

/// The colours, ids and depths of one layer's samples.
struct Layer([ReusedTexture; 3]);

impl Layer {
    fn new() -> Self {
        Self(FORMATS.map(|format| ReusedTexture::new(format, TextureUsages::RENDER_ATTACHMENT)))
    }

    fn views(&mut self, gpu: &Gpu, size: UVec2) -> Result<[wgpu::TextureView; 3]> {
        let [colors, ids, depths] = &mut self.0;
        Ok([colors.fit(gpu, size)?, ids.fit(gpu, size)?, depths.fit(gpu, size)?])
    }
}

struct Surfaces {
    pipeline: wgpu::RenderPipeline,
    frame: Bindings,
    /// A bind group for each of the model's textures, then a white one.
    textures: Vec<wgpu::BindGroup>,
}

impl Surfaces {
    fn new(gpu: &Gpu, module: &wgpu::ShaderModule, fragment: &str) -> Self {
        let per_vertex =
            wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Unorm8x4];
        let per_draw = wgpu::vertex_attr_array![4 => Float32x4, 5 => Float32x4, 6 => Uint32x4];
        let buffer = |size: usize, step_mode, attributes| {
            Some(wgpu::VertexBufferLayout { array_stride: size as u64, step_mode, attributes })
        };
        let pipeline = gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(fragment),
            layout: None,
            vertex: wgpu::VertexState {
                module,
                entry_point: None,
                compilation_options: wgpu::PipelineCompilationOptions::default(),
                buffers: &[
                    buffer(size_of::<Vertex>(), wgpu::VertexStepMode::Vertex, &per_vertex),
                    buffer(size_of::<Draw>(), wgpu::VertexStepMode::Instance, &per_draw),
                ],
            },
            primitive: wgpu::PrimitiveState::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: FORMATS[2],
                depth_write_enabled: Some(true),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: wgpu::StencilState::default(),
                bias: wgpu::DepthBiasState::default(),
            }),
            multisample: wgpu::MultisampleState::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: wgpu::PipelineCompilationOptions::default(),
                targets: &[Some(FORMATS[0].into()), Some(FORMATS[1].into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        Self { frame: Bindings::new(pipeline.get_bind_group_layout(0)), pipeline, textures: Vec::new() }
    }
}

pub(crate) struct GpuRenderer {
    gpu: Gpu,
    /// For solid and for see-through surfaces.
    pipelines: [Surfaces; 2],
    resolve: Kernel,
    /// The model that the buffers hold.
    model: Option<Arc<Model>>,
    vertices: Reused,
    indices: Reused,
    draws: Reused,
    /// For the first see-through layer, and for later ones.
    cameras: [Reused; 2],
    /// By whether the layer is the first, and whether it is the solid one.
    layer_uniforms: [Reused; 4],
    /// The solid layer, and two that the see-through ones take turns at.
    layers: [Layer; 3],
    colors: Reused,
    states: Reused,
    /// Id buffers stay on the GPU while a labeler holds them, and are then used again.
    ids: Vec<Arc<wgpu::Buffer>>,
    readback: Readback,
}

impl GpuRenderer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let module = gpu.shader("raster", wgsl!("raster"));
        let renderer = Self {
            gpu: gpu.clone(),
            pipelines: ["solid", "ghost"].map(|fragment| Surfaces::new(gpu, &module, fragment)),
            resolve: Kernel::new(gpu, "resolve", wgsl!("resolve")),
            model: None,
            vertices: Reused::new("vertex", BufferUsages::VERTEX),
            indices: Reused::new("index", BufferUsages::INDEX),
            draws: Reused::new("draw", BufferUsages::VERTEX),
            cameras: [(); 2].map(|()| Reused::uniform("camera")),
            layer_uniforms: [(); 4].map(|()| Reused::uniform("layer")),
            layers: [(); 3].map(|()| Layer::new()),
            colors: Reused::storage("colour"),
            states: Reused::storage("layer state"),
            ids: Vec::new(),
            readback: Readback::new(),
        };
        gpu.check().map(|()| renderer)
    }

    fn upload(&mut self, model: &Arc<Model>) -> Result<()> {
        if self.model.as_ref().is_some_and(|held| Arc::ptr_eq(held, model)) {
            return Ok(());
        }
        let gpu = &self.gpu;
        self.model = None;
        self.vertices.write(gpu, &model.vertices)?;
        self.indices.write(gpu, &model.triangles)?;
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u: wgpu::AddressMode::Repeat,
            address_mode_v: wgpu::AddressMode::Repeat,
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        let white = image::RgbaImage::from_pixel(1, 1, image::Rgba([255; 4]));
        let views: Vec<_> = model
            .textures
            .iter()
            .map(AsRef::as_ref)
            .chain([&white])
            .map(|image| texture(gpu, image))
            .collect();
        for pipeline in &mut self.pipelines {
            let mut bindings = Bindings::new(pipeline.pipeline.get_bind_group_layout(1));
            let group = |view: &wgpu::TextureView| {
                bindings.group(gpu, &[view.into(), Bound::Sampler(sampler.clone())])
            };
            pipeline.textures = views.iter().map(group).collect();
        }
        self.model = Some(model.clone());
        Ok(())
    }

    fn free_id_buffer(&mut self, words: usize) -> Result<Arc<wgpu::Buffer>> {
        self.ids.retain(|buffer| buffer.size() >= words as u64 * 4);
        if let Some(free) = self.ids.iter().find(|buffer| Arc::strong_count(buffer) == 1) {
            return Ok(free.clone());
        }
        let buffer = Arc::new(Reused::storage("id").fit(&self.gpu, words)?);
        self.ids.push(buffer.clone());
        Ok(buffer)
    }

    pub fn render(&mut self, pose: &Pose, colors: &mut [u32], ids: &mut IdImage) -> Result<()> {
        let gpu = &self.gpu.clone();
        let (samples, ghost_layers) = (sample_size(pose.size), ghost_layers(pose));
        let solid = self.layers[0].views(gpu, samples)?;
        self.upload(&pose.model)?;
        self.draws.write(gpu, &[&pose.solid[..], &pose.ghosts].concat())?;
        let color_buffer = self.colors.fit(gpu, colors.len())?;
        let id_buffer = self.free_id_buffer(ids.words.len())?;
        let states = self.states.fit(gpu, if ghost_layers > 0 { colors.len() } else { 0 })?;
        let mut camera = |later: bool| {
            let flags = UVec4::new(pose.ortho.into(), later.into(), 0, 0);
            let uniform =
                CameraUniform { view: pose.view, to_clip: to_samples(pose), clip: pose.clip, flags };
            self.cameras[usize::from(later)].write(gpu, &[uniform])
        };
        let cameras = [camera(false)?, camera(true)?];

        let mut encoder = gpu.encoder();
        self.draw(&mut encoder, pose, false, &solid, &[(&cameras[0]).into()])?;
        let mut front = solid.clone();
        for layer in 0..=ghost_layers {
            let is_solid = layer == ghost_layers;
            if is_solid {
                front.clone_from(&solid);
            } else {
                let target = self.layers[1 + layer % 2].views(gpu, samples)?;
                let resources = [
                    (&cameras[layer.min(1)]).into(),
                    (&solid[2]).into(),
                    (&front[2]).into(),
                    (&front[1]).into(),
                ];
                self.draw(&mut encoder, pose, true, &target, &resources)?;
                front = target;
            }
            let uniform = &mut self.layer_uniforms[usize::from(layer == 0) * 2 + usize::from(is_solid)];
            let uniform =
                uniform.write(gpu, &[pose.size.x, pose.size.y, (layer == 0).into(), is_solid.into()])?;
            let resources = [
                (&uniform).into(),
                (&front[0]).into(),
                (&front[1]).into(),
                (&color_buffer).into(),
                (&*id_buffer).into(),
                (&states).into(),
            ];
            self.resolve.over_grid(&mut encoder, pose.size, &resources);
        }
        self.readback.finish(gpu, encoder, &mut [(&color_buffer, colors), (&id_buffer, &mut ids.words)])?;
        ids.resident = Some(id_buffer);
        Ok(())
    }

    fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        pose: &Pose,
        ghosts: bool,
        [colors, ids, depths]: &[wgpu::TextureView; 3],
        resources: &[Bound],
    ) -> Result<()> {
        let (gpu, pipeline) = (&self.gpu, &mut self.pipelines[usize::from(ghosts)]);
        let cleared = |view| {
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations::default(),
            })
        };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[cleared(colors), cleared(ids)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depths,
                depth_ops: Some(wgpu::Operations::default()),
                stencil_ops: None,
            }),
            ..Default::default()
        });
        pass.set_pipeline(&pipeline.pipeline);
        pass.set_bind_group(0, &pipeline.frame.group(gpu, resources), &[]);
        pass.set_vertex_buffer(0, self.vertices.fit(gpu, 0)?.slice(..));
        pass.set_vertex_buffer(1, self.draws.fit(gpu, 0)?.slice(..));
        pass.set_index_buffer(self.indices.fit(gpu, 0)?.slice(..), wgpu::IndexFormat::Uint32);
        let (first, draws) = if ghosts { (pose.solid.len() as u32, &pose.ghosts) } else { (0, &pose.solid) };
        for (instance, draw) in (first..).zip(draws) {
            let batch = pose.batch(draw);
            pass.set_bind_group(
                1,
                &pipeline.textures[batch.texture.unwrap_or(pose.model.textures.len())],
                &[],
            );
            pass.draw_indexed(
                batch.triangles.start as u32 * 3..batch.triangles.end as u32 * 3,
                0,
                instance..instance + 1,
            );
        }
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
        format: FORMATS[0],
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
