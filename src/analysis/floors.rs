//! Floors, backdrops and stray parts, which are no part of what a figure is about.

use crate::scene::{BoundingBox, Model, Part};

/// Only this many of the largest parts can be backdrops.
const MAX_BACKDROPS: usize = 8;
/// A backdrop is this many times as large as all the rest together: one that is only flat, and one that
/// is called so.
const FLAT_RATIO: f32 = 3.0;
const NAMED_RATIO: f32 = 1.5;
/// What stands on a floor rises by this share of its own size, as a print on a sheet does not.
const MIN_RISE: f32 = 0.15;
const NAMES: [&str; 9] =
    ["backdrop", "background", "cyclorama", "environment", "floor", "ground", "sky", "skybox", "skydome"];

impl Part {
    fn is_called_backdrop(&self) -> bool {
        self.text.split(' ').any(|word| NAMES.iter().any(|name| word.eq_ignore_ascii_case(name)))
    }

    fn is_backdrop_of(&self, subject: BoundingBox) -> bool {
        let ratio = self.bounds.diagonal() / subject.diagonal();
        if self.is_called_backdrop() {
            return ratio >= NAMED_RATIO;
        }
        let rise = subject.size()[self.bounds.size().min_position()];
        self.bounds.is_flat() && ratio >= FLAT_RATIO && rise >= MIN_RISE * subject.diagonal()
    }
}

impl Model {
    /// These parts less the strays, unless all are.
    pub(super) fn without_strays(&self, mut parts: Vec<usize>) -> Vec<usize> {
        if !parts.iter().all(|&part| self.parts[part].is_stray) {
            parts.retain(|&part| !self.parts[part].is_stray);
        }
        parts
    }

    /// These parts, in their order, less the strays, the floors and the backdrops among them.
    pub(super) fn without_backdrops(&self, parts: Vec<usize>) -> Vec<usize> {
        let mut parts = self.without_strays(parts);
        let mut by_size = parts.clone();
        by_size.sort_by(|&a, &b| self.parts[b].bounds.diagonal().total_cmp(&self.parts[a].bounds.diagonal()));
        for count in (1..by_size.len().min(MAX_BACKDROPS + 1)).rev() {
            let (largest, rest) = by_size.split_at(count);
            let subject = BoundingBox::around(rest.iter().map(|&part| self.parts[part].bounds));
            if subject.diagonal() > 0.0
                && largest.iter().all(|&part| self.parts[part].is_backdrop_of(subject))
            {
                parts.retain(|part| !largest.contains(part));
                break;
            }
        }
        parts
    }
}
