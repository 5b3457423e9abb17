//! Range: `T = {X_i : i ∈ S}`.
//!
//! A support literal `a_iv` says that index i puts v into T:
//!
//! ```text
//! a_iv ↔ s_i ∧ x_iv          t_v ↔ ∨_i a_iv          s_i → ∨_v a_iv
//! ```
//!
//! The last clause drops an index that has no value left in T. That is 4nd + n + d clauses, and
//! nd + d when S is ground, as `a_iv` is then `x_iv`.
//!
//! Unit propagation here falls short of hybrid consistency: it cannot see that k values in T use
//! up k indices. `|T| ≤ |S|`, stated with [`crate::count`], gives some of that. No CNF of
//! polynomial size gives it all, since Permutation is a special case.

use itertools::Itertools;

use crate::number::Direct;
use crate::{Circuit, Lit};

/// For each value that the chosen variables can take, its support literals.
pub struct Supports {
    by_value: Vec<(i64, Vec<Lit>)>,
}

impl Supports {
    /// `indices` pairs each `s_i` with its X_i.
    pub fn new(circuit: &mut Circuit, indices: &[(Lit, Direct)]) -> Supports {
        let mut supports = Vec::new();
        for (s_i, x_i) in indices {
            if circuit.is_full() {
                break;
            }
            for &(value, x_iv) in x_i.entries() {
                let a_iv = circuit.and(*s_i, x_iv);
                if a_iv != Lit::FALSE {
                    supports.push((value, a_iv));
                }
            }
        }
        supports.sort_by_key(|&(value, _)| value);

        let mut by_value = Vec::new();
        for group in supports.chunk_by(|(v, _), (w, _)| v == w) {
            let (value, _) = group[0];
            by_value.push((value, group.iter().map(|&(_, a_iv)| a_iv).collect()));
        }
        Supports { by_value }
    }

    /// Each value, rising, with its literals `a_iv`.
    pub fn by_value(&self) -> impl Iterator<Item = (i64, &[Lit])> {
        self.by_value
            .iter()
            .map(|(value, supports)| (*value, &supports[..]))
    }

    /// Each value, rising, with its literal `t_v`.
    pub fn image(&self, circuit: &mut Circuit) -> Vec<(i64, Lit)> {
        self.by_value()
            .map(|(value, supports)| (value, circuit.any(supports.iter().copied())))
            .collect()
    }
}

/// Adds `s_i → ∨_v a_iv` for each index that may or may not be chosen.
pub fn require_supports(circuit: &mut Circuit, indices: &[(Lit, Direct)]) {
    for (s_i, x_i) in indices {
        // With either side fixed, the clause says no more than that X_i has a value.
        if s_i.is_constant() || x_i.entries().len() == 1 {
            continue;
        }
        let supports = x_i
            .entries()
            .iter()
            .map(|&(_, x_iv)| circuit.and(*s_i, x_iv))
            .collect_vec();
        circuit.clause(supports.into_iter().chain([!*s_i]));
    }
}
