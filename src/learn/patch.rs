//! The squares of the map that the network sees, and what it should answer for each.

use glam::{DVec2, IVec2, USizeVec2, Vec2};
use mixlabel_core::geometry::{Bounds, NormalizedPolygon, Rect, Segment, edges, fill};

use super::design::CELL_SIDE;
use super::parcels::Parcel;
use super::{Design, ParcelIndex};

/// A patch is folded into one channel for each pixel of a heatmap's cell. One more tells its scale.
pub(super) const CHANNELS: usize = CELL_SIDE * CELL_SIDE + 1;
/// Patches lie this share of their side apart, so that a polygon up to `FITTING_SHARE` fits whole in one.
pub(super) const STRIDE: f64 = 0.25;
const FITTING_SHARE: f64 = 0.72;
/// Each level shows this many times as much across as the one before.
const COARSENING: f64 = 1.5;
const MAX_LEVEL: f64 = 60.0;
/// The channel of the scale is 1 at this level.
const UNIT_LEVEL: f32 = 8.0;
/// A border is drawn in pieces of this many pixels, so that a slanted one visits few that it misses.
const PIECE_LENGTH: f32 = 3.0;
/// In sigmas: how far a target's Gaussian is drawn, and how far it counts even outside its polygon.
const GAUSSIAN_REACH: f32 = 3.0;
const COUNTED_REACH: f32 = 2.0;

/// A square of the map.
#[derive(Clone, Copy, Debug)]
pub(super) struct Patch {
    pub min: DVec2,
    pub level: i32,
    pub side: f64,
}

/// What the network should give for a patch, and where that is known.
pub(super) struct TrainingTarget {
    pub heat: Vec<f32>,
    pub mask: Vec<f32>,
}

/// The cells of a grid of `side` a side whose centres are in `rect`.
fn cells_in(rect: Rect, side: usize) -> impl Iterator<Item = USizeVec2> {
    let [min, max] = [rect.min, rect.max]
        .map(|corner| corner.round().clamp(Vec2::ZERO, Vec2::splat(side as f32)).as_usizevec2());
    (min.y..max.y).flat_map(move |y| (min.x..max.x).map(move |x| USizeVec2::new(x, y)))
}

/// Where a pixel is in a folded image.
fn folded_index(pixel: USizeVec2, cells: usize) -> usize {
    let cell = pixel / CELL_SIDE;
    let within = pixel % CELL_SIDE;
    (cell.y * cells + cell.x) * CHANNELS + within.y * CELL_SIDE + within.x
}

/// With soft edges, so that a border tells its place within a pixel.
fn draw_border(image: &mut [f32], border: Segment, design: &Design) {
    let reach = design.line / 2.0 + 0.5;
    let frame = Rect::at(Vec2::ZERO, Vec2::splat(design.patch as f32));
    let Some(line) = border.clipped(frame.grown(reach)) else { return };
    let pieces = (line.length() / PIECE_LENGTH).ceil().clamp(1.0, design.patch as f32);
    for piece in 0..pieces as u32 {
        let near = Rect::bounding([piece, piece + 1].map(|end| line.at(end as f32 / pieces))).grown(reach);
        for pixel in cells_in(near, design.patch) {
            let ink = (reach - line.distance(pixel.as_vec2() + 0.5)).min(1.0);
            let value = &mut image[folded_index(pixel, design.cells())];
            *value = value.max(ink);
        }
    }
}

impl Patch {
    /// The finest level at which a polygon fits, about its middle.
    pub fn around(polygon: &NormalizedPolygon, design: &Design) -> Self {
        let finest = design.resolution * design.patch as f64;
        let level =
            (polygon.across() / (FITTING_SHARE * finest)).log(COARSENING).ceil().clamp(0.0, MAX_LEVEL) as i32;
        let side = finest * COARSENING.powi(level);
        Self { min: polygon.bounds.min.midpoint(polygon.bounds.max) - side / 2.0, level, side }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { min: self.min, max: self.min + self.side }
    }

    /// Where a point of the map lies in a grid of `count` a side over the patch.
    pub fn onto_grid(&self, point: DVec2, count: usize) -> Vec2 {
        ((point - self.min) / self.side * count as f64).as_vec2()
    }

    pub fn onto_map(&self, point: Vec2, count: usize) -> DVec2 {
        self.min + point.as_dvec2() / count as f64 * self.side
    }

    /// The borders in it, folded.
    pub fn image(&self, index: &ParcelIndex, design: &Design) -> Vec<f32> {
        let mut image = vec![0.0; CHANNELS * design.cells().pow(2)];
        let rings = index.within(self.bounds()).flat_map(|parcel| &parcel.rings);
        for (a, b) in rings.flat_map(|ring| edges(ring)) {
            draw_border(
                &mut image,
                Segment::new(self.onto_grid(a, design.patch), self.onto_grid(b, design.patch)),
                design,
            );
        }
        for cell in image.chunks_mut(CHANNELS) {
            cell[CHANNELS - 1] = self.level as f32 / UNIT_LEVEL;
        }
        image
    }

    /// A parcel counts if it lies whole in the patch, and is not too small to be seen there.
    fn counts(&self, parcel: &Parcel, design: &Design) -> bool {
        self.bounds().encloses(parcel.polygon.bounds)
            && Self::around(&parcel.polygon, design).level + 1 >= self.level
    }

    /// `is_taught` has an entry for each parcel.
    pub fn target(&self, index: &ParcelIndex, design: &Design, is_taught: &[bool]) -> TrainingTarget {
        let cells = design.cells();
        let mut heat = vec![0.0_f32; cells * cells];
        let mut mask = vec![0.0; cells * cells];
        for parcel in index.within(self.bounds()).filter(|parcel| is_taught[parcel.number]) {
            let Some(label) = parcel.label else { continue };
            let peak = self.onto_grid(label, cells);
            let counts = self.counts(parcel, design);
            for cell in cells_in(Rect::bounding([peak]).grown(GAUSSIAN_REACH * design.sigma), cells) {
                let sigmas_squared = peak.distance_squared(cell.as_vec2() + 0.5) / design.sigma.powi(2);
                let at = cell.y * cells + cell.x;
                heat[at] = heat[at].max((-sigmas_squared / 2.0).exp());
                if counts && sigmas_squared < COUNTED_REACH.powi(2) {
                    mask[at] = 1.0;
                }
            }
            if counts {
                let rings: Vec<Vec<Vec2>> = parcel
                    .rings
                    .iter()
                    .map(|ring| ring.iter().map(|&point| self.onto_grid(point, cells)).collect())
                    .collect();
                fill(&rings, |point| point, IVec2::splat(cells as i32), |span| mask[span].fill(1.0));
            }
        }
        TrainingTarget { heat, mask }
    }
}
