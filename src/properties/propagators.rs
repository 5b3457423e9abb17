//! What each engine prunes, and the paper's theorems about it.

use super::*;
use crate::compile::Stats;
use crate::crosscheck::Settings;
use crate::model::Key;
use crate::propagate::Consistency;
use crate::{Constraint, Engine, SetVar};

pub(super) fn run(engine: Engine, model: &Model) -> Option<Domains> {
    engine
        .run(model, &Settings::default(), &mut Stats::default())
        .unwrap()
}

/// An instance as the theorems assume: different variables throughout.
fn plain(generator: &mut Generator, kind: Type) -> Model {
    generator.corners = false;
    generator.size += generator.rng.usize(..3);
    generator.instance(kind).unwrap()
}

#[track_caller]
fn assert_exact(engine: Engine, model: &Model) {
    assert_eq!(
        run(engine, model),
        run(Engine::Exact, model),
        "{}",
        model_json(model)
    );
}

#[test]
fn exact_is_hybrid_consistency_and_no_engine_prunes_more() {
    let check = |model: Model| {
        let expected = hybrid_consistent_domains(&model);
        assert_eq!(
            run(Engine::Exact, &model),
            expected,
            "{}",
            model_json(&model)
        );
        for engine in [Engine::Cp, Engine::Cnf, Engine::Presolve] {
            let is_right = match (run(engine, &model), &expected) {
                (Some(left), Some(expected)) => {
                    expected.is_within(&left) && left.is_within(&model.domains)
                }
                (Some(left), None) => engine == Engine::Cnf || !left.is_ground(),
                (None, expected) => expected.is_none(),
            };
            assert!(is_right, "{engine:?} on {}", model_json(&model));
        }
    };
    Type::ALL
        .iter()
        .for_each(|&kind| for_all(40, |generator| check(instance(generator, kind))));
    for_all(400, |generator| check(mixed(generator, false)));
}

#[test]
fn range_and_occurs_reach_hybrid_consistency() {
    [Type::Range, Type::Occurs].into_iter().for_each(|kind| {
        for_all(500, |generator| {
            assert_exact(Engine::Cp, &plain(generator, kind))
        })
    });
}

#[test]
fn among_at_most_at_least_and_permutation_lose_nothing() {
    for kind in [Type::Among, Type::AtMost, Type::AtLeast, Type::Permutation] {
        for_all(300, |generator| {
            let mut model = plain(generator, kind);
            model.constraints[0]
                .args
                .0
                .retain(|entry| entry.0 != Key::Op);
            assert_exact(Engine::Cp, &model);
        });
    }
}

#[test]
fn element_loses_nothing_once_its_sets_are_singletons_by_definition() {
    for_all(300, |generator| {
        assert_exact(Engine::Cp, &plain(generator, Type::Element))
    });
}

#[test]
fn presolve_takes_all_different_and_gcc_whole() {
    for_all(300, |generator| {
        assert_exact(Engine::Presolve, &plain(generator, Type::AllDifferent))
    });
    for_all(300, |generator| {
        let mut model = plain(generator, Type::AllDifferent).restricted_to([]);
        let (rng, x) = (
            &mut generator.rng,
            (0..model.domains.ints.len()).map(IntVar),
        );
        model
            .post(
                Constraint::new(Type::Gcc)
                    .x(x)
                    .values(1..=4)
                    .counts([(); 4].map(|()| rng.i64(0..=1)..=rng.i64(1..=2))),
            )
            .unwrap();
        assert_exact(Engine::Presolve, &model);
    });
}

const S: usize = 0;
const T: usize = 1;

#[test]
fn roots_reaches_hybrid_consistency_under_each_of_the_four_conditions() {
    for condition in 1..=4 {
        for_all(300, |generator| {
            let mut model = plain(generator, Type::Roots);
            let Domains { ints, sets } = &mut model.domains;
            let unchosen = sets[S].ub.complement();
            for (i, domain) in (1..).zip(ints) {
                match condition {
                    1 if sets[S].lb.contains(i) => {
                        sets[T] = SetBounds {
                            lb: sets[T].lb.union(domain),
                            ub: sets[T].ub.union(domain),
                        }
                    }
                    2 if unchosen.contains(i) => {
                        sets[T] = SetBounds {
                            lb: sets[T].lb.difference(domain),
                            ub: sets[T].ub.difference(domain),
                        }
                    }
                    3 => *domain = domain.iter().take(1).collect(),
                    4 => sets[T].lb = sets[T].ub.clone(),
                    _ => {}
                }
            }
            assert_exact(Engine::Cp, &model);
        });
    }
}

#[test]
fn unit_propagation_on_roots_equals_the_roots_propagator() {
    for_all(1000, |generator| {
        let (model, compile) = (
            plain(generator, Type::Roots),
            random_options(&mut generator.rng).compile,
        );
        let by_clauses = Engine::Cnf
            .run(
                &model,
                &Settings {
                    compile,
                    ..Settings::default()
                },
                &mut Stats::default(),
            )
            .unwrap();
        assert_eq!(
            by_clauses,
            run(Engine::Cp, &model),
            "{}",
            model_json(&model)
        );
    });
}

/// Bound consistent: with the holes filled, every bound of every variable is in a solution.
#[test]
fn roots_always_reaches_bound_consistency() {
    let hulls = |domains: Domains| {
        let hull = |domain: &Values| {
            domain
                .bounds()
                .map(|(low, high)| (low..=high).into())
                .unwrap()
        };
        Domains {
            ints: domains.ints.iter().map(hull).collect(),
            sets: domains.sets,
        }
    };
    for_all(600, |generator| {
        let mut model = plain(generator, Type::Roots);
        let exact = run(Engine::Exact, &model);
        for consistency in [Consistency::Bound, Consistency::Hybrid] {
            let left = Engine::Cp
                .run(
                    &model,
                    &Settings {
                        consistency,
                        ..Settings::default()
                    },
                    &mut Stats::default(),
                )
                .unwrap();
            assert!(
                exact
                    .as_ref()
                    .is_none_or(|exact| left.as_ref().is_some_and(|left| exact.is_within(left)))
            );
            let Some(left) = left.map(hulls) else {
                continue;
            };
            let original = std::mem::replace(&mut model.domains, left.clone());
            assert_eq!(
                run(Engine::Exact, &model).map(hulls),
                Some(left),
                "{consistency:?} on {}",
                model_json(&model)
            );
            model.domains = original;
        }
    });
}

/// Each value can go to one of two neighbours, so the last augmenting path runs through them all.
#[test]
fn a_long_augmenting_path_does_not_overflow_the_stack() {
    const N: i64 = 100_000;
    let mut model = Model::new();
    let x = (1..=N)
        .map(|i| {
            model
                .int(&format!("x{i}"), if i < N { i..=i + 1 } else { 1..=1 })
                .unwrap()
        })
        .collect_vec();
    let t: SetVar = model.set("T", 1..=N, 1..=N + 1).unwrap();
    model.post(Constraint::new(Type::Range).x(&x).t(t)).unwrap();
    let left = std::thread::Builder::new()
        .stack_size(256 << 10)
        .spawn(move || run(Engine::Cp, &model))
        .unwrap()
        .join()
        .unwrap()
        .unwrap();
    assert!(
        left.ints
            .iter()
            .map(|domain| domain.only().unwrap())
            .eq((2..=N).chain([1]))
    );
}

/// A solution with some bounds is also one without them, so the ranges must allow it.
#[test]
fn the_ranges_of_unbounded_integers_lose_no_solution() {
    let narrowed = std::cell::Cell::new(0);
    let check = |mut model: Model, rng: &mut Rng| {
        let solutions = brute_force(&model);
        model.unbounded = (0..model.domains.ints.len())
            .filter(|_| rng.bool())
            .map(IntVar)
            .collect();
        let Some(ranges) = crate::solve::Ranges::of(&model) else {
            return assert!(solutions.is_empty(), "{}", model_json(&model));
        };
        for &x in &model.unbounded {
            let is_kept = |solution: &Solution| ranges.allow(x, solution.int(x));
            assert!(
                solutions.iter().all(is_kept),
                "{x:?} in {}",
                model_json(&model)
            );
            narrowed.set(narrowed.get() + u32::from(!ranges.is_open(x)));
        }
    };
    for &kind in Type::ALL {
        for_all(60, |generator| {
            check(instance(generator, kind), &mut generator.rng)
        });
    }
    for_all(300, |generator| {
        check(mixed(generator, false), &mut generator.rng)
    });
    assert!(narrowed.get() > 100, "{}", narrowed.get());
}
