//! Candidates beside their part, which need no leader.

use glam::Vec2;

use super::anchors::Anchor;
use super::carried::Origin;
use super::context::MixedContext;
use super::costs;
use super::external::box_at;
use crate::fields::{Cell, Company};
use crate::geometry::{Footprint, Rect, spokes};
use crate::method::EligiblePart;
use crate::select::Candidate;
use crate::settings::{Arrangement, Leaders};

/// The gap between such a label and the model, in label heights.
const GAP: f32 = 0.1;
/// The C1 that a label needs to go without its leader, and the one that it needs to stay so.
const UNMISTAKABLE: f32 = 0.95;
const STILL_UNMISTAKABLE: f32 = 0.6;
/// In label heights: how near its own part must be to a new label and to a carried one, and how far
/// every other part.
const OWN_REACH: f32 = 0.35;
const CARRIED_OWN_REACH: f32 = 0.6;
const OTHER_REACH: f32 = 0.9;
/// With leaders off: the C1 that it needs, which is 60% of it in its own region, and how near its part must be.
const READABLE: f32 = 0.36;
const READABLE_REACH: f32 = 1.5;
/// Only anchors within this many label heights of the model's edge get such labels.
const RIM_DEPTH: f32 = 2.0;
/// Boxes are tried in this many directions, at this many steps out, of which so many make a label's height.
const DIRECTIONS: u32 = 12;
const STEPS: u8 = 10;
const STEPS_A_LINE: f32 = 6.0;

impl MixedContext<'_> {
    /// Which parts lie within `reach` label heights of a box.
    fn company(&self, part: &EligiblePart, rect: Rect, reach: f32) -> Company {
        let cells = self.fields.grid.cells_under(rect.grown(reach * self.line_height));
        self.sums.company(part.id(), cells)
    }

    fn is_unmistakable(&self, part: &EligiblePart, rect: Rect, c1: f32, origin: Origin) -> bool {
        if !self.has_leaders() {
            return c1 >= READABLE && self.company(part, rect, READABLE_REACH).own;
        }
        let is_new = origin == Origin::New;
        let min_c1 = if is_new { UNMISTAKABLE } else { STILL_UNMISTAKABLE };
        let own_reach = if is_new { OWN_REACH } else { CARRIED_OWN_REACH };
        c1 >= min_c1
            && self.company(part, rect, own_reach).own
            && !self.company(part, rect, OTHER_REACH * origin.margin_share()).other
    }

    /// A label beside its part, if it cannot be misread there.
    pub(super) fn adjacent(
        &self,
        part: &EligiblePart,
        rect: Rect,
        shape: u8,
        origin: Origin,
    ) -> Option<Candidate> {
        let is_allowed = match self.settings.leaders {
            Leaders::Always => false,
            // A part that moves would leave such a label behind.
            Leaders::Auto if self.is_moving(part) => false,
            Leaders::Auto => {
                self.settings.layout == Arrangement::AllRound
                    && (origin == Origin::Carried || self.is_page_sparse())
            }
            Leaders::Never => true,
        };
        let margin = GAP * self.line_height * origin.margin_share();
        if !is_allowed || self.needs_leader(part) || !self.page.encloses(rect) || !self.is_clear(rect, margin)
        {
            return None;
        }
        let c1 = self.c1(part.id(), rect);
        if !self.is_unmistakable(part, rect, c1, origin) {
            return None;
        }
        // Text level with its part, or centred on it, reads better than text off at a corner.
        let grid = &self.fields.grid;
        let centre = self.fields.cell(grid.cell_at(rect.centre()));
        let gap = centre.distance() as f32 / Cell::DISTANCE_UNITS * grid.cell as f32;
        let fitness = self.scoring().adjacent(c1, gap / 2.0);
        let cost = costs::adjacent(self, fitness) + costs::shape(self, shape) + self.guide_cost(rect);
        Some(Candidate::new(Footprint::new(rect, None), cost, fitness).with_shape(shape))
    }

    pub(super) fn adjacent_candidates(
        &self,
        part: &EligiblePart,
        anchors: &[Anchor],
        batch: &mut Vec<Candidate>,
    ) {
        if self.settings.leaders == Leaders::Always {
            return;
        }
        for anchor in anchors {
            if anchor.exit.length() >= anchor.depth + self.settings.extrusion + RIM_DEPTH * self.line_height {
                continue;
            }
            for direction in spokes(DIRECTIONS) {
                for (shape, size) in part.shapes() {
                    let free = self.first_box_beside(anchor, direction, size);
                    batch.extend(free.and_then(|rect| self.adjacent(part, rect, shape, Origin::New)));
                }
            }
        }
    }

    fn first_box_beside(&self, anchor: &Anchor, direction: Vec2, size: Vec2) -> Option<Rect> {
        let nearest = anchor.depth + size.min_element() / 2.0;
        let distances = (0..STEPS).map(|step| nearest + f32::from(step) * self.line_height / STEPS_A_LINE);
        let mut boxes = distances.map(|distance| box_at(anchor.at + direction * distance, direction, size));
        boxes.find(|&rect| self.is_clear(rect, GAP * self.line_height))
    }
}
