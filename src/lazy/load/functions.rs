//! Minimum, maximum, absolute value, product, quotient, remainder and power.

use itertools::Itertools;

use super::inequalities::Expression;
use super::{Loader, Unfit};
use crate::kernel::{Function, Int, List};
use crate::lazy::atom::{Atom, LARGEST_VALUE, Term};
use crate::lazy::propagators::{Maximum, Product};
use crate::model::Values;

/// Up to this many pairs of arguments, a division is a table.
const TABULATED_DIVISIONS: u128 = 600;
/// Likewise for a power, which has no propagator.
const TABULATED_POWERS: u128 = 20_000;

impl Loader<'_> {
    pub(super) fn require_function(
        &mut self,
        guard: Atom,
        function: Function,
        x: &List,
        result: Int,
        outcome: bool,
    ) {
        let (x, result) = (self.terms(x), self.term(result));
        if let Some((columns, rows)) = self.tabulated(function, &x, result) {
            return self.require_table(guard, &columns, &rows, outcome);
        }
        // A function that need not hold is worked out all the same, and compared with the result.
        let ready = (outcome && self.holds(guard)).then_some(result);
        let mut is_defined = Atom::TRUE;
        let value = match function {
            Function::Maximum => self.maximum(x, ready),
            Function::Minimum => -self.maximum(
                x.into_iter().map(|item| -item).collect(),
                ready.map(|term| -term),
            ),
            Function::Abs => self.absolute(x[0], ready),
            Function::Product => self.product(x[0], x[1], ready),
            Function::Quotient | Function::Remainder => {
                is_defined = !self.is(x[1], 0);
                if ready.is_some() {
                    self.clause(&[is_defined]);
                }
                let divisor = self.if_else(is_defined, x[1], Term::constant(1));
                let (quotient, remainder) = self.divide(x[0], divisor);
                if function == Function::Quotient {
                    quotient
                } else {
                    remainder
                }
            }
            Function::Power => self.power(x[0], x[1], ready),
        };
        if outcome {
            self.clause(&[!guard, is_defined]);
        }
        let guard = self.all(vec![guard, is_defined], None);
        self.require_equality(guard, value, result, outcome);
    }

    /// The open arguments and the result, with their rows, if those are few.
    fn tabulated(
        &self,
        function: Function,
        x: &[Term],
        result: Term,
    ) -> Option<(Vec<Term>, Vec<Vec<i64>>)> {
        let most_rows = match function {
            Function::Quotient | Function::Remainder => TABULATED_DIVISIONS,
            Function::Power => TABULATED_POWERS,
            Function::Minimum | Function::Maximum | Function::Abs | Function::Product => {
                return None;
            }
        };
        let domains = x
            .iter()
            .map(|&argument| self.domain(argument))
            .collect_vec();
        if domains
            .iter()
            .map(Values::len)
            .fold(1, u128::saturating_mul)
            > most_rows
        {
            return None;
        }
        let open = domains
            .iter()
            .positions(|domain| domain.len() != 1)
            .collect_vec();
        let row = |arguments: Vec<i64>| {
            let value = function.apply(&arguments)?;
            Some(
                open.iter()
                    .map(|&nth| arguments[nth])
                    .chain([value])
                    .collect(),
            )
        };
        let arguments = domains
            .iter()
            .map(|domain| domain.iter().collect_vec())
            .multi_cartesian_product();
        let columns = open.iter().map(|&nth| x[nth]).chain([result]).collect();
        Some((columns, arguments.filter_map(row).collect()))
    }

    /// Here and below, `ready` is made to be the result. Without it, there is a new integer.
    pub(super) fn maximum(&mut self, items: Vec<Term>, ready: Option<Term>) -> Term {
        let bounds = items.iter().map(|&item| self.bounds(item));
        let (least, most) = bounds
            .reduce(|a, b| (a.0.max(b.0), a.1.max(b.1)))
            .expect("a list is not empty");
        let result = ready.unwrap_or_else(|| self.new_between(least.into(), most.into()));
        for &item in &items {
            self.require_order(Atom::TRUE, item, result);
        }
        self.constraints.add_propagator(Maximum { result, items });
        result
    }

    fn absolute(&mut self, x: Term, ready: Option<Term>) -> Term {
        match self.bounds(x) {
            (0.., _) => x,
            (_, ..=0) => -x,
            _ => {
                let result = self.maximum(vec![x, -x], ready);
                self.clause(&[result.at_least(0)]);
                result
            }
        }
    }

    pub(super) fn if_else(&mut self, condition: Atom, then: Term, otherwise: Term) -> Term {
        if self.holds(condition) {
            return then;
        }
        let (a, b) = (self.bounds(then), self.bounds(otherwise));
        let result = self.new_between(a.0.min(b.0).into(), a.1.max(b.1).into());
        self.require_picked(vec![(condition, then), (!condition, otherwise)], result);
        result
    }

    fn product(&mut self, a: Term, b: Term, ready: Option<Term>) -> Term {
        let ((a_low, a_high), (b_low, b_high)) = (self.bounds(a), self.bounds(b));
        let result = ready.unwrap_or_else(|| {
            let corners = [a_low, a_high]
                .into_iter()
                .cartesian_product([b_low, b_high]);
            let corners = corners.map(|(a, b)| i128::from(a) * i128::from(b));
            let (least, most) = corners.minmax().into_option().expect("there are four");
            self.new_between(least, most)
        });
        match [(a, b), (b, a)].into_iter().find(|&(factor, _)| {
            matches!(self.bounds(factor), (0, 1)) || self.value(factor).is_some()
        }) {
            Some((factor, other)) => self.require_scaled(factor, other, result),
            None => self.require_product(a, b, result),
        }
        result
    }

    /// For a factor that is a constant or a flag.
    fn require_scaled(&mut self, factor: Term, other: Term, result: Term) {
        match self.value(factor) {
            Some(value) => self.require_between(
                Atom::TRUE,
                Expression::of([(value.into(), other), (-1, result)]),
                0,
                0,
            ),
            None => self.require_picked(
                vec![
                    (factor.at_least(1), other),
                    (factor.at_most(0), Term::constant(0)),
                ],
                result,
            ),
        }
    }

    /// A propagator multiplies the sizes, and clauses the signs.
    fn require_product(&mut self, a: Term, b: Term, result: Term) {
        for (a, result) in [(a, result), (-a, -result)] {
            for (b, result) in [(b, result), (-b, -result)] {
                self.clause(&[!a.at_least(0), !b.at_least(0), result.at_least(0)]);
            }
        }
        let left = self.absolute(a, None);
        let right = if a == b {
            self.clause(&[result.at_least(0)]);
            left
        } else {
            self.absolute(b, None)
        };
        let result = self.absolute(result, None);
        self.constraints.add_propagator(Product {
            left,
            right,
            result,
        });
    }

    /// The quotient, rounded towards zero, and the remainder. The divisor is not 0.
    fn divide(&mut self, dividend: Term, divisor: Term) -> (Term, Term) {
        let (low, high) = self.bounds(dividend);
        let (low, high) = (i128::from(low.min(0)), i128::from(high.max(0)));
        let size = self.absolute(divisor, None);
        let largest_remainder = i128::from(self.bounds(size).1.max(1)) - 1;
        let remainder = self.new_between(low.max(-largest_remainder), high.min(largest_remainder));
        let quotient = match self.bounds(divisor) {
            (least @ 0.., _) => self.new_between(
                low / i128::from(least.max(1)),
                high / i128::from(least.max(1)),
            ),
            _ => self.new_between(low.min(-high), high.max(-low)),
        };
        let mut whole = Expression::of([(1, remainder), (-1, dividend)]);
        if let Some(value) = self.value(divisor) {
            whole.add(value.into(), quotient);
        } else {
            let multiple = self.new_between(low, high);
            whole.add(1, self.product(divisor, quotient, Some(multiple)));
        }
        self.require_between(Atom::TRUE, whole, 0, 0);
        for (dividend, remainder) in [(dividend, remainder), (-dividend, -remainder)] {
            self.clause(&[!dividend.at_least(0), remainder.at_least(0)]);
            self.require_order(Atom::TRUE, remainder + 1, size);
        }
        (quotient, remainder)
    }

    /// By repeated products, for a constant exponent.
    fn power(&mut self, base: Term, exponent: Term, ready: Option<Term>) -> Term {
        let Some(exponent) = self
            .value(exponent)
            .filter(|&value| (0..=LARGEST_VALUE.ilog2().into()).contains(&value))
        else {
            self.unfit = Some(Unfit::WidePower);
            return base;
        };
        if exponent == 0 {
            return Term::constant(1);
        }
        (2..=exponent).fold(base, |power, nth| {
            self.product(power, base, ready.filter(|_| nth == exponent))
        })
    }
}
