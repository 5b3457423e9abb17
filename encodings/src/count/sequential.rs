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

use super::{Cost, totalizer};
use crate::{Circuit, Lit};

pub(super) fn sort(circuit: &mut Circuit, lits: &[Lit], k: usize) -> Vec<Lit> {
    lits.iter().fold(Vec::new(), |row, &lit| {
        totalizer::merge(circuit, &row, &[lit], k)
    })
}

/// Early rows are short, and late rows need only the cells that can still reach `first`.
pub(super) fn cost(n: usize, first: usize, last: usize) -> Cost {
    let cells = n * last - (last * (last - 1) + first * (first - 1)) / 2;
    Cost::of(cells, 2 * cells)
}
