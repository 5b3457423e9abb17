//! An integer linear program: what the view makes and the methods read.

use std::ops::Range;

use super::expression::{Expression, product};
use crate::kernel::{Int, Linear, Origin, Set, Test, quotients};

/// A float holds every whole number up to this.
const LARGEST_COEFFICIENT: u128 = 1 << 53;
/// A sum that can pass this has no row, which leaves room to add a few such sums without a check.
const LARGEST_SUM: u128 = 1 << 120;
/// Each takes a relaxation of its own.
const MOST_TERMS_APART: usize = 8;

/// Every solution of the kernel is a whole point within the columns' bounds and the rows', and costs
/// the same there. The converse need not hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    /// By column.
    pub meanings: Vec<Meaning>,
    /// By column.
    pub bounds: Vec<(i64, i64)>,
    pub rows: Vec<Row>,
    /// Of all rows, one after the other.
    entries: Vec<Entry>,
    /// `None` if the numbers are too large.
    pub cost: Option<Cost>,
}

/// The value that a column has in a solution. All but the first and the last are 0 or 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Meaning {
    Whole(Int),
    Is(Int, i64),
    Member(Set, i64),
    Holds(Box<Test>),
    /// It serves one primitive's rows, and the kernel has no word for it.
    Auxiliary,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Entry {
    pub coefficient: i64,
    pub column: usize,
}

/// `low ≤ Σ entries ≤ high`. A side that the columns' bounds ensure is left out.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    entries: Range<usize>,
    pub low: Option<i128>,
    pub high: Option<i128>,
    pub origin: Origin,
    /// The same sum over the kernel's integers, where it has one.
    pub in_kernel: Option<Box<KernelSum>>,
}

/// `constant + Σ coefficient · integer`.
#[derive(Clone, Debug, Default)]
pub(crate) struct KernelSum {
    pub constant: i128,
    pub terms: Vec<(i128, Int)>,
}

/// `constant + Σ entries`, to be minimised.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cost {
    pub constant: i128,
    pub entries: Vec<Entry>,
}

impl Program {
    pub fn entries(&self, row: &Row) -> &[Entry] {
        &self.entries[row.entries.clone()]
    }

    /// What one pass over it takes.
    pub fn size(&self) -> usize {
        self.entries.len() + self.rows.len() + self.bounds.len()
    }

    pub(super) fn has_costs(&self) -> bool {
        self.cost
            .as_ref()
            .is_some_and(|cost| !cost.entries.is_empty())
    }

    /// A row's sum at a point, which has a value for each column.
    pub(super) fn value_at(&self, row: &Row, point: &[f64]) -> f64 {
        float_sum(self.entries(row), point)
    }

    pub(super) fn cost_at(&self, point: &[f64]) -> f64 {
        let at_point = |cost: &Cost| cost.constant as f64 + float_sum(&cost.entries, point);
        self.cost.as_ref().map_or(0.0, at_point)
    }

    /// In exact integers. `None` if the point breaks a row.
    pub fn cost_of_point(&self, values: &[i64]) -> Option<i128> {
        let sum = |entries: &[Entry]| -> i128 {
            let term = |at: &Entry| i128::from(at.coefficient) * i128::from(values[at.column]);
            entries.iter().map(term).sum()
        };
        let rows_hold = self.rows.iter().all(|row| {
            let sum = sum(self.entries(row));
            row.low.is_none_or(|low| low <= sum) && row.high.is_none_or(|high| sum <= high)
        });
        let cost = self.cost.as_ref().filter(|_| rows_hold)?;
        Some(cost.constant + sum(&cost.entries))
    }

    pub(super) fn sum_of(&self, row: &Row) -> Expression {
        expression_of(0, self.entries(row))
    }

    /// `is_kept` is asked by position.
    pub(super) fn retain_rows(&mut self, is_kept: impl Fn(usize) -> bool) {
        let (rows, entries) = (
            std::mem::take(&mut self.rows),
            std::mem::take(&mut self.entries),
        );
        for (_, mut row) in rows.into_iter().enumerate().filter(|&(at, _)| is_kept(at)) {
            let start = self.entries.len();
            self.entries.extend(&entries[row.entries]);
            row.entries = start..self.entries.len();
            self.rows.push(row);
        }
    }

    /// The cost's constant, and for each term a copy that has it for its whole cost. `None` unless
    /// the terms are several, but few.
    pub fn by_terms(&self) -> Option<(i128, Vec<Program>)> {
        let cost = self.cost.as_ref()?;
        let costing_only = |&term: &Entry| Program {
            cost: Some(Cost {
                constant: 0,
                entries: vec![term],
            }),
            ..self.clone()
        };
        let copies = || cost.entries.iter().map(costing_only).collect();
        (2..=MOST_TERMS_APART)
            .contains(&cost.entries.len())
            .then(|| (cost.constant, copies()))
    }

    /// With a row that holds the cost to `ceiling`, if there is one.
    pub fn costing_at_most(mut self, ceiling: Option<i128>) -> Program {
        if let (Some(ceiling), Some(cost)) = (ceiling, &self.cost) {
            let sum = expression_of(cost.constant, &cost.entries);
            self.add_row(sum, (-Linear::UNBOUNDED, ceiling), Origin::Objective, None);
        }
        self
    }

    pub(super) fn add_column(&mut self, meaning: Meaning, bounds: (i64, i64)) -> usize {
        self.meanings.push(meaning);
        self.bounds.push(bounds);
        self.bounds.len() - 1
    }

    /// The least and greatest value by the columns' bounds. `None` if they are too large.
    pub(super) fn span(&self, sum: &Expression) -> Option<(i128, i128)> {
        let (mut least, mut most) = (sum.constant, sum.constant);
        for &(coefficient, column) in &sum.terms {
            let (low, high) = self.bounds[column];
            let at_low = product(coefficient, low.into())?;
            let at_high = product(coefficient, high.into())?;
            least = least.checked_add(at_low.min(at_high))?;
            most = most.checked_add(at_low.max(at_high))?;
        }
        let fits = [least, most, sum.constant]
            .iter()
            .all(|number| number.unsigned_abs() <= LARGEST_SUM);
        (fits && !sum.has_overflowed).then_some((least, most))
    }

    /// Adds `low ≤ sum ≤ high`, unless it always holds or its numbers are too large.
    /// `terms` is the same sum in the kernel.
    pub(super) fn add_row(
        &mut self,
        mut sum: Expression,
        (low, high): (i128, i128),
        origin: Origin,
        terms: Option<&[(i128, Int)]>,
    ) {
        sum.merge_terms();
        let Some((least, most)) = self.span(&sum) else {
            return;
        };
        if (low <= least && most <= high) || !has_small_coefficients(&sum) {
            return;
        }
        // The sum moves in steps of the coefficients' divisor, so its bounds can be rounded inwards:
        // 37 hours allow four shifts of 8, and no part of a fifth.
        let divisor = common_divisor(sum.coefficients());
        let rounded = quotients(
            low.clamp(least, most + 1) - sum.constant,
            high.clamp(least - 1, most) - sum.constant,
            divisor,
        );
        if rounded.0 > rounded.1 {
            return self.add_contradiction(origin);
        }
        let start = self.entries.len();
        self.entries.extend(divided_entries(&sum, divisor));
        let in_kernel = terms.filter(|_| divisor == 1).map(|terms| KernelSum {
            constant: -sum.constant,
            terms: terms.to_vec(),
        });
        self.rows.push(Row {
            entries: start..self.entries.len(),
            low: (low > least).then_some(rounded.0),
            high: (high < most).then_some(rounded.1),
            origin,
            in_kernel: in_kernel.map(Box::new),
        });
    }

    pub(super) fn set_cost(&mut self, mut cost: Expression) {
        cost.merge_terms();
        let fits = self.span(&cost).is_some() && has_small_coefficients(&cost);
        self.cost = fits.then(|| Cost {
            constant: cost.constant,
            entries: divided_entries(&cost, 1).collect(),
        });
    }

    /// `1 ≤ 0`.
    pub(super) fn add_contradiction(&mut self, origin: Origin) {
        self.rows.push(Row {
            entries: 0..0,
            low: Some(1),
            high: None,
            origin,
            in_kernel: None,
        });
    }
}

impl Row {
    pub fn is_equation(&self) -> bool {
        self.low == self.high
    }

    /// The bounds as floats, infinite where there is none.
    pub(super) fn float_bounds(&self) -> (f64, f64) {
        (
            self.low.map_or(f64::NEG_INFINITY, |low| low as f64),
            self.high.map_or(f64::INFINITY, |high| high as f64),
        )
    }
}

/// The greatest, or 1 if all are 0.
pub(super) fn common_divisor(numbers: impl Iterator<Item = i128>) -> i128 {
    let mut divisor = 0;
    for number in numbers {
        let mut other = number.abs();
        while other != 0 && divisor != 1 {
            (divisor, other) = (other, divisor % other);
        }
    }
    divisor.max(1)
}

/// The least number from `low` on that is `offset` and a multiple of `step`, which is positive.
pub(super) fn next_in_step(low: i128, offset: i128, step: i128) -> i128 {
    low.saturating_add((offset.rem_euclid(step) - low.rem_euclid(step)).rem_euclid(step))
}

pub(super) fn has_small_coefficients(sum: &Expression) -> bool {
    sum.coefficients()
        .all(|coefficient| coefficient.unsigned_abs() <= LARGEST_COEFFICIENT)
}

fn expression_of(constant: i128, entries: &[Entry]) -> Expression {
    let mut sum = Expression::constant(constant);
    sum.terms = entries
        .iter()
        .map(|at| (at.coefficient.into(), at.column))
        .collect();
    sum
}

fn float_sum(entries: &[Entry], point: &[f64]) -> f64 {
    entries
        .iter()
        .map(|at| at.coefficient as f64 * point[at.column])
        .sum()
}

fn divided_entries(sum: &Expression, divisor: i128) -> impl Iterator<Item = Entry> {
    sum.terms.iter().map(move |&(coefficient, column)| Entry {
        coefficient: coefficient as i64 / divisor as i64,
        column,
    })
}
