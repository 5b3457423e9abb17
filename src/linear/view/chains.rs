//! The integers of a strictly rising chain take each value at most once.
//!
//! The rows of `a < b` are on whole numbers, and would still let both be the same value in part.

use std::collections::BTreeMap;

use super::View;
use crate::kernel::Int;
use crate::linear::expression::Expression;

impl View<'_> {
    /// Only values that other rows ask about get a row.
    pub(super) fn count_chains(&mut self) {
        for chain in self.k.rising_chains() {
            let mut takers: BTreeMap<i64, Vec<Int>> = BTreeMap::new();
            for x in chain {
                for value in self.values_with_columns(x) {
                    takers.entry(value).or_default().push(x);
                }
            }
            for (value, takers) in takers {
                if takers.len() > 1 && !self.is_full() {
                    let mut times = Expression::default();
                    for x in takers {
                        self.add_is(&mut times, x, value);
                    }
                    self.at_most(times, 1, &Expression::default());
                }
            }
        }
    }
}
