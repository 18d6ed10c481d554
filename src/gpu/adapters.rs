//! Finds and opens a graphics adapter.

use super::Gpu;
use super::failure::fallback_note;
use super::fork::{FORKED, claim_drivers, is_forked};
use crate::error::{Error, Result};
use crate::options::Backend;

/// On Linux, a hardware GPU has one of these.
const DEVICE_NODES: [&str; 5] = ["/dev/dri", "/dev/nvidiactl", "/dev/dxg", "/dev/mali0", "/dev/kgsl-3d0"];
/// WebGPU's default.
const STORAGE_BUFFERS_PER_STAGE: u32 = 8;
const NO_ADAPTER: &str = "no graphics adapter that runs compute shaders was found";
const NO_ADAPTER_REMEDY: &str =
    "use the setting `backend = cpu`, or install a Vulkan or GL driver (on Debian: mesa-vulkan-drivers)";

/// What a choice of back end has come to. The default is the CPU.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    pub gpu: Option<Gpu>,
    /// Why a GPU that is there could not be opened.
    refusal: Option<String>,
}

impl From<Option<Gpu>> for Choice {
    fn from(gpu: Option<Gpu>) -> Self {
        Self { gpu, refusal: None }
    }
}

impl Choice {
    pub fn of(backend: Backend) -> Result<Self> {
        match backend {
            Backend::Gpu if is_forked() => Err(Error::Graphics(FORKED.into())),
            Backend::Gpu => Ok(Some(Gpu::open_on(Gpu::drivers())?).into()),
            Backend::Auto => Ok(hardware().map_or_else(Self::default, |adapter| Self::trying(&adapter))),
            Backend::Cpu => Ok(Self::default()),
        }
    }

    /// As [`Choice::of`], but the CPU also steps in for a GPU that was asked for.
    #[cfg(feature = "viewer")]
    pub fn never_failing(backend: Backend) -> Self {
        if backend != Backend::Gpu {
            return Self::of(backend).unwrap_or_default();
        }
        match best(Gpu::drivers()) {
            Some(adapter) => Self::trying(&adapter),
            None => Self { gpu: None, refusal: Some(NO_ADAPTER.into()) },
        }
    }

    /// The CPU takes over if this adapter fails, now or later.
    fn trying(adapter: &wgpu::Adapter) -> Self {
        match Gpu::open(adapter) {
            Ok(gpu) => Some(gpu.optional()).into(),
            Err(error) => Self { gpu: None, refusal: Some(error.to_string()) },
        }
    }

    /// The GPU, unless the CPU has taken over.
    pub fn working_gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref().filter(|gpu| !gpu.is_given_up())
    }

    /// Says why the CPU has taken over, once.
    pub fn take_note(&mut self) -> Option<String> {
        self.refusal.take().or_else(|| self.gpu.as_ref()?.take_cause()).map(|cause| fallback_note(&cause))
    }
}

/// The name in `WGPU_ADAPTER_NAME`, in lower case. It is empty if none is given.
fn wanted_name() -> String {
    std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default().to_lowercase()
}

/// The best adapter, or the first whose name holds the wanted one.
fn best(drivers: wgpu::Backends) -> Option<wgpu::Adapter> {
    let wanted = wanted_name();
    adapters(drivers).into_iter().find(|adapter| adapter.get_info().name.to_lowercase().contains(&wanted))
}

/// The best hardware adapter. One that is asked for by name counts even if it is software.
fn hardware() -> Option<wgpu::Adapter> {
    if !wanted_name().is_empty() {
        return best(Gpu::drivers());
    }
    // Without a device node there can be none, and listing adapters would load every driver.
    if cfg!(target_os = "linux") && !DEVICE_NODES.iter().any(|node| std::path::Path::new(node).exists()) {
        return None;
    }
    best(Gpu::drivers()).filter(|adapter| adapter.get_info().device_type != wgpu::DeviceType::Cpu)
}

impl Gpu {
    /// The drivers that `WGPU_BACKEND` allows.
    pub fn drivers() -> wgpu::Backends {
        wgpu::Backends::from_env().unwrap_or(wgpu::Backends::all())
    }

    pub fn open_on(drivers: wgpu::Backends) -> Result<Self> {
        Self::open(
            &best(drivers).ok_or_else(|| Error::Graphics(format!("{NO_ADAPTER}; {NO_ADAPTER_REMEDY}")))?,
        )
    }

    fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        Self::open_with(adapter, needed_limits(adapter))
    }

    pub fn open_with(adapter: &wgpu::Adapter, required_limits: wgpu::Limits) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Graphics(format!("{}: {error}", describe(&adapter.get_info()))))?;
        Ok(Self::owning(device, queue))
    }
}

/// WebGPU's defaults suffice; only the sizes are raised to what the adapter allows.
fn needed_limits(adapter: &wgpu::Adapter) -> wgpu::Limits {
    let offered = adapter.limits();
    wgpu::Limits {
        max_texture_dimension_2d: offered.max_texture_dimension_2d,
        max_buffer_size: offered.max_buffer_size,
        max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
        max_storage_buffers_per_shader_stage: offered
            .max_storage_buffers_per_shader_stage
            .min(STORAGE_BUFFERS_PER_STAGE),
        ..wgpu::Limits::downlevel_defaults()
    }
}

/// The adapters on the given drivers, the best first.
pub(crate) fn adapters(drivers: wgpu::Backends) -> Vec<wgpu::Adapter> {
    if is_forked() {
        return Vec::new();
    }
    claim_drivers();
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
