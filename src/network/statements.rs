//! The kernel's tests in the network: as violations if they are hard, else as truth values.

use itertools::Itertools;

use super::build::{Builder, Number, clamp};
use super::signal::{ANY, Signal};
use crate::kernel::{Int, Linear, Test};
use crate::model::Op;

/// Integers with no more values than this are compared value by value, which keeps their symmetry visible.
const COMPARED_BY_VALUE: u128 = 256;

impl Builder<'_> {
    /// The test as ranges that sums must all be in. The more there are, the better they guide the search.
    fn conditions(&mut self, test: &Test) -> Option<Vec<(Signal, i64, i64)>> {
        let k = self.k;
        let at_most_one = |a: Signal, b: Signal| Some((Signal::total([&a, &b])?, -ANY, 1));
        if let Test::Not(inner) = test {
            if let Some((x, y)) = self.listed_equality(inner) {
                return self
                    .cases(x)?
                    .into_iter()
                    .map(|(value, is)| at_most_one(is, self.is(y, value)?))
                    .collect();
            }
            if let Test::Table(x, rows) = &**inner {
                // Rows are sorted, and those that differ only in the last column exclude each other.
                let (last, others) = x.split_last()?;
                let group = |rows: &[Vec<i64>]| {
                    let cells = others
                        .iter()
                        .copied()
                        .zip(&rows[0])
                        .chain(rows.iter().map(|row| (*last, &row[others.len()])));
                    Some((
                        Signal::total(
                            &cells
                                .map(|(x, &value)| self.is(x, value))
                                .collect::<Option<Vec<_>>>()?,
                        )?,
                        -ANY,
                        others.len() as i64,
                    ))
                };
                return rows
                    .chunk_by(|a, b| a[..others.len()] == b[..others.len()])
                    .map(group)
                    .collect();
            }
        }
        match test {
            Test::Linear(linear) if self.listed_equality(test).is_none() => Some(vec![(
                self.sum(&linear.terms)?,
                clamp(linear.low),
                clamp(linear.high),
            )]),
            Test::Member(x, t) => self
                .cases(*x)?
                .into_iter()
                .map(|(value, is)| at_most_one(is, self.has(*t, value).negated()))
                .collect(),
            Test::Subset(s, t) => k
                .set_bounds(*s)
                .ub
                .iter()
                .map(|value| at_most_one(self.has(*s, value), self.has(*t, value).negated()))
                .collect(),
            Test::Equal(s, t) => {
                self.conditions(&Test::All(vec![Test::Subset(*s, *t), Test::Subset(*t, *s)]))
            }
            Test::Distinct { x, chosen, except } => Some(
                self.takers(x, *chosen)?
                    .into_iter()
                    .filter(|(value, _)| !except.contains(*value))
                    .map(|(_, n)| (n, -ANY, 1))
                    .collect(),
            ),
            Test::All(tests) => tests
                .iter()
                .map(|test| self.conditions(test))
                .collect::<Option<Vec<_>>>()
                .map(|parts| parts.concat()),
            _ => Some(vec![(self.truth(test)?, 1, ANY)]),
        }
    }

    pub(super) fn require(&mut self, test: &Test) -> Option<()> {
        self.conditions(test)?
            .into_iter()
            .try_for_each(|(sum, low, high)| self.nodes.require(sum, low, high))
    }

    fn listed_equality(&self, test: &Test) -> Option<(Int, Int)> {
        let Test::Linear(Linear {
            terms,
            low: 0,
            high: 0,
        }) = test
        else {
            return None;
        };
        let is_listed = |x: Int| {
            matches!(self.ints[x.0], Number::Free(_)) && self.k.domain(x).len() <= COMPARED_BY_VALUE
        };
        if let [(a, x), (b, y)] = terms[..] {
            (a == -b && is_listed(x) && is_listed(y)).then_some((x, y))
        } else {
            None
        }
    }

    pub(super) fn truth(&mut self, test: &Test) -> Option<Signal> {
        if let Some((x, y)) = self.listed_equality(test) {
            return self.select(x, |builder, value| builder.is(y, value));
        }
        match test {
            Test::Constant(holds) => Some(Signal::constant((*holds).into())),
            Test::Within(x, values) => self.within(*x, values),
            Test::Not(test) => Some(self.truth(test)?.negated()),
            Test::Iff(sides) => {
                let sum =
                    Signal::total([&self.truth(&sides[0])?, &self.truth(&sides[1])?.negated()])?;
                self.nodes.inside(sum, 1, 1)
            }
            Test::Table(x, rows) => {
                let mut spelled = |row: &Vec<i64>| {
                    let cells = x
                        .iter()
                        .zip(row)
                        .map(|(&x, &value)| self.is(x, value))
                        .collect::<Option<Vec<_>>>()?;
                    self.nodes.all(&cells)
                };
                Signal::total(&rows.iter().map(&mut spelled).collect::<Option<Vec<_>>>()?)
            }
            Test::Element { x, index, value } => self.select(*index, |builder, i| match x.at(i) {
                Some(item) => builder.truth(&builder.k.compare(item, Op::Eq, *value)),
                None => Some(Signal::constant(0)),
            }),
            Test::Function(..) => None,
            Test::Linear(_)
            | Test::Member(..)
            | Test::Subset(..)
            | Test::Equal(..)
            | Test::Distinct { .. }
            | Test::All(_) => {
                let parts = self
                    .conditions(test)?
                    .into_iter()
                    .map(|(sum, low, high)| self.nodes.inside(sum, low, high));
                let parts = parts
                    .collect_vec()
                    .into_iter()
                    .collect::<Option<Vec<_>>>()?;
                self.nodes.all(&parts)
            }
        }
    }
}
