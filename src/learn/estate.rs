//! Parcels, and the patches of them that the network sees.

use glam::{DVec2, IVec2, Vec2};
use rayon::prelude::*;

use super::Design;
use crate::geometry::{Lot, Rect, Segment, edges, fill};
use crate::import::Example;

/// A patch is folded into one channel for each pixel of a heatmap's cell. One more tells its scale.
pub(super) const CHANNELS: usize = 17;
/// Patches lie this share of their side apart, so that a polygon up to the rest of it fits whole in one.
pub(super) const STRIDE: f64 = 0.25;
const FITS: f64 = 0.72;
/// Each level shows this many times as much across as the one before.
const COARSENING: f64 = 1.5;

pub(crate) struct Parcel {
    pub rings: Vec<Vec<DVec2>>,
    pub lot: Lot,
    pub label: Option<DVec2>,
}

pub(crate) struct Estate {
    pub parcels: Vec<Parcel>,
    /// All but the few largest, from west to east; how large those are at most; and the others.
    sorted: Vec<usize>,
    usual: f64,
    large: Vec<usize>,
}

/// A square of the map.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub low: DVec2,
    pub level: i32,
    pub side: f64,
}

impl Patch {
    /// The finest level at which a polygon fits, about its middle.
    pub fn around(lot: &Lot, design: &Design) -> Self {
        let finest = design.resolution * design.patch as f64;
        let level = (lot.across() / (FITS * finest)).log(COARSENING).ceil().clamp(0.0, 60.0) as i32;
        let side = finest * COARSENING.powi(level);
        Self { low: lot.low.midpoint(lot.high) - side / 2.0, level, side }
    }

    /// Where a point lies in a grid of `count` a side over it.
    pub fn inward(&self, point: DVec2, count: usize) -> Vec2 {
        ((point - self.low) / self.side * count as f64).as_vec2()
    }
}

/// What the network should give for a patch, and where that is known.
pub(super) struct Lesson {
    pub target: Vec<f32>,
    pub mask: Vec<f32>,
}

impl Estate {
    pub fn new(examples: Vec<Example>) -> Self {
        let parcels: Vec<Parcel> = examples
            .into_par_iter()
            .map(|(rings, label)| Parcel { lot: Lot::new(&rings), rings, label })
            .collect();
        let mut sorted: Vec<usize> = (0..parcels.len()).collect();
        sorted.sort_by(|&a, &b| parcels[a].lot.across().total_cmp(&parcels[b].lot.across()));
        let large = sorted.split_off(sorted.len() - sorted.len() / 100);
        let usual = sorted.last().map_or(0.0, |&index| parcels[index].lot.across());
        sorted.sort_by(|&a, &b| parcels[a].lot.low.x.total_cmp(&parcels[b].lot.low.x));
        Self { parcels, sorted, usual, large }
    }

    /// The parcels that have a label's place.
    pub fn examples(&self) -> Vec<usize> {
        (0..self.parcels.len()).filter(|&index| self.parcels[index].label.is_some()).collect()
    }

    pub(super) fn within(&self, patch: &Patch) -> impl Iterator<Item = usize> {
        let (low, high) = (patch.low, patch.low + patch.side);
        let [first, last] = [low.x - self.usual, high.x]
            .map(|x| self.sorted.partition_point(|&index| self.parcels[index].lot.low.x < x));
        let overlaps = move |&index: &usize| {
            self.parcels[index].lot.low.cmplt(high).all() && self.parcels[index].lot.high.cmpgt(low).all()
        };
        self.sorted[first..last].iter().chain(&self.large).copied().filter(overlaps)
    }

    /// The borders in a patch, with soft edges so that they tell their place within a pixel.
    pub(super) fn image(&self, patch: &Patch, design: &Design) -> Vec<f32> {
        let (side, cells, reach) = (design.patch as i32, design.cells(), design.line / 2.0 + 0.5);
        let (mut image, frame) =
            (vec![0.0_f32; CHANNELS * cells * cells], Rect::at(Vec2::ZERO, Vec2::splat(side as f32)));
        for (a, b) in
            self.within(patch).flat_map(|index| &self.parcels[index].rings).flat_map(|ring| edges(ring))
        {
            let whole = Segment(patch.inward(a, design.patch), patch.inward(b, design.patch));
            let Some((enter, leave)) = whole.span_in(frame.grown(reach)) else { continue };
            let line = Segment(whole.0.lerp(whole.1, enter), whole.0.lerp(whole.1, leave));
            let pieces = (line.length() / 3.0).ceil().clamp(1.0, side as f32);
            for piece in 0..pieces as u32 {
                let near =
                    Rect::bounding([piece, piece + 1].map(|end| line.0.lerp(line.1, end as f32 / pieces)))
                        .grown(reach);
                let [low, high] = [near.min, near.max].map(|corner| {
                    corner.round().as_ivec2().clamp(IVec2::ZERO, IVec2::splat(side)).as_usizevec2()
                });
                for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
                    let centre = Vec2::new(x as f32, y as f32) + 0.5;
                    let pixel = &mut image[(y / 4 * cells + x / 4) * CHANNELS + y % 4 * 4 + x % 4];
                    *pixel = pixel.max((reach - line.nearest(centre).distance(centre)).min(1.0));
                }
            }
        }
        image
            .iter_mut()
            .skip(CHANNELS - 1)
            .step_by(CHANNELS)
            .for_each(|scale| *scale = patch.level as f32 / 8.0);
        image
    }

    /// Only parcels that are `taught` and lie whole in the patch count.
    pub(super) fn lesson(&self, patch: &Patch, design: &Design, taught: &[bool]) -> Lesson {
        let cells = design.cells();
        let mut lesson = Lesson { target: vec![0.0; cells * cells], mask: vec![0.0; cells * cells] };
        for parcel in self.within(patch).filter(|&index| taught[index]).map(|index| &self.parcels[index]) {
            let Some(peak) = parcel.label.map(|label| patch.inward(label, cells)) else { continue };
            let is_whole =
                parcel.lot.low.cmpge(patch.low).all() && parcel.lot.high.cmple(patch.low + patch.side).all();
            let counts = is_whole && Patch::around(&parcel.lot, design).level + 1 >= patch.level;
            let [low, high] = [-3.0, 3.0].map(|reach| {
                (peak + reach * design.sigma)
                    .round()
                    .clamp(Vec2::ZERO, Vec2::splat(cells as f32))
                    .as_usizevec2()
            });
            for (x, y) in (low.y..high.y).flat_map(|y| (low.x..high.x).map(move |x| (x, y))) {
                let squared =
                    peak.distance_squared(Vec2::new(x as f32, y as f32) + 0.5) / design.sigma.powi(2);
                lesson.target[y * cells + x] = lesson.target[y * cells + x].max((-squared / 2.0).exp());
                if counts && squared < 4.0 {
                    lesson.mask[y * cells + x] = 1.0;
                }
            }
            if counts {
                let rings: Vec<Vec<Vec2>> = parcel
                    .rings
                    .iter()
                    .map(|ring| ring.iter().map(|&point| patch.inward(point, cells)).collect())
                    .collect();
                fill(&rings, |point| point, IVec2::splat(cells as i32), |span| lesson.mask[span].fill(1.0));
            }
        }
        lesson
    }
}
