//! Reads files as bytes or as text.

use std::path::{Path, PathBuf};

use super::decode;
use crate::error::{Error, Result, Warnings};

/// The largest file that is read.
const MAX_BYTES: u64 = 4 << 30;

/// Reads the files of one job, and remembers them so that no output replaces one.
#[derive(Debug, Default)]
pub(crate) struct Reader {
    pub warnings: Warnings,
    pub opened: Vec<PathBuf>,
}

impl Reader {
    /// Only regular files are read: a pipe or a device could block or never end.
    pub fn bytes(&mut self, path: &Path) -> Result<Vec<u8>> {
        let metadata = std::fs::metadata(path).map_err(|error| unreadable(path, &error))?;
        check_metadata(&metadata).map_err(|cause| Error::file(path, cause))?;
        self.opened.push(path.canonicalize().map_err(|error| unreadable(path, &error))?);
        std::fs::read(path).map_err(|error| unreadable(path, &error))
    }

    /// The file in any common encoding, with `\n` or `\r\n` ending its lines.
    pub fn text(&mut self, path: &Path) -> Result<String> {
        let bytes = self.bytes(path)?;
        Ok(self.decode(path, bytes))
    }

    /// Turns the bytes of `path` into text, and warns if their encoding had to be guessed.
    pub fn decode(&mut self, path: &Path, bytes: Vec<u8>) -> String {
        let decoded = decode(bytes);
        if let Some(encoding) = decoded.guess {
            self.warnings.about(
                path,
                format_args!("not UTF-8, so read as {encoding}; if names look wrong, save it as UTF-8"),
            );
        }
        decoded.text
    }
}

fn unreadable(path: &Path, error: &std::io::Error) -> Error {
    match error.kind() {
        std::io::ErrorKind::NotFound => Error::file(path, "there is no such file"),
        _ => Error::file(path, format_args!("cannot be read: {error}")),
    }
}

fn check_metadata(metadata: &std::fs::Metadata) -> Result<(), String> {
    let size = metadata.len();
    if metadata.is_dir() {
        Err("this is a folder, not a file".into())
    } else if !metadata.is_file() {
        Err("this is not a regular file".into())
    } else if size == 0 {
        Err("the file is empty".into())
    } else if size > MAX_BYTES {
        Err(format!("the file has {} MB, past the limit of {} MB", size >> 20, MAX_BYTES >> 20))
    } else {
        Ok(())
    }
}
