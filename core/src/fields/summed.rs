//! Summed-area tables on the CPU: wrapping `u32` sums, with a row and a column of zeros first.

use glam::IVec2;

use super::CellBox;

/// Turns a row of values into its sums, given the sums of the row above.
#[inline(always)]
pub(super) fn accumulate(row: &mut [u32], above: &[u32]) {
    const BLOCK: usize = 16;
    let mut running = 0_u32;
    let (blocks, rest) = row.as_chunks_mut::<BLOCK>();
    let mut add_up = |values: &mut [u32]| {
        for value in values {
            running = running.wrapping_add(*value);
            *value = running;
        }
    };
    // In blocks, so that the loop is unrolled. The rest then vectorises.
    blocks.iter_mut().for_each(|block| add_up(block));
    add_up(rest);
    for (entry, above) in row.iter_mut().zip(above) {
        *entry = entry.wrapping_add(*above);
    }
}

/// The sum over a box, in the table of an image of `size`. The box may reach beyond the image.
#[inline]
pub(super) fn box_sum(sums: &[u32], size: IVec2, cells: CellBox) -> u32 {
    let low = cells.low.max(IVec2::ZERO).min(size);
    let high = cells.high.max(IVec2::ZERO).min(size);
    let at = |x: i32, y: i32| sums[(y * (size.x + 1) + x) as usize];
    at(high.x, high.y)
        .wrapping_sub(at(low.x, high.y))
        .wrapping_sub(at(high.x, low.y))
        .wrapping_add(at(low.x, low.y))
}

/// The table of one whole image.
pub struct SummedAreaTable {
    size: IVec2,
    sums: Vec<u32>,
}

impl SummedAreaTable {
    pub fn new(cells: &[u8], size: IVec2, value: impl Fn(u8) -> u32) -> Self {
        let stride = size.x as usize + 1;
        let mut sums = vec![0; (size + 1).element_product() as usize];
        for (y, cells) in cells.chunks(stride - 1).enumerate() {
            let (above, row) = sums[y * stride..][..2 * stride].split_at_mut(stride);
            for (entry, &cell) in row[1..].iter_mut().zip(cells) {
                *entry = value(cell);
            }
            accumulate(row, above);
        }
        Self { size, sums }
    }

    /// The sum from `low` up to, but without, `high`.
    pub fn over(&self, low: IVec2, high: IVec2) -> u32 {
        box_sum(&self.sums, self.size, CellBox { low, high })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_box_sums_its_cells() {
        let rng = &mut fastrand::Rng::with_seed(4);
        let cells: Vec<u8> = (0..23 * 17).map(|_| rng.u8(..)).collect();
        let table = SummedAreaTable::new(&cells, IVec2::new(23, 17), u32::from);
        for _ in 0..200 {
            let low = IVec2::new(rng.i32(-5..25), rng.i32(-5..20));
            let high = low + IVec2::new(rng.i32(0..20), rng.i32(0..20));
            let inside = (0..)
                .zip(&cells)
                .filter(|(i, _)| (low.x..high.x).contains(&(i % 23)) && (low.y..high.y).contains(&(i / 23)));
            assert_eq!(table.over(low, high), inside.map(|(_, &cell)| u32::from(cell)).sum::<u32>());
        }
    }
}
