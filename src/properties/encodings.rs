//! The clauses have just the model's solutions.

use std::io::Cursor;

use super::*;
use crate::catalog::lower;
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

/// Unions of a few boxes have many rows and a small diagram.
#[test]
fn a_table_of_like_rows_has_its_solutions_and_fewer_variables_than_rows() {
    for_all(40, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let x = model.int_array("x", &[4], 0..=4).unwrap();
        let holds = model.int("holds", rng.i64(0..=1)..=1).unwrap();
        let mut rows: Vec<Vec<i64>> = Vec::new();
        for _ in 0..3 {
            let sides = x.iter().map(|_| rng.choose_multiple(0..=4, 3));
            rows.extend(sides.multi_cartesian_product());
        }
        let table = Constraint::new(Type::Table).x(&x).allowed(rows.clone());
        model.post(table.iff(holds)).unwrap();
        assert_lists(&model, &random_options(rng), &brute_force(&model));

        let formula = crate::compile(&model, &crate::CompileOptions::default()).unwrap();
        assert!(formula.variables() < rows.iter().unique().count());
    });
}

/// The domains are widened, and held to the old ones in a way that only the clauses can see. That
/// brings in order and binary integers, and counting by comparisons.
#[test]
fn wide_integers_have_the_same_solutions_as_narrow_ones() {
    for &kind in Type::ALL {
        for_all(30, |generator| {
            generator.size = 3;
            let narrow = instance(generator, kind);
            let (wide, pin) = widened(&narrow, &mut generator.rng);
            let mut expected = HashSet::new();
            for mut solution in brute_force(&narrow) {
                solution.ints.insert(pin.0, 1);
                expected.insert(solution);
            }
            let mut options = random_options(&mut generator.rng);
            options.compile.levers = Levers::NONE;
            assert_lists(&wide, &options, &expected);
            assert_lists(&wide, &lazy::lazy_alone(&mut generator.rng), &expected);
        });
    }
}

/// Presolve meets the same decompositions, if the integers stay wide until they are lowered.
#[test]
fn presolve_keeps_the_solutions_of_wide_integers() {
    for &kind in Type::ALL {
        for_all(15, |generator| {
            let narrow = instance(generator, kind);
            let (wide, _) = widened(&narrow, &mut generator.rng);
            let stop = crate::Stop::default();
            let mut kernel = lower(&wide, &wide.domains, Encoding::Tuned, |_| true, &stop).unwrap();
            crate::presolve::propagate(&mut kernel, &stop);
            let left = (!kernel.failed).then(|| kernel.domains.truncate_to(&narrow.domains));
            let is_right = match (hybrid_consistent_domains(&narrow), left) {
                (Some(expected), Some(left)) => expected.is_within(&left),
                (None, Some(left)) => !left.is_ground(),
                (expected, None) => expected.is_none(),
            };
            assert!(is_right, "{}", model_json(&wide));
        });
    }
}

/// The model over wider domains, with a new flag that must be 1 and then restores the old ones.
fn widened(narrow: &Model, rng: &mut Rng) -> (Model, IntVar) {
    let mut wide = narrow.clone();
    let pin = wide.int("pin", 0..=1).unwrap();
    for (x, domain) in narrow.domains.ints.iter().enumerate() {
        // It may be a guard, which must stay a flag.
        if domain.is_subset(&(0..=1).into()) {
            continue;
        }
        let reach = rng.choice([8, 40, 1 << 40]).unwrap();
        wide.domains.ints[x] = (-reach..=reach + rng.i64(0..=3)).into();
        let restored = Constraint::new(Type::Member)
            .value(IntVar(x))
            .s(domain.clone());
        wide.post(restored.only_if(pin)).unwrap();
    }
    wide.post(Constraint::new(Type::Compare).left(pin).right(1))
        .unwrap();
    (wide, pin)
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
