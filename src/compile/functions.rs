//! Minimum, maximum, absolute value, product, quotient, remainder and power.

use itertools::Itertools;
use rr2sat_encodings::number::Integer;
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Lit, roots};

use super::Compiler;
use crate::kernel::{Function, Int, Linear};

/// Up to this many pairs of arguments, a function is written out as a table.
const TABULATED: u128 = 1024;
const ANY: i128 = Linear::UNBOUNDED;

impl Compiler<'_> {
    pub(super) fn function(&mut self, function: Function, arguments: &[Int], result: Int) -> Lit {
        let (x, n) = (
            arguments.iter().map(|&x| self.int(x)).collect_vec(),
            self.int(result),
        );
        let sizes = || x.iter().map(Integer::value_count);
        let is_small = sizes().fold(1, u128::saturating_mul) <= TABULATED
            && x.iter().all(|x| x.as_binary().is_none());
        let signed = |sign| x.iter().map(move |x| (sign, x));
        match function {
            Function::Minimum => self.is_greatest((-1, &n), signed(-1).collect()),
            Function::Maximum => self.is_greatest((1, &n), signed(1).collect()),
            Function::Abs if !is_small => {
                let (is_greatest, not_negative) = (
                    self.is_greatest((1, &n), signed(1).chain(signed(-1)).collect()),
                    self.between(&[(1, &n)], 0, ANY),
                );
                self.circuit.and(is_greatest, not_negative)
            }
            _ if is_small => self.tabulate(function, &x, &n, &mut Vec::new()),
            Function::Product => self.is_product(&x[0], &x[1], &[(1, &n)]),
            Function::Quotient | Function::Remainder => self.division(function, &x[0], &x[1], &n),
            _ => self.power(&x[0], &x[1], &n),
        }
    }

    pub(super) fn equal(&mut self, x: &Integer, y: &Integer) -> Lit {
        self.between(&[(1, x), (-1, y)], 0, 0)
    }

    fn between(&mut self, terms: &[(i128, &Integer)], low: i128, high: i128) -> Lit {
        let mut sum = Sum::default();
        terms
            .iter()
            .for_each(|&(coefficient, x)| sum.add(coefficient, x));
        sum.within(&mut self.circuit, low, high)
    }

    /// `n` is no less than every candidate and no more than one.
    fn is_greatest(
        &mut self,
        (sign, n): (i128, &Integer),
        candidates: Vec<(i128, &Integer)>,
    ) -> Lit {
        let mut compare = |low, high| {
            candidates
                .iter()
                .map(|&x| self.between(&[x, (-sign, n)], low, high))
                .collect_vec()
        };
        let (below, reached) = (compare(-ANY, 0), compare(0, ANY));
        let reached = self.circuit.any(reached);
        self.circuit.all(below.into_iter().chain([reached]))
    }

    /// For each value of the next argument, what the remaining arguments must do.
    fn tabulate(
        &mut self,
        function: Function,
        arguments: &[Integer],
        n: &Integer,
        chosen: &mut Vec<i64>,
    ) -> Lit {
        let Some(next) = arguments.get(chosen.len()) else {
            return function
                .apply(chosen)
                .map_or(Lit::FALSE, |value| n.equals(&mut self.circuit, value));
        };
        let next = next.direct(&mut self.circuit).clone();
        let mut cases = Vec::new();
        for &(value, is_value) in next.entries() {
            chosen.push(value);
            cases.push((is_value, self.tabulate(function, arguments, n, chosen)));
            chosen.pop();
        }
        roots::select(&mut self.circuit, cases)
    }

    /// `a · b = Σ total`.
    fn is_product(&mut self, a: &Integer, b: &Integer, total: &[(i128, &Integer)]) -> Lit {
        let (few, many) = if a.value_count() <= b.value_count() {
            (a, b)
        } else {
            (b, a)
        };
        if few.value_count() <= 2 {
            // A flag or a constant scales the other factor, which then needs no bits.
            let few = few.direct(&mut self.circuit).clone();
            let scaled = |&(value, is_value): &(i64, Lit)| {
                (
                    is_value,
                    self.between(&[total, &[(-i128::from(value), many)]].concat(), 0, 0),
                )
            };
            let cases = few.entries().iter().map(scaled).collect();
            return roots::select(&mut self.circuit, cases);
        }
        let mut sum = Sum::default();
        sum.add_product(&mut self.circuit, -1, a, b);
        total
            .iter()
            .for_each(|&(coefficient, x)| sum.add(coefficient, x));
        sum.within(&mut self.circuit, 0, 0)
    }

    /// New integers q and r always have `a = b·q + r`, so that the test on them can be negated.
    fn division(&mut self, function: Function, a: &Integer, b: &Integer, n: &Integer) -> Lit {
        let ((a_low, a_high), (b_low, b_high)) = (a.bounds(), b.bounds());
        let a_size = a_high.max(a_low.saturating_neg());
        let r_size = b_high.saturating_sub(1).max(!b_low).max(0);
        let q = match b_low {
            1.. => Integer::new_binary(
                &mut self.circuit,
                a_low.min(0) / b_low,
                a_high.max(0) / b_low,
            ),
            _ => Integer::new_binary(&mut self.circuit, a_low.min(-a_size), a_size),
        };
        let r = Integer::new_binary(
            &mut self.circuit,
            a_low.max(-r_size).min(0),
            a_high.min(r_size).max(0),
        );

        let undefined = b.equals(&mut self.circuit, 0);
        // The one quotient that does not fit 64 bits. Its remainder is 0.
        let overflows = [
            a.equals(&mut self.circuit, i64::MIN),
            b.equals(&mut self.circuit, -1),
        ];
        let overflows = self.circuit.all(overflows);
        let exact = self.is_product(b, &q, &[(1, a), (-1, &r)]);
        self.circuit.clause([undefined, overflows, exact]);
        for sign in [1, -1] {
            let wrong_sign = [
                self.between(&[(sign, a)], 0, ANY),
                self.between(&[(sign, &r)], -ANY, -1),
            ];
            self.circuit.clause(wrong_sign.map(|lit| !lit));
            let has_sign = self.between(&[(sign, b)], 1, ANY);
            for r_sign in [1, -1] {
                let smaller = self.between(&[(sign, b), (r_sign, &r)], 1, ANY);
                self.circuit.clause([!has_sign, smaller]);
            }
        }
        let (matches, fits) = match function {
            Function::Quotient => (self.equal(&q, n), !overflows),
            _ => (self.equal(&r, n), Lit::TRUE),
        };
        self.circuit.all([!undefined, fits, matches])
    }

    fn power(&mut self, base: &Integer, exponent: &Integer, n: &Integer) -> Lit {
        let [zero, one, minus_one] = [0, 1, -1].map(|value| base.equals(&mut self.circuit, value));
        let [gives_0, gives_1, gives_minus_1] =
            [0, 1, -1].map(|value| n.equals(&mut self.circuit, value));
        let (negative, positive) = (
            exponent.within(&mut self.circuit, i64::MIN, -1),
            exponent.within(&mut self.circuit, 1, i64::MAX),
        );
        let bits = exponent.binary(&mut self.circuit);
        let odd = bits
            .weighted_bits()
            .next()
            .map_or(Lit::FALSE, |(_, bit)| bit)
            .negated_if(bits.offset() & 1 == 1);
        let mut cases = vec![
            vec![!negative, !positive, gives_1],
            vec![one, gives_1],
            vec![minus_one, odd, gives_minus_1],
            vec![minus_one, !odd, gives_1],
            vec![zero, positive, gives_0],
            vec![!zero, !one, !minus_one, negative, gives_0],
        ];
        // Each power is kept only while it is no larger than `n` can be; `fits` says that it is.
        let size = n.bounds().0.unsigned_abs().max(n.bounds().1.unsigned_abs());
        let (mut power, mut fits) = (base.clone(), Lit::TRUE);
        for e in 1..=exponent.bounds().1.min(size.max(2).ilog2().into()) {
            if e > 1 {
                (power, fits) = self.next_power(base, &power, fits, e as u32, size);
            }
            cases.push(vec![
                exponent.equals(&mut self.circuit, e),
                fits,
                self.equal(&power, n),
            ]);
        }
        let cases = cases
            .into_iter()
            .map(|case| self.circuit.all(case))
            .collect_vec();
        self.circuit.any(cases)
    }

    /// `base^e` from `base^(e−1)`, and whether it is within `±size` and 64 bits.
    fn next_power(
        &mut self,
        base: &Integer,
        previous: &Integer,
        fitted: Lit,
        e: u32,
        size: u64,
    ) -> (Integer, Lit) {
        let in_range = |value: i64| {
            value
                .checked_pow(e)
                .is_some_and(|power| power.unsigned_abs() <= size)
        };
        let guess = (size as f64).powf(1.0 / f64::from(e)) as i64 + 2;
        let high = (0..=guess).rfind(|&value| in_range(value)).unwrap_or(0);
        let low = (-guess..=0).find(|&value| in_range(value)).unwrap_or(0);
        let within = base.within(&mut self.circuit, low, high);
        let fits = self.circuit.and(fitted, within);

        // Copies with small bounds keep the multiplication within 128 bits.
        let powers = |e| (low.pow(e).min(0), high.pow(e).max(low.pow(e)));
        let [factor, copy, power] =
            [1, e - 1, e].map(|e| Integer::new_binary(&mut self.circuit, powers(e).0, powers(e).1));
        for holds in [
            self.equal(&factor, base),
            self.equal(&copy, previous),
            self.is_product(&factor, &copy, &[(1, &power)]),
        ] {
            self.circuit.clause([!fits, holds]);
        }
        (power, fits)
    }
}
