//! Compute shaders and their bind groups.

use glam::UVec2;

use super::shaders::Shader;
use super::{Commands, Gpu};

/// As the shaders declare their workgroups.
const GRID_GROUP_SIDE: u32 = 8;
const LIST_GROUP_SIZE: u32 = 64;
/// As `list_index` in `shared/list.wgsl` has it.
const LIST_GROUPS_PER_ROW: u32 = 4096;

/// A resource, bound at the position that it has in its list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Bound {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
    Sampler(wgpu::Sampler),
}

impl Bound {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        match self {
            Self::Buffer(buffer) => buffer.as_entire_binding(),
            Self::Texture(view) => wgpu::BindingResource::TextureView(view),
            Self::Sampler(sampler) => wgpu::BindingResource::Sampler(sampler),
        }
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

/// The bind groups of one layout, kept so that a steady frame makes none.
#[derive(Debug)]
pub(crate) struct Bindings {
    layout: wgpu::BindGroupLayout,
    groups: Vec<(Vec<Bound>, wgpu::BindGroup)>,
    allocations: u64,
}

impl Bindings {
    /// Bounds what is kept alive when callers bring new resources every frame.
    const MAX_GROUPS: usize = 64;

    pub fn new(layout: wgpu::BindGroupLayout) -> Self {
        Self { layout, groups: Vec::new(), allocations: 0 }
    }

    pub fn group(&mut self, gpu: &Gpu, resources: &[Bound]) -> wgpu::BindGroup {
        // An old group would keep a replaced buffer alive.
        if self.allocations != gpu.allocations() || self.groups.len() > Self::MAX_GROUPS {
            self.allocations = gpu.allocations();
            self.groups.clear();
        }
        if let Some((_, group)) = self.groups.iter().find(|(key, _)| key == resources) {
            return group.clone();
        }
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, bound)| wgpu::BindGroupEntry { binding, resource: bound.resource() })
            .collect();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &self.layout, entries: &entries };
        let group = gpu.device.create_bind_group(&descriptor);
        self.groups.push((resources.to_vec(), group.clone()));
        group
    }
}

/// A compute shader with one entry point and one bind group.
#[derive(Debug)]
pub(crate) struct Kernel {
    gpu: Gpu,
    pipeline: wgpu::ComputePipeline,
    bindings: Bindings,
}

impl Kernel {
    pub fn new(gpu: &Gpu, shader: Shader) -> Self {
        let pipeline = gpu.compute_pipeline(shader.name, &gpu.shader(shader));
        Self { gpu: gpu.clone(), bindings: Bindings::new(pipeline.get_bind_group_layout(0)), pipeline }
    }

    /// One invocation for each point of `size`.
    pub fn over_grid(&mut self, commands: &mut Commands, size: UVec2, resources: &[Bound]) {
        self.dispatch(commands, size.map(|side| side.div_ceil(GRID_GROUP_SIDE)), resources);
    }

    /// `count` invocations, which `list_index` numbers.
    pub fn over_list(&mut self, commands: &mut Commands, count: u32, resources: &[Bound]) {
        let groups = count.div_ceil(LIST_GROUP_SIZE);
        let rows = groups.div_ceil(LIST_GROUPS_PER_ROW);
        self.dispatch(commands, UVec2::new(groups.min(LIST_GROUPS_PER_ROW), rows), resources);
    }

    fn dispatch(&mut self, commands: &mut Commands, groups: UVec2, resources: &[Bound]) {
        if groups.min_element() == 0 {
            return;
        }
        commands.compute_pass(|pass| {
            pass.set_pipeline(&self.pipeline);
            pass.set_bind_group(0, &self.bindings.group(&self.gpu, resources), &[]);
            pass.dispatch_workgroups(groups.x, groups.y, 1);
        });
    }
}
