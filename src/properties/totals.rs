//! The totals that the lazy solver is given beside the model.

use super::lazy::lazy_alone;
use super::*;
use crate::presolve::{Lever, Levers, implied_totals, narrowed};
use crate::{Constraint, Op};

/// Some or all of a list's values are counted, at times by the items themselves, and the list has a sum.
fn counted_and_summed(rng: &mut Rng) -> Model {
    let mut model = Model::new();
    let x = model.int_array("x", &[4], rng.i64(-1..=0)..=3).unwrap();
    let counts = match rng.bool() {
        true => x.clone(),
        false => model.int_array("count", &[4], 0..=2).unwrap(),
    };
    for (value, count) in (0..).zip(counts) {
        let op = if rng.u8(..8) == 0 { Op::Le } else { Op::Eq };
        let among = Constraint::new(Type::Among).x(&x).t(Values::single(value));
        model.post(among.op(op).n(count)).unwrap();
    }
    let sum = Constraint::new(Type::Linear).x(&x).coeffs([1; 4]);
    model.post(sum.op(Op::Le).n(rng.i64(3..=8))).unwrap();
    model
}

#[test]
fn totals_of_counts_and_of_values_keep_every_solution() {
    let with_both = std::cell::Cell::new(0);
    for_all(40, |generator| {
        let model = counted_and_summed(&mut generator.rng);
        let mut options = lazy_alone(&mut generator.rng);
        options.compile.levers = Levers::default().without(Lever::Clauses);
        assert_lists(&model, &options, &brute_force(&model));
        let kernel = narrowed(&model, options.compile.passes(), &options.stop).unwrap();
        if !kernel.failed && implied_totals(&kernel).len() == 2 {
            with_both.set(with_both.get() + 1);
        }
    });
    assert!(with_both.get() >= 5, "{with_both:?}");
}
