//! Seeded property tests, against brute force from the definitions.
//!
//! `PROPTEST_CASES` multiplies the number of cases, and `PROPTEST_RNG_SEED` picks others.

mod arguments;
mod backtrack;
mod differential;
mod encodings;
mod incremental;
mod language;
mod large_globals;
mod lazy;
mod levers;
mod linear;
mod local_search;
mod network;
mod optimising;
mod paper;
mod propagators;
mod spellings;
mod split;
mod totals;

use std::collections::HashSet;

use fastrand::Rng;
use itertools::Itertools;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::crosscheck::Generator;
use crate::format::model_json;
use crate::model::{Domains, SetBounds};
use crate::presolve::{Lever, Levers};
use crate::{
    Amo, Cardinality, CompileOptions, Encoding, IntVar, Model, Solution, SolveOptions, Type, Values,
};

/// Models with more assignments than this are drawn again.
const MOST_ASSIGNMENTS: u128 = 3000;

/// Runs `property` on `cases` seeded generators.
fn for_all(cases: u32, property: impl Fn(&mut Generator)) {
    let given = Config::default();
    let factor = std::env::var("PROPTEST_CASES").map_or(1, |_| given.cases);
    let rng_seed = if given.rng_seed == RngSeed::Random {
        RngSeed::Fixed(2009)
    } else {
        given.rng_seed
    };
    let config = Config {
        cases: cases * factor,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..given
    };
    let outcome = TestRunner::new(config).run(&proptest::num::u64::ANY, |seed| {
        property(&mut Generator {
            rng: Rng::with_seed(seed),
            size: 3 + seed as usize % 2,
            corners: true,
        });
        Ok(())
    });
    outcome.unwrap();
}

fn assignments(model: &Model) -> u128 {
    let sets = model.domains.sets.iter().map(|set| 1 << set.open().len());
    model
        .domains
        .ints
        .iter()
        .map(Values::len)
        .chain(sets)
        .fold(1, u128::saturating_mul)
}

/// The first model from `make` that is small enough for brute force.
fn small(generator: &mut Generator, make: impl Fn(&mut Generator) -> Model) -> Model {
    std::iter::repeat_with(|| make(generator))
        .find(|model| assignments(model) <= MOST_ASSIGNMENTS)
        .unwrap()
}

fn instance(generator: &mut Generator, kind: Type) -> Model {
    small(generator, |generator| generator.instance(kind).unwrap())
}

/// A few constraints of any types on shared variables, and if `optimises` soft ones and an objective.
fn mixed(generator: &mut Generator, optimises: bool) -> Model {
    small(generator, |generator| {
        let mut model = Model::new();
        for nth in 0..generator.rng.usize(2..=4) {
            let kind = Type::ALL[generator.rng.usize(..Type::ALL.len())];
            let constraint = generator.constraint(&mut model, kind).unwrap();
            let is_soft = optimises && (nth > 0 || generator.rng.bool());
            let constraint = if is_soft {
                constraint.weight(generator.rng.i64(1..=6))
            } else {
                constraint
            };
            model.post(constraint).unwrap();
        }
        let (rng, ints) = (&mut generator.rng, model.domains.ints.len());
        let terms = (0..rng.usize(..=2 * ints))
            .map(|_| (rng.i64(-3..=3), IntVar(rng.usize(..ints))))
            .collect_vec();
        match rng.u8(..3) {
            0 if optimises => model.minimize(terms).unwrap(),
            1 if optimises => model.maximize(terms).unwrap(),
            _ => {}
        }
        model
    })
}

fn brute_force(model: &Model) -> HashSet<Solution> {
    let ints = model
        .domains
        .ints
        .iter()
        .map(|domain| domain.iter().collect_vec())
        .multi_cartesian_product();
    let between = |set: &SetBounds| {
        set.open()
            .iter()
            .powerset()
            .map(|extra| set.lb.union(&extra.into_iter().collect()))
            .collect_vec()
    };
    let sets = model
        .domains
        .sets
        .iter()
        .map(between)
        .multi_cartesian_product()
        .collect_vec();
    let all = ints
        .cartesian_product(sets)
        .map(|(ints, sets)| Solution { ints, sets });
    all.filter(|solution| model.fault(solution).is_none())
        .collect()
}

/// All solutions or, if the model optimises, the optimal ones.
fn best_by_brute_force(model: &Model) -> HashSet<Solution> {
    brute_force(model)
        .into_iter()
        .min_set_by_key(|solution| model.cost(solution))
        .into_iter()
        .collect()
}

fn hybrid_consistent_domains(model: &Model) -> Option<Domains> {
    let solutions = brute_force(model);
    let ints = (0..model.domains.ints.len())
        .map(|x| solutions.iter().map(|solution| solution.ints[x]).collect())
        .collect();
    let across = |s: usize, join: fn(&Values, &Values) -> Values| {
        solutions
            .iter()
            .map(|solution| solution.sets[s].clone())
            .reduce(|a, b| join(&a, &b))
    };
    let sets = (0..model.domains.sets.len()).map(|s| {
        Some(SetBounds {
            lb: across(s, Values::intersection)?,
            ub: across(s, Values::union)?,
        })
    });
    Some(Domains {
        ints,
        sets: sets.collect::<Option<_>>()?,
    })
    .filter(|_| !solutions.is_empty())
}

fn random_options(rng: &mut Rng) -> SolveOptions {
    let compile = CompileOptions {
        encoding: rng.choice([Encoding::Paper, Encoding::Tuned]).unwrap(),
        cardinality: rng
            .choice([
                Cardinality::Auto,
                Cardinality::Network,
                Cardinality::Totalizer,
                Cardinality::Sequential,
            ])
            .unwrap(),
        amo: rng
            .choice([Amo::Auto, Amo::Pairwise, Amo::Ladder, Amo::Product])
            .unwrap(),
        levers: match rng.u8(..6) {
            0 | 1 => Levers::NONE,
            2 | 3 => Levers::default().without(Lever::Propagators),
            4 => Levers::default().without(Lever::Clauses),
            _ => Levers::default(),
        },
        ..CompileOptions::default()
    };
    SolveOptions {
        compile,
        threads: Some(1),
        seed: rng.u64(..3),
        ..SolveOptions::default()
    }
}

#[track_caller]
fn assert_lists(model: &Model, options: &SolveOptions, expected: &HashSet<Solution>) {
    let context = || {
        format!(
            "{}\n{:?} {:?}",
            model_json(model),
            options.compile,
            options.strategy
        )
    };
    let mut listed = Vec::new();
    let outcome = crate::solve_all(model, options, u64::MAX, |solution| {
        listed.push(solution.clone())
    });
    assert!(
        outcome
            .unwrap_or_else(|error| panic!("{error}\n{}", context()))
            .complete,
        "{}",
        context()
    );
    assert_eq!(listed.len(), expected.len(), "{}", context());
    assert!(
        listed.into_iter().collect::<HashSet<_>>() == *expected,
        "{}",
        context()
    );
}
