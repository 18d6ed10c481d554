//! The one error type of both crates.

use std::fmt;
use std::path::{Path, PathBuf};

/// Why a job could not be done. The message names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read, understood or written.
    #[error("{}: {message}", path.display())]
    #[non_exhaustive]
    File {
        /// The file at fault.
        path: PathBuf,
        /// What is wrong with it.
        message: String,
    },
    /// A setting or an argument is out of range.
    #[error("{0}")]
    Invalid(String),
    /// The graphics adapter is missing, too small for the job, or has failed.
    #[error("{0}")]
    Graphics(String),
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[doc(hidden)]
    pub fn file(path: &Path, message: impl fmt::Display) -> Self {
        Self::File { path: path.to_owned(), message: message.to_string() }
    }

    #[doc(hidden)]
    pub fn unwritable(path: &Path, cause: impl fmt::Display) -> Self {
        Self::file(path, format_args!("cannot be written: {cause}"))
    }
}
