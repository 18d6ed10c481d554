//! For crowded pages: a walk that keeps forcing labels in and evicting others, and remembers the
//! best layout that it passed. A feature gains weight each time that it fails to get in, so the
//! ones that are hard to place come to displace the ones that are easy.

use super::Board;
use super::board::Blockers;

/// How much a unit of cost counts against a unit of weight.
const COST: f32 = 0.3;
/// Moves for which a label that was just forced in cannot be evicted.
const TENURE: u64 = 3;

/// Ends when every feature has a label or `steps` are spent, and never worse than it began.
pub(super) fn walk(board: &mut Board, steps: u64, rng: &mut fastrand::Rng) {
    let stop = board.steps() + steps;
    let count = board.problem.features.len();
    let mut waiting: Vec<usize> =
        (0..count).filter(|&f| board.choice(f).is_none() && board.least_cost(f).is_finite()).collect();
    let least = board.problem.features.iter().map(|feature| feature.omit_cost).fold(f32::MAX, f32::min);
    let worth: Vec<f32> = board.problem.features.iter().map(|feature| feature.omit_cost / least).collect();
    let (mut weights, mut safe_until) = (worth.clone(), vec![0; count]);
    // The total cost, relative to the best layout so far.
    let mut excess = 0.0;
    for turn in 1.. {
        if waiting.is_empty() || board.steps() >= stop {
            break;
        }
        let feature = waiting.swap_remove(rng.usize(..waiting.len()));
        while board.expand(feature, f32::INFINITY) {}
        let price = |other: usize| if safe_until[other] > turn { f32::INFINITY } else { weights[other] };
        let (choice, hopeless) = lightest(board, feature, weights[feature], price, rng);
        let Some((candidate, blockers)) = choice else {
            weights[feature] += worth[feature];
            waiting.extend((!hopeless).then_some(feature));
            continue;
        };
        let touched: Vec<usize> = blockers.features().chain([feature]).collect();
        excess -= touched.iter().map(|&f| board.cost(f)).sum::<f32>();
        blockers.features().for_each(|other| board.set(other, None));
        board.set(feature, Some(candidate));
        safe_until[feature] = turn + TENURE;
        for other in blockers.features() {
            while board.expand(other, f32::INFINITY) {}
            let free = board.cheapest_free(other, board.cost(other));
            board.set(other, free);
            waiting.extend(free.is_none().then_some(other));
        }
        excess += touched.iter().map(|&f| board.cost(f)).sum::<f32>();
        if excess < 0.0 {
            board.commit();
            excess = 0.0;
        }
    }
    board.undo_to(0);
}

/// The candidate whose blockers weigh least, if they weigh no more than `most`; and whether the
/// feature has no candidate that could ever be placed.
fn lightest(
    board: &mut Board,
    feature: usize,
    most: f32,
    price: impl Fn(usize) -> f32,
    rng: &mut fastrand::Rng,
) -> (Option<(u32, Blockers)>, bool) {
    let (mut best, mut choice) = (f32::INFINITY, None);
    let floor = board.least_cost(feature);
    for rank in 0..board.problem.lists[feature].len() {
        let candidate = board.problem.lists[feature][rank];
        let own = COST * (board.problem.candidates[candidate as usize].cost - floor);
        if own >= best {
            break;
        }
        // Every weight is at least 1.
        let blockers = board.blockers(candidate, ((best - own).min(most) as usize).min(2));
        if blockers != Blockers::TooMany {
            let weight: f32 = blockers.features().map(&price).sum();
            let score = own + weight * (1.0 + rng.f32());
            if weight <= most && score < best && board.confirm(feature, candidate) {
                (best, choice) = (score, Some((candidate, blockers)));
            }
        }
    }
    (choice, board.problem.lists[feature].is_empty())
}
