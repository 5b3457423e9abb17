//! The binary encoding, for integers with too many values to list. It is small and propagates little.
//!
//! A comparison with a constant c goes up the b bits. With `g_j` for "the bits up to j make at
//! least what those of c do":
//!
//! ```text
//! g_j ↔ bit_j ∧ g_(j-1)  where c has a 1          g_j ↔ bit_j ∨ g_(j-1)  where c has a 0
//! ```
//!
//! That is at most 2b clauses a direction. Equality is one conjunction, of b + 1 clauses. On one
//! such test unit propagation fixes every bit that it can, but a bound that fixes no bit is lost.

use std::rc::Rc;

use super::Direct;
use crate::{Circuit, Lit, roots};

/// `offset + Σ 2^j · bit_j`.
#[derive(Clone, Debug)]
pub struct Binary {
    pub(crate) offset: i128,
    pub(crate) bits: Rc<[Lit]>,
}

/// The number of bits that write `span`, which is not negative.
pub(crate) fn width(span: i128) -> usize {
    (i128::BITS - span.leading_zeros()) as usize
}

/// Whether the bit of place value 2^j is set in `number`, which is not negative.
pub(crate) fn has_bit(number: i128, j: usize) -> bool {
    (number >> j) & 1 == 1
}

impl Binary {
    /// A new integer within `least..=greatest`.
    pub(super) fn new(circuit: &mut Circuit, least: i128, greatest: i128) -> Binary {
        let bits = (0..width(greatest - least))
            .map(|_| circuit.input())
            .collect();
        let number = Binary {
            offset: least,
            bits,
        };
        let too_large = number.at_least(circuit, greatest + 1);
        circuit.require(!too_large);
        number
    }

    /// Each bit is the disjunction of the values that have it.
    pub(super) fn from_direct(circuit: &mut Circuit, x: &Direct) -> Binary {
        let (least, greatest) = x.bounds();
        let offset = i128::from(least);
        let mut bits = Vec::new();
        for j in 0..width(i128::from(greatest) - offset) {
            let sets_bit = |value: i64| Lit::constant(has_bit(i128::from(value) - offset, j));
            bits.push(roots::member(circuit, x, sets_bit));
        }
        Binary {
            offset,
            bits: bits.into(),
        }
    }

    /// The value when no bit is set.
    pub fn offset(&self) -> i128 {
        self.offset
    }

    /// Each bit with its place value, lowest first.
    pub fn weighted_bits(&self) -> impl Iterator<Item = (i128, Lit)> + '_ {
        self.bits.iter().enumerate().map(|(j, &bit)| (1 << j, bit))
    }

    /// `X ≥ value`: a chain of one gate a bit, in which a higher bit overrules the lower ones.
    pub(crate) fn at_least(&self, circuit: &mut Circuit, value: i128) -> Lit {
        let target = value - self.offset;
        if target <= 0 {
            return Lit::TRUE;
        }
        if width(target) > self.bits.len() {
            return Lit::FALSE;
        }
        let mut enough_so_far = Lit::TRUE;
        for (j, &bit) in self.bits.iter().enumerate() {
            enough_so_far = if has_bit(target, j) {
                circuit.and(bit, enough_so_far)
            } else {
                circuit.or(bit, enough_so_far)
            };
        }
        enough_so_far
    }

    /// `X = value`.
    pub(crate) fn equals(&self, circuit: &mut Circuit, value: i128) -> Lit {
        let target = value - self.offset;
        if target < 0 || width(target) > self.bits.len() {
            return Lit::FALSE;
        }
        let bits = self.bits.iter().enumerate();
        circuit.all(bits.map(|(j, bit)| bit.negated_if(!has_bit(target, j))))
    }

    /// `low ≤ X ≤ high`.
    pub(crate) fn within(&self, circuit: &mut Circuit, low: i128, high: i128) -> Lit {
        if low == high {
            return self.equals(circuit, low);
        }
        let enough = self.at_least(circuit, low);
        let too_much = self.at_least(circuit, high + 1);
        circuit.and(enough, !too_much)
    }
}
