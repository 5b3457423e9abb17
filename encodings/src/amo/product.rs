//! Chen's two-product encoding.
//!
//! The literals stand in a grid. Two true ones would differ in their row or their column, so:
//!
//! ```text
//! x_rc → row_r      x_rc → column_c      at most one row      at most one column
//! ```
//!
//! That is 2n clauses, and two constraints on √n literals each.
//!
//! A true literal makes its row and its column true, so unit propagation makes the other rows and
//! columns false. Every other literal is in one of those.

use super::{Amo, cheapest, pairwise};
use crate::count::Cost;
use crate::{Circuit, Lit};

/// With no more literals than this, a grid would be no smaller than the problem.
pub(super) const TOO_FEW_FOR_A_GRID: usize = 3;

pub(super) fn enforce(circuit: &mut Circuit, g: Lit, lits: &[Lit]) {
    if lits.len() <= TOO_FEW_FOR_A_GRID {
        return pairwise::enforce(circuit, g, lits);
    }
    let width = width(lits.len());
    let rows: Vec<Lit> = lits
        .chunks(width)
        .map(|row| implied_by_each(circuit, row.iter()))
        .collect();
    let columns: Vec<Lit> = (0..width)
        .map(|column| implied_by_each(circuit, lits[column..].iter().step_by(width)))
        .collect();
    super::enforce(circuit, g, &rows, Amo::Auto);
    super::enforce(circuit, g, &columns, Amo::Auto);
}

/// A plain variable rather than a shared disjunction: looking one up costs more than it saves.
fn implied_by_each<'a>(circuit: &mut Circuit, lits: impl Iterator<Item = &'a Lit>) -> Lit {
    let line = circuit.input();
    for &lit in lits {
        circuit.clause([!lit, line]);
    }
    line
}

/// √n, rounded up.
fn width(n: usize) -> usize {
    (n - 1).isqrt() + 1
}

pub(super) fn cost(n: usize) -> Cost {
    let columns = width(n);
    let rows = n.div_ceil(columns);
    let (_, one_row) = cheapest(rows);
    let (_, one_column) = cheapest(columns);
    Cost::of(rows + columns, 2 * n) + one_row + one_column
}
