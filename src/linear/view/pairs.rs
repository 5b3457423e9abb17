//! Arithmetic on just two integers, tried value by value.
//!
//! `|x − y| ≥ 3` and `x / 8 ≠ y / 8` have no useful rows as arithmetic. Their pairs of values give
//! conflicts, however they are nested, and those [grow](crate::linear::growth) into counts. And where
//! the values of `6 · time + room` are counted, they are tied to those of the time and the room.

use std::collections::BTreeMap;

use itertools::{Itertools, izip};

use super::View;
use crate::kernel::{DefinedBy, Int, Kernel, Nest, Test, Trials, nests};
use crate::linear::expression::Expression;
use crate::model::Values;

/// An integer with more values is left to its whole number.
const MOST_VALUES: u128 = 128;
/// Nor is a result with more values tied to its inputs.
const MOST_RESULTS: u128 = 1024;

impl View<'_> {
    pub(super) fn add_rows_by_value(&mut self, defined_by: &DefinedBy) {
        let k = self.k;
        let nests = nests(k, defined_by);
        let mut trials = Trials::new(k, MOST_VALUES);
        for (x, nest) in nests.iter().enumerate() {
            if let Some(nest) = nest.as_ref().filter(|it| !it.steps.is_empty())
                && (3..=MOST_RESULTS).contains(&k.domain(Int(x)).len())
                && self.has_literals(Int(x))
                && !self.is_full()
            {
                self.tie_to_inputs(Int(x), nest, &mut trials);
            }
        }
        for (pair, (nest, tests)) in constraints_on_pairs(k, &nests) {
            if !self.is_full() && self.is_worth_listing(pair, &nest, &tests) {
                self.add_forbidden_pairs(pair, &nest, &tests, &mut trials);
            }
        }
    }

    fn tie_to_inputs(&mut self, result: Int, nest: &Nest, trials: &mut Trials) {
        let mut by_input = vec![Vec::new(); nest.free.len()];
        let is_tried = trials.try_all(nest, 0, |values, is_defined| {
            for (input, pairs) in izip!(&nest.free, &mut by_input).filter(|_| is_defined) {
                pairs.push((values[input.0], values[result.0]));
            }
        });
        for (&input, pairs) in izip!(&nest.free, by_input).filter(|_| is_tried) {
            self.need_supports(result, input, pairs.iter().map(|&(a, b)| (b, a)));
            self.need_supports(input, result, pairs.into_iter());
        }
    }

    /// Each value of `x` needs one that `y` has beside it in some pair. Values with the same needs share a row.
    fn need_supports(&mut self, x: Int, y: Int, pairs: impl Iterator<Item = (i64, i64)>) {
        let mut supports = pairs.into_group_map();
        let mut by_supports: BTreeMap<Vec<i64>, Vec<i64>> = BTreeMap::new();
        for value in self.k.domain(x).iter() {
            let own: Values = supports.remove(&value).into_iter().flatten().collect();
            if own != *self.k.domain(y) {
                by_supports
                    .entry(own.iter().collect())
                    .or_default()
                    .push(value);
            }
        }
        for (supports, values) in by_supports {
            let (mut needs, mut offers) = (Expression::default(), Expression::default());
            for value in values {
                self.add_is(&mut needs, x, value);
            }
            for value in supports {
                self.add_is(&mut offers, y, value);
            }
            self.at_most(needs - &offers, 0, &Expression::default());
        }
    }

    fn add_forbidden_pairs(
        &mut self,
        [x, y]: [Int; 2],
        nest: &Nest,
        tests: &[&Test],
        trials: &mut Trials,
    ) {
        if nest.steps.is_empty() && matches!(tests, [test] if is_disequality(test)) {
            return self.keep_apart(x, y);
        }
        let mut rows = Vec::new();
        trials.try_all(nest, tests.len(), |values, is_defined| {
            if !is_defined || tests.iter().any(|test| fails(test, values)) {
                rows.push(vec![values[x.0], values[y.0]]);
            }
        });
        self.forbid_pairs(x, y, &rows, &Expression::default());
    }

    /// The commonest case, which needs no trying.
    fn keep_apart(&mut self, x: Int, y: Int) {
        for value in self.k.domain(x).intersection(self.k.domain(y)).iter() {
            let mut takers = self.is(x, value);
            self.add_is(&mut takers, y, value);
            self.at_most(takers, 1, &Expression::default());
        }
    }

    /// Not if the other rows say it all already.
    fn is_worth_listing(&self, pair: [Int; 2], nest: &Nest, tests: &[&Test]) -> bool {
        let sizes = pair.map(|x| self.k.domain(x).len());
        let steps = nest.steps.iter().map(|&(_, at)| &self.k.hard[at].0);
        let has_rows = |test: &Test| match test {
            // An order of two counted integers, such as a bin and the last bin, is stronger by values.
            Test::Linear(_) => sizes.contains(&2) || !pair.iter().any(|&x| self.has_literals(x)),
            Test::Table(..) => true,
            _ => sizes == [2, 2],
        };
        sizes.iter().all(|&size| size <= MOST_VALUES)
            && !steps.chain(tests.iter().copied()).all(has_rows)
    }
}

/// By two free integers: what follows from them, and the other hard tests on that.
fn constraints_on_pairs<'k>(
    k: &'k Kernel,
    nests: &[Option<Nest>],
) -> BTreeMap<[Int; 2], (Nest, Vec<&'k Test>)> {
    let mut by_pair: BTreeMap<_, (Nest, Vec<&Test>)> = BTreeMap::new();
    for (at, (test, _)) in k.hard.iter().enumerate() {
        let Some(nest) = Nest::of_all(test.variables(), nests) else {
            continue;
        };
        if let [x, y] = nest.free[..] {
            let (whole, tests) = by_pair.entry([x, y]).or_default();
            whole.add(&nest);
            if nest.steps.iter().all(|&(_, step)| step != at) {
                tests.push(test);
            }
        }
    }
    by_pair
}

fn is_disequality(test: &Test) -> bool {
    let (test, holds) = test.signed();
    !holds && test.as_equality().is_some()
}

fn fails(test: &Test, values: &[i64]) -> bool {
    test.holds_for(&|x| values[x.0]) == Some(false)
}
