//! Predicted clauses, booked as the kernel grows, so that a huge model is refused before it is built.
//!
//! Once the budget is exceeded, definitions and tests are mere placeholders. The kernel then means
//! nothing, and it stays exceeded, so that it can never be encoded.

use rustc_hash::FxHashSet;

use super::{Int, Kernel};

/// Exactly-one takes about this many clauses a value.
const CLAUSES_PER_VALUE: u128 = 3;
/// An integer with more values than this is booked as bits, until something needs its values.
const VALUES_BOOKED_AT_ONCE: u128 = 128;
/// Even a flag takes as much memory as this many clauses.
const LEAST_PER_INT: u128 = 12;

#[derive(Clone, Debug)]
pub(super) struct Budget {
    /// `None` once it is exceeded.
    clauses_left: Option<u128>,
    /// The integers for which a literal a value is booked, beyond those booked at once.
    listed: FxHashSet<Int>,
}

impl Budget {
    pub fn new(clauses: u64) -> Budget {
        Budget {
            clauses_left: Some(clauses.into()),
            listed: FxHashSet::default(),
        }
    }
}

impl Kernel {
    pub fn is_over_budget(&self) -> bool {
        self.budget.clauses_left.is_none()
    }

    /// For additions that are bounded by the size of what is there already.
    pub fn lift_budget(&mut self) {
        if !self.is_over_budget() {
            self.budget.clauses_left = Some(u128::MAX);
        }
    }

    /// Starts afresh with this many, unless it has been exceeded.
    pub fn renew_budget(&mut self, clauses: u64) {
        if !self.is_over_budget() {
            self.budget.clauses_left = Some(clauses.into());
        }
    }

    /// Books predicted clauses, and says whether they are within the budget.
    pub fn afford(&mut self, clauses: u128) -> bool {
        let left = self.budget.clauses_left;
        self.budget.clauses_left = left.and_then(|left| left.checked_sub(clauses));
        !self.is_over_budget()
    }

    /// As [`Kernel::afford`], for the literals of a declared integer.
    pub fn afford_int(&mut self, x: Int) -> bool {
        // Two values are one literal, and need no clause.
        let values = self.domain(x).len().saturating_sub(2);
        let clauses = CLAUSES_PER_VALUE * values.min(VALUES_BOOKED_AT_ONCE);
        self.afford(clauses.max(LEAST_PER_INT))
    }

    /// As [`Kernel::afford`], for this many clauses a value, and for giving wide items their
    /// literals once.
    pub fn afford_values(&mut self, x: &[Int], clauses_per_value: u128) -> bool {
        let mut clauses = clauses_per_value * self.value_literals(x);
        for &item in x {
            let values = self.domain(item).len();
            if values > VALUES_BOOKED_AT_ONCE && self.budget.listed.insert(item) {
                clauses += CLAUSES_PER_VALUE * values;
            }
        }
        self.afford(clauses)
    }

    /// The number of values that the items of a list have, all told.
    pub fn value_literals(&self, x: &[Int]) -> u128 {
        x.iter().map(|&item| self.domain(item).len()).sum()
    }
}
