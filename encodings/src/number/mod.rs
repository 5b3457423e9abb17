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
    let guess = usize::try_from(value.saturating_sub(entries[0].0)).unwrap_or(0);
    match entries.get(guess) {
        Some(&(found, _)) if found == value => guess,
        _ => entries.partition_point(|&(other, _)| other < value),
    }
}
