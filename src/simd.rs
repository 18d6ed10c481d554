//! Runs a loop with the widest vector instructions that this processor has.

use std::sync::LazyLock;

use fearless_simd::{Level, Simd, dispatch};

static LEVEL: LazyLock<Level> = LazyLock::new(Level::new);

/// `work` is compiled once for each instruction set. Mark it and what it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(*LEVEL, simd => simd.vectorize(work))
}
