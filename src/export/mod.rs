//! From a figure to bytes and files. Every picture format draws the same display list.

mod csv;
mod dxf;
mod exporter;
mod formats;
mod geojson;
mod gif;
mod html;
mod numbering;
mod palette;
mod pdf;
mod png;
mod svg;

pub(crate) use self::exporter::{DEFAULT_FPS, Exporter, Output, Series};
#[cfg(feature = "viewer")]
pub(crate) use self::formats::OUTPUT_FORMATS;
#[cfg(feature = "viewer")]
pub(crate) use self::formats::OutputFormat;
use self::formats::Rendition;
pub(crate) use self::formats::output_format_list;
pub(crate) use self::numbering::{FRAME_PLACEHOLDER, is_numbered};
#[cfg(feature = "learn")]
pub(crate) use self::png::encode_pixels;
use crate::error::{Error, Result};
use crate::figure::Figure;

impl Figure {
    /// The bytes of a file with this extension, such as `png`, `svg`, `pdf`, `html`, `json` or `csv`. A map can also
    /// be `geojson`, and a drawing that was read from DXF can be `dxf`.
    ///
    /// # Errors
    /// If there is no such format, or it does not suit this figure.
    pub fn encode(&self, extension: &str) -> Result<Vec<u8>> {
        let format = formats::OutputFormat::named(extension)
            .map_err(|cause| Error::Invalid(format!("'{extension}': {cause}")))?;
        format.encode(&Rendition::new(self, true)).map_err(Error::Invalid)
    }
}
