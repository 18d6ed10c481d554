//! Labels that the user has fixed. Their boxes stay; only a leader may change.

use super::{Part, Site};
use crate::geometry::{Clearance, Footprint, Leader, Rect};
use crate::layout::{Kind, Label};
use crate::select::{Board, Candidate, Feature, Problem, Search, lowest_capacity_first, repair};

impl Site<'_> {
    /// A candidate for each pin, or none where it collides with another or leaves the frame.
    pub fn place_pins(&self, pins: &[(Part, &Label)], obstacles: &[Footprint]) -> Vec<Option<Candidate>> {
        let mut problem = Problem::new(self.frame(), Clearance::TIGHT);
        problem.obstacles = obstacles.to_vec();
        for (part, pin) in pins {
            problem.add(Feature::plain(100.0, 0), self.pin_candidates(part, pin));
        }
        let source = &mut ();
        let mut board = Board::new(problem, source);
        lowest_capacity_first(&mut board, u64::MAX);
        repair(
            &mut board,
            Search { steps: 20_000, crowded_steps: 0, depth: 2, least_gain: 0.01, afresh: false, seed: 0 },
        );
        board.into_choices()
    }

    fn pin_candidates(&self, part: &Part, pin: &Label) -> Vec<Candidate> {
        let (id, given) = (part.id(), pin.bounds());
        let shape = if usize::from(pin.shape) < part.spec.shapes.len() { pin.shape } else { 0 };
        if let Some(band) = pin.band().filter(|_| self.lies_on(id, given, 0.5, f32::INFINITY)) {
            let footprint = Footprint::of_band(band);
            return vec![Candidate {
                footprint,
                cost: 0.0,
                capacity: 0,
                fitness: pin.fitness,
                shape,
                inside: true,
            }];
        }
        // The text may have grown since it was pinned.
        let rect = Rect::at(given.min, given.size().max(part.spec.shapes[usize::from(shape)]))
            .kept_within(self.frame());
        if !self.frame().encloses(rect) {
            return Vec::new();
        }
        let make = |leader, cost, fitness, inside| Candidate {
            footprint: Footprint::new(rect, leader),
            cost,
            capacity: 0,
            fitness,
            shape,
            inside,
        };
        let criteria = self.criteria(id, rect);
        if self.lies_on(id, rect, 0.5, f32::INFINITY) {
            return vec![make(None, 0.0, self.scoring().internal(criteria), true)];
        }
        let wants_none =
            pin.kind == Kind::Adjacent || self.settings.leaders == crate::settings::Leaders::Never;
        if wants_none && self.is_clear(rect, 0.0) && self.is_nearest(id, rect) {
            return vec![make(None, 0.0, criteria.c1, false)];
        }
        let old = pin.footprint().leader;
        let held = part.previous.map(|previous| previous.hold).or(old.map(|leader| leader.anchor));
        let held = held.and_then(|point| self.anchor(id, point.floor().as_ivec2()));
        let bins =
            self.sums.plan.anchors(self.scores, id).filter_map(|[deepest, _]| self.anchor(id, deepest?));
        let lead = |(rank, anchor): (usize, super::Anchor)| {
            let unchanged = |leader: &Leader| {
                leader.anchor.floor() == anchor.at.floor()
                    && rect.grown(1.0).contains(leader.end)
                    && leader.segments().all(|segment| !segment.cuts(rect))
            };
            let leader = old
                .filter(unchanged)
                .or_else(|| self.leader(anchor.at, rect))
                .or_else(|| Leader::to_box(anchor.at, rect))?;
            let fitness = self.scoring().external(criteria.c1, anchor.depth, leader.length());
            Some(make(
                Some(leader),
                if rank == 0 && held.is_some() { 0.0 } else { 2.0 - fitness },
                fitness,
                false,
            ))
        };
        held.into_iter().chain(bins).enumerate().filter_map(lead).collect()
    }
}
