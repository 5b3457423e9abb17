//! The products that a model has, of some factor and a test on a choice, however they are written.
//!
//! | Written | Factor | Test |
//! |---|---|---|
//! | `z = hours · [machine = 3]` | `hours` | `machine = 3` |
//! | `machine = 3 → z = hours` and `machine ≠ 3 → z = 0` | The same | The same |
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

/// `result` is `amount` if `choice` takes one of `values`, and else 0.
struct Share {
    result: Int,
    amount: Int,
    choice: Int,
    values: Values,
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
        for share in multiples(k, flags).chain(shares_by_cases(k, flags)) {
            let (factor, test) = (Factor::Amount(share.amount), (share.choice, &share.values));
            products.add(k, factor, test, self.value(share.result));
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

/// Those that are an amount times a flag.
fn multiples<'k>(k: &'k Kernel, flags: &FlagMeanings<'k>) -> impl Iterator<Item = Share> {
    k.hard.iter().filter_map(|(test, _)| {
        let &Test::Function(Function::Product, ref x, result) = test else {
            return None;
        };
        let orders = [(x[0], x[1]), (x[1], x[0])];
        let (amount, flag) = orders.into_iter().find(|&(_, it)| k.is_flag(it))?;
        let (choice, values) = flags.as_values(flag);
        Some(Share {
            result,
            amount,
            choice,
            values,
        })
    })
}

/// Those that are two hard clauses, as MiniZinc writes `if` and a sum with a variable `where`.
fn shares_by_cases<'k>(k: &'k Kernel, flags: &FlagMeanings<'k>) -> Vec<Share> {
    // By result and choice: the values of the choice that make the result 0.
    let mut zero_at: FxHashMap<(Int, Int), &Values> = FxHashMap::default();
    let mut candidates = Vec::new();
    for (test, _) in &k.hard {
        let Some([a, b]) = test.as_forbidden() else {
            continue;
        };
        for (guard, failure) in [(a, b), (b, a)] {
            let &Test::Within(choice, ref values) = guard else {
                continue;
            };
            if let (equation, false) = flags.read(k, failure)
                && let Some((x, y)) = equation.as_equality()
            {
                candidates.extend([(x, y), (y, x)].map(|(result, amount)| Share {
                    result,
                    amount,
                    choice,
                    values: values.clone(),
                }));
            } else if let Some((result, 0)) = k.lacked_value(failure) {
                zero_at.insert((result, choice), values);
            }
        }
    }
    candidates.retain(|share| {
        let others = k.domain(share.choice).difference(&share.values);
        let zero = zero_at.get(&(share.result, share.choice));
        zero.is_some_and(|zero| others.is_subset(zero))
    });
    candidates
}
