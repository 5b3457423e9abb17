//! Range, `T = {X_i : i ∈ S}`, to hybrid consistency in one pass: Algorithm 1 of the paper.
//!
//! The paper copies each X_i to a Y_i with a dummy value, which stands for "not needed to cover
//! lb(T)". Here [`cover`] answers `None` for a variable that keeps its dummy.

use super::occurs::cover;
use super::store::{Pruned, Store};
use crate::kernel::{Int, List, Set};

pub(super) fn propagate(store: &mut Store, x: &List, s: Set, t: Set) -> Pruned {
    // The variables that may still be chosen.
    let (indices, candidates): (Vec<i64>, Vec<Int>) = x
        .indexed()
        .filter(|&(i, _)| store[s].has(i) != Some(false))
        .unzip();

    // A variable that the cover needs is chosen, and takes a value that it is needed for.
    let needed = cover(store, &candidates, &store[t].lb(), |_| 1)?;
    for ((&i, &x_i), values) in indices.iter().zip(&candidates).zip(&needed) {
        if let Some(values) = values {
            store.decide(s, i, true)?;
            store.keep(x_i, values)?;
        }
    }

    // Only values that some candidate can take may be in T.
    let allowed = store[t].ub();
    let mut reached = vec![false; allowed.len() as usize];
    for &x_i in &candidates {
        for value in store[x_i].iter() {
            if let Some(rank) = allowed.rank(value) {
                reached[rank] = true;
            }
        }
    }
    for (value, is_reached) in allowed.iter().zip(reached) {
        if !is_reached {
            store.decide(t, value, false)?;
        }
    }

    // i ∈ S → X_i ∈ T. No candidate has a value that just left T, so `allowed` still serves.
    for (&i, &x_i) in indices.iter().zip(&candidates) {
        if store[s].has(i) == Some(true) {
            store.retain(x_i, |_, value| allowed.contains(value))?;
            if let Some(value) = store[x_i].only() {
                store.decide(t, value, true)?;
            }
        } else if !store[x_i].iter().any(|value| allowed.contains(value)) {
            store.decide(s, i, false)?;
        }
    }
    Ok(())
}
