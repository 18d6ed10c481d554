//! How much of each part is visible, and where. The passes are sized from this.

use std::hash::{DefaultHasher, Hash, Hasher};

use glam::IVec2;

use crate::ids::{ID_MASK, IdImage, high_id, low_id};

/// A count of pixels or cells, and the box around them (`high` is exclusive).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub count: u32,
    pub low: IVec2,
    pub high: IVec2,
}

/// Equal words that follow each other in a row.
#[derive(Clone, Copy)]
struct Run {
    word: u32,
    y: i32,
    start: i32,
    end: i32,
}

impl Run {
    /// Hashing it in one piece is faster than field by field.
    fn bits(self) -> u128 {
        bytemuck::cast([self.word.cast_signed(), self.y, self.start, self.end])
    }
}

impl Extent {
    pub const EMPTY: Self = Self { count: 0, low: IVec2::MAX, high: IVec2::MIN };

    fn add(&mut self, run: Run) {
        self.count += (run.end - run.start) as u32;
        self.low = self.low.min(IVec2::new(run.start, run.y));
        self.high = self.high.max(IVec2::new(run.end, run.y + 1));
    }

    pub fn size(self) -> IVec2 {
        if self.count == 0 { IVec2::ZERO } else { self.high - self.low }
    }
}

/// An [`Extent`] for each id.
#[derive(Clone, Debug)]
pub(crate) struct PartExtents {
    parts: Vec<Extent>,
    /// Everything that is not background.
    pub model: Extent,
    /// Differs between two pictures that differ, bar a one in 2^64 chance.
    pub fingerprint: u64,
}

impl Default for PartExtents {
    fn default() -> Self {
        Self { parts: Vec::new(), model: Extent::EMPTY, fingerprint: 0 }
    }
}

impl PartExtents {
    /// Counts the pixels where each part may be labelled.
    pub fn of_ids(ids: &IdImage) -> Self {
        let mut extents = Self::default();
        let mut hasher = DefaultHasher::new();
        ids.size.hash(&mut hasher);
        for y in 0..ids.size.y as i32 {
            for run in runs(ids.row(0, y), y, u32::MAX) {
                hasher.write_u128(run.bits());
                extents.model.add(run);
                extents.add(low_id(run.word), run);
            }
            if ids.is_layered() {
                for run in runs(ids.row(1, y), y, u32::MAX) {
                    // Inverted, so that it differs from the same run in the first plane.
                    hasher.write_u128(!run.bits());
                    extents.add(low_id(run.word), run);
                    extents.add(high_id(run.word), run);
                }
            }
        }
        extents.fingerprint = hasher.finish();
        extents
    }

    /// Counts the cells of each Voronoi region.
    pub(super) fn of_regions(cells: &[u32], width: usize) -> Self {
        let mut extents = Self::default();
        for (y, row) in (0..).zip(cells.chunks_exact(width)) {
            for run in runs(row, y, ID_MASK) {
                extents.add(low_id(run.word), run);
            }
        }
        extents
    }

    fn add(&mut self, id: u16, run: Run) {
        if id != 0 {
            self.parts.resize(self.parts.len().max(usize::from(id) + 1), Extent::EMPTY);
            self.parts[usize::from(id)].add(run);
        }
    }

    pub fn part(&self, id: u16) -> Extent {
        self.parts.get(usize::from(id)).copied().unwrap_or(Extent::EMPTY)
    }

    /// The ids that are present, in order.
    pub fn ids(&self) -> impl Iterator<Item = u16> {
        (0..=u16::MAX).zip(&self.parts).filter(|(_, extent)| extent.count > 0).map(|(id, _)| id)
    }
}

/// How many words at the start of `words` equal `value` under `mask`.
fn run_length(words: &[u32], value: u32, mask: u32) -> usize {
    const BLOCK: usize = 16;
    // Whole blocks first, without a branch inside, so that it vectorises.
    let blocks = words.as_chunks::<BLOCK>().0.iter();
    let in_blocks = BLOCK
        * blocks
            .take_while(|block| block.iter().fold(0, |all, word| all | (word ^ value)) & mask == 0)
            .count();
    in_blocks + words[in_blocks..].iter().take_while(|&word| word & mask == value).count()
}

/// The runs of a row that are not zero under `mask`.
fn runs(row: &[u32], y: i32, mask: u32) -> impl Iterator<Item = Run> {
    let mut end = 0;
    let all = std::iter::from_fn(move || {
        let start = end;
        let word = row.get(start)? & mask;
        end += run_length(&row[start..], word, mask);
        Some(Run { word, y, start: start as i32, end: end as i32 })
    });
    all.filter(|run| run.word != 0)
}
