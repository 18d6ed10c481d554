//! Files of named points.

mod meshlab;
mod slicer;
mod table;

use std::path::{Path, PathBuf};

use glam::DVec3;

use crate::error::{Error, Result};
use crate::import::table::workbook::is_workbook;
use crate::io::Reader;
use crate::options::{MAX_POINT_COORDINATE, PartEdit};
use crate::scene::{AxesClaim, MAX_POINTS};

/// The extensions that only files of points have.
#[cfg(feature = "viewer")]
pub(crate) const POINT_EXTENSIONS: [&str; 3] = ["fcsv", "mrk.json", "pp"];

pub(crate) struct FilePoint {
    pub name: String,
    pub position: DVec3,
    /// What else its file says of it.
    pub edit: PartEdit,
}

pub(crate) struct PointFile {
    pub path: PathBuf,
    pub points: Vec<FilePoint>,
    /// The axes of the positions.
    pub axes: AxesClaim,
    /// If it is a table that lacks a z: what to say where one is needed.
    pub lack_of_depth: Option<String>,
}

impl FilePoint {
    fn new(name: &str, position: DVec3, is_shown: bool) -> Self {
        Self {
            name: name.trim().to_owned(),
            position,
            edit: PartEdit { hide: (!is_shown).then_some(true), ..PartEdit::default() },
        }
    }
}

impl PointFile {
    fn new(path: &Path, points: Vec<FilePoint>, axes: AxesClaim) -> Self {
        Self { path: path.to_owned(), points, axes, lack_of_depth: None }
    }

    /// A point that has no name gets its number.
    fn checked(mut self) -> Result<Self> {
        if self.points.len() > MAX_POINTS {
            return Err(Error::file(
                &self.path,
                format_args!("it has more than {MAX_POINTS} points, the limit"),
            ));
        }
        for (number, point) in (1_usize..).zip(&mut self.points) {
            if point.name.is_empty() {
                point.name = number.to_string();
            }
            if !point.position.is_finite() || point.position.abs().max_element() > MAX_POINT_COORDINATE {
                return Err(Error::file(&self.path, not_finite(&point.name)));
            }
        }
        Ok(self)
    }
}

fn not_finite(name: &str) -> String {
    format!("the point '{name}' has a coordinate that is no finite number")
}

impl Reader {
    /// The format is told by the content.
    pub fn points(&mut self, path: &Path) -> Result<PointFile> {
        let bytes = self.bytes(path)?;
        let file = if is_workbook(&bytes) {
            table::read(&self.table_of(path, bytes, table::COLUMNS)?)?
        } else {
            let text = self.decode(path, bytes);
            let failed = |cause: String| Error::file(path, cause);
            match text.trim_start().chars().next() {
                Some('{') if !super::table::has_schema(&text) => {
                    slicer::read_json(path, &text).map_err(failed)?
                }
                Some('<') => meshlab::read(path, &text).map_err(failed)?,
                _ if slicer::is_fcsv(path, &text) => slicer::read_fcsv(path, &text).map_err(failed)?,
                _ => table::read(&super::table::Table::parse(path, &text, table::COLUMNS)?)?,
            }
        };
        if file.points.is_empty() {
            self.warnings.about(path, "it has no points");
        }
        file.checked()
    }
}
