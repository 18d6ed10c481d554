//! Runs `raster.wgsl` and `resolve.wgsl`.

use std::array::from_fn;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, Vec4};
use mixlabel_core::ids::{ID_COUNT, IdImage};
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::pose::{Draw, Pose};
use super::upload::UploadedModel;
use super::{SolidLayer, ghost_layers, sample_size, to_samples};
use crate::error::Result;
use crate::gpu::{
    Bindings, Bound, Census, Commands, Gpu, Kernel, OnDevice, Readback, ReusedBuffer, ReusedTexture, Targets,
    shaders,
};
use crate::scene::{Model, Vertex};
use crate::timing::Traffic;

const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const ID_FORMAT: TextureFormat = TextureFormat::R16Uint;
const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct CameraUniform {
    view: Mat4,
    to_clip: Mat4,
    clip_plane: Vec4,
    is_ortho: u32,
    has_layer_in_front: u32,
    padding: [u32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct LayerUniform {
    size: UVec2,
    is_first: u32,
    is_solid: u32,
}

/// The samples of one layer.
struct Layer {
    colors: ReusedTexture,
    ids: ReusedTexture,
    depths: ReusedTexture,
}

#[derive(Clone)]
struct LayerViews {
    colors: wgpu::TextureView,
    ids: wgpu::TextureView,
    depths: wgpu::TextureView,
}

/// The buffers that layers are blended into, and by.
struct Outputs {
    colors: wgpu::Buffer,
    ids: Arc<wgpu::Buffer>,
    states: wgpu::Buffer,
    depths: wgpu::Buffer,
    flat_glass: wgpu::Buffer,
}

#[derive(Clone, Copy, PartialEq)]
enum Opacity {
    Solid,
    Ghost,
}

impl Layer {
    fn new() -> Self {
        let [colors, ids, depths] = [COLOR_FORMAT, ID_FORMAT, DEPTH_FORMAT]
            .map(|format| ReusedTexture::new(format, TextureUsages::RENDER_ATTACHMENT));
        Self { colors, ids, depths }
    }

    fn views(&mut self, gpu: &Gpu, size: UVec2) -> Result<LayerViews> {
        Ok(LayerViews {
            colors: self.colors.fit(gpu, size)?,
            ids: self.ids.fit(gpu, size)?,
            depths: self.depths.fit(gpu, size)?,
        })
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
        // In the order of the fields of `Draw`.
        let per_draw = wgpu::vertex_attr_array![4 => Float32x4, 5 => Float32x4, 6 => Float32x4, 7 => Float32x4, 8 => Float32, 9 => Uint32, 10 => Uint32, 11 => Uint32, 12 => Float32, 13 => Uint32, 14 => Uint32];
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
                format: DEPTH_FORMAT,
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
                targets: &[Some(COLOR_FORMAT.into()), Some(ID_FORMAT.into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        Self { frame: Bindings::new(pipeline.get_bind_group_layout(0)), pipeline, textures: Vec::new() }
    }
}

pub(crate) struct GpuRenderer {
    pub(super) gpu: Gpu,
    solid_surfaces: Surfaces,
    ghost_surfaces: Surfaces,
    resolve: Kernel,
    model: UploadedModel,
    draws: ReusedBuffer,
    /// By whether a see-through layer lies in front.
    cameras: [ReusedBuffer; 2],
    /// By whether the layer is the first, and whether it is the solid one.
    layer_uniforms: [[ReusedBuffer; 2]; 2],
    solid_layer: Layer,
    /// The see-through layers take turns at these.
    ghost_layers: [Layer; 2],
    colors: ReusedBuffer,
    states: ReusedBuffer,
    depths: ReusedBuffer,
    flat_glass: ReusedBuffer,
    /// Id buffers stay on the GPU while a labeler holds them, and are then used again.
    ids: Vec<Arc<wgpu::Buffer>>,
    census: Census,
    readback: Readback,
}

impl GpuRenderer {
    pub fn new(gpu: &Gpu) -> Result<Self> {
        let module = gpu.shader(shaders::RASTER);
        let renderer = Self {
            gpu: gpu.clone(),
            solid_surfaces: Surfaces::new(gpu, &module, "solid"),
            ghost_surfaces: Surfaces::new(gpu, &module, "ghost"),
            resolve: Kernel::new(gpu, shaders::RESOLVE),
            model: UploadedModel::new(),
            draws: ReusedBuffer::new("draw", BufferUsages::VERTEX),
            cameras: from_fn(|_| ReusedBuffer::uniform("camera")),
            layer_uniforms: from_fn(|_| from_fn(|_| ReusedBuffer::uniform("layer"))),
            solid_layer: Layer::new(),
            ghost_layers: from_fn(|_| Layer::new()),
            colors: ReusedBuffer::storage("colour"),
            states: ReusedBuffer::storage("layer state"),
            depths: ReusedBuffer::storage("depth"),
            flat_glass: ReusedBuffer::uniform("flat glass"),
            ids: Vec::new(),
            census: Census::new(gpu),
            readback: Readback::after_drawing(
                gpu,
                &Targets { colors: &[COLOR_FORMAT, ID_FORMAT], depth: DEPTH_FORMAT },
            ),
        };
        gpu.check().map(|()| renderer)
    }

    fn upload(&mut self, model: &Model) -> Result<()> {
        let Some(textures) = self.model.update(&self.gpu, model)? else { return Ok(()) };
        for surfaces in [&mut self.solid_surfaces, &mut self.ghost_surfaces] {
            let mut bindings = Bindings::new(surfaces.pipeline.get_bind_group_layout(1));
            surfaces.textures = textures.iter().map(|pair| bindings.group(&self.gpu, pair)).collect();
        }
        Ok(())
    }

    fn free_id_buffer(&mut self, words: usize) -> Result<Arc<wgpu::Buffer>> {
        self.ids.retain(|buffer| buffer.size() >= (words * size_of::<u32>()) as u64);
        if let Some(free) = self.ids.iter().find(|buffer| Arc::strong_count(buffer) == 1) {
            return Ok(free.clone());
        }
        let buffer = Arc::new(ReusedBuffer::storage("id").fit(&self.gpu, words)?);
        self.ids.push(buffer.clone());
        Ok(buffer)
    }

    fn camera(&mut self, pose: &Pose, has_layer_in_front: bool) -> Result<Bound> {
        let uniform = CameraUniform {
            view: pose.view,
            to_clip: to_samples(pose),
            clip_plane: pose.clip,
            is_ortho: pose.ortho.into(),
            has_layer_in_front: has_layer_in_front.into(),
            padding: [0; 2],
        };
        self.cameras[usize::from(has_layer_in_front)].write(&self.gpu, &[uniform]).map(Bound::Buffer)
    }

    /// Blends a layer under those in front of it.
    fn blend(
        &mut self,
        commands: &mut Commands,
        uniform: LayerUniform,
        layer: &LayerViews,
        outputs: &Outputs,
    ) -> Result<()> {
        let buffer = self.layer_uniforms[uniform.is_first as usize][uniform.is_solid as usize]
            .write(&self.gpu, &[uniform])?;
        let resources = [
            Bound::Buffer(buffer),
            (&layer.colors).into(),
            (&layer.ids).into(),
            (&outputs.colors).into(),
            (&*outputs.ids).into(),
            (&outputs.states).into(),
            (&layer.depths).into(),
            (&outputs.depths).into(),
            (&outputs.flat_glass).into(),
        ];
        self.resolve.over_grid(commands, uniform.size, &resources);
        Ok(())
    }

    pub(super) fn render(
        &mut self,
        pose: &Pose,
        colors: &mut [u32],
        ids: &mut IdImage,
        layer: &mut SolidLayer,
    ) -> Result<()> {
        let gpu = &self.gpu.clone();
        let size = pose.size;
        let ghost_count = ghost_layers(pose);
        let solid = self.solid_layer.views(gpu, sample_size(size))?;
        self.upload(&pose.model)?;
        self.draws.write(gpu, &[&pose.solid[..], &pose.ghosts].concat())?;
        let outputs = Outputs {
            colors: self.colors.fit(gpu, colors.len())?,
            ids: self.free_id_buffer(ids.words.len())?,
            states: self.states.fit(gpu, if ghost_count > 0 { colors.len() } else { 0 })?,
            depths: self.depths.fit(gpu, colors.len())?,
            flat_glass: self.flat_glass.fit(gpu, ID_COUNT / u32::BITS as usize)?,
        };
        self.flat_glass.write(gpu, &pose.flat_glass())?;
        let first_camera = self.camera(pose, false)?;
        let later_camera = self.camera(pose, true)?;

        let mut commands = self.readback.begin()?;
        self.draw(&mut commands, pose, Opacity::Solid, &solid, std::slice::from_ref(&first_camera))?;
        // The first see-through layer has none in front, and ignores what is bound in its place.
        let mut front = solid.clone();
        for index in 0..ghost_count {
            let layer = self.ghost_layers[index % 2].views(gpu, sample_size(size))?;
            let camera = if index == 0 { &first_camera } else { &later_camera };
            let resources =
                [camera.clone(), (&solid.depths).into(), (&front.depths).into(), (&front.ids).into()];
            self.draw(&mut commands, pose, Opacity::Ghost, &layer, &resources)?;
            self.blend(
                &mut commands,
                LayerUniform { size, is_first: (index == 0).into(), is_solid: 0 },
                &layer,
                &outputs,
            )?;
            front = layer;
        }
        self.blend(
            &mut commands,
            LayerUniform { size, is_first: (ghost_count == 0).into(), is_solid: 1 },
            &solid,
            &outputs,
        )?;
        let mut tally =
            self.census.of_ids(&mut commands, &outputs.ids, ids, pose.model.parts.len() as u16)?;
        self.readback.finish(
            commands,
            &mut [
                (&outputs.colors, colors),
                (&outputs.ids, &mut ids.words),
                (&outputs.depths, bytemuck::cast_slice_mut(&mut layer.depths)),
                (&outputs.states, &mut layer.covers),
                tally.wanted(),
            ],
        )?;
        ids.set_resident(Arc::new(OnDevice(Some(outputs.ids))), tally.extents());
        Ok(())
    }

    pub(super) fn take_traffic(&mut self) -> Traffic {
        self.readback.take_traffic()
    }

    fn draw(
        &mut self,
        commands: &mut Commands,
        pose: &Pose,
        opacity: Opacity,
        LayerViews { colors, ids, depths }: &LayerViews,
        resources: &[Bound],
    ) -> Result<()> {
        let gpu = &self.gpu;
        let (surfaces, draws, first_instance) = match opacity {
            Opacity::Solid => (&mut self.solid_surfaces, &pose.solid, 0),
            Opacity::Ghost => (&mut self.ghost_surfaces, &pose.ghosts, pose.solid.len() as u32),
        };
        let cleared = |view| {
            Some(wgpu::RenderPassColorAttachment {
                view,
                depth_slice: None,
                resolve_target: None,
                ops: wgpu::Operations::default(),
            })
        };
        let descriptor = wgpu::RenderPassDescriptor {
            color_attachments: &[cleared(colors), cleared(ids)],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: depths,
                depth_ops: Some(wgpu::Operations::default()),
                stencil_ops: None,
            }),
            ..Default::default()
        };
        let vertices = self.model.vertices.fit(gpu, 0)?;
        let instances = self.draws.fit(gpu, 0)?;
        let indices = self.model.indices.fit(gpu, 0)?;
        commands.render_pass(&descriptor, |pass| {
            pass.set_pipeline(&surfaces.pipeline);
            pass.set_bind_group(0, &surfaces.frame.group(gpu, resources), &[]);
            pass.set_vertex_buffer(0, vertices.slice(..));
            pass.set_vertex_buffer(1, instances.slice(..));
            pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            let mut instance = first_instance;
            for run in
                draws.chunk_by(|a, b| a.mesh == b.mesh && pose.batch(a).texture == pose.batch(b).texture)
            {
                let texture = pose.batch(&run[0]).texture.unwrap_or(pose.model.textures.len());
                let end = instance + run.len() as u32;
                pass.set_bind_group(1, &surfaces.textures[texture], &[]);
                pass.draw_indexed(self.model.index_ranges[run[0].mesh as usize].clone(), 0, instance..end);
                instance = end;
            }
        });
        Ok(())
    }
}
