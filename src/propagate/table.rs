//! Tables of allowed or forbidden rows, with every value consistent.
//!
//! No row is listed twice, so counting rows counts tuples. A variable that is in two columns is
//! treated as two, which prunes less but never too much.

use itertools::Itertools;

use super::store::{Pruned, Store};
use super::truth::only_outcome;
use crate::kernel::Int;
use crate::model::Values;

pub(super) fn truth(store: &Store, x: &[Int], rows: &[Vec<i64>]) -> Option<bool> {
    let listed = live_rows(store, x, rows).count() as u128;
    only_outcome(listed > 0, listed < store.tuples(x))
}

/// A value stays while some live row has it.
pub(super) fn holds(store: &mut Store, x: &[Int], rows: &[Vec<i64>]) -> Pruned {
    let live = live_rows(store, x, rows).collect_vec();
    for (column, &x_i) in x.iter().enumerate() {
        let supported: Values = live.iter().map(|row| row[column]).collect();
        store.keep(x_i, &supported)?;
    }
    Ok(())
}

/// A value goes when the live rows cover all the tuples that have it.
pub(super) fn fails(store: &mut Store, x: &[Int], rows: &[Vec<i64>]) -> Pruned {
    // All counts are from before any pruning, so that they fit together.
    let live = live_rows(store, x, rows).collect_vec();
    let tuples = store.tuples(x);
    let sizes = x.iter().map(|&x_i| store[x_i].size()).collect_vec();
    for (column, &x_i) in x.iter().enumerate() {
        let tuples_per_value = tuples / sizes[column];
        if tuples_per_value > live.len() as u128 {
            continue;
        }
        let rows_by_value = live
            .iter()
            .map(|row| row[column])
            .sorted_unstable()
            .dedup_with_count();
        let covered: Values = rows_by_value
            .filter(|&(rows, _)| rows as u128 == tuples_per_value)
            .map(|(_, value)| value)
            .collect();
        store.exclude(x_i, &covered)?;
    }
    Ok(())
}

/// The rows whose every cell is still in its variable's domain.
fn live_rows<'a>(
    store: &Store,
    x: &[Int],
    rows: &'a [Vec<i64>],
) -> impl Iterator<Item = &'a Vec<i64>> {
    rows.iter().filter(|row| {
        x.iter()
            .zip(*row)
            .all(|(&x_i, &value)| store[x_i].contains(value))
    })
}
