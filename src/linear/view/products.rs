//! The products that a model has, of some factor and a test on a choice.
//!
//! | Written | Factor | Test |
//! |---|---|---|
//! | `z = hours · [machine = 3]` | `hours` | `machine = 3` |
//! | `z ↔ hired ∧ shift = 2` | Either truth | The other |

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::View;
use super::flags::FlagMeanings;
use crate::kernel::{Function, Int, Kernel, Test};
use crate::linear::expression::Expression;
use crate::model::Values;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Factor {
    Amount(Int),
    /// 1 if the integer takes one of the values, and else 0.
    Truth(Int, Values),
}

/// A factor times the truth that some choice takes one of `values`.
pub(super) struct Product {
    pub values: Values,
    pub sum: Expression,
}

/// By choice. The products on one choice share no value.
pub(super) type ByChoice = BTreeMap<Int, Vec<Product>>;

/// In the order in which the factors were met.
#[derive(Default)]
pub(super) struct Products {
    pub by_factor: Vec<(Factor, ByChoice)>,
    positions: FxHashMap<Factor, usize>,
}

impl Products {
    fn add(&mut self, k: &Kernel, factor: Factor, (x, values): (Int, &Values), sum: Expression) {
        if !k.is_choice(x) {
            return;
        }
        let at = *self.positions.entry(factor).or_insert_with_key(|factor| {
            self.by_factor.push((factor.clone(), ByChoice::new()));
            self.by_factor.len() - 1
        });
        let known = self.by_factor[at].1.entry(x).or_default();
        let values = k.domain(x).intersection(values);
        if !values.is_empty() && known.iter().all(|it| it.values.is_disjoint(&values)) {
            known.push(Product { values, sum });
        }
    }

    fn add_conjunction(&mut self, k: &Kernel, [a, b]: [(Int, &Values); 2], holds: &Expression) {
        for ((x, values), test) in [(a, b), (b, a)] {
            let factor = Factor::Truth(x, k.domain(x).intersection(values));
            self.add(k, factor, test, holds.clone());
        }
    }
}

impl<'a> View<'a> {
    pub(super) fn products(&mut self, flags: &FlagMeanings<'a>) -> Products {
        let (k, mut products) = (self.k, Products::default());
        for (test, _) in &k.hard {
            if let Test::Function(Function::Product, x, result) = test
                && let Some(at) = x.iter().position(|&it| k.is_flag(it))
            {
                let (choice, values) = flags.as_values(x[at]);
                let sum = self.value(*result);
                products.add(k, Factor::Amount(x[1 - at]), (choice, &values), sum);
            }
        }
        for (flag, (meaning, holds)) in flags.in_order() {
            if let Test::All(parts) = meaning
                && let [Test::Within(x, of_x), Test::Within(y, of_y)] = &parts[..]
            {
                let truth = self.is(flag, holds.into());
                products.add_conjunction(k, [(*x, of_x), (*y, of_y)], &truth);
            }
        }
        // Normalising reads a sum of `a ∧ b` on flags as a count of the pairs in which 0 does not occur.
        for (literals, occurs) in &self.occurrences {
            if let [(x, a), (y, b)] = literals[..] {
                let [of_x, of_y] = [a, b].map(|value| Values::single(value).complement());
                products.add_conjunction(k, [(x, &of_x), (y, &of_y)], &occurs.clone().opposite());
            }
        }
        products
    }
}
