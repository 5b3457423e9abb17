//! Sets as the truths of their memberships.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::View;
use crate::kernel::{Int, List, Set, SetDefinition, SetOperation};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;
use crate::model::{SetBounds, Values};

impl View<'_> {
    pub(super) fn define_set(&mut self, s: Set, definition: &SetDefinition) {
        match definition {
            SetDefinition::Image(x, chosen) => self.define_image(s, x, *chosen),
            SetDefinition::Preimage(x, target) => {
                for (index, item) in x.indexed() {
                    self.define_root(s, index, item, *target);
                }
            }
            SetDefinition::Where(tests) => {
                for (index, test) in tests.iter() {
                    let holds = self.truth(test);
                    self.set_member(s, *index, holds);
                }
            }
            SetDefinition::Combine(operation, left, right) => {
                let possible =
                    operation.bounds(self.k.set_bounds(*left), self.k.set_bounds(*right));
                if self.affords(possible.ub.len()) {
                    for value in possible.ub.iter() {
                        let sides = (self.member(*left, value), self.member(*right, value));
                        self.define_combined_member(s, value, *operation, sides);
                    }
                }
            }
        }
    }

    /// The truth of `value ∈ s`.
    pub(super) fn member(&mut self, s: Set, value: i64) -> Expression {
        if let Some(is_member) = self.decided_member(s, value) {
            return Expression::constant(is_member);
        }
        if let Some(known) = self.members.get(&(s, value)) {
            return known.clone();
        }
        let is_member = self.new_truth(Meaning::Member(s, value));
        self.members.insert((s, value), is_member.clone());
        is_member
    }

    pub(super) fn size(&mut self, s: Set) -> Expression {
        let SetBounds { lb, ub } = self.k.set_bounds(s);
        let mut size = Expression::constant(lb.len() as i128);
        for value in ub.difference(lb).iter() {
            size.add_times(1, &self.member(s, value));
        }
        size
    }

    /// By value outside `except`: for each item that may take it, the truth that the item is chosen
    /// and does. `None` if they are too many.
    pub(super) fn takers(
        &mut self,
        x: &List,
        chosen: Set,
        except: &Values,
    ) -> Option<BTreeMap<i64, Vec<Expression>>> {
        let values = x.iter().map(|&item| self.k.domain(item).len());
        if !self.affords(values.sum()) {
            return None;
        }
        let mut takers: BTreeMap<i64, Vec<Expression>> = BTreeMap::new();
        for (index, item) in x.indexed() {
            let is_chosen = self.member(chosen, index);
            if is_chosen.as_constant() == Some(0) {
                continue;
            }
            for (value, takes) in self.supports(item, &is_chosen) {
                if !except.contains(value) {
                    takers.entry(value).or_default().push(takes);
                }
            }
        }
        Some(takers)
    }

    /// For each value, the truth that `item` is chosen and takes it. They add up to `is_chosen`.
    fn supports(&mut self, item: Int, is_chosen: &Expression) -> Vec<(i64, Expression)> {
        let domain = self.k.domain(item);
        if let Some(value) = domain.only() {
            return vec![(value, is_chosen.clone())];
        }
        let literals = domain.iter().map(|value| (value, self.is(item, value)));
        let mut supports = literals.collect_vec();
        if is_chosen.as_constant() == Some(1) {
            return supports;
        }
        let always = Expression::default();
        let mut total = Expression::default();
        for (_, support) in &mut supports {
            let is_taken = std::mem::replace(support, self.new_truth(Meaning::Auxiliary));
            self.at_least(is_taken - support, 0, &always);
            total.add_times(1, support);
        }
        self.between(total - is_chosen, (0, 0), &always, None);
        supports
    }

    /// A value is a member if some item takes it, and only then.
    fn define_image(&mut self, image: Set, x: &List, chosen: Set) {
        if self.has_only_counts() && x.len() > 1 {
            return;
        }
        let always = Expression::default();
        let takers = self.takers(x, chosen, &Values::default());
        for (value, takers) in takers.unwrap_or_default() {
            if let [only] = &takers[..] {
                self.set_member(image, value, only.clone());
                continue;
            }
            let literals = self.literals_of(&takers);
            if let Some(known) = literals.as_ref().and_then(|it| self.known_occurrence(it)) {
                self.set_member(image, value, known);
                continue;
            }
            let is_member = self.member(image, value);
            (self.occurrences).extend(literals.map(|it| (it, is_member.clone())));
            let mut times = Expression::default();
            for takes in takers {
                times.add_times(1, &takes);
                self.at_most(takes - &is_member, 0, &always);
            }
            self.at_least(times - &is_member, 0, &always);
        }
    }

    /// `index ∈ preimage` if and only if `item ∈ target`.
    fn define_root(&mut self, preimage: Set, index: i64, item: Int, target: Set) {
        if let Some(values) = self.k.set_bounds(target).fixed() {
            if let Some(is_hit) = self.within(item, values) {
                self.set_member(preimage, index, is_hit);
            }
        } else if let Some(value) = self.k.domain(item).only() {
            let is_hit = self.member(target, value);
            self.set_member(preimage, index, is_hit);
        }
        // Where both are open, any row would have two excuses and hold at the halfway point.
    }

    fn define_combined_member(
        &mut self,
        s: Set,
        value: i64,
        operation: SetOperation,
        (left, right): (Expression, Expression),
    ) {
        // Each operation is a conjunction, or the negation of one.
        let (a, b, is_negated) = match operation {
            SetOperation::Intersection => (left, right, false),
            SetOperation::Difference => (left, right.opposite(), false),
            SetOperation::Union => (left.opposite(), right.opposite(), true),
        };
        if self.decided_member(s, value) == Some(is_negated) {
            // Without a column between them, this shows as a conflict.
            return self.at_most(a + &b, 1, &Expression::default());
        }
        let both = self.both(a, &b);
        self.set_member(s, value, if is_negated { both.opposite() } else { both });
    }

    /// The conjunction of two truths.
    fn both(&mut self, a: Expression, b: &Expression) -> Expression {
        match (a.as_constant(), b.as_constant()) {
            (Some(factor), _) => return b * factor,
            (_, Some(1)) => return a,
            (_, Some(factor)) => return &a * factor,
            (None, None) => {}
        }
        let always = Expression::default();
        let both = self.new_truth(Meaning::Auxiliary);
        self.at_most(both.clone() - &a, 0, &always);
        self.at_most(both.clone() - b, 0, &always);
        self.at_most(a + b - &both, 1, &always);
        both
    }

    /// Gives a membership the truth that defines it. If the set's bounds decide it, they bind that truth.
    fn set_member(&mut self, s: Set, value: i64, truth: Expression) {
        match self.decided_member(s, value) {
            Some(is_member) => {
                let decided = i128::from(is_member);
                self.between(truth, (decided, decided), &Expression::default(), None);
            }
            None => drop(self.members.insert((s, value), truth)),
        }
    }

    fn decided_member(&self, s: Set, value: i64) -> Option<bool> {
        let SetBounds { lb, ub } = self.k.set_bounds(s);
        let is_certain = lb.contains(value);
        (is_certain || !ub.contains(value)).then_some(is_certain)
    }
}
