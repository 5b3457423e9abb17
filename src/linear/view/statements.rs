//! Tests as rows.

use super::View;
use crate::kernel::{Int, Linear, Test};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;
use crate::model::Values;

impl View<'_> {
    /// Rows that say that `test` holds, unless `unless`.
    pub(super) fn enforce(&mut self, test: &Test, unless: &Expression) {
        if self.is_full() {
            return;
        }
        match test {
            Test::Constant(holds) => self.at_least(Expression::constant(*holds), 1, unless),
            Test::Within(x, values) => self.enforce_within(*x, values, unless),
            Test::Linear(Linear { terms, low, high }) => {
                let sum = self.sum(terms);
                self.between(sum, (*low, *high), unless, Some(terms));
            }
            Test::Member(x, s) => self.enforce_membership(*x, *s, true, unless),
            Test::Subset(s, t) => self.enforce_subset(*s, *t, unless),
            Test::Equal(s, t) => self.enforce_equal(*s, *t, unless),
            Test::Distinct { x, chosen, except } => {
                let takers = self.takers(x, *chosen, except).unwrap_or_default();
                // Its clauses say that each value is taken, so presolve is not to find that as a tight count.
                let is_permutation =
                    takers.len() == x.len() && self.k.wholly_different(test).is_some();
                let fewest = match is_permutation && self.has_only_counts() {
                    true => 1,
                    false => -Linear::UNBOUNDED,
                };
                for takers in takers.values() {
                    let times = takers.iter().fold(Expression::default(), |a, b| a + b);
                    self.between(times, (fewest, 1), unless, None);
                }
            }
            Test::Table(x, rows) => self.allow_rows(x, rows, unless),
            Test::Element { x, index, value } => self.element(x, *index, *value, unless),
            Test::Function(function, x, result) => self.function(*function, x, *result, unless),
            Test::Not(test) => self.forbid(test, unless),
            Test::All(tests) => {
                for test in tests {
                    self.enforce(test, unless);
                }
            }
            Test::Iff(sides) => self.enforce_agreement(&sides[0], &sides[1], unless),
        }
    }

    /// The truth of a test, with rows that make it hold when this is 1 and fail when it is 0.
    pub(super) fn truth(&mut self, test: &Test) -> Expression {
        if let Some(literals) = self.as_literals(test) {
            return literals;
        }
        if let Some(&known) = self.truths.get(test) {
            return Expression::column(known);
        }
        let meaning = Meaning::Holds(Box::new(test.clone()));
        let column = self.program.add_column(meaning, (0, 1));
        self.truths.insert(test.clone(), column);
        self.tie(test, Expression::column(column), &Expression::default());
        Expression::column(column)
    }

    /// As [`View::truth`], for a test that is only ever wanted to hold, so with half the rows.
    pub(super) fn claim(&mut self, test: &Test) -> Expression {
        if let Some(literals) = self.as_literals(test) {
            return literals;
        }
        if let Some(truth) = self.shared_truth(test) {
            return truth;
        }
        let holds = self.new_truth(Meaning::Holds(Box::new(test.clone())));
        self.enforce(test, &holds.clone().opposite());
        holds
    }

    /// If a hard test ties a flag to literals, lets those stand for it, which saves a column and a row.
    pub(super) fn absorb_flag(&mut self, test: &Test) -> bool {
        let Test::Iff(sides) = test else {
            return false;
        };
        let [left, right] = &**sides;
        [(left, right), (right, left)].into_iter().any(|sides| {
            let (Test::Within(flag, values), meaning) = sides else {
                return false;
            };
            self.is_unused_flag(*flag)
                && (self.as_literals(meaning))
                    .is_some_and(|truth| self.stand_in(*flag, values, truth))
        })
    }

    /// The truth of a test that needs no rows of its own.
    pub(super) fn as_literals(&mut self, test: &Test) -> Option<Expression> {
        match test {
            Test::Constant(holds) => Some(Expression::constant(*holds)),
            Test::Within(x, values) if self.k.int_definition(*x).is_none() => {
                self.within(*x, values)
            }
            Test::Member(x, s) => Some(self.member(*s, self.k.domain(*x).only()?)),
            Test::Not(test) => Some(self.as_literals(test)?.opposite()),
            Test::All(parts) => self
                .known_absence(parts)
                .or_else(|| self.joint_truth(parts)),
            // A count is a sum already, and bounds on it say more than its values do.
            Test::Within(..)
            | Test::Linear(_)
            | Test::Subset(..)
            | Test::Equal(..)
            | Test::Distinct { .. }
            | Test::Table(..)
            | Test::Element { .. }
            | Test::Function(..)
            | Test::Iff(_) => None,
        }
    }

    fn forbid(&mut self, test: &Test, unless: &Expression) {
        match test {
            Test::Constant(_) | Test::Within(..) | Test::Not(_) => {
                self.enforce(&!test.clone(), unless);
            }
            Test::Linear(linear) => self.forbid_sum(linear, unless),
            Test::Member(x, s) => self.enforce_membership(*x, *s, false, unless),
            Test::Subset(s, t) => self.forbid_subset(*s, *t, unless),
            Test::Table(x, rows) => self.forbid_rows(x, rows, unless),
            Test::All(tests) => self.forbid_all(tests, unless),
            Test::Iff(sides) => self.enforce_agreement(&sides[0], &!sides[1].clone(), unless),
            // These can fail in so many ways that no row would say anything.
            Test::Equal(..) | Test::Distinct { .. } | Test::Element { .. } | Test::Function(..) => {
            }
        }
    }

    /// One of the tests fails. Each that is a literal excuses the last, which so needs no column.
    fn forbid_all(&mut self, tests: &[Test], unless: &Expression) {
        let mut excuses = unless.clone();
        let mut others = Vec::new();
        for test in tests {
            match self.as_literals(test).or_else(|| self.shared_truth(test)) {
                Some(holds) => excuses.add_times(1, &holds.opposite()),
                None => others.push(!test.clone()),
            }
        }
        let last = others.pop().unwrap_or(Test::Constant(false));
        for failure in &others {
            excuses.add_times(1, &self.claim(failure));
        }
        self.enforce(&last, &excuses);
    }

    fn forbid_sum(&mut self, linear: &Linear, unless: &Expression) {
        if let Some(bounds) = self.k.bounds_outside(linear) {
            let sum = self.sum(&linear.terms);
            self.between(sum, bounds, unless, Some(&linear.terms));
        }
    }

    fn enforce_within(&mut self, x: Int, values: &Values, unless: &Expression) {
        // On a term of some sum, a bound that always holds is just that.
        let is_bound =
            self.has_whole(x) && values.intervals().len() == 1 && unless.terms.is_empty();
        // Under a guard, the values that it bars show as conflicts, and those that it allows would not.
        if !unless.terms.is_empty()
            && let Some(fails) =
                self.as_literals(&Test::Within(x, self.k.domain(x).difference(values)))
        {
            return self.at_most(fails - unless, 0, &Expression::default());
        }
        if !is_bound && let Some(holds) = self.as_literals(&Test::Within(x, values.clone())) {
            return self.at_least(holds, 1, unless);
        }
        let Some((low, high)) = self.k.domain(x).intersection(values).bounds() else {
            return self.enforce(&Test::Constant(false), unless);
        };
        let value = self.value(x);
        self.between(value, (low.into(), high.into()), unless, Some(&[(1, x)]));
    }

    fn enforce_agreement(&mut self, left: &Test, right: &Test, unless: &Expression) {
        match (self.as_literals(left), self.as_literals(right)) {
            (Some(left), Some(right)) => self.between(left - &right, (0, 0), unless, None),
            (Some(truth), None) => self.tie(right, truth, unless),
            (None, Some(truth)) => self.tie(left, truth, unless),
            (None, None) => {
                let truth = self.truth(left);
                self.tie(right, truth, unless);
            }
        }
    }

    fn tie(&mut self, test: &Test, truth: Expression, unless: &Expression) {
        self.forbid(test, &(truth.clone() + unless));
        self.enforce(test, &(truth.opposite() + unless));
    }
}
