//! The solvers of Laurent et al.'s PAL. Where all candidates are known and small, as on a map,
//! their conflicts are worked out once, and a move costs a few additions.

mod graph;
mod moves;
mod popmusic;
mod state;

use self::graph::Graph;
use self::state::State;
use super::Problem;
use crate::settings::{Effort, choice};

choice! {
    /// A method of choosing among a map's candidates. All begin with the greedy one.
    pub(crate) Solver {
        /// Greedy at fast effort, else pop-tabu
        #[default]
        Auto,
        /// FALP: the candidate with the fewest conflicts first
        Greedy,
        /// Ejection chains, until none gains
        Chain,
        /// Tabu search on single moves
        Tabu,
        /// Tabu search on chains
        TabuChain,
        /// POPMUSIC: chains on many small parts of the map
        PopChain,
        /// POPMUSIC with tabu search on single moves
        PopTabu,
        /// POPMUSIC with tabu search on chains
        PopTabuChain,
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
    moves::fewest_conflicts_first(&mut state);
    // The features in a part of the map, the moves for each of them, and the passes over the map.
    let (size, moves, passes) = match effort {
        Effort::Fast => (30, 3, 1),
        Effort::Normal => (50, 6, 1),
        Effort::Best => (120, 40, 6),
    };
    let improve = |state: &mut State, rng: &mut fastrand::Rng| {
        let steps = moves * state.graph.features().min(20 * size);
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
        _ => (0..passes)
            .for_each(|pass| popmusic::optimize(&mut state, size, seed.wrapping_add(pass << 32), &improve)),
    }
    moves::take_cheaper_free_places(&mut state);
    state.chosen.iter().map(|choice| choice.map(|candidate| originals[candidate as usize] as usize)).collect()
}
