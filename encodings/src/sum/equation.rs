//! Equations over two or three direct integers, said value by value.
//!
//! Partial sums see only bounds. Here unit propagation keeps every value consistent, with the
//! clauses of [`Direct::matches`] for two integers and of [`table::one_of_rows`] for three.

use itertools::iproduct;

use super::Addend;
use crate::number::Direct;
use crate::{Circuit, Lit, table};

/// A table may have this many rows for each value of its widest integer, which keeps it about as
/// large as that integer. The index of a cell in a matrix needs one.
const ROWS_PER_VALUE: usize = 2;
/// Over no more values than this, an equation is a sum of flags rather than an index, and is counted.
const TOO_FEW_FOR_AN_INDEX: usize = 4;

/// `coefficient · x`, for an integer with value literals.
#[derive(Clone, Copy)]
struct DirectAddend<'a> {
    coefficient: i128,
    x: &'a Direct,
}

impl DirectAddend<'_> {
    fn value_count(self) -> usize {
        self.x.entries().len()
    }

    fn at(self, value: i64) -> i128 {
        self.coefficient * i128::from(value)
    }

    /// The value of `x` at which the term is `wanted`, if 64 bits have one.
    fn solve(self, wanted: i128) -> Option<i64> {
        if wanted % self.coefficient != 0 {
            return None;
        }
        i64::try_from(wanted / self.coefficient).ok()
    }
}

/// `Σ terms = total`, or `None` if the terms are not of a kind that suits.
pub(super) fn by_values(circuit: &mut Circuit, terms: &[Addend], total: i128) -> Option<Lit> {
    match terms {
        [a, b] => {
            let (a, b) = (as_direct(a)?, as_direct(b)?);
            Some(a.x.matches(b.x, circuit, |value| b.solve(total - a.at(value))))
        }
        [a, b, c] => as_table(
            circuit,
            [as_direct(a)?, as_direct(b)?, as_direct(c)?],
            total,
        ),
        _ => None,
    }
}

fn as_direct(term: &Addend) -> Option<DirectAddend<'_>> {
    Some(DirectAddend {
        coefficient: term.coefficient,
        x: term.integer.as_direct()?,
    })
}

/// A row for each pair of values of the two narrower integers, if those are few enough.
fn as_table(circuit: &mut Circuit, mut terms: [DirectAddend; 3], total: i128) -> Option<Lit> {
    terms.sort_by_key(|term| term.value_count());
    let [a, b, widest] = terms;
    if widest.value_count() <= TOO_FEW_FOR_AN_INDEX
        || a.value_count() * b.value_count() > ROWS_PER_VALUE * widest.value_count()
    {
        return None;
    }
    let mut rows = Vec::new();
    for (&(u, _), &(v, _)) in iproduct!(a.x.entries(), b.x.entries()) {
        if let Some(w) = widest.solve(total - a.at(u) - b.at(v)) {
            rows.push(vec![u, v, w]);
        }
    }
    let columns = terms.map(|term| term.x.clone());
    Some(table::one_of_rows(circuit, &columns, &rows))
}
