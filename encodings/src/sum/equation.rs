//! Equations that need no adding up: value by value, step by step, or bit by bit.
//!
//! Partial sums see only bounds. Over direct integers, unit propagation here keeps every value
//! consistent, with the clauses of [`Direct::matches`] for two and of [`table::one_of_rows`] for three.
//!
//! Two order-encoded terms with `A + B = t` get `g → (A ≥ v ↔ B ≤ t − v)`. When `g` is required they
//! share their literals, so `x = y + c` takes no clause.
//!
//! Two binary integers that must have the same bits get `g ↔ ∧_j (x_j ↔ y_j)`. That is at most 5
//! clauses a bit where an adder has 14, and each bit of one fixes that of the other.

use std::rc::Rc;

use itertools::{Itertools, iproduct};

use super::Addend;
use crate::gate::Gate;
use crate::number::{Direct, Unary};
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

/// `Σ terms = total`, or `None` unless that says just that two binary integers have the same bits.
pub(super) fn by_bits(circuit: &mut Circuit, terms: &[Addend], total: i128) -> Option<Lit> {
    let [a, b] = terms else { return None };
    let (x, y) = (a.integer.as_binary()?, b.integer.as_binary()?);
    if a.coefficient != -b.coefficient || a.coefficient * (x.offset - y.offset) != total {
        return None;
    }
    let mut agreements = Vec::new();
    for pair in x.bits.iter().copied().zip_longest(y.bits.iter().copied()) {
        let (x_j, y_j) = pair.or(Lit::FALSE, Lit::FALSE);
        agreements.push(circuit.iff(x_j, y_j));
    }
    Some(circuit.all(agreements))
}

/// `a + b = total`, for terms that start at 0.
pub(super) fn by_order(circuit: &mut Circuit, a: &Unary, b: &Unary, total: i64) -> Lit {
    circuit.gate(Gate::SumEquals(Rc::new([a.clone(), b.clone()]), total))
}

/// The clauses of [`by_order`].
pub(crate) fn write_sum_equals(circuit: &mut Circuit, g: Lit, [a, b]: &[Unary; 2], total: i64) {
    if g.is_negative() {
        let reached = a.sum_at_least(b, circuit, [total, total + 1]);
        return circuit.implies(g, [!reached[0], reached[1]]);
    }
    let values = a.entries().iter().map(|&(value, _)| value);
    for v in values.flat_map(|value| [value, value + 1]).dedup() {
        circuit.implies_equal(g, a.at_least(v), !b.at_least(total - v + 1));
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
