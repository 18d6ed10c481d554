//! The render passes of `raster.wgsl`, and the textures that they draw into.

use glam::UVec2;
use wgpu::{TextureFormat, TextureUsages};

use super::calls::Call;
use crate::error::Result;
use crate::gpu::{Bindings, Bound, Commands, Gpu, ReusedTexture, Targets};
use crate::render::pose::Draw;
use crate::scene::Vertex;

const COLOR_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Opacity {
    Solid,
    Ghost,
}

impl Opacity {
    /// A see-through layer also keeps the ids of the three in front of it.
    fn id_format(self) -> TextureFormat {
        match self {
            Self::Solid => TextureFormat::R16Uint,
            Self::Ghost => TextureFormat::Rgba16Uint,
        }
    }

    fn fragment_stage(self) -> &'static str {
        match self {
            Self::Solid => "solid",
            Self::Ghost => "ghost",
        }
    }

    pub fn targets(self) -> Targets {
        Targets { colors: [COLOR_FORMAT, self.id_format()], depth: DEPTH_FORMAT }
    }
}

/// The samples of one layer.
pub(super) struct Layer {
    colors: ReusedTexture,
    ids: ReusedTexture,
    depths: ReusedTexture,
}

#[derive(Clone)]
pub(super) struct LayerViews {
    pub colors: wgpu::TextureView,
    pub ids: wgpu::TextureView,
    pub depths: wgpu::TextureView,
}

impl Layer {
    pub fn new(opacity: Opacity) -> Self {
        let [colors, ids, depths] = [COLOR_FORMAT, opacity.id_format(), DEPTH_FORMAT]
            .map(|format| ReusedTexture::new(format, TextureUsages::RENDER_ATTACHMENT));
        Self { colors, ids, depths }
    }

    pub fn views(&mut self, gpu: &Gpu, size: UVec2) -> Result<LayerViews> {
        Ok(LayerViews {
            colors: self.colors.fit(gpu, size)?,
            ids: self.ids.fit(gpu, size)?,
            depths: self.depths.fit(gpu, size)?,
        })
    }
}

/// The buffers that a frame's triangles come from.
pub(super) struct Geometry {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
    pub instances: wgpu::Buffer,
}

/// A pipeline with the bind groups that are made for it.
struct Variant {
    pipeline: wgpu::RenderPipeline,
    frame: Bindings,
    /// One for each of the model's textures, then a white one.
    textures: Vec<wgpu::BindGroup>,
}

/// Draws the solid layer, or a see-through one.
pub(super) struct LayerPainter {
    gpu: Gpu,
    opacity: Opacity,
    /// By whether back faces are left out.
    variants: [Variant; 2],
}

fn render_pipeline(
    gpu: &Gpu,
    module: &wgpu::ShaderModule,
    opacity: Opacity,
    cull_mode: Option<wgpu::Face>,
) -> wgpu::RenderPipeline {
    let per_vertex = wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x2, 3 => Unorm8x4];
    // In the order of the fields of `Draw`.
    let per_draw = wgpu::vertex_attr_array![4 => Float32x4, 5 => Float32x4, 6 => Float32x4, 7 => Float32x4, 8 => Float32, 9 => Uint32, 10 => Uint32, 11 => Uint32, 12 => Float32, 13 => Uint32];
    let buffer = |size: usize, step_mode, attributes| {
        Some(wgpu::VertexBufferLayout { array_stride: size as u64, step_mode, attributes })
    };
    gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(opacity.fragment_stage()),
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
        primitive: wgpu::PrimitiveState { cull_mode, ..Default::default() },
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
            entry_point: Some(opacity.fragment_stage()),
            compilation_options: wgpu::PipelineCompilationOptions::default(),
            targets: &[Some(COLOR_FORMAT.into()), Some(opacity.id_format().into())],
        }),
        multiview_mask: None,
        cache: None,
    })
}

impl LayerPainter {
    pub fn new(gpu: &Gpu, module: &wgpu::ShaderModule, opacity: Opacity) -> Self {
        let variants = [None, Some(wgpu::Face::Back)].map(|cull_mode| {
            let pipeline = render_pipeline(gpu, module, opacity, cull_mode);
            Variant {
                frame: Bindings::new(pipeline.get_bind_group_layout(0)),
                pipeline,
                textures: Vec::new(),
            }
        });
        Self { gpu: gpu.clone(), opacity, variants }
    }

    /// Each texture is a view and a sampler.
    pub fn set_textures(&mut self, textures: &[[Bound; 2]]) {
        for own in &mut self.variants {
            let mut bindings = Bindings::new(own.pipeline.get_bind_group_layout(1));
            own.textures = textures.iter().map(|pair| bindings.group(&self.gpu, pair)).collect();
        }
    }

    pub fn draw(
        &mut self,
        commands: &mut Commands,
        geometry: &Geometry,
        calls: &[Call],
        LayerViews { colors, ids, depths }: &LayerViews,
        resources: &[Bound],
    ) {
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
        commands.render_pass(&descriptor, self.opacity.targets(), |pass| {
            pass.set_vertex_buffer(0, geometry.vertices.slice(..));
            pass.set_vertex_buffer(1, geometry.instances.slice(..));
            pass.set_index_buffer(geometry.indices.slice(..), wgpu::IndexFormat::Uint32);
            for run in calls.chunk_by(|a, b| a.culls == b.culls) {
                let own = &mut self.variants[usize::from(run[0].culls)];
                pass.set_pipeline(&own.pipeline);
                pass.set_bind_group(0, &own.frame.group(&self.gpu, resources), &[]);
                for call in run {
                    pass.set_bind_group(1, &own.textures[call.texture], &[]);
                    pass.draw_indexed(call.indices.clone(), 0, call.instances.clone());
                }
            }
        });
    }
}
