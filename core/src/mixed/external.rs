//! Candidates with a leader: the thesis's one for each anchor, and the fan.
//!
//! On a crowded page, boxes keep to rows that are one label's height and a gap apart. Boxes at any height would leave
//! gaps too small to use, and the search would spend most of its steps on closing them. Leaders have a greatest length
//! there, unless that leaves a part few places.

use glam::Vec2;

use super::anchors::{Anchor, MAX_ANCHORS};
use super::carried::Origin;
use super::context::MixedContext;
use super::costs;
use crate::geometry::{Footprint, Leader, Rect, spokes};
use crate::method::EligiblePart;
use crate::pool::prelude::*;
use crate::select::Candidate;
use crate::settings::{Arrangement, LeaderStyle, Settings};

/// How far beyond the first free place a fan's boxes lie, in label heights.
const BEYOND: [f32; 7] = [0.0, 0.7, 1.6, 2.8, 4.5, 7.0, 10.5];
/// From this load on, a page is crowded: its boxes keep to rows, and its leaders have a greatest length.
const CROWDED_LOAD: f32 = 0.33;
/// On a page with fewer rows than this, the only gaps that there are may lie between two.
const MIN_ROWS: f32 = 20.0;
/// How much longer than its shortest a leader may be there, in label heights: in a first frame, and in a later one.
const FIRST_DETOUR: f32 = 18.0;
const LATER_DETOUR: f32 = 12.0;
/// A part without a label ignores the detour limit if fewer than one in this many of its rays find a place.
const RAYS_PER_PLACE: usize = 4;
/// Among the points of a crowded chart, boxes lie closer along a ray, and leaders are shorter, by this factor.
const CHART_REACH: f32 = 0.7;
/// A part that has waited for room for more frames than this spreads its rays over several frames.
const EAGER_FRAMES: usize = 2;
const WAITING_TURNS: usize = 2;
/// A ray takes this many steps in a label's height.
const RAY_STEPS_A_LINE: f32 = 3.0;
const RAYS_A_TASK: usize = 32;
/// This many anchors get every direction of the fan. Later ones are a second choice, and take turns.
const FULL_FAN_ANCHORS: usize = 2;
/// With leaders to the sides, or up and down, the sine of the most that one may slant.
const MAX_SLANT: f32 = 0.72;
/// The cost of a leader at that slant.
const SLANT: f32 = 0.5;
/// A leader within this sine of upright meets the middle of its label.
const UPRIGHT: f32 = 0.05;

/// The rows that the boxes of a crowded page keep to. Boxes at any height would leave gaps that are too small to
/// use, and closing those takes a long search.
#[derive(Clone, Copy)]
struct Rows {
    top: f32,
    pitch: f32,
}

impl Rows {
    /// The box in the nearest row that lies on the page.
    fn nearest(self, rect: Rect, page: Rect) -> Rect {
        let last = ((page.max.y - rect.size().y - self.top) / self.pitch) as i32;
        let row = (((rect.min.y - self.top) / self.pitch + 0.5) as i32).min(last);
        Rect::at(Vec2::new(rect.min.x, self.top + row as f32 * self.pitch), rect.size())
    }
}

/// A line from an anchor along which boxes are tried.
#[derive(Clone, Copy)]
struct Ray<'a> {
    anchor: &'a Anchor,
    direction: Vec2,
    /// How far beyond the first free place they lie, in label heights.
    beyond: &'a [f32],
    rows: Option<Rows>,
    /// No box lies farther from the anchor, in pixels.
    max_length: f32,
}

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

/// A box for a label with a leader, with what is the same for every anchor.
#[derive(Clone, Copy)]
pub(super) struct LabelBox {
    pub rect: Rect,
    pub shape: u8,
    pub c1: f32,
}

/// How far a box must be from the model to have a leader. The margin is square, so half the extrusion is asked,
/// lest a box be kept twice as far at its corners.
pub(super) fn leader_margin(settings: &Settings, origin: Origin) -> f32 {
    settings.extrusion / 2.0 * origin.margin_share()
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
    pub(super) fn external(
        &self,
        part: &EligiblePart,
        anchor: &Anchor,
        rect: Rect,
        shape: u8,
    ) -> Option<Candidate> {
        self.with_leader(anchor, self.label_box(part, rect, shape), 0.0)
    }

    pub(super) fn label_box(&self, part: &EligiblePart, rect: Rect, shape: u8) -> LabelBox {
        LabelBox { rect, shape, c1: self.c1(part.id(), rect) }
    }

    /// A candidate with a leader, rated as if the leader were `detour` pixels longer.
    pub(super) fn with_leader(
        &self,
        anchor: &Anchor,
        LabelBox { rect, shape, c1 }: LabelBox,
        detour: f32,
    ) -> Option<Candidate> {
        let leader = self.leader(anchor.at, rect)?;
        let direction = || (leader.knee - leader.anchor).normalize_or_zero().abs();
        let slant = match self.settings.layout {
            Arrangement::AllRound => 0.0,
            Arrangement::LeftRight => direction().y / MAX_SLANT,
            Arrangement::TopBottom => direction().x / MAX_SLANT,
            Arrangement::Columns => direction().y,
        };
        if slant > 1.0 || !self.page.encloses(rect) {
            return None;
        }
        let fitness = self.scoring().external(c1, anchor.depth, leader.length() + detour) * anchor.plainness;
        let clutter = self.guide_cost(rect) + self.crossing_cost(leader) + self.detour_cost(anchor, leader);
        let cost = costs::external(self, fitness) + SLANT * slant + costs::shape(self, shape) + clutter;
        let footprint = Footprint { has_fixed_anchor: anchor.is_fixed, ..Footprint::new(rect, Some(leader)) };
        Some(Candidate::new(footprint, cost, fitness).with_shape(shape))
    }

    /// Whether a box is far enough from the model for a leader.
    pub(super) fn has_room(&self, rect: Rect, origin: Origin) -> bool {
        self.is_clear(rect, leader_margin(self.settings, origin))
    }

    /// The published candidates: the box has a corner where the shortest leader ends.
    pub(super) fn nearest_exit_candidates(&self, part: &EligiblePart, batch: &mut Vec<Candidate>) {
        let size = part.spec.shapes[0];
        let fittest = self.sums.plan.anchors(self.scores, part.id()).filter_map(|bin| bin.fittest);
        for anchor in fittest.filter_map(|pixel| self.anchor(part, pixel)) {
            let end = (anchor.at + anchor.exit).floor();
            // The box extends away from the anchor on both axes.
            let rect = Rect::at(end - Vec2::select(anchor.exit.cmplt(Vec2::ZERO), size, Vec2::ZERO), size);
            if !self.frame().encloses(rect) || !self.is_clear(rect, 0.0) {
                continue;
            }
            let c1 = self.c1(part.id(), rect);
            let leader = self.has_leaders().then_some(Leader::straight(anchor.at, end));
            if leader.is_some() || c1 > 0.0 {
                let fitness = self.scoring().external(c1, anchor.depth, anchor.exit.length());
                batch.push(Candidate::new(
                    Footprint::new(rect, leader),
                    costs::external(self, fitness),
                    fitness,
                ));
            }
        }
    }

    /// One ray from each anchor, along its shortest way out.
    pub(super) fn direct_candidates(
        &self,
        part: &EligiblePart,
        anchors: &[Anchor],
        batch: &mut Vec<Candidate>,
    ) {
        if !self.has_leaders() || self.has_columns() {
            return;
        }
        let rows = self.rows();
        for anchor in anchors.iter().filter(|anchor| anchor.exit != Vec2::ZERO) {
            let direction = anchor.exit.normalize();
            let ray = Ray { anchor, direction, beyond: &BEYOND[..1], rows, max_length: f32::INFINITY };
            self.ray(part, ray, batch);
        }
    }

    /// No candidate of the fan costs less than this.
    pub(super) fn fan_bound(&self, anchors: &[Anchor]) -> f32 {
        let best = anchors.iter().map(|anchor| self.best_fitness(anchor)).reduce(f32::max);
        best.map_or(f32::INFINITY, |fitness| costs::external(self, fitness))
    }

    /// Rays in all directions from each anchor.
    pub(super) fn fan_candidates(&self, part: &EligiblePart, anchors: &[Anchor], batch: &mut Vec<Candidate>) {
        if !self.has_leaders() {
            return;
        }
        if self.has_columns() {
            return self.column_candidates(part, anchors, batch);
        }
        let mut fan = Fan::among(self.part_count);
        let is_crowded = self.is_crowded();
        let reach = if is_crowded && self.is_chart { CHART_REACH } else { 1.0 };
        let beyond = BEYOND.map(|distance| distance * reach);
        // All anchors in a dot are as good as one.
        if is_crowded
            && part.spec.is_point()
            && (self.extents.part(part.id()).size().max_element() as f32) < self.line_height
        {
            fan.anchors = 1;
        }
        let rows = self.rows();
        // A part with a higher priority can push the others aside.
        let max_length = if is_crowded && part.priority_level == 0 {
            self.longest_crowded_leader(part, anchors, reach)
        } else {
            f32::INFINITY
        };
        // A part that goes on waiting for room tries some of its rays in each frame.
        let waited = part.waited.unwrap_or(0) as usize;
        let turns = if waited > EAGER_FRAMES { WAITING_TURNS } else { 1 };
        let mut rays = Vec::new();
        for (index, anchor) in anchors.iter().take(fan.anchors).enumerate() {
            let stride = if index < FULL_FAN_ANCHORS { 1 } else { 2 };
            let period = stride * turns;
            let first = (index + waited * stride) % period;
            let directions = spokes(fan.directions).skip(first).step_by(period);
            rays.extend(directions.map(|direction| Ray {
                anchor,
                direction,
                beyond: &beyond,
                rows,
                max_length,
            }));
        }
        let mut fruitless = self.cast(part, &rays, batch);
        // The nearest way out may be a hole that no label fits in, and then the greatest length is too short.
        let is_short_of_places = (rays.len() - fruitless.len()) * RAYS_PER_PLACE < rays.len();
        if max_length.is_finite() && is_short_of_places && part.previous.is_none() {
            fruitless.iter_mut().for_each(|ray| ray.max_length = f32::INFINITY);
            self.cast(part, &fruitless, batch);
        }
        self.overlay_candidates(part, anchors, batch);
    }

    /// Adds the boxes along some rays, in parallel, since a search mostly waits for one fan at a time. Returns the rays
    /// that have none.
    fn cast<'a>(&self, part: &EligiblePart, rays: &[Ray<'a>], batch: &mut Vec<Candidate>) -> Vec<Ray<'a>> {
        let tasks = rays.par_chunks(RAYS_A_TASK).map(|rays| {
            let mut found = Vec::with_capacity(rays.len() * BEYOND.len());
            let mut fruitless = Vec::new();
            for &ray in rays {
                let before = found.len();
                self.ray(part, ray, &mut found);
                if found.len() == before {
                    fruitless.push(ray);
                }
            }
            (found, fruitless)
        });
        let (found, fruitless): (Vec<_>, Vec<_>) = tasks.unzip();
        batch.reserve(found.iter().map(Vec::len).sum());
        found.into_iter().for_each(|mut some| batch.append(&mut some));
        fruitless.concat()
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.load() >= CROWDED_LOAD
    }

    fn rows(&self) -> Option<Rows> {
        let pitch = (self.line_height + self.clearance().between_labels.y).ceil();
        (self.is_crowded() && self.page.size().y >= MIN_ROWS * pitch)
            .then_some(Rows { top: self.page.min.y, pitch })
    }

    /// On a crowded page, other leaders are sure to be in the way of a very long one.
    fn longest_crowded_leader(&self, part: &EligiblePart, anchors: &[Anchor], reach: f32) -> f32 {
        let shortest = anchors.iter().map(|anchor| anchor.exit.length()).fold(f32::INFINITY, f32::min);
        let detour = if part.waited.is_none() { FIRST_DETOUR } else { LATER_DETOUR };
        shortest + detour * reach * self.line_height
    }

    /// How far a ray runs until it is outside the extruded model. `None` if it leaves the frame or gets too long first.
    fn distance_out(&self, from: Vec2, direction: Vec2, max_length: f32) -> Option<f32> {
        let grid = &self.fields.grid;
        let frame = self.frame();
        let mut distance = 0.0;
        loop {
            let point = from + direction * distance;
            if distance > max_length || !frame.contains(point) {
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
    fn ray(
        &self,
        part: &EligiblePart,
        Ray { anchor, direction, beyond, rows, max_length }: Ray,
        batch: &mut Vec<Candidate>,
    ) {
        let Some(outside) = self.distance_out(anchor.at, direction, max_length) else { return };
        let frame = self.frame();
        let page = self.page;
        for (shape, size) in part.shapes() {
            let mut distance = outside + size.min_element() / 2.0;
            let mut first_free = None;
            let mut last = None;
            // A wrapped label is a second choice, and gets every other place.
            let stride = if shape == 0 { 1 } else { 2 };
            let mut wanted = beyond.iter().step_by(stride).peekable();
            while let Some(&&more) = wanted.peek() {
                distance = distance.max(first_free.unwrap_or(0.0) + more * self.line_height);
                let point = anchor.at + direction * distance;
                if distance > max_length || !frame.contains(point) {
                    break;
                }
                let rect = box_at(point, direction, size).kept_within(page);
                let rect = rows.map_or(rect, |rows| rows.nearest(rect, page));
                // Places that are level and less than a label's height apart are as good as one.
                let is_new = |last: Rect| {
                    rows.is_none()
                        || last.min.y != rect.min.y
                        || (last.min.x - rect.min.x).abs() >= self.line_height
                };
                if last.is_some_and(|last| !is_new(last)) {
                    wanted.next();
                } else if self.has_room(rect, Origin::New) {
                    last = Some(rect);
                    batch.extend(self.external(part, anchor, rect, shape));
                    first_free.get_or_insert(distance);
                    wanted.next();
                }
                distance += self.line_height / RAY_STEPS_A_LINE;
            }
        }
    }
}
