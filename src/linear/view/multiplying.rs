//! Multiplies rows by a factor, where the model has all the [products](super::products) that this needs.
//!
//! "At most nine shifts" times "is hired" says that a nurse who is half hired works at most four and a
//! half. "Just one machine" times a job's hours says that its shares of the machines add up to those
//! hours. This is the first level of the reformulation-linearisation technique of Sherali and Adams.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::View;
use super::flags::FlagMeanings;
use super::products::{ByChoice, Factor, Product};
use crate::kernel::Int;
use crate::linear::expression::Expression;
use crate::linear::program::{Meaning, Row};
use crate::model::Values;

/// For each entry of the program, so many terms may be tried with some factor.
const TRIALS_PER_ENTRY: usize = 10;
/// The program may grow to so many times its size.
const MOST_GROWTH: usize = 2;

/// A sum of literals: by integer and value, the coefficient.
type Coefficients = BTreeMap<Int, BTreeMap<i64, i64>>;

struct Multiplier {
    factor: Expression,
    bounds: (i64, i64),
    products: ByChoice,
}

impl<'a> View<'a> {
    pub(super) fn multiply_rows(&mut self, flags: &FlagMeanings<'a>) {
        let rows = self.program.rows.len();
        let mut multipliers = Vec::new();
        for (factor, products) in self.products(flags).by_factor {
            multipliers.extend(self.multiplier(&factor, products));
        }
        let mut by_choice: FxHashMap<Int, Vec<&Multiplier>> = FxHashMap::default();
        for multiplier in multipliers.iter().filter(|it| it.products.len() > 1) {
            for &choice in multiplier.products.keys() {
                by_choice.entry(choice).or_default().push(multiplier);
            }
        }
        if by_choice.is_empty() {
            return;
        }

        let (size, mut trials) = (self.program.size(), 0);
        for at in 0..rows {
            let row = &self.program.rows[at];
            let coefficients = self.by_literal(row, |x| by_choice.contains_key(&x));
            let Some(coefficients) = coefficients.filter(|it| it.len() > 1) else {
                continue;
            };
            let row = row.clone();
            let candidates = coefficients.keys().map(|x| &by_choice[x]);
            for multiplier in candidates.min_by_key(|it| it.len()).into_iter().flatten() {
                trials += coefficients.len();
                if trials > TRIALS_PER_ENTRY * size || self.program.size() > MOST_GROWTH * size {
                    return;
                }
                if let Some(product) = self.times(multiplier, &coefficients) {
                    self.add_multiplied(multiplier, &row, product);
                }
            }
        }
    }

    fn multiplier(&mut self, factor: &Factor, products: ByChoice) -> Option<Multiplier> {
        let (sum, bounds) = match factor {
            Factor::Amount(x) => (self.value(*x), self.k.bounds(*x)),
            Factor::Truth(x, values) if products.len() > 1 => (self.within(*x, values)?, (0, 1)),
            Factor::Truth(..) => return None,
        };
        let multiplier = Multiplier {
            factor: sum,
            bounds,
            products,
        };
        // For a truth, joint tables and growth say this already.
        if let Factor::Amount(_) = factor {
            self.share_out(&multiplier);
        }
        Some(multiplier)
    }

    /// An amount is the sum of its products with all the values of a choice.
    fn share_out(&mut self, multiplier: &Multiplier) {
        for (&choice, products) in multiplier.products.iter().filter(|(_, it)| it.len() > 1) {
            let mut rest = multiplier.factor.clone();
            for product in products {
                rest.add_times(-1, &product.sum);
            }
            let others = self.values_without_product(choice, products);
            if let Some(takes_another) = self.within(choice, &others) {
                self.bound_product(multiplier, &takes_another, rest);
            }
        }
    }

    fn values_without_product(&self, choice: Int, products: &[Product]) -> Values {
        let covered = products.iter().flat_map(|it| it.values.intervals());
        (self.k.domain(choice)).difference(&Values::from_intervals(covered))
    }

    /// `None` unless all its columns are literals of integers that have products.
    fn by_literal(&self, row: &Row, has_products: impl Fn(Int) -> bool) -> Option<Coefficients> {
        let mut coefficients = Coefficients::new();
        for entry in self.program.entries(row) {
            let Meaning::Is(x, value) = self.program.meanings[entry.column] else {
                return None;
            };
            if !has_products(x) {
                return None;
            }
            let own = coefficients.entry(x).or_default();
            own.insert(value, entry.coefficient);
        }
        Some(coefficients)
    }

    /// The factor times a sum of literals. `None` unless the values of each product have one coefficient.
    fn times(&self, multiplier: &Multiplier, sum: &Coefficients) -> Option<Expression> {
        let mut total = Expression::default();
        for (x, coefficients) in sum {
            let products = multiplier.products.get(x)?;
            let coefficient_of = |values: &Values| {
                let mut each = values.iter().map(|it| *coefficients.get(&it).unwrap_or(&0));
                each.all_equal_value().ok().map(i128::from)
            };
            let others = self.values_without_product(*x, products);
            let base = match others.is_empty() {
                true => 0,
                false => coefficient_of(&others)?,
            };
            total.add_times(base, &multiplier.factor);
            for Product { values, sum } in products {
                total.add_times(coefficient_of(values)? - base, sum);
            }
        }
        Some(total)
    }

    /// `product` is the factor times the row's sum.
    fn add_multiplied(&mut self, multiplier: &Multiplier, row: &Row, product: Expression) {
        let sum = self.program.sum_of(row);
        for (sign, bound) in [(1, row.low), (-1, row.high)] {
            let Some(bound) = bound else { continue };
            let spare_times_factor = &(product.clone() - &(&multiplier.factor * bound)) * sign;
            if row.is_equation() {
                return self.bound_product(multiplier, &Expression::default(), spare_times_factor);
            }
            let spare = &(sum.clone() - &Expression::constant(bound)) * sign;
            self.bound_product(multiplier, &spare, spare_times_factor);
        }
    }

    /// `product` is the factor times `sum`, which is never negative.
    fn bound_product(&mut self, multiplier: &Multiplier, sum: &Expression, product: Expression) {
        let ((low, high), always) = (multiplier.bounds, Expression::default());
        if sum.as_constant() == Some(0) {
            return self.between(product, (0, 0), &always, None);
        }
        self.at_least(product.clone() - &(sum * low.into()), 0, &always);
        self.at_most(product - &(sum * high.into()), 0, &always);
    }
}
