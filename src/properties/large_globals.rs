//! Constraints that the lazy solver takes whole only when they are large.
//!
//! Each model is made large by padding that leaves few solutions, so brute force still lists them.

use super::lazy::{audit, lazy_alone};
use super::*;
use crate::catalog::has_globals;
use crate::{Constraint, IntArg};

/// Returns how many reasons there were.
fn assert_solved_whole(model: &Model, expected: &HashSet<Solution>, rng: &mut Rng) -> usize {
    assert!(has_globals(&model.constraints[0], &model.domains));
    assert_lists(model, &lazy_alone(rng), expected);
    audit(model, &expected.iter().cloned().collect_vec(), rng)
}

#[test]
fn all_different_over_too_many_values_to_list_has_its_solutions() {
    for_all(60, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let x = model.int_array("x", &[4], 0..=1_000_000).unwrap();
        model
            .post(Constraint::new(Type::AllDifferent).x(&x))
            .unwrap();
        let mut narrow = model.clone();
        for &x in &x {
            let domain = Values::from(rng.i64(0..=2)..=rng.i64(2..=4));
            model
                .post(Constraint::new(Type::Member).value(x).s(domain.clone()))
                .unwrap();
            narrow.domains.ints[x.0] = domain;
        }
        assert_solved_whole(&model, &brute_force(&narrow), rng);
    });
}

/// Zeros, but for a few places that hold variables, some of them more than once.
fn padded(model: &mut Model, length: usize, variables: usize, rng: &mut Rng) -> Vec<IntArg> {
    let mut items = vec![IntArg::from(0); length];
    for nth in 0..variables {
        let values = (-1..=4).filter(|&value| value == 0 || rng.bool());
        let x = model
            .int(&format!("x{nth}"), values.collect::<Values>())
            .unwrap();
        for _ in 0..rng.choice([1, 1, 1, 2]).unwrap() {
            items[rng.usize(..length)] = x.into();
        }
    }
    items
}

#[test]
fn many_long_windows_have_their_solutions() {
    let reasons = std::cell::Cell::new(0);
    for_all(40, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        let (length, window) = rng.choice([(700, 100), (470, 230), (520, 390)]).unwrap();
        let x = padded(&mut model, length, 4, rng);
        let allowed = Values::from(rng.i64(-1..=1)..=rng.i64(1..=3));
        let mut sequence = Constraint::new(Type::Sequence).x(x).window(window);
        match rng.u8(..4) {
            0 => sequence = sequence.t(Values::from(1..=2)),
            1 => sequence = sequence.t(model.set("T", [], 1..=2).unwrap()),
            _ => {}
        }
        model.post(sequence.between(allowed)).unwrap();
        reasons.set(reasons.get() + assert_solved_whole(&model, &brute_force(&model), rng));
    });
    assert!(reasons.get() > 200, "{reasons:?}");
}

#[test]
fn a_long_order_of_values_has_its_solutions() {
    for_all(40, |generator| {
        let (rng, mut model) = (&mut generator.rng, Model::new());
        // The order may start or end among the values that the items take.
        let order = rng.choice([0..=999, 1..=1000, 2..=1001, -997..=2]).unwrap();
        let mut x = padded(&mut model, 60, 4, rng);
        if *order.start() < 0 {
            x.splice(..0, (*order.start()..0).map(IntArg::from));
        }
        model
            .post(Constraint::new(Type::ValuePrecede).x(x).values(order))
            .unwrap();
        assert_solved_whole(&model, &brute_force(&model), rng);
    });
}
