//! Improves on the greedy start: first finds room for features without a label, then lowers the cost of those with one.
//!
//! A candidate costs `-ln(fitness)`, and leaving a feature out has a cost too. Three searches lower the total:
//!
//! 1. Weighted eviction runs while features lack labels. It forces one in and evicts up to two. A feature gains weight
//!    each time that it fails, so hard ones come to displace easy ones. On a chart of many points it evicts only one,
//!    which finds as many places in fewer steps.
//! 2. Ejection chains, after Laurent et al., move a label to a better place and then place the labels in its way again.
//! 3. Shaking removes a few neighbours and places them again in a random order.
//!
//! A crowded first frame runs two searches with different random numbers, on any machine, and joins them by crossover.
//! A later frame has one search, since sharing its few steps between two leaves more parts without a label.

mod chains;
pub(super) mod crossover;
mod eviction;

use self::chains::Chains;
use self::crossover::cross;
use self::eviction::Eviction;
use super::FeasibleState;
use crate::pool::join;

/// How far the repair goes.
#[derive(Clone, Copy, Debug)]
pub struct Search {
    /// The search stops after this many of the state's steps.
    pub steps: u64,
    /// Further steps, spent only while some feature has no label.
    pub crowded_steps: u64,
    /// In a first frame, the steps of tidying for each of those.
    pub tidying_share: f32,
    /// Whether a label that is forced in may evict only one. The count of labels then never falls.
    pub evicts_only_one: bool,
    /// The longest chain of ejections.
    pub depth: u32,
    /// A change must lower the total cost by this much.
    pub least_gain: f32,
    /// In a first frame, short chains go first and leftover steps go to shaking.
    /// In a later one, long chains go first, since many small moves are better than one large one.
    pub is_first_frame: bool,
    pub seed: u64,
}

/// Most pages have room for all after this share of the crowded steps, so it is spent before a second search begins.
const FIRST_TRY_ONE_IN: u64 = 16;
/// Two searches need all candidates made beforehand, which takes too long for more features than this.
const MAX_FEATURES_IN_TWO: usize = 300;
/// How often two searches look at each other's results, in each phase.
const MEETINGS: u64 = 8;

/// The most features of a later frame whose candidates are made before the search asks for them.
const MAX_PREFETCHED: usize = 24;

pub(crate) fn repair(state: &mut FeasibleState, search: Search) {
    let rng = fastrand::Rng::with_seed(search.seed);
    if search.is_first_frame {
        repair_first_frame(state, search, rng);
    } else {
        repair_later_frame(state, search, rng);
    }
}

/// Improves a solution that was good under other costs. Eviction and shaking would move labels that gain nothing.
pub(crate) fn revise(state: &mut FeasibleState, search: Search) {
    let mut rng = fastrand::Rng::with_seed(search.seed);
    Chains::new(state, search, search.crowded_steps, &mut rng).place_waiting(search.depth);
    Chains::new(state, search, search.steps + search.crowded_steps, &mut rng).descend(search.depth);
}

fn repair_later_frame(state: &mut FeasibleState, search: Search, mut rng: fastrand::Rng) {
    // They are sure to ask for their next candidates, which can then be made in parallel.
    let waiting: Vec<usize> =
        state.waiting().filter(|&feature| state.has_more(feature)).take(MAX_PREFETCHED).collect();
    state.expand_each(&waiting);
    Chains::new(state, search, search.crowded_steps, &mut rng).place_waiting(search.depth);
    Chains::new(state, search, search.steps, &mut rng).descend(1);
}

fn repair_first_frame(state: &mut FeasibleState, search: Search, mut rng: fastrand::Rng) {
    let before = state.steps();
    let may_split = state.feature_count() <= MAX_FEATURES_IN_TWO;
    let alone = if may_split { search.crowded_steps / FIRST_TRY_ONE_IN } else { search.crowded_steps };
    Eviction::new(state, search, rng.fork()).run(state, alone);
    Eviction::finish(state);
    if may_split && state.waiting().next().is_some() {
        return repair_in_two(state, search, &mut rng);
    }
    let steps = tidying_steps(search, state.steps() - before);
    Chains::new(state, search, steps, &mut rng).tidy(search.depth);
}

/// Evictions leave long leaders behind, so the chains get steps in proportion to theirs.
fn tidying_steps(search: Search, evicting_steps: u64) -> u64 {
    search.steps + (evicting_steps as f32 * search.tidying_share) as u64
}

/// Two searches with their own random numbers, on a thread each. There are two on any machine, so that results repeat.
fn repair_in_two(first: &mut FeasibleState, search: Search, rng: &mut fastrand::Rng) {
    first.expand_fully(0..first.feature_count());
    let second = &mut first.clone();
    let before = first.steps();

    let [mut ours, mut theirs] = [rng.fork(), rng.fork()].map(|rng| Eviction::new(first, search, rng));
    let stretch = search.crowded_steps / MEETINGS;
    for _ in 0..MEETINGS {
        join(|| ours.run(first, stretch), || theirs.run(second, stretch));
        if ours.is_done() || theirs.is_done() {
            break;
        }
    }
    Eviction::finish(first);
    Eviction::finish(second);
    cross(first, second);

    let stretch = tidying_steps(search, first.steps() - before) / MEETINGS;
    for _ in 0..MEETINGS {
        let tidy = |state: &mut FeasibleState, mut rng: fastrand::Rng| {
            Chains::new(state, search, stretch, &mut rng).tidy(search.depth);
        };
        let [ours, theirs] = [rng.fork(), rng.fork()];
        join(|| tidy(first, ours), || tidy(second, theirs));
        cross(first, second);
    }
}
