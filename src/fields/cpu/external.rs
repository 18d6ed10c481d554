//! The twin of `external.wgsl`.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::{IVec2, UVec2};
use rayon::prelude::*;

use super::ROWS_A_TASK;
use crate::fields::criteria::{SHARED_PIXEL, pixel_depth};
use crate::fields::plan::Area;
use crate::fields::scores::{Bin, MAX_DEPTH, pack_anchor};
use crate::fields::sums::BoxSum;
use crate::fields::{Cell, CellBox, Fields, Sums};
use crate::geometry::cells_between;
use crate::ids::{IdImage, labelable};

#[derive(Default)]
struct SharedBin {
    deepest: AtomicU32,
    fittest: AtomicU32,
}

struct Pass<'a> {
    ids: &'a IdImage,
    fields: &'a Fields,
    sums: Sums<'a>,
    bins: Vec<SharedBin>,
}

/// A pixel as an anchor of one part.
#[derive(Clone, Copy)]
struct Anchor<'a> {
    area: &'a Area,
    pixel: IVec2,
    depth: f32,
    bin: &'a SharedBin,
    /// Within the bin.
    place: UVec2,
}

pub(super) fn score(ids: &IdImage, fields: &Fields, sums: Sums, bins: &mut [Bin]) {
    let pass = Pass { ids, fields, sums, bins: bins.iter().map(|_| SharedBin::default()).collect() };
    let rows = fields.cells.par_chunks(fields.grid.size.x as usize).enumerate();
    rows.with_min_len(ROWS_A_TASK).for_each(|(y, row)| {
        for (x, &word) in row.iter().enumerate() {
            if Cell(word).is_covered() {
                pass.offer_cell(IVec2::new(x as i32, y as i32), Cell(word).distance());
            }
        }
    });
    for (bin, shared) in bins.iter_mut().zip(pass.bins) {
        *bin = Bin { deepest: shared.deepest.into_inner(), fittest: shared.fittest.into_inner() };
    }
}

fn offer(winner: &AtomicU32, packed: u32) {
    if packed > winner.load(Relaxed) {
        winner.fetch_max(packed, Relaxed);
    }
}

impl Pass<'_> {
    /// Away from the outlines a cell is all one part, so its middle speaks for it.
    fn offer_cell(&self, cell: IVec2, distance: u32) {
        let grid = &self.fields.grid;
        if distance > 0 {
            return self.offer_pixel(cell, grid.middle(cell), distance);
        }
        for pixel in cells_between(grid.corner(cell), grid.corner(cell + 1) - 1) {
            self.offer_pixel(cell, pixel, 0);
        }
    }

    fn offer_pixel(&self, cell: IVec2, pixel: IVec2, distance: u32) {
        let parts @ [owner, ..] = labelable(self.ids.layers(pixel));
        if owner == 0 {
            return;
        }
        let owner_depth = pixel_depth(self.ids, &self.fields.grid, pixel, distance);
        for id in parts.into_iter().take_while(|&id| id != 0) {
            let area = self.sums.plan.area(id);
            if area.bin_size == 0 {
                continue;
            }
            let depth = if id == owner { owner_depth } else { owner_depth * SHARED_PIXEL };
            let offset = (pixel - area.low).as_uvec2();
            let bins_before = offset / area.bin_size as u32;
            let bin =
                &self.bins[(area.first_bin + bins_before.y * area.bins_across + bins_before.x) as usize];
            let place = offset % area.bin_size as u32;
            offer(&bin.deepest, pack_anchor(depth / MAX_DEPTH, place));
            if pixel == self.fields.grid.middle(cell)
                && let Some(exit) = self.fields.exit(cell)
            {
                self.offer_leader(Anchor { area, pixel, depth, bin, place }, exit);
            }
        }
    }

    fn offer_leader(&self, Anchor { area, pixel, depth, bin, place }: Anchor, exit: IVec2) {
        let grid = &self.fields.grid;
        let scoring = &self.sums.plan.scoring;
        let leader = grid.middle(exit) - pixel;
        let length = leader.as_vec2().length();
        // Most anchors would lose even with a perfect C1, which saves reading the tables.
        if pack_anchor(scoring.external(1.0, depth, length), place) <= bin.fittest.load(Relaxed) {
            return;
        }
        // The box extends away from the anchor on both axes.
        let cells = CellBox::at(exit - area.label * IVec2::from(leader.cmplt(IVec2::ZERO)), area.label + 1);
        let is_in_frame =
            grid.corner(cells.low).min_element() >= 0 && grid.corner(cells.high).cmple(grid.frame).all();
        if is_in_frame && self.sums.is_clear(cells) {
            let own = self.sums.of_table(area.table, cells);
            let c1 = self.sums.combine(own, BoxSum::default(), cells, area.neighbours).c1;
            offer(&bin.fittest, pack_anchor(scoring.external(c1.min(1.0), depth, length), place));
        }
    }
}
