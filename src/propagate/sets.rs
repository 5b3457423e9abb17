//! The elementary definitions and tests over sets: size, weight, extremes, set algebra and subset.

use itertools::{Itertools, iproduct};

use super::store::{FAILURE, Pruned, Store};
use crate::kernel::{Int, Set, SetOperation};
use crate::model::Values;

/// `n = |s|`.
pub(super) fn size(store: &mut Store, s: Set, n: Int) -> Pruned {
    // A set has at most 2^64 members.
    let required = store[s].required() as i128;
    let possible = store[s].possible() as i128;
    store.narrow(n, required, possible)?;
    if required == possible {
        return Ok(());
    }
    let (least, most) = store[n].bounds();
    let needs_all = i128::from(least) == possible;
    let has_enough = i128::from(most) == required;
    if needs_all || has_enough {
        for value in store[s].open() {
            store.decide(s, value, needs_all)?;
        }
    }
    Ok(())
}

/// `total` is the sum of the weights beside the members of `s`, by bounds.
pub(super) fn weight(store: &mut Store, s: Set, weights: &[(i64, i64)], total: Int) -> Pruned {
    let (mut low, mut high) = (0i128, 0i128);
    for &(member, weight) in weights {
        let weight = i128::from(weight);
        match store[s].has(member) {
            Some(true) => {
                low += weight;
                high += weight;
            }
            Some(false) => {}
            None if weight < 0 => low += weight,
            None => high += weight,
        }
    }
    store.narrow(total, low, high)?;

    let (least, most) = store[total].bounds();
    for &(member, weight) in weights {
        if store[s].has(member).is_some() {
            continue;
        }
        // The member goes the way that lowers the total, or the way that raises it, if the other overshoots.
        let step = i128::from(weight).abs();
        if high - step < least.into() {
            store.decide(s, member, weight > 0)?;
        } else if low + step > most.into() {
            store.decide(s, member, weight < 0)?;
        }
    }
    Ok(())
}

/// One end of a set.
#[derive(Clone, Copy)]
pub(super) enum End {
    Least,
    Greatest,
}

impl End {
    /// Whether `a` is further out than `b`.
    fn is_beyond(self, a: i64, b: i64) -> bool {
        match self {
            End::Least => a < b,
            End::Greatest => a > b,
        }
    }

    fn of(self, (least, greatest): (i64, i64)) -> i64 {
        match self {
            End::Least => least,
            End::Greatest => greatest,
        }
    }
}

/// `x` is at this `end` of the members of `s` and `fallback`.
pub(super) fn extreme(store: &mut Store, end: End, s: Set, fallback: i64, x: Int) -> Pruned {
    let furthest_certain = match store[s].lb().bounds() {
        Some((least, greatest)) => end.of((least.min(fallback), greatest.max(fallback))),
        None => fallback,
    };
    store.retain(x, |store, value| {
        let can_be_there = value == fallback || store[s].has(value) != Some(false);
        can_be_there && !end.is_beyond(furthest_certain, value)
    })?;

    let furthest_possible = end.of(store[x].bounds());
    for value in store[s].open() {
        if end.is_beyond(value, furthest_possible) {
            store.decide(s, value, false)?;
        }
    }
    if let Some(value) = store[x].only()
        && value != fallback
    {
        store.decide(s, value, true)?;
    }
    Ok(())
}

/// `result = s operation t` on each of `values`, by trying the four cases.
pub(super) fn combine(
    store: &mut Store,
    operation: SetOperation,
    sets: [Set; 3],
    values: &Values,
) -> Pruned {
    let [s, t, _] = sets;
    // Each case says whether a value is in `s`, in `t` and in the result.
    let cases = iproduct!([false, true], [false, true])
        .filter(|(in_s, in_t)| s != t || in_s == in_t)
        .map(|(in_s, in_t)| [in_s, in_t, operation.apply(in_s, in_t)])
        .collect_vec();
    for value in values.iter() {
        let known = sets.map(|set| store[set].has(value));
        let mut can_be_in = [false; 3];
        let mut can_be_out = [false; 3];
        for case in &cases {
            if (0..3).any(|k| known[k] == Some(!case[k])) {
                continue;
            }
            for k in 0..3 {
                can_be_in[k] |= case[k];
                can_be_out[k] |= !case[k];
            }
        }
        for (k, set) in sets.into_iter().enumerate() {
            match (can_be_in[k], can_be_out[k]) {
                (false, false) => return FAILURE,
                (true, false) => store.decide(set, value, true)?,
                (false, true) => store.decide(set, value, false)?,
                (true, true) => {}
            }
        }
    }
    Ok(())
}

pub(super) fn subset_holds(store: &mut Store, s: Set, t: Set) -> Pruned {
    for (value, in_s) in store[s].entries().collect_vec() {
        match in_s {
            Some(true) => store.decide(t, value, true)?,
            None if store[t].has(value) == Some(false) => store.decide(s, value, false)?,
            None | Some(false) => {}
        }
    }
    Ok(())
}

pub(super) fn subset_fails(store: &mut Store, s: Set, t: Set) -> Pruned {
    let first_two = counterexamples(store, s, t).take(2).collect_vec();
    match first_two[..] {
        [] => FAILURE,
        [only] => {
            store.decide(s, only, true)?;
            store.decide(t, only, false)
        }
        [_, _, ..] => Ok(()),
    }
}

pub(super) fn subset_truth(store: &Store, s: Set, t: Set) -> Option<bool> {
    let mut truth = Some(true);
    for value in counterexamples(store, s, t) {
        if store[s].has(value) == Some(true) && store[t].has(value) == Some(false) {
            return Some(false);
        }
        truth = None;
    }
    truth
}

/// The values that could show `s ⊄ t`.
fn counterexamples(store: &Store, s: Set, t: Set) -> impl Iterator<Item = i64> {
    store[s]
        .entries()
        .filter(move |&(value, in_s)| in_s != Some(false) && store[t].has(value) != Some(true))
        .map(|(value, _)| value)
}
