//! The connected pieces in which each part shows.

use glam::IVec2;

use super::extents::{Run, runs};
use super::{ID_MASK, IdImage, PartId, low_id};

/// Only the pixels that a part owns count.
#[derive(Default)]
pub(crate) struct Pieces {
    /// Row by row, each from the left.
    runs: Vec<Run>,
    /// For each row and one more, the number of runs above it.
    row_starts: Vec<usize>,
    /// For each run, the area of its piece as a share of its part's largest.
    shares: Vec<f32>,
}

/// The first run of the piece that `run` belongs to. It shortens the way for the next search.
fn root(parents: &mut [usize], mut run: usize) -> usize {
    while parents[run] != run {
        parents[run] = parents[parents[run]];
        run = parents[run];
    }
    run
}

/// For each run, one that stands for its piece. Runs that meet only at a corner are joined too.
fn roots(runs: &[Run]) -> Vec<usize> {
    let mut parents: Vec<usize> = (0..runs.len()).collect();
    let mut first_above = 0;
    for (index, run) in runs.iter().enumerate() {
        while (runs[first_above].y, runs[first_above].end) < (run.y - 1, run.start) {
            first_above += 1;
        }
        let touching =
            (first_above..index).take_while(|&above| runs[above].y < run.y && runs[above].start <= run.end);
        for above in touching.filter(|&above| runs[above].word == run.word) {
            let own = root(&mut parents, index);
            parents[own] = root(&mut parents, above);
        }
    }
    (0..runs.len()).map(|run| root(&mut parents, run)).collect()
}

impl Pieces {
    pub fn new(ids: &IdImage) -> Self {
        let model = ids.extents().model;
        let rows = model.low.y..model.high.y;
        let runs: Vec<Run> = rows.flat_map(|y| runs(ids.row(0, y), y, ID_MASK)).collect();
        let roots = roots(&runs);
        let mut areas = vec![0; runs.len()];
        let mut largest = Vec::new();
        for (run, &root) in runs.iter().zip(&roots) {
            let id = low_id(run.word).index();
            areas[root] += run.end - run.start;
            largest.resize(largest.len().max(id + 1), 0);
            largest[id] = areas[root].max(largest[id]);
        }
        let shares = runs
            .iter()
            .zip(roots)
            .map(|(run, root)| areas[root] as f32 / largest[low_id(run.word).index()] as f32);
        let row_starts = (0..=ids.size.y as i32).map(|y| runs.partition_point(|run| run.y < y)).collect();
        Self { shares: shares.collect(), row_starts, runs }
    }

    /// The area of the piece at a pixel, as a share of the part's largest. It is 1 where the part is not the owner.
    pub fn share(&self, id: PartId, pixel: IVec2) -> f32 {
        let Some(&[first, end]) = self.row_starts.get(pixel.y as usize..).and_then(<[usize]>::first_chunk)
        else {
            return 1.0;
        };
        let index = first + self.runs[first..end].partition_point(|run| run.end <= pixel.x);
        match self.runs.get(index) {
            Some(run) if run.y == pixel.y && run.start <= pixel.x && low_id(run.word) == id => {
                self.shares[index]
            }
            _ => 1.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{cells_between, cells_within};

    /// The area of the piece at a pixel, by flooding it.
    fn flooded(ids: &IdImage, start: IVec2) -> usize {
        let mut piece = vec![start];
        let mut next = 0;
        while let Some(&pixel) = piece.get(next) {
            for beside in cells_within(1).map(|step| pixel + step) {
                if ids.owner(beside) == ids.owner(start) && !piece.contains(&beside) {
                    piece.push(beside);
                }
            }
            next += 1;
        }
        piece.len()
    }

    #[test]
    fn shares_are_those_that_flooding_gives() {
        for seed in 0..30 {
            let mut random = fastrand::Rng::with_seed(seed);
            let pixels: Vec<u16> = (0..14 * 11).map(|_| random.u16(0..4)).collect();
            let ids = IdImage::new(14, 11, &pixels).unwrap();
            let pieces = Pieces::new(&ids);
            for id in (1..4).map(PartId::new) {
                let own =
                    cells_between(IVec2::ZERO, IVec2::new(13, 10)).filter(|&pixel| ids.owner(pixel) == id);
                let areas: Vec<(IVec2, usize)> = own.map(|pixel| (pixel, flooded(&ids, pixel))).collect();
                let largest = areas.iter().map(|&(_, area)| area).max().unwrap();
                for (pixel, area) in areas {
                    assert_eq!(pieces.share(id, pixel), area as f32 / largest as f32, "seed {seed}, {pixel}");
                }
            }
        }
    }
}
