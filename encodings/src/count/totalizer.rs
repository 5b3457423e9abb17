//! The totalizer of Bailleux and Boufkhad: a balanced tree of unary sums.
//!
//! A node merges sorted `a` and `b` into sorted `o`, with `a_0` and `b_0` true:
//!
//! ```text
//! a_i ∧ b_j → o_(i+j)          o_(i+j+1) → a_(i+1) ∨ b_(j+1)
//! ```
//!
//! Cut to k outputs, a node has about k²/2 clauses a direction, and the tree O(nk).
//!
//! Unit propagation adds up the true inputs towards the root. From a bound there, it gives each
//! child what its sibling leaves over, down to the inputs.

use super::Cost;
use crate::number::Unary;
use crate::{Circuit, Lit};

/// The first `k` outputs of sorting `lits`, true ones first.
pub(super) fn sort(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Vec<Lit> {
    if lits.len() <= 1 {
        return lits.to_vec();
    }
    let (left, right) = lits.split_at(lits.len() / 2);
    let left = sort(circuit, left, k);
    let right = sort(circuit, right, k);
    merge(circuit, &left, &right, k)
}

/// The first `k` outputs of merging two sorted lists.
pub(super) fn merge(circuit: &mut Circuit, a: &[Lit], b: &[Lit], k: usize) -> Vec<Lit> {
    if a.is_empty() || b.is_empty() {
        return a.iter().chain(b).copied().take(k).collect();
    }
    let outputs = k.min(a.len() + b.len()) as i64;
    let (a, b) = (Unary::from_steps(0, a), Unary::from_steps(0, b));
    a.sum_at_least(&b, circuit, 1..=outputs)
}

/// A clause for each pair (i, j) with 0 < i + j ≤ k.
pub(super) fn merge_cost(a: usize, b: usize, k: usize) -> Cost {
    let pairs: usize = (0..=a.min(k)).map(|i| b.min(k - i) + 1).sum();
    Cost::of(k.min(a + b), pairs - 1)
}
