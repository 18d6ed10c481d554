//! Finds and opens a graphics adapter, and turns its failures into errors.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result};
use crate::options::Backend;

/// On Linux, a hardware GPU has one of these.
const DEVICE_NODES: [&str; 5] = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0"];
/// WebGPU's default.
const STORAGE_BUFFERS_PER_STAGE: u32 = 8;
const NO_ADAPTER: &str = "no graphics adapter was found; use the setting `backend = cpu`, or install a Vulkan or GL driver \
    (on Debian: mesa-vulkan-drivers)";

/// A device and its queue. Clones share both.
#[derive(Clone, Debug)]
pub(crate) struct Gpu {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    state: Arc<State>,
}

#[derive(Debug, Default)]
struct State {
    failure: OnceLock<String>,
    lost: AtomicBool,
    allocations: AtomicU64,
    readbacks: AtomicU64,
}

/// The adapters on the given drivers, the best first.
pub(crate) fn adapters(drivers: wgpu::Backends) -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends = drivers;
    let mut found = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(drivers));
    found.sort_by_key(|adapter| {
        let info = adapter.get_info();
        let rank = match info.device_type {
            wgpu::DeviceType::DiscreteGpu => 0,
            wgpu::DeviceType::IntegratedGpu => 1,
            wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
            wgpu::DeviceType::Cpu => 3,
        };
        (rank, info.backend == wgpu::Backend::Gl)
    });
    found.retain(|adapter| {
        adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    found
}

pub(crate) fn describe(info: &wgpu::AdapterInfo) -> String {
    let software = if info.device_type == wgpu::DeviceType::Cpu { ", software" } else { "" };
    format!("{} ({:?}{software})", info.name, info.backend)
}

impl Gpu {
    /// The drivers that `WGPU_BACKEND` allows.
    pub fn drivers() -> wgpu::Backends {
        wgpu::Backends::from_env().unwrap_or(wgpu::Backends::all())
    }

    /// The GPU that a choice of back end means, or `None` for the CPU.
    pub fn open_for(backend: Backend) -> Result<Option<Self>> {
        match backend {
            Backend::Gpu => Self::open_on(Self::drivers()).map(Some),
            Backend::Auto => Ok(Self::open_hardware()),
            Backend::Cpu => Ok(None),
        }
    }

    /// The best hardware GPU, if there is one that works.
    pub fn open_hardware() -> Option<Self> {
        // Without a device node there can be none, and listing adapters would load every driver.
        if cfg!(target_os = "linux") && !DEVICE_NODES.iter().any(|node| std::path::Path::new(node).exists()) {
            return None;
        }
        Self::open_on(Self::drivers()).ok().filter(Self::is_hardware)
    }

    pub fn is_hardware(&self) -> bool {
        self.device.adapter_info().device_type != wgpu::DeviceType::Cpu
    }

    /// Opens the best adapter, or the first whose name holds `WGPU_ADAPTER_NAME`.
    pub fn open_on(drivers: wgpu::Backends) -> Result<Self> {
        let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase();
        let mut found = adapters(drivers).into_iter();
        let adapter = found.find(|adapter| adapter.get_info().name.to_lowercase().contains(&wanted));
        let adapter = adapter.ok_or_else(|| Error::Graphics(NO_ADAPTER.into()))?;
        let (device, queue) = pollster::block_on(adapter.request_device(&Self::descriptor(&adapter)))
            .map_err(|error| Error::Graphics(format!("{}: {error}", describe(&adapter.get_info()))))?;
        Ok(Self::owning(device, queue))
    }

    /// WebGPU's defaults suffice; only the sizes are raised to what the adapter allows.
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let offered = adapter.limits();
        let required_limits = wgpu::Limits {
            max_texture_dimension_2d: offered.max_texture_dimension_2d,
            max_buffer_size: offered.max_buffer_size,
            max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
            max_storage_buffers_per_shader_stage: offered
                .max_storage_buffers_per_shader_stage
                .min(STORAGE_BUFFERS_PER_STAGE),
            ..wgpu::Limits::downlevel_defaults()
        };
        wgpu::DeviceDescriptor {
            required_limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }
    }

    /// Takes over the device's error handlers, so that a failure becomes an error, not a panic.
    pub fn owning(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let gpu = Self::borrowing(device, queue);
        let errors = gpu.state.clone();
        let losses = gpu.state.clone();
        gpu.device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            errors.failure.get_or_init(|| error.to_string());
        }));
        gpu.device.set_device_lost_callback(move |_, reason| {
            losses.lost.store(true, Ordering::Relaxed);
            losses.failure.get_or_init(|| format!("the device was lost. {reason}"));
        });
        gpu
    }

    /// Leaves the error handlers to whoever made the device.
    pub fn borrowing(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self { device, queue, state: Arc::default() }
    }

    pub fn name(&self) -> String {
        describe(&self.device.adapter_info())
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::Graphics(format!("{}: {cause}", self.name()))
    }

    /// Fails if the device has reported an error or was lost.
    pub fn check(&self) -> Result<()> {
        self.state.failure.get().map_or(Ok(()), |cause| Err(self.error(cause)))
    }

    #[cfg(feature = "viewer")]
    pub fn is_lost(&self) -> bool {
        self.state.lost.load(Ordering::Relaxed)
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&wgpu::CommandEncoderDescriptor::default())
    }

    pub fn shader(&self, name: &str, source: &str) -> wgpu::ShaderModule {
        self.count_allocation();
        let source = wgpu::ShaderSource::Wgsl(source.into());
        self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(name), source })
    }

    /// Blocks until all submitted work is done.
    pub fn wait(&self) -> Result<()> {
        let polled = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        polled.map(drop).map_err(|error| self.error(error))
    }

    /// Buffers, textures and shaders made so far.
    pub fn allocations(&self) -> u64 {
        self.state.allocations.load(Ordering::Relaxed)
    }

    /// Times that the host has waited for results.
    pub fn readbacks(&self) -> u64 {
        self.state.readbacks.load(Ordering::Relaxed)
    }

    pub(super) fn count_allocation(&self) {
        self.state.allocations.fetch_add(1, Ordering::Relaxed);
    }

    pub(super) fn count_readback(&self) {
        self.state.readbacks.fetch_add(1, Ordering::Relaxed);
    }
}
