//! How much of each part is visible, and where. The passes are sized from this.

use std::hash::{DefaultHasher, Hash, Hasher};

use glam::IVec2;

use crate::ids::IdImage;

/// A count of pixels or cells, and the box around them (`high` is exclusive).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Extent {
    pub count: u32,
    pub low: IVec2,
    pub high: IVec2,
}

impl Extent {
    pub const EMPTY: Self = Self { count: 0, low: IVec2::MAX, high: IVec2::MIN };

    fn add_run(&mut self, y: i32, from: usize, to: usize) {
        self.count += (to - from) as u32;
        self.low = self.low.min(IVec2::new(from as i32, y));
        self.high = self.high.max(IVec2::new(to as i32, y + 1));
    }

    pub fn size(self) -> IVec2 {
        if self.count == 0 { IVec2::ZERO } else { self.high - self.low }
    }
}

/// An [`Extent`] for each id.
#[derive(Clone, Debug)]
pub(crate) struct Census {
    parts: Vec<Extent>,
    /// Everything that is not background.
    pub model: Extent,
    /// Differs between two pictures that differ, bar a one in 2^64 chance.
    pub fingerprint: u64,
}

impl Default for Census {
    fn default() -> Self {
        Self { parts: Vec::new(), model: Extent::EMPTY, fingerprint: 0 }
    }
}

impl Census {
    /// Counts the pixels where each part may be labelled.
    pub fn of_ids(ids: &IdImage) -> Self {
        let mut census = Self::default();
        let mut hasher = DefaultHasher::new();
        ids.size.hash(&mut hasher);
        let mut note = |word: u32, y: i32, from: usize, to: usize| {
            hasher.write_u128(u128::from(word) << 96 | (y as u128) << 64 | (from as u128) << 32 | to as u128);
        };
        for y in 0..ids.size.y as i32 {
            for_runs(ids.row(0, y), u32::MAX, |word, from, to| {
                note(word, y, from, to);
                census.model.add_run(y, from, to);
                census.add_run(word as u16, y, from, to);
            });
            if ids.is_layered() {
                for_runs(ids.row(1, y), u32::MAX, |word, from, to| {
                    note(word, y + ids.size.y as i32, from, to);
                    census.add_run(word as u16, y, from, to);
                    census.add_run((word >> 16) as u16, y, from, to);
                });
            }
        }
        census.fingerprint = hasher.finish();
        census
    }

    /// Counts the cells of each Voronoi region.
    pub(super) fn of_regions(cells: &[u32], width: usize) -> Self {
        let mut census = Self::default();
        for (y, row) in (0..).zip(cells.chunks_exact(width)) {
            for_runs(row, 0xffff, |id, from, to| census.add_run(id as u16, y, from, to));
        }
        census
    }

    fn add_run(&mut self, id: u16, y: i32, from: usize, to: usize) {
        if id != 0 {
            self.parts.resize(self.parts.len().max(usize::from(id) + 1), Extent::EMPTY);
            self.parts[usize::from(id)].add_run(y, from, to);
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

/// Calls `each` for every run of equal, non-zero `word & mask`.
fn for_runs(row: &[u32], mask: u32, mut each: impl FnMut(u32, usize, usize)) {
    const BLOCK: usize = 16;
    let mut from = 0;
    while let Some(value) = row.get(from).map(|word| word & mask) {
        let mut to = from + 1;
        // Whole blocks first, without a branch inside, so that it vectorises.
        while row
            .get(to..to + BLOCK)
            .is_some_and(|block| block.iter().fold(0, |all, w| all | (w ^ value)) & mask == 0)
        {
            to += BLOCK;
        }
        to += row[to..].iter().take_while(|&word| word & mask == value).count();
        if value != 0 {
            each(value, from, to);
        }
        from = to;
    }
}
