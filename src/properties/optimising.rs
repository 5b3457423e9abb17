//! Optima, bounds and conflicts.

use super::*;
use crate::solve::{Strategy, explain};
use crate::{Constraint, Status};

#[test]
fn every_strategy_finds_the_optimal_solutions() {
    for_all(400, |generator| {
        let model = mixed(generator, true);
        let expected = best_by_brute_force(&model);
        for strategy in [Strategy::Auto, Strategy::Cores, Strategy::Improving] {
            let threads = Some(generator.rng.usize(1..=3));
            assert_lists(
                &model,
                &SolveOptions {
                    strategy,
                    threads,
                    ..random_options(&mut generator.rng)
                },
                &expected,
            );
        }
    });
}

/// Many soft constraints make cores overlap, and the weights reach each encoding of the cost.
#[test]
fn weights_of_any_size_give_the_optimum() {
    for_all(150, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let x = model.int_array("x", &[5], 0..=3).unwrap();
        let heaviest = rng.choice([1, 9, 100_000, 1 << 57]).unwrap();
        for _ in 0..24 {
            let constraint = match rng.bool() {
                true => Constraint::new(Type::Compare)
                    .left(x[rng.usize(..5)])
                    .right(rng.i64(0..=3)),
                false => Constraint::new(Type::AllDifferent).x([(); 3].map(|()| x[rng.usize(..5)])),
            };
            model
                .post(constraint.weight(rng.i64(1..=heaviest)))
                .unwrap();
        }
        let expected = best_by_brute_force(&model);
        for strategy in [Strategy::Cores, Strategy::Improving] {
            assert_lists(
                &model,
                &SolveOptions {
                    strategy,
                    ..random_options(rng)
                },
                &expected,
            );
        }
    });
}

#[test]
fn a_bound_keeps_the_solutions_that_reach_it() {
    for_all(300, |generator| {
        let (model, mut options) = (mixed(generator, true), random_options(&mut generator.rng));
        let bound = generator.rng.i64(-8..=8);
        options.compile.bound = Some(bound);
        let good_enough =
            |solution: &Solution| model.cost(solution) <= model.sign() * i128::from(bound);
        assert_lists(
            &model,
            &options,
            &brute_force(&model)
                .into_iter()
                .filter(good_enough)
                .collect(),
        );
    });
}

#[test]
fn an_explanation_is_a_minimal_conflict() {
    for_all(400, |generator| {
        let (model, last) = (mixed(generator, false), std::sync::Mutex::new(None));
        explain(
            &model,
            &random_options(&mut generator.rng),
            &|explanation| last.lock().unwrap().replace(explanation).is_some(),
        )
        .unwrap();
        let explanation = last.into_inner().unwrap().unwrap();
        let has_solution = |part: Vec<&usize>| {
            !brute_force(
                &model.restricted_to(part.into_iter().map(|&at| model.constraints[at].clone())),
            )
            .is_empty()
        };
        assert_eq!(
            explanation.status == Status::Satisfiable,
            !brute_force(&model).is_empty()
        );
        if explanation.status == Status::Unsatisfiable {
            let conflict = &explanation.conflict;
            assert!(
                explanation.is_minimal && !has_solution(conflict.iter().collect()),
                "{}",
                model_json(&model)
            );
            assert!(
                conflict
                    .iter()
                    .combinations(conflict.len() - 1)
                    .all(has_solution),
                "{}",
                model_json(&model)
            );
        }
    });
}
