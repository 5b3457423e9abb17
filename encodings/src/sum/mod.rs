//! Linear sums of integers, compared with constants.
//!
//! [`Sum::within`] takes the first of these that fits:
//!
//! | The sum is | Encoding | Unit propagation keeps |
//! |---|---|---|
//! | one integer | its own literals | every value consistent |
//! | an equation of two direct integers | value against value | every value consistent |
//! | an index into a matrix | [`crate::table`] | every value consistent |
//! | literals of one weight | [`crate::count`] | every value consistent |
//! | small enough as partial sums | order-encoded partial sums | bounds consistent, for each inequality |
//! | anything else | binary adders | little |

pub(crate) mod adder;
mod partial_sums;

use itertools::Itertools;

pub use adder::{predicted_adder_clauses, predicted_product_clauses};

use crate::number::{Binary, Direct, Integer, Unary};
use crate::{Circuit, Lit, count, table};

/// Partial sums are kept in 64 bits, with room to add two and subtract a threshold.
const WIDEST_UNARY_SUM: i128 = 1 << 60;

/// `constant + Σ coefficient · integer`.
///
/// Arithmetic is in 128 bits: the absolute values of the terms must add up to less than 2^125.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    constant: i128,
    terms: Vec<(i128, Integer)>,
}

impl Sum {
    /// Adds a constant.
    pub fn add_constant(&mut self, constant: i128) {
        self.constant += constant;
    }

    /// Adds `coefficient · x`.
    pub fn add(&mut self, coefficient: i128, x: &Integer) {
        match x.bounds() {
            (least, greatest) if least == greatest => {
                self.constant += coefficient * i128::from(least)
            }
            _ if coefficient == 0 => {}
            _ => self.terms.push((coefficient, x.clone())),
        }
    }

    /// Adds `coefficient · x · y`, by long multiplication: a conjunction for each pair of bits.
    pub fn add_product(
        &mut self,
        circuit: &mut Circuit,
        coefficient: i128,
        x: &Integer,
        y: &Integer,
    ) {
        let (a, b) = (x.binary(circuit), y.binary(circuit));
        // With x = p + A and y = q + B, xy = py + qx − pq + AB.
        self.add(coefficient * a.offset, y);
        self.add(coefficient * b.offset, x);
        self.add_constant(-coefficient * a.offset * b.offset);
        for (weight_a, bit_a) in a.weighted_bits() {
            for (weight_b, bit_b) in b.weighted_bits() {
                self.add(
                    coefficient * weight_a * weight_b,
                    &circuit.and(bit_a, bit_b).into(),
                );
            }
        }
    }

    /// Its lowest and highest value, taking the terms as independent.
    pub fn bounds(&self) -> (i128, i128) {
        self.terms.iter().fold(
            (self.constant, self.constant),
            |(low, high), (coefficient, x)| {
                let (least, span) = least_and_span(*coefficient, x);
                (low + least, high + least + span)
            },
        )
    }

    /// The sum as `constant + Σ weight · literal`.
    pub fn weighted_literals(&self, circuit: &mut Circuit) -> (i128, Vec<(i128, Lit)>) {
        let (mut constant, mut literals) = (self.constant, Vec::new());
        for (coefficient, x) in &self.terms {
            let (least, steps) = x.weighted_literals(circuit);
            constant += coefficient * least;
            literals.extend(
                steps
                    .into_iter()
                    .map(|(weight, lit)| (coefficient * weight, lit)),
            );
        }
        (constant, literals)
    }

    /// The sum less its least value, for many bounds to share. Values from `cap` on may read as `cap`.
    /// `None` if that is too large beside [`Sum::to_binary`].
    pub fn to_unary(&self, circuit: &mut Circuit, cap: i128) -> Option<Unary> {
        let (least, greatest) = self.bounds();
        let terms = self.unary_terms(circuit)?;
        partial_sums::total(
            circuit,
            terms,
            cap.clamp(0, greatest - least) as i64,
            adder::predicted_clauses(self),
        )
    }

    /// Each term, moved to start at 0. `None` if one is binary or they span too much.
    fn unary_terms(&self, circuit: &mut Circuit) -> Option<Vec<Unary>> {
        let (least, greatest) = self.bounds();
        let fits = greatest - least <= WIDEST_UNARY_SUM
            && self.terms.iter().all(|(_, x)| x.as_binary().is_none());
        fits.then(|| {
            self.terms
                .iter()
                .map(|(coefficient, x)| x.unary(circuit).scaled_from_zero(*coefficient as i64))
                .collect()
        })
    }

    /// The sum in binary, by adders.
    pub fn to_binary(&self, circuit: &mut Circuit) -> Binary {
        adder::add(circuit, self)
    }

    /// For each order-encoded term of more than two values, the literals that raise it step by step.
    pub fn ladders(&self, circuit: &mut Circuit) -> Vec<Vec<Lit>> {
        let ladders = self
            .terms
            .iter()
            .filter(|(_, x)| x.as_binary().is_none() && x.value_count() > 2);
        let steps = |(coefficient, x): &(i128, Integer)| {
            let steps = x.unary(circuit).entries()[1..].iter().map(|step| step.1);
            if *coefficient < 0 {
                steps.rev().map(|lit| !lit).collect()
            } else {
                steps.collect()
            }
        };
        ladders.map(steps).collect()
    }

    /// `low ≤ sum ≤ high`.
    pub fn within(&self, circuit: &mut Circuit, low: i128, high: i128) -> Lit {
        let (least, greatest) = self.bounds();
        let (low, high) = (low.max(least), high.min(greatest));
        if low > high || (low, high) == (least, greatest) {
            return Lit::constant(low <= high);
        }
        if let [(coefficient, x)] = &self.terms[..] {
            let (low, high) = (low - self.constant, high - self.constant);
            let (low, high) = if *coefficient > 0 {
                (low, high)
            } else {
                (-high, -low)
            };
            let divisor = coefficient.abs();
            // The bounds were clipped to the term's, so the quotients are near values of `x`.
            return x.within(
                circuit,
                -(-low).div_euclid(divisor) as i64,
                high.div_euclid(divisor) as i64,
            );
        }
        if let [(a, x), (b, y)] = &self.terms[..]
            && let (true, Some(x), Some(y)) = (low == high, x.as_direct(), y.as_direct())
        {
            return x.matches(y, circuit, |v| {
                let rest = low - self.constant - a * i128::from(v);
                (rest % b == 0)
                    .then(|| i64::try_from(rest / b).ok())
                    .flatten()
            });
        }
        if let Some((columns, rows)) = (low == high)
            .then(|| self.as_table(low - self.constant))
            .flatten()
        {
            return table::one_of_rows(circuit, &columns, &rows);
        }
        let in_unary = self.unary_terms(circuit).and_then(|terms| {
            self.within_unary(circuit, terms, (low - least) as i64, (high - least) as i64)
        });
        in_unary.unwrap_or_else(|| {
            // Bounds that the terms keep anyway need no comparator.
            let total = self.to_binary(circuit);
            match (low == least, high == greatest) {
                (true, false) => !total.at_least(circuit, high + 1),
                (false, true) => total.at_least(circuit, low),
                _ => total.within(circuit, low, high),
            }
        })
    }

    /// The solutions of `Σ terms = total`, if it ties a direct integer to hardly more pairs of two
    /// others than it has values. The index of a cell in a matrix is such an integer.
    fn as_table(&self, total: i128) -> Option<(Vec<Direct>, Vec<Vec<i64>>)> {
        let terms = Some(&self.terms)
            .filter(|terms| terms.len() == 3)?
            .iter()
            .sorted_by_key(|(_, x)| x.value_count());
        let [(a, x), (b, y), (c, z)] = terms
            .map(|(coefficient, x)| Some((*coefficient, x.as_direct()?)))
            .collect::<Option<Vec<_>>>()?[..]
        else {
            return None;
        };
        if z.entries().len() <= 4 || x.entries().len() * y.entries().len() > 2 * z.entries().len() {
            return None;
        }
        let rows = x
            .entries()
            .iter()
            .cartesian_product(y.entries())
            .filter_map(|(&(u, _), &(v, _))| {
                let rest = total - a * i128::from(u) - b * i128::from(v);
                Some(vec![
                    u,
                    v,
                    i64::try_from(rest / c).ok().filter(|_| rest % c == 0)?,
                ])
            });
        Some((vec![x.clone(), y.clone(), z.clone()], rows.collect()))
    }

    /// `low` and `high` count from the sum's least value. `None` if adders are much smaller.
    fn within_unary(
        &self,
        circuit: &mut Circuit,
        terms: Vec<Unary>,
        low: i64,
        high: i64,
    ) -> Option<Lit> {
        let (flags, mut wider): (Vec<Unary>, Vec<Unary>) = terms
            .into_iter()
            .partition(|term| term.entries().len() == 2);
        match flags.iter().map(Unary::greatest).all_equal_value() {
            Ok(weight) => {
                let lits = flags.iter().map(|flag| flag.entries()[1].1).collect_vec();
                if wider.is_empty() {
                    return Some(count::within(
                        circuit,
                        &lits,
                        (low + weight - 1) / weight,
                        high / weight,
                    ));
                }
                let count = count::counter(circuit, &lits, 1, high / weight + 1);
                let count = Unary::new(count.entries().iter().map(|&(k, lit)| (k * weight, lit)));
                wider.push(count);
            }
            Err(_) => wider.extend(flags),
        }
        partial_sums::within(circuit, wider, low, high, adder::predicted_clauses(self))
    }
}

fn least_and_span(coefficient: i128, x: &Integer) -> (i128, i128) {
    let (least, greatest) = x.bounds();
    let (a, b) = (
        coefficient * i128::from(least),
        coefficient * i128::from(greatest),
    );
    (a.min(b), (a - b).abs())
}
