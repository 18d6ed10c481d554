//! An output appears whole or not at all: it is written beside its place, then renamed.

use std::collections::HashSet;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// The files in the making, for Ctrl-C to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes Ctrl-C and a request to terminate leave only whole files.
pub(crate) fn clean_up_on_interrupt() {
    // It fails only if the program that embeds this one has a handler, which then decides.
    let _ = ctrlc::set_handler(|| {
        let held = unfinished();
        for path in held.iter() {
            let _ = std::fs::remove_file(path);
        }
        std::process::exit(130);
    });
}

/// Where a file really is or would be, through any links.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

pub(crate) fn check_targets(paths: impl Iterator<Item = PathBuf>, sources: &[PathBuf]) -> Result<()> {
    let (sources, mut seen) = (sources.iter().collect::<HashSet<_>>(), HashSet::new());
    for path in paths {
        let target = resolved(&path);
        if sources.contains(&target) {
            return Err(Error::file(
                &path,
                "this is also an input, and would be overwritten; choose another output",
            ));
        } else if !seen.insert(target) {
            return Err(Error::file(&path, "this is given as an output twice"));
        }
    }
    Ok(())
}

/// Dropped without [`Staged::publish`], it leaves nothing behind.
#[derive(Debug)]
pub(crate) struct Staged {
    file: NamedTempFile,
    target: PathBuf,
}

impl Staged {
    pub fn new(path: &Path) -> Result<Self> {
        let target = resolved(path);
        let folder = target.parent().unwrap_or(Path::new("."));
        let refuse =
            |cause: &dyn std::fmt::Display| Error::file(path, format_args!("cannot be written: {cause}"));
        let existing = std::fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|about| !about.is_file()) {
            return Err(refuse(&"it is a folder or a device, not a regular file"));
        } else if !folder.is_dir() {
            return Err(refuse(&"its folder does not exist"));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".mixlabel-");
        #[cfg(unix)]
        builder.permissions(existing.map_or_else(
            || std::os::unix::fs::PermissionsExt::from_mode(0o666),
            |about| about.permissions(),
        ));
        let mut held = unfinished();
        let file = builder.tempfile_in(folder).map_err(|error| refuse(&error.kind()))?;
        held.retain(|path| path.exists());
        held.push(file.path().to_owned());
        Ok(Self { file, target })
    }

    pub fn writer(&self) -> Result<File, String> {
        self.file.as_file().try_clone().map_err(|error| error.to_string())
    }

    pub fn publish(files: Vec<Self>) -> Result<()> {
        let _uninterrupted = unfinished();
        files.into_iter().try_for_each(|Self { file, target }| {
            file.persist(&target)
                .map(drop)
                .map_err(|error| Error::file(&target, format_args!("cannot be written: {}", error.error)))
        })
    }
}

pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut staged = Staged::new(path)?;
    staged
        .file
        .write_all(bytes)
        .map_err(|error| Error::file(path, format_args!("cannot be written: {error}")))?;
    Staged::publish(vec![staged])
}
