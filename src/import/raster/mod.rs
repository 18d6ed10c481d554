//! Pictures made of pixels: masks, textures, backgrounds and scans.

pub(super) mod mask;
pub(super) mod photograph;
pub(super) mod samples;
pub(super) mod texture;
pub(super) mod tiff;
pub(super) mod window;
