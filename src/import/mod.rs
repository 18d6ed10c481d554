//! Reads people's files into scenes: one module a format, and one table that lists them.

mod chart;
mod dates;
mod drawing;
mod formats;
mod gltf;
mod map;
mod mask;
mod model;
mod name_lists;
mod names;
mod number;
mod obj;
mod samples;
mod stl;
mod table;
mod texture;
mod tiff;
mod window;
mod words;
mod workbook;

#[cfg(feature = "viewer")]
pub(crate) use self::formats::input_extensions;
pub(crate) use self::formats::{TABLE_EXTENSIONS, input_format_list, input_kind};
#[cfg(feature = "learn")]
pub(crate) use self::map::Example;
#[cfg(feature = "learn")]
pub(crate) use self::map::ExampleOptions;
#[cfg(feature = "learn")]
pub(crate) use self::map::FieldFilter;
pub(crate) use self::names::{Names, guarded};
