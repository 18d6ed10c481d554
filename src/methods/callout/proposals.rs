//! Proposes places for one callout.

use std::f32::consts::TAU;
use std::ops::ControlFlow;

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Rect};
use mixlabel_core::select::Candidate;
use mixlabel_core::stats::spread_seed;

use super::costs::{NEIGHBOURLY, ON_PROTECTED, flush_edge};
use super::solver::{Assignment, FreeSource, PenaltyState};
use super::{CalloutContext, Tag};

/// Random places for a start, then the rounds around the best so far and the places in each.
const STARTS: u32 = 48;
const ROUNDS: u32 = 12;
const TRIES: u32 = 5;
/// The radius of the first round, in label heights, and what is left of it after each.
const FIRST_RADIUS: f32 = 3.0;
const SHRINKING: f32 = 0.75;
/// One candidate in this many has its text on two lines.
const WRAPPED_ONE_IN: usize = 4;
/// Two candidates differ by half their width, counted up to this many label heights, or by this share
/// of their height.
const APART_WIDTH: f32 = 3.0;
const APART_HEIGHT: f32 = 0.8;
/// The most that neighbours can take off a place's cost.
const NEIGHBOUR_GAIN: f32 = 1.0;
/// The most neighbours that a callout tries to line up with, and the most that it pays for that.
const MAX_NEIGHBOURS: usize = 5;
const MAX_ALIGNING_COST: f32 = 1.5;
/// In label heights: the longest move into line, and the gap between two labels in a stack.
const MAX_ALIGNING_MOVE: f32 = 4.0;
const STACK_GAP: f32 = 0.4;

/// The search for one more candidate of a tag.
struct RandomSearch<'a, F> {
    context: &'a CalloutContext<'a>,
    tag: &'a Tag<'a>,
    shape: u8,
    size: Vec2,
    /// The candidates found before, from which this one keeps apart on at least one axis.
    known: &'a [Candidate],
    extra_cost: &'a F,
    best: Option<Candidate>,
    best_total: f32,
}

impl<F: Fn(&Candidate, f32) -> f32> RandomSearch<'_, F> {
    fn try_at(&mut self, centre: Vec2) {
        let rect = Rect::around(centre, self.size).snapped();
        let apart = Vec2::new(
            self.size.x.min(APART_WIDTH * self.context.line_height) / 2.0,
            self.tag.part.spec.shapes[0].y * APART_HEIGHT,
        );
        if self.known.iter().any(|known| (known.centre() - rect.centre()).abs().cmplt(apart).all()) {
            return;
        }
        let Some(candidate) = self.context.rate(self.tag, rect, self.shape, self.best_total + NEIGHBOUR_GAIN)
        else {
            return;
        };
        let total = candidate.cost + (self.extra_cost)(&candidate, self.best_total - candidate.cost);
        if total < self.best_total {
            self.best = Some(candidate);
            self.best_total = total;
        }
    }

    /// Luus and Jaakola's search: random places, ever closer around the best so far.
    fn run(mut self, reach: f32, rng: &mut fastrand::Rng) -> Option<Candidate> {
        let line_height = self.context.line_height;
        for _ in 0..STARTS {
            let direction = Vec2::from_angle(rng.f32() * TAU);
            // Squaring puts most near the tag, where the best places are.
            let distance = line_height + reach * line_height * rng.f32().powi(2);
            self.try_at(self.tag.at + direction.signum() * self.size / 2.0 + direction * distance);
        }
        let mut radius = FIRST_RADIUS * line_height;
        for _ in 0..ROUNDS {
            for _ in 0..TRIES {
                let step = (Vec2::new(rng.f32(), rng.f32()) * 2.0 - 1.0) * radius;
                if let Some(best) = &self.best {
                    self.try_at(best.centre() + step);
                }
            }
            radius *= SHRINKING;
        }
        self.best
    }
}

impl CalloutContext<'_> {
    /// The moves that bring a label into the row of another, into its column, and right above or below it.
    fn aligning_moves(&self, ours: &Footprint, theirs: &Footprint) -> [Vec2; 5] {
        let down = theirs.rect.centre().y - ours.rect.centre().y;
        let across = flush_edge(theirs) - flush_edge(ours);
        let pitch = f32::midpoint(ours.rect.size().y, theirs.rect.size().y) + STACK_GAP * self.line_height;
        [
            Vec2::new(0.0, down),
            // Moving diagonally keeps the slope of a leader.
            Vec2::new(-down.abs(), down),
            Vec2::new(down.abs(), down),
            Vec2::new(across, 0.0),
            Vec2::new(across, down - down.signum() * pitch),
        ]
    }
}

impl FreeSource for CalloutContext<'_> {
    fn rng(&self, feature: usize, stream: u32) -> fastrand::Rng {
        let id = self.tags[feature].part.spec.id;
        fastrand::Rng::with_seed(spread_seed(self.seed) ^ (u64::from(stream) << u32::BITS | u64::from(id)))
    }

    fn search(
        &self,
        feature: usize,
        count: usize,
        reach: f32,
        extra_cost: impl Fn(&Candidate, f32) -> f32,
        rng: &mut fastrand::Rng,
    ) -> Vec<Candidate> {
        let tag = &self.tags[feature];
        let shapes = &tag.part.spec.shapes;
        let mut found = Vec::new();
        for number in 1..=count {
            let shape = u8::from(number % WRAPPED_ONE_IN == 0 && shapes.len() > 1);
            let search = RandomSearch {
                context: self,
                tag,
                shape,
                size: shapes[usize::from(shape)],
                known: &found,
                extra_cost: &extra_cost,
                best: None,
                best_total: f32::INFINITY,
            };
            found.extend(search.run(reach, rng));
        }
        found
    }

    /// The leader comes to the same point as the other's did.
    fn in_place_of(&self, feature: usize, shape: u8, other: &Footprint) -> Option<Candidate> {
        let tag = &self.tags[feature];
        let size = tag.part.size(shape)?;
        // On each axis -1, 0 or 1: the side of the box on which the leader ends.
        let side = ((other.leader?.end - other.rect.centre()) / other.rect.size() * 2.0)
            .round()
            .clamp(-Vec2::ONE, Vec2::ONE);
        let shift = (other.rect.size() - size) * side / 2.0;
        self.rate(tag, Rect::around(other.rect.centre() + shift, size).snapped(), shape, f32::INFINITY)
    }

    fn columns(&self, seed: usize, radius: f32, stretch: f32) -> Vec<Assignment> {
        self.in_columns(seed, radius * self.line_height, stretch)
    }

    fn lined_up(&self, state: &PenaltyState, feature: usize) -> Vec<Candidate> {
        let Some(placed) = state.placed(feature) else { return Vec::new() };
        if !self.options.align {
            return Vec::new();
        }
        let ours = &placed.footprint;
        let mut neighbours = Vec::new();
        state.near(feature, ours, |_, theirs| {
            let offset = theirs.rect.centre() - ours.rect.centre();
            let gap = offset.abs() - (ours.rect.size() + theirs.rect.size()) / 2.0;
            // One label height more than makes a neighbour, since the move may bring them that close.
            if gap.cmplt((NEIGHBOURLY + 1.0) * self.line_height).all() {
                neighbours.push((offset.length(), self.aligning_moves(ours, theirs)));
            }
            ControlFlow::Continue(())
        });
        neighbours.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let moves = neighbours.into_iter().take(MAX_NEIGHBOURS).flat_map(|(_, moves)| moves);
        let worthwhile =
            moves.filter(|step| (0.5..MAX_ALIGNING_MOVE * self.line_height).contains(&step.length()));
        let limit = placed.cost + MAX_ALIGNING_COST;
        worthwhile
            .filter_map(|step| {
                self.rate(&self.tags[feature], ours.rect.moved(step).snapped(), placed.shape, limit)
            })
            .collect()
    }

    fn is_poor(&self, candidate: &Candidate) -> bool {
        candidate.cost >= ON_PROTECTED
    }

    fn max_reach(&self) -> f32 {
        self.frame.size().max_element() / self.line_height / 2.0
    }
}
