//! The holes in the domain of a whole number, such as a group that has no member, or four to six.

use itertools::Itertools;

use super::strides::Stride;
use super::{Detail, View};
use crate::kernel::{Int, Origin};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;

/// A domain with more runs of values gets no column for each.
const MOST_RUNS: usize = 8;

impl View<'_> {
    pub(super) fn skip_holes(&mut self) {
        self.origin = Origin::Variables;
        for x in (0..self.ints.len()).map(Int) {
            // Literals and prices have only the right values as it is.
            let needs_rows = self.has_whole(x) && !self.has_literals(x) && !self.ints[x.0].is_price;
            if needs_rows && self.k.domain(x).intervals().len() > 1 {
                self.keep_in_step(x);
                if self.detail == Detail::ForBranching {
                    self.choose_a_run(x);
                }
            }
        }
    }

    fn keep_in_step(&mut self, x: Int) {
        if let Some(in_steps) = self.in_steps(x, Stride::of_domain(self.k, x)) {
            let difference = self.value(x) - &in_steps;
            self.between(difference, (0, 0), &Expression::default(), None);
        }
    }

    fn choose_a_run(&mut self, x: Int) {
        let runs = self.k.domain(x).intervals().collect_vec();
        if runs.len() > MOST_RUNS {
            return;
        }
        let [mut chosen, mut least, mut most, always]: [Expression; 4] = Default::default();
        for (low, high) in runs {
            let is_chosen = self.new_truth(Meaning::Auxiliary);
            chosen.add_times(1, &is_chosen);
            least.add_times(low.into(), &is_chosen);
            most.add_times(high.into(), &is_chosen);
        }
        let value = self.value(x);
        self.between(chosen, (1, 1), &always, None);
        self.at_least(value.clone() - &least, 0, &always);
        self.at_most(value - &most, 0, &always);
    }
}
