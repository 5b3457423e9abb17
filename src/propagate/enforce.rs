//! Making a test true or false. Where no rule prunes, the test is still checked by its [`truth`].

use super::store::{FAILURE, Pruned, Store};
use super::truth::truth;
use super::{distinct, element, functions, linear, roots, sets, table};
use crate::kernel::{Int, Set, Test};

pub(super) fn holds(store: &mut Store, test: &Test) -> Pruned {
    match test {
        Test::Constant(true) => Ok(()),
        Test::Constant(false) => FAILURE,
        Test::Within(x, values) => store.keep(*x, values),
        Test::Member(x, s) => membership(store, *x, *s, true),
        Test::Linear(sum) => linear::holds(store, sum),
        Test::Subset(s, t) => sets::subset_holds(store, *s, *t),
        Test::Equal(s, t) => {
            sets::subset_holds(store, *s, *t)?;
            sets::subset_holds(store, *t, *s)
        }
        Test::Distinct { x, chosen, except } => distinct::holds(store, x, *chosen, except),
        Test::Table(x, rows) => table::holds(store, x, rows),
        Test::Element { x, index, value } => element::holds(store, x, *index, *value),
        Test::Function(function, arguments, result) => {
            functions::holds(store, *function, arguments, *result)
        }
        Test::Not(test) => fails(store, test),
        Test::All(tests) => tests.iter().try_for_each(|test| holds(store, test)),
        Test::Iff(sides) => agreement(store, sides, true),
    }
}

fn fails(store: &mut Store, test: &Test) -> Pruned {
    match test {
        Test::Within(x, values) => store.exclude(*x, values),
        Test::Member(x, s) => membership(store, *x, *s, false),
        Test::Linear(sum) => linear::fails(store, sum),
        Test::Subset(s, t) => sets::subset_fails(store, *s, *t),
        Test::Table(x, rows) => table::fails(store, x, rows),
        Test::Not(test) => holds(store, test),
        Test::All(tests) => one_fails(store, tests),
        Test::Iff(sides) => agreement(store, sides, false),
        Test::Constant(_)
        | Test::Equal(..)
        | Test::Distinct { .. }
        | Test::Element { .. }
        | Test::Function(..) => match truth(store, test) {
            Some(true) => FAILURE,
            Some(false) | None => Ok(()),
        },
    }
}

/// `s = {i : test_i}`: each membership and its test decide each other.
pub(super) fn members_where(store: &mut Store, s: Set, tests: &[(i64, Test)]) -> Pruned {
    for (i, test) in tests {
        if let Some(is_member) = store[s].has(*i) {
            enforce(store, test, is_member)?;
        } else if let Some(outcome) = truth(store, test) {
            store.decide(s, *i, outcome)?;
        }
    }
    Ok(())
}

fn enforce(store: &mut Store, test: &Test, outcome: bool) -> Pruned {
    if outcome {
        holds(store, test)
    } else {
        fails(store, test)
    }
}

/// `x ∈ s` if `inside`, else `x ∉ s`.
fn membership(store: &mut Store, x: Int, s: Set, inside: bool) -> Pruned {
    roots::filter(store, x, s, inside)?;
    if let Some(value) = store[x].only() {
        store.decide(s, value, inside)?;
    }
    Ok(())
}

/// As a clause does, this waits until only one of the tests can still fail.
fn one_fails(store: &mut Store, tests: &[Test]) -> Pruned {
    let mut can_fail = tests.iter().filter(|test| truth(store, test) != Some(true));
    match (can_fail.next(), can_fail.next()) {
        (None, _) => FAILURE,
        (Some(last), None) => fails(store, last),
        (Some(_), Some(_)) => Ok(()),
    }
}

/// The two tests have the same truth if `agree`, else opposite ones.
fn agreement(store: &mut Store, [a, b]: &[Test; 2], agree: bool) -> Pruned {
    if let Some(a_holds) = truth(store, a) {
        enforce(store, b, a_holds == agree)
    } else if let Some(b_holds) = truth(store, b) {
        enforce(store, a, b_holds == agree)
    } else {
        Ok(())
    }
}
