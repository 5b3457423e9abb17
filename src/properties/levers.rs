//! Each lever keeps the answer and the optimum, on models built to trigger it.

use std::cell::Cell;

use super::*;
use crate::compile::compile;
use crate::effects::Effect;
use crate::presolve::{Lever, Levers};
use crate::solve::{Problem, Strategy};
use crate::{Constraint, Op, Status, Stop};

fn tuned(rng: &mut Rng) -> SolveOptions {
    SolveOptions {
        threads: Some(1),
        seed: rng.u64(..),
        ..SolveOptions::default()
    }
}

/// Checks models from `make` against brute force. At least a fifth of them must show `effect`, and
/// none may once `lever` is off.
pub(super) fn check(lever: Lever, effect: Effect, make: impl Fn(&mut Rng) -> Model) {
    let (fired, cases) = (Cell::new(0), Cell::new(0));
    for_all(100, |generator| {
        let (model, options) = (make(&mut generator.rng), tuned(&mut generator.rng));
        let expected = best_by_brute_force(&model);
        assert_lists(&model, &options, &expected);

        // The prover alone works on the formula without mirrored solutions.
        let proving = SolveOptions {
            strategy: Strategy::Cores,
            ..options
        };
        let outcome = crate::solve(&model, &proving).unwrap();
        let is_right = match &outcome.solution {
            Some(solution) => expected.contains(solution),
            None => outcome.status == Status::Unsatisfiable && expected.is_empty(),
        };
        assert!(is_right, "{}", model_json(&model));

        let shows_effect = |levers| {
            let options = CompileOptions {
                levers,
                break_symmetry: true,
                ..CompileOptions::default()
            };
            compile(&model, &options, &Stop::default())
                .unwrap()
                .stats
                .effects
                .contains(&effect)
        };
        assert!(!shows_effect(Levers::default().without(lever)));
        fired.set(fired.get() + u32::from(shows_effect(Levers::default())));
        cases.set(cases.get() + 1);
    });
    assert!(
        5 * fired.get() >= cases.get(),
        "{effect:?} in {} of {}",
        fired.get(),
        cases.get()
    );
}

fn colouring(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let colours = rng.i64(2..=4);
    let (v, used) = (
        model.int_array("v", &[5], 1..=colours).unwrap(),
        model.int("used", 1..=colours).unwrap(),
    );
    for (&a, &b) in v
        .iter()
        .tuple_combinations()
        .filter(|_| rng.u8(..5) < 3)
        .collect_vec()
    {
        model
            .post(Constraint::new(Type::Compare).left(a).op(Op::Ne).right(b))
            .unwrap();
    }
    // Sometimes one colour is special, which leaves only the others interchangeable.
    if rng.u8(..3) == 0 {
        model
            .post(
                Constraint::new(Type::AtLeast)
                    .x(&v[1..])
                    .value(rng.i64(1..=colours))
                    .n(2)
                    .weight(3),
            )
            .unwrap();
    }
    model
        .post(
            Constraint::new(Type::NValue)
                .x(&v)
                .op(rng.choice([Op::Eq, Op::Le]).unwrap())
                .n(used),
        )
        .unwrap();
    model
        .minimize([(rng.choice([1, 1, -1]).unwrap(), used)])
        .unwrap();
    model
}

fn packing(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let (bin, load) = (
        model.int_array("bin", &[3], 1..=3).unwrap(),
        model.int_array("load", &[3], 0..=4).unwrap(),
    );
    let (weights, op) = (
        [(); 3].map(|()| rng.i64(0..=3)),
        rng.choice([Op::Eq, Op::Le, Op::Ge]).unwrap(),
    );
    model
        .post(
            Constraint::new(Type::BinPacking)
                .x(&bin)
                .weights(weights)
                .op(op)
                .y(&load),
        )
        .unwrap();
    load.iter().for_each(|&load| {
        model
            .post(
                Constraint::new(Type::Member)
                    .value(load)
                    .s(Values::from([0, 3, 4]))
                    .weight(2),
            )
            .unwrap()
    });
    model
}

#[test]
fn cliques_and_their_values() {
    check(Lever::Implied, Effect::CliqueBoundsValues, colouring);
}

/// One member is the size or the weight of a set, and so has no literals of its own.
#[test]
fn cliques_that_are_all_different() {
    check(Lever::Normalise, Effect::CliqueIsAllDifferent, |rng| {
        let mut model = Model::new();
        let x = model.int_array("x", &[3], 0..=rng.i64(2..=4)).unwrap();
        let set = model.set("S", [], 1..=3).unwrap();
        let measure = if rng.bool() {
            Constraint::new(Type::Card).s(set)
        } else {
            Constraint::new(Type::SetWeight)
                .s(set)
                .weights([1, 2, rng.i64(0..=2)])
        };
        for (&a, &b) in x.iter().tuple_combinations() {
            model
                .post(Constraint::new(Type::Compare).left(a).op(Op::Ne).right(b))
                .unwrap();
        }
        for &member in &x {
            model.post(measure.clone().op(Op::Ne).n(member)).unwrap();
        }
        if rng.bool() {
            model
                .minimize(x.iter().map(|&member| (rng.i64(-1..=2), member)))
                .unwrap();
        }
        model
    });
}

#[test]
fn all_differents_that_use_their_values() {
    check(Lever::Implied, Effect::AllDifferentUsesValues, grid);
}

#[test]
fn presolve_narrows() {
    check(Lever::Presolve, Effect::NarrowedDomains, |rng| {
        let mut generator = Generator {
            rng: rng.fork(),
            size: 3,
            corners: true,
        };
        mixed(&mut generator, false)
    });
}

#[test]
fn loads_that_add_up() {
    check(Lever::Implied, Effect::LoadsAddUp, packing);
}

#[test]
fn counts_that_add_up() {
    check(Lever::Implied, Effect::CountsAddUp, |rng| {
        let mut model = Model::new();
        let (x, counts) = (
            model.int_array("x", &[3], 1..=rng.i64(3..=4)).unwrap(),
            model.int_array("c", &[3], 0..=2).unwrap(),
        );
        model
            .post(
                Constraint::new(Type::Gcc)
                    .x(&x)
                    .values([1, 2, rng.i64(2..=4)])
                    .counts(counts.clone())
                    .closed(rng.bool()),
            )
            .unwrap();
        model
            .post(
                Constraint::new(Type::Compare)
                    .left(counts[0])
                    .op(Op::Le)
                    .right(counts[1]),
            )
            .unwrap();
        model
    });
}

#[test]
fn counts_by_all_different_groups() {
    check(Lever::Groups, Effect::CountedByGroup, grid);
}

fn grid(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let x = model.int_array("x", &[2, 3], 1..=rng.i64(3..=4)).unwrap();
    let rows = x.chunks(3).map(<[IntVar]>::to_vec);
    let columns = (0..3).map(|column| vec![x[column], x[column + 3]]);
    for line in rows.chain(columns) {
        let differ = Constraint::new(Type::AllDifferent).x(line);
        match rng.u8(..10) {
            0 => {}
            1 => model.post(differ.except([1])).unwrap(),
            _ => model.post(differ).unwrap(),
        }
    }
    // Sometimes a cell is counted twice.
    let counted = x.iter().chain(&x[..rng.usize(..2)]);
    let counts = [(); 2].map(|()| rng.i64(0..=2)..=rng.i64(2..=3));
    model
        .post(
            Constraint::new(Type::Gcc)
                .x(counted)
                .values(1..=2)
                .counts(counts),
        )
        .unwrap();
    model
}

/// Bins of one capacity, which are interchangeable.
fn capacities(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let bin = model.int_array("bin", &[5], 1..=3).unwrap();
    let weights = [(); 5].map(|()| rng.i64(1..=4));
    let packed = Constraint::new(Type::BinPacking)
        .x(&bin)
        .weights(weights)
        .op(Op::Le);
    model.post(packed.y([rng.i64(4..=6); 3])).unwrap();
    model
}

/// With turns so short that the other methods of the improver leave something to do.
#[test]
fn local_search_and_neighbourhoods_keep_the_optimum() {
    // Local search would leave the neighbourhoods nothing to find.
    let (all, only_clauses) = (
        Levers::default(),
        Levers::default().without(Lever::LocalSearch),
    );
    let levers = [
        (all, Lever::LocalSearch, Effect::LocalSearchSolution),
        (all, Lever::Annealing, Effect::AnnealedSolution),
        (
            only_clauses,
            Lever::Neighbourhoods,
            Effect::NeighbourhoodSearched,
        ),
        (
            only_clauses,
            Lever::Neighbourhoods,
            Effect::SubproblemImproved,
        ),
    ];
    for (levers, lever, effect) in levers {
        let fired = Cell::new(0);
        for_all(100, |generator| {
            let model = roster(&mut generator.rng);
            let optimum = brute_force(&model)
                .iter()
                .map(|solution| model.cost(solution))
                .min();
            let options = SolveOptions {
                strategy: Strategy::Improving,
                first_turn: Some(100),
                ..tuned(&mut generator.rng)
            };
            let shows_effect = |levers| {
                let compile = CompileOptions {
                    levers,
                    ..CompileOptions::default()
                };
                let problem = Problem::from_model(model.clone().into(), compile, &options.stop);
                let problem = std::sync::Arc::new(problem.unwrap());
                let conclusion =
                    crate::solve::run(&problem, &options, None, &mut |_| Ok(())).unwrap();
                assert_eq!(
                    conclusion.best.map(|best| best.cost),
                    optimum,
                    "{}",
                    model_json(&model)
                );
                problem.stats().effects.contains(&effect)
            };
            assert!(!shows_effect(levers.without(lever)));
            fired.set(fired.get() + u32::from(shows_effect(levers)));
        });
        // Subproblems come last in turn, when so small a model has mostly met its optimum.
        let enough = if effect == Effect::SubproblemImproved {
            5
        } else {
            20
        };
        assert!(fired.get() >= enough, "{effect:?} in {}", fired.get());
    }
}

pub(super) fn roster(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let x = model.int_array("x", &[2, 3], 0..=2).unwrap();
    x.chunks(3).for_each(|day| {
        model
            .post(
                Constraint::new(Type::Gcc)
                    .x(day)
                    .values([1, 2])
                    .counts([1..=rng.i64(1..=2), rng.i64(0..=1)..=1]),
            )
            .unwrap()
    });
    model
        .post(
            Constraint::new(Type::AtMost)
                .x(&x[rng.usize(..3)..])
                .value(rng.i64(0..=2))
                .n(2),
        )
        .unwrap();
    let heaviest = rng.choice([3, 1000]).unwrap();
    for _ in 0..10 {
        let wish = Constraint::new(Type::Compare)
            .left(x[rng.usize(..6)])
            .op(rng.choice([Op::Eq, Op::Ne]).unwrap());
        let wish = if rng.bool() {
            wish.right(rng.i64(0..=2))
        } else {
            wish.right(x[rng.usize(..6)])
        };
        model.post(wish.weight(rng.i64(1..=heaviest))).unwrap();
    }
    model
}

#[test]
fn sliding_windows_under_a_total() {
    check(Lever::Implied, Effect::RunningTotals, |rng| {
        let mut model = Model::new();
        let x = model.int_array("x", &[7], 1..=3).unwrap();
        let (ones, twos) = (rng.i64(0..=3), rng.i64(1..=3));
        model
            .post(Constraint::new(Type::Gcc).x(&x).values(1..=3).counts([
                ones,
                twos,
                7 - ones - twos,
            ]))
            .unwrap();
        let (width, most) = (rng.usize(2..=4), rng.i64(1..=2));
        for window in x.windows(width).filter(|_| rng.u8(..12) > 0).collect_vec() {
            model
                .post(
                    Constraint::new(Type::Among)
                        .x(window)
                        .t(1..=2)
                        .op(Op::Le)
                        .n(most),
                )
                .unwrap();
        }
        model
    });
}

#[test]
fn interchangeable_values() {
    check(Lever::Symmetry, Effect::OrderedValues, colouring);
    check(Lever::Symmetry, Effect::OrderedValues, capacities);
}

#[test]
fn interchangeable_variables() {
    check(Lever::Symmetry, Effect::OrderedVariables, |rng| {
        let mut model = Model::new();
        let x = model.int_array("x", &[5], 1..=4).unwrap();
        let coefficients = [(); 5].map(|()| rng.i64(1..=2));
        model
            .post(
                Constraint::new(Type::Linear)
                    .x(&x)
                    .coeffs(coefficients)
                    .op(Op::Ge)
                    .n(rng.i64(10..=24)),
            )
            .unwrap();
        model
            .post(
                Constraint::new(Type::NValue)
                    .x(&x[rng.usize(..2)..])
                    .n(rng.i64(2..=4)),
            )
            .unwrap();
        model
            .minimize(x.iter().map(|&x| (rng.i64(1..=8).min(2), x)))
            .unwrap();
        model
    });
}

#[test]
fn symmetry_breaking_keeps_the_optimum_of_any_model() {
    for_all(600, |generator| {
        let optimises = generator.rng.bool();
        let mut model = mixed(generator, optimises);
        // Equal domains make symmetry likely.
        model
            .domains
            .ints
            .iter_mut()
            .filter(|domain| !domain.is_subset(&(0..=1).into()))
            .for_each(|domain| *domain = (1..=3).into());
        if assignments(&model) <= 4 * MOST_ASSIGNMENTS {
            let outcome = crate::solve(
                &model,
                &SolveOptions {
                    strategy: Strategy::Cores,
                    ..tuned(&mut generator.rng)
                },
            )
            .unwrap();
            let expected = best_by_brute_force(&model);
            assert!(
                outcome
                    .solution
                    .map_or(expected.is_empty(), |solution| expected.contains(&solution)),
                "{}",
                model_json(&model)
            );
        }
    });
}
