//! The kernel's tests in the network: as violations if they are hard, else as truth values.

use super::Obstacle;
use super::build::{NetworkBuilder, Number};
use super::free::FEW_VALUES;
use super::reach::{ANY, clamp};
use super::signal::Signal;
use crate::kernel::{Function, Int, Linear, List, Set, Test};
use crate::model::{Op, Values};

/// `low ≤ sum ≤ high`.
struct Condition {
    sum: Signal,
    low: i64,
    high: i64,
}

impl Condition {
    fn holds(truth: Signal) -> Condition {
        Condition {
            sum: truth,
            low: 1,
            high: ANY,
        }
    }

    fn at_most(sum: Signal, high: i64) -> Condition {
        Condition {
            sum,
            low: -ANY,
            high,
        }
    }

    fn not_both(a: Signal, b: Signal) -> Result<Condition, Obstacle> {
        Ok(Condition::at_most(Signal::total([&a, &b])?, 1))
    }

    fn implies(a: Signal, b: Signal) -> Result<Condition, Obstacle> {
        Condition::not_both(a, b.negated())
    }
}

impl NetworkBuilder<'_> {
    /// Makes it a violation for the test to fail.
    pub(super) fn require(&mut self, test: &Test) -> Result<(), Obstacle> {
        for Condition { sum, low, high } in self.conditions(test)? {
            self.nodes.require(sum, low, high)?;
        }
        Ok(())
    }

    /// 1 when the test holds, else 0.
    pub(super) fn truth(&mut self, test: &Test) -> Result<Signal, Obstacle> {
        if let Some((x, y)) = self.listed_equality(test) {
            return self.select(x, |builder, value| builder.is(y, value));
        }
        match test {
            Test::Constant(holds) => Ok(Signal::truth(*holds)),
            Test::Within(x, values) => self.within(*x, values),
            Test::Not(test) => Ok(self.truth(test)?.negated()),
            Test::Iff(sides) => {
                let a = self.truth(&sides[0])?;
                let not_b = self.truth(&sides[1])?.negated();
                self.nodes.inside(Signal::total([&a, &not_b])?, 1, 1)
            }
            Test::Table(x, rows) => self.spells_a_row(x, rows),
            Test::Element { x, index, value } => self.picks(x, *index, *value),
            Test::Linear(_)
            | Test::Function(..)
            | Test::Member(..)
            | Test::Subset(..)
            | Test::Equal(..)
            | Test::Distinct { .. }
            | Test::All(_) => {
                let mut parts = Vec::new();
                for Condition { sum, low, high } in self.conditions(test)? {
                    parts.push(self.nodes.inside(sum, low, high)?);
                }
                self.nodes.all(&parts)
            }
        }
    }

    /// The test as conditions that must all hold. The more there are, the better they guide the search.
    fn conditions(&mut self, test: &Test) -> Result<Vec<Condition>, Obstacle> {
        match test {
            Test::Linear(linear) if self.listed_equality(test).is_none() => Ok(vec![Condition {
                sum: self.sum(&linear.terms)?,
                low: clamp(linear.low),
                high: clamp(linear.high),
            }]),
            Test::Function(function, arguments, result) => {
                self.function_conditions(*function, arguments, *result)
            }
            Test::Member(x, t) => self.member_conditions(*x, *t),
            Test::Subset(s, t) => self.subset_conditions(*s, *t),
            Test::Equal(s, t) => {
                let mut conditions = self.subset_conditions(*s, *t)?;
                conditions.extend(self.subset_conditions(*t, *s)?);
                Ok(conditions)
            }
            Test::Distinct { x, chosen, except } => self.distinct_conditions(x, *chosen, except),
            Test::All(tests) => {
                let mut conditions = Vec::new();
                for test in tests {
                    conditions.extend(self.conditions(test)?);
                }
                Ok(conditions)
            }
            Test::Not(inner) => self.conditions_against(inner),
            Test::Linear(_)
            | Test::Constant(_)
            | Test::Within(..)
            | Test::Table(..)
            | Test::Element { .. }
            | Test::Iff(_) => Ok(vec![Condition::holds(self.truth(test)?)]),
        }
    }

    /// The conditions under which the test fails.
    fn conditions_against(&mut self, test: &Test) -> Result<Vec<Condition>, Obstacle> {
        if let Some((x, y)) = self.listed_equality(test) {
            let mut conditions = Vec::new();
            for (value, is_value) in self.cases(x)? {
                conditions.push(Condition::not_both(is_value, self.is(y, value)?)?);
            }
            return Ok(conditions);
        }
        if let Test::Table(x, rows) = test {
            return self.conditions_against_rows(x, rows);
        }
        Ok(vec![Condition::holds(self.truth(test)?.negated())])
    }

    fn function_conditions(
        &mut self,
        function: Function,
        arguments: &[Int],
        result: Int,
    ) -> Result<Vec<Condition>, Obstacle> {
        let mut difference = self.function(function, arguments, result)?;
        difference.add(-1, &self.value(result)?)?;
        let gives_result = Condition {
            sum: difference,
            low: 0,
            high: 0,
        };
        let is_defined = Condition::holds(self.is_defined(function, arguments)?);
        Ok(vec![is_defined, gives_result])
    }

    /// Whether `index` is an index of `x`, and `x_index = value`.
    fn picks(&mut self, x: &List, index: Int, value: Int) -> Result<Signal, Obstacle> {
        let mut total = Signal::default();
        for (i, item) in x.indexed() {
            if self.k.domain(index).contains(i) {
                let is_picked = self.is(index, i)?;
                let is_equal = self.truth(&self.k.compare(item, Op::Eq, value))?;
                total.add(1, &self.nodes.all(&[is_picked, is_equal])?)?;
            }
        }
        Ok(total)
    }

    fn member_conditions(&mut self, x: Int, t: Set) -> Result<Vec<Condition>, Obstacle> {
        if self.k.is_wide(x) {
            return Ok(vec![Condition::holds(self.member(x, t)?)]);
        }
        let cases = self.cases(x)?.into_iter();
        cases
            .map(|(value, is_value)| Condition::implies(is_value, self.has(t, value)?))
            .collect()
    }

    fn subset_conditions(&self, s: Set, t: Set) -> Result<Vec<Condition>, Obstacle> {
        let values = self.k.set_bounds(s).ub.iter();
        values
            .map(|value| Condition::implies(self.has(s, value)?, self.has(t, value)?))
            .collect()
    }

    fn distinct_conditions(
        &mut self,
        x: &List,
        chosen: Set,
        except: &Values,
    ) -> Result<Vec<Condition>, Obstacle> {
        let mut conditions = Vec::new();
        for (value, takers) in self.takers(x, chosen)? {
            if !except.contains(value) {
                conditions.push(Condition::at_most(takers, 1));
            }
        }
        Ok(conditions)
    }

    /// Some cell of each row must differ from the list. Rows are sorted, and those that differ only in
    /// the last column share a condition, as at most one of their last cells can match.
    fn conditions_against_rows(
        &mut self,
        x: &List,
        rows: &[Vec<i64>],
    ) -> Result<Vec<Condition>, Obstacle> {
        let (&last, others) = x.split_last().expect("a table of no columns is a constant");
        let width = others.len();
        let mut conditions = Vec::new();
        for group in rows.chunk_by(|a, b| a[..width] == b[..width]) {
            let mut matching_cells = Signal::default();
            for (&x_i, &value) in others.iter().zip(&group[0]) {
                matching_cells.add(1, &self.is(x_i, value)?)?;
            }
            for row in group {
                matching_cells.add(1, &self.is(last, row[width])?)?;
            }
            conditions.push(Condition::at_most(matching_cells, width as i64));
        }
        Ok(conditions)
    }

    /// No two rows are the same, so the number that the list spells is a truth value.
    fn spells_a_row(&mut self, x: &List, rows: &[Vec<i64>]) -> Result<Signal, Obstacle> {
        let mut spelled = Signal::default();
        for row in rows {
            let mut cells = Vec::new();
            for (&x_i, &value) in x.iter().zip(row) {
                cells.push(self.is(x_i, value)?);
            }
            spelled.add(1, &self.nodes.all(&cells)?)?;
        }
        Ok(spelled)
    }

    /// The two integers, if the test is `x = y` and both are to be compared value by value.
    fn listed_equality(&self, test: &Test) -> Option<(Int, Int)> {
        let Test::Linear(Linear {
            terms,
            low: 0,
            high: 0,
        }) = test
        else {
            return None;
        };
        let [(a, x), (b, y)] = terms[..] else {
            return None;
        };
        let is_listed = |x: Int| {
            matches!(self.number(x), Ok(Number::Free { .. }))
                && self.k.domain(x).len() <= FEW_VALUES
        };
        (a == -b && is_listed(x) && is_listed(y)).then_some((x, y))
    }
}
