//! Whether the domains already decide a test.
//!
//! [`truth`] may answer `None` too often, but never once all variables are fixed. That alone makes
//! every test safe to negate.

use super::store::Store;
use super::{distinct, element, functions, linear, sets, table};
use crate::kernel::Test;

pub(super) fn truth(store: &Store, test: &Test) -> Option<bool> {
    match test {
        Test::Constant(holds) => Some(*holds),
        Test::Within(x, values) => {
            let can_hold = store[*x].has_any(|from| values.next_from(from));
            let can_fail = store[*x].has_any(|from| values.next_outside(from));
            only_outcome(can_hold, can_fail)
        }
        Test::Member(x, s) => {
            let can_hold = store[*x].has_any(|from| store[*s].next_that_can_be(true, from));
            let can_fail = store[*x].has_any(|from| store[*s].next_that_can_be(false, from));
            only_outcome(can_hold, can_fail)
        }
        Test::Linear(sum) => linear::truth(store, sum),
        Test::Subset(s, t) => sets::subset_truth(store, *s, *t),
        Test::Equal(s, t) => conjunction([
            sets::subset_truth(store, *s, *t),
            sets::subset_truth(store, *t, *s),
        ]),
        Test::Distinct { x, chosen, except } => distinct::truth(store, x, *chosen, except),
        Test::Table(x, rows) => table::truth(store, x, rows),
        Test::Element { x, index, value } => element::truth(store, x, *index, *value),
        Test::Function(function, arguments, result) => {
            functions::truth(store, *function, arguments, *result)
        }
        Test::Not(test) => truth(store, test).map(|holds| !holds),
        Test::All(tests) => conjunction(tests.iter().map(|test| truth(store, test))),
        Test::Iff(sides) => Some(truth(store, &sides[0])? == truth(store, &sides[1])?),
    }
}

/// The truth of a test, if only one of its outcomes is still possible.
pub(super) fn only_outcome(can_hold: bool, can_fail: bool) -> Option<bool> {
    if !can_hold {
        Some(false)
    } else if !can_fail {
        Some(true)
    } else {
        None
    }
}

fn conjunction(parts: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for part in parts {
        match part {
            Some(false) => return Some(false),
            Some(true) => {}
            None => all = None,
        }
    }
    all
}
