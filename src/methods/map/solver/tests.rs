//! The solvers against exhaustive search, on seeded random problems.

use glam::Vec2;
use mixlabel_core::Effort;
use mixlabel_core::geometry::{Clearance, Footprint, Rect};
use mixlabel_core::select::{Candidate, Feature, Problem, choices_by_priority};
use mixlabel_core::settings::Choice;

use super::solve;
use crate::options::Solver;

const OMIT_COST: f32 = 6.0;

/// Each feature has three boxes, whose top edges lie within `spread` of each other.
fn random_problem(rng: &mut fastrand::Rng, features: usize, spread: f32) -> Problem {
    let mut problem = Problem::new(Rect::from_xywh([0.0, 0.0, 200.0, 120.0]), Clearance::TIGHT);
    for _ in 0..features {
        let size = Vec2::new(10.0 + 60.0 * rng.f32(), 12.0);
        let candidates = (0..3).map(|_| {
            let corner = Vec2::new(130.0 * rng.f32(), spread * rng.f32());
            Candidate::new(Footprint::new(Rect::at(corner, size), None), rng.f32(), 1.0)
        });
        problem.add(Feature::plain(OMIT_COST), candidates.collect());
    }
    problem
}

/// The total cost of these choices, or `None` if two of them conflict.
fn total_cost(problem: &Problem, choices: &[Option<usize>]) -> Option<f32> {
    let placed: Vec<&Candidate> =
        choices.iter().flatten().map(|&index| problem.candidate(index as u32)).collect();
    for (index, candidate) in placed.iter().enumerate() {
        if placed[..index]
            .iter()
            .any(|other| other.footprint.conflicts(&candidate.footprint, problem.clearance))
        {
            return None;
        }
    }
    let omitted = (choices.len() - placed.len()) as f32 * OMIT_COST;
    Some(omitted + placed.iter().map(|candidate| candidate.cost).sum::<f32>())
}

/// The least total cost of all ways to complete `choices`.
fn optimum(problem: &Problem, choices: &[Option<usize>]) -> f32 {
    let Some(cost) = total_cost(problem, choices) else { return f32::MAX };
    let Some(list) = problem.lists.get(choices.len()) else { return cost };
    let options = list.iter().map(|&index| Some(index as usize)).chain([None]);
    options.map(|choice| optimum(problem, &[choices, &[choice]].concat())).fold(f32::MAX, f32::min)
}

#[test]
fn every_solver_is_free_of_conflicts_and_the_best_reach_the_optimum() {
    let rng = &mut fastrand::Rng::with_seed(9);
    let problems: Vec<_> = (0..30).map(|_| random_problem(rng, 8, 30.0)).collect();
    let best: f32 = problems.iter().map(|problem| optimum(problem, &[])).sum();
    let total = |solver: Solver| -> f32 {
        let costs =
            problems.iter().map(|problem| total_cost(problem, &solve(problem, &[], solver, Effort::Best, 1)));
        costs.map(Option::unwrap).sum()
    };
    for &solver in Solver::ALL {
        assert!(solver == Solver::Greedy || total(solver) < total(Solver::Greedy), "{solver:?}");
    }
    assert!(total(Solver::PopTabu) < best * 1.02, "{} {best}", total(Solver::PopTabu));
}

#[test]
fn each_place_of_a_feature_that_is_left_out_is_taken_by_an_equal_or_a_higher_one() {
    let mut left_out = 0;
    for seed in 0..40 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut problem = random_problem(rng, 60, 108.0);
        for feature in &mut problem.features {
            feature.priority = f32::from(rng.i8(-2..3)) * 1e6;
        }
        let chosen = solve(&problem, &[], Solver::Auto, Effort::Normal, seed);
        let choices = choices_by_priority(
            problem.clone(),
            chosen.iter().map(|choice| choice.map(|index| index as u32)),
        );
        let in_the_way = |candidate: &Candidate, feature: usize| -> Vec<f32> {
            let others = (0..choices.len()).filter(|&other| other != feature);
            let blockers = others.filter(|&other| {
                choices[other]
                    .as_ref()
                    .is_some_and(|placed| placed.footprint.conflicts(&candidate.footprint, problem.clearance))
            });
            blockers.map(|other| problem.features[other].priority).collect()
        };
        for (feature, choice) in choices.iter().enumerate() {
            if let Some(placed) = choice {
                assert_eq!(in_the_way(placed, feature), [0.0; 0], "seed {seed}");
                continue;
            }
            left_out += 1;
            for &index in &problem.lists[feature] {
                let priorities = in_the_way(problem.candidate(index), feature);
                assert!(
                    priorities.iter().any(|&other| other >= problem.features[feature].priority),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(left_out > 500);
}
