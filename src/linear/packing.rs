//! One side of a row, read as weighted truths that must fit into a capacity.

use std::cmp::Reverse;

use super::expression::Expression;
use super::program::{Entry, Program, Row};

/// That a column within 0..1 is 1, or that it is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Truth(usize);

/// One side of a row as `Σ weight · truth ≤ capacity`, with any wider column at its most helpful bound.
#[derive(Clone)]
pub(crate) struct Packing {
    /// The weights are positive, and the heaviest comes first.
    pub items: Vec<(i128, Truth)>,
    pub capacity: i128,
    /// Whether the row says no more than this.
    pub is_whole_row: bool,
}

impl Truth {
    pub fn new(column: usize, is_one: bool) -> Truth {
        Truth(2 * column + usize::from(is_one))
    }

    pub fn column(self) -> usize {
        self.0 / 2
    }

    pub fn is_one(self) -> bool {
        self.0 % 2 == 1
    }

    pub fn negated(self) -> Truth {
        Truth(self.0 ^ 1)
    }

    /// Below twice the number of columns.
    pub fn index(self) -> usize {
        self.0
    }

    pub(super) fn add_to(self, sum: &mut Expression, weight: i128) {
        if self.is_one() {
            sum.terms.push((weight, self.column()));
        } else {
            sum.constant += weight;
            sum.terms.push((-weight, self.column()));
        }
    }
}

impl Packing {
    /// From `sign · Σ entries ≤ limit`.
    pub fn of(program: &Program, entries: &[Entry], sign: i128, limit: i128) -> Packing {
        let mut packing = Packing {
            items: Vec::new(),
            capacity: limit,
            is_whole_row: true,
        };
        for entry in entries {
            let weight = sign * i128::from(entry.coefficient);
            let (low, high) = program.bounds[entry.column];
            packing.capacity -= weight * i128::from(if weight > 0 { low } else { high });
            if (low, high) == (0, 1) {
                let truth = Truth::new(entry.column, weight > 0);
                packing.items.push((weight.abs(), truth));
            } else {
                packing.is_whole_row = false;
            }
        }
        packing.items.sort_by_key(|&(weight, _)| Reverse(weight));
        packing
    }

    pub fn sides_of(program: &Program, row: &Row) -> impl Iterator<Item = Packing> {
        let sides = [
            row.high.map(|high| (1, high)),
            row.low.map(|low| (-1, -low)),
        ];
        sides.into_iter().flatten().map(move |(sign, limit)| {
            let mut packing = Packing::of(program, program.entries(row), sign, limit);
            packing.is_whole_row &= row.low.is_none() || row.high.is_none();
            packing
        })
    }

    pub fn truths(&self) -> impl Iterator<Item = Truth> + '_ {
        self.items.iter().map(|&(_, truth)| truth)
    }

    /// Whether it says just that at most one of its truths holds.
    pub fn is_at_most_one(&self) -> bool {
        self.items
            .iter()
            .all(|&(weight, _)| weight == self.capacity)
    }

    pub fn fits_all(&self) -> bool {
        self.items.iter().map(|&(weight, _)| weight).sum::<i128>() <= self.capacity
    }
}
