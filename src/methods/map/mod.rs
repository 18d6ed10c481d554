//! Labels for the points, lines and polygons of a map, after Laurent et al.'s PAL.
//!
//! Candidates come from the features' geometry, clipped to the frame. A label's costs are scaled by the importance of
//! its feature, so that a capital keeps a good place among villages.

mod area;
mod candidates;
mod depths;
mod eligible;
mod line;
mod obstacles;
mod overflow;
mod pinned;
mod point;
mod rescue;
mod solver;

use std::sync::Arc;

use glam::{UVec2, Vec2};
use mixlabel_core::geometry::{Clearance, Rect, Shape, largest_ring, ring_area};
use mixlabel_core::layout::Label;
use mixlabel_core::method::{EligiblePart, Method, Past, Placement, Task, Timer, Visibility};
use mixlabel_core::select::{Candidate, Feature, Problem, choices_by_priority};
use rayon::prelude::*;

pub(crate) use self::area::MainPiece;
use self::candidates::MapCandidates;
use self::eligible::Contender;
use self::obstacles::ObstacleRasters;
use self::rescue::Rescue;
use self::solver::solve;
use crate::options::{Options, Solver};
use crate::scene::PageTransform;
use crate::scene::map::{Map, MapFeature};

/// The cost of leaving out the least of features: more than any place for a label costs.
const OMISSION: f32 = 6.0;
/// No feature is worth more than this many of the least, which keeps gains within 32 bits.
const MAX_WORTH: f32 = 4000.0;
/// The greedy start has this many tiers for each doubling of worth, counted down from the least feature's.
const TIERS_A_DOUBLING: f32 = 3.0;
const LAST_TIER: f32 = 40.0;
/// What a label of the last frame must gain to move, and how many times a new one's worth it has.
const MOVE: f32 = 0.5;
const HELD: f32 = 1.3;
/// A label is held if it has a candidate within this many label heights of its last place.
const HOLDING_DISTANCE: f32 = 2.0;
/// The features that get their candidates at one time, so that the same memory serves for each batch.
const BATCH: usize = 2048;
/// A lake of fewer square label heights is a speck, whose name would only hide the map.
const MIN_LAKE: f32 = 0.2;

/// The space between things, in label heights.
const CLEARANCE: Clearance = Clearance {
    between_labels: Vec2::new(0.15, 0.0),
    leader_to_label: 0.05,
    between_leaders: 0.12,
    ..Clearance::TIGHT
};
const ROOMY_CLEARANCE: Clearance = Clearance { between_labels: Vec2::new(0.45, 0.2), ..CLEARANCE };

/// What a frame of a map has to label.
pub(crate) struct Features {
    pub map: Arc<Map>,
    pub page: PageTransform,
    /// What shows of each feature, in pixels.
    pub shapes: Vec<Shape<Vec2>>,
}

pub(crate) struct MapMethod<'a> {
    pub map: &'a Map,
    pub features: &'a Features,
    pub options: &'a Options,
    /// The radius of a point's symbol, in pixels.
    pub symbol_radius: f32,
}

/// The candidates of one feature.
struct Proposal {
    candidates: Vec<Candidate>,
    /// Whether its label can stay where it was in the last frame.
    is_held: bool,
}

impl MapMethod<'_> {
    fn frame(&self) -> Rect {
        Rect::of_size(self.size())
    }

    fn shape(&self, part: &EligiblePart) -> &Shape<Vec2> {
        &self.features.shapes[part.index]
    }

    fn feature(&self, part: &EligiblePart) -> &MapFeature {
        &self.map.features[part.index]
    }

    fn propose(&self, part: &EligiblePart, rasters: &[ObstacleRasters]) -> Proposal {
        let mut candidates = MapCandidates::new(self, part, &rasters[self.feature(part).layer]).all();
        let Some(previous) = part.previous else { return Proposal { candidates, is_held: false } };
        let carried = previous.rect.centre() + previous.drift;
        let nearest =
            candidates.iter().map(|candidate| candidate.centre().distance(carried)).fold(f32::MAX, f32::min);
        for candidate in &mut candidates {
            if candidate.centre().distance(carried) > nearest {
                candidate.cost += MOVE;
            }
        }
        Proposal { candidates, is_held: nearest < HOLDING_DISTANCE * self.options.line_height() }
    }

    fn clearance(&self, contenders: &[Contender], part_count: usize) -> Clearance {
        // Boxes that the file fixes are the user's own measure, margins included.
        if contenders.iter().all(|contender| self.feature(contender.part).size.is_some()) {
            return CLEARANCE.scaled(0.0);
        }
        // Where most ranked places cannot be named anyway, labels get more space between them.
        let is_ranked = contenders.iter().any(|contender| self.feature(contender.part).rank > 0.0);
        let is_overfull = self.thins_out() && is_ranked && part_count > 2 * contenders.len();
        if is_overfull { ROOMY_CLEARANCE } else { CLEARANCE }.scaled(self.options.line_height())
    }
}

impl Method for MapMethod<'_> {
    fn size(&self) -> UVec2 {
        self.options.size.into()
    }

    fn visibility(&self, index: usize, _past: Past) -> Visibility {
        let line_height = self.options.line_height();
        let is_water = self.map.layers[self.map.features[index].layer].is_water;
        match &self.features.shapes[index] {
            shape if shape.is_empty() => Visibility::Hidden,
            Shape::Area(rings) if is_water && largest_area(rings) < MIN_LAKE * line_height * line_height => {
                Visibility::TooSmall
            }
            _ => Visibility::Visible,
        }
    }

    fn pin_candidates(&self, part: &EligiblePart, pin: &Label) -> Vec<Candidate> {
        vec![pinned::candidate(
            pin,
            self.shape(part),
            self.options.labels.leader_style,
            self.options.line_height(),
        )]
    }

    fn place(&self, task: Task, clock: &mut dyn Timer) -> Placement {
        let mut contenders = self.eligible_features(task.parts);
        let aside = self.set_aside(&mut contenders);
        let rasters = ObstacleRasters::of_each_layer(self);
        let mut problem = Problem::new(self.frame(), self.clearance(&contenders, task.parts.len()));
        problem.obstacles = task.obstacles;
        problem.candidates.reserve(contenders.len() * self.options.map.positions as usize);
        let lowest_worth = contenders.iter().map(|contender| contender.worth).fold(1.0, f32::min);
        let mut held = Vec::new();
        for batch in contenders.chunks(BATCH) {
            let proposals: Vec<_> =
                batch.par_iter().map(|contender| self.propose(contender.part, &rasters)).collect();
            for (contender, mut proposal) in batch.iter().zip(proposals) {
                let mut worth = (contender.worth / lowest_worth).min(MAX_WORTH);
                if proposal.is_held {
                    worth *= HELD;
                    held.push(problem.features.len());
                }
                // An important label does not give up a good place for the sake of a few minor ones.
                for candidate in &mut proposal.candidates {
                    candidate.cost *= worth;
                }
                let tier = (LAST_TIER - TIERS_A_DOUBLING * worth.log2()) as u32;
                let priority = contender.part.spec.priority;
                problem
                    .add(Feature { priority, tier, ..Feature::plain(OMISSION * worth) }, proposal.candidates);
            }
        }
        clock.lap("candidates");

        let settings = &self.options.labels;
        let solver = self.options.map.solver;
        let solve_whole = |whole: &Problem| solve(whole, &held, solver, settings.effort, settings.seed);
        let chosen = solve_whole(&problem);
        contenders.extend(aside);
        let rescue = Rescue { method: self, contenders: &contenders, rasters: &rasters };
        // A few neighbours are one part, with nothing for POPMUSIC to divide.
        let local_solver = if solver == Solver::Auto { Solver::Tabu } else { solver };
        let solve_part = |part: &Problem| solve(part, &[], local_solver, settings.effort, settings.seed);
        let mut chosen = rescue.run(&mut problem, chosen, solve_part, solve_whole);
        let latecomers: Vec<usize> = (chosen.len()..contenders.len()).collect();
        for &feature in &latecomers {
            problem.add(
                Feature { priority: contenders[feature].part.spec.priority, ..Feature::plain(OMISSION) },
                Vec::new(),
            );
            chosen.push(None);
        }
        rescue.fit_in(&mut problem, &mut chosen, latecomers, |_, feature| {
            self.propose(contenders[feature].part, &rasters).candidates
        });
        let chosen =
            choices_by_priority(problem, chosen.into_iter().map(|choice| choice.map(|index| index as u32)));
        let mut choices = vec![None; task.parts.len()];
        for (contender, choice) in contenders.iter().zip(chosen) {
            choices[contender.position] = choice;
        }
        clock.lap("solve");
        Placement { choices, cost: None }
    }

    fn label(&self, part: &EligiblePart, candidate: &Candidate) -> Label {
        if let Some(pin) = part.pin {
            return pinned::label(part, &pin.label, candidate);
        }
        let shape = self.shape(part);
        let mut label = candidate.to_label(part.spec);
        if shape.is_points() {
            label.point = nearest_point(shape, candidate.centre()).map(Into::into);
        }
        label
    }
}

fn largest_area(rings: &[Vec<Vec2>]) -> f32 {
    largest_ring(rings).map_or(0.0, |ring| ring_area(ring))
}

fn nearest_point(shape: &Shape<Vec2>, to: Vec2) -> Option<Vec2> {
    shape.points().min_by(|a, b| a.distance(to).total_cmp(&b.distance(to)))
}
