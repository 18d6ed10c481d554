//! The fuzzy criteria. `shaders/shared/criteria.wgsl` and `shaders/external.wgsl` mirror them.

use bytemuck::{Pod, Zeroable};
use glam::IVec2;

use super::{Cell, Fields, Grid};
use crate::geometry::cells_within;
use crate::ids::{IdImage, PartId};
use crate::portable::{exp, power};
use crate::settings::Weights;

/// An anchor counts for this much where its part is seen through or behind a clearer one.
pub(super) const SHARED_PIXEL: f32 = 0.25;
/// On an outline a pixel is this deep, and this much deeper for each of the nine around it that is alike.
const OUTLINE_DEPTH: f32 = 0.375;
const DEPTH_PER_ALIKE: f32 = 0.125;
pub(super) const MAX_OUTLINE_DEPTH: f32 = OUTLINE_DEPTH + 9.0 * DEPTH_PER_ALIKE;
/// The bits of fraction in a salience scale.
const SCALE_BITS: u32 = 12;
/// Keeps its product with any distance within 32 bits.
const MAX_SALIENCE_SCALE: u32 = 130_560;
const HALF_CELL: u32 = Cell::DISTANCE_UNITS as u32 / 2;

/// Everything that fitness depends on besides the fields.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct Scoring {
    /// The weights of C1, C2a, C2b, C3 and C4.
    pub label_salience: f32,
    pub own_salience: f32,
    pub foreign_salience: f32,
    pub anchor_salience: f32,
    pub leader_length: f32,
    /// Internal candidates under this are dropped.
    pub least_fitness: f32,
    /// What C1 is raised to, from 0, for a label with a leader.
    pub salience_floor: f32,
    /// The depth, in pixels, at which C3 reaches 1.
    pub anchor_scale: f32,
    /// The length, in pixels, that C4 measures leaders against.
    pub leader_scale: f32,
    /// 1 if C4 falls in a line to zero at that length; 0 if it decays.
    pub linear_length: u32,
    /// Turns a cell's distance into its salience.
    pub salience_scale: u32,
    pub padding: u32,
}

/// How well a box suits a part.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct BoxCriteria {
    /// How much of it is in the part's Voronoi region, and how little in any other.
    pub c1: f32,
    /// How much of the part's salience it covers.
    pub c2a: f32,
    /// How little of other parts' salience it covers.
    pub c2b: f32,
}

#[inline]
pub fn raised(criterion: f32, weight: f32) -> f32 {
    match weight {
        0.0 => 1.0,
        1.0 => criterion.max(0.0),
        _ => power(criterion.max(0.0), weight),
    }
}

impl Scoring {
    /// The salience of a cell that is deep inside its part.
    pub const FULL_SALIENCE: u32 = 255;

    /// `depth` is the distance from the outlines, in pixels, at which salience is full.
    pub fn new(weights: Weights, grid: &Grid, depth: f32) -> Self {
        let units = (depth / grid.cell as f32).max(0.5) * Cell::DISTANCE_UNITS;
        let salience_scale = ((Self::FULL_SALIENCE << SCALE_BITS) as f32 / units).ceil() as u32;
        Self {
            label_salience: weights.label_salience,
            own_salience: weights.own_salience,
            foreign_salience: weights.foreign_salience,
            anchor_salience: weights.anchor_salience,
            leader_length: weights.leader_length,
            salience_scale: salience_scale.min(MAX_SALIENCE_SCALE),
            anchor_scale: depth,
            ..Self::default()
        }
    }

    /// A box with a lower C2a is not fit enough, whatever its other criteria.
    pub(super) fn least_c2a(&self) -> f32 {
        if self.own_salience > 0.0 { power(self.least_fitness, self.own_salience.recip()) } else { 0.0 }
    }

    /// A covered cell's salience. Even an outline cell's middle is half a cell from the outline.
    #[inline]
    pub fn salience(&self, cell: Cell) -> u32 {
        (((cell.distance() + HALF_CELL) * self.salience_scale) >> SCALE_BITS).min(Self::FULL_SALIENCE)
    }

    /// Whether the fitness of an internal label is the plain product of its criteria.
    pub(super) fn has_plain_internal_weights(&self) -> bool {
        [self.label_salience, self.own_salience, self.foreign_salience] == [1.0; 3]
    }

    #[inline]
    pub fn internal(&self, criteria: BoxCriteria) -> f32 {
        raised(criteria.c1, self.label_salience)
            * raised(criteria.c2a, self.own_salience)
            * raised(criteria.c2b, self.foreign_salience)
    }

    #[inline]
    pub fn c3(&self, depth: f32) -> f32 {
        (depth / self.anchor_scale).min(1.0)
    }

    #[inline]
    pub fn c4(&self, length: f32) -> f32 {
        let share = length / self.leader_scale;
        if self.linear_length == 0 { exp(-share) } else { 1.0 - share }
    }

    /// The fitness of a label with a leader, given that it is clear of the model (C5).
    #[inline]
    pub fn external(&self, c1: f32, depth: f32, length: f32) -> f32 {
        self.of_place(c1) * self.of_leader(depth, length)
    }

    /// The factor of that which is due to the label's box.
    #[inline]
    pub(super) fn of_place(&self, c1: f32) -> f32 {
        raised(self.salience_floor + (1.0 - self.salience_floor) * c1, self.label_salience)
    }

    /// The factor which is due to its leader.
    #[inline]
    pub(super) fn of_leader(&self, depth: f32, length: f32) -> f32 {
        raised(self.c3(depth), self.anchor_salience) * raised(self.c4(length), self.leader_length)
    }

    /// The fitness of a label outside the model with no leader, where C1 has no floor.
    pub fn adjacent(&self, c1: f32, gap: f32) -> f32 {
        raised(c1, self.label_salience) * raised(self.c4(gap), self.leader_length)
    }
}

/// How far a pixel lies from the outlines. On an outline cell its neighbours tell it more finely.
#[inline]
pub(super) fn pixel_depth(ids: &IdImage, grid: &Grid, pixel: IVec2, distance: u32) -> f32 {
    if distance > 0 {
        return (distance as f32 / Cell::DISTANCE_UNITS + 0.5) * grid.cell as f32 + 0.5;
    }
    let alike = if let Some(index) = ids.plain_index(pixel, 1) {
        let width = ids.size.x as usize;
        let word = ids.words[index];
        let in_row =
            |middle: usize| ids.words[middle - 1..][..3].iter().filter(|&&other| other == word).count();
        in_row(index - width) + in_row(index) + in_row(index + width)
    } else {
        let layers = ids.layers(pixel);
        cells_within(1).filter(|&step| ids.layers(pixel + step) == layers).count()
    };
    OUTLINE_DEPTH + DEPTH_PER_ALIKE * alike as f32
}

/// The depth that C3 goes by for an anchor of part `id`, if the pixel shows that part.
pub fn anchor_depth(ids: &IdImage, fields: &Fields, pixel: IVec2, id: PartId) -> Option<f32> {
    if !ids.shows(pixel, id) {
        return None;
    }
    let distance = fields.cell(fields.grid.cell_at(pixel.as_vec2())).distance();
    let depth = pixel_depth(ids, &fields.grid, pixel, distance);
    Some(if ids.owner(pixel) == id { depth } else { depth * SHARED_PIXEL })
}
