//! Candidates for the points, lines and polygons of a map, after Laurent et al.'s PAL.

mod area;
mod ground;
mod line;
mod point;

use glam::Vec2;

pub(crate) use self::ground::Ground;
use crate::geometry::{Footprint, Rect, Shape};
use crate::scene::map::{Layer, Lines, MapOptions};
use crate::select::Candidate;

/// The solvers slow down with the square of this.
const MOST_CANDIDATES: usize = 24;

/// Makes the candidates of one layer's features.
pub(crate) struct Surveyor<'a> {
    pub options: &'a MapOptions,
    pub layer: &'a Layer,
    pub ground: &'a Ground,
    pub frame: Rect,
    /// Whether the map is a plan, where streets carry their names.
    pub is_plan: bool,
    /// The radius of a point's symbol, which no other label may cover.
    pub symbol: f32,
    pub leaders: bool,
}

fn candidate(footprint: Footprint, cost: f32, shape: usize, inside: bool) -> Candidate {
    Candidate { footprint, cost, capacity: 0, fitness: (-cost).exp(), shape: shape as u8, inside }
}

/// The same line, pointing so that text along it is not upside down.
fn upright(direction: Vec2) -> Vec2 {
    if direction.x < 0.0 || (direction.x == 0.0 && direction.y > 0.0) { -direction } else { direction }
}

/// The cheapest, but none very close to a cheaper one, so that the few kept are real choices.
fn best(mut all: Vec<Candidate>, most: usize, spacing: f32) -> Vec<Candidate> {
    all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut kept: Vec<Candidate> = Vec::new();
    for next in all {
        let close = |other: &Candidate| {
            other.shape == next.shape
                && other.footprint.rect.centre().distance(next.footprint.rect.centre()) < spacing
        };
        if kept.len() < most && !kept.iter().any(close) {
            kept.push(next);
        }
    }
    kept
}

impl Surveyor<'_> {
    /// `sizes` are the shapes that the label can take. A `fixed` box is placed exactly, not on whole pixels.
    pub fn candidates(&self, id: u32, shape: &Shape<Vec2>, sizes: &[Vec2], fixed: bool) -> Vec<Candidate> {
        let on_line = match self.layer.options.lines.unwrap_or(self.options.lines) {
            Lines::Auto => self.is_plan,
            chosen => chosen == Lines::On,
        };
        let mut all = match shape {
            Shape::Points(points) => points.iter().take(3).fold(Vec::new(), |mut all, &point| {
                all.extend(self.around(point, sizes[0], fixed));
                all
            }),
            Shape::Lines(lines) => {
                self.along(id, lines, sizes[0], if on_line { line::ON } else { line::BESIDE })
            }
            Shape::Area(rings) => {
                self.area(id, rings, sizes, self.layer.options.areas.unwrap_or(self.options.areas))
            }
        };
        all.retain(|candidate| self.frame.encloses(candidate.footprint.rect));
        if all.len() > MOST_CANDIDATES { best(all, MOST_CANDIDATES, sizes[0].y / 3.0) } else { all }
    }
}
