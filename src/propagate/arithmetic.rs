//! Sums and functions: every value where that is cheap, else bounds.

use itertools::Itertools;

use super::store::{FAILURE, Step, Store};
use crate::kernel::{Function, Int, Linear, WIDE, quotients};
use crate::model::Values;

fn bounds(store: &Store, x: Int) -> (i128, i128) {
    let (min, max) = store[x].bounds();
    (min.into(), max.into())
}

fn term_bounds(store: &Store, (coefficient, x): (i128, Int)) -> (i128, i128) {
    let (min, max) = bounds(store, x);
    if coefficient > 0 {
        (coefficient * min, coefficient * max)
    } else {
        (coefficient * max, coefficient * min)
    }
}

fn sum_bounds(store: &Store, terms: &[(i128, Int)]) -> (i128, i128) {
    terms
        .iter()
        .map(|&term| term_bounds(store, term))
        .fold((0, 0), |sum, term| (sum.0 + term.0, sum.1 + term.1))
}

pub(super) fn linear_truth(store: &Store, linear: &Linear) -> Option<bool> {
    match sum_bounds(store, &linear.terms) {
        (least, most) if linear.low <= least && most <= linear.high => Some(true),
        (least, most) if most < linear.low || linear.high < least => Some(false),
        _ => None,
    }
}

pub(super) fn linear_holds(store: &mut Store, linear: &Linear) -> Step {
    sum_within(store, &linear.terms, linear.low, linear.high)?;
    if let [one, other] = linear.terms[..]
        && linear.low == linear.high
    {
        for ((a, x), (b, y)) in [(one, other), (other, one)] {
            if store[x].size() <= WIDE {
                store.retain(x, |store, value| {
                    let rest = linear.low - a * i128::from(value);
                    let (low, high) = quotients(rest, rest, b);
                    low == high
                        && i64::try_from(low).is_ok_and(|partner| store[y].contains(partner))
                })?;
            }
        }
    }
    Ok(())
}

pub(super) fn linear_fails(store: &mut Store, linear: &Linear) -> Step {
    let (least, most) = sum_bounds(store, &linear.terms);
    if linear.low <= least {
        return sum_within(store, &linear.terms, linear.high + 1, most);
    }
    if most <= linear.high {
        return sum_within(store, &linear.terms, least, linear.low - 1);
    }
    let Ok(&term) = linear
        .terms
        .iter()
        .filter(|&&(_, x)| store[x].only().is_none())
        .exactly_one()
    else {
        return Ok(());
    };
    let rest = least - term_bounds(store, term).0;
    let (low, high) = quotients(linear.low - rest, linear.high - rest, term.0);
    store.exclude(term.1, &Values::clipped(low, high))
}

pub(super) fn sum_within(store: &mut Store, terms: &[(i128, Int)], low: i128, high: i128) -> Step {
    let (least, most) = sum_bounds(store, terms);
    if low > high || most < low || high < least {
        return FAILURE;
    }
    for &term in terms {
        let (min, max) = term_bounds(store, term);
        let (floor, ceiling) = (low - (most - max), high - (least - min));
        if min < floor || ceiling < max {
            let (from, to) = quotients(floor, ceiling, term.0);
            store.narrow(term.1, from, to)?;
        }
    }
    Ok(())
}

pub(super) fn function_truth(
    store: &Store,
    function: Function,
    arguments: &[Int],
    result: Int,
) -> Option<bool> {
    let values: Vec<i64> = arguments
        .iter()
        .map(|&x| store[x].only())
        .collect::<Option<_>>()?;
    match function.apply(&values) {
        Some(value) if store[result].contains(value) => store[result].only().map(|_| true),
        _ => Some(false),
    }
}

pub(super) fn function_holds(
    store: &mut Store,
    function: Function,
    arguments: &[Int],
    result: Int,
) -> Step {
    const TRIED_ONE_BY_ONE: u128 = 1024;
    if arguments
        .iter()
        .fold(1u128, |product, &x| product.saturating_mul(store[x].size()))
        > TRIED_ONE_BY_ONE
    {
        return function_bounds(store, function, arguments, result);
    }
    let tuples = arguments
        .iter()
        .map(|&x| store[x].iter())
        .multi_cartesian_product();
    let rows = tuples
        .filter_map(|mut row| {
            row.push(
                function
                    .apply(&row)
                    .filter(|&value| store[result].contains(value))?,
            );
            Some(row)
        })
        .collect_vec();
    let mut columns = arguments.iter().chain([&result]).enumerate();
    columns.try_for_each(|(k, &x)| store.keep(x, &rows.iter().map(|row| row[k]).collect()))
}

fn function_bounds(store: &mut Store, function: Function, arguments: &[Int], result: Int) -> Step {
    const ANY: i128 = Linear::UNBOUNDED;
    let all = arguments.iter().map(|&x| bounds(store, x)).collect_vec();
    let ((a_low, a_high), (b_low, b_high)) = (all[0], all[all.len() - 1]);
    let (a_size, b_size) = (a_high.max(-a_low), b_high.max(-b_low));
    let (least, most) = bounds(store, result);
    let (low, high) = match function {
        Function::Minimum => {
            arguments
                .iter()
                .try_for_each(|&x| store.narrow(x, least, ANY))?;
            all.into_iter()
                .fold((ANY, ANY), |a, b| (a.0.min(b.0), a.1.min(b.1)))
        }
        Function::Maximum => {
            arguments
                .iter()
                .try_for_each(|&x| store.narrow(x, -ANY, most))?;
            all.into_iter()
                .fold((-ANY, -ANY), |a, b| (a.0.max(b.0), a.1.max(b.1)))
        }
        Function::Abs => {
            store.narrow(arguments[0], -most, most)?;
            (a_low.max(-a_high).max(0), a_size)
        }
        Function::Product => {
            // A factor that cannot be 0 makes the other no larger than the product.
            for (x, (low, high)) in [(arguments[0], all[1]), (arguments[1], all[0])] {
                if low > 0 || high < 0 {
                    store.narrow(x, -most.max(-least), most.max(-least))?;
                }
            }
            let corners = [
                a_low * b_low,
                a_low * b_high,
                a_high * b_low,
                a_high * b_high,
            ];
            corners
                .into_iter()
                .minmax()
                .into_option()
                .unwrap_or_default()
        }
        Function::Quotient if b_low > 0 => (
            (a_low / b_low).min(a_low / b_high),
            (a_high / b_low).max(a_high / b_high),
        ),
        Function::Quotient => (-a_size, a_size),
        Function::Remainder => (a_low.max(1 - b_size).min(0), a_high.min(b_size - 1).max(0)),
        Function::Power => {
            let size = a_size
                .checked_pow(b_high.clamp(0, 128) as u32)
                .map_or(ANY, |size| size.clamp(1, ANY));
            (if a_low < 0 { -size } else { 0 }, size)
        }
    };
    store.narrow(result, low, high)
}
