//! Reads the criteria of a box from the summed-area tables. `shaders/shared/criteria.wgsl` mirrors this.

use glam::{IVec2, Vec2};

use super::plan::{KnownBox, MODEL_TABLE, Neighbours};
use super::tables::{TableView, Tables};
use super::{BoxCriteria, CellBox, Fields, Plan, Rating, Scores, Scoring};
use crate::ids::PartId;

/// A table entry counts cells in its low bits and sums their salience above them.
const COUNT_BITS: u32 = 12;
/// The most cells that a box may have for its sums to be exact.
pub(super) const COUNT_MASK: u32 = (1 << COUNT_BITS) - 1;

/// The cells of a box that belong to one part, and their salience.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BoxSum(pub u32);

impl BoxSum {
    #[inline]
    pub fn of_cell(salience: u32) -> Self {
        Self(1 + (salience << COUNT_BITS))
    }

    #[inline]
    pub fn count(self) -> u32 {
        self.0 & COUNT_MASK
    }

    #[inline]
    pub fn salience(self) -> u32 {
        self.0 >> COUNT_BITS
    }

    /// The count as x and the salience as y, so that both are worked on at once.
    #[inline]
    fn count_and_salience(self) -> IVec2 {
        IVec2::new(self.count() as i32, self.salience() as i32)
    }
}

/// Which parts a box touches.
#[derive(Clone, Copy, Debug)]
pub struct Company {
    pub own: bool,
    pub other: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Sums<'a> {
    pub plan: &'a Plan,
    pub(super) fields: &'a Fields,
    pub(super) tables: &'a Tables,
}

impl<'a> Sums<'a> {
    pub fn new(fields: &'a Fields, plan: &'a Plan, scores: &'a Scores) -> Self {
        Self { plan, fields, tables: &scores.tables }
    }

    #[inline]
    pub fn table(&self, index: u32) -> TableView<'a> {
        self.tables.get(self.fields, self.plan, index)
    }

    #[inline]
    pub(super) fn of_model(&self, cells: CellBox) -> BoxSum {
        self.of_table(MODEL_TABLE, cells)
    }

    #[inline]
    pub fn of_table(&self, table: u32, cells: CellBox) -> BoxSum {
        self.table(table).over(cells)
    }

    /// The twin of `boxes.wgsl`.
    pub(super) fn rate(&self, known: &KnownBox) -> Rating {
        let own = self.of_table(known.table, known.cells);
        Rating {
            criteria: self.combine(own, self.of_model(known.cells), known.cells, known.neighbours),
            has_room: self.is_clear(known.with_margin).into(),
        }
    }

    /// C1 alone, which does not need the model's table.
    #[inline]
    pub fn c1(&self, id: PartId, cells: CellBox) -> f32 {
        let area = self.plan.area(id);
        self.combine(self.of_table(area.table, cells), BoxSum::default(), cells, area.neighbours).c1
    }

    /// C5: whether the box is clear of the model.
    #[inline]
    pub fn is_clear(&self, cells: CellBox) -> bool {
        self.of_model(cells) == BoxSum::default()
    }

    /// From 0 for a box that is full of outlines to 1 for one with none near.
    pub fn quietness(&self, cells: CellBox) -> f32 {
        let [covered, salience] = self.of_model(cells).count_and_salience().to_array();
        let open = (cells.count() - covered) as f32;
        ((open + salience as f32 / Scoring::FULL_SALIENCE as f32) / cells.count() as f32).clamp(0.0, 1.0)
    }

    pub fn company(&self, id: PartId, cells: CellBox) -> Company {
        let own = self.of_table(self.plan.area(id).table, cells).salience();
        // The own count holds background cells too, and in a large box it can carry into the salience.
        let carry = cells.count() as u32 >> COUNT_BITS;
        Company { own: own > carry, other: self.of_model(cells).salience() > own }
    }

    pub fn criteria(&self, id: PartId, cells: CellBox) -> BoxCriteria {
        let area = self.plan.area(id);
        self.combine(self.of_table(area.table, cells), self.of_model(cells), cells, area.neighbours)
    }

    /// Each listed neighbour gets a factor of its own; all other parts share one.
    #[inline]
    pub(super) fn combine(
        &self,
        own: BoxSum,
        model: BoxSum,
        cells: CellBox,
        neighbours: Neighbours,
    ) -> BoxCriteria {
        let to_share = Vec2::new(1.0, 1.0 / Scoring::FULL_SALIENCE as f32) / cells.count() as f32;
        let mut foreign = IVec2::new(cells.count(), model.salience() as i32) - own.count_and_salience();
        let mut clear = Vec2::ONE;
        for &table in &self.plan.neighbours[neighbours.start as usize..neighbours.end as usize] {
            if foreign.x == 0 {
                break;
            }
            let theirs = self.of_table(table, cells).count_and_salience();
            clear *= 1.0 - theirs.as_vec2() * to_share;
            foreign -= theirs;
        }
        clear *= 1.0 - foreign.as_vec2() * to_share;
        let share = own.count_and_salience().as_vec2() * to_share;
        BoxCriteria { c1: share.x * clear.x, c2a: share.y, c2b: clear.y }
    }
}
