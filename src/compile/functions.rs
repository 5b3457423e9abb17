//! Minimum, maximum, absolute value, product, quotient, remainder and power.

use itertools::Itertools;
use rr2sat_encodings::number::{Integer, Unary};
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Lit, roots};

use super::Compiler;
use crate::catalog::Encoding;
use crate::kernel::{Function, Int, Linear};

/// Up to this many pairs of arguments, a function is written out as a table.
const TABULATED: u128 = 1024;

/// An integer with its coefficient.
type Term<'a> = (i128, &'a Integer);

/// A power of a base. It is right only while `fits` holds.
struct BoundedPower {
    value: Integer,
    fits: Lit,
}

impl Compiler<'_> {
    pub(super) fn function(&mut self, function: Function, arguments: &[Int], result: Int) -> Lit {
        let x = arguments
            .iter()
            .map(|&argument| self.literals(argument))
            .collect_vec();
        let n = self.literals(result);
        let signed = |sign| x.iter().map(move |argument| (sign, argument)).collect_vec();
        let is_ordered = |x: &Integer| x.as_binary().is_none();
        let are_ordered =
            self.options.encoding == Encoding::Tuned && is_ordered(&n) && x.iter().all(is_ordered);
        match function {
            Function::Minimum | Function::Maximum if are_ordered => {
                self.is_extreme_by_order(function, &n, &x)
            }
            Function::Minimum => self.is_greatest((-1, &n), &signed(-1)),
            Function::Maximum => self.is_greatest((1, &n), &signed(1)),
            _ if is_small(&x) => self.tabulate(function, &x, &n, &mut Vec::new()),
            Function::Abs => {
                let is_greatest = self.is_greatest((1, &n), &[(1, &x[0]), (-1, &x[0])]);
                let is_not_negative = self.at_least(&[(1, &n)], 0);
                self.circuit.and(is_greatest, is_not_negative)
            }
            Function::Product => self.is_product(&x[0], &x[1], &[(1, &n)]),
            Function::Quotient => {
                let division = self.divide(&x[0], &x[1]);
                let matches = self.equal(&division.quotient, &n);
                self.circuit
                    .all([division.is_defined, !division.overflows, matches])
            }
            Function::Remainder => {
                let division = self.divide(&x[0], &x[1]);
                let matches = self.equal(&division.remainder, &n);
                self.circuit.and(division.is_defined, matches)
            }
            Function::Power => self.power(&x[0], &x[1], &n),
        }
    }

    pub(super) fn equal(&mut self, x: &Integer, y: &Integer) -> Lit {
        self.between(&[(1, x), (-1, y)], 0, 0)
    }

    fn at_least(&mut self, terms: &[Term], low: i128) -> Lit {
        self.between(terms, low, Linear::UNBOUNDED)
    }

    fn at_most(&mut self, terms: &[Term], high: i128) -> Lit {
        self.between(terms, -Linear::UNBOUNDED, high)
    }

    fn between(&mut self, terms: &[Term], low: i128, high: i128) -> Lit {
        let mut sum = Sum::default();
        for &(coefficient, x) in terms {
            sum.add(coefficient, x);
        }
        sum.within(&mut self.circuit, low, high)
    }

    /// `n` is no less than every candidate and no more than one.
    fn is_greatest(&mut self, (sign, n): Term, candidates: &[Term]) -> Lit {
        let excesses = candidates
            .iter()
            .map(|&candidate| [candidate, (-sign, n)])
            .collect_vec();
        let mut conditions = excesses
            .iter()
            .map(|excess| self.at_most(excess, 0))
            .collect_vec();
        let reached = excesses
            .iter()
            .map(|excess| self.at_least(excess, 0))
            .collect_vec();
        conditions.push(self.circuit.any(reached));
        self.circuit.all(conditions)
    }

    /// The maximum is at least v just when some item is, and the minimum when all are. That takes a
    /// clause for each value of each item, and no literal but those of the order encoding.
    fn is_extreme_by_order(&mut self, function: Function, n: &Integer, items: &[Integer]) -> Lit {
        let circuit = &mut self.circuit;
        let n = n.unary(circuit).clone();
        let items = items
            .iter()
            .map(|item| item.unary(circuit).clone())
            .collect_vec();
        // For a minimum, the same is said of `≤ v`, which is the negation of `≥` the next value.
        let is_minimum = function == Function::Minimum;
        let passes = |x: &Unary, value: i64| match value.checked_add(is_minimum.into()) {
            Some(threshold) => x.at_least(threshold).negated_if(is_minimum),
            None => Lit::TRUE,
        };
        let mut conditions = Vec::new();
        for item in &items {
            for &(value, _) in item.entries() {
                conditions.push(circuit.or(!passes(item, value), passes(&n, value)));
            }
        }
        for &(value, _) in n.entries() {
            let reaching = items.iter().map(|item| passes(item, value));
            conditions.push(circuit.any(reaching.chain([!passes(&n, value)])));
        }
        circuit.all(conditions)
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
            return match function.apply(chosen) {
                Some(value) => n.equals(&mut self.circuit, value),
                None => Lit::FALSE,
            };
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
    fn is_product(&mut self, a: &Integer, b: &Integer, total: &[Term]) -> Lit {
        let (few, many) = if a.value_count() <= b.value_count() {
            (a, b)
        } else {
            (b, a)
        };
        if few.value_count() <= 2 {
            // A flag or a constant scales the other factor, which then needs no bits.
            let few = few.direct(&mut self.circuit).clone();
            let mut cases = Vec::new();
            for &(value, is_value) in few.entries() {
                let mut difference = total.to_vec();
                difference.push((-i128::from(value), many));
                cases.push((is_value, self.between(&difference, 0, 0)));
            }
            return roots::select(&mut self.circuit, cases);
        }
        let mut difference = Sum::default();
        difference.add_product(&mut self.circuit, -1, a, b);
        for &(coefficient, x) in total {
            difference.add(coefficient, x);
        }
        difference.within(&mut self.circuit, 0, 0)
    }

    /// New integers q and r with `a = b·q + r` wherever that is defined. They exist whatever `a`
    /// and `b` are, so a test on them can be negated.
    fn divide(&mut self, a: &Integer, b: &Integer) -> Division {
        let ((a_low, a_high), (b_low, b_high)) = (a.bounds(), b.bounds());
        let (q_low, q_high) = if b_low >= 1 {
            (a_low.min(0) / b_low, a_high.max(0) / b_low)
        } else {
            let a_size = a_high.max(a_low.saturating_neg());
            (a_low.min(-a_size), a_size)
        };
        let quotient = Integer::new_binary(&mut self.circuit, q_low, q_high);
        // One less than the largest |b|.
        let r_size = b_high
            .saturating_sub(1)
            .max((-1i64).saturating_sub(b_low))
            .max(0);
        let (r_low, r_high) = (a_low.max(-r_size).min(0), a_high.min(r_size).max(0));
        let remainder = Integer::new_binary(&mut self.circuit, r_low, r_high);

        let by_zero = b.equals(&mut self.circuit, 0);
        let is_least = a.equals(&mut self.circuit, i64::MIN);
        let by_minus_one = b.equals(&mut self.circuit, -1);
        let overflows = self.circuit.all([is_least, by_minus_one]);
        let is_exact = self.is_product(b, &quotient, &[(1, a), (-1, &remainder)]);
        self.circuit.clause([by_zero, overflows, is_exact]);
        for sign in [1, -1] {
            // The remainder is 0 or has the sign of a.
            let a_has_sign = self.at_least(&[(sign, a)], 0);
            let r_has_other_sign = self.at_most(&[(sign, &remainder)], -1);
            self.circuit.clause([!a_has_sign, !r_has_other_sign]);
            // |r| < |b|.
            let b_has_sign = self.at_least(&[(sign, b)], 1);
            for r_sign in [1, -1] {
                let is_smaller = self.at_least(&[(sign, b), (r_sign, &remainder)], 1);
                self.circuit.clause([!b_has_sign, is_smaller]);
            }
        }
        Division {
            quotient,
            remainder,
            is_defined: !by_zero,
            overflows,
        }
    }

    /// One case for each exponent that can give a value as small as `n`, after the trivial ones.
    fn power(&mut self, base: &Integer, exponent: &Integer, n: &Integer) -> Lit {
        let mut cases = self.trivial_powers(base, exponent, n);
        let (n_low, n_high) = n.bounds();
        let size = n_low.unsigned_abs().max(n_high.unsigned_abs());
        let (_, highest_exponent) = exponent.bounds();
        let last = highest_exponent.min(size.max(2).ilog2().into());

        let mut power = BoundedPower {
            value: base.clone(),
            fits: Lit::TRUE,
        };
        for e in 1..=last {
            if e > 1 {
                power = self.next_power(base, &power, e as u32, size);
            }
            let is_exponent = exponent.equals(&mut self.circuit, e);
            cases.push(vec![is_exponent, power.fits, self.equal(&power.value, n)]);
        }
        let cases = cases
            .into_iter()
            .map(|case| self.circuit.all(case))
            .collect_vec();
        self.circuit.any(cases)
    }

    /// The ways in which a power is 0, 1 or −1 however large the exponent, each a conjunction.
    fn trivial_powers(&mut self, base: &Integer, exponent: &Integer, n: &Integer) -> Vec<Vec<Lit>> {
        let circuit = &mut self.circuit;
        let [zero, one, minus_one] = [0, 1, -1].map(|value| base.equals(circuit, value));
        let [gives_0, gives_1, gives_minus_1] = [0, 1, -1].map(|value| n.equals(circuit, value));
        let negative = exponent.within(circuit, i64::MIN, -1);
        let positive = exponent.within(circuit, 1, i64::MAX);
        let bits = exponent.binary(circuit);
        let lowest_bit = bits
            .weighted_bits()
            .next()
            .map_or(Lit::FALSE, |(_, bit)| bit);
        let odd = lowest_bit.negated_if(bits.offset() % 2 != 0);
        vec![
            vec![!negative, !positive, gives_1],
            vec![one, gives_1],
            vec![minus_one, odd, gives_minus_1],
            vec![minus_one, !odd, gives_1],
            vec![zero, positive, gives_0],
            vec![!zero, !one, !minus_one, negative, gives_0],
        ]
    }

    /// `base^e` from `base^(e−1)`. It fits if it is within `±size` and 64 bits.
    fn next_power(
        &mut self,
        base: &Integer,
        previous: &BoundedPower,
        e: u32,
        size: u64,
    ) -> BoundedPower {
        let (low, high) = bases_that_fit(e, size);
        let base_fits = base.within(&mut self.circuit, low, high);
        let fits = self.circuit.and(previous.fits, base_fits);

        // Copies with small bounds keep the multiplication within 128 bits.
        let mut new_power = |e| {
            let (of_low, of_high) = (low.pow(e), high.pow(e));
            Integer::new_binary(&mut self.circuit, of_low.min(0), of_high.max(of_low))
        };
        let (factor, copy, value) = (new_power(1), new_power(e - 1), new_power(e));
        let conditions = [
            self.equal(&factor, base),
            self.equal(&copy, &previous.value),
            self.is_product(&factor, &copy, &[(1, &value)]),
        ];
        for holds in conditions {
            self.circuit.clause([!fits, holds]);
        }
        BoundedPower { value, fits }
    }
}

struct Division {
    quotient: Integer,
    remainder: Integer,
    is_defined: Lit,
    /// The least integer over −1. Its remainder is 0, but its quotient does not fit 64 bits.
    overflows: Lit,
}

fn is_small(arguments: &[Integer]) -> bool {
    let tuples = arguments
        .iter()
        .map(Integer::value_count)
        .fold(1, u128::saturating_mul);
    tuples <= TABULATED && arguments.iter().all(|x| x.as_binary().is_none())
}

/// The least and greatest base whose `e`-th power is within `±size` and 64 bits.
fn bases_that_fit(e: u32, size: u64) -> (i64, i64) {
    let fits = |base: i64| {
        base.checked_pow(e)
            .is_some_and(|power| power.unsigned_abs() <= size)
    };
    // Floating point only gives a start from beyond the root. Both walks end at 0 at the latest.
    let beyond = (size as f64).powf(1.0 / f64::from(e)) as i64 + 2;
    let (mut low, mut high) = (-beyond, beyond);
    while !fits(low) {
        low += 1;
    }
    while !fits(high) {
        high -= 1;
    }
    (low, high)
}
