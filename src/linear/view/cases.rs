//! Limits on one sum that depend on one choice, such as the hours that each kind of contract allows.
//!
//! Each guarded row alone lets a half-chosen contract have any hours. Together they give one row:
//! `hours ≤ Σ limit · [contract]`.

use std::collections::BTreeMap;

use super::View;
use super::flags::{FlagMeanings, Signed};
use crate::kernel::{Int, Kernel, Linear, Test};
use crate::linear::expression::Expression;
use crate::model::Values;

/// An integer with more values is taken for the sum that is limited, and not for the choice.
const MOST_CASES: u128 = 8;

type Terms = Vec<(i128, Int)>;

/// If the choice is among `values`, the sum is within `bounds`.
struct Case<'k> {
    values: &'k Values,
    bounds: (i128, i128),
}

impl<'a> View<'a> {
    pub(super) fn join_cases(&mut self, flags: &FlagMeanings<'a>) {
        for ((choice, terms), cases) in cases(self.k, flags) {
            if cases.len() < 2 || self.is_full() {
                continue;
            }
            let widest = self.k.sum_bounds(&terms);
            let bounds_for = |value: i64| {
                let holding = cases.iter().filter(|case| case.values.contains(value));
                holding.fold(widest, |(low, high), case| {
                    (low.max(case.bounds.0), high.min(case.bounds.1))
                })
            };
            let least = self.by_value(choice, |value| bounds_for(value).0);
            let most = self.by_value(choice, |value| bounds_for(value).1);
            let (sum, always) = (self.sum(&terms), Expression::default());
            self.at_least(sum.clone() - &least, 0, &always);
            self.at_most(sum - &most, 0, &always);
        }
    }
}

/// By choice and sum, from the hard clauses that have just those two parts.
fn cases<'k>(k: &'k Kernel, flags: &FlagMeanings<'k>) -> BTreeMap<(Int, Terms), Vec<Case<'k>>> {
    let mut cases: BTreeMap<_, Vec<Case>> = BTreeMap::new();
    for (test, _) in &k.hard {
        let Some([a, b]) = test.as_forbidden() else {
            continue;
        };
        for (guard, failure) in [(a, b), (b, a)] {
            if let Test::Within(choice, values) = guard
                && has_few_cases(k, *choice)
                && let Some((terms, bounds)) = bounds_unless(k, flags.read(k, failure))
            {
                let case = Case { values, bounds };
                cases.entry((*choice, terms)).or_default().push(case);
            }
        }
    }
    cases
}

fn has_few_cases(k: &Kernel, x: Int) -> bool {
    k.is_choice(x) && k.domain(x).len() <= MOST_CASES
}

/// A sum, with the bounds that it keeps unless the test comes out as signed.
fn bounds_unless(k: &Kernel, test: Signed) -> Option<(Terms, (i128, i128))> {
    match test {
        (Test::Within(x, values), holds) if !has_few_cases(k, *x) => {
            let barred = if holds { values } else { &values.complement() };
            let (low, high) = k.domain(*x).difference(barred).bounds()?;
            Some((vec![(1, *x)], (low.into(), high.into())))
        }
        (Test::Linear(Linear { terms, low, high }), false) => Some((terms.clone(), (*low, *high))),
        (Test::Linear(linear), true) => Some((linear.terms.clone(), k.bounds_outside(linear)?)),
        _ => None,
    }
}
