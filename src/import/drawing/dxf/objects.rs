//! What entities refer to by handle: the names of dynamic blocks, and the outlines that inserts are clipped to.

use std::collections::HashMap;

use glam::{DAffine2, DVec2};

use super::codes;
use super::codes::object;
use super::records::Record;

/// Tells which block a changed copy of a dynamic one was made from.
const DYNAMIC_BLOCK_APPLICATION: &str = "AcDbBlockRepBTag";
/// A matrix has three rows of four numbers.
const MATRIX_NUMBERS: usize = 12;

pub(super) struct Objects<'a> {
    /// By upper-case handle.
    records: HashMap<String, Record<'a>>,
}

impl<'a> Objects<'a> {
    pub fn new(all: &[Record<'a>]) -> Self {
        let wanted = all
            .iter()
            .filter(|record| matches!(record.kind, "BLOCK_RECORD" | "DICTIONARY" | "SPATIAL_FILTER"));
        Self { records: wanted.map(|&record| (record.text(codes::HANDLE).to_uppercase(), record)).collect() }
    }

    fn get(&self, handle: &str) -> Option<Record<'a>> {
        if handle.is_empty() {
            return None;
        }
        self.records.get(&handle.to_uppercase()).copied()
    }

    /// The name of the dynamic block that a made-up one stands for.
    pub fn original_name(&self, block_record: Record) -> Option<&'a str> {
        let mut applications = block_record.runs(object::APPLICATION);
        let data = applications
            .find(|data| data.text(object::APPLICATION).eq_ignore_ascii_case(DYNAMIC_BLOCK_APPLICATION))?;
        Some(self.get(data.text(object::LINKED_HANDLE))?.name())
    }

    fn entry(&self, dictionary: Record, name: &str) -> Option<Record<'a>> {
        let entry =
            dictionary.runs(object::ENTRY_NAME).find(|entry| entry.text(object::ENTRY_NAME) == name)?;
        self.get(entry.text(object::OWNED_HANDLE)).or_else(|| self.get(entry.text(object::SOFT_HANDLE)))
    }

    /// What XCLIP has left of an insert, in the coordinates of its block.
    pub fn clip_outline(&self, insert: Record) -> Option<Vec<DVec2>> {
        let extensions = self.get(insert.text(object::OWNED_HANDLE))?;
        let filter = self.entry(self.entry(extensions, "ACAD_FILTER")?, "SPATIAL")?;
        if filter.number_or(object::CLIP_IS_ON, 1.0) == 0.0 {
            return None;
        }
        let mut outline: Vec<DVec2> = filter.points(codes::POINT).collect();
        if let [a, b] = outline[..] {
            outline = vec![a, a.with_x(b.x), b, a.with_y(b.y)];
        }
        // The first of the two matrices at its end undoes the insert's placing, as that was when it was clipped.
        let numbers: Vec<f64> = filter.numbers(object::MATRIX).collect();
        let to_block =
            numbers.last_chunk::<{ 2 * MATRIX_NUMBERS }>().map_or(DAffine2::IDENTITY, |matrices| {
                let [xx, xy, _, x, yx, yy, _, y, ..] = *matrices;
                DAffine2::from_cols_array(&[xx, yx, xy, yy, x, y])
            });
        (outline.len() >= 3)
            .then(|| outline.into_iter().map(|point| to_block.transform_point2(point)).collect())
    }
}
