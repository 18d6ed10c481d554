//! Runs a loop with the widest vector instructions that this processor has.

use std::sync::LazyLock;

use fearless_simd::{Level, Simd, dispatch};

static LEVEL: LazyLock<Level> = LazyLock::new(Level::new);

pub(crate) fn level() -> Level {
    *LEVEL
}

/// `work` is compiled once for each instruction set. Mark it and what it calls `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(level(), simd => simd.vectorize(work))
}
