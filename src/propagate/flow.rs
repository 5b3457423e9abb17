//! All-different and gcc as wholes, which their decompositions are not. For presolve.
//!
//! Upper bounds match variables to values, and lower bounds values to variables. Quimper and others
//! showed that the two together give generalised arc consistency.

use itertools::Itertools;

use super::matching::Graph;
use super::occurs::cover;
use super::store::{Failure, Shortage, Step, Store};
use crate::kernel::{Int, List, Set};
use crate::model::Values;

/// No value outside `except` is taken twice by the variables known to be chosen.
pub(super) fn distinct(store: &mut Store, x: &List, chosen: Set, except: &Values) -> Step {
    let certain = x
        .indexed()
        .filter(|&(i, _)| store[chosen].has(i) == Some(true))
        .map(|(_, x)| x)
        .collect_vec();
    // A Hall set of k variables has k values, so it needs k variables with no more values than that.
    let sizes = certain.iter().map(|&x| store[x].size()).sorted_unstable();
    if sizes.zip(1..).all(|(size, k)| size > k) {
        return Ok(());
    }
    at_most(store, &certain, |value| {
        if except.contains(value) {
            certain.len()
        } else {
            1
        }
    })
}

/// Each value of `counts`, which is sorted, is taken as often as the integer beside it.
pub(super) fn gcc(store: &mut Store, x: &[Int], counts: &[(i64, Int)]) -> Step {
    let bounds = counts
        .iter()
        .map(|&(value, count)| (value, store[count].bounds()))
        .collect_vec();
    at_most(store, x, |value| {
        bounds
            .binary_search_by_key(&value, |entry| entry.0)
            .map_or(x.len(), |at| bounds[at].1.1 as usize)
    })?;

    let (required, times): (Vec<i64>, Vec<usize>) = bounds
        .iter()
        .filter(|(_, (least, _))| *least > 0)
        .map(|&(value, (least, _))| (value, least as usize))
        .unzip();
    let needed = cover(store, x, &required.into_iter().collect(), |j| times[j])?;
    x.iter()
        .zip(needed)
        .try_for_each(|(&x, values)| values.map_or(Ok(()), |values| store.keep(x, &values)))
}

fn at_most(store: &mut Store, x: &[Int], capacity: impl Fn(i64) -> usize) -> Step {
    let domains = x.iter().map(|&x| store[x].values()).dedup().collect_vec();
    let all = Values::from_intervals(domains.iter().flat_map(Values::intervals));
    let values = all.iter().collect_vec();
    let mut graph = Graph::default();
    for &x in x {
        graph.add_left(1, store[x].iter().filter_map(|value| all.rank(value)));
    }
    let matching = graph
        .matching(values.iter().map(|&value| capacity(value) as u32).collect())
        .map_err(|hall| {
            let values: Values = hall.right.iter().map(|&j| values[j]).collect();
            let (variables, times) = (
                hall.left.iter().map(|&i| x[i]).collect(),
                values.iter().map(&capacity).sum(),
            );
            Failure(Some(Box::new(Shortage {
                variables,
                values,
                times,
            })))
        })?;
    x.iter().enumerate().try_for_each(|(i, &x)| {
        matching
            .useless(i)
            .try_for_each(|j| store.remove(x, values[j]))
    })
}
