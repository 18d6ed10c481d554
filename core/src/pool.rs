//! The pool of threads that parallel loops run on.

/// Runs work that has many short parallel loops on a thread of the pool. From outside, each loop would wait for
/// a thread to wake up, and then again to be woken itself.
pub fn in_pool<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    rayon::scope(|_| work())
}
