//! The totalizer of Bailleux and Boufkhad: a balanced tree of unary sums.
//!
//! A node merges sorted `a` and `b` into sorted `o`, with `a_0` and `b_0` true:
//!
//! ```text
//! a_i ∧ b_j → o_(i+j)          o_(i+j+1) → a_(i+1) ∨ b_(j+1)
//! ```
//!
//! Cut to k outputs, a node has about k²/2 clauses a direction, and the tree O(nk).

use super::Cost;
use crate::number::Unary;
use crate::{Circuit, Lit};

pub(super) fn sort(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Vec<Lit> {
    if lits.len() <= 1 {
        return lits.to_vec();
    }
    let (left, right) = lits.split_at(lits.len() / 2);
    let (left, right) = (sort(circuit, left, k), sort(circuit, right, k));
    merge(circuit, &left, &right, k)
}

/// The first `k` outputs of merging two sorted lists.
pub(super) fn merge(circuit: &mut Circuit, a: &[Lit], b: &[Lit], k: usize) -> Vec<Lit> {
    if a.is_empty() || b.is_empty() {
        return a.iter().chain(b).copied().take(k).collect();
    }
    let outputs = k.min(a.len() + b.len()) as i64;
    Unary::from_steps(0, a).sum_at_least(&Unary::from_steps(0, b), circuit, 1..=outputs)
}

pub(super) fn merge_cost(a: usize, b: usize, k: usize) -> Cost {
    let pairs: usize = (0..=a.min(k)).map(|i| b.min(k - i) + 1).sum();
    Cost::of(k.min(a + b), pairs - 1)
}
