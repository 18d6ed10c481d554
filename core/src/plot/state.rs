//! Where each text now is, with a grid for finding its neighbours.

use glam::Vec2;

use super::costs::{BESIDE, Costs, Harm, overlap};
use super::{Outcome, Spot};
use crate::geometry::{CellOffset, Rect, UniformGrid};

/// The side of a cell of the grid, in heights of a text.
const CELL_SIDE: f32 = 8.0;

/// To name every point, a plot may have a few crossings of leaders, and one more for so many texts.
const FEW_CROSSINGS: usize = 30;
const TEXTS_A_CROSSING: usize = 2;

#[derive(Clone, Copy)]
struct Occupant {
    text: u32,
    /// Around its anchor, its leader and its box.
    bounds: Rect,
    offset: CellOffset,
}

#[derive(Clone)]
pub(super) struct State<'a> {
    pub costs: &'a Costs<'a>,
    spots: Vec<Option<Spot>>,
    is_fixed: Vec<bool>,
    grid: UniformGrid,
    cells: Vec<Vec<Occupant>>,
}

impl<'a> State<'a> {
    /// No text has a place yet.
    pub fn new(costs: &'a Costs<'a>) -> Self {
        let page = Rect::of_size(costs.ground.plot.size);
        let grid = UniformGrid::new(page, Vec2::splat(CELL_SIDE * costs.line_height));
        let count = costs.texts.len();
        let cells = vec![Vec::new(); grid.cell_count()];
        let mut state = Self { costs, spots: vec![None; count], is_fixed: vec![false; count], grid, cells };
        (0..count).for_each(|index| state.enter(index));
        state
    }

    pub fn spot(&self, index: usize) -> Option<Spot> {
        self.spots[index]
    }

    pub fn spots(&self) -> &[Option<Spot>] {
        &self.spots
    }

    pub fn fix(&mut self, index: usize) {
        self.is_fixed[index] = true;
    }

    pub fn is_fixed(&self, index: usize) -> bool {
        self.is_fixed[index]
    }

    pub fn set(&mut self, index: usize, spot: Option<Spot>) {
        let old_bounds = self.bounds(index, self.spots[index]);
        self.grid.visit_with_offsets(old_bounds, |cell, _| {
            self.cells[cell].retain(|occupant| occupant.text as usize != index);
        });
        self.spots[index] = spot;
        self.enter(index);
    }

    fn enter(&mut self, index: usize) {
        let bounds = self.bounds(index, self.spots[index]);
        self.grid.visit_with_offsets(bounds, |cell, offset| {
            self.cells[cell].push(Occupant { text: index as u32, bounds, offset });
        });
    }

    /// Around the marker of a text, and its box and leader at `spot`.
    pub fn bounds(&self, index: usize, spot: Option<Spot>) -> Rect {
        let text = &self.costs.texts[index];
        let marker = text.marker().unwrap_or(Rect::at(text.anchor, Vec2::ZERO));
        spot.map_or(marker, |spot| marker.union(spot.rect))
    }

    /// Visits, once each, the texts other than `index` whose anchors, leaders or boxes may lie in `area`.
    pub fn near(&self, index: usize, area: Rect, mut each: impl FnMut(usize)) {
        self.grid.visit_with_offsets(area, |cell, offset| {
            for occupant in &self.cells[cell] {
                if offset.begins_overlap_with(occupant.offset)
                    && occupant.bounds.overlaps(area)
                    && occupant.text as usize != index
                {
                    each(occupant.text as usize);
                }
            }
        });
    }

    /// How many other texts have their anchors or boxes near the anchor of one.
    pub fn crowd_around(&self, index: usize) -> usize {
        let mut count = 0;
        let area =
            Rect::around(self.costs.texts[index].anchor, Vec2::splat(CELL_SIDE * self.costs.line_height));
        self.near(index, area, |_| count += 1);
        count
    }

    pub fn overlaps_another(&self, index: usize) -> bool {
        let Some(spot) = self.spots[index] else { return false };
        let mut overlaps = false;
        self.near(index, spot.rect, |other| {
            overlaps |= self.spots[other].is_some_and(|theirs| overlap(spot.rect, theirs.rect));
        });
        overlaps
    }

    /// All that a text would cost at `spot`.
    pub fn harm(&self, index: usize, spot: Spot) -> Harm {
        let mut harm = self.costs.own(index, spot);
        self.near(index, self.bounds(index, Some(spot)).grown(self.costs.word_gap()), |other| {
            if let Some(theirs) = self.spots[other] {
                self.costs.add_pair(&mut harm, spot, theirs);
            }
            if let Some(leader) = spot.leader {
                harm.cost += self.costs.crossing(index, leader, other);
            }
        });
        harm
    }

    /// The texts that would have a fault with one at `spot`, and if `bars_crossings` those whose leaders it would cross.
    pub fn in_the_way(&self, index: usize, spot: Spot, bars_crossings: bool) -> Vec<usize> {
        let mut found = Vec::new();
        self.near(index, self.bounds(index, Some(spot)), |other| {
            let Some(theirs) = self.spots[other] else { return };
            let mut harm = Harm::default();
            self.costs.add_pair(&mut harm, spot, theirs);
            if harm.has_fault || (bars_crossings && spot.crosses(theirs)) {
                found.push(other);
            }
        });
        found
    }

    /// Whether leaders cross without good reason: texts are left out even so, or crossings are everywhere.
    /// For texts that must be shown, crossings are always the lesser harm.
    pub fn is_tangled(&self) -> bool {
        let mut crossing_count = 0;
        for (index, spot) in
            self.spots.iter().enumerate().filter(|(index, _)| !self.costs.texts[*index].is_required)
        {
            let Some(spot) = *spot else { continue };
            self.near(index, self.bounds(index, Some(spot)), |other| {
                crossing_count += usize::from(
                    other < index && self.spots[other].is_some_and(|theirs| spot.crosses(theirs)),
                );
            });
        }
        let most =
            if self.spots.contains(&None) { 0 } else { FEW_CROSSINGS + self.spots.len() / TEXTS_A_CROSSING };
        crossing_count > most
    }

    /// A text without a place outweighs any number of long or crossing leaders.
    pub fn total_cost(&self) -> (usize, f32) {
        let costs =
            self.spots.iter().enumerate().filter_map(|(index, spot)| Some(self.harm(index, (*spot)?).cost));
        (self.spots.iter().filter(|spot| spot.is_none()).count(), costs.sum())
    }

    pub fn has_fault(&self, index: usize) -> bool {
        self.spots[index].is_some_and(|spot| self.harm(index, spot).has_fault)
    }

    pub fn outcomes(&self, keeps_all_leaders: bool) -> Vec<Outcome> {
        let outcome = |index: usize| {
            let Some(mut spot) = self.spots[index] else { return Outcome { spot: None, lacks_room: true } };
            if !keeps_all_leaders && !self.is_fixed[index] && self.is_unmistakable(index, spot.rect) {
                spot.leader = None;
            }
            // The other texts are shown only where they have no fault.
            let was_forced_in = self.costs.texts[index].is_required && !self.is_fixed[index];
            Outcome {
                spot: Some(spot),
                lacks_room: was_forced_in
                    && (self.has_fault(index) || self.costs.is_unreadable(index, spot.rect)),
            }
        };
        (0..self.spots.len()).map(outcome).collect()
    }

    /// Whether a box lies beside its own anchor, and much farther from all others.
    fn is_unmistakable(&self, index: usize, rect: Rect) -> bool {
        let gap = self.costs.gap(index, rect);
        let mut has_rival = false;
        self.near(index, rect.grown(2.0 * BESIDE * self.costs.line_height), |other| {
            has_rival |= self.costs.gap(other, rect) < gap + BESIDE;
        });
        gap < BESIDE && !has_rival && !self.costs.has_other_marks_near(index, rect)
    }
}
