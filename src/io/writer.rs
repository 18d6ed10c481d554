//! An output appears whole or not at all: it is written beside its place, then renamed.

use std::collections::HashSet;
use std::fs::{File, Metadata};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::paths::resolved;
use crate::error::{Error, Result};

/// The files in the making, for Ctrl-C to remove.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the files in the making. No other is begun or published while the result is held.
pub(super) fn remove_unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    let held = unfinished();
    for path in held.iter() {
        let _ = std::fs::remove_file(path);
    }
    held
}

/// Refuses a file that is there and cannot be replaced, as when Excel has it open.
fn check_replaceable(path: &Path) -> Result<(), String> {
    let Some(metadata) = std::fs::metadata(path).ok().filter(Metadata::is_file) else { return Ok(()) };
    if metadata.permissions().readonly() {
        return Err("it is write-protected".into());
    }
    let mut options = File::options();
    options.write(true);
    #[cfg(windows)]
    {
        /// The right that renaming a file over this one needs.
        const DELETE: u32 = 0x0001_0000;
        std::os::windows::fs::OpenOptionsExt::access_mode(&mut options, DELETE);
    }
    match options.open(path) {
        Ok(_) => Ok(()),
        Err(error) => Err(format!("{error}; if another program has it open, close it there")),
    }
}

/// Gives `file` the group, the owner and the rights of the one that it replaces, as far as the system allows.
#[cfg(unix)]
fn copy_rights(old: &Metadata, file: &File) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, None, Some(old.gid()));
    let _ = fchown(file, Some(old.uid()), None);
    let _ = file.set_permissions(old.permissions());
}

/// Refuses outputs that would replace one of `sources` or each other, and those that are locked.
pub(crate) fn check_targets(paths: impl Iterator<Item = PathBuf>, sources: &[PathBuf]) -> Result<()> {
    let sources = sources.iter().collect::<HashSet<_>>();
    let mut seen = HashSet::new();
    for path in paths {
        let target = resolved(&path);
        if sources.contains(&target) {
            return Err(Error::file(
                &path,
                "this is also an input, and would be overwritten; choose another output",
            ));
        } else if !seen.insert(target.clone()) {
            return Err(Error::file(&path, "this is given as an output twice"));
        }
        check_replaceable(&target).map_err(|cause| Error::unwritable(&path, cause))?;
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
        let existing = std::fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(Error::unwritable(path, "it is a folder or a device, not a regular file"));
        }
        if !folder.is_dir() {
            return Err(Error::unwritable(path, "its folder does not exist"));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".mixlabel-");
        // A temporary file is private by default. A new output gets the usual rights.
        #[cfg(unix)]
        if existing.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let mut held = unfinished();
        let file = builder.tempfile_in(folder).map_err(|error| Error::unwritable(path, error.kind()))?;
        held.retain(|path| path.exists());
        held.push(file.path().to_owned());
        #[cfg(unix)]
        if let Some(old) = &existing {
            copy_rights(old, file.as_file());
        }
        Ok(Self { file, target })
    }

    pub fn with_bytes(path: &Path, bytes: &[u8]) -> Result<Self> {
        let mut staged = Self::new(path)?;
        staged.file.write_all(bytes).map_err(|error| Error::unwritable(path, error))?;
        Ok(staged)
    }

    /// Fails now if writing `path` later would, so that no long job is done in vain.
    pub fn probe(path: &Path) -> Result<()> {
        Self::new(path).map(drop)
    }

    pub fn writer(&self) -> Result<File, String> {
        self.file.as_file().try_clone().map_err(|error| error.to_string())
    }

    /// Moves the files to their places. Ctrl-C waits until all are there.
    pub fn publish(files: Vec<Self>) -> Result<()> {
        let _uninterrupted = unfinished();
        for Self { file, target } in files {
            file.persist(&target).map_err(|failure| Error::unwritable(&target, failure.error))?;
        }
        Ok(())
    }
}

pub(crate) fn write_whole(path: &Path, bytes: &[u8]) -> Result<()> {
    Staged::publish(vec![Staged::with_bytes(path, bytes)?])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Linux locks a program that runs against writing, as Windows locks a file that is open.
    #[test]
    #[cfg(any(target_os = "linux", windows))]
    fn a_locked_output_is_refused_before_anything_is_written() {
        let locked = std::env::current_exe().unwrap();
        let error = check_targets([locked].into_iter(), &[]).unwrap_err();
        assert!(error.to_string().contains("close it there"), "{error}");
    }
}
