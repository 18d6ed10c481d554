//! From a figure to bytes and files. Every picture format draws the same display list.

mod csv;
mod dxf;
mod exporter;
mod formats;
mod geojson;
mod gif;
mod glb;
mod html;
mod jpeg;
mod numbering;
mod palette;
mod pdf;
mod png;
mod rendition;
mod svg;

use std::path::Path;

pub(crate) use self::csv::marked_for_excel;
#[cfg(feature = "viewer")]
pub(crate) use self::csv::points_table;
pub(crate) use self::exporter::{Exporter, Output};
#[cfg(feature = "viewer")]
pub(crate) use self::formats::OUTPUT_FORMATS;
#[cfg(feature = "viewer")]
pub(crate) use self::formats::OutputFormat;
pub(crate) use self::formats::output_format_list;
pub(crate) use self::numbering::{FRAME_PLACEHOLDER, Numbering, is_numbered};
#[cfg(feature = "learn")]
pub(crate) use self::png::encode_pixels;
use self::rendition::{Rendition, Role};
use crate::error::{Error, Result};
use crate::figure::{Figure, Schedule, Sequence, Series};
use crate::io::Interrupt;
use crate::picture::straight_rgba;

impl Figure {
    /// The bytes of a file with this extension, such as `png`, `svg`, `pdf`, `html`, `json` or `csv`. A model can also
    /// be `glb`, a map `geojson`, and a drawing that was read from DXF `dxf`.
    ///
    /// # Errors
    /// If there is no such format, or it does not suit this figure.
    pub fn encode(&self, extension: &str) -> Result<Vec<u8>> {
        let format = formats::OutputFormat::named(extension)
            .map_err(|cause| Error::Invalid(format!("'{extension}': {cause}")))?;
        format.encode(&Rendition::new(self, Role::Still)).map_err(Error::Invalid)
    }

    /// Writes it in the format that the extension picks. The file appears whole or not at all.
    ///
    /// # Errors
    /// As [`Figure::encode`]; or if the file cannot be written, or is one of the inputs.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let output = Series::Still.output(path.as_ref())?;
        Exporter::new(&[output], Series::Still, &self.frame.prepared.document.protected)?.add(self)
    }

    /// The width and the height of its picture, and the pixels that its PNG has: RGBA, row by row.
    ///
    /// # Errors
    /// If the picture would be past the limit of size.
    pub fn pixels(&self) -> Result<([u32; 2], Vec<u8>)> {
        let rendition = Rendition::new(self, Role::Still);
        let pixels = rendition.pixels().map_err(Error::Invalid)?;
        Ok(([pixels.width(), pixels.height()], straight_rgba(pixels)))
    }
}

impl Sequence {
    /// Writes one file for all the figures, or with `{frame}` in the name, one for each.
    ///
    /// # Errors
    /// As [`Figure::save`]; or if the format cannot hold them all, or it is interrupted.
    pub fn save(&mut self, path: impl AsRef<Path>, interrupt: &Interrupt) -> Result<()> {
        self.save_with_progress(path.as_ref(), |_| interrupt.check())
    }

    /// `progress` is told the share of the figures that is done, and may stop the work with an error.
    pub(crate) fn save_with_progress(
        &mut self,
        path: &Path,
        progress: impl Fn(f32) -> Result<()>,
    ) -> Result<()> {
        let output = self.series.output(path)?;
        let mut exporter =
            Exporter::new(&[output], self.series.clone(), &self.pipeline.document().protected)?;
        let count = self.count();
        let mut done = 0;
        self.run(Schedule::Overlapped, |figure| {
            done += 1;
            progress(done as f32 / count as f32)?;
            exporter.add(figure)
        })?;
        exporter.stale_warnings().into_iter().for_each(|warning| self.pipeline.warn(warning));
        Ok(())
    }
}
