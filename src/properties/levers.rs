//! Each lever keeps the answer and the optimum, on models built to trigger it.

use std::cell::Cell;

use super::*;
use crate::kernel::{Kernel, Origin};
use crate::network::{LocalSearch, Network};
use crate::presolve::{self, Lever, Levers};
use crate::solve::Strategy;
use crate::{Constraint, Op, Status, Stop};

fn tuned(rng: &mut Rng) -> SolveOptions {
    SolveOptions {
        threads: Some(1),
        seed: rng.u64(..),
        ..SolveOptions::default()
    }
}

fn has_part(kernel: &Kernel, origin: Origin) -> bool {
    kernel.hard.iter().any(|test| test.1 == origin)
        || kernel
            .definitions
            .iter()
            .any(|definition| definition.1 == origin)
}

/// Checks models from `make`, at least a fifth of which must get something from `origin`.
fn check(origin: Origin, make: impl Fn(&mut Rng) -> Model) {
    let (triggered, cases) = (Cell::new(0), Cell::new(0));
    for_all(100, |generator| {
        let (model, options) = (make(&mut generator.rng), tuned(&mut generator.rng));
        let expected = best_by_brute_force(&model);
        assert_lists(&model, &options, &expected);

        // The prover alone works on the formula without mirrored solutions.
        let outcome = crate::solve(
            &model,
            &SolveOptions {
                strategy: Strategy::Cores,
                ..options.clone()
            },
        )
        .unwrap();
        assert_eq!(
            outcome.status == Status::Unsatisfiable,
            expected.is_empty(),
            "{}",
            model_json(&model)
        );
        assert!(
            outcome
                .solution
                .is_none_or(|solution| expected.contains(&solution)),
            "{}",
            model_json(&model)
        );

        let [plain, with] = [
            presolve::narrowed(&model, options.compile.passes(), &Stop::default()),
            presolve::prepare(
                &model,
                options.compile.passes(),
                origin == Origin::Symmetry,
                &Stop::default(),
            ),
        ]
        .map(Result::unwrap);
        let is_narrower = plain
            .domains
            .ints
            .iter()
            .zip(&with.domains.ints)
            .any(|(before, after)| before != after);
        triggered.set(
            triggered.get()
                + u32::from(has_part(&with, origin) || is_narrower || with.failed != plain.failed),
        );
        cases.set(cases.get() + 1);
    });
    assert!(
        5 * triggered.get() >= cases.get(),
        "triggered {} times",
        triggered.get()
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
    check(Origin::Implied, colouring);
}

#[test]
fn loads_that_add_up() {
    check(Origin::Implied, packing);
}

#[test]
fn counts_that_add_up() {
    check(Origin::Implied, |rng| {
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

/// The lever is in the clauses alone, so it shows in their number.
#[test]
fn counts_by_all_different_groups() {
    let triggered = Cell::new(0);
    for_all(100, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let x = model.int_array("x", &[2, 3], 1..=rng.i64(3..=4)).unwrap();
        let lines = x
            .chunks(3)
            .map(<[IntVar]>::to_vec)
            .chain((0..3).map(|column| vec![x[column], x[column + 3]]));
        for line in lines.filter(|_| rng.u8(..6) > 0).collect_vec() {
            let differ = Constraint::new(Type::AllDifferent).x(line);
            model
                .post(if rng.u8(..8) == 0 {
                    differ.except([1])
                } else {
                    differ
                })
                .unwrap();
        }
        let counted = x.iter().chain(&x[..rng.usize(..2)]);
        model
            .post(
                Constraint::new(Type::Gcc)
                    .x(counted)
                    .values(1..=2)
                    .counts([(); 2].map(|()| rng.i64(0..=2)..=rng.i64(2..=3))),
            )
            .unwrap();
        assert_lists(&model, &tuned(rng), &brute_force(&model));
        let [with, without] =
            [Levers::default(), Levers::default().without(Lever::Groups)].map(|levers| {
                crate::compile::compile(
                    &model,
                    &CompileOptions {
                        levers,
                        ..CompileOptions::default()
                    },
                    &Stop::default(),
                )
                .unwrap()
                .formula
                .cnf
                .len()
            });
        triggered.set(triggered.get() + u32::from(with != without));
    });
    assert!(triggered.get() >= 20);
}

/// Other workers would finish a small model first, so this one works alone.
#[test]
fn the_linear_relaxation_keeps_the_optimum() {
    let closed = Cell::new(0);
    for_all(300, |generator| {
        let model = if generator.rng.bool() {
            mixed(generator, true)
        } else {
            roster(&mut generator.rng)
        };
        let optimum = brute_force(&model)
            .iter()
            .map(|solution| model.cost(solution))
            .min();
        if let Some(found) = optimum.and_then(|_| crate::solve::optimum_by_relaxation(&model)) {
            assert_eq!(Some(found), optimum, "{}", model_json(&model));
            closed.set(closed.get() + 1);
        }
    });
    assert!(closed.get() >= 100, "{}", closed.get());
}

fn roster(rng: &mut Rng) -> Model {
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
    check(Origin::Implied, |rng| {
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
    check(Origin::Symmetry, colouring);
    check(Origin::Symmetry, packing);
}

#[test]
fn interchangeable_variables() {
    check(Origin::Symmetry, |rng| {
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

/// Symmetries are tested on the network, so it must say exactly what the model does.
#[test]
fn local_search_reaches_the_optimum_and_nothing_better() {
    let (reached, tried) = (Cell::new(0), Cell::new(0));
    for_all(600, |generator| {
        let model = mixed(generator, true);
        let kernel =
            presolve::narrowed(&model, CompileOptions::default().passes(), &Stop::default())
                .unwrap();
        let Some(network) = Network::new(&kernel) else {
            return;
        };
        let (mut search, mut work, mut best) = (LocalSearch::new(network.into(), 1), 300_000, None);
        while let Some(cost) = search.run(&mut work) {
            best = Some(cost);
            search.aim_at(cost - 1);
        }
        let optimum = brute_force(&model)
            .iter()
            .map(|solution| model.cost(solution))
            .min();
        assert!(
            best.is_none() || optimum.is_some() && best >= optimum,
            "{}",
            model_json(&model)
        );
        reached.set(reached.get() + u32::from(best == optimum));
        tried.set(tried.get() + 1);
    });
    assert!(
        tried.get() > 200 && 10 * reached.get() >= 9 * tried.get(),
        "{} of {}",
        reached.get(),
        tried.get()
    );
}
