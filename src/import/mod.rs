//! Reads people's files: one module a format, with one text decoder and one table reader for all.

mod chart;
mod decode;
mod drawing;
mod files;
mod gltf;
mod map;
mod mask;
mod model;
mod mtl;
mod names;
mod number;
mod obj;
mod stl;
mod table;
mod texture;

pub(crate) use chart::ChartOptions;
pub(crate) use files::{Reader, extension, stem};
#[cfg(feature = "learn")]
pub(crate) use map::{Example, ExampleOptions};
pub(crate) use model::{ModelOptions, Split};
pub(crate) use names::{Names, guarded};
