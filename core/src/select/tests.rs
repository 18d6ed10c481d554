use glam::Vec2;

use super::*;
use crate::geometry::{Clearance, Footprint, Leader, Rect};

const SEARCH: Search = Search {
    steps: 200_000,
    crowded_steps: 2000,
    tidying_share: 0.7,
    evicts_only_one: false,
    depth: 3,
    least_gain: 1e-3,
    is_first_frame: true,
    seed: 1,
};

fn boxed(x: f32, cost: f32, capacity: u32) -> Candidate {
    let footprint = Footprint::new(Rect::from_xywh([x, 0.0, 10.0, 10.0]), None);
    Candidate { footprint, cost, capacity, fitness: 1.0, shape: 0, inside: true }
}

fn problem(features: Vec<(f32, Vec<Candidate>)>) -> Problem {
    let mut problem = Problem::new(Rect::from_xywh([0.0, 0.0, 200.0, 200.0]), Clearance::TIGHT);
    for (omit_cost, candidates) in features {
        let capacity = candidates.iter().map(|c| c.capacity).sum();
        problem.add(Feature { capacity, ..Feature::plain(omit_cost) }, candidates);
    }
    problem
}

fn solve(problem: Problem, search: Option<Search>) -> Vec<Option<Candidate>> {
    let mut state = FeasibleState::new(problem, &AllKnown);
    lowest_capacity_first(&mut state, u64::MAX);
    if let Some(search) = search {
        repair(&mut state, search);
    }
    state.into_choices()
}

fn places(choices: &[Option<Candidate>]) -> Vec<Option<f32>> {
    choices.iter().map(|choice| choice.as_ref().map(|c| c.footprint.rect.min.x)).collect()
}

#[test]
fn capacity_is_updated_after_each_label() {
    // The third starts with the most room, but the first takes most of it, so it chooses second.
    let problem = problem(vec![
        (9.0, vec![boxed(0.0, 0.0, 1)]),
        (9.0, vec![boxed(20.0, 0.0, 2), boxed(40.0, 1.0, 2)]),
        (9.0, vec![boxed(0.0, 0.0, 9), boxed(20.0, 1.0, 1)]),
    ]);
    assert_eq!(places(&solve(problem, None)), [Some(0.0), Some(40.0), Some(20.0)]);
}

#[test]
fn a_chain_moves_three_labels_to_place_a_fourth() {
    let step = |x: f32| (9.0, vec![boxed(x, 0.0, 0), boxed(x + 20.0, 1.0, 0)]);
    let problem = problem(vec![step(0.0), step(20.0), step(40.0), (9.0, vec![boxed(0.0, 0.0, 0)])]);
    assert_eq!(places(&solve(problem.clone(), None))[3], None);
    assert_eq!(places(&solve(problem, Some(SEARCH))), [Some(20.0), Some(40.0), Some(60.0), Some(0.0)]);
}

#[test]
fn the_more_important_feature_wins_the_only_place() {
    let problem = problem(vec![(2.0, vec![boxed(0.0, 0.0, 0)]), (5.0, vec![boxed(0.0, 0.0, 0)])]);
    assert_eq!(places(&solve(problem, Some(SEARCH))), [None, Some(0.0)]);
}

fn random_problem(rng: &mut fastrand::Rng, features: usize) -> Problem {
    problem_with(rng, features, 4)
}

fn problem_with(rng: &mut fastrand::Rng, features: usize, candidates: usize) -> Problem {
    let mut point = || Vec2::new(rng.f32(), rng.f32()) * 150.0;
    let mut feature = || {
        let anchor = point();
        let candidates = (0..candidates).map(|_| {
            let rect = Rect::at(anchor.lerp(point(), 0.5), Vec2::new(45.0, 14.0));
            let footprint = Footprint::new(rect, Leader::to_box(anchor, rect));
            Candidate { footprint, ..boxed(0.0, point().x / 150.0, 1) }
        });
        (3.0, candidates.collect())
    };
    problem((0..features).map(|_| feature()).collect())
}

fn optimum(problem: &Problem, placed: &mut Vec<u32>, feature: usize) -> f32 {
    let Some(list) = problem.lists.get(feature) else { return 0.0 };
    let mut best = problem.features[feature].omit_cost + optimum(problem, placed, feature + 1);
    for &c in list {
        let candidate = &problem.candidates[c as usize];
        let hits = |&p: &u32| {
            candidate.footprint.conflicts(&problem.candidates[p as usize].footprint, problem.clearance)
        };
        if !placed.iter().any(hits) {
            placed.push(c);
            best = best.min(candidate.cost + optimum(problem, placed, feature + 1));
            placed.pop();
        }
    }
    best
}

#[test]
fn repair_is_free_of_conflicts_and_near_the_exhaustive_optimum() {
    let rng = &mut fastrand::Rng::with_seed(7);
    let mut greedy = 0.0;
    let mut repaired = 0.0;
    let mut best = 0.0;
    for _ in 0..60 {
        let problem = random_problem(rng, 8);
        let total = |choices: &[Option<Candidate>]| -> f32 {
            choices.iter().map(|choice| choice.as_ref().map_or(3.0, |c| c.cost)).sum()
        };
        let before = solve(problem.clone(), None);
        let after = solve(problem.clone(), Some(SEARCH));
        let placed: Vec<_> = after.iter().flatten().collect();
        for (i, a) in placed.iter().enumerate() {
            assert!(placed[..i].iter().all(|b| !a.footprint.conflicts(&b.footprint, problem.clearance)));
        }
        assert!(total(&after) <= total(&before) + 1e-4);
        greedy += total(&before);
        repaired += total(&after);
        best += optimum(&problem, &mut Vec::new(), 0);
    }
    assert!(repaired < best * 1.02, "{greedy} {repaired} {best}");
    assert!(greedy > best * 1.1, "{greedy} {repaired} {best}");
}

/// The other features whose labels conflict with a candidate, by brute force.
fn in_the_way(state: &FeasibleState, feature: usize, candidate: u32) -> Vec<usize> {
    let footprint = &state.problem.candidate(candidate).footprint;
    let conflicts = |theirs: &Candidate| footprint.conflicts(&theirs.footprint, state.problem.clearance);
    (0..state.feature_count())
        .filter(|&other| other != feature && state.choice(other).is_some_and(conflicts))
        .collect()
}

#[test]
fn a_walk_gives_the_blockers_of_a_brute_force_search_through_moves_and_undoing() {
    let rng = &mut fastrand::Rng::with_seed(11);
    let mut problem = problem_with(rng, 12, 600);
    problem.obstacles.push(Footprint::new(Rect::from_xywh([90.0, 90.0, 20.0, 20.0]), None));
    let mut state = FeasibleState::new(problem, &AllKnown);
    let mut seen = [0; 3];
    for _ in 0..300 {
        let feature = rng.usize(..12);
        let max_blockers = rng.usize(..3);
        let limit = rng.f32() * 1.2;
        let mut walk = feasible::Walk::through(feature, usize::MAX);
        let openings = std::iter::from_fn(|| state.next_opening(&mut walk, max_blockers, limit));
        let found: Vec<(u32, Vec<usize>)> =
            openings.map(|opening| (opening.candidate, opening.blockers.features().collect())).collect();

        let mut expected = Vec::new();
        for &index in &state.problem.lists[feature] {
            let Candidate { footprint, cost, .. } = state.problem.candidate(index);
            let blockers = in_the_way(&state, feature, index);
            if *cost < limit && blockers.len() <= max_blockers && !state.problem.is_obstructed(footprint) {
                seen[blockers.len()] += 1;
                expected.push((index, blockers));
            }
        }
        assert_eq!(found, expected);

        if rng.u8(..5) == 0 {
            state.undo_to(state.mark().saturating_sub(3));
        } else if let Some((candidate, blockers)) = rng.choice(found) {
            blockers.into_iter().for_each(|other| state.set(other, None));
            state.set(feature, Some(candidate));
        }
    }
    assert!(seen.iter().all(|&count| count > 500), "{seen:?}");
}

#[test]
fn crossing_two_solutions_gives_one_without_conflicts_that_is_no_worse() {
    let rng = &mut fastrand::Rng::with_seed(13);
    let mut gains = 0;
    for _ in 0..100 {
        let start = FeasibleState::new(random_problem(rng, 8), &AllKnown);
        let [mut first, mut second] = [start.clone(), start].map(|mut state| {
            for _ in 0..12 {
                let feature = rng.usize(..8);
                let candidate = state.problem.lists[feature][rng.usize(..4)];
                if in_the_way(&state, feature, candidate).is_empty() {
                    state.set(feature, Some(candidate));
                }
            }
            state
        });
        let better = first.summed_cost(0..8).min(second.summed_cost(0..8));
        repair::crossover::cross(&mut first, &mut second);
        assert!(first.summed_cost(0..8) <= better + 1e-4);
        gains += usize::from(first.summed_cost(0..8) < better - 1e-3);
        for feature in 0..8 {
            assert_eq!(first.chosen(feature), second.chosen(feature));
            assert!(first.chosen(feature).is_none_or(|own| in_the_way(&first, feature, own).is_empty()));
        }
    }
    assert!(gains > 20, "{gains}");
}

#[test]
fn a_crowded_search_gives_the_same_on_any_number_of_threads() {
    let problem = problem_with(&mut fastrand::Rng::with_seed(17), 40, 60);
    let [alone, several] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let choices =
            pool.install(|| solve(problem.clone(), Some(Search { crowded_steps: 100_000, ..SEARCH })));
        choices.into_iter().map(|choice| choice.map(|candidate| candidate.footprint)).collect::<Vec<_>>()
    });
    assert!(alone.contains(&None) && alone.iter().flatten().count() > 10);
    assert_eq!(alone, several);
}
