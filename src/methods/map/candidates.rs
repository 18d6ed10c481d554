//! What the candidates of points, lines and polygons have in common.

use glam::Vec2;
use mixlabel_core::geometry::{Footprint, Rect, Shape};
use mixlabel_core::method::EligiblePart;
use mixlabel_core::select::Candidate;

use super::MapMethod;
use super::line::{BESIDE, ON, STRAIGHT};
use super::obstacles::ObstacleRasters;
use crate::methods::arc::BendableText;
use crate::options::{Areas, Lines, MapOptions};
use crate::scene::map::{Layer, MapFeature};

/// The solvers slow down with the square of this.
pub(super) const MAX_CANDIDATES: usize = 24;
/// Of a feature made of several points, this many get candidates.
const MAX_POINTS: usize = 3;
/// The cost of a label on two lines.
const WRAPPED: f32 = 0.12;

/// Makes the candidates of one feature.
pub(super) struct MapCandidates<'a> {
    pub method: &'a MapMethod<'a>,
    pub part: &'a EligiblePart<'a>,
    pub feature: &'a MapFeature,
    pub layer: &'a Layer,
    pub rasters: &'a ObstacleRasters,
    pub id: u32,
    /// The size of its label on one line.
    pub size: Vec2,
}

/// A candidate off its feature, whose fitness follows from its cost.
pub(super) fn candidate(footprint: Footprint, cost: f32) -> Candidate {
    Candidate::new(footprint, cost, (-cost).exp())
}

pub(super) fn shape_cost(shape: u8) -> f32 {
    WRAPPED * f32::from(shape)
}

/// A level label on whole pixels.
pub(super) fn level_box(centre: Vec2, size: Vec2) -> Footprint {
    Footprint::new(Rect::around(centre, size).snapped(), None)
}

/// The same line, pointing so that text along it is not upside down.
pub(super) fn upright(direction: Vec2) -> Vec2 {
    if direction.x < 0.0 || (direction.x == 0.0 && direction.y > 0.0) { -direction } else { direction }
}

/// The cheapest, but none within `spacing` of a cheaper one, so that the few kept are real choices.
pub(super) fn best(mut all: Vec<Candidate>, max_count: usize, spacing: f32) -> Vec<Candidate> {
    all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut kept: Vec<Candidate> = Vec::new();
    for next in all {
        if kept.len() == max_count {
            break;
        }
        if !kept
            .iter()
            .any(|other| other.shape == next.shape && other.centre().distance(next.centre()) < spacing)
        {
            kept.push(next);
        }
    }
    kept
}

pub(super) fn add_cost(candidates: &mut [Candidate], cost: f32) {
    for candidate in candidates {
        candidate.cost += cost;
    }
}

impl<'a> MapCandidates<'a> {
    pub fn new(method: &'a MapMethod<'a>, part: &'a EligiblePart<'a>, rasters: &'a ObstacleRasters) -> Self {
        let feature = method.feature(part);
        let layer = &method.map.layers[feature.layer];
        Self { method, part, feature, layer, rasters, id: part.spec.id, size: part.spec.shapes[0] }
    }

    pub fn options(&self) -> &'a MapOptions {
        &self.method.options.map
    }

    pub fn areas(&self) -> Areas {
        self.layer.options.areas.unwrap_or(self.options().areas)
    }

    pub fn all(&self) -> Vec<Candidate> {
        let mut all = match self.method.shape(self.part) {
            Shape::Points(points) => {
                // A box that the file fixes is placed exactly, not on whole pixels.
                let is_exact = self.feature.size.is_some();
                let mut all = Vec::new();
                for &point in points.iter().take(MAX_POINTS) {
                    all.extend(self.around(point, is_exact));
                }
                all
            }
            Shape::Lines(lines) => self.for_lines(lines),
            Shape::Area(rings) => self.for_area(rings),
        };
        let frame = self.method.frame();
        all.retain(|candidate| frame.encloses(candidate.footprint.rect));
        if all.len() > MAX_CANDIDATES { best(all, MAX_CANDIDATES, self.size.y / 3.0) } else { all }
    }

    fn for_lines(&self, lines: &[Vec<Vec2>]) -> Vec<Candidate> {
        let how = self.layer.options.lines.unwrap_or(self.options().lines);
        let sides = match how {
            Lines::On => ON,
            // On a plan, streets carry their names.
            Lines::Auto | Lines::Curved if self.method.map.is_plan() => ON,
            _ => BESIDE,
        };
        let mut all = self.straight_along(lines, sides);
        if (how == Lines::Curved || self.areas() == Areas::Curved)
            && let Some(text) = BendableText::of(self.part.spec)
        {
            add_cost(&mut all, STRAIGHT);
            all.extend(self.curved_along(lines, text, sides));
        }
        all
    }
}
