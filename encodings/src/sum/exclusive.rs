//! Literals of which at most one is true, as one term of a sum (Bofill, Coll, Suy and Villaret, 2017).
//!
//! With weights w_i on such literals b_i, their sum T takes only the values 0 and w_i:
//!
//! ```text
//! T ≥ w ↔ ∨ {b_i : w_i ≥ w}   for w > 0          T ≥ w ↔ ¬∨ {b_i : w_i < w}   for w ≤ 0
//! ```
//!
//! Each disjunction extends the one before, so that is O(n) clauses for n literals. Partial sums
//! then never add two of the weights, and unit propagation knows that only the heaviest can count.

use std::collections::BTreeMap;

use crate::number::Unary;
use crate::{Circuit, Lit};

/// For each literal, the first group that it was said to be in.
#[derive(Default)]
pub(crate) struct Groups {
    /// By literal, as far as any has a group. They are numbered from 1.
    numbers: Vec<u32>,
    count: u32,
}

impl Groups {
    fn of(&self, lit: Lit) -> Option<u32> {
        self.numbers.get(lit.index()).copied().filter(|&it| it > 0)
    }

    fn join(&mut self, lit: Lit, group: u32) {
        if self.numbers.len() <= lit.index() {
            self.numbers.resize(lit.index() + 1, 0);
        }
        if self.numbers[lit.index()] == 0 {
            self.numbers[lit.index()] = group;
        }
    }

    /// `kept` is about to stand for `merged`.
    pub(crate) fn merge(&mut self, kept: Lit, merged: Lit) {
        for (kept, merged) in [(kept, merged), (!kept, !merged)] {
            if let Some(group) = self.of(merged) {
                self.join(kept, group);
            }
        }
    }
}

impl Circuit {
    /// Tells later sums that at most one of `lits` is true in any solution. It adds no clause.
    ///
    /// The caller has to ensure that by other means than a sum of unequal weights.
    pub fn note_exclusive(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.groups.count += 1;
        for lit in lits {
            let lit = self.resolve(lit);
            if !lit.is_constant() {
                self.groups.join(lit, self.groups.count);
            }
        }
    }
}

/// The same sum in fewer terms. Each of `flags` is 0 or one other value.
pub(super) fn grouped(circuit: &mut Circuit, flags: Vec<Unary>) -> Vec<Unary> {
    let mut terms = Vec::new();
    let mut by_group: BTreeMap<u32, Vec<Unary>> = BTreeMap::new();
    for flag in flags {
        let lit = circuit.resolve(flag.step(1));
        match circuit.groups.of(lit).or(circuit.groups.of(!lit)) {
            Some(group) => by_group.entry(group).or_default().push(flag),
            None => terms.push(flag),
        }
    }
    for (group, flags) in by_group {
        if flags.len() == 1 {
            terms.extend(flags);
        } else {
            terms.push(one_term(circuit, group, &flags));
        }
    }
    terms
}

fn one_term(circuit: &mut Circuit, group: u32, flags: &[Unary]) -> Unary {
    // A weight w on ¬b is w, and −w on b. A literal may also occur twice.
    let mut constant = 0;
    let mut weights: BTreeMap<Lit, i64> = BTreeMap::new();
    for flag in flags {
        let (lit, weight) = (circuit.resolve(flag.step(1)), flag.greatest());
        if circuit.groups.of(lit) == Some(group) {
            *weights.entry(lit).or_default() += weight;
        } else {
            constant += weight;
            *weights.entry(!lit).or_default() -= weight;
        }
    }
    let mut by_weight: BTreeMap<i64, Vec<Lit>> = BTreeMap::from([(0, Vec::new())]);
    for (lit, weight) in weights {
        by_weight.entry(weight).or_default().push(lit);
    }

    let mut entries = BTreeMap::new();
    let mut is_below = Lit::FALSE;
    for (&weight, lits) in by_weight.range(..=0) {
        entries.insert(constant + weight, !is_below);
        is_below = circuit.any(lits.iter().copied().chain([is_below]));
    }
    let mut reaches = Lit::FALSE;
    for (&weight, lits) in by_weight.range(1..).rev() {
        reaches = circuit.any(lits.iter().copied().chain([reaches]));
        entries.insert(constant + weight, reaches);
    }
    Unary::new(entries)
}
