//! The direct encoding, with no inner variable. For `g` standing for "at least k of n":
//!
//! ```text
//! x_i1 ∧ … ∧ x_ik → g             for every k inputs           C(n, k) clauses
//! g → x_i1 ∨ … ∨ x_i(n-k+1)       for every n − k + 1 inputs   C(n, k − 1) clauses
//! ```
//!
//! It is the smallest encoding up to about six inputs, and hopeless soon after.

use itertools::Itertools;

use super::Cost;
use crate::gate::Gate;
use crate::{Circuit, Lit};

pub(crate) fn at_least(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Lit {
    circuit.gate(Gate::AtLeast(lits.into(), k as u32))
}

pub(super) fn sort(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Vec<Lit> {
    let lits: std::rc::Rc<[Lit]> = lits.into();
    (1..=k.min(lits.len()))
        .map(|j| circuit.gate(Gate::AtLeast(lits.clone(), j as u32)))
        .collect()
}

pub(crate) fn write(circuit: &mut Circuit, g: Lit, lits: &[Lit], k: usize) {
    let width = if g.is_negative() {
        k
    } else {
        lits.len() - k + 1
    };
    let mut chosen = (0..width).collect_vec();
    loop {
        circuit.implies(
            g,
            chosen.iter().map(|&i| lits[i].negated_if(g.is_negative())),
        );
        // The next subset in place: `Itertools::combinations` would allocate for every clause.
        let Some(moved) = (0..width).rfind(|&j| chosen[j] < lits.len() - width + j) else {
            return;
        };
        chosen[moved] += 1;
        for j in moved + 1..width {
            chosen[j] = chosen[j - 1] + 1;
        }
    }
}

/// C(n, k) clauses, or more than any other encoding needs if that overflows.
pub(super) fn cost(n: usize, k: usize) -> Cost {
    let choices = (0..k.min(n - k)).try_fold(1usize, |product, i| {
        Some(product.checked_mul(n - i)? / (i + 1))
    });
    Cost::of(0, choices.unwrap_or(usize::MAX))
}
