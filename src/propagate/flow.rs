//! All-different and gcc as wholes, which their decompositions are not. For presolve.
//!
//! Upper bounds match variables to values, and lower bounds values to variables. Quimper and others
//! showed that the two together give generalised arc consistency.

use itertools::Itertools;

use super::matching::Graph;
use super::occurs::cover;
use super::store::{Pruned, Shortage, Store};
use crate::kernel::{Int, List, Set};
use crate::model::Values;

/// No value outside `except` is taken twice by the variables known to be chosen.
pub(super) fn distinct(store: &mut Store, x: &List, chosen: Set, except: &Values) -> Pruned {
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
    let capacity = |value| {
        if except.contains(value) {
            certain.len()
        } else {
            1
        }
    };
    at_most(store, &certain, capacity)
}

/// The bounds on how often a value is taken.
struct Quota {
    value: i64,
    least: usize,
    most: usize,
}

/// Each value of `counts`, which is sorted, is taken as often as the integer beside it.
pub(super) fn gcc(store: &mut Store, x: &[Int], counts: &[(i64, Int)]) -> Pruned {
    let mut quotas = Vec::new();
    for &(value, count) in counts {
        // A count is the size of a set of indices, so it is within 0 and the length of the list.
        let (least, most) = store[count].bounds();
        quotas.push(Quota {
            value,
            least: least as usize,
            most: most as usize,
        });
    }
    let capacity = |value| match quotas.binary_search_by_key(&value, |quota| quota.value) {
        Ok(at) => quotas[at].most,
        Err(_) => x.len(),
    };
    at_most(store, x, capacity)?;

    quotas.retain(|quota| quota.least > 0);
    let required: Values = quotas.iter().map(|quota| quota.value).collect();
    let needed = cover(store, x, &required, |j| quotas[j].least)?;
    for (&x_i, values) in x.iter().zip(needed) {
        if let Some(values) = values {
            store.keep(x_i, &values)?;
        }
    }
    Ok(())
}

/// No value is taken more often than its capacity.
fn at_most(store: &mut Store, x: &[Int], capacity: impl Fn(i64) -> usize) -> Pruned {
    let all = store.union_of_domains(x);
    let values = all.iter().collect_vec();
    let mut graph = Graph::default();
    for &x_i in x {
        graph.add_left(1, store[x_i].iter().filter_map(|value| all.rank(value)));
    }
    let capacities = values.iter().map(|&value| capacity(value)).collect();
    let matching = graph.matching(capacities).map_err(|hall| Shortage {
        variables: hall.left.iter().map(|&i| x[i]).collect(),
        values: hall.right.iter().map(|&j| values[j]).collect(),
        times: hall.right.iter().map(|&j| capacity(values[j])).sum(),
    })?;
    for (i, &x_i) in x.iter().enumerate() {
        for j in matching.useless(i) {
            store.remove(x_i, values[j])?;
        }
    }
    Ok(())
}
