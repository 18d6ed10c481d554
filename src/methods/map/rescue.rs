//! A second chance for the polygons that found no room: long leaders to open ground.
//!
//! Giving them to every small polygon from the start would multiply the conflicts of a crowded map.

use glam::Vec2;

use super::candidates::MapCandidates;
use super::eligible::Contender;
use super::obstacles::ObstacleRasters;
use super::{MapMethod, OMISSION};
use crate::geometry::Rect;
use crate::select::{Candidate, Problem};

/// With up to this many polygons left out, each takes a place that is still free.
const MAX_TO_FIT_IN: usize = 200;
/// If that leaves no more than this many, the map is solved again, since all may yet get a label.
const MAX_TO_SOLVE_AGAIN: usize = 6;
/// The polygons within this many label heights of those get long leaders too, so that they can give way.
const REACH: f32 = 5.0;

pub(super) struct Rescue<'a> {
    pub method: &'a MapMethod<'a>,
    /// One for each feature of the problem.
    pub contenders: &'a [Contender<'a>],
    pub rasters: &'a [ObstacleRasters],
}

/// For each feature, the index of its candidate.
type Choices = Vec<Option<usize>>;

impl Rescue<'_> {
    fn place(&self, feature: usize) -> Vec2 {
        self.method.shape(self.contenders[feature].part).points().next().unwrap_or_default()
    }

    /// The cheapest first.
    fn candidates(&self, problem: &Problem, feature: usize) -> Vec<Candidate> {
        let part = self.contenders[feature].part;
        let rasters = &self.rasters[self.method.feature(part).layer];
        let mut candidates = MapCandidates::new(self.method, part, rasters).last_resorts();
        for candidate in &mut candidates {
            candidate.cost *= problem.features[feature].omit_cost / OMISSION;
        }
        candidates
    }

    fn fit_in(&self, problem: &mut Problem, chosen: &mut Choices, mut left_out: Vec<usize>) {
        left_out.sort_by(|&a, &b| self.contenders[b].worth.total_cmp(&self.contenders[a].worth));
        let footprints = chosen.iter().flatten().map(|&index| &problem.candidates[index].footprint);
        let mut taken: Vec<_> = footprints.chain(&problem.obstacles).cloned().collect();
        for feature in left_out {
            let candidates = self.candidates(problem, feature);
            let Some(reach) = candidates.iter().map(|own| own.footprint.bounds()).reduce(Rect::union) else {
                continue;
            };
            let reach = reach.grown(problem.clearance.widest());
            let near: Vec<_> = taken.iter().filter(|other| other.bounds().overlaps(reach)).collect();
            let is_free =
                |own: &Candidate| !near.iter().any(|other| own.footprint.conflicts(other, problem.clearance));
            if let Some(free) = candidates.into_iter().find(is_free) {
                taken.push(free.footprint.clone());
                chosen[feature] = Some(problem.candidates.len());
                problem.extend(feature, vec![free]);
            }
        }
    }

    /// A label for each of these polygons then counts for more than a good place for any.
    fn make_urgent(&self, problem: &mut Problem, polygons: &[usize]) {
        let urgency: f32 =
            polygons.iter().map(|&feature| problem.features[feature].omit_cost).fold(0.0, f32::max);
        for &feature in polygons {
            let candidates = self.candidates(problem, feature);
            problem.extend(feature, candidates);
            problem.features[feature].omit_cost += urgency;
        }
    }

    pub fn run(
        &self,
        problem: &mut Problem,
        mut chosen: Choices,
        solve: impl Fn(&Problem) -> Choices,
    ) -> Choices {
        let features = 0..self.contenders.len();
        let polygons = features.filter(|&feature| self.method.shape(self.contenders[feature].part).is_area());
        let left_out: Vec<usize> = polygons.clone().filter(|&feature| chosen[feature].is_none()).collect();
        if left_out.len() > MAX_TO_FIT_IN {
            return chosen;
        }
        self.fit_in(problem, &mut chosen, left_out);
        let wanting: Vec<Vec2> = polygons
            .clone()
            .filter(|&feature| chosen[feature].is_none())
            .map(|feature| self.place(feature))
            .collect();
        if !(1..=MAX_TO_SOLVE_AGAIN).contains(&wanting.len()) {
            return chosen;
        }
        let reach = REACH * self.method.options.line_height();
        let near = polygons
            .filter(|&feature| wanting.iter().any(|other| other.distance(self.place(feature)) < reach));
        self.make_urgent(problem, &near.collect::<Vec<_>>());
        let again = solve(problem);
        if again.iter().flatten().count() > chosen.iter().flatten().count() { again } else { chosen }
    }
}
