//! Reads files as bytes or as text.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decode;
use super::paths::{locate, resolved};
use crate::error::{Error, Result, Warnings};

/// The largest file that is read.
const MAX_BYTES: u64 = 4 << 30;

/// Follows the reading of a job's files.
pub(crate) trait Watcher: Send + Sync {
    /// Called before each of `count` files.
    fn advance(&self, done: usize, count: usize);

    /// Called with what takes long, such as the work of another program, and with `None` when that has ended.
    fn wait(&self, activity: Option<&str>);

    /// Whether the result is no longer wanted.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// What a program that embeds this one has for a job besides the disk.
#[derive(Clone, Default)]
pub(crate) struct Surroundings {
    /// Bytes in memory that stand in for the files of these names.
    pub files: HashMap<PathBuf, Arc<[u8]>>,
    /// The one that has cascadio.
    pub python: Option<PathBuf>,
}

pub(crate) trait Stream: BufRead + Seek {}

impl<T: BufRead + Seek> Stream for T {}

/// Reads the files of one job, and remembers them so that no output replaces one.
#[derive(Default)]
pub(crate) struct Reader {
    pub warnings: Warnings,
    /// What the user may want to know, though nothing is wrong.
    pub notes: Vec<String>,
    pub opened: Vec<PathBuf>,
    /// The files that those refer to, read or not.
    referred_to: Vec<PathBuf>,
    pub watcher: Option<Arc<dyn Watcher>>,
    pub surroundings: Surroundings,
    /// Whether the user can add points later, so that a picture with nothing to label is worth opening.
    pub expects_points: bool,
}

impl Reader {
    pub fn watched_by(watcher: Arc<dyn Watcher>) -> Self {
        Self { watcher: Some(watcher), ..Self::default() }
    }

    pub fn in_surroundings(surroundings: Surroundings) -> Self {
        Self { surroundings, ..Self::default() }
    }

    pub fn note(&mut self, path: &Path, message: impl std::fmt::Display) {
        self.notes.push(format!("{}: {message}", path.display()));
    }

    /// Keeps any output from replacing a file that an input refers to.
    pub fn protect(&mut self, path: &Path) {
        self.referred_to.push(resolved(path));
    }

    /// Protects the file that `from` calls `name`, if there is one. The name may be escaped as in a URL.
    pub fn protect_named(&mut self, from: &Path, name: &str) {
        let decoded = percent_encoding::percent_decode_str(name).decode_utf8_lossy();
        if let Ok(path) = locate(from, &decoded).or_else(|_| locate(from, name)) {
            self.protect(&path);
        }
    }

    /// The files that no output may replace.
    pub fn protected(&self) -> Vec<PathBuf> {
        [&self.opened[..], &self.referred_to].concat()
    }

    /// Only regular files are read: a pipe or a device could block or never end.
    fn admit(&mut self, path: &Path) -> Result<()> {
        let metadata = std::fs::metadata(path).map_err(|error| unreadable(path, &error))?;
        check_metadata(&metadata).map_err(|cause| Error::file(path, cause))?;
        self.opened.push(resolved(path));
        Ok(())
    }

    pub fn bytes(&mut self, path: &Path) -> Result<Vec<u8>> {
        if let Some(bytes) = self.surroundings.files.get(path) {
            return Ok(bytes.to_vec());
        }
        self.admit(path)?;
        std::fs::read(path).map_err(|error| unreadable(path, &error))
    }

    /// For a file that is too large to hold beside what is made of it.
    pub fn stream(&mut self, path: &Path) -> Result<Box<dyn Stream>> {
        if let Some(bytes) = self.surroundings.files.get(path) {
            return Ok(Box::new(Cursor::new(bytes.clone())));
        }
        self.admit(path)?;
        Ok(Box::new(BufReader::new(File::open(path).map_err(|error| unreadable(path, &error))?)))
    }

    /// Tells the watcher that `done` of `count` files are read, and fails if it has cancelled.
    pub fn advance(&self, done: usize, count: usize) -> Result<()> {
        let Some(watcher) = &self.watcher else { return Ok(()) };
        watcher.advance(done, count);
        if watcher.is_cancelled() { Err(Error::Invalid("reading was stopped".into())) } else { Ok(()) }
    }

    /// Tells the watcher what is done while `work` runs.
    pub fn during<T>(&self, activity: &str, work: impl FnOnce() -> T) -> T {
        let Some(watcher) = &self.watcher else { return work() };
        watcher.wait(Some(activity));
        let outcome = work();
        watcher.wait(None);
        outcome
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
