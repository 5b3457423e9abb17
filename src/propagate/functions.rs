//! Arithmetic beyond sums: every value where the arguments have few, else bounds.

use itertools::Itertools;

use super::store::{Pruned, Store};
use crate::kernel::{Function, Int, Linear};
use crate::model::Values;

/// Up to this many tuples of arguments, trying each is quick enough to do at every run.
const TRIED_ONE_BY_ONE: u128 = 1024;
const ANY: i128 = Linear::UNBOUNDED;

/// The bounds of an integer, with room to negate and multiply them.
#[derive(Clone, Copy)]
struct Extent {
    low: i128,
    high: i128,
}

impl Extent {
    fn of(store: &Store, x: Int) -> Extent {
        let (low, high) = store[x].bounds();
        Extent {
            low: low.into(),
            high: high.into(),
        }
    }

    fn around_zero(magnitude: i128) -> Extent {
        Extent {
            low: -magnitude,
            high: magnitude,
        }
    }

    /// The largest absolute value.
    fn magnitude(self) -> i128 {
        self.high.max(-self.low)
    }

    fn excludes_zero(self) -> bool {
        self.low > 0 || self.high < 0
    }

    fn impose(self, store: &mut Store, x: Int) -> Pruned {
        store.narrow(x, self.low, self.high)
    }
}

pub(super) fn truth(
    store: &Store,
    function: Function,
    arguments: &[Int],
    result: Int,
) -> Option<bool> {
    let values: Vec<i64> = arguments
        .iter()
        .map(|&x| store[x].only())
        .collect::<Option<_>>()?;
    let is_possible = function
        .apply(&values)
        .is_some_and(|value| store[result].contains(value));
    if !is_possible {
        return Some(false);
    }
    store[result].only().is_some().then_some(true)
}

pub(super) fn holds(
    store: &mut Store,
    function: Function,
    arguments: &[Int],
    result: Int,
) -> Pruned {
    if store.tuples(arguments) <= TRIED_ONE_BY_ONE {
        by_values(store, function, arguments, result)
    } else {
        by_bounds(store, function, arguments, result)
    }
}

/// Lists the solutions as rows of the arguments and the result, and keeps the values in them.
fn by_values(store: &mut Store, function: Function, arguments: &[Int], result: Int) -> Pruned {
    let mut rows = Vec::new();
    for mut row in arguments
        .iter()
        .map(|&x| store[x].iter())
        .multi_cartesian_product()
    {
        if let Some(value) = function.apply(&row)
            && store[result].contains(value)
        {
            row.push(value);
            rows.push(row);
        }
    }
    for (column, &x) in arguments.iter().chain([&result]).enumerate() {
        let supported: Values = rows.iter().map(|row| row[column]).collect();
        store.keep(x, &supported)?;
    }
    Ok(())
}

/// Narrows the result by the arguments and, where that is simple, the arguments by the result.
fn by_bounds(store: &mut Store, function: Function, arguments: &[Int], result: Int) -> Pruned {
    let given = arguments
        .iter()
        .map(|&x| Extent::of(store, x))
        .collect_vec();
    let wanted = Extent::of(store, result);
    let reached = match function {
        Function::Minimum => {
            for &x in arguments {
                store.narrow(x, wanted.low, ANY)?;
            }
            Extent {
                low: given.iter().map(|x| x.low).fold(ANY, i128::min),
                high: given.iter().map(|x| x.high).fold(ANY, i128::min),
            }
        }
        Function::Maximum => {
            for &x in arguments {
                store.narrow(x, -ANY, wanted.high)?;
            }
            Extent {
                low: given.iter().map(|x| x.low).fold(-ANY, i128::max),
                high: given.iter().map(|x| x.high).fold(-ANY, i128::max),
            }
        }
        Function::Abs => {
            Extent::around_zero(wanted.high).impose(store, arguments[0])?;
            absolute(given[0])
        }
        Function::Product => {
            // A factor that cannot be 0 makes the other no larger than the product.
            for (factor, other) in [(given[1], arguments[0]), (given[0], arguments[1])] {
                if factor.excludes_zero() {
                    Extent::around_zero(wanted.magnitude()).impose(store, other)?;
                }
            }
            product(given[0], given[1])
        }
        Function::Quotient => quotient(given[0], given[1]),
        Function::Remainder => remainder(given[0], given[1]),
        Function::Power => power(given[0], given[1]),
    };
    reached.impose(store, result)
}

fn absolute(a: Extent) -> Extent {
    let nearest_zero = a.low.max(-a.high).max(0);
    Extent {
        low: nearest_zero,
        high: a.magnitude(),
    }
}

fn product(a: Extent, b: Extent) -> Extent {
    let mut corners = [
        a.low * b.low,
        a.low * b.high,
        a.high * b.low,
        a.high * b.high,
    ];
    corners.sort_unstable();
    let [low, .., high] = corners;
    Extent { low, high }
}

fn quotient(a: Extent, b: Extent) -> Extent {
    if b.low <= 0 {
        return Extent::around_zero(a.magnitude());
    }
    Extent {
        low: (a.low / b.low).min(a.low / b.high),
        high: (a.high / b.low).max(a.high / b.high),
    }
}

/// A remainder lies between 0 and the dividend, and is smaller than the divisor.
fn remainder(a: Extent, b: Extent) -> Extent {
    let largest = b.magnitude() - 1;
    Extent {
        low: a.low.max(-largest).min(0),
        high: a.high.min(largest).max(0),
    }
}

fn power(base: Extent, exponent: Extent) -> Extent {
    // With this many factors, any base that grows at all has overflowed.
    let factors = exponent.high.clamp(0, i128::BITS.into()) as u32;
    let largest = match base.magnitude().checked_pow(factors) {
        // Any base to the power 0 is 1.
        Some(power) => power.clamp(1, ANY),
        None => ANY,
    };
    let low = if base.low < 0 { -largest } else { 0 };
    Extent { low, high: largest }
}
