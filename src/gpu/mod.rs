//! The device, buffers, compute kernels and readback. Knows nothing of labels.

mod device;
mod kernel;
mod memory;

pub(crate) use self::device::{Gpu, adapters, describe};
pub(crate) use self::kernel::{Bindings, Bound, Kernel};
pub(crate) use self::memory::{Readback, ReusedBuffer, ReusedTexture};

/// Joins WGSL files from `shaders/` into one source, shared ones first.
macro_rules! wgsl {
    ($($file:literal),+) => {
        concat!($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $file, ".wgsl"))),+)
    };
}
pub(crate) use wgsl;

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
