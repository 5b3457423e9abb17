//! The pairwise encoding. For all i < j:
//!
//! ```text
//! ¬x_i ∨ ¬x_j
//! ```
//!
//! That is n(n−1)/2 clauses and no new variable. A true literal makes each other false in one step
//! of unit propagation.

use itertools::Itertools;

use crate::count::Cost;
use crate::{Circuit, Lit};

pub(super) fn enforce(circuit: &mut Circuit, g: Lit, lits: &[Lit]) {
    if !circuit.has_room_for(pairs(lits.len())) {
        return;
    }
    for (&a, &b) in lits.iter().tuple_combinations() {
        if circuit.is_full() {
            return;
        }
        circuit.implies(g, [!a, !b]);
    }
}

pub(super) fn cost(n: usize) -> Cost {
    Cost::of(0, pairs(n))
}

fn pairs(n: usize) -> usize {
    n.saturating_mul(n.saturating_sub(1)) / 2
}
