//! The clauses have just the model's solutions.

use std::io::Cursor;

use super::*;
use crate::format::dimacs;
use crate::format::input::Input;
use crate::presolve::Levers;
use crate::solve::Problem;
use crate::{Constraint, Limits, Op};

#[test]
fn every_type_has_the_solutions_of_its_definition_under_every_option() {
    for &kind in Type::ALL {
        for_all(40, |generator| {
            generator.corners = generator.rng.u8(..4) > 0;
            let model = instance(generator, kind);
            let expected = brute_force(&model);
            (0..2)
                .for_each(|_| assert_lists(&model, &random_options(&mut generator.rng), &expected));
        });
    }
}

#[test]
fn constraints_that_share_variables_have_the_solutions_of_their_definitions() {
    for_all(600, |generator| {
        let model = mixed(generator, false);
        assert_lists(
            &model,
            &random_options(&mut generator.rng),
            &brute_force(&model),
        );
    });
}

/// The domains are widened, and held to the old ones in a way that only the clauses can see.
#[test]
fn order_and_binary_integers_have_the_same_solutions_as_direct_ones() {
    use Type::*;
    let kinds = [
        Compare,
        Linear,
        Element,
        Table,
        Member,
        Among,
        Roots,
        AllDifferent,
        Card,
        SetWeight,
        SetMin,
        Minimum,
        Maximum,
        Abs,
        Product,
        Quotient,
        Remainder,
        Power,
    ];
    for kind in kinds {
        for_all(30, |generator| {
            generator.size = 3;
            let narrow = instance(generator, kind);
            let mut wide = narrow.clone();
            let pin = wide.int("pin", 0..=1).unwrap();
            let can_be_listed = matches!(kind, Element | AllDifferent | Roots | Among);
            for (x, domain) in narrow
                .domains
                .ints
                .iter()
                .enumerate()
                .filter(|(_, domain)| !domain.is_subset(&(0..=1).into()))
            {
                let reach = generator
                    .rng
                    .choice([8, 40, if can_be_listed { 2100 } else { 1 << 40 }])
                    .unwrap();
                wide.domains.ints[x] = (-reach..=reach + generator.rng.i64(..=3).max(0)).into();
                wide.post(
                    Constraint::new(Member)
                        .value(IntVar(x))
                        .s(domain.clone())
                        .only_if(pin),
                )
                .unwrap();
            }
            wide.post(Constraint::new(Compare).left(pin).right(1))
                .unwrap();
            let expected = brute_force(&narrow)
                .into_iter()
                .map(|Solution { ints, sets }| Solution {
                    ints: [ints, vec![1]].concat(),
                    sets,
                });
            let compile = CompileOptions {
                levers: Levers::NONE,
                ..CompileOptions::default()
            };
            assert_lists(
                &wide,
                &SolveOptions {
                    compile,
                    ..random_options(&mut generator.rng)
                },
                &expected.collect(),
            );
        });
    }
}

#[test]
fn wide_sums_are_substituted_and_read_back() {
    for_all(150, |generator| {
        let mut model = small(generator, |generator| {
            generator.instance(Type::AllDifferent).unwrap()
        });
        let (rng, narrow) = (&mut generator.rng, model.clone());
        let mut sums: Vec<Vec<i64>> = Vec::new();
        for nth in 0..3 {
            let coefficients = model
                .domains
                .ints
                .iter()
                .map(|_| rng.i64(-1..=1) * rng.choice([1, 70, 100_003]).unwrap())
                .collect_vec();
            let terms = (0..coefficients.len()).map(IntVar);
            let total = model
                .int(&format!("total{nth}"), -(1 << 60)..=1 << 60)
                .unwrap();
            model
                .post(
                    Constraint::new(Type::Linear)
                        .x(terms)
                        .coeffs(coefficients.clone())
                        .n(total),
                )
                .unwrap();
            sums.push(coefficients);
        }
        let last = IntVar(model.domains.ints.len() - 1);
        model
            .post(
                Constraint::new(Type::Compare)
                    .left(last)
                    .op(Op::Ge)
                    .right(IntVar(last.0 - 1)),
            )
            .unwrap();
        if rng.bool() {
            model.minimize([(1, last)]).unwrap();
        }
        let extended = brute_force(&narrow).into_iter().map(|mut solution| {
            sums.iter().for_each(|sum| {
                solution
                    .ints
                    .push(sum.iter().zip(&solution.ints).map(|(c, v)| c * v).sum())
            });
            solution
        });
        let expected = extended
            .filter(|solution| model.fault(solution).is_none())
            .min_set_by_key(|solution| model.cost(solution));
        assert_lists(
            &model,
            &random_options(rng),
            &expected.into_iter().collect(),
        );
    });
}

#[test]
fn numbers_at_the_ends_of_the_integers_are_handled_or_refused() {
    for_all(150, |generator| {
        crate::fuzzing::extremes(&generator.rng.u64(..).to_le_bytes())
    });
}

/// An equation that spells a matrix index becomes a table.
#[test]
fn equations_of_three_variables_have_the_solutions_of_their_definition() {
    for_all(100, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let (x, z) = (
            model.int_array("x", &[2], -1..=rng.i64(0..=2)).unwrap(),
            model.int("z", -6..=7).unwrap(),
        );
        let holds = model.int("holds", rng.i64(0..=1)..=1).unwrap();
        let equation = Constraint::new(Type::Linear).x([x[0], x[1], z]).coeffs([
            rng.i64(-4..=4),
            rng.i64(1..=2),
            rng.i64(-2..=2),
        ]);
        model.post(equation.n(rng.i64(-3..=3)).iff(holds)).unwrap();
        assert_lists(&model, &random_options(rng), &brute_force(&model));
    });
}

#[test]
fn dimacs_reads_back_with_the_same_model_and_solutions() {
    for_all(300, |generator| {
        let optimises = generator.rng.bool();
        let (model, options) = (
            mixed(generator, optimises),
            random_options(&mut generator.rng),
        );
        let mut text = Vec::new();
        crate::compile(&model, &options.compile)
            .unwrap()
            .write_dimacs(&mut text)
            .unwrap();
        let read = dimacs::read(
            Input::new("test", Cursor::new(text), Limits::default()).unwrap(),
            Limits::default(),
        )
        .unwrap();
        assert!(read.untouched.is_some());
        assert_eq!(
            model_json(&read.task.meaning.as_ref().unwrap().model),
            model_json(&model)
        );

        let mut listed = HashSet::new();
        crate::solve::run(
            &Problem::Clauses(read.task.into()).into(),
            &options,
            Some(u64::MAX),
            &mut |news| {
                if let crate::solve::News::Listed(_, found) = news {
                    assert!(listed.insert(found.solution.clone().unwrap()));
                }
                Ok(())
            },
        )
        .unwrap();
        assert!(
            listed == best_by_brute_force(&model),
            "{}",
            model_json(&model)
        );
    });
}
