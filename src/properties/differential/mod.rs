//! Medium models, too large for brute force, solved in many ways that must all agree.
//!
//! Every solution is checked against the definitions anyway. What needs a second opinion is "no
//! solution", "no better one" and "no other one". Here `paper`, which has no lever, gives it for
//! `tuned` under each strategy, and CP-SAT gives it for both.

mod cp_sat;
mod draft;
mod medium;
mod motifs;
pub(super) mod spellings;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use medium::{lone_motif, mixed_model};
use motifs::grid;
use spellings::Motif;

use super::*;
use crate::compile::compile;
use crate::effects::{Effect, Effects};
use crate::names::Named;
use crate::presolve::{Lever, Levers};
use crate::solve::{self, Problem, Strategy, Task};
use crate::{Constraint, Status, Stop};

/// A first turn so short that no method settles even a small model before the next has had one.
const SHORT_TURN: u64 = 300;
/// Long enough to read a tree from the model, and to search it.
const TURN_TO_BACKTRACK: u64 = 10_000;
/// Listings are compared if one of them is complete within this many solutions.
const MOST_LISTED: u64 = 40;

/// A verdict, with the optimum if there is one.
type Answer = (Status, Option<i64>);

/// How often things happened, so that the test can tell that it tested something.
#[derive(Debug, Default)]
struct Coverage {
    models: usize,
    verdicts: BTreeMap<&'static str, usize>,
    compared_listings: usize,
    effects: BTreeMap<Effect, usize>,
    pairs: BTreeSet<(Effect, Effect)>,
}

#[test]
fn every_way_of_solving_a_medium_model_gives_the_same_answer() {
    let coverage = RefCell::new(Coverage::default());
    for_all(200, |generator| {
        let model = mixed_model(generator);
        compare_all_ways(&model, &mut generator.rng, &mut coverage.borrow_mut());
    });
    // Among other motifs, a grid is seldom left to the packer.
    for_all(40, |generator| {
        let model = lone_motif(grid, generator);
        compare_all_ways(&model, &mut generator.rng, &mut coverage.borrow_mut());
    });

    let coverage = coverage.into_inner();
    let Coverage {
        models,
        verdicts,
        compared_listings,
        effects,
        pairs,
    } = &coverage;
    println!("{models} models: {verdicts:?}, {compared_listings} listings");
    println!("{} pairs of {effects:?}", pairs.len());
    assert!(
        verdicts.len() == 3 && verdicts.values().all(|count| 20 * count >= *models),
        "{verdicts:?}"
    );
    assert!(2 * compared_listings >= *models, "{compared_listings}");
    assert_eq!(effects.len(), Effect::ALL.len(), "{effects:?}");
    let possible_pairs = Effect::ALL.len() * (Effect::ALL.len() - 1) / 2;
    assert!(4 * pairs.len() >= 3 * possible_pairs, "{}", pairs.len());
}

/// Helpers are in no solution, which each worker that starts from one must cope with.
#[test]
fn every_way_of_solving_a_medium_model_of_expressions_gives_the_same_answer() {
    let coverage = RefCell::new(Coverage::default());
    for_all(40, |generator| {
        let model = language::medium_model(&mut generator.rng);
        compare_all_ways(&model, &mut generator.rng, &mut coverage.borrow_mut());
    });
    let Coverage { effects, .. } = coverage.into_inner();
    for effect in [
        Effect::Substituted,
        Effect::LocalSearchSolution,
        Effect::NeighbourhoodSearched,
    ] {
        assert!(effects.contains_key(&effect), "{effects:?}");
    }
}

/// Holds models of one motif against `paper`. At least a fifth must show each of `effects`, and none
/// may once `lever` is off.
pub(super) fn check_motif(lever: Lever, effects: &[Effect], motif: Motif) {
    let shown = RefCell::new(Vec::new());
    for_all(30, |generator| {
        let model = lone_motif(motif, generator);
        let rng = &mut generator.rng;
        let reference = crate::solve(&model, &paper()).unwrap();
        let expected = (reference.status, reference.objective);
        assert_answer(&model, &emitted_clauses(&model, rng), &tuned(rng), expected);
        compare_listings(&model, rng);

        let effects_with = |levers| {
            let options = CompileOptions {
                levers,
                ..CompileOptions::default()
            };
            let encoded = compile(&model, &options, &Stop::default()).unwrap();
            encoded.stats.effects
        };
        let without = effects_with(Levers::default().without(lever));
        assert!(effects.iter().all(|effect| !without.contains(effect)));
        shown.borrow_mut().push(effects_with(Levers::default()));
    });
    let shown = shown.into_inner();
    for effect in effects {
        let times = shown.iter().filter(|all| all.contains(effect)).count();
        assert!(5 * times >= shown.len(), "{effect:?} in {times}");
    }
}

fn compare_all_ways(model: &Model, rng: &mut Rng, coverage: &mut Coverage) {
    let reference = crate::solve(model, &paper()).unwrap();
    let expected = (reference.status, reference.objective);
    let mut effects = Effects::default();
    for options in ways(rng) {
        let problem = Problem::from_model(Arc::new(model.clone()), options.compile, &options.stop);
        let problem = Arc::new(problem.unwrap());
        assert_answer(model, &problem, &options, expected);
        effects.extend(problem.stats().effects);
    }
    assert_answer(model, &emitted_clauses(model, rng), &tuned(rng), expected);

    if let Some(optimum) = reference.objective {
        let mut options = tuned(rng);
        options.compile.bound = Some(optimum - model.sign() as i64);
        let status = crate::solve(model, &options).unwrap().status;
        assert_eq!(
            status,
            Status::Unsatisfiable,
            "{}",
            context(model, &options)
        );
    }
    if let Some(solution) = &reference.solution {
        let listed = [model.clone(), pinned(model, solution, rng)];
        coverage.compared_listings += listed
            .iter()
            .filter(|model| compare_listings(model, rng))
            .count();
    }

    coverage.models += 1;
    *coverage
        .verdicts
        .entry(reference.status.name())
        .or_default() += 1;
    coverage
        .pairs
        .extend(effects.iter().copied().tuple_combinations::<(_, _)>());
    for effect in effects {
        *coverage.effects.entry(effect).or_default() += 1;
    }
}

fn paper() -> SolveOptions {
    let compile = CompileOptions {
        encoding: Encoding::Paper,
        ..CompileOptions::default()
    };
    SolveOptions {
        compile,
        threads: Some(1),
        ..SolveOptions::default()
    }
}

fn tuned(rng: &mut Rng) -> SolveOptions {
    SolveOptions {
        threads: Some(1),
        seed: rng.u64(..4),
        ..SolveOptions::default()
    }
}

/// Each strategy with every lever, the clauses and the lazy solver each alone, and all with only
/// some levers.
fn ways(rng: &mut Rng) -> Vec<SolveOptions> {
    let mut ways = Vec::new();
    for strategy in [Strategy::Auto, Strategy::Cores, Strategy::Improving] {
        let first_turn = Some(SHORT_TURN).filter(|_| strategy != Strategy::Auto);
        ways.push(SolveOptions {
            strategy,
            first_turn,
            ..tuned(rng)
        });
    }
    ways.push(SolveOptions {
        first_turn: Some(TURN_TO_BACKTRACK),
        // This puts the backtracker first, if it has a seat.
        seed: 1,
        ..tuned(rng)
    });
    // Local search would leave the neighbourhoods little to find.
    let mut nearby = SolveOptions {
        strategy: Strategy::Improving,
        first_turn: Some(SHORT_TURN),
        ..tuned(rng)
    };
    nearby.compile.levers = Levers::default().without(Lever::LocalSearch);
    ways.push(nearby);
    let mut on_clauses = tuned(rng);
    on_clauses.compile.levers = Levers::default().without(Lever::Propagators);
    ways.extend([on_clauses, lazy::lazy_alone(rng)]);
    let mut mixed = SolveOptions {
        first_turn: Some(SHORT_TURN),
        ..random_options(rng)
    };
    mixed.compile.encoding = Encoding::Tuned;
    let off = Lever::NAMES
        .iter()
        .filter(|_| rng.u8(..3) == 0)
        .map(|&(_, lever)| lever);
    mixed.compile.levers = off.fold(Levers::default(), Levers::without);
    ways.push(mixed);
    ways
}

/// The formula that `rr2sat MODEL` writes, without the levers that only a search has.
fn emitted_clauses(model: &Model, rng: &mut Rng) -> Arc<Problem> {
    let options = CompileOptions {
        break_symmetry: rng.bool(),
        ..CompileOptions::default()
    };
    let encoded = compile(model, &options, &Stop::default()).unwrap();
    let task = Task::new(Arc::new(model.clone()), encoded, None);
    Arc::new(Problem::Clauses(Arc::new(task)))
}

#[track_caller]
fn assert_answer(model: &Model, problem: &Arc<Problem>, options: &SolveOptions, expected: Answer) {
    let conclusion = solve::run(problem, options, None, &mut |_| Ok(()));
    let conclusion =
        conclusion.unwrap_or_else(|error| panic!("{error}\n{}", context(model, options)));
    let solution = conclusion
        .best
        .as_ref()
        .and_then(|best| best.solution.as_ref());
    let objective = solution.and_then(|solution| model.objective(solution));
    assert_eq!(
        (conclusion.status, objective),
        expected,
        "{}",
        context(model, options)
    );
}

/// The model with most integers held to their values in a solution, so that it has few others.
fn pinned(model: &Model, solution: &Solution, rng: &mut Rng) -> Model {
    let mut pinned = model.clone();
    for (x, &value) in solution.ints.iter().enumerate() {
        if rng.u8(..5) > 0 || model.domains.ints[x].len() > 1000 {
            pinned
                .post(Constraint::new(Type::Compare).left(IntVar(x)).right(value))
                .unwrap();
        }
    }
    pinned
}

/// Says whether there were few enough solutions to compare.
fn compare_listings(model: &Model, rng: &mut Rng) -> bool {
    let list = |options: &SolveOptions| {
        let mut listed = HashSet::new();
        let outcome = crate::solve_all(model, options, MOST_LISTED, |solution| {
            assert!(
                listed.insert(solution.clone()),
                "{}",
                context(model, options)
            );
        });
        let is_complete = outcome.unwrap().complete;
        is_complete.then_some(listed)
    };
    let options = tuned(rng);
    let (expected, found) = (list(&paper()), list(&options));
    let counts = [&expected, &found].map(|listed| listed.as_ref().map(HashSet::len));
    assert!(
        expected == found,
        "{counts:?} solutions of {}",
        context(model, &options)
    );
    expected.is_some()
}

fn context(model: &Model, options: &SolveOptions) -> String {
    format!("{}\n{options:?}", model_json(model))
}
