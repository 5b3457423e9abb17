//! Tables and element as rows.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Detail, View};
use crate::kernel::{Cap, Int, List, countable_sets};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;
use crate::model::{Op, Values};

/// A larger table of allowed rows would be most of the program, and seldom part of a count.
const MOST_CELLS: usize = 2000;
/// A shorter table is logic, and no pattern of work.
const SHORTEST_PATTERN: usize = 5;

impl View<'_> {
    /// Some row is chosen, and the rows that have a value in a position need it taken there.
    pub(super) fn allow_rows(&mut self, x: &List, rows: &[Vec<i64>], unless: &Expression) {
        if let [first, second] = x[..]
            && let Some(missing) = self.missing_pairs(first, second, rows)
        {
            return self.forbid_pairs(first, second, &missing, unless);
        }
        self.cap_by_rows(x, rows, unless);
        if self.has_only_counts() || rows.len() * x.len() > MOST_CELLS {
            return;
        }
        let choices = rows.iter().map(|_| self.new_truth(Meaning::Auxiliary));
        let choices = choices.collect_vec();
        let chosen = choices.iter().fold(Expression::default(), |a, b| a + b);
        self.at_least(chosen, 1, unless);
        for (position, &item) in x.iter().enumerate() {
            let mut by_value: BTreeMap<i64, Expression> = BTreeMap::new();
            for (row, choice) in rows.iter().zip(&choices) {
                let choosers = by_value.entry(row[position]).or_default();
                choosers.add_times(1, choice);
            }
            for (value, choosers) in by_value {
                let is_taken = self.is(item, value);
                self.at_most(choosers - &is_taken, 0, &Expression::default());
            }
        }
    }

    /// No set of values is taken more often than in some row.
    fn cap_by_rows(&mut self, x: &List, rows: &[Vec<i64>], unless: &Expression) {
        if x.len() < SHORTEST_PATTERN || !self.affords((rows.len() * x.len()) as u128) {
            return;
        }
        for values in countable_sets(&self.k.union_of_domains(x)) {
            let count = |row: &Vec<i64>| row.iter().filter(|&&cell| values.contains(cell)).count();
            let most = rows.iter().map(count).max().unwrap_or(0);
            self.cap(x, &values, most, unless);
        }
    }

    /// Those that presolve has read from automata.
    pub(super) fn add_caps(&mut self) {
        for Cap {
            items,
            values,
            most,
        } in self.k.caps.iter()
        {
            self.cap(items, values, *most, &Expression::default());
        }
    }

    fn cap(&mut self, items: &[Int], values: &Values, most: usize, unless: &Expression) {
        if most >= items.len() || self.is_full() {
            return;
        }
        let mut count = Expression::default();
        for &item in items {
            if let Some(is_counted) = self.within(item, values) {
                count.add_times(1, &is_counted);
            }
        }
        self.at_most(count, most as i128, unless);
    }

    /// The pairs of values that are not rows, unless they are more than the rows.
    fn missing_pairs(&self, first: Int, second: Int, rows: &[Vec<i64>]) -> Option<Vec<Vec<i64>>> {
        let (firsts, seconds) = (self.k.domain(first), self.k.domain(second));
        if firsts.len().saturating_mul(seconds.len()) > 2 * rows.len() as u128 {
            return None;
        }
        let pairs = firsts.iter().cartesian_product(seconds.iter());
        let pairs = pairs.map(|(a, b)| vec![a, b]);
        Some(
            pairs
                .filter(|pair| rows.binary_search(pair).is_err())
                .collect(),
        )
    }

    /// No row has all its cells matched. The rows are sorted.
    pub(super) fn forbid_rows(&mut self, x: &List, rows: &[Vec<i64>], unless: &Expression) {
        if !self.affords((rows.len() * x.len()) as u128) {
            return;
        }
        if let [first, second] = x[..] {
            return self.forbid_pairs(first, second, rows, unless);
        }
        // Rows that differ only in the last cell share one inequality, since it takes one value.
        let last = x.len() - 1;
        for alike in rows.chunk_by(|a, b| a[..last] == b[..last]) {
            let mut matches = Expression::default();
            for (&item, &value) in x.iter().zip(&alike[0][..last]) {
                self.add_is(&mut matches, item, value);
            }
            for row in alike {
                self.add_is(&mut matches, x[last], row[last]);
            }
            self.at_most(matches, last as i128, unless);
        }
    }

    /// For each set of values that some value of `first` bars: at most one holds of "`second` is
    /// in the set" and "`first` bars all of the set".
    pub(super) fn forbid_pairs(
        &mut self,
        first: Int,
        second: Int,
        rows: &[Vec<i64>],
        unless: &Expression,
    ) {
        let barred_by: Vec<(i64, Values)> = rows
            .chunk_by(|a, b| a[0] == b[0])
            .map(|alike| (alike[0][0], alike.iter().map(|row| row[1]).collect()))
            .collect();
        if !self.affords((barred_by.len() as u128).pow(2)) {
            return;
        }
        for barred in barred_by.iter().map(|(_, barred)| barred).unique() {
            let mut matches = Expression::default();
            for (value, others) in &barred_by {
                if barred.is_subset(others) {
                    self.add_is(&mut matches, first, *value);
                }
            }
            for value in barred.iter() {
                self.add_is(&mut matches, second, value);
            }
            self.at_most(matches, 1, unless);
        }
    }

    /// The value is within the bounds of the item that is picked.
    pub(super) fn element(&mut self, x: &List, index: Int, value: Int, unless: &Expression) {
        if !self.affords(x.len() as u128) {
            return;
        }
        let (mut least, mut most) = (Expression::default(), Expression::default());
        let mut picked = Expression::default();
        let mut by_constant: BTreeMap<i64, Expression> = BTreeMap::new();
        let mut are_constants = true;
        for (at, item) in x.indexed() {
            let is_picked = self.is(index, at);
            let (low, high) = self.k.bounds(item);
            least.add_times(low.into(), &is_picked);
            most.add_times(high.into(), &is_picked);
            picked.add_times(1, &is_picked);
            by_constant.entry(low).or_default().add_times(1, &is_picked);
            are_constants &= low == high;
        }
        if !self.k.domain(index).is_subset(&x.indices()) {
            self.at_least(picked, 1, unless);
        }
        if are_constants && self.has_literals(value) {
            // Its values are counted somewhere, so they are tied one by one.
            for (constant, pickers) in by_constant {
                let is_taken = self.is(value, constant);
                self.between(pickers - &is_taken, (0, 0), unless, None);
            }
            return;
        }
        if self.detail == Detail::ForBranching && !are_constants {
            self.each_choice(x, index, value, unless);
        }
        let value = self.value(value);
        if are_constants {
            self.between(value - &least, (0, 0), unless, None);
        } else {
            self.at_least(value.clone() - &least, 0, unless);
            self.at_most(value - &most, 0, unless);
        }
    }

    /// The value equals each item, unless another is picked.
    fn each_choice(&mut self, x: &List, index: Int, value: Int, unless: &Expression) {
        for (at, item) in x.indexed() {
            let excuses = self.is(index, at).opposite() + unless;
            self.enforce(&self.k.compare(item, Op::Eq, value), &excuses);
        }
    }
}
