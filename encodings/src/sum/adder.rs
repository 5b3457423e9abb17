//! Sums in binary, by Eén and Sörensson's adder network.
//!
//! Every bit of every term goes into the column of its place value. A full adder then turns three
//! bits of a column into one bit there and a carry in the next:
//!
//! ```text
//! sum ↔ a ⊕ b ⊕ c          carry ↔ at least two of a, b, c
//! ```
//!
//! That is 14 clauses for each bit that goes in, whatever the coefficients are.

use std::collections::VecDeque;

use super::{Sum, least_and_span};
use crate::count::binomial;
use crate::gate::Gate;
use crate::number::Binary;
use crate::number::binary::width;
use crate::{Circuit, Lit};

/// Eight for the sum and six for the carry.
const FULL_ADDER_CLAUSES: usize = 14;
const CONJUNCTION_CLAUSES: usize = 3;

/// About how many clauses it takes to add up `input_bits` bits in binary.
///
/// A term `coefficient · x` brings each bit of `x` once for each 1 in the binary form of `|coefficient|`.
pub fn predicted_adder_clauses(input_bits: usize) -> usize {
    input_bits.saturating_mul(FULL_ADDER_CLAUSES)
}

/// About how many clauses it takes to multiply two binary integers that start at 0.
///
/// Where one starts at `least` instead, `least` times the other is a further term of the sum.
pub fn predicted_product_clauses(x_bits: usize, y_bits: usize) -> usize {
    let pairs = x_bits.saturating_mul(y_bits);
    predicted_adder_clauses(pairs).saturating_add(pairs.saturating_mul(CONJUNCTION_CLAUSES))
}

pub(super) fn add(circuit: &mut Circuit, sum: &Sum) -> Binary {
    let (least, greatest) = sum.bounds();
    let mut offset = sum.constant;
    let mut columns: Vec<VecDeque<Lit>> = vec![VecDeque::new(); i128::BITS as usize];
    for (coefficient, x) in &sum.terms {
        let x = x.binary(circuit);
        offset += coefficient * x.offset;
        for (place, bit) in x.weighted_bits() {
            // A negative weight w on a bit is w, plus −w on its negation.
            let weight = coefficient * place;
            offset += weight.min(0);
            for j in (0..width(weight.abs())).filter(|j| weight.abs() >> j & 1 == 1) {
                columns[j].push_back(bit.negated_if(weight < 0));
            }
        }
    }
    debug_assert!(offset <= least);

    // The total is at most `greatest`, so higher columns are zero and need no adders.
    let mut bits = Vec::new();
    for j in 0..width(greatest - offset) {
        while columns[j].len() > 1 {
            let inputs = [(); 3].map(|()| columns[j].pop_front().unwrap_or(Lit::FALSE));
            let (sum, carry) = full_adder(circuit, inputs);
            columns[j].push_back(sum);
            columns[j + 1].push_back(carry);
        }
        bits.push(columns[j].pop_front().unwrap_or(Lit::FALSE));
    }
    Binary {
        offset,
        bits: bits.into(),
    }
}

pub(super) fn predicted_clauses(sum: &Sum) -> usize {
    let bits = |(coefficient, x): &(i128, _)| {
        width(least_and_span(1, x).1) * coefficient.unsigned_abs().count_ones() as usize
    };
    predicted_adder_clauses(sum.terms.iter().map(bits).sum())
}

fn full_adder(circuit: &mut Circuit, [a, b, c]: [Lit; 3]) -> (Lit, Lit) {
    match c {
        Lit::FALSE => (!circuit.iff(a, b), circuit.and(a, b)),
        _ => (
            circuit.gate(Gate::Odd([a, b, c])),
            binomial::at_least(circuit, &[a, b, c], 2),
        ),
    }
}

/// A clause against each of the four assignments with the wrong parity.
pub(crate) fn write_odd(circuit: &mut Circuit, g: Lit, [a, b, c]: [Lit; 3]) {
    for (a_true, b_true) in [(false, false), (false, true), (true, false), (true, true)] {
        let c_true = a_true ^ b_true ^ g.is_negative();
        circuit.implies(
            g,
            [
                a.negated_if(a_true),
                b.negated_if(b_true),
                c.negated_if(c_true),
            ],
        );
    }
}
