//! Candidates for the points, lines and polygons of a map, after Laurent et al.'s PAL.

mod area;
mod ground;
mod line;
mod point;

use glam::Vec2;

pub(crate) use self::area::main_piece;
pub(crate) use self::ground::Ground;
use super::arc::Wording;
use crate::geometry::{Footprint, Rect, Shape};
use crate::scene::curves::CurveOptions;
use crate::scene::map::{Anchor, Areas, Layer, Lines, MapOptions};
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
    pub curves: &'a CurveOptions,
    /// The feature's text, if it can be bent.
    pub wording: Option<Wording>,
    /// Where a style wants its label.
    pub wanted: Option<(Vec2, Anchor)>,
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
        let own = &self.layer.options;
        let (how, areas) = (own.lines.unwrap_or(self.options.lines), own.areas.unwrap_or(self.options.areas));
        let on_line = how == Lines::On || (how != Lines::Beside && self.is_plan);
        let mut all = match shape {
            Shape::Points(points) => points.iter().take(3).fold(Vec::new(), |mut all, &point| {
                all.extend(self.around(point, sizes[0], fixed));
                all
            }),
            Shape::Lines(lines) => {
                let sides = if on_line { line::ON } else { line::BESIDE };
                let mut all = self.along(id, lines, sizes[0], sides);
                if let Some(wording) = self.wording.filter(|_| how == Lines::Curved || areas == Areas::Curved)
                {
                    all.iter_mut().for_each(|straight| straight.cost += line::STRAIGHT);
                    all.extend(self.curved_along(id, lines, wording, sides));
                }
                all
            }
            Shape::Area(rings) => self.area(id, rings, sizes, areas),
        };
        all.retain(|candidate| self.frame.encloses(candidate.footprint.rect));
        if all.len() > MOST_CANDIDATES { best(all, MOST_CANDIDATES, sizes[0].y / 3.0) } else { all }
    }
}
