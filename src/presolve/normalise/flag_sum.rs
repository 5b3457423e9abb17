//! A sum, with each flag in it read as the literal that it means.

use super::flags::Flags;
use super::literal::Literal;
use crate::kernel::{Int, Kernel};

/// `coefficient` if the literal holds, else 0.
#[derive(Clone)]
pub(super) struct Term {
    pub coefficient: i128,
    pub literal: Literal,
}

/// `constant + Σ terms + Σ others`.
#[derive(Default)]
pub(super) struct FlagSum {
    pub constant: i128,
    /// No literal is written as a negation.
    pub terms: Vec<Term>,
    /// Beside each term, the flag that it was, and that flag's coefficient.
    pub written: Vec<(i128, Int)>,
    pub others: Vec<(i128, Int)>,
}

pub(super) fn has_flag(k: &Kernel, terms: &[(i128, Int)]) -> bool {
    terms.iter().any(|&(_, x)| k.is_flag(x))
}

impl FlagSum {
    /// `None` if there is no flag among the terms.
    pub fn read(k: &Kernel, flags: &mut Flags, terms: &[(i128, Int)]) -> Option<FlagSum> {
        if !has_flag(k, terms) {
            return None;
        }
        let mut sum = FlagSum::default();
        sum.terms.reserve(terms.len());
        sum.written.reserve(terms.len());
        for &(coefficient, x) in terms {
            if k.is_flag(x) {
                sum.add(coefficient, flags.resolve(k, Literal::flag(x)));
                sum.written.push((coefficient, x));
            } else if let Some(value) = k.domain(x).only() {
                sum.constant += coefficient * i128::from(value);
            } else {
                sum.others.push((coefficient, x));
            }
        }
        Some(sum)
    }

    pub fn add(&mut self, coefficient: i128, literal: Literal) {
        let mut term = Term {
            coefficient,
            literal,
        };
        if term.literal.is_negative() {
            self.constant += coefficient;
            term = term.flipped();
        }
        self.terms.push(term);
    }
}

impl Term {
    /// The same but for a constant: `c · [l]` is `c − c · [¬l]`.
    pub fn flipped(self) -> Term {
        Term {
            coefficient: -self.coefficient,
            literal: !self.literal,
        }
    }
}
