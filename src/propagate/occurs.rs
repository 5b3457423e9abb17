//! Occurs, `T ⊆ {X_1, …, X_n}`, by matching the required values to variables (section 4.1 of the paper).

use super::matching::Graph;
use super::store::{Failure, Shortage, Store};
use crate::kernel::Int;
use crate::model::Values;

/// For each variable: `None` if the others can cover `required` without it, so that it may be
/// anything; else the values that it takes in some cover.
///
/// The `j`-th required value must be taken `times(j)` times, which is 1 for Occurs itself. The time
/// is O(nd) for the graph and its components, and O(n·k^1.5) for matching k values.
pub(super) fn cover(
    store: &Store,
    x: &[Int],
    required: &Values,
    times: impl Fn(usize) -> usize,
) -> Result<Vec<Option<Values>>, Failure> {
    let values: Vec<i64> = required.iter().collect();
    let takers = takers(store, x, required);
    let mut graph = Graph::default();
    for (j, takers) in takers.iter().enumerate() {
        graph.add_left(times(j), takers.iter().map(|&i| i as usize));
    }
    // Each variable can cover one value.
    let matching = graph.matching(vec![1; x.len()]).map_err(|hall| Shortage {
        variables: hall.right.iter().map(|&i| x[i]).collect(),
        values: hall.left.iter().map(|&j| values[j]).collect(),
        times: hall.left.iter().map(|&j| times(j)).sum(),
    })?;

    let mut kept: Vec<Option<Vec<i64>>> = (0..x.len())
        .map(|i| matching.is_always_full(i).then(Vec::new))
        .collect();
    for (j, takers) in takers.iter().enumerate() {
        // The useless takers come in the same order as all of them.
        let mut useless = matching.useless(j).peekable();
        for &i in takers {
            let i = i as usize;
            if useless.peek() == Some(&i) {
                useless.next();
            } else if let Some(kept) = &mut kept[i] {
                kept.push(values[j]);
            }
        }
    }
    Ok(kept
        .into_iter()
        .map(|kept| kept.map(Values::from_iter))
        .collect())
}

/// For each required value, the positions of the variables that can take it, rising.
fn takers(store: &Store, x: &[Int], required: &Values) -> Vec<Vec<u32>> {
    if required.is_empty() {
        return Vec::new();
    }
    let mut takers = vec![Vec::new(); required.len() as usize];
    for (i, &x_i) in (0..).zip(x) {
        for value in store[x_i].iter() {
            if let Some(j) = required.rank(value) {
                takers[j].push(i);
            }
        }
    }
    takers
}
