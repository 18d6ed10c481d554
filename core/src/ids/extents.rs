//! How much of each part is visible, and where. The passes are sized from this.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, u32x8};
use glam::{IVec2, UVec2, Vec2};

use super::part_id::PartId;
use super::{ID_MASK, IdImage, high_id, low_id};
use crate::pool::join;
use crate::simd::{level, members};
use crate::stats::spread_seed;

/// Rows in one parallel task. Each task has a list of all parts, so there are few of them.
const ROWS_A_TASK: usize = 128;

/// A count of pixels or cells, and the box around them (`high` is exclusive).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    pub count: u32,
    pub low: IVec2,
    pub high: IVec2,
}

/// Equal words that follow each other in a row.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub word: u32,
    pub y: i32,
    pub start: i32,
    pub end: i32,
}

impl Run {
    /// The hashes of all runs are added up, so that their order does not matter.
    fn hash(self, plane: u32) -> u64 {
        let place = [plane as u16, self.y as u16, self.start as u16, self.end as u16];
        let scrambled = |bits: u64| spread_seed(bits ^ bits >> u32::BITS);
        scrambled(scrambled(scrambled(bytemuck::cast(place))) ^ u64::from(self.word))
    }

    fn extent(self) -> Extent {
        Extent {
            count: (self.end - self.start) as u32,
            low: IVec2::new(self.start, self.y),
            high: IVec2::new(self.end, self.y + 1),
        }
    }
}

impl Extent {
    pub const EMPTY: Self = Self { count: 0, low: IVec2::MAX, high: IVec2::MIN };

    pub(crate) fn add(&mut self, other: Self) {
        self.count += other.count;
        self.low = self.low.min(other.low);
        self.high = self.high.max(other.high);
    }

    /// Whether it touches the edge of a frame of this size.
    pub fn is_cut_by(self, frame: UVec2) -> bool {
        self.low.min_element() == 0 || self.high.cmpge(frame.as_ivec2()).any()
    }

    /// The middle of its box.
    pub fn centre(self) -> Vec2 {
        self.low.as_vec2().midpoint(self.high.as_vec2())
    }

    pub fn size(self) -> IVec2 {
        if self.count == 0 { IVec2::ZERO } else { self.high - self.low }
    }
}

/// An [`Extent`] for each id.
#[derive(Clone, Debug)]
pub struct PartExtents {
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
    /// `parts` is by id.
    pub fn new(parts: Vec<Extent>, model: Extent, fingerprint: u64) -> Self {
        Self { parts, model, fingerprint }
    }

    /// Counts the pixels where each part may be labelled.
    pub(super) fn of_ids(ids: &IdImage) -> Self {
        let mut extents = Self::of_rows(ids, 0..ids.size.y as i32);
        extents.fingerprint ^= spread_seed(bytemuck::cast(ids.size));
        extents
    }

    fn of_rows(ids: &IdImage, rows: Range<i32>) -> Self {
        if rows.len() <= ROWS_A_TASK {
            return rows.fold(Self::default(), |extents, y| extents.with_row(ids, y));
        }
        let middle = rows.start.midpoint(rows.end);
        let (above, below) =
            join(|| Self::of_rows(ids, rows.start..middle), || Self::of_rows(ids, middle..rows.end));
        above.joined(&below)
    }

    fn with_row(mut self, ids: &IdImage, y: i32) -> Self {
        for run in runs(ids.row(0, y), y, u32::MAX) {
            self.fingerprint = self.fingerprint.wrapping_add(run.hash(0));
            self.model.add(run.extent());
            self.add(low_id(run.word), run.extent());
        }
        if ids.is_layered() {
            for run in runs(ids.row(1, y), y, u32::MAX) {
                self.fingerprint = self.fingerprint.wrapping_add(run.hash(1));
                self.add(low_id(run.word), run.extent());
                self.add(high_id(run.word), run.extent());
            }
        }
        self
    }

    fn joined(mut self, other: &Self) -> Self {
        for id in other.ids() {
            self.add(id, other.part(id));
        }
        self.model.add(other.model);
        self.fingerprint = self.fingerprint.wrapping_add(other.fingerprint);
        self
    }

    /// Counts the cells of each Voronoi region, whose id is in the low half of a cell's word.
    pub fn of_regions(cells: &[u32], width: usize) -> Self {
        let mut extents = Self::default();
        for (y, row) in (0..).zip(cells.chunks_exact(width)) {
            for run in runs(row, y, ID_MASK) {
                extents.add(low_id(run.word), run.extent());
            }
        }
        extents
    }

    fn add(&mut self, id: PartId, extent: Extent) {
        if !id.is_background() {
            self.parts.resize(self.parts.len().max(id.index() + 1), Extent::EMPTY);
            self.parts[id.index()].add(extent);
        }
    }
    pub fn part(&self, id: PartId) -> Extent {
        self.parts.get(id.index()).copied().unwrap_or(Extent::EMPTY)
    }

    /// The ids that are present, in order.
    pub fn ids(&self) -> impl Iterator<Item = PartId> {
        (0..=u16::MAX).zip(&self.parts).filter(|(_, extent)| extent.count > 0).map(|(id, _)| PartId::new(id))
    }
}

/// Words that are compared at once.
const LANES: usize = 8;
/// About how many runs a row has, for reserving memory.
const USUAL_RUNS: usize = 64;

/// The places in a row at which a word differs from the one before it under `mask`.
#[inline(always)]
fn changes<S: Simd>(simd: S, row: &[u32], mask: u32) -> Vec<usize> {
    let mut places = Vec::with_capacity(USUAL_RUNS);
    let (blocks, rest) = row[1..].as_chunks::<LANES>();
    for (index, (block, before)) in blocks.iter().zip(row.as_chunks::<LANES>().0).enumerate() {
        let differences = (u32x8::from_slice(simd, block) ^ u32x8::from_slice(simd, before)) & mask;
        let changed = !differences.simd_eq(0).to_bitmask() as u8;
        for lane in members(changed) {
            places.push(index * LANES + lane + 1);
        }
    }
    places.extend((row.len() - rest.len()..row.len()).filter(|&x| (row[x] ^ row[x - 1]) & mask != 0));
    places
}

/// The runs of a row, which must not be empty, that are not zero under `mask`.
pub(super) fn runs(row: &[u32], y: i32, mask: u32) -> impl Iterator<Item = Run> {
    let ends = dispatch!(level(), simd => changes(simd, row, mask));
    let mut start = 0;
    let all = ends.into_iter().chain([row.len()]).map(move |end| {
        let run = Run { word: row[start] & mask, y, start: start as i32, end: end as i32 };
        start = end;
        run
    });
    all.filter(|run| run.word != 0)
}
