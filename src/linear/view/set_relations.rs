//! Tests on sets as rows, one for each value.

use super::View;
use crate::kernel::{Int, Set};
use crate::linear::expression::Expression;
use crate::model::Values;

impl View<'_> {
    /// Whichever value `x` takes is in `s`, or with `is_wanted` false is not.
    pub(super) fn enforce_membership(
        &mut self,
        x: Int,
        s: Set,
        is_wanted: bool,
        unless: &Expression,
    ) {
        let domain = self.k.domain(x);
        if (self.has_only_counts() && domain.len() > 1) || !self.affords(domain.len()) {
            return;
        }
        for value in domain.iter() {
            let is_member = self.member(s, value);
            let is_allowed = if is_wanted {
                is_member
            } else {
                is_member.opposite()
            };
            let is_taken = self.is(x, value);
            self.at_most(is_taken - &is_allowed, 0, unless);
        }
    }

    pub(super) fn enforce_subset(&mut self, s: Set, t: Set, unless: &Expression) {
        self.compare_members(s, t, &self.possibly_only_in(s, t), (-1, 0), unless);
    }

    pub(super) fn enforce_equal(&mut self, s: Set, t: Set, unless: &Expression) {
        let values = (self.possibly_only_in(s, t)).union(&self.possibly_only_in(t, s));
        self.compare_members(s, t, &values, (0, 0), unless);
    }

    /// For each of `values`, its membership of `s` less that of `t` is within `bounds`.
    fn compare_members(
        &mut self,
        s: Set,
        t: Set,
        values: &Values,
        bounds: (i128, i128),
        unless: &Expression,
    ) {
        if !self.affords(values.len()) {
            return;
        }
        for value in values.iter() {
            let difference = self.member(s, value) - &self.member(t, value);
            self.between(difference, bounds, unless, None);
        }
    }

    /// The values that may be in `s` and not in `t`.
    fn possibly_only_in(&self, s: Set, t: Set) -> Values {
        (self.k.set_bounds(s).ub).difference(&self.k.set_bounds(t).lb)
    }

    /// Some value is in `s` and not in `t`, so is at least in `s`; or, if that is certain, not in `t`.
    pub(super) fn forbid_subset(&mut self, s: Set, t: Set, unless: &Expression) {
        let part = self.k.set_bounds(s);
        let candidates = self.possibly_only_in(s, t);
        if !self.affords(candidates.len()) {
            return;
        }
        let mut witnesses = Expression::default();
        for value in candidates.iter() {
            let may_witness = if part.lb.contains(value) {
                self.member(t, value).opposite()
            } else {
                self.member(s, value)
            };
            witnesses.add_times(1, &may_witness);
        }
        self.at_least(witnesses, 1, unless);
    }
}
