//! Tables: the variables spell one of the rows.
//!
//! With `r` for "the variables spell row r", a table that holds is Bacchus's encoding:
//!
//! ```text
//! r → x_iv  for each cell of the row          x_iv → ∨ {r : r has v in column i}
//! ```
//!
//! and one that fails has a clause against each row. Unit propagation keeps the first generalised
//! arc consistent, and checks the second forwards. Two columns need no row literals: Gent's support
//! clauses, `x_v → ∨ {y_w : (v, w) is allowed}`, keep arc consistency either way.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::number::Direct;
use crate::{Circuit, Lit};

/// True when `columns` spell one of `rows`.
pub fn one_of_rows(circuit: &mut Circuit, columns: &[Direct], rows: &[Vec<i64>]) -> Lit {
    let spelled = rows
        .iter()
        .map(|row| circuit.all(columns.iter().zip(row).map(|(x, &v)| x.equals(v))))
        .collect_vec();
    let some_row = circuit.any(spelled.iter().copied());
    let mut supported = vec![some_row];
    for (i, x) in columns.iter().enumerate() {
        let mut supports: FxHashMap<i64, Vec<Lit>> = FxHashMap::default();
        for (row, &lit) in rows.iter().zip(&spelled) {
            supports.entry(row[i]).or_default().push(lit);
        }
        for &(value, x_v) in x.entries() {
            supported
                .push(circuit.any(supports.remove(&value).into_iter().flatten().chain([!x_v])));
        }
    }
    let to_hold = circuit.all(supported);
    circuit.twofold(to_hold, some_row)
}

/// True when `(x, y)` is one of `rows`, by support clauses: one for each value of either variable.
pub fn one_of_pairs(circuit: &mut Circuit, x: &Direct, y: &Direct, rows: &[Vec<i64>]) -> Lit {
    let listed: FxHashSet<(i64, i64)> = rows.iter().map(|row| (row[0], row[1])).collect();
    let [to_hold, to_avoid] = [true, false].map(|wanted| {
        let mut clauses = supports(circuit, x, y, |v, w| listed.contains(&(v, w)) == wanted);
        clauses.extend(supports(circuit, y, x, |w, v| {
            listed.contains(&(v, w)) == wanted
        }));
        circuit.all(clauses)
    });
    circuit.twofold(to_hold, !to_avoid)
}

fn supports(
    circuit: &mut Circuit,
    x: &Direct,
    y: &Direct,
    allowed: impl Fn(i64, i64) -> bool,
) -> Vec<Lit> {
    let clause = |&(v, x_v): &(i64, Lit)| {
        let (with, against): (Vec<&(i64, Lit)>, Vec<_>) =
            y.entries().iter().partition(|&&(w, _)| allowed(v, w));
        match against[..] {
            [] => Lit::TRUE,
            [&(_, y_w)] => circuit.or(!x_v, !y_w),
            _ => circuit.any(with.iter().map(|&&(_, y_w)| y_w).chain([!x_v])),
        }
    };
    x.entries().iter().map(clause).collect()
}
