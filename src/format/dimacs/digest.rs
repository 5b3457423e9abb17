//! A checksum that tells edited files from untouched ones.
//!
//! It is part of the format, so it is spelled out here: FNV-1a, taking a whole number at a time,
//! with a rotation to spread it.

use rr2sat_encodings::{Cnf, Lit};

const FNV_OFFSET_BASIS: u64 = 0xcbf2_9ce4_8422_2325;
const FNV_PRIME: u64 = 0x0100_0000_01b3;
/// A product carries a change only upwards, so the high bits are brought round to the bottom.
const ROTATION: u32 = 23;

#[derive(Clone, Copy)]
pub(super) struct Digest {
    pub value: u64,
}

impl Digest {
    pub const EMPTY: Digest = Digest {
        value: FNV_OFFSET_BASIS,
    };

    pub fn add_text(&mut self, text: &[u8]) {
        let (words, rest) = text.as_chunks::<8>();
        for &word in words {
            self.add_number(u64::from_le_bytes(word));
        }
        for &byte in rest {
            self.add_number(byte.into());
        }
    }

    pub fn add_hard_clauses(&mut self, cnf: &Cnf) {
        for clause in cnf.iter() {
            for &lit in clause {
                self.add_literal(lit);
            }
            self.add_number(0);
        }
    }

    pub fn add_soft_unit(&mut self, weight: u64, lit: Lit) {
        self.add_number(weight);
        self.add_literal(lit);
    }

    fn add_literal(&mut self, lit: Lit) {
        self.add_number(i64::from(lit.to_dimacs()) as u64);
    }

    fn add_number(&mut self, number: u64) {
        self.value = (self.value ^ number)
            .wrapping_mul(FNV_PRIME)
            .rotate_left(ROTATION);
    }
}
