//! All-different by forward checking: a value that one chosen variable is fixed to leaves the others.
//! [`super::flow`] finds the rest.

use itertools::Itertools;

use super::store::{FAILURE, Pruned, Store};
use crate::kernel::{List, Set};
use crate::model::Values;

pub(super) fn truth(store: &Store, x: &List, chosen: Set, except: &Values) -> Option<bool> {
    if taken_once(store, x, chosen, except).is_none() {
        return Some(false);
    }
    let is_fixed = x
        .indexed()
        .all(|(i, x_i)| store[chosen].has(i).is_some() && store[x_i].only().is_some());
    is_fixed.then_some(true)
}

pub(super) fn holds(store: &mut Store, x: &List, chosen: Set, except: &Values) -> Pruned {
    let Some(taken) = taken_once(store, x, chosen, except) else {
        return FAILURE;
    };
    // Read before any pruning: a variable that gets fixed below is not among `taken`.
    let fixed_to = x.iter().map(|&x_i| store[x_i].only()).collect_vec();
    for ((i, x_i), value) in x.indexed().zip(fixed_to) {
        let is_chosen = store[chosen].has(i);
        match value {
            None if is_chosen == Some(true) => store.exclude(x_i, &taken)?,
            Some(value) if is_chosen.is_none() && taken.contains(value) => {
                store.decide(chosen, i, false)?
            }
            None | Some(_) => {}
        }
    }
    Ok(())
}

/// The values outside `except` that chosen variables are fixed to, or `None` if two share one.
fn taken_once(store: &Store, x: &List, chosen: Set, except: &Values) -> Option<Values> {
    let mut with_repeats = Vec::new();
    for (i, x_i) in x.indexed() {
        if store[chosen].has(i) == Some(true)
            && let Some(value) = store[x_i].only()
            && !except.contains(value)
        {
            with_repeats.push(value);
        }
    }
    let taken: Values = with_repeats.iter().copied().collect();
    (taken.len() == with_repeats.len() as u128).then_some(taken)
}
