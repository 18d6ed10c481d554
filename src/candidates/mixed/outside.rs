//! Candidates outside the model: the thesis's one leader an anchor, the fan, columns, and
//! labels beside their part.

use std::f32::consts::TAU;

use glam::{IVec2, Vec2};

use super::anchors::Anchor;
use super::{Part, Site, costs};
use crate::fields::Cell;
use crate::geometry::{Footprint, Leader, Rect};
use crate::select::Candidate;
use crate::settings::{Arrangement, LeaderStyle, Leaders};

/// How far beyond the first free place a fan's boxes lie, in label heights.
const BEYOND: [f32; 7] = [0.0, 0.7, 1.6, 2.8, 4.5, 7.0, 10.5];
/// With leaders to the sides, or up and down, the sine of the most that one may slant.
const MOST_SLANT: f32 = 0.72;
/// The cost of a leader at that slant.
const SLANT: f32 = 0.5;
/// The C1 that a label needs to go without its leader, and the one that it needs to stay so.
const UNMISTAKABLE: (f32, f32) = (0.95, 0.6);
/// The C1 that it needs when leaders are off: 60% of it in its own region.
const READABLE: f32 = 0.36;

/// A box of `size` whose near end lies at `point`, for a leader that arrives along `direction`.
fn box_at(point: Vec2, direction: Vec2, size: Vec2) -> Rect {
    let reach = (size - size.min_element()) / 2.0;
    let side = if direction.x.abs() < 0.05 { 0.0 } else { direction.x.signum() };
    Rect::around(point + Vec2::new(side * reach.x, 0.0), size).snapped()
}

impl Site<'_> {
    fn has_leaders(&self) -> bool {
        self.settings.leaders != Leaders::Never
    }

    /// The gap between the model and a box with a leader. A box's corner may come nearer than its
    /// side, since the margin is square.
    fn margin(&self) -> f32 {
        self.settings.extrusion / 2.0
    }

    pub(super) fn leader(&self, anchor: Vec2, rect: Rect) -> Option<Leader> {
        let columns = self.settings.layout == Arrangement::Columns;
        let style = if columns { LeaderStyle::Elbow } else { self.settings.leader_style };
        match Leader::styled(style, anchor, rect, self.em) {
            [None, None] if style == LeaderStyle::Elbow && !columns => Leader::to_box(anchor, rect),
            [first, second] => first.or(second),
        }
    }

    /// A label with a leader. The box must be clear of the model.
    pub(super) fn external(&self, part: &Part, anchor: &Anchor, rect: Rect, shape: u8) -> Option<Candidate> {
        let leader = self.leader(anchor.at, rect)?;
        let direction = (leader.knee - leader.anchor).normalize_or_zero().abs();
        let slant = match self.settings.layout {
            Arrangement::AllRound => 0.0,
            Arrangement::LeftRight => direction.y / MOST_SLANT,
            Arrangement::TopBottom => direction.x / MOST_SLANT,
            Arrangement::Columns => direction.y,
        };
        if slant > 1.0 || !self.page().encloses(rect) {
            return None;
        }
        let fitness =
            self.scoring().external(self.criteria(part.id(), rect).c1, anchor.depth, leader.length());
        let cost = costs::external(fitness) + SLANT * slant + if shape > 0 { costs::WRAPPED } else { 0.0 };
        Some(Candidate {
            footprint: Footprint::new(rect, Some(leader)),
            cost,
            capacity: 0,
            fitness,
            shape,
            inside: false,
        })
    }

    /// Whether a box is far enough from the model for a leader. A `carried` one may come nearer.
    pub(super) fn has_room(&self, rect: Rect, carried: bool) -> bool {
        self.is_clear(rect, self.margin() * if carried { 0.5 } else { 1.0 })
    }

    /// A label beside its part, if it cannot be misread there.
    pub(super) fn adjacent(&self, part: &Part, rect: Rect, shape: u8, carried: bool) -> Option<Candidate> {
        let allowed = match self.settings.leaders {
            Leaders::Always => false,
            Leaders::Auto => self.settings.layout == Arrangement::AllRound,
            Leaders::Never => true,
        };
        let slack = if carried { 0.5 } else { 1.0 };
        if !allowed || !self.page().encloses(rect) || !self.is_clear(rect, 0.1 * self.em * slack) {
            return None;
        }
        let c1 = self.criteria(part.id(), rect).c1;
        let around = |by: f32| {
            let (low, high) = self.fields.grid.cells_under(rect.grown(by * self.em));
            self.sums.company(part.id(), low, high)
        };
        let certain = if self.has_leaders() {
            // Its own part is close, and no other is within twice that.
            c1 >= if carried { UNMISTAKABLE.1 } else { UNMISTAKABLE.0 }
                && around(if carried { 0.6 } else { 0.35 }).own
                && !around(0.9 * slack).other
        } else {
            c1 >= READABLE && around(1.5).own
        };
        // Text level with its part, or centred on it, reads better than text off at a corner.
        let centre = self.fields.cell(self.fields.grid.cell_at(rect.centre()));
        let gap = centre.distance() as f32 / Cell::DISTANCE_UNITS * self.fields.grid.cell as f32;
        let fitness = self.scoring().adjacent(c1, gap / 2.0);
        let cost = costs::adjacent(fitness) + if shape > 0 { costs::WRAPPED } else { 0.0 };
        certain.then(|| Candidate {
            footprint: Footprint::new(rect, None),
            cost,
            capacity: 0,
            fitness,
            shape,
            inside: false,
        })
    }

    pub(super) fn adjacent_candidates(&self, part: &Part, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        const DIRECTIONS: u32 = 12;
        if self.settings.leaders == Leaders::Always {
            return;
        }
        let at_the_rim =
            |anchor: &&Anchor| anchor.exit.length() < anchor.depth + self.settings.extrusion + 2.0 * self.em;
        for anchor in anchors.iter().filter(at_the_rim) {
            for direction in
                (0..DIRECTIONS).map(|turn| Vec2::from_angle(turn as f32 * TAU / DIRECTIONS as f32))
            {
                for (shape, size) in part.shapes() {
                    let nearest = anchor.depth + size.min_element() / 2.0;
                    let steps = (0..10).map(|step| nearest + step as f32 * self.em / 6.0);
                    let mut boxes =
                        steps.map(|distance| box_at(anchor.at + direction * distance, direction, size));
                    let free = boxes.find(|&rect| self.is_clear(rect, 0.1 * self.em));
                    batch.extend(free.and_then(|rect| self.adjacent(part, rect, shape, false)));
                }
            }
        }
    }

    /// The published candidates: the box has a corner where the shortest leader ends.
    pub(super) fn thesis_candidates(&self, part: &Part, batch: &mut Vec<Candidate>) {
        let size = part.spec.shapes[0];
        let fittest = self.sums.plan.anchors(self.scores, part.id()).filter_map(|[_, fittest]| fittest);
        for anchor in fittest.filter_map(|pixel| self.anchor(part.id(), pixel)) {
            let end = (anchor.at + anchor.exit).floor();
            let rect = Rect::at(end - size * IVec2::from(anchor.exit.cmplt(Vec2::ZERO)).as_vec2(), size);
            if !self.frame().encloses(rect) || !self.is_clear(rect, 0.0) {
                continue;
            }
            let c1 = self.criteria(part.id(), rect).c1;
            let leader = self.has_leaders().then_some(Leader::straight(anchor.at, end));
            let fitness = self.scoring().external(c1, anchor.depth, anchor.exit.length());
            if leader.is_some() || c1 > 0.0 {
                let (footprint, cost) = (Footprint::new(rect, leader), costs::external(fitness));
                batch.push(Candidate { footprint, cost, capacity: 0, fitness, shape: 0, inside: false });
            }
        }
    }

    /// One ray from each anchor, along its shortest way out.
    pub(super) fn direct_candidates(&self, part: &Part, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        if self.has_leaders() && self.settings.layout != Arrangement::Columns {
            for anchor in anchors.iter().filter(|anchor| anchor.exit != Vec2::ZERO) {
                self.ray(part, anchor, anchor.exit.normalize(), &BEYOND[..1], batch);
            }
        }
    }

    /// No candidate of the fan costs less than this.
    pub(super) fn fan_bound(&self, anchors: &[Anchor]) -> f32 {
        let best =
            anchors.iter().map(|anchor| self.scoring().external(1.0, anchor.depth, anchor.exit.length()));
        best.reduce(f32::max).map_or(f32::INFINITY, costs::external)
    }

    /// Rays in all directions from each anchor. The more `parts` there are, the thinner the fan.
    pub(super) fn fan_candidates(
        &self,
        part: &Part,
        anchors: &[Anchor],
        parts: usize,
        batch: &mut Vec<Candidate>,
    ) {
        if !self.has_leaders() {
            return;
        }
        if self.settings.layout == Arrangement::Columns {
            return self.column_candidates(part, anchors, batch);
        }
        let (directions, most_anchors) = match parts {
            0..=150 => (64, anchors.len()),
            151..=500 => (32, 3),
            _ => (16, 2),
        };
        for (index, anchor) in anchors.iter().take(most_anchors).enumerate() {
            // Later anchors are a second choice, and take turns at the directions.
            let stride = if index < 2 { 1 } else { 2 };
            for turn in (index % stride..directions).step_by(stride) {
                self.ray(
                    part,
                    anchor,
                    Vec2::from_angle(turn as f32 * TAU / directions as f32),
                    &BEYOND,
                    batch,
                );
            }
        }
    }

    /// Boxes along one ray: at the first place clear of the model, and at some `beyond` that.
    fn ray(&self, part: &Part, anchor: &Anchor, direction: Vec2, beyond: &[f32], batch: &mut Vec<Candidate>) {
        let (grid, frame) = (&self.fields.grid, self.frame());
        // No box can be nearer than the silhouette is, so the distance field lets us stride.
        let mut outside = 0.0;
        loop {
            let point = anchor.at + direction * outside;
            let cell = grid.cell_at(point);
            match self.fields.exit(cell).filter(|_| frame.contains(point)) {
                Some(exit) if exit == cell => break,
                Some(exit) => outside += (exit - cell).as_vec2().length() * grid.cell as f32,
                None => return,
            }
        }
        for (shape, size) in part.shapes() {
            let mut distance = outside + size.min_element() / 2.0;
            let mut first = None;
            let mut wanted = beyond.iter().step_by(1 + usize::from(shape > 0)).peekable();
            while let Some(&&more) = wanted.peek() {
                distance = distance.max(first.unwrap_or(0.0) + more * self.em);
                let point = anchor.at + direction * distance;
                if !frame.contains(point) {
                    break;
                }
                let rect = box_at(point, direction, size).kept_within(self.page());
                if self.has_room(rect, false) {
                    batch.extend(self.external(part, anchor, rect, shape));
                    first.get_or_insert(distance);
                    wanted.next();
                }
                distance += self.em / 3.0;
            }
        }
    }

    /// Rows in a column on each side of the model, with their near ends flush.
    pub(super) fn column_candidates(&self, part: &Part, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        let (model, page) = (self.census.model, self.page());
        let gap = (self.settings.extrusion + (Leader::SHOULDER + 0.5) * self.em).round();
        let pitch = self.em.midpoint(self.clearance(0).between_labels.y).ceil();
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
