//! Saved figures, joined as a set of plates. Each has its own inputs, which are read when its turn comes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Pipeline, Sequence, Series, Workload};
use crate::compose::{FigureRequest, Plate, Plates};
use crate::error::{Error, Result};
use crate::io::{Interrupt, Reader};
use crate::options::Options;

impl Sequence {
    /// Joins the figures that some settings files give, in this order. A title such as "Plate 7: left hand" gets the
    /// number of its place. The whole is called `title`, or else after the first figure's input.
    ///
    /// # Errors
    /// If there is no file, or one cannot be read, names no input, or the first one's input cannot be read.
    pub fn book(
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        title: Option<&str>,
        interrupt: &Interrupt,
    ) -> Result<Self> {
        let mut reader = Reader::watched_by(Arc::new(interrupt.clone()));
        let mut figures = Vec::new();
        for file in files {
            let path = file.as_ref();
            figures.push((path.to_owned(), Options::read_or_default(Some(path), &mut reader)?));
        }
        Self::of_saved(figures, title.map(str::to_owned), reader)
    }

    /// Each figure comes with the file that its settings are from. `reader` has read those.
    pub(crate) fn of_saved(
        figures: Vec<(PathBuf, Options)>,
        title: Option<String>,
        reader: Reader,
    ) -> Result<Self> {
        let mut list = Vec::new();
        for (path, options) in figures {
            if options.inputs.is_empty() {
                return Err(Error::file(&path, "these settings name no input, so they are no saved figure"));
            }
            options.check_page().map_err(|error| Error::file(&path, error))?;
            list.push(Plate { request: FigureRequest::new(options), source: Some(path) });
        }
        let Some(Plate { request, source: Some(path) }) = list.first() else {
            return Err(Error::Invalid("a book needs at least one saved figure".into()));
        };
        let pipeline = Pipeline::read(request.options.clone(), None, reader, Workload::ManyFigures);
        let pipeline = pipeline.map_err(|error| Error::file(path, error))?;
        let title = title.unwrap_or_else(|| pipeline.document().title.clone());
        let mut plates = Plates { title, list, ..Plates::default() };
        plates.renumber();
        Ok(Self::new(pipeline, Series::Plates(Arc::new(plates))))
    }
}
