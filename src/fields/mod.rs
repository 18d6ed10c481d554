//! The WGSL passes, as an engine for the core's labeler.

mod fallback;
mod flood;
mod gpu;
#[cfg(test)]
pub(crate) mod tests;

pub(crate) use self::fallback::FallingBack;
pub(crate) use self::flood::time_flood_pass;
