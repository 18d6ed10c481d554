//! The twin of `external.wgsl`.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use glam::IVec2;
use rayon::prelude::*;

use super::ROWS_A_TASK;
use crate::fields::criteria::{SHARED_PIXEL, pixel_depth};
use crate::fields::plan::Area;
use crate::fields::{Cell, Fields, Sums};
use crate::ids::{IdImage, labelable};

struct Pass<'a> {
    ids: &'a IdImage,
    fields: &'a Fields,
    sums: Sums<'a>,
    bins: Vec<[AtomicU32; 2]>,
}

pub(super) fn score(ids: &IdImage, fields: &Fields, sums: Sums, bins: &mut [[u32; 2]]) {
    let grid = &fields.grid;
    let pass = Pass { ids, fields, sums, bins: bins.iter().map(|_| Default::default()).collect() };
    fields.cells.par_chunks(grid.size.x as usize).enumerate().with_min_len(ROWS_A_TASK).for_each(
        |(y, row)| {
            for (x, &word) in row.iter().enumerate().filter(|(_, word)| Cell(**word).is_covered()) {
                let (cell, distance) = (IVec2::new(x as i32, y as i32), Cell(word).distance());
                if distance > 0 {
                    pass.anchor(cell, grid.middle(cell), distance);
                    continue;
                }
                for dy in 0..grid.cell {
                    (0..grid.cell)
                        .for_each(|dx| pass.anchor(cell, grid.corner(cell) + IVec2::new(dx, dy), 0));
                }
            }
        },
    );
    for (bin, winners) in bins.iter_mut().zip(pass.bins) {
        *bin = winners.map(AtomicU32::into_inner);
    }
}

fn packed(score: f32, place: u32) -> u32 {
    if score > 0.0 { (score.to_bits() << 2) & 0xffff_0000 | place } else { 0 }
}

fn offer(bin: &AtomicU32, value: u32) {
    if value > bin.load(Relaxed) {
        bin.fetch_max(value, Relaxed);
    }
}

impl Pass<'_> {
    fn anchor(&self, cell: IVec2, pixel: IVec2, distance: u32) {
        let parts = labelable(self.ids.layers(pixel));
        if parts[0] == 0 {
            return;
        }
        let depth = pixel_depth(self.ids, &self.fields.grid, pixel, distance);
        for id in parts.into_iter().take_while(|&id| id != 0) {
            let area = self.sums.plan.area(id);
            if area.bin_size == 0 {
                continue;
            }
            let depth = depth * if id == parts[0] { 1.0 } else { SHARED_PIXEL };
            let offset = (pixel - area.low).as_uvec2();
            let (across, within) = (offset / area.bin_size as u32, offset % area.bin_size as u32);
            let [deepest, fittest] =
                &self.bins[(area.first_bin + across.y * area.bins_across + across.x) as usize];
            let place = 0xffff - (within.y * 256 + within.x);
            offer(deepest, packed(depth / 65536.0, place));
            if let Some(end) =
                (pixel == self.fields.grid.middle(cell)).then(|| self.fields.exit(cell)).flatten()
            {
                self.leader(area, self.fields.grid.middle(end) - pixel, end, depth, (fittest, place));
            }
        }
    }

    fn leader(&self, area: &Area, leader: IVec2, end: IVec2, depth: f32, (bin, place): (&AtomicU32, u32)) {
        let (grid, plan) = (&self.fields.grid, self.sums.plan);
        let length = leader.as_vec2().length();
        // Most anchors would lose even with a perfect C1, which saves reading the tables.
        if packed(plan.scoring.external(1.0, depth, length), place) <= bin.load(Relaxed) {
            return;
        }
        let low = end - area.label * IVec2::from(leader.cmplt(IVec2::ZERO));
        let high = low + area.label + 1;
        let in_frame = grid.corner(low).min_element() >= 0 && grid.corner(high).cmple(grid.frame).all();
        if in_frame && self.sums.is_clear(low, high) {
            let own = self.sums.over(&plan.tables[area.table as usize], low, high);
            let c1 = self.sums.combine(own, 0, low, high, area.neighbours).c1;
            offer(bin, packed(plan.scoring.external(c1.min(1.0), depth, length), place));
        }
    }
}
