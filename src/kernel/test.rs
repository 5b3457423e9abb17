//! Tests: the statements of the kernel. Their constructors fold what the domains already decide.

use std::ops::Not;
use std::sync::Arc;

use itertools::Itertools;

use super::{Function, Int, Kernel, List, Set, Variable};
use crate::model::{Op, Values};

#[derive(Clone, Debug)]
pub(crate) enum Test {
    Constant(bool),
    /// The integer takes one of the values.
    Within(Int, Values),
    Linear(Linear),
    Member(Int, Set),
    Subset(Set, Set),
    Equal(Set, Set),
    /// No value outside `except` is taken by two of the `x_i` with `i ∈ chosen`.
    Distinct {
        x: List,
        chosen: Set,
        except: Values,
    },
    /// The list spells one of the rows.
    Table(List, Arc<[Vec<i64>]>),
    /// `index` is an index of `x`, and `x_index = value`.
    Element {
        x: List,
        index: Int,
        value: Int,
    },
    /// The function is defined on the list, and gives the integer.
    Function(Function, List, Int),
    Not(Box<Test>),
    All(Vec<Test>),
    Iff(Box<[Test; 2]>),
}

/// `low ≤ Σ coefficient · integer ≤ high`, over two or more different integers.
#[derive(Clone, Debug)]
pub(crate) struct Linear {
    pub terms: Vec<(i128, Int)>,
    pub low: i128,
    pub high: i128,
}

impl Linear {
    /// Beyond any sum, yet safe to add one to.
    pub const UNBOUNDED: i128 = 1 << 125;

    /// An equation as `x = constant + Σ terms`. The coefficient of `x` is 1 or −1.
    pub fn solved_for(&self, x: Int) -> (i128, Vec<(i128, Int)>) {
        let sign = self
            .terms
            .iter()
            .find(|term| term.1 == x)
            .map_or(1, |term| term.0);
        let others = self.terms.iter().filter(|term| term.1 != x);
        (
            sign * self.low,
            others
                .map(|&(coefficient, y)| (-sign * coefficient, y))
                .collect(),
        )
    }
}

impl Not for Test {
    type Output = Test;

    fn not(self) -> Test {
        match self {
            Test::Constant(holds) => Test::Constant(!holds),
            Test::Within(x, values) => Test::Within(x, values.complement()),
            Test::Not(test) => *test,
            test => Test::Not(Box::new(test)),
        }
    }
}

impl Test {
    pub fn all(tests: impl IntoIterator<Item = Test>) -> Test {
        let mut open = Vec::new();
        for test in tests {
            match test {
                Test::Constant(true) => {}
                Test::Constant(false) => return test,
                Test::All(inner) => open.extend(inner),
                test => open.push(test),
            }
        }
        if open.len() > 1 {
            Test::All(open)
        } else {
            open.pop().unwrap_or(Test::Constant(true))
        }
    }

    pub fn any(tests: impl IntoIterator<Item = Test>) -> Test {
        !Test::all(tests.into_iter().map(Test::not))
    }

    pub fn and(self, other: Test) -> Test {
        Test::all([self, other])
    }

    pub fn implies(self, other: Test) -> Test {
        Test::any([!self, other])
    }

    pub fn iff(self, other: Test) -> Test {
        match (self, other) {
            (Test::Constant(true), test) | (test, Test::Constant(true)) => test,
            (Test::Constant(false), test) | (test, Test::Constant(false)) => !test,
            (a, b) => Test::Iff(Box::new([a, b])),
        }
    }

    /// Calls `visit` on each test in it that is not a connective.
    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a Test)) {
        match self {
            Test::Not(test) => test.for_each_atom(visit),
            Test::All(tests) => tests.iter().for_each(|test| test.for_each_atom(visit)),
            Test::Iff(tests) => tests.iter().for_each(|test| test.for_each_atom(visit)),
            atom => visit(atom),
        }
    }

    /// The variables that it mentions, with repeats.
    pub fn variables(&self) -> Vec<Variable> {
        let mut found = Vec::new();
        self.for_each_atom(&mut |atom| {
            let (list, ints, sets): (&[Int], &[Int], &[Set]) = match atom {
                Test::Within(x, _) => (&[], &[*x], &[]),
                Test::Linear(linear) => {
                    return found.extend(linear.terms.iter().map(|&(_, x)| Variable::Int(x)));
                }
                Test::Member(x, s) => (&[], &[*x], &[*s]),
                Test::Subset(s, t) | Test::Equal(s, t) => (&[], &[], &[*s, *t]),
                Test::Distinct { x, chosen, .. } => (x, &[], &[*chosen]),
                Test::Table(x, _) => (x, &[], &[]),
                Test::Element { x, index, value } => (x, &[*index, *value], &[]),
                Test::Function(_, x, result) => (x, &[*result], &[]),
                Test::Constant(_) | Test::Not(_) | Test::All(_) | Test::Iff(_) => return,
            };
            found.extend(list.iter().chain(ints).map(|&x| Variable::Int(x)));
            found.extend(sets.iter().map(|&s| Variable::Set(s)));
        });
        found
    }
}

impl Kernel {
    pub fn within(&self, x: Int, values: Values) -> Test {
        match self.domain(x) {
            domain if domain.is_subset(&values) => Test::Constant(true),
            domain if domain.is_disjoint(&values) => Test::Constant(false),
            _ => Test::Within(x, values),
        }
    }

    pub fn is(&self, x: Int, value: i64) -> Test {
        self.within(x, Values::single(value))
    }

    pub fn compare(&self, left: Int, op: Op, right: Int) -> Test {
        self.linear([(1, left), (-1, right)], op, 0)
    }

    /// `Σ coefficient · integer op bound`.
    pub fn linear(
        &self,
        terms: impl IntoIterator<Item = (i128, Int)>,
        op: Op,
        bound: i128,
    ) -> Test {
        let (terms, constant) = self.collect_terms(terms);
        let bound = bound - constant;
        let (low, high) = match op {
            Op::Eq | Op::Ne => (bound, bound),
            Op::Lt => (-Linear::UNBOUNDED, bound - 1),
            Op::Le => (-Linear::UNBOUNDED, bound),
            Op::Gt => (bound + 1, Linear::UNBOUNDED),
            Op::Ge => (bound, Linear::UNBOUNDED),
        };
        let test = match terms[..] {
            [] => Test::Constant(low <= 0 && 0 <= high),
            [(coefficient, x)] => {
                let (low, high) = quotients(low, high, coefficient);
                self.within(x, Values::clipped(low, high))
            }
            _ => Test::Linear(Linear { terms, low, high }),
        };
        if op == Op::Ne { !test } else { test }
    }

    /// Adds up the terms of each integer, and apart from them those of the fixed integers.
    pub fn collect_terms(
        &self,
        terms: impl IntoIterator<Item = (i128, Int)>,
    ) -> (Vec<(i128, Int)>, i128) {
        let mut constant = 0;
        let mut open = Vec::new();
        for (coefficient, x) in terms {
            match self.domain(x).only() {
                Some(value) => constant += coefficient * i128::from(value),
                None => open.push((coefficient, x)),
            }
        }
        open.sort_by_key(|&(_, x)| x);
        let merged = open.into_iter().coalesce(|a, b| {
            if a.1 == b.1 {
                Ok((a.0 + b.0, a.1))
            } else {
                Err((a, b))
            }
        });
        (
            merged
                .filter(|&(coefficient, _)| coefficient != 0)
                .collect(),
            constant,
        )
    }

    /// The least and greatest value of a sum, taking its terms as independent.
    pub fn sum_bounds(&self, terms: &[(i128, Int)]) -> (i128, i128) {
        terms.iter().fold((0, 0), |(low, high), &(coefficient, x)| {
            let (least, most) = self.bounds(x);
            let (a, b) = (
                coefficient * i128::from(least),
                coefficient * i128::from(most),
            );
            (low + a.min(b), high + a.max(b))
        })
    }

    pub fn member(&self, x: Int, s: Set) -> Test {
        match self.set_bounds(s).fixed() {
            Some(values) => self.within(x, values.clone()),
            None => Test::Member(x, s),
        }
    }

    pub fn subset(&self, s: Set, t: Set) -> Test {
        let (part, whole) = (self.set_bounds(s), self.set_bounds(t));
        match () {
            () if s == t || part.ub.is_subset(&whole.lb) => Test::Constant(true),
            () if !part.lb.is_subset(&whole.ub) => Test::Constant(false),
            () => Test::Subset(s, t),
        }
    }

    pub fn equal(&self, s: Set, t: Set) -> Test {
        match (self.subset(s, t), self.subset(t, s)) {
            (Test::Subset(..), Test::Subset(..)) => Test::Equal(s, t),
            (one_way, other_way) => one_way.and(other_way),
        }
    }

    /// `s ⊆ values`.
    pub fn confined(&mut self, s: Set, values: Values) -> Test {
        let allowed = self.constant_set(values);
        self.subset(s, allowed)
    }

    pub fn is_empty(&mut self, s: Set) -> Test {
        self.confined(s, Values::default())
    }

    pub fn distinct(&mut self, x: &List, chosen: Set, except: Values) -> Test {
        let affordable = self.afford_values(x, 2);
        if x.len() < 2 || !affordable {
            Test::Constant(true)
        } else {
            Test::Distinct {
                x: x.clone(),
                chosen,
                except,
            }
        }
    }

    /// Keeps each row once, and only the rows that the list can spell.
    pub fn table(&mut self, x: &List, rows: &[Vec<i64>]) -> Test {
        let possible = |row: &&Vec<i64>| {
            x.iter()
                .zip(*row)
                .all(|(&x, &value)| self.domain(x).contains(value))
        };
        let rows: Arc<[Vec<i64>]> = rows
            .iter()
            .filter(possible)
            .sorted()
            .dedup()
            .cloned()
            .collect();
        self.afford((rows.len() * x.len()) as u128);
        if rows.is_empty() || x.is_empty() {
            Test::Constant(!rows.is_empty())
        } else {
            Test::Table(x.clone(), rows)
        }
    }

    pub fn function(&mut self, function: Function, arguments: &[Int], result: Int) -> Test {
        if arguments.is_empty() {
            Test::Constant(false)
        } else {
            Test::Function(function, self.list(arguments), result)
        }
    }
}

/// The least and greatest `x` with `low ≤ coefficient · x ≤ high`.
pub(crate) fn quotients(low: i128, high: i128, coefficient: i128) -> (i128, i128) {
    let (low, high) = if coefficient > 0 {
        (low, high)
    } else {
        (-high, -low)
    };
    match coefficient.abs() {
        1 => (low, high),
        divisor => (-(-low).div_euclid(divisor), high.div_euclid(divisor)),
    }
}
