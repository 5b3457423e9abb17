//! The pairwise encoding: `¬x_i ∨ ¬x_j` for all i < j. That is n(n−1)/2 clauses.

use itertools::Itertools;

use crate::count::Cost;
use crate::{Circuit, Lit};

pub(super) fn enforce(circuit: &mut Circuit, g: Lit, lits: &[Lit]) {
    circuit.expect(lits.len() * lits.len().saturating_sub(1) / 2);
    for (&a, &b) in lits.iter().tuple_combinations() {
        if circuit.is_full() {
            return;
        }
        circuit.implies(g, [!a, !b]);
    }
}

pub(super) fn cost(n: usize) -> Cost {
    Cost::of(0, n * n.saturating_sub(1) / 2)
}
