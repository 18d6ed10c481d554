//! The commands of one submission, with proof that each pass ran.
//!
//! On Metal every pass is a command buffer of its own, and one that fails counts as completed. So the last thing that a
//! pass does is to add 1 to a counter, and the readback compares that with the number of passes.

use super::memory::ReusedBuffer;
use super::{Bindings, Bound, Gpu, shaders};
use crate::error::Result;

/// The pipelines that count passes, and their counter.
#[derive(Debug)]
pub(super) struct RollCall {
    gpu: Gpu,
    module: wgpu::ShaderModule,
    counter: ReusedBuffer,
    in_compute: wgpu::ComputePipeline,
    compute_bindings: Bindings,
    /// One for each kind of render pass that is counted.
    in_render: Vec<(Targets, wgpu::RenderPipeline, Bindings)>,
}

/// The formats of a render pass's attachments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Targets {
    pub colors: [wgpu::TextureFormat; 2],
    pub depth: wgpu::TextureFormat,
}

/// A pipeline that counts a pass, with its bind group.
struct Counting<P> {
    pipeline: P,
    group: wgpu::BindGroup,
}

pub(crate) struct Commands {
    pub(super) encoder: wgpu::CommandEncoder,
    pub(super) counter: wgpu::Buffer,
    /// How many passes the counter must have counted in the end.
    pub(super) passes: u32,
    in_compute: Counting<wgpu::ComputePipeline>,
    in_render: Vec<(Targets, Counting<wgpu::RenderPipeline>)>,
}

impl RollCall {
    pub fn new(gpu: &Gpu) -> Self {
        let module = gpu.shader(shaders::ROLL_CALL);
        let in_compute = gpu.compute_pipeline(shaders::ROLL_CALL.name, &module);
        Self {
            gpu: gpu.clone(),
            module,
            counter: ReusedBuffer::storage("pass count"),
            compute_bindings: Bindings::new(in_compute.get_bind_group_layout(0)),
            in_compute,
            in_render: Vec::new(),
        }
    }

    /// From now on, render passes into such targets are counted too.
    pub fn include_render_passes(&mut self, targets: Targets) {
        let untouched = |format| {
            Some(wgpu::ColorTargetState { format, blend: None, write_mask: wgpu::ColorWrites::empty() })
        };
        let pipeline = self.gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(shaders::ROLL_CALL.name),
            layout: None,
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: None,
                compilation_options: wgpu::PipelineCompilationOptions::default(),
                buffers: &[],
            },
            primitive: wgpu::PrimitiveState::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: targets.depth,
                depth_write_enabled: Some(false),
                depth_compare: Some(wgpu::CompareFunction::Always),
                stencil: wgpu::StencilState::default(),
                bias: wgpu::DepthBiasState::default(),
            }),
            multisample: wgpu::MultisampleState::default(),
            fragment: Some(wgpu::FragmentState {
                module: &self.module,
                entry_point: None,
                compilation_options: wgpu::PipelineCompilationOptions::default(),
                targets: &targets.colors.map(untouched),
            }),
            multiview_mask: None,
            cache: None,
        });
        let bindings = Bindings::new(pipeline.get_bind_group_layout(0));
        self.in_render.push((targets, pipeline, bindings));
    }

    pub fn begin(&mut self) -> Result<Commands> {
        let counter = self.counter.fit(&self.gpu, 1)?;
        let resources = [Bound::from(&counter)];
        let mut encoder = self.gpu.encoder();
        encoder.clear_buffer(&counter, 0, Some(super::memory::bytes_in(1)));
        let in_compute = Counting {
            pipeline: self.in_compute.clone(),
            group: self.compute_bindings.group(&self.gpu, &resources),
        };
        let in_render = self.in_render.iter_mut().map(|(targets, pipeline, bindings)| {
            (*targets, Counting { pipeline: pipeline.clone(), group: bindings.group(&self.gpu, &resources) })
        });
        Ok(Commands { encoder, counter, passes: 0, in_compute, in_render: in_render.collect() })
    }
}

impl Commands {
    pub fn clear(&mut self, buffer: &wgpu::Buffer) {
        self.encoder.clear_buffer(buffer, 0, None);
    }

    pub(super) fn compute_pass(&mut self, record: impl FnOnce(&mut wgpu::ComputePass)) {
        let mut pass = self.encoder.begin_compute_pass(&wgpu::ComputePassDescriptor::default());
        record(&mut pass);
        pass.set_pipeline(&self.in_compute.pipeline);
        pass.set_bind_group(0, &self.in_compute.group, &[]);
        pass.dispatch_workgroups(1, 1, 1);
        self.passes += 1;
    }

    pub fn render_pass(
        &mut self,
        descriptor: &wgpu::RenderPassDescriptor,
        targets: Targets,
        record: impl FnOnce(&mut wgpu::RenderPass),
    ) {
        let mut pass = self.encoder.begin_render_pass(descriptor);
        record(&mut pass);
        let Some((_, counting)) = self.in_render.iter().find(|(own, _)| *own == targets) else { return };
        pass.set_viewport(0.0, 0.0, 1.0, 1.0, 0.0, 1.0);
        pass.set_scissor_rect(0, 0, 1, 1);
        pass.set_pipeline(&counting.pipeline);
        pass.set_bind_group(0, &counting.group, &[]);
        pass.draw(0..3, 0..1);
        self.passes += 1;
    }
}
