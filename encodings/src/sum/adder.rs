//! Sums in binary, by Eén and Sörensson's adder network.
//!
//! Every bit of every term goes into the column of its place value. A full adder then turns three
//! bits of a column into one bit there and a carry in the next:
//!
//! ```text
//! sum ↔ a ⊕ b ⊕ c          carry ↔ at least two of a, b, c
//! ```
//!
//! That is 14 clauses for each bit that goes in, however large its place value. Unit propagation
//! works out the total once all terms are fixed, and can be relied on for no more: a sum bit stays
//! open while any of its three inputs does.

use std::collections::VecDeque;

use super::Sum;
use crate::count::binomial;
use crate::gate::Gate;
use crate::number::Binary;
use crate::number::binary::{has_bit, width};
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

pub(super) fn predicted_clauses(sum: &Sum) -> usize {
    predicted_adder_clauses(input_bits(sum))
}

/// The number of bits that go into the columns.
fn input_bits(sum: &Sum) -> usize {
    let mut input_bits = 0;
    for term in &sum.terms {
        let (least, greatest) = term.integer.bounds();
        let bits = width(i128::from(greatest) - i128::from(least));
        input_bits += bits * term.coefficient.unsigned_abs().count_ones() as usize;
    }
    input_bits
}

/// A sum as `offset + Σ 2^j · (the number of true literals in column j)`.
struct BitColumns {
    offset: i128,
    by_place: Vec<VecDeque<Lit>>,
}

impl BitColumns {
    fn of(circuit: &mut Circuit, sum: &Sum) -> BitColumns {
        let mut columns = BitColumns {
            offset: sum.constant,
            by_place: vec![VecDeque::new(); i128::BITS as usize],
        };
        for term in &sum.terms {
            if circuit.is_full() {
                break;
            }
            let x = term.integer.binary(circuit);
            columns.offset += term.coefficient * x.offset;
            for (place_value, bit) in x.weighted_bits() {
                columns.insert(term.coefficient * place_value, bit);
            }
        }
        columns
    }

    /// Adds `weight · bit`.
    fn insert(&mut self, weight: i128, bit: Lit) {
        if weight < 0 {
            // A negative weight w on a bit is w, plus −w on its negation.
            self.offset += weight;
            return self.insert(-weight, !bit);
        }
        for j in (0..width(weight)).filter(|&j| has_bit(weight, j)) {
            self.by_place[j].push_back(bit);
        }
    }

    /// Adds up column `j` to one bit, and puts the carries in the next column.
    fn reduce(&mut self, circuit: &mut Circuit, j: usize) -> Lit {
        // Taking the oldest bits first keeps the network shallow.
        while self.by_place[j].len() > 1 && !circuit.is_full() {
            let inputs = [self.take(j), self.take(j), self.take(j)];
            let (sum, carry) = full_adder(circuit, inputs);
            self.by_place[j].push_back(sum);
            self.by_place[j + 1].push_back(carry);
        }
        self.take(j)
    }

    /// The next bit of column `j`, or 0 if it has no more.
    fn take(&mut self, j: usize) -> Lit {
        self.by_place[j].pop_front().unwrap_or(Lit::FALSE)
    }
}

/// The sum in binary.
pub(super) fn add(circuit: &mut Circuit, sum: &Sum) -> Binary {
    let (least, greatest) = sum.bounds();
    // Nearly every bit that goes in takes an adder, which is two gates even if no clause is written.
    if !circuit.has_room_for(input_bits(sum)) {
        return unbuilt(least);
    }
    let mut columns = BitColumns::of(circuit, sum);
    if circuit.is_full() {
        return unbuilt(least);
    }
    let offset = columns.offset;
    debug_assert!(offset <= least);

    // The total is at most `greatest`, so higher columns are zero and need no adders.
    let bits = (0..width(greatest - offset))
        .map(|j| columns.reduce(circuit, j))
        .collect();
    Binary { offset, bits }
}

/// What a full circuit has for a total.
fn unbuilt(offset: i128) -> Binary {
    Binary {
        offset,
        bits: [].into(),
    }
}

/// The sum and the carry.
fn full_adder(circuit: &mut Circuit, [a, b, c]: [Lit; 3]) -> (Lit, Lit) {
    if c == Lit::FALSE {
        // A half adder.
        let sum = !circuit.iff(a, b);
        return (sum, circuit.and(a, b));
    }
    let sum = circuit.gate(Gate::Odd([a, b, c]));
    (sum, binomial::at_least(circuit, &[a, b, c], 2))
}

/// A clause against each of the four assignments with the wrong parity.
pub(crate) fn write_odd(circuit: &mut Circuit, g: Lit, [a, b, c]: [Lit; 3]) {
    for (a_true, b_true) in [(false, false), (false, true), (true, false), (true, true)] {
        // The value of `c` that makes the parity wrong.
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
