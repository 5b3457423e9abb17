//! Integers as literals: one for each value, one for each threshold, or one for each bit.
//!
//! An [`Integer`] is made in one of these forms and gains the others when they are asked for.

pub(crate) mod binary;
pub(crate) mod direct;
mod integer;
pub(crate) mod unary;

pub use binary::Binary;
pub use direct::Direct;
pub use integer::Integer;
pub use unary::Unary;

use crate::Lit;

/// Where `value` is, or would go, in a list sorted by value. Constant time if there are no holes.
fn position(entries: &[(i64, Lit)], value: i64) -> usize {
    let (least, _) = entries[0];
    if value <= least {
        return 0;
    }
    if let Ok(guess) = usize::try_from(value.abs_diff(least))
        && entries.get(guess).is_some_and(|&(found, _)| found == value)
    {
        return guess;
    }
    entries.partition_point(|&(other, _)| other < value)
}
