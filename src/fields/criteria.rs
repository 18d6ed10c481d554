//! The fuzzy criteria. `shaders/shared/criteria.wgsl` and `shaders/external.wgsl` mirror them.

use bytemuck::{Pod, Zeroable};
use glam::{IVec2, Vec2};

use super::plan::Table;
use super::{Cell, Fields, Grid, Plan};
use crate::ids::IdImage;
use crate::settings::Weights;

/// A table entry counts cells in its low bits and sums their salience above them.
pub(super) const COUNT_BITS: u32 = 12;
/// The most cells that a box may have for its sums to be exact.
pub(super) const COUNT_MASK: u32 = (1 << COUNT_BITS) - 1;
/// An anchor counts for this much where its part is seen through or behind a clearer one.
pub(super) const SHARED_PIXEL: f32 = 0.25;

/// Everything that fitness depends on besides the fields.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub(crate) struct Scoring {
    /// w1, w2a, w2b, w3 and w4.
    pub weights: [f32; 5],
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
    /// Turns a cell's distance into a salience of 0 to 255, with 12 bits of fraction.
    pub salience_scale: u32,
    pub spare: u32,
}

/// How well a box suits a part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoxCriteria {
    pub c1: f32,
    pub c2a: f32,
    pub c2b: f32,
}

#[inline]
fn raised(criterion: f32, weight: f32) -> f32 {
    match weight {
        0.0 => 1.0,
        1.0 => criterion.max(0.0),
        _ => criterion.max(0.0).powf(weight),
    }
}

impl Scoring {
    /// `depth` is the distance from the outlines, in pixels, at which salience reaches 1.
    pub fn new(mut weights: Weights, grid: &Grid, depth: f32) -> Self {
        let units = (depth / grid.cell as f32).max(0.5) * Cell::DISTANCE_UNITS;
        Self {
            weights: weights.each().map(|(_, _, weight)| *weight),
            // The cap keeps the product with any distance within 32 bits.
            salience_scale: ((255.0 * 4096.0 / units).ceil() as u32).min(130_560),
            anchor_scale: depth,
            ..Self::default()
        }
    }

    /// A covered cell's salience, from 0 to 255. Its middle is half a cell from the outline.
    #[inline]
    pub fn salience(&self, cell: Cell) -> u32 {
        (((cell.distance() + 8) * self.salience_scale) >> 12).min(255)
    }

    #[inline]
    pub fn internal(&self, criteria: BoxCriteria) -> f32 {
        raised(criteria.c1, self.weights[0])
            * raised(criteria.c2a, self.weights[1])
            * raised(criteria.c2b, self.weights[2])
    }

    pub fn c3(&self, depth: f32) -> f32 {
        (depth / self.anchor_scale).min(1.0)
    }

    pub fn c4(&self, length: f32) -> f32 {
        let share = length / self.leader_scale;
        if self.linear_length == 0 { (-share).exp() } else { 1.0 - share }
    }

    /// The fitness of a label with a leader, given that it is clear of the model (C5).
    #[inline]
    pub fn external(&self, c1: f32, depth: f32, length: f32) -> f32 {
        raised(self.salience_floor + (1.0 - self.salience_floor) * c1, self.weights[0])
            * raised(self.c3(depth), self.weights[3])
            * raised(self.c4(length), self.weights[4])
    }

    /// The fitness of a label outside the model with no leader, where C1 has no floor.
    pub fn adjacent(&self, c1: f32, gap: f32) -> f32 {
        raised(c1, self.weights[0]) * raised(self.c4(gap), self.weights[4])
    }
}

/// How far a pixel lies from the outlines. On an outline cell its neighbours tell it more finely.
#[inline]
pub(super) fn pixel_depth(ids: &IdImage, grid: &Grid, pixel: IVec2, distance: u32) -> f32 {
    if distance > 0 {
        return (distance as f32 / Cell::DISTANCE_UNITS + 0.5) * grid.cell as f32 + 0.5;
    }
    let layers = ids.layers(pixel);
    let alike = (0..9).filter(|i| ids.layers(pixel + IVec2::new(i % 3, i / 3) - 1) == layers).count();
    0.375 + 0.125 * alike as f32
}

/// The depth that C3 goes by for an anchor of part `id`, if the pixel shows that part.
pub(crate) fn anchor_depth(ids: &IdImage, fields: &Fields, pixel: IVec2, id: u16) -> Option<f32> {
    ids.shows(pixel, id).then(|| {
        let distance = fields.cell(fields.grid.cell_at(pixel.as_vec2())).distance();
        pixel_depth(ids, &fields.grid, pixel, distance)
            * if ids.owner(pixel) == id { 1.0 } else { SHARED_PIXEL }
    })
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Company {
    pub own: bool,
    pub other: bool,
}

/// Reads the summed-area tables. Boxes are half-open ranges of cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sums<'a> {
    pub plan: &'a Plan,
    pub entries: &'a [u32],
}

impl Sums<'_> {
    #[inline]
    pub(super) fn over(&self, table: &Table, low: IVec2, high: IVec2) -> u32 {
        let clamp = |cell: IVec2| (cell - table.low).max(IVec2::ZERO).min(table.size);
        let (a, b) = (clamp(low), clamp(high));
        let at = |x: i32, y: i32| self.entries[table.offset as usize + (y * (table.size.x + 1) + x) as usize];
        at(b.x, b.y).wrapping_sub(at(a.x, b.y)).wrapping_sub(at(b.x, a.y)).wrapping_add(at(a.x, a.y))
    }

    /// C5: whether the box is clear of the model.
    #[inline]
    pub fn is_clear(&self, low: IVec2, high: IVec2) -> bool {
        self.over(&self.plan.tables[0], low, high) == 0
    }

    /// Which parts a box touches.
    pub fn company(&self, id: u16, low: IVec2, high: IVec2) -> Company {
        let own = self.over(&self.plan.tables[self.plan.area(id).table as usize], low, high) >> COUNT_BITS;
        // The own count holds background cells too, and in a large box it can carry into the salience.
        let carry = (high - low).element_product() as u32 >> COUNT_BITS;
        Company { own: own > carry, other: self.over(&self.plan.tables[0], low, high) >> COUNT_BITS > own }
    }

    pub fn criteria(&self, id: u16, low: IVec2, high: IVec2) -> BoxCriteria {
        let area = self.plan.area(id);
        let own = self.over(&self.plan.tables[area.table as usize], low, high);
        self.combine(own, self.over(&self.plan.tables[0], low, high), low, high, area.neighbours)
    }

    /// Each listed neighbour gets a factor of its own; all other parts share one.
    #[inline]
    pub(super) fn combine(
        &self,
        own: u32,
        whole: u32,
        low: IVec2,
        high: IVec2,
        listed: [u32; 2],
    ) -> BoxCriteria {
        let split = |sum: u32| IVec2::new((sum & COUNT_MASK) as i32, (sum >> COUNT_BITS) as i32);
        let cells = (high - low).element_product();
        let unit = Vec2::new(1.0, 1.0 / 255.0) / cells as f32;
        let mut rest = IVec2::new(cells, split(whole).y) - split(own);
        let mut clear = Vec2::ONE;
        for &table in &self.plan.neighbours[listed[0] as usize..listed[1] as usize] {
            if rest.x == 0 {
                break;
            }
            let theirs = split(self.over(&self.plan.tables[table as usize], low, high));
            clear *= 1.0 - theirs.as_vec2() * unit;
            rest -= theirs;
        }
        clear *= 1.0 - rest.as_vec2() * unit;
        let share = split(own).as_vec2() * unit;
        BoxCriteria { c1: share.x * clear.x, c2a: share.y, c2b: clear.y }
    }
}
