//! Runs a loop with the widest vector instructions that this processor has.

use std::sync::LazyLock;

use fearless_simd::{Level, Simd, dispatch};

static LEVEL: LazyLock<Level> = LazyLock::new(Level::new);

pub fn level() -> Level {
    *LEVEL
}

/// `work` is compiled once for each instruction set. Mark it and what it calls `#[inline(always)]`.
#[inline(always)]
pub fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    dispatch!(level(), simd => simd.vectorize(work))
}

/// Adding 2^23 leaves the rounded value in a float's low bits, with no conversion to an integer.
pub const ROUNDER: f32 = 8_388_608.0;

/// For values from 0 to [`ROUNDER`]. Unlike `as`, it vectorises well.
#[inline(always)]
pub fn nearest_whole(value: f32) -> u32 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits())
}

/// The first and the third byte of a pixel. With a byte free above each, one multiplication scales both.
pub const ALTERNATE_BYTES: u32 = 0x00ff_00ff;

/// The numbers of the bits that are set, from the lowest.
#[inline]
pub fn members(set: impl Into<u64>) -> impl Iterator<Item = usize> + Clone {
    let mut set: u64 = set.into();
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}
