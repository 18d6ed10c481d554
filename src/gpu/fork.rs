//! A forked process has its parent's handles but not its driver's threads, so any call to the driver may hang.

use std::sync::atomic::{AtomicU32, Ordering};

pub(super) const FORKED: &str = "a forked process cannot use the GPU that its parent has opened";

/// The id of the process that loaded the drivers, or 0.
static OWNER: AtomicU32 = AtomicU32::new(0);

/// To be called before a driver is used.
pub(super) fn claim_drivers() {
    let _ = OWNER.compare_exchange(0, std::process::id(), Ordering::Relaxed, Ordering::Relaxed);
}

pub(super) fn is_forked() -> bool {
    let owner = OWNER.load(Ordering::Relaxed);
    owner != 0 && owner != std::process::id()
}

/// Holds what lives on a device, or nothing. A forked process leaks it, since freeing it would call the driver.
#[derive(Debug)]
pub(crate) struct OnDevice<T>(pub Option<T>);

impl<T> Drop for OnDevice<T> {
    fn drop(&mut self) {
        if is_forked() {
            std::mem::forget(self.0.take());
        }
    }
}
