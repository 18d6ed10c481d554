//! The solver of callouts. A [`PenaltyState`] allows conflicts at a price, which lets annealing pass through them.

mod anneal;
mod passes;
mod penalty;
mod uncross;

pub(super) use self::passes::{Assignment, FIRST_REACH, FreeSearch, FreeSource, place_freely};
pub(super) use self::penalty::{CONFLICT, PenaltyState};
