//! Finds the candidates whose bounds overlap a box.

use glam::{DVec2, Vec2, Vec4};
use mixlabel_core::geometry::{CellOffset, Rect, UniformGrid};

#[derive(Clone, Copy, Default)]
struct Entry {
    /// The least corner of its bounds, then the greatest with a minus, so that one comparison tests an overlap.
    sides: Vec4,
    candidate: u32,
    owner: u32,
    offset: CellOffset,
}

/// For each cell of a grid, the candidates in it.
pub(super) struct OverlapIndex {
    grid: UniformGrid,
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl OverlapIndex {
    /// `bounds` and `owners` have an entry for each candidate.
    pub fn new(frame: Rect, bounds: &[Rect], owners: &[u32]) -> Self {
        const MIN_CELL_SIDE: f32 = 8.0;
        let mean_size = bounds.iter().map(|rect| rect.size().as_dvec2()).sum::<DVec2>().as_vec2()
            / bounds.len().max(1) as f32;
        let grid = UniformGrid::new(frame, (mean_size * 2.0).max(Vec2::splat(MIN_CELL_SIDE)));
        // A counting sort by cell.
        let mut starts = vec![0_u32; grid.cell_count() + 1];
        for &rect in bounds {
            grid.visit_with_offsets(rect, |cell, _| starts[cell] += 1);
        }
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        let mut entries = vec![Entry::default(); starts[grid.cell_count()] as usize];
        for ((candidate, &rect), &owner) in (0..).zip(bounds).zip(owners) {
            grid.visit_with_offsets(rect, |cell, offset| {
                starts[cell] -= 1;
                entries[starts[cell] as usize] =
                    Entry { sides: (rect.min, -rect.max).into(), candidate, owner, offset };
            });
        }
        Self { grid, starts, entries }
    }

    /// The candidates of other features than `owner` whose bounds overlap a box. `found` is scratch space.
    pub fn overlapping<'a>(&self, rect: Rect, owner: u32, found: &'a mut Vec<u32>) -> &'a [u32] {
        let sides = Vec4::from((rect.max, -rect.min));
        let mut count = 0;
        self.grid.visit_with_offsets(rect, |cell, offset| {
            let entries = &self.entries[self.starts[cell] as usize..self.starts[cell + 1] as usize];
            found.resize(found.len().max(count + entries.len()), 0);
            // Every entry is written, and kept only by counting it, so there is no branch to mispredict.
            for entry in entries {
                found[count] = entry.candidate;
                count += usize::from(entry.sides.cmplt(sides).all())
                    & usize::from(entry.owner != owner)
                    & usize::from(entry.offset.begins_overlap_with(offset));
            }
        });
        &found[..count]
    }
}
