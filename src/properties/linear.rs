//! The linear view loses no solution, and what is concluded from it is right.

use std::cell::Cell;

use super::levers::{check, roster};
use super::*;
use crate::effects::Effect;
use crate::kernel::Kernel;
use crate::linear::{Certificate, Detail, Finding, Meaning, Outcome, Program, Search, Simplex};
use crate::presolve::{self, Lever, Levers, Passes};
use crate::solve::optima_by_rows;
use crate::{Constraint, Op, Stop};

const SOLUTIONS_TRIED: usize = 6;

#[test]
fn every_solution_of_every_type_is_a_point_of_the_rows() {
    for &kind in Type::ALL {
        for_all(12, |generator| {
            let model = instance(generator, kind);
            assert_solutions_are_points(&model, &mut generator.rng);
        });
    }
}

#[test]
fn every_solution_of_a_mixed_model_is_a_point_of_the_same_cost() {
    for_all(300, |generator| {
        let model = mixed(generator, true);
        assert_solutions_are_points(&model, &mut generator.rng);
    });
}

/// Gives each column the value that its meaning has, and searches for values of the auxiliary ones.
pub(super) fn assert_solutions_are_points(model: &Model, rng: &mut Rng) {
    let passes = Passes {
        most_clauses: None,
        encoding: rng.choice([Encoding::Paper, Encoding::Tuned]).unwrap(),
        levers: rng.choice([Levers::NONE, Levers::default()]).unwrap(),
    };
    let kernel = presolve::narrowed(model, passes, &Stop::default()).unwrap();
    let solutions = brute_force(model).into_iter();
    let in_order = solutions.sorted_by_key(|solution| format!("{solution:?}"));
    for solution in rng.choose_multiple(in_order, SOLUTIONS_TRIED) {
        let detail = rng.choice([Detail::Counts, Detail::Everything, Detail::ForBranching]);
        let (mut program, _) = Program::derived(&kernel, detail.unwrap());
        let mut ground = grounded(&kernel, &solution);
        for (meaning, bounds) in program.meanings.iter().zip(&mut program.bounds) {
            if let Some(value) = value_of(meaning, &mut ground) {
                assert!((bounds.0..=bounds.1).contains(&value));
                *bounds = (value, value);
            }
        }
        let cost = cheapest_point(program);
        let context = format!("{solution:?} of {}", model_json(model));
        assert_eq!(cost, Some(model.cost(&solution)), "{context}");
    }
}

fn grounded(kernel: &Kernel, solution: &Solution) -> Kernel {
    let mut ground = kernel.clone();
    for (domain, &value) in ground.domains.ints.iter_mut().zip(&solution.ints) {
        *domain = Values::single(value);
    }
    for (bounds, members) in ground.domains.sets.iter_mut().zip(&solution.sets) {
        *bounds = SetBounds::exactly(members.clone());
    }
    presolve::propagate(&mut ground, &Stop::default());
    assert!(!ground.failed);
    ground
}

fn value_of(meaning: &Meaning, ground: &mut Kernel) -> Option<i64> {
    if let Meaning::Whole(x) = meaning {
        return ground.domain(*x).only();
    }
    let test = meaning.as_test(ground)?;
    let mut trial = ground.clone();
    trial.require(test);
    presolve::propagate(&mut trial, &Stop::default());
    Some(i64::from(!trial.failed))
}

fn cheapest_point(program: Program) -> Option<i128> {
    let mut search = Search::new(program).expect("the costs are small");
    let mut best = None;
    loop {
        match search.step(best.map_or(i128::MAX, |cost| cost - 1)) {
            Finding::Going | Finding::Cuts => {}
            Finding::Point { cost, .. } => best = Some(cost),
            Finding::Exhausted => return best,
        }
    }
}

/// Other workers would finish a small model first, so these work alone.
#[test]
fn each_method_on_rows_finds_the_optimum() {
    let (by_gap, by_branching) = (Cell::new(0), Cell::new(0));
    for_all(400, |generator| {
        let model = match generator.rng.u8(..4) {
            0 => roster(&mut generator.rng),
            1 => integer_program(&mut generator.rng),
            _ => mixed(generator, true),
        };
        for (method, found) in optima_by_rows(&model) {
            assert_eq!(found, optimum(&model), "{method}: {}", model_json(&model));
            let count = if method == "gap" {
                &by_gap
            } else {
                &by_branching
            };
            count.set(count.get() + 1);
        }
    });
    let counts = [by_gap.get(), by_branching.get()];
    assert!(counts.iter().all(|&count| count >= 250), "{counts:?}");
}

/// Floats cannot tell these coefficients apart, so only the exact checks keep the search right.
#[test]
fn branching_is_exact_on_integer_programs() {
    for_all(300, |generator| {
        let model = integer_program(&mut generator.rng);
        let found = cheapest_point(plain_program(&model));
        assert_eq!(found, optimum(&model), "{}", model_json(&model));
    });
}

#[test]
fn cuts_keep_every_solution() {
    let rounds = Cell::new(0);
    for_all(600, |generator| {
        let model = integer_program(&mut generator.rng);
        let solutions = brute_force(&model);
        let mut search = Search::new(plain_program(&model)).unwrap();
        while matches!(search.step(i128::MAX), Finding::Cuts) {
            rounds.set(rounds.get() + 1);
            for solution in &solutions {
                let values = search
                    .program()
                    .meanings
                    .iter()
                    .map(|meaning| match *meaning {
                        Meaning::Whole(x) => solution.ints[x.0],
                        Meaning::Is(x, value) => i64::from(solution.ints[x.0] == value),
                        _ => panic!("the model has only sums"),
                    });
                let cost = search.program().cost_of_point(&values.collect_vec());
                assert_eq!(cost, Some(model.cost(solution)), "{}", model_json(&model));
            }
        }
    });
    assert!(rounds.get() >= 300, "{}", rounds.get());
}

#[test]
fn no_multipliers_prove_too_much() {
    let oddities = [
        0.0,
        1.0,
        -1.0,
        1e-300,
        1e300,
        -1e18,
        f64::INFINITY,
        f64::NAN,
    ];
    for_all(300, |generator| {
        let rng = &mut generator.rng;
        let model = integer_program(rng);
        let Some(optimum) = optimum(&model) else {
            return;
        };
        let program = plain_program(&model);
        for _ in 0..20 {
            let multipliers = program.rows.iter().map(|_| match rng.u8(..4) {
                0 => rng.choice(oddities).unwrap(),
                _ => 4.0 * rng.f64() - 2.0,
            });
            let y = multipliers.collect_vec();
            assert!(!Certificate::refutes(&program, &program.bounds, &y));
            if let Some(certificate) = Certificate::for_cost(&program, &program.bounds, &y) {
                assert!(certificate.least_cost() <= optimum, "{y:?}");
            }
        }
    });
}

/// Nearly all costs are ties here, and the search sets the bounds again at each of its steps.
#[test]
fn the_simplex_method_goes_on_where_it_stopped() {
    let roster = serde_json::json!({
        "ints": {"x": {"size": [13, 14], "domain": "0..3"}},
        "define": {"load(n, s)": "count(x[n,*], s)"},
        "constraints": [{"for": "d in 1..14, s in 1..3", "require": "count(x[*,d], s) = 3"}],
        "minimize": "sum(max(load(n, s) for n in 1..13) - min(load(n, s) for n in 1..13) for s in 1..3)",
    });
    let program = plain_program(&Model::parse(&roster.to_string()).unwrap());
    let work_in_steps_of = |step: u64| {
        let mut simplex = Simplex::new(&program);
        (0..1000).find_map(|_| {
            simplex.set_bounds(&program.bounds);
            let outcome = simplex.solve_whole(&program, simplex.work + step);
            matches!(outcome, Outcome::Optimal).then_some(simplex.work)
        })
    };
    let at_once = work_in_steps_of(1 << 30).unwrap();
    let in_steps = work_in_steps_of(at_once / 50).unwrap();
    assert!(in_steps <= at_once + at_once / 10, "{in_steps} {at_once}");
}

#[test]
fn a_shortage_is_refuted() {
    check(Lever::Relaxation, Effect::RowsRefute, |rng| {
        staffing(rng, -1)
    });
}

#[test]
fn counts_with_little_to_spare_keep_their_solutions() {
    check(Lever::Relaxation, Effect::SlackLimited, |rng| {
        let spare = rng.i64(0..=1);
        staffing(rng, spare)
    });
}

fn optimum(model: &Model) -> Option<i128> {
    let solutions = brute_force(model);
    solutions.iter().map(|solution| model.cost(solution)).min()
}

fn plain_program(model: &Model) -> Program {
    let passes = Passes {
        most_clauses: None,
        encoding: Encoding::Tuned,
        levers: Levers::NONE,
    };
    let kernel = presolve::narrowed(model, passes, &Stop::default()).unwrap();
    assert!(!kernel.failed);
    Program::of(&kernel, Detail::Everything)
}

/// Three nurses may work `spare` more shifts than four days need.
fn staffing(rng: &mut Rng, spare: i64) -> Model {
    let mut model = Model::new();
    let works = model.int_array("works", &[3, 4], 0..=1).unwrap();
    let mut left = spare;
    for day in 0..4 {
        let needed = rng.i64(1..=2);
        left += needed;
        let staff = works.iter().copied().skip(day).step_by(4).collect_vec();
        let cover = Constraint::new(Type::Count).x(staff).value(1).n(needed);
        let op = rng.choice([Op::Eq, Op::Ge]).unwrap();
        model.post(cover.op(op)).unwrap();
    }
    for (later_nurses, days) in (0..3).rev().zip(works.chunks(4)) {
        let most = left / (later_nurses + 1);
        left -= most;
        let limit = Constraint::new(Type::AtMost).x(days).value(1).n(most);
        model.post(limit).unwrap();
    }
    model
}

/// Its rows pass near one point, so that it often has solutions, and sometimes just misses.
fn integer_program(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let x = model.int_array("x", &[4], -2..=2).unwrap();
    let base = rng.choice([0, 1000, 1 << 50]).unwrap();
    let coefficients = |rng: &mut Rng| [(); 4].map(|()| base * rng.i64(-1..=1) + rng.i64(1..=9));
    let point = [(); 4].map(|()| rng.i64(-2..=2));
    for _ in 0..rng.usize(1..=4) {
        let row = coefficients(rng);
        let there: i64 = row.iter().zip(point).map(|(a, x)| a * x).sum();
        let op = rng.choice([Op::Le, Op::Ge, Op::Lt, Op::Eq]).unwrap();
        let sum = Constraint::new(Type::Linear).x(&x).coeffs(row).op(op);
        model.post(sum.n(there + rng.i64(-1..=1))).unwrap();
    }
    model
        .minimize(coefficients(rng).into_iter().zip(x))
        .unwrap();
    model
}
