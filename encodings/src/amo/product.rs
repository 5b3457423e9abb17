//! Chen's two-product encoding.
//!
//! The literals stand in a grid. Two true ones would differ in their row or their column, so:
//!
//! ```text
//! x_rc → row_r      x_rc → column_c      at most one row      at most one column
//! ```
//!
//! That is 2n clauses, and two constraints on √n literals each.

use super::{Amo, cheapest, pairwise};
use crate::count::Cost;
use crate::{Circuit, Lit};

/// With no more literals than this, a grid would be no smaller than the problem.
pub(super) const SMALLEST_GRID: usize = 3;

pub(super) fn enforce(circuit: &mut Circuit, g: Lit, lits: &[Lit]) {
    if lits.len() <= SMALLEST_GRID {
        return pairwise::enforce(circuit, g, lits);
    }
    let width = width(lits.len());
    let rows: Vec<Lit> = lits
        .chunks(width)
        .map(|row| one_of(circuit, row.iter()))
        .collect();
    let columns: Vec<Lit> = (0..width)
        .map(|c| one_of(circuit, lits[c..].iter().step_by(width)))
        .collect();
    super::enforce(circuit, g, &rows, Amo::Auto);
    super::enforce(circuit, g, &columns, Amo::Auto);
}

/// A plain variable rather than a shared disjunction: looking one up costs more than it saves.
fn one_of<'a>(circuit: &mut Circuit, lits: impl Iterator<Item = &'a Lit>) -> Lit {
    let line = circuit.input();
    lits.for_each(|&lit| circuit.clause([!lit, line]));
    line
}

fn width(n: usize) -> usize {
    (n - 1).isqrt() + 1
}

pub(super) fn cost(n: usize) -> Cost {
    let (columns, rows) = (width(n), n.div_ceil(width(n)));
    Cost::of(rows + columns, 2 * n) + cheapest(rows).1 + cheapest(columns).1
}
