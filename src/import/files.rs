//! Opening files and finding the ones that they refer to.

use std::path::{Component, Path, PathBuf};

use crate::error::{Error, Result, Warnings};

/// The largest file that is read.
const MOST_BYTES: u64 = 4 << 30;

/// The lower-case extension.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Reads the files of one job, and remembers them so that no output replaces one.
#[derive(Debug, Default)]
pub(crate) struct Reader {
    pub warnings: Warnings,
    pub opened: Vec<PathBuf>,
}

impl Reader {
    /// Only regular files are read: a pipe or a device could block or never end.
    pub fn bytes(&mut self, path: &Path) -> Result<Vec<u8>> {
        let failed = |error: std::io::Error| match error.kind() {
            std::io::ErrorKind::NotFound => Error::file(path, "there is no such file"),
            _ => Error::file(path, format_args!("cannot be read: {error}")),
        };
        let about = std::fs::metadata(path).map_err(failed)?;
        let problem = match about.len() {
            _ if about.is_dir() => "this is a folder, not a file".to_owned(),
            _ if !about.is_file() => "this is not a regular file".to_owned(),
            0 => "the file is empty".to_owned(),
            size if size > MOST_BYTES => {
                format!("the file has {} MB, past the limit of {} MB", size >> 20, MOST_BYTES >> 20)
            }
            _ => {
                self.opened.push(path.canonicalize().map_err(failed)?);
                return std::fs::read(path).map_err(failed);
            }
        };
        Err(Error::file(path, problem))
    }

    /// The file in any common encoding, with `\n` or `\r\n` ending its lines.
    pub fn text(&mut self, path: &Path) -> Result<String> {
        let bytes = self.bytes(path)?;
        Ok(self.decode(path, bytes))
    }

    pub fn decode(&mut self, path: &Path, bytes: Vec<u8>) -> String {
        let (text, guess) = super::decode::decode(bytes);
        if let Some(encoding) = guess {
            self.warnings.about(
                path,
                format_args!("not UTF-8, so read as {encoding}; if names look wrong, save it as UTF-8"),
            );
        }
        text
    }
}

/// Finds the file that `from` calls `name`, though the name was written on another system: with
/// backslashes, in another case, or as an absolute path that no longer exists.
pub(super) fn locate(from: &Path, name: &str) -> Result<PathBuf, String> {
    if name.contains("://") && !name.starts_with("file://") {
        return Err(format!("'{name}' is a network address, and nothing is ever fetched"));
    }
    let folder = from.parent().unwrap_or(Path::new(""));
    let given = PathBuf::from(name.trim().trim_matches('"').trim_start_matches("file://").replace('\\', "/"));
    if folder.join(&given).is_file() {
        return Ok(folder.join(given));
    }
    let parts: Vec<_> = given
        .components()
        .filter(|part| matches!(part, Component::Normal(_) | Component::ParentDir))
        .collect();
    let found = (0..parts.len()).find_map(|skipped| {
        let path = parts[skipped..]
            .iter()
            .try_fold(folder.to_owned(), |folder, part| in_any_case(&folder, part.as_ref()))?;
        path.is_file().then_some(path)
    });
    found.ok_or_else(|| format!("'{name}' was not found beside it, or is not a regular file"))
}

fn in_any_case(folder: &Path, name: &Path) -> Option<PathBuf> {
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    let wanted = name.to_string_lossy().to_lowercase();
    let entries =
        std::fs::read_dir(Path::new(".").join(folder)).ok()?.flatten().map(|entry| entry.file_name());
    entries
        .filter(|entry| entry.to_string_lossy().to_lowercase() == wanted)
        .min()
        .map(|entry| folder.join(entry))
}
