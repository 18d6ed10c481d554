//! The greedy loop: the feature with the least room left chooses next.

use std::collections::BTreeSet;

use super::Board;
use crate::geometry::Rect;

/// The candidates that still count towards a waiting feature's capacity.
struct Room {
    feature: usize,
    bounds: Rect,
    open: Vec<u32>,
}

/// Places each feature at its cheapest free candidate. A feature with none asks its source for
/// more, until the board has spent `steps`.
pub(crate) fn lowest_capacity_first(board: &mut Board, steps: u64) {
    let problem = &board.problem;
    let mut capacity: Vec<u32> = problem.features.iter().map(|feature| feature.capacity).collect();
    let mut queue: BTreeSet<_> =
        problem.features.iter().enumerate().map(|(index, f)| (f.tier, f.capacity, index)).collect();
    let mut rooms: Vec<Room> = (0..capacity.len())
        .filter_map(|feature| {
            let counts = |c: &u32| problem.candidates[*c as usize].capacity > 0;
            let open: Vec<u32> = problem.lists[feature].iter().copied().filter(counts).collect();
            let each = open.iter().map(|&c| problem.candidates[c as usize].footprint.bounds());
            let bounds = each.reduce(Rect::union)?.grown(problem.clearance.widest());
            Some(Room { feature, bounds, open })
        })
        .collect();

    while let Some((_, _, feature)) = queue.pop_first() {
        let limit = board.problem.features[feature].greedy_limit;
        let mut choice = board.cheapest_free(feature, limit);
        while choice.is_none() && board.steps() < steps && board.expand(feature, limit) {
            choice = board.cheapest_free(feature, limit);
        }
        let Some(choice) = choice else { continue };
        board.set(feature, Some(choice));

        let problem = &board.problem;
        let taken = &problem.candidates[choice as usize].footprint;
        let bounds = taken.bounds();
        for room in rooms.iter_mut().filter(|room| room.bounds.overlaps(bounds)) {
            let (tier, left) = (problem.features[room.feature].tier, &mut capacity[room.feature]);
            if !queue.remove(&(tier, *left, room.feature)) {
                continue;
            }
            room.open.retain(|&c| {
                let candidate = &problem.candidates[c as usize];
                let lost = candidate.footprint.conflicts(taken, problem.clearance);
                *left = left.saturating_sub(if lost { candidate.capacity } else { 0 });
                !lost
            });
            queue.insert((tier, *left, room.feature));
        }
    }
    board.commit();
}
