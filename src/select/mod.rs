//! Chooses at most one candidate for each feature, with no conflicts and a low total cost.
//! Knows nothing of scenes or the GPU.

mod anneal;
mod board;
mod chains;
mod greedy;
mod index;
mod ledger;
mod pal;
mod problem;
#[cfg(test)]
mod tests;
mod walk;

pub(crate) use anneal::Method;
pub(crate) use board::Board;
pub(crate) use chains::{Search, repair};
pub(crate) use greedy::lowest_capacity_first;
pub(crate) use ledger::{CONFLICT, Ledger};
pub(crate) use pal::{Solver, solve};
pub(crate) use problem::{Candidate, Feature, Problem, Source};
