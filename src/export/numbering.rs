//! The names of files that hold one frame or one plate each.

use std::path::{Path, PathBuf};

/// In a file's name, this stands for the number of the frame.
pub(crate) const FRAME_PLACEHOLDER: &str = "{frame}";
const MIN_DIGITS: usize = 3;

pub(crate) fn is_numbered(path: &Path) -> bool {
    path.to_string_lossy().contains(FRAME_PLACEHOLDER)
}

#[derive(Clone, Copy)]
pub(crate) struct Numbering {
    /// The number in the first file's name.
    first: u32,
    pub count: u32,
}

impl Numbering {
    pub(super) fn of_frames(count: u32) -> Self {
        Self { first: 0, count }
    }

    /// Plates count from 1, as their titles do.
    pub fn of_plates(count: u32) -> Self {
        Self { first: 1, count }
    }

    /// The path of the figure at this position.
    pub fn path(self, pattern: &Path, position: u32) -> PathBuf {
        if !is_numbered(pattern) {
            return pattern.to_owned();
        }
        let digits = (self.first + self.count).saturating_sub(1).to_string().len().max(MIN_DIGITS);
        let number = format!("{:0digits$}", self.first + position);
        pattern.to_string_lossy().replace(FRAME_PLACEHOLDER, &number).into()
    }

    pub fn paths(self, pattern: &Path) -> impl Iterator<Item = PathBuf> {
        let files = if is_numbered(pattern) { self.count } else { 1 };
        (0..files).map(move |position| self.path(pattern, position))
    }
}
