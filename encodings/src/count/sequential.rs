//! Sinz's sequential counter.
//!
//! With `r_ij` for "at least j of the first i inputs":
//!
//! ```text
//! r_(i-1)j → r_ij                  r_ij → r_(i-1)j ∨ x_i
//! r_(i-1)(j-1) ∧ x_i → r_ij        r_ij → r_(i-1)(j-1)
//! ```
//!
//! Each row is the unary sum of the row before and one input. For k outputs that is at most nk
//! variables, and 2nk clauses a direction.
//!
//! Unit propagation counts the true inputs forwards, and carries a bound backwards. Where the two
//! meet with no room to spare, it forces the inputs between.

use super::{Cost, totalizer};
use crate::{Circuit, Lit};

/// The first `k` outputs of sorting `lits`, true ones first.
pub(super) fn sort(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Vec<Lit> {
    let mut row = Vec::new();
    for &lit in lits {
        row = totalizer::merge(circuit, &row, &[lit], k);
    }
    row
}

/// Early rows are short, and late rows need only the cells that can still reach `first`.
pub(super) fn cost(n: usize, first: usize, last: usize) -> Cost {
    let missing_early = last * (last - 1) / 2;
    let unused_late = first * (first - 1) / 2;
    let cells = n * last - missing_early - unused_late;
    Cost::of(cells, 2 * cells)
}
