//! The twin of `external.wgsl`.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::{BVec2, IVec2, UVec2};

use super::ROWS_A_TASK;
use crate::fields::criteria::{MAX_OUTLINE_DEPTH, SHARED_PIXEL, pixel_depth};
use crate::fields::plan::Area;
use crate::fields::scores::{Bin, MAX_DEPTH, pack_anchor};
use crate::fields::{Cell, CellBox, Fields, Sums};
use crate::ids::{IdImage, PartId, labelable};
use crate::pool::prelude::*;

#[derive(Default)]
struct SharedBin {
    deepest: AtomicU32,
    fittest: AtomicU32,
}

/// Divides any coordinate exactly by a bin's size, with a multiplication.
#[derive(Clone, Copy)]
struct Divisor(u64);

impl Divisor {
    const BITS: u32 = 24;

    fn new(size: i32) -> Self {
        Self((1_u64 << Self::BITS).div_ceil(size.max(1) as u64))
    }

    #[inline(always)]
    fn divide(self, offset: UVec2) -> UVec2 {
        ((offset.as_u64vec2() * self.0) >> Self::BITS).as_uvec2()
    }
}

/// Where a label's box lies: at an exit, extending away from its anchor.
#[derive(Clone, Copy, Default, PartialEq)]
struct Place {
    id: PartId,
    exit: IVec2,
    extends_back: BVec2,
}

/// Works along one row of cells.
struct RowPass<'a> {
    ids: &'a IdImage,
    fields: &'a Fields,
    sums: Sums<'a>,
    bins: &'a [SharedBin],
    /// For each area, what divides by the size of its bins.
    divisors: &'a [Divisor],
    /// Neighbouring cells often share a place, so the last is kept with its factor of the fitness.
    last_place: Place,
    last_factor: f32,
}

/// A pixel as an anchor of one part.
#[derive(Clone, Copy)]
struct Anchor<'a> {
    id: PartId,
    pixel: IVec2,
    depth: f32,
    bin: &'a SharedBin,
    /// Within the bin.
    place: UVec2,
}

pub(super) fn score(ids: &IdImage, fields: &Fields, sums: Sums, bins: &mut [Bin]) {
    let shared: Vec<SharedBin> = bins.iter().map(|_| SharedBin::default()).collect();
    let divisors: Vec<Divisor> = sums.plan.areas.iter().map(|area| Divisor::new(area.bin_size)).collect();
    let grid = &fields.grid;
    (grid.inner_low.y..grid.inner_high.y).into_par_iter().with_min_len(ROWS_A_TASK).for_each(|y| {
        let mut pass = RowPass {
            ids,
            fields,
            sums,
            bins: &shared,
            divisors: &divisors,
            last_place: Place::default(),
            last_factor: 0.0,
        };
        let row = &fields.cells[(y * grid.size.x) as usize..]
            [grid.inner_low.x as usize..grid.inner_high.x as usize];
        for (x, &word) in (grid.inner_low.x..).zip(row) {
            if Cell(word).is_covered() {
                pass.offer_cell(IVec2::new(x, y), Cell(word).distance());
            }
        }
    });
    for (bin, shared) in bins.iter_mut().zip(shared) {
        *bin = Bin { deepest: shared.deepest.into_inner(), fittest: shared.fittest.into_inner() };
    }
}

#[inline]
fn offer(winner: &AtomicU32, packed: u32) {
    if packed > winner.load(Relaxed) {
        winner.fetch_max(packed, Relaxed);
    }
}

impl RowPass<'_> {
    /// Away from the outlines a cell is all one part, so its middle speaks for it.
    #[inline(always)]
    fn offer_cell(&mut self, cell: IVec2, distance: u32) {
        let grid = &self.fields.grid;
        let middle = grid.middle(cell);
        self.offer_pixel(middle, distance, self.fields.exit(cell));
        if distance > 0 {
            return;
        }
        let corner = grid.corner(cell);
        for y in corner.y..corner.y + grid.cell {
            for x in corner.x..corner.x + grid.cell {
                if IVec2::new(x, y) != middle {
                    self.offer_pixel(IVec2::new(x, y), 0, None);
                }
            }
        }
    }

    /// With an `exit`, it also competes for the fittest leader.
    #[inline(always)]
    fn offer_pixel(&mut self, pixel: IVec2, distance: u32, exit: Option<IVec2>) {
        let parts @ [owner, ..] = labelable(self.ids.layers(pixel));
        for id in parts {
            if id.is_background() {
                return;
            }
            let area = self.sums.plan.area(id);
            if area.bin_size == 0 {
                continue;
            }
            let offset = (pixel - area.low).as_uvec2();
            let bins_before = self.divisors[id.index()].divide(offset);
            let bin =
                &self.bins[(area.first_bin + bins_before.y * area.bins_across + bins_before.x) as usize];
            // Most bins soon have a pixel that is deeper than any on an outline.
            if exit.is_none()
                && distance == 0
                && bin.deepest.load(Relaxed) > pack_anchor(MAX_OUTLINE_DEPTH / MAX_DEPTH, UVec2::ZERO)
            {
                continue;
            }
            let owner_depth = pixel_depth(self.ids, &self.fields.grid, pixel, distance);
            let depth = if id == owner { owner_depth } else { owner_depth * SHARED_PIXEL };
            let place = offset - bins_before * area.bin_size as u32;
            offer(&bin.deepest, pack_anchor(depth / MAX_DEPTH, place));
            if let Some(exit) = exit {
                self.offer_leader(Anchor { id, pixel, depth, bin, place }, area, exit);
            }
        }
    }

    #[inline(always)]
    fn offer_leader(&mut self, anchor: Anchor, area: &Area, exit: IVec2) {
        let leader = self.fields.grid.middle(exit) - anchor.pixel;
        let place = Place { id: anchor.id, exit, extends_back: leader.cmplt(IVec2::ZERO) };
        if place != self.last_place {
            self.last_place = place;
            self.last_factor = self.factor_of(place, area);
        }
        if self.last_factor > 0.0 {
            let of_leader = self.sums.plan.scoring.of_leader(anchor.depth, leader.as_vec2().length());
            offer(&anchor.bin.fittest, pack_anchor(self.last_factor * of_leader, anchor.place));
        }
    }

    /// 0 if the box leaves the frame or touches the model.
    fn factor_of(&self, place: Place, area: &Area) -> f32 {
        let grid = &self.fields.grid;
        let cells = CellBox::at(place.exit - area.label * IVec2::from(place.extends_back), area.label + 1);
        let is_in_frame =
            grid.corner(cells.low).min_element() >= 0 && grid.corner(cells.high).cmple(grid.frame).all();
        if !is_in_frame || !self.sums.is_clear(cells) {
            return 0.0;
        }
        self.sums.plan.scoring.of_place(self.sums.c1(place.id, cells).min(1.0))
    }
}
