//! The elementary definitions over sets: size, weight, extremes and set algebra.

use itertools::iproduct;

use super::store::{FAILURE, Step, Store};
use crate::kernel::{Int, Set, SetOperation};
use crate::model::Values;

pub(super) fn size(store: &mut Store, s: Set, n: Int) -> Step {
    let (required, possible) = store[s].sizes();
    store.narrow(n, required as i128, possible as i128)?;
    let (least, most) = store[n].bounds();
    let member = least as u128 == possible;
    if required < possible && (member || most as u128 == required) {
        store[s]
            .open()
            .into_iter()
            .try_for_each(|value| store.decide(s, value, member))?;
    }
    Ok(())
}

pub(super) fn weight(store: &mut Store, s: Set, weights: &[(i64, i64)], total: Int) -> Step {
    let (mut low, mut high) = (0i128, 0i128);
    for &(i, weight) in weights {
        let (least, most) = match store[s].has(i) {
            Some(member) => (weight * i64::from(member), weight * i64::from(member)),
            None => (weight.min(0), weight.max(0)),
        };
        (low, high) = (low + i128::from(least), high + i128::from(most));
    }
    store.narrow(total, low, high)?;
    let (least, most) = store[total].bounds();
    for &(i, weight) in weights {
        let step = i128::from(weight).abs();
        let (cannot_rise, cannot_fall) = (low + step > most.into(), high - step < least.into());
        if store[s].has(i).is_none() && (cannot_rise || cannot_fall) {
            store.decide(s, i, cannot_fall == (weight > 0))?;
        }
    }
    Ok(())
}

/// `end` is the least (with `sign` 1) or the greatest (with −1) of the members and `fallback`.
pub(super) fn extreme(store: &mut Store, s: Set, fallback: i64, end: Int, sign: i128) -> Step {
    let key = |value: i64| sign * i128::from(value);
    let cap = store[s]
        .lb()
        .iter()
        .chain([fallback])
        .map(key)
        .min()
        .unwrap_or_default();
    store.retain(end, |store, value| {
        key(value) <= cap && (value == fallback || store[s].has(value) != Some(false))
    })?;
    let (min, max) = store[end].bounds();
    for value in store[s]
        .open()
        .into_iter()
        .filter(|&value| key(value) < key(min).min(key(max)))
    {
        store.decide(s, value, false)?;
    }
    store[end]
        .only()
        .filter(|&value| value != fallback)
        .map_or(Ok(()), |value| store.decide(s, value, true))
}

/// `result = s operation t` on each of `values`, by trying the four cases.
pub(super) fn combine(
    store: &mut Store,
    operation: SetOperation,
    [s, t, result]: [Set; 3],
    values: &Values,
) -> Step {
    for value in values.iter() {
        let known = [s, t, result].map(|set| store[set].has(value));
        let cases =
            iproduct!([false, true], [false, true]).map(|(a, b)| [a, b, operation.apply(a, b)]);
        let mut possible = [[false; 2]; 3];
        for case in cases.filter(|case| {
            (0..3).all(|k| known[k] != Some(!case[k])) && (s != t || case[0] == case[1])
        }) {
            (0..3).for_each(|k| possible[k][usize::from(case[k])] = true);
        }
        for (set, possible) in [s, t, result].into_iter().zip(possible) {
            match possible {
                [false, false] => return FAILURE,
                [true, true] => {}
                [_, member] => store.decide(set, value, member)?,
            }
        }
    }
    Ok(())
}

pub(super) fn subset(store: &mut Store, s: Set, t: Set) -> Step {
    for (value, member) in store[s].entries().collect::<Vec<_>>() {
        match member {
            Some(true) => store.decide(t, value, true)?,
            None if store[t].has(value) == Some(false) => store.decide(s, value, false)?,
            _ => {}
        }
    }
    Ok(())
}

/// The values that could show `s ⊄ t`.
pub(super) fn counterexamples(store: &Store, s: Set, t: Set) -> impl Iterator<Item = i64> {
    let possible = store[s]
        .entries()
        .filter(|&(_, member)| member != Some(false));
    possible
        .map(|(value, _)| value)
        .filter(move |&value| store[t].has(value) != Some(true))
}

pub(super) fn subset_truth(store: &Store, s: Set, t: Set) -> Option<bool> {
    let mut truth = Some(true);
    for value in counterexamples(store, s, t) {
        if store[s].has(value).is_some() && store[t].has(value).is_some() {
            return Some(false);
        }
        truth = None;
    }
    truth
}
