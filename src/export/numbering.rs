//! The names of files that hold one frame or one plate each.

use std::path::{Path, PathBuf};

/// In a file's name, this stands for the number of the frame.
pub(crate) const FRAME_PLACEHOLDER: &str = "{frame}";
const MIN_DIGITS: usize = 3;
const MAX_DIGITS: usize = 6;
/// The search for files of an earlier run ends after this many numbers that have none.
const MAX_GAP: u32 = 100;
/// A warning names this many of them.
const MAX_STALE_NAMED: usize = 10;

pub(crate) fn is_numbered(path: &Path) -> bool {
    path.to_string_lossy().contains(FRAME_PLACEHOLDER)
}

fn with_number(pattern: &Path, number: u32, digits: usize) -> PathBuf {
    pattern.to_string_lossy().replace(FRAME_PLACEHOLDER, &format!("{number:0digits$}")).into()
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
        with_number(pattern, self.first + position, self.digits())
    }

    fn digits(self) -> usize {
        (self.first + self.count).saturating_sub(1).to_string().len().max(MIN_DIGITS)
    }

    /// The files that fit a pattern, and are not among these.
    fn stale_paths(self, pattern: &Path) -> Vec<PathBuf> {
        let own = self.first..self.first + self.count;
        let mut found = Vec::new();
        for digits in MIN_DIGITS..=MAX_DIGITS {
            let mut gap = 0;
            for number in (0..10_u32.pow(digits as u32))
                .filter(|number| digits != self.digits() || !own.contains(number))
            {
                let path = with_number(pattern, number, digits);
                gap += 1;
                if path.is_file() {
                    found.push(path);
                    gap = 0;
                } else if gap > MAX_GAP {
                    break;
                }
            }
        }
        found
    }

    /// Names the files that an earlier, longer run has left beside these.
    pub fn stale_warning(self, pattern: &Path) -> Option<String> {
        let stale = if is_numbered(pattern) { self.stale_paths(pattern) } else { Vec::new() };
        let mut names: Vec<String> =
            stale.iter().take(MAX_STALE_NAMED).map(|path| path.display().to_string()).collect();
        if stale.len() > names.len() {
            names.push(format!("and {} more", stale.len() - names.len()));
        }
        (!stale.is_empty()).then(|| {
            format!("these files are left from an earlier run, and are not of this set: {}", names.join(", "))
        })
    }

    pub fn paths(self, pattern: &Path) -> impl Iterator<Item = PathBuf> {
        let files = if is_numbered(pattern) { self.count } else { 1 };
        (0..files).map(move |position| self.path(pattern, position))
    }
}
