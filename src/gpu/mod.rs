//! The device, buffers, compute kernels and readback. Knows nothing of labels.

mod adapters;
mod census;
mod commands;
mod device;
mod failure;
mod fork;
mod kernel;
mod memory;
mod readback;
pub(crate) mod shaders;
#[cfg(test)]
mod tests;

pub(crate) use self::adapters::{Choice, adapters, describe};
pub(crate) use self::census::Census;
pub(crate) use self::commands::{Commands, Targets};
pub(crate) use self::device::Gpu;
pub(crate) use self::failure::hush_caught_panics;
pub(crate) use self::fork::OnDevice;
pub(crate) use self::kernel::{Bindings, Bound, Kernel};
pub(crate) use self::memory::{ReusedBuffer, ReusedTexture};
pub(crate) use self::readback::Readback;

/// A device on each driver that the shaders are tested on.
#[cfg(test)]
pub(crate) fn test_devices() -> &'static [Gpu] {
    static DEVICES: std::sync::LazyLock<Vec<Gpu>> = std::sync::LazyLock::new(|| {
        let drivers: &[_] = if cfg!(target_os = "linux") {
            &[wgpu::Backends::VULKAN, wgpu::Backends::GL]
        } else {
            &[wgpu::Backends::PRIMARY]
        };
        let open = |&driver| Gpu::open_on(driver).unwrap_or_else(|error| panic!("{driver:?}: {error}"));
        drivers.iter().map(open).collect()
    });
    &DEVICES
}
