//! A device, and the counts of what is done with it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::describe;
use super::failure::Health;
use super::fork::{claim_drivers, is_forked};
use super::shaders::Shader;
use crate::error::Result;

/// A device and its queue. Clones share both.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub(super) health: Arc<Health>,
    /// Whether the CPU takes over when it fails.
    pub(super) is_optional: bool,
    counts: Arc<Counts>,
}

#[derive(Debug, Default)]
struct Counts {
    allocations: AtomicU64,
    readbacks: AtomicU64,
}

impl Gpu {
    /// Takes over the device's error handlers, so that a failure becomes an error, not a panic.
    pub fn owning(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let gpu = Self::borrowing(device, queue);
        gpu.health.watch(&gpu.device);
        gpu
    }

    /// Leaves the error handlers to whoever made the device.
    pub fn borrowing(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        claim_drivers();
        Self { device, queue, health: Arc::default(), is_optional: false, counts: Arc::default() }
    }

    /// Makes the GPU optional: the CPU takes over when it fails.
    pub fn optional(mut self) -> Self {
        self.is_optional = true;
        self
    }

    pub fn name(&self) -> String {
        describe(&self.device.adapter_info())
    }

    pub(super) fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default())
    }

    pub fn shader(&self, Shader { name, source }: Shader) -> wgpu::ShaderModule {
        self.count_allocation();
        let source = wgpu::ShaderSource::Wgsl(source.into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(name), source })
    }

    /// For a module with one compute entry point.
    pub(super) fn compute_pipeline(&self, name: &str, module: &wgpu::ShaderModule) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(name),
            layout: None,
            module,
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions::default(),
            cache: None,
        })
    }

    /// Blocks until all submitted work is done.
    pub fn wait(&self) -> Result<()> {
        let polled = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        polled.map(drop).map_err(|error| self.error(error))
    }

    /// Buffers, textures and shaders made so far.
    pub fn allocations(&self) -> u64 {
        self.counts.allocations.load(Ordering::Relaxed)
    }

    /// Times that the host has waited for results.
    pub fn readbacks(&self) -> u64 {
        self.counts.readbacks.load(Ordering::Relaxed)
    }

    pub(super) fn count_allocation(&self) {
        self.counts.allocations.fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn count_readback(&self) {
        self.counts.readbacks.fetch_add(1, Ordering::Relaxed);
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        // Closing the parent's device would wait for threads that this process does not have.
        if is_forked() {
            std::mem::forget((self.device.clone(), self.queue.clone()));
        }
    }
}
