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
    let mut takers = vec![Vec::new(); values.len()];
    if !values.is_empty() {
        for (i, &x_i) in x.iter().enumerate() {
            store[x_i]
                .iter()
                .filter_map(|value| required.rank(value))
                .for_each(|j| takers[j].push(i as u32));
        }
    }
    let mut graph = Graph::default();
    for (j, takers) in takers.iter().enumerate() {
        graph.add_left(times(j), takers.iter().map(|&i| i as usize));
    }
    let matching = graph.matching(vec![1; x.len()]).map_err(|hall| {
        let variables = hall.right.iter().map(|&i| x[i]).collect();
        let (times, values) = (
            hall.left.iter().map(|&j| times(j)).sum(),
            hall.left.iter().map(|&j| values[j]).collect(),
        );
        Failure(Some(Box::new(Shortage {
            variables,
            values,
            times,
        })))
    })?;

    let mut kept: Vec<Option<Vec<i64>>> = (0..x.len())
        .map(|i| matching.is_always_full(i).then(Vec::new))
        .collect();
    for (j, takers) in takers.iter().enumerate() {
        let mut useless = matching.useless(j).peekable();
        for i in takers
            .iter()
            .map(|&i| i as usize)
            .filter(|i| useless.next_if_eq(i).is_none())
        {
            kept[i].iter_mut().for_each(|kept| kept.push(values[j]));
        }
    }
    Ok(kept
        .into_iter()
        .map(|kept| kept.map(Values::from_iter))
        .collect())
}
