//! Arithmetic as rows: the planes that enclose each function over its arguments' bounds.

use super::View;
use crate::kernel::{Function, Int, Origin, Test};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;
use crate::model::Values;

/// A square is held above this many of its chords.
const MOST_CHORDS: i128 = 256;
/// A maximum with more values than this has no rows for each.
const MOST_EXTREME_VALUES: u128 = 64;

impl View<'_> {
    pub(super) fn function(&mut self, function: Function, x: &[Int], n: Int, unless: &Expression) {
        match function {
            Function::Maximum => self.extreme(1, x, n, unless),
            Function::Minimum => self.extreme(-1, x, n, unless),
            Function::Abs => self.abs(x[0], n, unless),
            Function::Product if x[0] == x[1] => self.square(x[0], n, unless),
            Function::Power if self.k.domain(x[1]).only() == Some(2) => {
                self.square(x[0], n, unless)
            }
            Function::Product => self.product(x[0], x[1], n, unless),
            Function::Quotient => self.quotient(x[0], x[1], n, unless),
            Function::Remainder => self.remainder(x[0], x[1], n, unless),
            // Planes around it say no more than its bounds.
            Function::Power => {}
        }
    }

    /// The maximum is at least each item, and above the greatest lower bound by no more than the
    /// items that can reach it are together above theirs. A `sign` of −1 mirrors that for the minimum.
    fn extreme(&mut self, sign: i128, x: &[Int], n: Int, unless: &Expression) {
        let maximum = self.sum(&[(sign, n)]);
        let (least_maximum, _) = self.k.sum_bounds(&[(sign, n)]);
        let mut total_rise = Expression::default();
        let mut base = i128::MIN;
        for &item in x {
            let (low, high) = self.k.sum_bounds(&[(sign, item)]);
            let item = self.sum(&[(sign, item)]);
            self.at_least(maximum.clone() - &item, 0, unless);
            if high >= least_maximum {
                total_rise = total_rise + &item - &Expression::constant(low);
            }
            base = base.max(low);
        }
        self.at_most(maximum - &total_rise, base, unless);
    }

    /// Where the values of an item are counted, as a bin's are, each rules out any lower maximum.
    pub(super) fn add_extremes_by_value(&mut self) {
        self.origin = Origin::Implied;
        for (test, _) in &self.k.hard {
            let Test::Function(function @ (Function::Maximum | Function::Minimum), x, n) = test
            else {
                continue;
            };
            let values = self.k.domain(*n);
            if values.len() > MOST_EXTREME_VALUES
                || !self.affords(x.len() as u128 * values.len().pow(2))
            {
                continue;
            }
            for &item in x.iter() {
                if !self.has_literals(item) || self.k.domain(item).len() <= 2 {
                    continue;
                }
                for value in self.k.domain(item).intersection(values).iter() {
                    let reached: Values = match function {
                        Function::Maximum => (value..=i64::MAX).into(),
                        _ => (i64::MIN..=value).into(),
                    };
                    let mut clashes = self.is(item, value);
                    for short in values.difference(&reached).iter() {
                        self.add_is(&mut clashes, *n, short);
                    }
                    self.at_most(clashes, 1, &Expression::default());
                }
            }
        }
    }

    /// No whole number lies between `a` and `a + 1`, so `(x − a)(x − a − 1)` is never negative.
    fn square(&mut self, x: Int, n: Int, unless: &Expression) {
        self.product(x, x, n, unless);
        let (low, high) = self.k.sum_bounds(&[(1, x)]);
        let chords = (high - low).min(MOST_CHORDS);
        for nth in 0..chords {
            let a = low + nth * (high - low) / chords;
            let expanded =
                self.sum(&[(1, n), (-2 * a - 1, x)]) + &Expression::constant(a * (a + 1));
            self.at_least(expanded, 0, unless);
        }
    }

    /// At least `x` and `−x`, and at most the chord between the ends of `x`.
    fn abs(&mut self, x: Int, n: Int, unless: &Expression) {
        let (low, high) = self.k.sum_bounds(&[(1, x)]);
        let (x, abs) = (self.value(x), self.value(n));
        self.at_least(abs.clone() - &x, 0, unless);
        self.at_least(abs.clone() + &x, 0, unless);
        let rise = abs - &Expression::constant(low.abs());
        let run = x - &Expression::constant(low);
        let above_chord = &rise * (high - low) - &(&run * (high.abs() - low.abs()));
        self.at_most(above_chord, 0, unless);
    }

    /// McCormick's planes: at each corner `(a, b)` of the bounds, `(x − a)(y − b)` has one sign.
    fn product(&mut self, x: Int, y: Int, n: Int, unless: &Expression) {
        let (x_low, x_high) = self.k.sum_bounds(&[(1, x)]);
        let (y_low, y_high) = self.k.sum_bounds(&[(1, y)]);
        for (a, b, sign) in [
            (x_low, y_low, 1),
            (x_high, y_high, 1),
            (x_low, y_high, -1),
            (x_high, y_low, -1),
        ] {
            let expanded = self.sum(&[(1, n), (-b, x), (-a, y)]) + &Expression::constant(a * b);
            self.at_least(&expanded * sign, 0, unless);
        }
    }

    /// By a constant, the remainder is smaller than the divisor and has the dividend's sign.
    fn quotient(&mut self, dividend: Int, divisor: Int, n: Int, unless: &Expression) {
        let Some(divisor) = self.k.domain(divisor).only().map(i128::from) else {
            return;
        };
        let (low, high) = self.k.bounds(dividend);
        let largest = divisor.abs() - 1;
        let least = if low < 0 { -largest } else { 0 };
        let most = if high > 0 { largest } else { 0 };
        let remainder = self.sum(&[(1, dividend), (-divisor, n)]);
        self.between(remainder, (least, most), unless, None);
    }

    /// By a constant, the dividend less the remainder is a multiple of it.
    fn remainder(&mut self, dividend: Int, divisor: Int, n: Int, unless: &Expression) {
        let Some(divisor @ 2..) = self.k.domain(divisor).only() else {
            return;
        };
        let (low, high) = self.k.bounds(dividend);
        let quotient =
            (self.program).add_column(Meaning::Auxiliary, (low / divisor, high / divisor));
        let multiple = &Expression::column(quotient) * divisor.into();
        let rest = self.sum(&[(1, dividend), (-1, n)]) - &multiple;
        self.between(rest, (0, 0), unless, None);
    }
}
