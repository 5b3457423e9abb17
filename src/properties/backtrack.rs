//! The trees on bit sets, against brute force.

use std::cell::Cell;
use std::sync::Arc;

use super::*;
use crate::backtrack::{CoverTree, Reached, Tree, ValueTree};
use crate::compile::compile;
use crate::effects::Effect;
use crate::kernel::Kernel;
use crate::linear::{Detail, Program};
use crate::solve::{self, Problem, Task};
use crate::{Constraint, Op, Stop, presolve};

/// With no propagation, which would leave the trees little to refute.
fn kernel_of(model: &Model) -> Kernel {
    let options = CompileOptions {
        levers: Levers::default().without(Lever::Presolve),
        ..CompileOptions::default()
    };
    presolve::narrowed(model, options.passes(), &Stop::default()).unwrap()
}

fn cover_tree(k: &Kernel, ceiling: i128) -> Option<CoverTree> {
    CoverTree::new(Arc::new(Program::of(k, Detail::Everything)), ceiling)
}

/// In short turns, as a search must go on from wherever it stopped.
fn has_leaf(tree: &mut impl Tree) -> bool {
    loop {
        match tree.advance(tree.steps() + 20) {
            Reached::Deadline => {}
            Reached::Leaf => return true,
            Reached::End => {
                assert!((tree.progress() - 1.0).abs() < 1e-9, "{}", tree.progress());
                return false;
            }
        }
    }
}

/// Only of constraints that a value tree takes whole. Some values are alike, and some nearly.
fn binary_model(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let is_uniform = rng.bool();
    let mut x = Vec::new();
    for nth in 0..6 {
        let domain = (1..=4).filter(|&value| is_uniform || value >= 3 || rng.u8(..4) > 0);
        let domain: Values = domain.collect();
        x.push(model.int(&format!("x{nth}"), domain).unwrap());
    }
    let has_relations = rng.bool();
    for _ in 0..rng.usize(5..14) {
        rng.shuffle(&mut x);
        let compare = Constraint::new(Type::Compare).left(x[0]).right(x[1]);
        let constraint = match rng.u8(..if has_relations { 12 } else { 9 }) {
            0..=4 => compare.op(Op::Ne),
            5 => Constraint::new(Type::AllDifferent).x(&x[..3]),
            6 => Constraint::new(Type::Uses)
                .x(&x[..2])
                .y(&x[rng.usize(1..4)..5]),
            7 | 8 => (Constraint::new(Type::NValue).x(&x[..rng.usize(4..=6)]))
                .op(Op::Le)
                .n(rng.i64(2..=3)),
            9 => compare.op(rng.choice([Op::Lt, Op::Le]).unwrap()),
            10 => Constraint::new(Type::Abs).value(x[0]).n(x[1]),
            _ => {
                let rows = (0..6).map(|_| vec![rng.i64(1..=4), rng.i64(1..=4)]);
                (Constraint::new(Type::Table).x(&x[..2])).forbidden(rows.collect_vec())
            }
        };
        model.post(constraint).unwrap();
    }
    model
}

/// Weighted flags, of which each of some lists needs one.
fn set_cover(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let mut flags = model.int_array("flag", &[11], 0..=1).unwrap();
    let heaviest = rng.choice([1, 1, 4]).unwrap();
    let costs = flags.iter().map(|&flag| (rng.i64(1..=heaviest), flag));
    model.minimize(costs.collect_vec()).unwrap();
    for _ in 0..rng.usize(9..25) {
        rng.shuffle(&mut flags);
        let some = Constraint::new(Type::Linear).x(&flags[..rng.usize(2..=4)]);
        model.post(some.op(Op::Ge).n(1)).unwrap();
    }
    model
}

#[test]
fn a_value_tree_has_a_leaf_just_when_its_constraints_have_a_solution() {
    let verdicts = [Cell::new(0), Cell::new(0)];
    for_all(400, |generator| {
        let model = binary_model(&mut generator.rng);
        let mut k = kernel_of(&model);
        let Some(mut tree) = ValueTree::new(&k).filter(|_| !k.failed) else {
            return;
        };
        let solutions = brute_force(&model);
        let is_satisfiable = has_leaf(&mut tree);
        assert_eq!(
            is_satisfiable,
            !solutions.is_empty(),
            "{}",
            model_json(&model)
        );
        if is_satisfiable {
            let leaf = tree.leaf(&mut k);
            let agrees = |it: &Solution| leaf.holds_for(&|x| it.ints[x.0]) == Some(true);
            assert!(solutions.iter().any(agrees), "{}", model_json(&model));
        }
        verdicts[usize::from(is_satisfiable)].update(|count| count + 1);
    });
    assert!(
        verdicts.iter().all(|count| count.get() > 80),
        "{verdicts:?}"
    );
}

#[test]
fn a_cover_tree_has_a_leaf_at_the_optimum_and_none_below() {
    for_all(150, |generator| {
        let model = set_cover(&mut generator.rng);
        let costs = brute_force(&model).into_iter().map(|it| model.cost(&it));
        let (optimum, k) = (costs.min().unwrap(), kernel_of(&model));
        for ceiling in [optimum - 1, optimum] {
            let found = has_leaf(&mut cover_tree(&k, ceiling).unwrap());
            assert_eq!(found, ceiling == optimum, "{}", model_json(&model));
        }
    });
}

#[test]
fn no_tree_refutes_a_model_that_has_a_solution() {
    let trees = Cell::new(0);
    for_all(1000, |generator| {
        let model = mixed(generator, false);
        let k = kernel_of(&model);
        if !k.failed
            && let Some(mut tree) = ValueTree::new(&k)
        {
            trees.update(|count| count + 1);
            let is_right = has_leaf(&mut tree) || brute_force(&model).is_empty();
            assert!(is_right, "{}", model_json(&model));
        }
    });
    assert!(trees.get() > 100, "{trees:?}");
}

#[test]
fn the_backtracker_keeps_the_optimum_and_acts_only_with_its_lever() {
    type Make = fn(&mut Rng) -> Model;
    let cases: [(Make, Effect); 2] = [
        (binary_model, Effect::ValuesSearched),
        (set_cover, Effect::CoverSearched),
    ];
    for (make, effect) in cases {
        let fired = Cell::new(0);
        for_all(60, |generator| {
            let model = make(&mut generator.rng);
            let optimum = brute_force(&model).iter().map(|it| model.cost(it)).min();
            let shows_effect = |levers| {
                let mut options = SolveOptions {
                    threads: Some(1),
                    first_turn: Some(5000),
                    seed: 1,
                    ..SolveOptions::default()
                };
                options.compile.levers = levers;
                let problem =
                    Problem::from_model(model.clone().into(), options.compile, &options.stop);
                let problem = Arc::new(problem.unwrap());
                let conclusion = solve::run(&problem, &options, None, &mut |_| Ok(())).unwrap();
                let found = conclusion.best.map(|best| best.cost);
                assert_eq!(found, optimum, "{}", model_json(&model));
                problem.stats().effects.contains(&effect)
            };
            assert!(!shows_effect(
                Levers::default().without(Lever::Backtracking)
            ));
            fired.update(|count| count + u32::from(shows_effect(Levers::default())));
        });
        assert!(fired.get() >= 12, "{effect:?} in {fired:?}");
    }
}

#[test]
fn a_cover_among_clauses_keeps_the_optimum() {
    for_all(60, |generator| {
        let model = set_cover(&mut generator.rng);
        let optimum = brute_force(&model).iter().map(|it| model.cost(it)).min();
        let encoded = compile(&model, &CompileOptions::default(), &Stop::default()).unwrap();
        let task = Arc::new(Task::new(Arc::new(model.clone()), encoded, None));
        let found = solve::optimum_by_cover(&task);
        assert_eq!(found, optimum, "{}", model_json(&model));
    });
}
