//! Chooses at most one candidate for each feature, with no conflicts and a low total cost.
//! Knows nothing of scenes or the GPU.
//!
//! There are three states of a solution, each for one kind of problem:
//! - [`FeasibleState`] never holds a conflict, and asks for candidates as it needs them.
//! - `pal::State` works on a graph of all conflicts, which pays when candidates are small and known.
//! - [`PenaltyState`] allows conflicts at a price, which lets annealing pass through them.

mod anneal;
mod blocking;
mod chains;
mod crossover;
mod eviction;
mod feasible;
mod greedy;
mod page;
mod pal;
mod passes;
mod penalty;
mod priority;
mod problem;
mod repair;
#[cfg(test)]
mod tests;
mod uncross;

pub(crate) use self::feasible::FeasibleState;
pub(crate) use self::greedy::lowest_capacity_first;
pub(crate) use self::pal::solve;
pub(crate) use self::passes::{Assignment, FIRST_REACH, FreeSearch, FreeSource, place_freely};
pub(crate) use self::penalty::{CONFLICT, PenaltyState};
pub(crate) use self::priority::{choices_by_priority, enforce_priority};
pub(crate) use self::problem::{AllKnown, Batch, Candidate, Feature, Problem, Source, ordered};
pub(crate) use self::repair::{Search, repair};
