//! The direct encoding, with no inner variable. For `g` standing for "at least k of n":
//!
//! ```text
//! x_i1 ∧ … ∧ x_ik → g             for every k inputs           C(n, k) clauses
//! g → x_i1 ∨ … ∨ x_i(n-k+1)       for every n − k + 1 inputs   C(n, k − 1) clauses
//! ```
//!
//! These are all the prime implicates, so unit propagation finds everything that follows, in one
//! step. It is the smallest encoding up to about six inputs, and hopeless soon after.

use std::rc::Rc;

use itertools::Itertools;

use super::Cost;
use crate::gate::Gate;
use crate::{Circuit, Lit};

pub(crate) fn at_least(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Lit {
    circuit.gate(Gate::AtLeast(lits.into(), k as u32))
}

/// A gate for each of the first `k` outputs. They share one copy of the inputs.
pub(super) fn sort(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Vec<Lit> {
    let lits: Rc<[Lit]> = lits.into();
    (1..=k.min(lits.len()))
        .map(|j| circuit.gate(Gate::AtLeast(lits.clone(), j as u32)))
        .collect()
}

pub(crate) fn write(circuit: &mut Circuit, g: Lit, lits: &[Lit], k: usize) {
    // Fewer than k are true when any k hold a false one. At least k are when any n − k + 1 hold a true one.
    let fails = g.is_negative();
    let width = if fails { k } else { lits.len() - k + 1 };
    let mut subset = (0..width).collect_vec();
    loop {
        circuit.implies(g, subset.iter().map(|&i| lits[i].negated_if(fails)));
        if !advance(&mut subset, lits.len()) {
            return;
        }
    }
}

/// Steps to the next rising list of numbers below `n`, and says whether there is one.
/// `Itertools::combinations` would allocate for every clause.
fn advance(subset: &mut [usize], n: usize) -> bool {
    let width = subset.len();
    let Some(moved) = (0..width).rfind(|&j| subset[j] < n - width + j) else {
        return false;
    };
    subset[moved] += 1;
    for j in moved + 1..width {
        subset[j] = subset[j - 1] + 1;
    }
    true
}

/// C(n, k) clauses, or more than any other encoding needs if that overflows.
pub(super) fn cost(n: usize, k: usize) -> Cost {
    let mut subsets: usize = 1;
    for i in 0..k.min(n - k) {
        // C(n, i + 1) = C(n, i) · (n − i) / (i + 1), and the division is exact.
        let Some(product) = subsets.checked_mul(n - i) else {
            return Cost::of(0, usize::MAX);
        };
        subsets = product / (i + 1);
    }
    Cost::of(0, subsets)
}
