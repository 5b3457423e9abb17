//! Tables: the variables spell one of the rows.
//!
//! With `r` for "the variables spell row r", a table that holds is Bacchus's encoding:
//!
//! ```text
//! r → x_iv  for each cell of the row          x_iv → ∨ {r : r has v in column i}
//! ```
//!
//! For m rows over n columns of d values, that is mn + nd + 1 clauses, and unit propagation keeps
//! every value consistent. A table that fails has m clauses, one against each row, which prune only
//! once all columns but one are fixed.
//!
//! Where many rows begin or end alike, a decision diagram is smaller. With `a` for "the variables
//! follow arc a" and `n` for "they reach node n":
//!
//! ```text
//! a ↔ n ∧ ∨ {x_iv : v is on a}  for the node that a leaves      n ↔ ∨ {a : a enters n}
//! x_iv → ∨ {a : v is on a}                                      n → ∨ {a : a leaves n}
//! ```
//!
//! That is about five clauses an arc, and it too keeps every value consistent if the table holds.
//!
//! Two columns need no row literals. Gent's support clauses are one for each value of either:
//!
//! ```text
//! x_v → ∨ {y_w : (v, w) is allowed}          y_w → ∨ {x_v : (v, w) is allowed}
//! ```
//!
//! These 2d clauses keep every value consistent, and so do those of the complement if the table fails.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::circuit::UNBUILT;
use crate::number::Direct;
use crate::{Circuit, Lit};

/// True when `columns` spell one of `rows`.
pub fn one_of_rows(circuit: &mut Circuit, columns: &[Direct], rows: &[Vec<i64>]) -> Lit {
    let mut spelled = Vec::new();
    for row in rows {
        if circuit.is_full() {
            return UNBUILT;
        }
        let cells = columns.iter().zip(row).map(|(x, &value)| x.equals(value));
        spelled.push(circuit.all(cells));
    }
    let some_row = circuit.any(spelled.iter().copied());

    let mut clauses = vec![some_row];
    for (i, x) in columns.iter().enumerate() {
        let mut rows_by_value: FxHashMap<i64, Vec<Lit>> = FxHashMap::default();
        for (row, &r) in rows.iter().zip(&spelled) {
            rows_by_value.entry(row[i]).or_default().push(r);
        }
        for &(value, x_v) in x.entries() {
            let supports = rows_by_value.remove(&value).into_iter().flatten();
            clauses.push(circuit.any(supports.chain([!x_v])));
        }
    }
    let to_hold = circuit.all(clauses);
    circuit.twofold(to_hold, some_row)
}

/// An arc of a decision diagram. Nodes are numbered from 0 within their level.
#[derive(Clone, Debug)]
pub struct Step {
    /// The node that it leaves.
    pub from: usize,
    /// It is followed if the column takes one of these.
    pub values: Vec<i64>,
    /// The node that it enters.
    pub to: usize,
}

/// True when `columns` spell a path through the `layers`, of which there is one for each.
///
/// The first and last level have one node each, every node is on a path between those, and no value
/// is on two arcs that leave one node.
pub fn on_path(circuit: &mut Circuit, columns: &[Direct], layers: &[Vec<Step>]) -> Lit {
    let mut clauses = Vec::new();
    let mut is_reached = vec![Lit::TRUE];
    for (x, layer) in columns.iter().zip(layers) {
        if circuit.is_full() {
            return UNBUILT;
        }
        let mut exits = vec![Vec::new(); is_reached.len()];
        let mut entries: BTreeMap<usize, Vec<Lit>> = BTreeMap::new();
        let mut arcs_by_value: FxHashMap<i64, Vec<Lit>> = FxHashMap::default();
        for Step { from, values, to } in layer {
            let fits = circuit.any(values.iter().map(|&value| x.equals(value)));
            let is_followed = circuit.and(is_reached[*from], fits);
            exits[*from].push(is_followed);
            entries.entry(*to).or_default().push(is_followed);
            for &value in values {
                arcs_by_value.entry(value).or_default().push(is_followed);
            }
        }
        for (&node, exits) in is_reached.iter().zip(exits) {
            clauses.push(circuit.any(exits.into_iter().chain([!node])));
        }
        for &(value, x_v) in x.entries() {
            let supports = arcs_by_value.remove(&value).into_iter().flatten();
            clauses.push(circuit.any(supports.chain([!x_v])));
        }
        is_reached = entries
            .into_values()
            .map(|arcs| circuit.any(arcs))
            .collect();
    }
    let to_hold = circuit.all(clauses);
    circuit.twofold(to_hold, is_reached[0])
}

/// True when `(x, y)` is one of `rows`, by support clauses: one for each value of either variable.
pub fn one_of_pairs(circuit: &mut Circuit, x: &Direct, y: &Direct, rows: &[Vec<i64>]) -> Lit {
    let position = |x: &Direct, value| x.entries().binary_search_by_key(&value, |it| it.0).ok();
    let mut listed = vec![Vec::new(); x.entries().len()];
    for row in rows {
        if let Some((i, j)) = position(x, row[0]).zip(position(y, row[1])) {
            listed[i].resize(y.entries().len(), false);
            listed[i][j] = true;
        }
    }
    let has = |i: usize, j: usize| listed[i].get(j) == Some(&true);
    let is_listed = relation(circuit, x, y, has);
    let is_unlisted = relation(circuit, x, y, |i, j| !has(i, j));
    circuit.twofold(is_listed, !is_unlisted)
}

/// True when `allowed` accepts the positions of the values of `x` and `y`.
fn relation(
    circuit: &mut Circuit,
    x: &Direct,
    y: &Direct,
    allowed: impl Fn(usize, usize) -> bool,
) -> Lit {
    let mut clauses = support_clauses(circuit, x, y, &allowed);
    clauses.extend(support_clauses(circuit, y, x, |j, i| allowed(i, j)));
    circuit.all(clauses)
}

/// For each value of `x`, a literal that stands for its support clause.
fn support_clauses(
    circuit: &mut Circuit,
    x: &Direct,
    y: &Direct,
    allowed: impl Fn(usize, usize) -> bool,
) -> Vec<Lit> {
    let (mut clauses, mut supports, mut conflicts) = (Vec::new(), Vec::new(), Vec::new());
    for (i, &(_, x_v)) in x.entries().iter().enumerate() {
        if circuit.is_full() {
            break;
        }
        supports.clear();
        conflicts.clear();
        for (j, &(_, y_w)) in y.entries().iter().enumerate() {
            if allowed(i, j) {
                supports.push(y_w);
            } else {
                conflicts.push(y_w);
            }
        }
        match conflicts[..] {
            [] => {}
            // Ruling out the one conflict propagates as well, in a clause of two literals.
            [y_w] => clauses.push(circuit.or(!x_v, !y_w)),
            _ => clauses.push(circuit.any(supports.iter().copied().chain([!x_v]))),
        }
    }
    clauses
}
