//! The solvers of Laurent et al.'s PAL. Where all candidates are known and small, as on a map,
//! their conflicts are worked out once, and a move costs a few additions.
//!
//! POPMUSIC solves regions that do not touch in fixed batches, so threads cannot change the result.

mod graph;
mod greedy;
mod moves;
mod overlaps;
mod popmusic;
mod state;
#[cfg(test)]
mod tests;

use mixlabel_core::settings::Effort;

use self::graph::Graph;
use self::state::State;
use super::Problem;
use crate::options::Solver;

/// A search on the whole map takes at most as many steps as this many parts would.
const MAX_PARTS_OF_STEPS: usize = 20;

/// How much searching an effort stands for.
struct Budget {
    /// The features in one part of the map.
    part_size: usize,
    moves_a_feature: usize,
    passes: u64,
}

impl Budget {
    fn of(effort: Effort) -> Self {
        match effort {
            Effort::Fast => Self { part_size: 30, moves_a_feature: 3, passes: 1 },
            Effort::Best => Self { part_size: 120, moves_a_feature: 40, passes: 6 },
            _ => Self { part_size: 50, moves_a_feature: 6, passes: 1 },
        }
    }
}

/// For each feature, the index of its chosen candidate. The features of `start` begin at their
/// cheapest one, where that is free.
pub(crate) fn solve(
    problem: &Problem,
    start: &[usize],
    solver: Solver,
    effort: Effort,
    seed: u64,
) -> Vec<Option<usize>> {
    let (graph, originals) = Graph::of(problem);
    let mut state = State::new(&graph);
    for &feature in start {
        let cheapest = graph.candidates(feature).next().filter(|&candidate| state.is_free(candidate));
        state.set(feature, cheapest);
    }
    greedy::fewest_conflicts_first(&mut state);
    let budget = Budget::of(effort);
    let improve = |state: &mut State, rng: &mut fastrand::Rng| {
        let steps =
            budget.moves_a_feature * state.graph.features().min(MAX_PARTS_OF_STEPS * budget.part_size);
        match solver {
            Solver::Chain | Solver::PopChain => moves::descend(state, rng),
            Solver::TabuChain | Solver::PopTabuChain => moves::tabu_chains(state, steps / 2, rng),
            _ => moves::tabu(state, steps, rng),
        }
    };
    match (solver, effort) {
        (Solver::Greedy, _) | (Solver::Auto, Effort::Fast) => {}
        (Solver::Chain | Solver::Tabu | Solver::TabuChain, _) => {
            improve(&mut state, &mut fastrand::Rng::with_seed(seed));
        }
        _ => {
            for pass in 0..budget.passes {
                popmusic::optimize(&mut state, budget.part_size, seed.wrapping_add(pass << 32), &improve);
            }
        }
    }
    moves::take_cheaper_free_places(&mut state);
    state.chosen.iter().map(|choice| choice.map(|candidate| originals[candidate as usize] as usize)).collect()
}
