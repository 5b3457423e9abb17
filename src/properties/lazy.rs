//! The lazy solver: its reasons against brute force, and its answers against those of clauses.

use std::cell::Cell;
use std::sync::Arc;

use super::*;
use crate::crosscheck::{Settings, loaded_lazy_solver};
use crate::effects::Effect;
use crate::model::{Branched, Pick, Split, Stage};
use crate::presolve::{Lever, Levers};
use crate::solve::{self, News, Problem};
use crate::{Constraint, Op, Status};

pub(super) fn lazy_alone(rng: &mut Rng) -> SolveOptions {
    let mut options = SolveOptions {
        threads: Some(1),
        seed: rng.u64(..3),
        first_turn: Some(50),
        ..SolveOptions::default()
    };
    options.compile.levers = Levers::default().without(Lever::Clauses);
    if rng.bool() {
        options.compile.levers = options
            .compile
            .levers
            .without(Lever::Presolve)
            .without(Lever::Normalise);
    }
    options
}

fn clauses_alone() -> SolveOptions {
    let mut options = SolveOptions {
        threads: Some(1),
        ..SolveOptions::default()
    };
    options.compile.levers = Levers::NONE;
    options
}

/// Returns how many reasons there were.
pub(super) fn audit(model: &Model, solutions: &[Solution], rng: &mut Rng) -> usize {
    let solver = loaded_lazy_solver(model, rng.bool(), &Settings::default()).unwrap();
    let outcome = solver.audit(solutions, 12, rng);
    outcome.unwrap_or_else(|fault| panic!("{fault}\n{}", model_json(model)))
}

#[test]
fn every_type_has_its_solutions_and_right_reasons() {
    let reasons = Cell::new(0);
    for &kind in Type::ALL {
        for_all(30, |generator| {
            generator.corners = generator.rng.u8(..4) > 0;
            let model = instance(generator, kind);
            let expected = brute_force(&model);
            assert_lists(&model, &lazy_alone(&mut generator.rng), &expected);
            let solutions = expected
                .into_iter()
                .sorted_by_key(|it| it.ints.clone())
                .take(60)
                .collect_vec();
            reasons.set(reasons.get() + audit(&model, &solutions, &mut generator.rng));
        });
    }
    assert!(reasons.get() > 10_000, "{}", reasons.get());
}

#[test]
fn every_worker_keeps_the_optimal_solutions() {
    for_all(500, |generator| {
        let model = mixed(generator, true);
        assert_lists(
            &model,
            &lazy_alone(&mut generator.rng),
            &best_by_brute_force(&model),
        );
    });
}

fn ints(model: &mut Model, count: usize, domain: impl Fn() -> Values) -> Vec<IntVar> {
    let mut declare = |_| {
        model
            .int(&format!("v{}", model.domains.ints.len()), domain())
            .unwrap()
    };
    (0..count).map(&mut declare).collect()
}

/// Mostly constants, as lengths and demands are.
fn sizes(model: &mut Model, count: usize, rng: &mut Rng) -> Vec<crate::IntArg> {
    let mut size = |_| match rng.u8(..5) {
        0 => ints(model, 1, || (0..=3).into())[0].into(),
        _ => rng.i64(1..=4).into(),
    };
    (0..count).map(&mut size).collect()
}

/// A constraint with a propagator of its own, on enough variables for all its rules to act.
fn propagated(rng: &mut Rng) -> (Model, Vec<IntVar>) {
    let mut model = Model::new();
    let count = rng.usize(4..=6);
    let horizon = rng.i64(3..=10);
    let mut x = Vec::new();
    for _ in 0..count {
        let (least, most) = (rng.i64(0..=2), horizon - rng.i64(0..=1));
        x.extend(ints(&mut model, 1, || (least..=most).into()));
    }
    let mut present = vec![crate::IntArg::from(1); count];
    present[0] = ints(&mut model, 1, || (0..=1).into())[0].into();
    let lengths = sizes(&mut model, count, rng);
    let total = ints(&mut model, 1, || (-9..=40).into())[0];
    let constraint = match rng.u8(..10) {
        0 | 1 => {
            let capacity = ints(&mut model, 1, || (4..=5).into())[0];
            let demands = sizes(&mut model, count, rng);
            Constraint::new(Type::Cumulative)
                .durations(lengths)
                .demands(demands)
                .n(capacity)
                .present(present)
        }
        2 => Constraint::new(Type::NoOverlap)
            .durations(lengths)
            .present(present),
        3 => {
            let (y, heights) = (
                ints(&mut model, count, || (0..=2).into()),
                sizes(&mut model, count, rng),
            );
            Constraint::new(Type::Diffn)
                .y(y)
                .widths(lengths)
                .heights(heights)
                .present(present)
        }
        4 => Constraint::new(Type::Circuit).first(rng.i64(0..=1)),
        5 => Constraint::new(Type::Subcircuit).first(rng.i64(0..=1)),
        6 => Constraint::new(Type::AllDifferent),
        7 => Constraint::new(Type::Range)
            .s(model.set("S", [], 1..=count as i64).unwrap())
            .t(model.set("T", [2], 0..=5).unwrap()),
        8 => Constraint::new(Type::Element)
            .index(ints(&mut model, 1, || (1..=6).into())[0])
            .value(total),
        _ => Constraint::new(Type::Maximum).n(total),
    };
    model.post(constraint.x(&x)).unwrap();
    let arithmetic = match rng.u8(..4) {
        0 => Constraint::new(Type::Linear)
            .x(&x)
            .coeffs((0..count).map(|_| rng.i64(-3..=4))),
        1 => Constraint::new(Type::Product)
            .left(x[0])
            .right(x[rng.usize(..2)]),
        _ => return (model, x),
    };
    let result = ints(&mut model, 1, || (-20..=30).into())[0];
    model.post(arithmetic.n(result)).unwrap();
    (model, x)
}

#[test]
fn propagators_give_right_reasons_and_the_optimum_of_clauses() {
    let (reasons, optima) = (Cell::new(0), Cell::new(0));
    for_all(300, |generator| {
        let rng = &mut generator.rng;
        let (mut model, x) = propagated(rng);
        let mut solutions = Vec::new();
        for _ in 0..6 {
            // Each objective leads to solutions in another corner.
            model
                .minimize(x.iter().map(|&x| (rng.i64(-4..=4), x)).collect_vec())
                .unwrap();
            let expected = crate::solve(&model, &clauses_alone()).unwrap();
            let found = crate::solve(&model, &lazy_alone(rng)).unwrap();
            assert_eq!(
                (found.status, found.objective),
                (expected.status, expected.objective),
                "{}",
                model_json(&model)
            );
            optima.set(optima.get() + usize::from(found.status == Status::Optimal));
            solutions.extend(expected.solution);
        }
        crate::solve_all(&model.hard_part(), &clauses_alone(), 60, |solution| {
            solutions.push(solution.clone())
        })
        .unwrap();
        reasons.set(reasons.get() + audit(&model, &solutions, rng));
    });
    assert!(
        reasons.get() > 30_000 && optima.get() > 600,
        "{reasons:?} {optima:?}"
    );
}

/// These are too wide for tables, and some too long for one sum.
#[test]
fn wide_arithmetic_and_long_sums_have_the_optimum_of_clauses() {
    for_all(80, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let x = model
            .int_array("x", &[3], rng.i64(-40..=0)..=rng.i64(25..=40))
            .unwrap();
        let kind = rng
            .choice([Type::Product, Type::Quotient, Type::Remainder])
            .unwrap();
        let holds = model.int("holds", rng.i64(0..=1)..=1).unwrap();
        model
            .post(
                Constraint::new(kind)
                    .left(x[0])
                    .right(x[rng.usize(..2)])
                    .n(x[2])
                    .iff(holds),
            )
            .unwrap();
        let mut cost = x.iter().map(|&x| (rng.i64(-5..=5), x)).collect_vec();
        cost.push((rng.i64(-90..=90), holds));
        if rng.u8(..8) == 0 {
            let flags = model.int_array("flag", &[110], 0..=1).unwrap();
            model
                .post(
                    Constraint::new(Type::Linear)
                        .x(&flags)
                        .coeffs((0..110).map(|_| rng.i64(1..=2)))
                        .n(x[0]),
                )
                .unwrap();
            cost.extend(flags[..6].iter().map(|&flag| (rng.i64(-9..=9), flag)));
        }
        model.minimize(cost).unwrap();
        let mut on_clauses = clauses_alone();
        on_clauses.compile.levers = Levers::default().without(Lever::Propagators);
        let [expected, found] =
            [on_clauses, lazy_alone(rng)].map(|options| crate::solve(&model, &options).unwrap());
        assert_eq!(
            (found.status, found.objective),
            (expected.status, expected.objective),
            "{}",
            model_json(&model)
        );
    });
}

#[test]
fn a_cycle_of_differences_is_refuted_without_creeping() {
    let mut model = Model::new();
    let x = model.int_array("x", &[3], 0..=1 << 50).unwrap();
    let guard = model.int("guard", 0..=1).unwrap();
    for (a, b) in [(0, 1), (1, 2), (2, 0)] {
        model
            .post(
                Constraint::new(Type::Compare)
                    .left(x[a])
                    .op(Op::Lt)
                    .right(x[b])
                    .only_if(guard),
            )
            .unwrap();
    }
    model.maximize([(1, guard)]).unwrap();
    let outcome = crate::solve(&model, &lazy_alone(&mut Rng::with_seed(0))).unwrap();
    assert_eq!(
        (outcome.status, outcome.objective),
        (Status::Optimal, Some(0))
    );
}

#[test]
fn a_fixed_order_lists_the_solutions_in_that_order() {
    for_all(300, |generator| {
        let mut model = mixed(generator, false);
        let rng = &mut generator.rng;
        let mut order = (0..model.domains.ints.len()).map(IntVar).collect_vec();
        rng.shuffle(&mut order);
        let (split, sign) = rng
            .choice([
                (Split::Least, 1),
                (Split::LowerHalf, 1),
                (Split::Greatest, -1),
                (Split::UpperHalf, -1),
            ])
            .unwrap();
        model.guidance.stages.push(Stage {
            variables: Branched::Ints(order.clone()),
            pick: Pick::First,
            split,
        });
        let key = |solution: &Solution| order.iter().map(|&x| sign * solution.int(x)).collect_vec();

        let options = SolveOptions {
            threads: Some(2),
            follows_annotations: true,
            ..SolveOptions::default()
        };
        let problem =
            Problem::from_model(Arc::new(model.clone()), options.compile, &options.stop).unwrap();
        let mut listed = Vec::new();
        let mut listen = |news: News| {
            if let News::Listed(_, found) = news {
                listed.push(key(found.solution.as_ref().unwrap()));
            }
            Ok(())
        };
        solve::run(&Arc::new(problem), &options, Some(u64::MAX), &mut listen).unwrap();
        assert_eq!(
            listed,
            brute_force(&model).iter().map(key).sorted().collect_vec(),
            "{}",
            model_json(&model)
        );
    });
}

#[test]
fn a_hint_that_is_a_solution_is_the_first_and_any_other_does_no_harm() {
    for_all(300, |generator| {
        let mut model = mixed(generator, false);
        let solutions = brute_force(&model);
        let hinted = solutions.iter().map(|solution| solution.ints.clone()).max();
        let rng = &mut generator.rng;
        let mut misled = model.clone();
        for x in 0..model.domains.ints.len() {
            misled
                .hint(IntVar(x), rng.choice([-1, 2, i64::MIN, i64::MAX]).unwrap())
                .unwrap();
            if let Some(values) = &hinted {
                model.hint(IntVar(x), values[x]).unwrap();
            }
        }
        let options = SolveOptions {
            threads: Some(rng.usize(1..=2)),
            ..SolveOptions::default()
        };
        let first = crate::solve(&model, &options).unwrap().solution;
        assert_eq!(
            first.map(|solution| solution.ints),
            hinted,
            "{}",
            model_json(&model)
        );
        assert_lists(&misled, &options, &solutions);
    });
}

/// The relaxation gets rows against subtours, whether the tour is a circuit or goes by positions.
#[test]
fn tours_have_their_shortest_length_and_right_reasons() {
    for_all(40, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let places = rng.usize(4..=7);
        let next = model
            .int_array("next", &[places], 0..=places as i64 - 1)
            .unwrap();
        let legs = model.int_array("leg", &[places], 0..=40).unwrap();
        // Places come in two clusters, so that subtours are tempting.
        let length = |(a, b): (usize, usize)| rng.i64(0..=9) + 30 * ((a + b) % 2) as i64;
        let lengths = (0..places)
            .cartesian_product(0..places)
            .map(length)
            .collect_vec();
        for (row, (&to, &leg)) in lengths.chunks(places).zip(next.iter().zip(&legs)) {
            let lookup = Constraint::new(Type::Element).x(row.to_vec()).first(0);
            model.post(lookup.index(to).value(leg)).unwrap();
        }
        model.minimize(legs.iter().map(|&leg| (1, leg))).unwrap();
        let mut by_positions = model.clone();
        model
            .post(Constraint::new(Type::Circuit).x(&next).first(0))
            .unwrap();
        let order = by_positions
            .int_array("order", &[places], 0..=places as i64 - 1)
            .unwrap();
        by_positions
            .post(Constraint::new(Type::AllDifferent).x(&order))
            .unwrap();
        for (&here, &there) in order.iter().circular_tuple_windows() {
            let step = Constraint::new(Type::Element).x(&next).first(0);
            by_positions.post(step.index(here).value(there)).unwrap();
        }

        let tour = |visits: Vec<usize>| {
            let mut ints = vec![0; 2 * places];
            for (&here, &there) in [&[0], &visits[..]].concat().iter().circular_tuple_windows() {
                (ints[here], ints[places + here]) = (there as i64, lengths[here * places + there]);
            }
            Solution {
                ints,
                sets: Vec::new(),
            }
        };
        let tours = (1..places).permutations(places - 1).map(tour).collect_vec();
        let shortest = tours.iter().filter_map(|tour| model.objective(tour)).min();
        for spelling in [&model, &by_positions] {
            assert_eq!(
                crate::solve(spelling, &lazy_alone(rng)).unwrap().objective,
                shortest
            );
        }
        let solver = loaded_lazy_solver(&model, true, &Settings::default()).unwrap();
        assert!(solver.audit(&tours, 20, rng).unwrap() > 0);
    });
}

/// A round robin in which each match is possible in its planted round, and in about half of the others.
fn league(teams: usize, rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let mut rounds = Vec::new();
    for round in 0..teams - 1 {
        let is_planted = |a: usize, b: usize| {
            (if b == teams - 1 { 2 * a } else { a + b }) % (teams - 1) == round
        };
        let pairs = (0..teams)
            .tuple_combinations()
            .filter(|&(a, b)| is_planted(a, b) || rng.f64() < 0.55);
        let pairs = pairs
            .flat_map(|(a, b)| [(a, b as i64), (b, a as i64)])
            .into_group_map();
        let opponents = (0..teams)
            .flat_map(|team| ints(&mut model, 1, || pairs[&team].iter().copied().collect()));
        rounds.push(opponents.collect_vec());
        model
            .post(
                Constraint::new(Type::SymmetricAllDifferent)
                    .x(&rounds[round])
                    .first(0),
            )
            .unwrap();
    }
    for team in 0..teams {
        model
            .post(Constraint::new(Type::AllDifferent).x(rounds.iter().map(|round| round[team])))
            .unwrap();
    }
    model
}

#[test]
fn the_packer_schedules_a_league() {
    for seed in 0..4 {
        let model = league(26, &mut Rng::with_seed(seed));
        let mut options = lazy_alone(&mut Rng::with_seed(seed));
        options.compile.levers = Levers::default().without(Lever::Clauses);
        let problem = Problem::from_model(model.into(), options.compile, &options.stop);
        let problem = Arc::new(problem.unwrap());
        let conclusion = crate::solve::run(&problem, &options, None, &mut |_| Ok(())).unwrap();
        assert_eq!(conclusion.status, Status::Satisfiable);
        assert!(problem.stats().effects.contains(&Effect::Packed));
    }
}
