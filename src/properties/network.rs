//! The network says exactly what the model does, on any assignment, and its symmetries are the model's.

use std::cell::Cell;
use std::collections::HashMap;

use super::*;
use crate::network::{Decision, LocalSearch, Network, Weighting};
use crate::presolve::{self, Levers};
use crate::{Constraint, Op, Stop};

/// With and without presolve, which would leave few assignments that fail.
fn network(model: &Model, rng: &mut Rng) -> Option<Network> {
    let options = CompileOptions {
        encoding: rng.choice([Encoding::Paper, Encoding::Tuned, Encoding::Tuned])?,
        levers: rng.choice([Levers::NONE, Levers::default()])?,
        ..CompileOptions::default()
    };
    let kernel = presolve::narrowed(model, options.passes(), &Stop::default()).ok()?;
    Network::build(&kernel).ok()
}

/// Local search, to be led to assignments so that each is evaluated from the last.
struct Walk {
    search: Weighting,
    decisions: Vec<Decision>,
}

impl Walk {
    fn new(network: Network, seed: u64) -> Walk {
        let search = Weighting::new(network.into(), seed);
        let assignment = search.assignment().into_iter();
        Walk {
            decisions: assignment.map(|(decision, _)| decision).collect(),
            search,
        }
    }

    fn values_in(&self, solution: &Solution) -> Vec<i64> {
        let decisions = self.decisions.iter();
        decisions
            .map(|&decision| decision.value_in(solution).unwrap())
            .collect()
    }

    /// The cost there, if it is a solution. A few steps of search come first, as tried moves must leave no trace.
    fn visit(&mut self, values: &[i64]) -> Option<i128> {
        self.search.run(&mut 30);
        self.search.move_to(values);
        self.search.cost()
    }
}

fn assert_agrees_with_brute_force(model: &Model, rng: &mut Rng) {
    let solutions = brute_force(model);
    let Some(network) = network(model, rng) else {
        assert!(solutions.is_empty(), "{}", model_json(model));
        return;
    };
    assert_eq!(network.omissions, None, "{}", model_json(model));
    let mut walk = Walk::new(network, rng.u64(..));
    let costs: HashMap<Vec<i64>, i128> = solutions
        .iter()
        .map(|solution| (walk.values_in(solution), model.cost(solution)))
        .collect();
    assert_eq!(costs.len(), solutions.len(), "{}", model_json(model));

    let mut assignments = costs.keys().cloned().sorted().collect_vec();
    rng.shuffle(&mut assignments);
    assignments.truncate(30);
    assignments.extend((0..60).map(|_| walk.search.random_values(rng)));
    for values in assignments {
        let expected = costs.get(&values).copied();
        assert_eq!(
            walk.visit(&values),
            expected,
            "{values:?} for {}",
            model_json(model)
        );
    }
}

#[test]
fn each_type_is_said_exactly() {
    for &kind in Type::ALL {
        for_all(40, |generator| {
            let model = instance(generator, kind);
            assert_agrees_with_brute_force(&model, &mut generator.rng);
        });
    }
}

#[test]
fn mixed_models_and_their_costs_are_said_exactly() {
    for_all(400, |generator| {
        let model = mixed(generator, true);
        assert_agrees_with_brute_force(&model, &mut generator.rng);
    });
}

/// The model with some domains stretched, past what has atoms or past what 32 bits hold.
fn widened(model: &Model, rng: &mut Rng) -> Model {
    let mut wide = model.clone();
    for domain in &mut wide.domains.ints {
        if !domain.is_subset(&(0..=1).into()) && rng.bool() {
            let end = rng.choice([150, 1_000_000, 1 << 40]).unwrap();
            *domain = domain.union(&(-end..=-4).into()).union(&(4..=end).into());
        }
    }
    wide
}

/// The cost of the solution that has these decisions, by the published encoding. `None` if that is too large.
fn cost_by_clauses(model: &Model, decisions: &[Decision], values: &[i64]) -> Option<Option<i128>> {
    let mut fixed = model.clone();
    for (&decision, &value) in decisions.iter().zip(values) {
        match decision {
            Decision::Int(x) => fixed.domains.ints[x.0] = Values::single(value),
            Decision::Member(s, member) => {
                let SetBounds { lb, ub } = &mut fixed.domains.sets[s.0];
                if value == 1 {
                    *lb = lb.union(&Values::single(member));
                } else {
                    *ub = ub.difference(&Values::single(member));
                }
            }
        }
    }
    let options = SolveOptions {
        threads: Some(1),
        compile: CompileOptions {
            encoding: Encoding::Paper,
            ..CompileOptions::default()
        },
        ..SolveOptions::default()
    };
    let solution = crate::solve(&fixed, &options).ok()?.solution;
    Some(solution.map(|solution| model.cost(&solution)))
}

#[test]
fn each_type_is_said_exactly_over_wide_domains() {
    for &kind in Type::ALL {
        let compared = Cell::new(0);
        for_all(12, |generator| {
            let narrow = instance(generator, kind);
            let rng = &mut generator.rng;
            let mut model = widened(&narrow, rng);
            model.limits.clauses = 100_000;
            let Some(network) = network(&model, rng) else {
                return;
            };
            let is_exact = network.omissions.is_none();
            let mut walk = Walk::new(network, rng.u64(..));
            // What solves the narrow model solves the wide one, whatever is left out.
            for solution in brute_force(&narrow) {
                let values = walk.values_in(&solution);
                assert_eq!(
                    walk.visit(&values),
                    Some(0),
                    "{values:?} for {}",
                    model_json(&model)
                );
            }
            if !is_exact {
                return;
            }
            for _ in 0..6 {
                let values = walk.search.random_values(rng);
                if let Some(expected) = cost_by_clauses(&model, &walk.decisions, &values) {
                    assert_eq!(
                        walk.visit(&values),
                        expected,
                        "{values:?} for {}",
                        model_json(&model)
                    );
                    compared.set(compared.get() + 1);
                }
            }
        });
        assert!(compared.get() > 0, "{kind:?}");
    }
}

/// A mixed model with equal domains, so that symmetry is likely, and maybe a part to leave out.
fn nearly_symmetric(generator: &mut Generator) -> Model {
    let optimises = generator.rng.bool();
    let mut model = mixed(generator, optimises);
    for domain in &mut model.domains.ints {
        if !domain.is_subset(&(0..=1).into()) {
            *domain = (1..=3).into();
        }
    }
    let (rng, ints) = (&mut generator.rng, model.domains.ints.len());
    if ints > 1 && rng.bool() {
        let x = [(); 2].map(|()| IntVar(rng.usize(..ints)));
        let lopsided = Constraint::new(Type::Linear)
            .x(x)
            .coeffs([1 << 60, 1 - (1 << 60)]);
        model.post(lopsided.op(Op::Le).n(0)).unwrap();
    }
    model
}

#[test]
fn every_symmetry_maps_solutions_to_solutions_of_the_same_cost() {
    let (whole, partial) = (Cell::new(0), Cell::new(0));
    for_all(1000, |generator| {
        let model = small(generator, nearly_symmetric);
        let Some(network) = network(&model, &mut generator.rng) else {
            return;
        };
        let symmetries = network.symmetries(&Stop::default());
        if symmetries.values.is_empty() && symmetries.variables.is_empty() {
            return;
        }
        let count = if network.omissions.is_some() {
            &partial
        } else {
            &whole
        };
        count.set(count.get() + 1);

        // The variables that follow from others change too, so solutions are told by the rest.
        let walk = Walk::new(network, 0);
        let solutions = brute_force(&model);
        let costs: HashMap<Vec<i64>, i128> = solutions
            .iter()
            .map(|solution| (walk.values_in(solution), model.cost(solution)))
            .collect();
        for solution in &solutions {
            let mut mirrors = Vec::new();
            for (x, y) in symmetries
                .variables
                .iter()
                .flat_map(|group| group.iter().tuple_windows())
            {
                let mut mirror = solution.clone();
                mirror.ints.swap(x.0, y.0);
                mirrors.push(mirror);
            }
            for (group, values) in &symmetries.values {
                for (&a, &b) in values.iter().tuple_windows() {
                    let mut mirror = solution.clone();
                    for x in group {
                        if solution.ints[x.0] == a {
                            mirror.ints[x.0] = b;
                        } else if solution.ints[x.0] == b {
                            mirror.ints[x.0] = a;
                        }
                    }
                    mirrors.push(mirror);
                }
            }
            for mirror in mirrors {
                let cost = costs.get(&walk.values_in(&mirror));
                assert_eq!(
                    cost,
                    Some(&model.cost(solution)),
                    "{symmetries:?} of {}",
                    model_json(&model)
                );
            }
        }
    });
    assert!(
        whole.get() >= 50 && partial.get() >= 10,
        "{whole:?} {partial:?}"
    );
}
