//! A second chance for the polygons that found no room: long leaders to open ground.
//!
//! Giving them to every small polygon from the start would multiply the conflicts of a crowded map.
//!
//! If a few polygons are still left, the labels within their reach are solved again, with all others as obstacles. If
//! that is not enough, a small map is solved again whole, with all the long leaders.

use glam::Vec2;
use mixlabel_core::geometry::{Clearance, Footprint, Rect};
use mixlabel_core::select::{Candidate, Problem};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::candidates::{MapCandidates, best};
use super::eligible::Contender;
use super::obstacles::ObstacleRasters;
use super::{BATCH, MapMethod, OMISSION};

/// With up to this many polygons left out, each takes a place that is still free.
const MAX_TO_FIT_IN: usize = 200;
/// If that leaves no more than this many, their surroundings are solved again, since all may yet get a label.
const MAX_TO_SOLVE_AGAIN: usize = 6;
/// Polygons within this many label heights of an unplaced one get long leaders too, so that they can make room.
const REACH: f32 = 5.0;
/// The number of long leaders for each polygon, and their least distance in label heights. Conflicts grow with the
/// square of that number.
const LONG_LEADERS: usize = 20;
const LONG_LEADER_SPACING: f32 = 0.8;
/// If those are not enough, a map with no more features than this can afford all long leaders, and to be solved whole.
const SMALL_MAP: usize = 100;

pub(super) struct Rescue<'a> {
    pub method: &'a MapMethod<'a>,
    /// One for each feature of the problem.
    pub contenders: &'a [Contender<'a>],
    pub rasters: &'a [ObstacleRasters],
}

/// For each feature, the index of its candidate.
type Choices = Vec<Option<usize>>;

/// The box in which another footprint may conflict with one of these.
fn reach_of<'a>(candidates: impl IntoIterator<Item = &'a Candidate>, problem: &Problem) -> Rect {
    let bounds = candidates.into_iter().map(|candidate| candidate.footprint.bounds());
    bounds.fold(Rect::EMPTY, Rect::union).grown(problem.clearance.widest())
}

fn choose(problem: &mut Problem, chosen: &mut Choices, feature: usize, candidate: Candidate) {
    chosen[feature] = Some(problem.candidates.len());
    problem.extend(feature, vec![candidate]);
}

/// The room that labels and obstacles take.
struct Taken {
    footprints: RTree<GeomWithData<Rectangle<[f32; 2]>, Footprint>>,
    clearance: Clearance,
}

impl Taken {
    fn new(clearance: Clearance) -> Self {
        Self { footprints: RTree::new(), clearance }
    }

    fn add(&mut self, footprint: Footprint) {
        let Rect { min, max } = footprint.bounds();
        self.footprints.insert(GeomWithData::new(Rectangle::from_corners(min.into(), max.into()), footprint));
    }

    /// Those of the candidates that conflict with nothing.
    fn free(&self, mut candidates: Vec<Candidate>) -> Vec<Candidate> {
        candidates.retain(|Candidate { footprint, .. }| {
            let Rect { min, max } = footprint.bounds().grown(self.clearance.widest());
            let mut near =
                self.footprints.locate_in_envelope_intersecting(AABB::from_corners(min.into(), max.into()));
            !near.any(|other| footprint.conflicts(&other.data, self.clearance))
        });
        candidates
    }
}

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

    /// Gives each of these features the first of its `offers` that is still free, the most important feature first.
    pub fn fit_in(
        &self,
        problem: &mut Problem,
        chosen: &mut Choices,
        mut left_out: Vec<usize>,
        offers: impl Fn(&Problem, usize) -> Vec<Candidate> + Sync,
    ) {
        left_out.sort_by(|&a, &b| self.contenders[b].worth.total_cmp(&self.contenders[a].worth));
        let footprints = chosen.iter().flatten().map(|&index| &problem.candidates[index].footprint);
        let mut taken = Taken::new(problem.clearance);
        footprints.chain(&problem.obstacles).for_each(|footprint| taken.add(footprint.clone()));
        for batch in left_out.chunks(BATCH) {
            let free: Vec<_> =
                batch.par_iter().map(|&feature| taken.free(offers(problem, feature))).collect();
            for (&feature, candidates) in batch.iter().zip(free) {
                if let Some(first) = taken.free(candidates).into_iter().next() {
                    taken.add(first.footprint.clone());
                    choose(problem, chosen, feature, first);
                }
            }
        }
    }

    /// Gives these polygons some of their long leaders. A label for each then counts for more than a good place for any.
    fn make_urgent(
        &self,
        problem: &mut Problem,
        polygons: &[usize],
        pick: impl Fn(Vec<Candidate>) -> Vec<Candidate> + Sync,
    ) {
        let urgency: f32 =
            polygons.iter().map(|&feature| problem.features[feature].omit_cost).fold(0.0, f32::max);
        let offers: Vec<_> =
            polygons.par_iter().map(|&feature| pick(self.candidates(problem, feature))).collect();
        for (&feature, candidates) in polygons.iter().zip(offers) {
            problem.extend(feature, candidates);
            problem.features[feature].omit_cost += urgency;
        }
    }

    pub fn run(
        &self,
        problem: &mut Problem,
        mut chosen: Choices,
        solve_part: impl FnOnce(&Problem) -> Choices,
        solve_whole: impl FnOnce(&Problem) -> Choices,
    ) -> Choices {
        let features = 0..chosen.len();
        let polygons = features.filter(|&feature| self.method.shape(self.contenders[feature].part).is_area());
        let left_out: Vec<usize> = polygons.clone().filter(|&feature| chosen[feature].is_none()).collect();
        if left_out.len() > MAX_TO_FIT_IN {
            return chosen;
        }
        self.fit_in(problem, &mut chosen, left_out, |problem, feature| self.candidates(problem, feature));
        let wanting: Vec<Vec2> = polygons
            .clone()
            .filter(|&feature| chosen[feature].is_none())
            .map(|feature| self.place(feature))
            .collect();
        if !(1..=MAX_TO_SOLVE_AGAIN).contains(&wanting.len()) {
            return chosen;
        }
        let reach = REACH * self.method.options.line_height();
        let near: Vec<usize> = polygons
            .filter(|&feature| wanting.iter().any(|other| other.distance(self.place(feature)) < reach))
            .collect();
        let untouched = (self.contenders.len() <= SMALL_MAP).then(|| problem.clone());
        let spacing = LONG_LEADER_SPACING * self.method.options.line_height();
        self.make_urgent(problem, &near, |all| best(all, LONG_LEADERS, spacing));
        solve_around(problem, &mut chosen, &near, solve_part);

        if let Some(mut whole) = untouched
            && near.iter().any(|&feature| chosen[feature].is_none())
        {
            self.make_urgent(&mut whole, &near, |all| all);
            let again = solve_whole(&whole);
            if again.iter().flatten().count() > chosen.iter().flatten().count() {
                *problem = whole;
                return again;
            }
        }
        chosen
    }
}

/// Solves again for some features and the labels within their reach, and keeps the result if it has more labels.
fn solve_around(
    problem: &mut Problem,
    chosen: &mut Choices,
    features: &[usize],
    solve: impl FnOnce(&Problem) -> Choices,
) {
    let reaches: Vec<Rect> =
        features.iter().map(|&feature| reach_of(problem.candidates_of(feature), problem)).collect();
    let is_in_reach = |footprint: &Footprint| reaches.iter().any(|reach| reach.overlaps(footprint.bounds()));
    let mut local = Problem::new(problem.frame, problem.clearance);
    local.obstacles.clone_from(&problem.obstacles);
    let mut movers = Vec::new();
    for (feature, choice) in chosen.iter().enumerate() {
        let footprint = choice.map(|index| &problem.candidates[index].footprint);
        if features.contains(&feature) || footprint.is_some_and(is_in_reach) {
            movers.push(feature);
            local.add(problem.features[feature].clone(), problem.candidates_of(feature).cloned().collect());
        } else {
            local.obstacles.extend(footprint.cloned());
        }
    }
    let reach = reach_of(&local.candidates, problem);
    local.obstacles.retain(|obstacle| obstacle.bounds().overlaps(reach));

    let again = solve(&local);
    if again.iter().flatten().count() <= movers.iter().filter_map(|&feature| chosen[feature]).count() {
        return;
    }
    for (feature, choice) in movers.into_iter().zip(again) {
        chosen[feature] = None;
        if let Some(index) = choice {
            choose(problem, chosen, feature, local.candidates[index].clone());
        }
    }
}
