//! Slides a text's box along a straight line, and finds the cheapest place on it.
//!
//! Each neighbour is in the way for one stretch of the line. So one pass over the neighbours prices all places on it.

use std::f32::consts::TAU;
use std::ops::Range;

use fastrand::Rng;
use glam::Vec2;

use super::costs::{CROSSING_A_POINT, Costs, DISTANCE, MARGIN};
use super::state::State;
use super::sweep::Step;
use super::{PlotText, Spot};
use crate::geometry::{Leader, Rect, Segment};
use crate::portable::direction_at;
use crate::simd::members;
use crate::stats::ordered;

/// The places on one line, and how many of them make the height of a text.
const PLACES: usize = 192;
const PLACES_A_HEIGHT: f32 = 6.0;
const COST_A_PLACE: f32 = DISTANCE / PLACES_A_HEIGHT;
/// In pixels. A box this far out of its bounds is inside them.
const ROUNDING: f32 = 0.001;
/// So many neighbours are tested together for whether they lie near a line.
const BATCH: usize = 16;
/// A leader that rises more than this for each step across meets the top or the bottom of its text.
const STEEP: f32 = 2.0;

/// What a neighbour costs.
#[derive(Clone, Copy)]
pub(super) struct Price {
    /// For one text on the other.
    pub overlap: f32,
    /// For the leader of either through the text of the other.
    pub piercing: f32,
    /// For one leader across the other.
    pub crossing: f32,
}

/// Another text, as something to get past.
struct Neighbour {
    /// Around its marker, its leader and its box.
    bounds: Rect,
    /// From there to the anchor of the text that looks for a place.
    distance: f32,
    marker: Option<Rect>,
    spot: Option<Spot>,
    price: Price,
}

/// A line along which a box slides.
#[derive(Clone, Copy)]
struct Ray {
    first_box: Rect,
    step: Step,
    /// The leader at the first place, which grows along the line.
    leader: Option<Segment>,
}

/// The search for one text's place.
pub(super) struct Rays<'a> {
    costs: &'a Costs<'a>,
    index: usize,
    /// The nearest first.
    neighbours: Vec<Neighbour>,
    allowed_corners: Rect,
    /// The cheapest place so far, and its cost.
    best: Option<Spot>,
    limit: f32,
    /// Whether the text may lie on dark ink and forbidden ground, at their prices.
    pub takes_any_ground: bool,
}

impl<'a> Rays<'a> {
    /// Only places that cost less than `limit` are found.
    pub fn new(state: &State<'a>, index: usize, limit: f32, price: impl Fn(usize) -> Price) -> Self {
        let costs = state.costs;
        let text = &costs.texts[index];
        let reach = (PLACES as f32 / PLACES_A_HEIGHT).min(limit / DISTANCE + 1.0) * costs.line_height;
        let start = Rect::around(text.anchor, 2.0 * text.size);
        let area =
            text.home_box().map_or(start, |home| home.union(start)).grown(reach + costs.standoff(index));
        let mut neighbours = Vec::new();
        state.near(index, area, |other| {
            let marker = costs.texts[other].marker().filter(|marker| !marker.contains(text.anchor));
            let spot = state.spot(other);
            let bounds = state.bounds(other, spot);
            neighbours.push(Neighbour {
                bounds,
                distance: bounds.distance(text.anchor),
                marker,
                spot,
                price: price(other),
            });
        });
        neighbours.sort_unstable_by_key(|neighbour| ordered(neighbour.distance));
        // A text that cannot get inside its bounds along one axis may still move along the other.
        let extremes =
            [text.bounds.min, text.bounds.max].map(|corner| text.allowed(Rect::at(corner, text.size)).min);
        Self {
            costs,
            index,
            neighbours,
            allowed_corners: Rect::bounding(extremes),
            best: None,
            limit,
            takes_any_ground: false,
        }
    }

    /// Tries `count` lines, all round.
    pub fn cheapest(mut self, count: usize, rng: &mut Rng) -> Option<Spot> {
        let text = self.text();
        let first_turn = rng.f32();
        for turn in 0..count {
            let direction = direction_at(TAU * (first_turn + turn as f32) / count as f32);
            let leaves_home = !text.moves_freely() || (text.marker().is_none() && rng.bool());
            let ray = match text.home_box() {
                Some(home) if leaves_home => self.ray_from_home(home, direction, rng),
                _ => Some(self.ray_from_anchor(direction, rng)),
            };
            if let Some(ray) = ray {
                self.follow(ray);
            }
        }
        self.best
    }

    fn text(&self) -> &'a PlotText {
        &self.costs.texts[self.index]
    }

    fn step_length(&self) -> f32 {
        self.costs.line_height / PLACES_A_HEIGHT
    }

    /// Half of these lines are level or upright, which keeps texts in line.
    fn ray_from_home(&self, home: Rect, direction: Vec2, rng: &mut Rng) -> Option<Ray> {
        let nearest_axis = Vec2::select(direction.abs().cmpge(direction.perp().abs()), direction, Vec2::ZERO);
        let direction = self.text().shifts.nearest(if rng.bool() { nearest_axis } else { direction });
        let step = Step::new(direction.try_normalize()? * self.step_length());
        Some(Ray { first_box: self.text().allowed(home), step, leader: None })
    }

    fn ray_from_anchor(&self, direction: Vec2, rng: &mut Rng) -> Ray {
        let text = self.text();
        let end =
            text.anchor + direction * (self.costs.standoff(self.index) + rng.f32() * self.step_length());
        let half = text.size / 2.0;
        let to_centre = if direction.y.abs() < STEEP * direction.x.abs() {
            Vec2::new((half.x + Leader::STANDOFF).copysign(direction.x), 0.0)
        } else {
            // A text that hangs to one side of its leader lets other leaders pass close by.
            let to_last_letter = (half.x - half.y / 2.0).max(0.0);
            let side = [-1.0, 0.0, 1.0][rng.usize(..3)];
            Vec2::new(side * to_last_letter, (half.y + Leader::STANDOFF).copysign(direction.y))
        };
        Ray {
            first_box: Rect::around(end + to_centre, text.size),
            step: Step::new(direction * self.step_length()),
            leader: self.costs.has_leaders().then_some(Segment::new(text.anchor, end)),
        }
    }

    fn follow(&mut self, ray: Ray) {
        let within_bounds = ray.step.point_in(ray.first_box.min, self.allowed_corners.grown(ROUNDING));
        let count = ((self.limit / COST_A_PLACE).min(within_bounds.end + 1.0) as usize).min(PLACES);
        let mut cost_of_neighbours = 0.0;
        let prices = self.prices_along(ray, count);
        for (place, change) in prices.changes[..prices.count].iter().enumerate() {
            let place = place as f32;
            cost_of_neighbours += change;
            if cost_of_neighbours + COST_A_PLACE * place >= self.limit || place < within_bounds.start {
                continue;
            }
            let spot = self.spot_on(ray, place);
            let own = self.costs.own(self.index, spot);
            if cost_of_neighbours + own.cost < self.limit
                && (self.takes_any_ground || !(own.has_fault || own.is_on_dark_ink))
            {
                self.limit = cost_of_neighbours + own.cost;
                self.best = Some(spot);
            }
        }
    }

    fn spot_on(&self, ray: Ray, place: f32) -> Spot {
        let rect = ray.first_box.moved(ray.step.by * place);
        match ray.leader {
            Some(first) => {
                Spot::new(rect, Some(Leader::straight(first.start, first.end + ray.step.by * place)))
            }
            None => self.costs.spot(self.index, rect),
        }
    }

    /// What the neighbours cost along a line. Near ones come first, and most lines are soon blocked by those.
    fn prices_along(&self, ray: Ray, count: usize) -> Prices {
        let mut prices = Prices::new(count, self.limit);
        let size = ray.first_box.size();
        let centre = ray.first_box.centre();
        let padded_size = size + 2.0 * Vec2::new(self.costs.word_gap(), 0.0);
        let across = ray.step.by.perp();
        let corridor = (padded_size + 4.0 * MARGIN).dot(across.abs());
        let first_extent = ray
            .first_box
            .union(Rect::at(self.text().anchor, Vec2::ZERO))
            .grown(self.costs.word_gap() + MARGIN);
        let first_reach = first_extent.size().length();
        for neighbours in self.neighbours.chunks(BATCH) {
            let length = prices.count as f32;
            if neighbours[0].distance > first_reach + length * self.step_length() {
                break;
            }
            let swept = first_extent.union(first_extent.moved(ray.step.by * length));
            // Without branches, which would be mispredicted.
            let mut in_the_way = 0_u32;
            for (position, Neighbour { bounds, .. }) in neighbours.iter().enumerate() {
                let off_the_line =
                    2.0 * (bounds.centre() - centre).dot(across).abs() - bounds.size().dot(across.abs());
                in_the_way |= u32::from((off_the_line <= corridor) & bounds.overlaps(swept)) << position;
            }
            for position in members(in_the_way) {
                neighbours[position].charge(&mut prices, ray, padded_size);
            }
        }
        prices
    }
}

impl Neighbour {
    /// `padded_size` is that of the sliding box, with the gap that it keeps to other texts.
    fn charge(&self, prices: &mut Prices, ray: Ray, padded_size: Vec2) {
        if let Some((leader, marker)) = ray.leader.zip(self.marker) {
            prices.charge_from(ray.step.leader_in(leader, marker), CROSSING_A_POINT);
        }
        let Some(theirs) = self.spot else { return };
        let Price { overlap, piercing, crossing } = self.price;
        let touching = Rect::around(theirs.rect.centre(), theirs.rect.size() + padded_size);
        prices.charge(ray.step.point_in(ray.first_box.centre(), touching), overlap);
        if let Some(leader) = ray.leader {
            prices.charge_from(ray.step.leader_in(leader, theirs.rect.grown(MARGIN)), piercing);
        }
        let Some(Leader { anchor, knee, end }) = theirs.leader else { return };
        for segment in [Segment::new(anchor, knee), Segment::new(knee, end)] {
            if segment.start != segment.end {
                prices.charge(
                    ray.step.box_on(ray.first_box.grown(MARGIN), segment),
                    if theirs.is_bound { CROSSING_A_POINT } else { piercing },
                );
                prices.charge_from(
                    ray.leader.and_then(|leader| ray.step.leader_across(leader, segment)),
                    crossing,
                );
            }
        }
    }
}

/// What the neighbours cost at the places on one line.
struct Prices {
    /// For each place, how much more than at the one before.
    changes: [f32; PLACES + 1],
    /// The places from this one on cost at least `limit`.
    count: usize,
    limit: f32,
    /// The sum of the prices that never end, and the place at which the last of them begins.
    lasting: f32,
    lasting_from: usize,
}

impl Prices {
    fn new(count: usize, limit: f32) -> Self {
        Self { changes: [0.0; PLACES + 1], count, limit, lasting: 0.0, lasting_from: 0 }
    }

    fn charge(&mut self, stretch: Range<f32>, price: f32) {
        let first = (stretch.start + 1.0) as usize;
        let past = ((stretch.end + 1.0) as usize).min(self.count);
        if first < past {
            self.changes[first] += price;
            self.changes[past] -= price;
        }
    }

    /// A leader that has met something still does so when it is longer.
    fn charge_from(&mut self, start: Option<f32>, price: f32) {
        let Some(first) = start.map(|start| (start + 1.0) as usize).filter(|&first| first < self.count)
        else {
            return;
        };
        self.changes[first] += price;
        self.lasting += price;
        self.lasting_from = self.lasting_from.max(first);
        let affordable = ((self.limit - self.lasting) / COST_A_PLACE + 1.0) as usize;
        self.count = self.count.min(affordable.max(self.lasting_from));
    }
}
