//! Linear sums of integers, compared with constants.
//!
//! [`Sum::within`] takes the first of these that fits:
//!
//! | The sum is | Encoding | Unit propagation keeps |
//! |---|---|---|
//! | one integer | its own literals | every value consistent |
//! | an equation of two direct integers | value against value | every value consistent |
//! | an index into a matrix | [`crate::table`] | every value consistent |
//! | another equation of two | order literal against order literal | bounds consistent |
//! | two binary integers that are equal | bit against bit | every bit consistent |
//! | literals of one weight | [`crate::count`] | every value consistent |
//! | small enough as partial sums | order-encoded partial sums, with exclusive literals as one term | bounds consistent, for each inequality |
//! | anything else | binary adders | little |

pub(crate) mod adder;
pub(crate) mod equation;
pub(crate) mod exclusive;
mod partial_sums;

use itertools::Itertools;

pub use adder::{predicted_adder_clauses, predicted_product_clauses};
pub use partial_sums::partial_sums_are_affordable;

use crate::circuit::UNBUILT;
use crate::number::{Binary, Integer, Unary};
use crate::{Circuit, Lit, count};

/// Partial sums are kept in 64 bits, with room to add two and subtract a threshold.
const WIDEST_UNARY_SUM: i128 = 1 << 60;

/// `constant + Σ coefficient · integer`.
///
/// Arithmetic is in 128 bits: the absolute values of the terms must add up to less than 2^125.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    constant: i128,
    terms: Vec<Addend>,
}

/// `coefficient · integer`. The coefficient is not 0, and the integer has two values or more.
#[derive(Clone, Debug)]
struct Addend {
    coefficient: i128,
    integer: Integer,
}

impl Addend {
    fn bounds(&self) -> (i128, i128) {
        let (least, greatest) = self.integer.bounds();
        let at_least = self.coefficient * i128::from(least);
        let at_greatest = self.coefficient * i128::from(greatest);
        (at_least.min(at_greatest), at_least.max(at_greatest))
    }

    /// `low ≤ coefficient · integer ≤ high`, for bounds that lie within its own.
    fn within(&self, circuit: &mut Circuit, low: i128, high: i128) -> Lit {
        let (low, high) = if self.coefficient > 0 {
            (low, high)
        } else {
            (-high, -low)
        };
        let divisor = self.coefficient.abs();
        let rounded_up = -(-low).div_euclid(divisor);
        let rounded_down = high.div_euclid(divisor);
        // Both are within the integer's bounds, so they fit 64 bits.
        self.integer
            .within(circuit, rounded_up as i64, rounded_down as i64)
    }
}

impl Sum {
    /// Adds a constant.
    pub fn add_constant(&mut self, constant: i128) {
        self.constant += constant;
    }

    /// Adds `coefficient · x`.
    pub fn add(&mut self, coefficient: i128, x: &Integer) {
        let (least, greatest) = x.bounds();
        if least == greatest {
            self.constant += coefficient * i128::from(least);
        } else if coefficient != 0 {
            self.terms.push(Addend {
                coefficient,
                integer: x.clone(),
            });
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
        if !circuit.has_room_for(a.bits.len() * b.bits.len()) {
            return;
        }
        // With x = p + A and y = q + B, xy = py + qx − pq + AB.
        self.add(coefficient * a.offset, y);
        self.add(coefficient * b.offset, x);
        self.add_constant(-coefficient * a.offset * b.offset);
        for (weight_a, bit_a) in a.weighted_bits() {
            for (weight_b, bit_b) in b.weighted_bits() {
                let both = circuit.and(bit_a, bit_b);
                self.add(coefficient * weight_a * weight_b, &both.into());
            }
        }
    }

    /// Its lowest and highest value, taking the terms as independent.
    pub fn bounds(&self) -> (i128, i128) {
        let (mut least, mut greatest) = (self.constant, self.constant);
        for term in &self.terms {
            let (low, high) = term.bounds();
            least += low;
            greatest += high;
        }
        (least, greatest)
    }

    /// The sum as `constant + Σ weight · literal`.
    pub fn weighted_literals(&self, circuit: &mut Circuit) -> (i128, Vec<(i128, Lit)>) {
        let mut constant = self.constant;
        let mut literals = Vec::new();
        for term in &self.terms {
            let (least, steps) = term.integer.weighted_literals(circuit);
            constant += term.coefficient * least;
            for (weight, lit) in steps {
                literals.push((term.coefficient * weight, lit));
            }
        }
        (constant, literals)
    }

    /// The sum less its least value, for many bounds to share. Values from `cap` on may read as `cap`.
    /// `None` if that is too large beside [`Sum::to_binary`].
    pub fn to_unary(&self, circuit: &mut Circuit, cap: i128) -> Option<Unary> {
        let (least, greatest) = self.bounds();
        let terms = self.unary_terms(circuit)?;
        let cap = cap.clamp(0, greatest - least) as i64;
        partial_sums::total(circuit, terms, cap, adder::predicted_clauses(self))
    }

    /// The sum in binary, by adders.
    pub fn to_binary(&self, circuit: &mut Circuit) -> Binary {
        adder::add(circuit, self)
    }

    /// For each order-encoded term of more than two values, the literals that raise it step by step.
    pub fn ladders(&self, circuit: &mut Circuit) -> Vec<Vec<Lit>> {
        let mut ladders = Vec::new();
        for Addend {
            coefficient,
            integer,
        } in &self.terms
        {
            if integer.as_binary().is_some() || integer.value_count() <= 2 {
                continue;
            }
            let steps = integer.unary(circuit).entries()[1..]
                .iter()
                .map(|&(_, lit)| lit);
            if *coefficient > 0 {
                ladders.push(steps.collect());
            } else {
                ladders.push(steps.rev().map(|lit| !lit).collect());
            }
        }
        ladders
    }

    /// `low ≤ sum ≤ high`.
    pub fn within(&self, circuit: &mut Circuit, low: i128, high: i128) -> Lit {
        if circuit.is_full() {
            return UNBUILT;
        }
        let (least, greatest) = self.bounds();
        let (low, high) = (low.max(least), high.min(greatest));
        if low > high {
            return Lit::FALSE;
        }
        if (low, high) == (least, greatest) {
            return Lit::TRUE;
        }
        if let [only] = &self.terms[..] {
            return only.within(circuit, low - self.constant, high - self.constant);
        }
        if low == high {
            let total = low - self.constant;
            let by_values = equation::by_values(circuit, &self.terms, total);
            if let Some(holds) =
                by_values.or_else(|| equation::by_bits(circuit, &self.terms, total))
            {
                return holds;
            }
        }
        if let Some(holds) = self.within_unary(circuit, low - least, high - least) {
            return holds;
        }
        let total = self.to_binary(circuit);
        // Bounds that the terms keep anyway need no comparator.
        if low == least {
            !total.at_least(circuit, high + 1)
        } else if high == greatest {
            total.at_least(circuit, low)
        } else {
            total.within(circuit, low, high)
        }
    }

    /// Each term, moved to start at 0. `None` if one is binary or they span too much.
    fn unary_terms(&self, circuit: &mut Circuit) -> Option<Vec<Unary>> {
        let (least, greatest) = self.bounds();
        let has_binary = self
            .terms
            .iter()
            .any(|term| term.integer.as_binary().is_some());
        if has_binary || greatest - least > WIDEST_UNARY_SUM {
            return None;
        }
        let mut scaled = Vec::new();
        for term in &self.terms {
            if circuit.is_full() {
                return None;
            }
            // A term spans at least its coefficient, which therefore fits 64 bits.
            scaled.push(
                term.integer
                    .unary(circuit)
                    .scaled_from_zero(term.coefficient as i64),
            );
        }
        Some(scaled)
    }

    /// By counters and partial sums, or `None` if the sum needs adders. `low` and `high` count from
    /// its least value, and go no further than its greatest.
    fn within_unary(&self, circuit: &mut Circuit, low: i128, high: i128) -> Option<Lit> {
        let terms = self.unary_terms(circuit)?;
        let (low, high) = (low as i64, high as i64);
        if let [a, b] = &terms[..]
            && low == high
            && a.value_count().min(b.value_count()) > 2
        {
            return Some(equation::by_order(circuit, a, b, low));
        }
        let (flags, mut operands): (Vec<Unary>, Vec<Unary>) =
            terms.into_iter().partition(|term| term.value_count() == 2);

        // Terms of two values are counted if they all have one weight.
        if let Ok(weight) = flags.iter().map(Unary::greatest).all_equal_value() {
            let lits = flags.iter().map(|flag| flag.step(1)).collect_vec();
            let fewest = (low + weight - 1) / weight;
            let most = high / weight;
            if operands.is_empty() {
                return Some(count::within(circuit, &lits, fewest, most));
            }
            let count = count::counter(circuit, &lits, 1, most + 1);
            let weighted = count.entries().iter().map(|&(k, lit)| (k * weight, lit));
            operands.push(Unary::new(weighted));
        } else {
            operands.extend(exclusive::grouped(circuit, flags));
        }
        partial_sums::within(circuit, operands, low, high, adder::predicted_clauses(self))
    }
}
