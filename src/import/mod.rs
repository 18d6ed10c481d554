//! Reads people's files into scenes: one module a format, and one table that lists them.

mod chart;
mod drawing;
mod formats;
mod gltf;
mod map;
mod mask;
mod model;
mod names;
mod number;
mod obj;
mod samples;
mod stl;
mod table;
mod texture;

#[cfg(feature = "viewer")]
pub(crate) use self::formats::input_extensions;
pub(crate) use self::formats::{input_format_list, input_kind};
#[cfg(feature = "learn")]
pub(crate) use self::map::Example;
#[cfg(feature = "learn")]
pub(crate) use self::map::ExampleOptions;
#[cfg(feature = "learn")]
pub(crate) use self::map::FieldFilter;
pub(crate) use self::names::{Names, guarded};
