//! Sums: by bounds, and value by value for an equation of two integers.

use itertools::Itertools;

use super::store::{FAILURE, Pruned, Store};
use crate::kernel::{Int, Linear, WIDE, quotients};
use crate::model::Values;

pub(super) fn truth(store: &Store, linear: &Linear) -> Option<bool> {
    let (least, most) = sum_bounds(store, &linear.terms);
    if linear.low <= least && most <= linear.high {
        Some(true)
    } else if most < linear.low || linear.high < least {
        Some(false)
    } else {
        None
    }
}

pub(super) fn holds(store: &mut Store, linear: &Linear) -> Pruned {
    sum_within(store, &linear.terms, linear.low, linear.high)?;
    if let [one, other] = linear.terms[..]
        && linear.low == linear.high
    {
        keep_partnered(store, one, other, linear.low)?;
        keep_partnered(store, other, one, linear.low)?;
    }
    Ok(())
}

/// For `a·x + b·y = total`, keeps the values of `x` whose `y` is still there.
fn keep_partnered(
    store: &mut Store,
    (a, x): (i128, Int),
    (b, y): (i128, Int),
    total: i128,
) -> Pruned {
    if store[x].size() > WIDE {
        return Ok(());
    }
    store.retain(x, |store, value| {
        let rest = total - a * i128::from(value);
        let (rounded_up, rounded_down) = quotients(rest, rest, b);
        rounded_up == rounded_down
            && i64::try_from(rounded_up).is_ok_and(|partner| store[y].contains(partner))
    })
}

pub(super) fn fails(store: &mut Store, linear: &Linear) -> Pruned {
    let (least, most) = sum_bounds(store, &linear.terms);
    // A sum that cannot miss the range on one side must miss it on the other.
    if linear.low <= least {
        return sum_within(store, &linear.terms, linear.high + 1, most);
    }
    if most <= linear.high {
        return sum_within(store, &linear.terms, least, linear.low - 1);
    }

    // Otherwise nothing follows until one term is left open, whose domain then gets a hole.
    let open_terms = linear
        .terms
        .iter()
        .filter(|&&(_, x)| store[x].only().is_none());
    let Ok(&(coefficient, x)) = open_terms.exactly_one() else {
        return Ok(());
    };
    let (term_least, _) = term_bounds(store, coefficient, x);
    let rest = least - term_least;
    let (low, high) = quotients(linear.low - rest, linear.high - rest, coefficient);
    store.exclude(x, &Values::clipped(low, high))
}

/// `low ≤ Σ coefficient · integer ≤ high`, by one pass over the bounds.
pub(super) fn sum_within(
    store: &mut Store,
    terms: &[(i128, Int)],
    low: i128,
    high: i128,
) -> Pruned {
    let (least, most) = sum_bounds(store, terms);
    if low > high || most < low || high < least {
        return FAILURE;
    }
    for &(coefficient, x) in terms {
        let (term_least, term_most) = term_bounds(store, coefficient, x);
        // What this term must give when the others give their most, and may give when they give their least.
        let floor = low - (most - term_most);
        let ceiling = high - (least - term_least);
        if term_least < floor || ceiling < term_most {
            let (from, to) = quotients(floor, ceiling, coefficient);
            store.narrow(x, from, to)?;
        }
    }
    Ok(())
}

fn term_bounds(store: &Store, coefficient: i128, x: Int) -> (i128, i128) {
    let (min, max) = store[x].bounds();
    let (at_min, at_max) = (coefficient * i128::from(min), coefficient * i128::from(max));
    if coefficient > 0 {
        (at_min, at_max)
    } else {
        (at_max, at_min)
    }
}

fn sum_bounds(store: &Store, terms: &[(i128, Int)]) -> (i128, i128) {
    let (mut least, mut most) = (0, 0);
    for &(coefficient, x) in terms {
        let (term_least, term_most) = term_bounds(store, coefficient, x);
        least += term_least;
        most += term_most;
    }
    (least, most)
}
