//! Counts that a model only implies: by pairs, automata, remainders, cases, equalities, steps and products.

mod composites;
mod models;

use std::sync::Arc;

use serde_json::{Value, json};

use super::levers::check;
use super::linear::assert_solutions_are_points;
use super::*;
use crate::compile::compile;
use crate::effects::{Effect, Effects};
use crate::linear::{Detail, Program};
use crate::solve::{self, Balance, Problem, Side, Task, optima_by_rows};
use crate::{Stop, presolve};
use composites::{both_ways, hired, pair_counts, shares};
pub(super) use models::implied_count;
use models::{KINDS, Kind, either_limit, exclusions, games, meetings, one_machine, read};

#[test]
fn the_rows_keep_every_solution() {
    for kind in KINDS {
        for_all(25, |generator| {
            let model = read(kind(&mut generator.rng));
            assert_solutions_are_points(&model, &mut generator.rng);
        });
    }
}

#[test]
fn the_rows_alone_settle_most_and_are_right() {
    for kind in KINDS {
        let settled = std::cell::Cell::new(0);
        for_all(20, |generator| {
            let model = read(kind(&mut generator.rng));
            let optimum = brute_force(&model).iter().map(|it| model.cost(it)).min();
            for (method, found) in optima_by_rows(&model) {
                assert_eq!(found, optimum, "{method}: {}", model_json(&model));
                settled.set(settled.get() + 1);
            }
        });
        assert!(settled.get() >= 5, "{}", kind(&mut Rng::with_seed(0)));
    }
}

/// The clauses are solved as they are, as another solver would.
#[test]
fn emitted_clauses_keep_the_optimum_and_most_know_it() {
    let (tried, known) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for kind in KINDS {
        for_all(12, |generator| {
            let model = read(kind(&mut generator.rng));
            let best = best_by_brute_force(&model);
            let optimum = best.iter().next().and_then(|it| model.objective(it));
            let (outcome, _) = solve_emitted(&model, None);
            assert_eq!(
                outcome,
                (!best.is_empty(), optimum),
                "{}",
                model_json(&model)
            );
            let Some(optimum) = optimum else { return };

            let ((is_reached, _), _) = solve_emitted(&model, Some(optimum));
            let too_good = optimum - model.sign() as i64;
            let ((is_beaten, _), effects) = solve_emitted(&model, Some(too_good));
            assert!(is_reached && !is_beaten, "{}", model_json(&model));
            tried.set(tried.get() + 1);
            known.set(known.get() + usize::from(effects.contains(&Effect::RowsRefute)));
        });
    }
    assert!(4 * known.get() >= 3 * tried.get(), "{known:?} of {tried:?}");
}

/// Whether they have a solution, its objective, and what compiling did.
fn solve_emitted(model: &Model, bound: Option<i64>) -> ((bool, Option<i64>), Effects) {
    let options = CompileOptions {
        bound,
        ..CompileOptions::default()
    };
    let encoded = compile(model, &options, &Stop::default()).unwrap();
    let effects = encoded.stats.effects.clone();
    let task = Task::new(Arc::new(model.clone()), encoded, bound);
    let problem = Arc::new(Problem::Clauses(Arc::new(task)));
    let conclusion = solve::run(&problem, &SolveOptions::default(), None, &mut |_| Ok(()));
    let solution = conclusion
        .unwrap()
        .best
        .and_then(|best| best.solution.clone());
    let objective = solution.as_ref().and_then(|it| model.objective(it));
    ((solution.is_some(), objective), effects)
}

#[test]
fn most_have_a_sum_that_explains_them_and_it_is_right() {
    let (conflicts, sums) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    for kind in KINDS {
        for_all(12, |generator| {
            let model = beyond_its_optimum(kind(&mut generator.rng));
            let hard = model.hard_positions();
            let balance = Balance::find(&model, &hard, &Stop::default());
            let has_solution = |constraints: &[usize]| {
                let part = constraints.iter().map(|&at| model.constraints[at].clone());
                !brute_force(&model.restricted_to(part)).is_empty()
            };
            conflicts.set(conflicts.get() + usize::from(!has_solution(&hard)));
            let Some(balance) = balance else { return };
            let [needed, allowed] =
                [Side::Needs, Side::Allows].map(|it| balance.total(it).unwrap());
            let is_off = balance
                .divisor
                .map_or(needed > allowed, |it| needed % it != 0);
            let context = format!("{balance:?} of {}", model_json(&model));
            assert!(is_off && !has_solution(&balance.constraints()), "{context}");
            sums.set(sums.get() + 1);
        });
    }
    assert!(
        2 * sums.get() >= conflicts.get(),
        "{sums:?} of {conflicts:?}"
    );
}

/// With a constraint in the place of its objective, which asks for one better than can be had.
fn beyond_its_optimum(mut model: Value) -> Model {
    let original = read(model.clone());
    let best = best_by_brute_force(&original);
    let optimum = best.iter().next().and_then(|it| original.objective(it));
    for (goal, better) in [("minimize", "<"), ("maximize", ">")] {
        if let Some(Value::String(objective)) = model.as_object_mut().unwrap().remove(goal)
            && let Some(optimum) = optimum
        {
            let beyond = json!(format!("{objective} {better} {optimum}"));
            model["constraints"].as_array_mut().unwrap().push(beyond);
        }
    }
    read(model)
}

#[test]
fn exclusions_of_pairs_grow_into_counts() {
    check(Lever::DerivedRows, Effect::RowsGrown, |rng| {
        let mut model = exclusions(rng);
        model.as_object_mut().unwrap().remove("maximize");
        let enough = json!(format!("sum(x) >= {}", rng.i64(2..=3)));
        model["constraints"].as_array_mut().unwrap().push(enough);
        read(model)
    });
}

#[test]
fn an_odd_total_of_pairs_is_refuted() {
    check(Lever::DerivedRows, Effect::RemainderRefutes, |rng| {
        read(games(rng))
    });
}

/// At least a quarter of the models of the kind must show the effect in their rows.
fn assert_rows_show(effect: Effect, detail: Detail, kind: Kind) {
    let shows = |&seed: &u64| {
        let model = read(kind(&mut Rng::with_seed(seed)));
        let passes = CompileOptions::default().passes();
        let kernel = presolve::narrowed(&model, passes, &Stop::default()).unwrap();
        !kernel.failed && Program::derived(&kernel, detail).1.contains(&effect)
    };
    let count = (0..40).filter(shows).count();
    assert!(count >= 10, "{effect:?} in {count}");
}

#[test]
fn one_case_limits_the_sum_of_another() {
    assert_rows_show(Effect::SwitchesTightened, Detail::Counts, either_limit);
}

#[test]
fn conjunctions_on_the_same_integers_get_a_table() {
    assert_rows_show(Effect::ConjunctionsJoined, Detail::Counts, pair_counts);
}

#[test]
fn an_occurrence_has_one_column_in_both_counts() {
    assert_rows_show(Effect::OccurrenceShared, Detail::Everything, both_ways);
}

#[test]
fn rows_are_multiplied_by_amounts_and_truths() {
    assert_rows_show(Effect::RowsMultiplied, Detail::Counts, shares);
    assert_rows_show(Effect::RowsMultiplied, Detail::Counts, hired);
}

#[test]
fn equalities_are_counted_together() {
    check(Lever::DerivedRows, Effect::MeetingsCounted, |rng| {
        let mut model = meetings(rng);
        let met = model.as_object_mut().unwrap().remove("minimize").unwrap();
        let few = json!(format!("{} <= {}", met.as_str().unwrap(), rng.i64(0..=3)));
        model["constraints"].as_array_mut().unwrap().push(few);
        read(model)
    });
}

#[test]
fn tasks_that_are_kept_apart_share_a_machine() {
    let found = std::cell::Cell::new(0);
    for_all(300, |generator| {
        let model = read(one_machine(&mut generator.rng));
        let expected = best_by_brute_force(&model);
        assert_lists(
            &model,
            &super::lazy::lazy_alone(&mut generator.rng),
            &expected,
        );
        let ((has_solution, _), effects) = solve_emitted(&model, None);
        assert_eq!(has_solution, !expected.is_empty(), "{}", model_json(&model));
        found.set(found.get() + usize::from(effects.contains(&Effect::MachinesFound)));
    });
    assert!(found.get() >= 10, "{found:?}");
}
