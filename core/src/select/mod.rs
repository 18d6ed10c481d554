//! Chooses at most one candidate for each feature, with no conflicts and a low total cost.
//!
//! A [`FeasibleState`] never holds a conflict, and asks for candidates as it needs them. A greedy loop fills it,
//! and [`repair`] improves it. Maps and drawings state the same [`Problem`], and have solvers of their own.

mod feasible;
mod greedy;
mod priority;
mod problem;
mod repair;
#[cfg(test)]
mod tests;

pub(crate) use self::feasible::FeasibleState;
pub(crate) use self::greedy::{keep, lowest_capacity_first};
pub use self::priority::choices_by_priority;
pub(crate) use self::priority::enforce_priority;
use self::problem::AllKnown;
pub use self::problem::{Batch, Candidate, Change, Feature, Problem, Source};
pub use self::repair::Search;
pub(crate) use self::repair::{repair, revise};
