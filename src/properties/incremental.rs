//! Random sequences of calls on a [`Solver`], against brute force and against solving afresh.

use std::time::Duration;

use serde_json::{Value as Json, json};

use super::*;
use crate::model::Sort;
use crate::{Constraint, Op, Outcome, Solver, Status, Stop};

/// A constraint that leaves `model` small enough for brute force, with its new variables in the solver too.
fn drawn(generator: &mut Generator, model: &mut Model, solver: &mut Solver) -> Constraint {
    let (grown, constraint) = loop {
        let mut grown = model.clone();
        let kind = Type::ALL[generator.rng.usize(..Type::ALL.len())];
        let constraint = generator.constraint(&mut grown, kind).unwrap();
        if assignments(&grown) <= MOST_ASSIGNMENTS {
            break (grown, constraint);
        }
    };
    for declared in &grown.declarations[model.declarations.len()..] {
        let (name, cell) = (&declared.name, declared.cells.start);
        match declared.sort {
            Sort::Int => drop(solver.int(name, grown.domains.ints[cell].clone()).unwrap()),
            Sort::Set => {
                let SetBounds { lb, ub } = grown.domains.sets[cell].clone();
                solver.set(name, lb, ub).unwrap();
            }
        }
    }
    *model = grown;
    constraint
}

fn with<'a>(model: &Model, constraints: impl IntoIterator<Item = &'a Constraint>) -> Model {
    let mut model = model.clone();
    for constraint in constraints {
        model.post(constraint.clone()).unwrap();
    }
    model
}

fn assert_is_best(outcome: &Outcome, model: &Model, assumptions: &[Constraint]) {
    let assuming = with(model, assumptions);
    let (best, text) = (best_by_brute_force(&assuming), model_json(&assuming));
    let Some(solution) = &outcome.solution else {
        assert_eq!(outcome.status, Status::Unsatisfiable, "{text}");
        let core = outcome.core.iter().map(|&at| &assumptions[at]);
        assert!(brute_force(&with(model, core)).is_empty(), "{text}");
        return;
    };
    assert!(best.contains(solution), "{text}");
    assert_eq!(outcome.status == Status::Optimal, model.optimises());
    assert_eq!(outcome.objective, model.objective(solution), "{text}");
    assert_eq!(outcome.bound, outcome.objective, "{text}");
}

#[test]
fn any_sequence_of_calls_gives_the_answers_of_brute_force() {
    for_all(250, |generator| {
        let (mut model, mut solver) = (Model::new(), Solver::new(Model::new()));
        for _ in 0..12 {
            let mut assumptions = Vec::new();
            let ints = model.domains.ints.len();
            match generator.rng.u8(..10) {
                0..=3 => {
                    let mut constraint = drawn(generator, &mut model, &mut solver);
                    // Most models would soon have no solution.
                    if generator.rng.u8(..4) == 0
                        || brute_force(&with(&model, [&constraint])).len() < 3
                    {
                        constraint = constraint.weight(generator.rng.i64(1..=5));
                    }
                    model.post(constraint.clone()).unwrap();
                    solver.post(constraint).unwrap();
                }
                4 if ints > 0 => {
                    let rng = &mut generator.rng;
                    let terms = [(); 3].map(|()| (rng.i64(-3..=3), IntVar(rng.usize(..ints))));
                    match rng.bool() {
                        true => model.minimize(terms).and(solver.minimize(terms)),
                        false => model.maximize(terms).and(solver.maximize(terms)),
                    }
                    .unwrap();
                }
                5 if ints > 0 => {
                    let x = IntVar(generator.rng.usize(..ints));
                    solver.hint(x, generator.rng.i64(-2..=5)).unwrap();
                }
                6 => {
                    model.clear_goal();
                    solver.clear_objective();
                }
                _ => {
                    assumptions.push(drawn(generator, &mut model, &mut solver));
                    let rng = &mut generator.rng;
                    for _ in 0..rng.usize(..=ints.min(3)) {
                        let op = rng.choice([Op::Eq, Op::Ne, Op::Ne, Op::Le]).unwrap();
                        let test = Constraint::new(Type::Compare).left(IntVar(rng.usize(..ints)));
                        assumptions.push(test.op(op).right(rng.i64(0..=3)));
                    }
                    rng.shuffle(&mut assumptions);
                }
            }
            let options = random_options(&mut generator.rng);
            let outcome = solver.solve_assuming(&assumptions, &options).unwrap();
            assert_is_best(&outcome, &model, &assumptions);
        }
    });
}

/// Nurses and days are interchangeable, `total` is substituted away and `pay` is wide. Each addition
/// undoes something that the levers made of that.
fn ward() -> Json {
    json!({
        "enums": {"Shift": ["Off", "Day", "Night"]},
        "data": {"nurses": 5, "days": 6},
        "ints": {"shift": {"size": ["nurses", "days"], "domain": "Shift"}, "total": "0..100000", "pay": "0..1000000"},
        "sets": {"resting": {"ub": "1..5"}},
        "define": {"nights(n)": "count(shift[n,*], Night)"},
        "constraints": [
            {"for": "d in 1..days, s in {Day, Night}", "require": "count(shift[*,d], s) in 1..2"},
            {"for": "n in 1..nurses", "require": "nights(n) <= 2"},
            "total = 1000 * count(shift, Day) + 1500 * count(shift, Night)",
            "pay >= total",
            "resting = preimage(shift[*,1], {Off})",
        ],
    })
}

fn rule(rng: &mut Rng) -> String {
    let (n, m, d) = (rng.u8(1..=5), rng.u8(1..=5), rng.u8(1..=5));
    let shift = rng.choice(["Off", "Day", "Night"]).unwrap();
    match rng.u8(..10) {
        0 | 1 => format!("shift[{n},{d}] = {shift}"),
        2 if rng.bool() => format!("shift[{n},{d}] != {shift}"),
        2 => format!("not shift[{n},{d}] = {shift}"),
        3 => format!("shift[{n},{d}] > shift[{m},{d} + 1]"),
        4 => format!("nights({n}) = {}", rng.u8(..3)),
        5 => format!("total >= {}", 1000 * rng.u32(15..27)),
        6 => format!("pay < {}", 1000 * rng.u32(14..40)),
        7 => format!("{n} in resting"),
        8 => format!("count(shift[*,{d}], {shift}) = 2"),
        _ => format!("lex(shift[{n},*], >=, shift[{m},*])"),
    }
}

fn objective(rng: &mut Rng) -> Json {
    let all = [
        json!("total"),
        json!("nights(1) - nights(2)"),
        json!("card(resting)"),
        // It has no value if the first nurse has no night.
        json!("6 div nights(1)"),
        json!({"ranked": ["max(nights(n) for n in 1..nurses)", "count(shift[2,*], Day)"]}),
    ];
    rng.choice(all).unwrap()
}

#[test]
fn a_growing_roster_has_the_optima_that_solving_afresh_finds() {
    for_all(25, |generator| {
        let (rng, mut whole) = (&mut generator.rng, ward());
        let parsed = |json: &Json| Model::parse(&json.to_string()).unwrap();
        let mut solver = Solver::new(parsed(&whole));
        for step in 0..10 {
            let addition = match rng.u8(..8) {
                0..=2 => json!({"constraints": [rule(rng)]}),
                3 | 4 => json!({"constraints": [{"require": rule(rng), "weight": rng.u8(1..9)}]}),
                5 => {
                    let (name, n) = (format!("load{step}"), rng.u8(1..=5));
                    let sum = format!("{name} = 5000 * nights({n}) + shift[{n},2]");
                    json!({"ints": {name: "2..9000"}, "constraints": [sum]})
                }
                _ => json!({rng.choice(["minimize", "maximize"]).unwrap(): objective(rng)}),
            };
            let mut faulty = addition.clone();
            faulty["hint"] = json!({"nobody": 1});
            solver.extend(&faulty.to_string()).unwrap_err();
            solver.extend(&addition.to_string()).unwrap();
            merge(&mut whole, addition);

            let assumed = (0..rng.usize(..4)).map(|_| rule(rng)).collect_vec();
            let list = crate::error::Source::new("", json!(assumed).to_string());
            let assumptions = solver.read_assumptions(list).unwrap();
            let assumptions = assumptions.into_iter().map(|(_, it)| it).collect_vec();
            let options = SolveOptions {
                threads: Some(rng.usize(1..=2)),
                ..SolveOptions::default()
            };
            let again = solver.solve_assuming(&assumptions, &options).unwrap();

            let afresh = |assumed: Vec<&String>| {
                let mut assuming = whole.clone();
                merge(&mut assuming, json!({"constraints": assumed}));
                let model = parsed(&assuming);
                let outcome = crate::solve(&model, &options).unwrap();
                let ranks = outcome.solution.and_then(|it| model.objectives(&it));
                (outcome.status, outcome.objective, ranks)
            };
            let ranks = again.solution.and_then(|it| solver.model().objectives(&it));
            let expected = afresh(assumed.iter().collect());
            assert_eq!(
                (again.status, again.objective, ranks),
                expected,
                "{whole} {assumed:?}"
            );
            if again.status == Status::Unsatisfiable {
                let core = again.core.iter().map(|&at| &assumed[at]);
                assert_eq!(
                    afresh(core.collect()).0,
                    again.status,
                    "{whole} {assumed:?}"
                );
            }
        }
        let saved = Model::parse(&model_json(solver.model())).unwrap();
        let status = |model: &Model| crate::solve(model, &Default::default()).unwrap().status;
        assert_eq!(status(&saved), status(&parsed(&whole)), "{whole}");
    });
}

fn merge(whole: &mut Json, addition: Json) {
    let whole = whole.as_object_mut().unwrap();
    for (key, value) in addition.as_object().unwrap().clone() {
        match (whole.get_mut(&key), value) {
            (Some(Json::Array(all)), Json::Array(more)) => all.extend(more),
            (Some(Json::Object(all)), Json::Object(more)) if key == "ints" => all.extend(more),
            (_, objective) => {
                whole.retain(|key, _| key != "minimize" && key != "maximize");
                whole.insert(key, objective);
            }
        }
    }
}

#[test]
fn a_search_that_is_stopped_leaves_the_solver_sound() {
    for_all(20, |generator| {
        let rng = &mut generator.rng;
        let mut solver = Solver::new(Model::parse(&ward().to_string()).unwrap());
        solver.extend(r#"{"maximize": "total"}"#).unwrap();
        let night = |n| {
            let cell = solver.model().find_int(&format!("shift[{n},1]")).unwrap();
            Constraint::new(Type::Compare).left(cell).right(3)
        };
        let nights = [night(1), night(2), night(3)];
        for _ in 0..4 {
            let hurried = SolveOptions {
                stop: Stop::after(Duration::from_micros(rng.u64(..3000))),
                ..SolveOptions::default()
            };
            let outcome = solver.solve_assuming(&nights[..rng.usize(..3)], &hurried);
            assert_ne!(outcome.unwrap().status, Status::Unsatisfiable);
        }
        let options = SolveOptions::default();
        assert_eq!(
            solver.solve_assuming(&nights, &options).unwrap().core,
            [0, 1, 2]
        );
        assert_eq!(solver.solve(&options).unwrap().objective, Some(27_000));
    });
}

#[test]
fn the_least_to_drop_is_as_few_as_brute_force_finds() {
    for_all(150, |generator| {
        let model = mixed(generator, false);
        let violated = |solution: &Solution| model.violated_hard(solution).count();
        let fewest = brute_force(&model.restricted_to([]))
            .iter()
            .map(violated)
            .min();
        let correction = crate::least_to_drop(&model, &Default::default()).unwrap();
        assert_eq!(correction.solution.as_ref().map(violated), fewest);
        assert_eq!(correction.dropped.len(), fewest.unwrap_or(0));
        assert_eq!(correction.status == Status::Optimal, fewest.is_some());
    });
}
