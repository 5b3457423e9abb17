//! The binary encoding, for integers with too many values to list. It is small and propagates little.

use std::rc::Rc;

use super::Direct;
use crate::{Circuit, Lit};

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
        let entries = x.entries();
        let offset = i128::from(entries[0].0);
        let bits = (0..width(i128::from(entries[entries.len() - 1].0) - offset))
            .map(|j| {
                crate::roots::member(circuit, x, |v| {
                    Lit::constant((i128::from(v) - offset) >> j & 1 == 1)
                })
            })
            .collect();
        Binary { offset, bits }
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
        if target <= 0 || width(target) > self.bits.len() {
            return Lit::constant(target <= 0);
        }
        self.bits
            .iter()
            .enumerate()
            .fold(Lit::TRUE, |lower_bits, (j, &bit)| match target >> j & 1 {
                1 => circuit.and(bit, lower_bits),
                _ => circuit.or(bit, lower_bits),
            })
    }

    /// `X = value`.
    pub(crate) fn equals(&self, circuit: &mut Circuit, value: i128) -> Lit {
        let target = value - self.offset;
        if target < 0 || width(target) > self.bits.len() {
            return Lit::FALSE;
        }
        circuit.all(
            self.bits
                .iter()
                .enumerate()
                .map(|(j, bit)| bit.negated_if(target >> j & 1 == 0)),
        )
    }

    /// `low ≤ X ≤ high`.
    pub(crate) fn within(&self, circuit: &mut Circuit, low: i128, high: i128) -> Lit {
        if low == high {
            return self.equals(circuit, low);
        }
        let (enough, too_much) = (
            self.at_least(circuit, low),
            self.at_least(circuit, high + 1),
        );
        circuit.and(enough, !too_much)
    }
}
