//! Candidates with a leader: the thesis's one for each anchor, the fan, and columns.

use glam::Vec2;

use super::anchors::{Anchor, MAX_ANCHORS};
use super::carried::Origin;
use super::context::MixedContext;
use super::costs;
use crate::geometry::{Footprint, Leader, Rect, spokes};
use crate::methods::Part;
use crate::options::{Arrangement, LeaderStyle};
use crate::select::Candidate;

/// How far beyond the first free place a fan's boxes lie, in label heights.
const BEYOND: [f32; 7] = [0.0, 0.7, 1.6, 2.8, 4.5, 7.0, 10.5];
/// A ray takes this many steps in a label's height.
const RAY_STEPS_A_LINE: f32 = 3.0;
/// This many anchors get every direction of the fan. Later ones are a second choice, and take turns.
const FULL_FAN_ANCHORS: usize = 2;
/// With leaders to the sides, or up and down, the sine of the most that one may slant.
const MAX_SLANT: f32 = 0.72;
/// The cost of a leader at that slant.
const SLANT: f32 = 0.5;
/// A leader within this sine of upright meets the middle of its label.
const UPRIGHT: f32 = 0.05;
/// The gap between the model's box and the knees of a column's leaders, in label heights.
const COLUMN_GAP: f32 = 0.5;

struct Fan {
    directions: u32,
    anchors: usize,
}

impl Fan {
    /// The more parts there are, the thinner each one's fan.
    fn among(part_count: usize) -> Self {
        match part_count {
            0..=150 => Self { directions: 64, anchors: MAX_ANCHORS },
            151..=500 => Self { directions: 32, anchors: 3 },
            _ => Self { directions: 16, anchors: 2 },
        }
    }
}

/// A box of `size` whose near end lies at `point`, for a leader that arrives along `direction`.
pub(super) fn box_at(point: Vec2, direction: Vec2, size: Vec2) -> Rect {
    let reach = (size.x - size.min_element()) / 2.0;
    let side = if direction.x.abs() < UPRIGHT { 0.0 } else { direction.x.signum() };
    Rect::around(point + Vec2::new(side * reach, 0.0), size).snapped()
}

impl MixedContext<'_> {
    pub(super) fn leader(&self, anchor: Vec2, rect: Rect) -> Option<Leader> {
        if self.has_columns() {
            return LeaderStyle::Elbow.leaders(anchor, rect, self.line_height).next();
        }
        let style = self.settings.leader_style;
        if style == LeaderStyle::Straight && self.preset.keeps_clear_space {
            return Leader::to_port(anchor, rect);
        }
        match style.leaders(anchor, rect, self.line_height).next() {
            // A label right above or below its anchor has no room for an elbow.
            None if style == LeaderStyle::Elbow => Leader::to_box(anchor, rect),
            leader => leader,
        }
    }

    /// A label with a leader. The box must be clear of the model.
    pub(super) fn external(&self, part: &Part, anchor: &Anchor, rect: Rect, shape: u8) -> Option<Candidate> {
        self.with_leader(part, anchor, rect, shape, 0.0)
    }

    /// It is rated as if its leader were longer by `detour` pixels.
    pub(super) fn with_leader(
        &self,
        part: &Part,
        anchor: &Anchor,
        rect: Rect,
        shape: u8,
        detour: f32,
    ) -> Option<Candidate> {
        let leader = self.leader(anchor.at, rect)?;
        let direction = (leader.knee - leader.anchor).normalize_or_zero().abs();
        let slant = match self.settings.layout {
            Arrangement::AllRound => 0.0,
            Arrangement::LeftRight => direction.y / MAX_SLANT,
            Arrangement::TopBottom => direction.x / MAX_SLANT,
            Arrangement::Columns => direction.y,
        };
        if slant > 1.0 || !self.page().encloses(rect) {
            return None;
        }
        let c1 = self.criteria(part.id(), rect).c1;
        let fitness = self.scoring().external(c1, anchor.depth, leader.length() + detour) * anchor.plainness;
        let cost = costs::external(fitness) + SLANT * slant + costs::shape(shape) + self.guide_cost(rect);
        Some(Candidate::new(Footprint::new(rect, Some(leader)), cost, fitness).with_shape(shape))
    }

    /// Whether a box is far enough from the model for a leader. The margin is square, so half the
    /// extrusion is asked, lest a box be kept twice as far at its corners.
    pub(super) fn has_room(&self, rect: Rect, origin: Origin) -> bool {
        self.is_clear(rect, self.settings.extrusion / 2.0 * origin.margin_share())
    }

    /// The published candidates: the box has a corner where the shortest leader ends.
    pub(super) fn nearest_exit_candidates(&self, part: &Part, batch: &mut Vec<Candidate>) {
        let size = part.spec.shapes[0];
        let fittest = self.sums.plan.anchors(self.scores, part.id()).filter_map(|bin| bin.fittest);
        for anchor in fittest.filter_map(|pixel| self.anchor(part.id(), pixel)) {
            let end = (anchor.at + anchor.exit).floor();
            // The box extends away from the anchor on both axes.
            let rect = Rect::at(end - Vec2::select(anchor.exit.cmplt(Vec2::ZERO), size, Vec2::ZERO), size);
            if !self.frame().encloses(rect) || !self.is_clear(rect, 0.0) {
                continue;
            }
            let c1 = self.criteria(part.id(), rect).c1;
            let leader = self.has_leaders().then_some(Leader::straight(anchor.at, end));
            if leader.is_some() || c1 > 0.0 {
                let fitness = self.scoring().external(c1, anchor.depth, anchor.exit.length());
                batch.push(Candidate::new(Footprint::new(rect, leader), costs::external(fitness), fitness));
            }
        }
    }

    /// One ray from each anchor, along its shortest way out.
    pub(super) fn direct_candidates(&self, part: &Part, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        if !self.has_leaders() || self.has_columns() {
            return;
        }
        for anchor in anchors.iter().filter(|anchor| anchor.exit != Vec2::ZERO) {
            self.ray(part, anchor, anchor.exit.normalize(), &BEYOND[..1], batch);
        }
    }

    /// No candidate of the fan costs less than this.
    pub(super) fn fan_bound(&self, anchors: &[Anchor]) -> f32 {
        let best = anchors.iter().map(|anchor| self.best_fitness(anchor)).reduce(f32::max);
        best.map_or(f32::INFINITY, costs::external)
    }

    /// Rays in all directions from each anchor.
    pub(super) fn fan_candidates(
        &self,
        part: &Part,
        anchors: &[Anchor],
        part_count: usize,
        batch: &mut Vec<Candidate>,
    ) {
        if !self.has_leaders() {
            return;
        }
        if self.has_columns() {
            return self.column_candidates(part, anchors, batch);
        }
        let fan = Fan::among(part_count);
        for (index, anchor) in anchors.iter().take(fan.anchors).enumerate() {
            let stride = if index < FULL_FAN_ANCHORS { 1 } else { 2 };
            for direction in spokes(fan.directions).skip(index % stride).step_by(stride) {
                self.ray(part, anchor, direction, &BEYOND, batch);
            }
        }
        self.overlay_candidates(part, anchors, batch);
    }

    /// How far a ray runs until it is outside the extruded model. `None` if it leaves the frame first.
    fn distance_out(&self, from: Vec2, direction: Vec2) -> Option<f32> {
        let grid = &self.fields.grid;
        let frame = self.frame();
        let mut distance = 0.0;
        loop {
            let point = from + direction * distance;
            if !frame.contains(point) {
                return None;
            }
            let cell = grid.cell_at(point);
            let exit = self.fields.exit(cell)?;
            if exit == cell {
                return Some(distance);
            }
            // Nothing outside is nearer than the exit, so the ray can stride that far.
            distance += (exit - cell).as_vec2().length() * grid.cell as f32;
        }
    }

    /// Boxes along one ray: at the first place clear of the model, and at some `beyond` that.
    fn ray(&self, part: &Part, anchor: &Anchor, direction: Vec2, beyond: &[f32], batch: &mut Vec<Candidate>) {
        let Some(outside) = self.distance_out(anchor.at, direction) else { return };
        let frame = self.frame();
        let page = self.page();
        for (shape, size) in part.shapes() {
            let mut distance = outside + size.min_element() / 2.0;
            let mut first_free = None;
            // A wrapped label is a second choice, and gets every other place.
            let stride = if shape == 0 { 1 } else { 2 };
            let mut wanted = beyond.iter().step_by(stride).peekable();
            while let Some(&&more) = wanted.peek() {
                distance = distance.max(first_free.unwrap_or(0.0) + more * self.line_height);
                let point = anchor.at + direction * distance;
                if !frame.contains(point) {
                    break;
                }
                let rect = box_at(point, direction, size).kept_within(page);
                if self.has_room(rect, Origin::New) {
                    batch.extend(self.external(part, anchor, rect, shape));
                    first_free.get_or_insert(distance);
                    wanted.next();
                }
                distance += self.line_height / RAY_STEPS_A_LINE;
            }
        }
    }

    /// Rows in a column on each side of the model, with their near ends flush.
    pub(super) fn column_candidates(&self, part: &Part, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        let model = self.extents.model;
        let page = self.page();
        let gap = (self.settings.extrusion + (Leader::SHOULDER + COLUMN_GAP) * self.line_height).round();
        // Rows lie half a label apart, so that a wrapped label wastes little.
        let pitch = self.line_height.midpoint(self.clearance(0).between_labels.y).ceil();
        for (shape, size) in part.shapes() {
            for left in [model.low.x as f32 - gap - size.x, model.high.x as f32 + gap] {
                for row in 0..((page.size().y - size.y) / pitch) as u32 {
                    let rect = Rect::at(Vec2::new(left, page.min.y + row as f32 * pitch), size);
                    if page.encloses(rect) {
                        batch.extend(
                            anchors.iter().filter_map(|anchor| self.external(part, anchor, rect, shape)),
                        );
                    }
                }
            }
        }
    }
}
