//! A round trip that is written by positions is a circuit too.
//!
//! With `order[i+1] = next[order[i]]` all the way round, and `order` all different, `next` is one
//! cycle. Said so, it gets the circuit's propagators and its rows against subtours.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Global, Int, Kernel, List, Test};

/// By the index of an `element`, its value.
type Steps = FxHashMap<Int, Int>;

/// The circuits that follow from the kernel's hard tests.
pub(crate) fn implied_circuits(kernel: &Kernel) -> Vec<Global> {
    // By list: from each integer that indexes it, to the one that is looked up.
    let mut steps: BTreeMap<(usize, i64), (&List, Steps)> = BTreeMap::new();
    let mut orders = Vec::new();
    for (test, _) in &kernel.hard {
        if let Test::Element { x, index, value } = test {
            let (_, successors) = steps
                .entry((x.id, x.first))
                .or_insert((x, FxHashMap::default()));
            successors.insert(*index, *value);
        } else if let Test::Distinct { x, chosen, except } = test
            && except.is_empty()
            && x.indices().is_subset(&kernel.set_bounds(*chosen).lb)
        {
            orders.push(x);
        }
    }
    let is_circuit = |(next, successors): &(&List, Steps)| {
        let goes_round =
            |order: &&List| order.len() == next.len() && is_one_cycle(order, successors);
        next.len() > 1 && successors.len() >= next.len() && orders.iter().any(goes_round)
    };
    let circuits = steps.into_values().filter(is_circuit);
    circuits
        .map(|(next, _)| Global::Cycle {
            next: next.clone(),
            may_skip: false,
        })
        .collect()
}

/// Whether the steps lead from the first item through each of the others, and back.
fn is_one_cycle(order: &[Int], successors: &FxHashMap<Int, Int>) -> bool {
    let mut unvisited: FxHashSet<Int> = order.iter().copied().collect();
    let mut at = order[0];
    for _ in order {
        match successors.get(&at) {
            Some(&next) if unvisited.remove(&at) => at = next,
            Some(_) | None => return false,
        }
    }
    at == order[0]
}
