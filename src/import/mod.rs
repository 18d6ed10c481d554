//! Reads people's files into scenes: one module a format, and one table that lists them.

mod binary;
mod chart;
mod drawing;
mod formats;
mod map;
pub(crate) mod model;
mod names;
mod points;
mod raster;
mod regions;
mod table;
mod volume;
mod words;
mod xml;

#[cfg(feature = "viewer")]
pub(crate) use self::formats::input_extensions;
pub(crate) use self::formats::{
    CAD_EXTENSIONS, GLTF_EXTENSIONS, TABLE_EXTENSIONS, input_format_list, input_kind, is_volume_name,
};
#[cfg(feature = "learn")]
pub(crate) use self::map::Example;
#[cfg(feature = "learn")]
pub(crate) use self::map::ExampleOptions;
#[cfg(feature = "learn")]
pub(crate) use self::map::FieldFilter;
pub(crate) use self::names::{Names, guarded};
#[cfg(feature = "viewer")]
pub(crate) use self::points::POINT_EXTENSIONS;
pub(crate) use self::points::PointFile;
pub(crate) use self::raster::photograph::Photographs;
