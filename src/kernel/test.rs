//! Tests: the statements of the kernel, and their connectives.

use std::ops::Not;
use std::sync::Arc;

use super::{Function, Int, List, Set, Variable};
use crate::model::Values;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
        /// Boxed, or it would make every test a quarter larger.
        except: Box<Values>,
    },
    /// The list spells one of the rows, which are sorted.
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

/// `low ≤ Σ coefficient · integer ≤ high`, over two or more different integers, in rising order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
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
        let own_term = self.terms.iter().find(|&&(_, y)| y == x);
        let &(sign, _) = own_term.expect("an equation is solved for one of its terms");
        let others = self.terms.iter().filter(|&&(_, y)| y != x);
        let moved = others.map(|&(coefficient, y)| (-sign * coefficient, y));
        (sign * self.low, moved.collect())
    }

    /// The two integers, in rising order, if it says that they are equal.
    pub fn as_equality(&self) -> Option<(Int, Int)> {
        let [(a, x), (b, y)] = self.terms[..] else {
            return None;
        };
        (a == -b && self.low == 0 && self.high == 0).then_some((x, y))
    }
}

/// The `a` and `b` of terms that are `a − b`.
pub(crate) fn as_difference(terms: &[(i128, Int)]) -> Option<(Int, Int)> {
    match *terms {
        [(1, a), (-1, b)] | [(-1, b), (1, a)] => Some((a, b)),
        _ => None,
    }
}

impl Not for Test {
    type Output = Test;

    fn not(self) -> Test {
        match self {
            Test::Constant(holds) => Test::Constant(!holds),
            Test::Within(x, values) => Test::Within(x, values.complement()),
            Test::Not(test) => *test,
            other => Test::Not(Box::new(other)),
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
                other => open.push(other),
            }
        }
        match open.len() {
            0 => Test::Constant(true),
            1 => open.remove(0),
            _ => Test::All(open),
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
        let parts = match self {
            Test::Not(test) => std::slice::from_ref(&**test),
            Test::All(tests) => &tests[..],
            Test::Iff(sides) => &sides[..],
            Test::Constant(_)
            | Test::Within(..)
            | Test::Linear(_)
            | Test::Member(..)
            | Test::Subset(..)
            | Test::Equal(..)
            | Test::Distinct { .. }
            | Test::Table(..)
            | Test::Element { .. }
            | Test::Function(..) => return visit(self),
        };
        for part in parts {
            part.for_each_atom(visit);
        }
    }

    /// The test with each of those replaced by what `replace` makes of it.
    pub fn map_atoms(self, replace: &mut impl FnMut(Test) -> Test) -> Test {
        match self {
            Test::Not(test) => !test.map_atoms(replace),
            Test::All(tests) => Test::all(tests.into_iter().map(|test| test.map_atoms(replace))),
            Test::Iff(sides) => {
                let [a, b] = sides.map(|side| side.map_atoms(replace));
                a.iff(b)
            }
            Test::Constant(_)
            | Test::Within(..)
            | Test::Linear(_)
            | Test::Member(..)
            | Test::Subset(..)
            | Test::Equal(..)
            | Test::Distinct { .. }
            | Test::Table(..)
            | Test::Element { .. }
            | Test::Function(..) => replace(self),
        }
    }

    /// The test without its negation, and whether it had none.
    pub fn signed(&self) -> (&Test, bool) {
        match self {
            Test::Not(negated) => (negated, false),
            _ => (self, true),
        }
    }

    /// The two integers, in rising order, if it says that they are equal.
    pub fn as_equality(&self) -> Option<(Int, Int)> {
        match self {
            Test::Linear(linear) => linear.as_equality(),
            _ => None,
        }
    }

    /// The tests that must not all hold, if it is a clause.
    pub fn as_forbidden(&self) -> Option<&[Test]> {
        let Test::Not(negated) = self else {
            return None;
        };
        let Test::All(parts) = &**negated else {
            return None;
        };
        Some(parts)
    }

    /// Its truth where each integer has its `value`. `None` if that depends on a set.
    pub fn holds_for(&self, value: &impl Fn(Int) -> i64) -> Option<bool> {
        Some(match self {
            Test::Constant(holds) => *holds,
            Test::Within(x, values) => values.contains(value(*x)),
            Test::Linear(Linear { terms, low, high }) => {
                let parts = terms.iter().map(|&(a, x)| a * i128::from(value(x)));
                (*low..=*high).contains(&parts.sum())
            }
            Test::Table(x, rows) => {
                let spelled = x.iter().map(|&item| value(item));
                let order = |row: &Vec<i64>| row.iter().copied().cmp(spelled.clone());
                rows.binary_search_by(order).is_ok()
            }
            Test::Element { x, index, value: y } => {
                (x.at(value(*index))).is_some_and(|item| value(item) == value(*y))
            }
            Test::Function(function, x, result) => {
                let arguments: Vec<i64> = x.iter().map(|&item| value(item)).collect();
                function.apply(&arguments) == Some(value(*result))
            }
            Test::Not(test) => !test.holds_for(value)?,
            Test::All(tests) => {
                let mut truths = tests.iter().map(|test| test.holds_for(value));
                truths.try_fold(true, |all, holds| Some(holds? && all))?
            }
            Test::Iff(sides) => sides[0].holds_for(value)? == sides[1].holds_for(value)?,
            Test::Member(..) | Test::Subset(..) | Test::Equal(..) | Test::Distinct { .. } => {
                return None;
            }
        })
    }

    /// The variables that it mentions, with repeats.
    pub fn variables(&self) -> Vec<Variable> {
        let mut found = Vec::new();
        self.for_each_variable(|variable| found.push(variable));
        found
    }

    pub fn for_each_variable(&self, mut visit: impl FnMut(Variable)) {
        self.for_each_atom(&mut |atom| atom.for_each_own_variable(&mut visit));
    }

    fn for_each_own_variable(&self, visit: &mut impl FnMut(Variable)) {
        let mut push = |list: &[Int], ints: &[Int], sets: &[Set]| {
            (list.iter().chain(ints)).for_each(|&x| visit(Variable::Int(x)));
            sets.iter().for_each(|&s| visit(Variable::Set(s)));
        };
        match self {
            Test::Within(x, _) => push(&[], &[*x], &[]),
            Test::Linear(linear) => {
                for &(_, x) in &linear.terms {
                    push(&[], &[x], &[]);
                }
            }
            Test::Member(x, s) => push(&[], &[*x], &[*s]),
            Test::Subset(s, t) | Test::Equal(s, t) => push(&[], &[], &[*s, *t]),
            Test::Distinct { x, chosen, .. } => push(x, &[], &[*chosen]),
            Test::Table(x, _) => push(x, &[], &[]),
            Test::Element { x, index, value } => push(x, &[*index, *value], &[]),
            Test::Function(_, x, result) => push(x, &[*result], &[]),
            Test::Constant(_) | Test::Not(_) | Test::All(_) | Test::Iff(_) => {}
        }
    }
}
