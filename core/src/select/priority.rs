//! The last step of every method: no feature is left out for the sake of any number of lower ones.
//!
//! The solvers lower a sum of costs, in which several minor labels can outweigh a major one.

use std::ops::ControlFlow;

use glam::Vec2;

use super::{AllKnown, Candidate, FeasibleState, Problem};
use crate::geometry::{Footprint, UniformGrid};
use crate::stats::ordered;

/// The side of the grid's cells, in pixels: about the size of a label.
const CELL_SIDE: f32 = 48.0;

/// A place that a feature can have if labels of lower priority are removed.
struct Claim {
    candidate: u32,
    blockers: Vec<usize>,
}

fn has_priorities(problem: &Problem) -> bool {
    problem.features.windows(2).any(|pair| pair[0].priority != pair[1].priority)
}

/// The placed labels, by where they lie.
struct Occupancy {
    grid: UniformGrid,
    /// The features that have, or once had, a label in each cell.
    cells: Vec<Vec<usize>>,
}

impl Occupancy {
    fn of(state: &FeasibleState) -> Self {
        let grid = UniformGrid::new(state.problem.frame, Vec2::splat(CELL_SIDE));
        let mut occupancy = Self { grid, cells: vec![Vec::new(); grid.cell_count()] };
        for feature in 0..state.feature_count() {
            occupancy.enter(state, feature);
        }
        occupancy
    }

    fn enter(&mut self, state: &FeasibleState, feature: usize) {
        let Some(choice) = state.choice(feature) else { return };
        let _ = self.grid.visit(&choice.footprint, 0.0, |cell| {
            if self.cells[cell].last() != Some(&feature) {
                self.cells[cell].push(feature);
            }
            ControlFlow::Continue(())
        });
    }

    /// All the placed features in a footprint's way, unless an obstacle or one of `priority` or higher is.
    fn blockers_under(
        &self,
        state: &FeasibleState,
        footprint: &Footprint,
        priority: f32,
    ) -> Option<Vec<usize>> {
        let problem = &state.problem;
        let mut blockers = Vec::new();
        let flow = self.grid.visit(footprint, problem.clearance.widest(), |cell| {
            for &other in &self.cells[cell] {
                let Some(theirs) = state.choice(other) else { continue };
                if !blockers.contains(&other) && footprint.conflicts(&theirs.footprint, problem.clearance) {
                    if problem.features[other].priority >= priority {
                        return ControlFlow::Break(());
                    }
                    blockers.push(other);
                }
            }
            ControlFlow::Continue(())
        });
        (flow.is_continue() && !problem.is_obstructed(footprint)).then_some(blockers)
    }
}

/// The claim that displaces the lowest priority, then the fewest labels, and then costs the least.
fn best_claim(state: &mut FeasibleState, occupancy: &Occupancy, feature: usize) -> Option<Claim> {
    let own = state.problem.features[feature].clone();
    let mut claims = Vec::new();
    for &candidate in &state.problem.lists[feature] {
        let Candidate { footprint, cost, .. } = state.problem.candidate(candidate);
        if *cost >= own.omit_cost {
            break;
        }
        if let Some(blockers) = occupancy.blockers_under(state, footprint, own.priority) {
            claims.push(Claim { candidate, blockers });
        }
    }
    claims.sort_by_cached_key(|claim| {
        let priorities =
            claim.blockers.iter().map(|&blocker| ordered(state.problem.features[blocker].priority));
        (priorities.max(), claim.blockers.len())
    });
    claims.into_iter().find(|claim| state.confirm(feature, claim.candidate))
}

/// Serves the features without a label from the highest down. Those that they displace come up in their turn.
pub(crate) fn enforce_priority(state: &mut FeasibleState) {
    if !has_priorities(&state.problem) {
        return;
    }
    let mut order: Vec<usize> = (0..state.feature_count()).collect();
    order.sort_by_cached_key(|&feature| ordered(-state.problem.features[feature].priority));
    let mut occupancy = Occupancy::of(state);
    for feature in order {
        if state.is_placed(feature) {
            continue;
        }
        let Some(claim) = best_claim(state, &occupancy, feature) else { continue };
        for blocker in claim.blockers {
            state.set(blocker, None);
            state.expand_fully([blocker]);
        }
        state.set(feature, Some(claim.candidate));
        occupancy.enter(state, feature);
    }
    state.commit();
}

/// As [`enforce_priority`], for what another kind of solver chose. `chosen` must hold no conflict.
pub fn choices_by_priority(
    problem: Problem,
    chosen: impl Iterator<Item = Option<u32>>,
) -> Vec<Option<Candidate>> {
    if !has_priorities(&problem) {
        return chosen.map(|choice| choice.map(|index| problem.candidate(index).clone())).collect();
    }
    let mut state = FeasibleState::new(problem, &AllKnown);
    for (feature, choice) in chosen.enumerate() {
        state.set(feature, choice);
    }
    enforce_priority(&mut state);
    state.into_choices()
}
