//! The pool of threads that parallel loops run on. In a browser there is one thread, and they are plain loops.

#[cfg(target_family = "wasm")]
mod serial;

#[cfg(not(target_family = "wasm"))]
pub(crate) use rayon::{join, prelude};

#[cfg(target_family = "wasm")]
pub(crate) use self::serial::{join, prelude};

/// Runs work that has many short parallel loops on a thread of the pool. From outside, each loop would wait for
/// a thread to wake up, and then again to be woken itself.
pub fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    cfg_select! {
        target_family = "wasm" => work(),
        _ => rayon::scope(|_| work()),
    }
}
