//! Stating tests. Each constructor folds what the domains already decide.

use std::sync::Arc;

use itertools::Itertools;
use smallvec::SmallVec;

use super::{Function, Int, Kernel, Linear, List, Set, Test};
use crate::model::{Op, Values};

/// At-most-one takes about this many clauses for each of its literals.
const CLAUSES_PER_EXCLUSIVE: u128 = 2;

impl Kernel {
    pub fn within(&self, x: Int, values: Values) -> Test {
        match self.truth_of_within(x, &values) {
            Some(holds) => Test::Constant(holds),
            None => Test::Within(x, values),
        }
    }

    /// Of `x ∈ values`, if the domain decides it.
    pub fn truth_of_within(&self, x: Int, values: &Values) -> Option<bool> {
        let domain = self.domain(x);
        let (least, most) = self.bounds(x);
        // The ends mostly show that it is open, without a walk through the domain's holes.
        match (values.contains(least), values.contains(most)) {
            (true, true) => domain.is_subset(values).then_some(true),
            (false, false) => domain.is_disjoint(values).then_some(false),
            _ => None,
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
        let (low, high) = match op {
            Op::Eq | Op::Ne => (bound, bound),
            Op::Lt => (-Linear::UNBOUNDED, bound - 1),
            Op::Le => (-Linear::UNBOUNDED, bound),
            Op::Gt => (bound + 1, Linear::UNBOUNDED),
            Op::Ge => (bound, Linear::UNBOUNDED),
        };
        let test = self.between(terms, low, high);
        if op == Op::Ne { !test } else { test }
    }

    /// `low ≤ Σ coefficient · integer ≤ high`. Either end may be [`Linear::UNBOUNDED`].
    pub fn between(
        &self,
        terms: impl IntoIterator<Item = (i128, Int)>,
        low: i128,
        high: i128,
    ) -> Test {
        let (terms, constant) = self.collect_terms(terms);
        let [low, high] = [low, high].map(|end| {
            if end.abs() == Linear::UNBOUNDED {
                end
            } else {
                end - constant
            }
        });
        match terms[..] {
            [] => Test::Constant(low <= 0 && 0 <= high),
            [(coefficient, x)] => {
                let (low, high) = quotients(low, high, coefficient);
                self.within(x, Values::clipped(low, high))
            }
            _ => Test::Linear(Linear {
                terms: terms.to_vec(),
                low,
                high,
            }),
        }
    }

    /// Adds up the terms of each integer, and apart from them those of the fixed integers.
    pub fn collect_terms(
        &self,
        terms: impl IntoIterator<Item = (i128, Int)>,
    ) -> (SmallVec<[(i128, Int); 4]>, i128) {
        let mut constant = 0;
        let mut open: SmallVec<[(i128, Int); 4]> = SmallVec::new();
        for (coefficient, x) in terms {
            match self.domain(x).only() {
                Some(value) => constant += coefficient * i128::from(value),
                None => open.push((coefficient, x)),
            }
        }
        open.sort_by_key(|&(_, x)| x);
        open.dedup_by(|(coefficient, x), (total, previous)| {
            if x == previous {
                *total += *coefficient;
            }
            x == previous
        });
        open.retain(|&mut (coefficient, _)| coefficient != 0);
        (open, constant)
    }

    /// The least and greatest value of a sum, taking its terms as independent.
    pub fn sum_bounds(&self, terms: &[(i128, Int)]) -> (i128, i128) {
        let (mut low, mut high) = (0, 0);
        for &(coefficient, x) in terms {
            let (least, most) = self.bounds(x);
            let (a, b) = (
                coefficient * i128::from(least),
                coefficient * i128::from(most),
            );
            low += a.min(b);
            high += a.max(b);
        }
        (low, high)
    }

    /// The bounds of the sum where the test fails. With room on both sides it has a hole, and none.
    pub fn bounds_outside(&self, Linear { terms, low, high }: &Linear) -> Option<(i128, i128)> {
        let (least, most) = self.sum_bounds(terms);
        if *low <= least {
            Some((high + 1, Linear::UNBOUNDED))
        } else if most <= *high {
            Some((-Linear::UNBOUNDED, low - 1))
        } else {
            None
        }
    }

    pub fn member(&self, x: Int, s: Set) -> Test {
        match self.set_bounds(s).fixed() {
            Some(values) => self.within(x, values.clone()),
            None => Test::Member(x, s),
        }
    }

    pub fn subset(&self, s: Set, t: Set) -> Test {
        let (part, whole) = (self.set_bounds(s), self.set_bounds(t));
        if s == t || part.ub.is_subset(&whole.lb) {
            Test::Constant(true)
        } else if !part.lb.is_subset(&whole.ub) {
            Test::Constant(false)
        } else {
            Test::Subset(s, t)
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
        self.afford_values(x, CLAUSES_PER_EXCLUSIVE);
        if x.len() < 2 {
            return Test::Constant(true);
        }
        Test::Distinct {
            x: x.clone(),
            chosen,
            except: Box::new(except),
        }
    }

    /// Keeps each row once, and only the rows that the list can spell.
    pub fn table(&mut self, x: &List, rows: &[impl AsRef<[i64]>]) -> Test {
        let can_spell = |row: &[i64]| {
            let mut cells = x.iter().zip(row);
            cells.all(|(&item, &value)| self.domain(item).contains(value))
        };
        let possible = rows.iter().map(AsRef::as_ref).filter(|row| can_spell(row));
        let rows: Arc<[Vec<i64>]> = possible.sorted_unstable().dedup().map(Vec::from).collect();
        self.afford((rows.len() * x.len()) as u128);
        if rows.is_empty() {
            Test::Constant(false)
        } else if x.is_empty() {
            Test::Constant(true)
        } else {
            Test::Table(x.clone(), rows)
        }
    }

    pub fn element(&mut self, x: &List, index: Int, value: Int) -> Test {
        self.afford(x.len() as u128);
        let x = x.clone();
        (self.within(index, x.indices())).and(Test::Element { x, index, value })
    }

    pub fn function(&mut self, function: Function, arguments: &[Int], result: Int) -> Test {
        if arguments.is_empty() {
            // No integer is the least or the greatest of none.
            return Test::Constant(false);
        }
        Test::Function(function, self.list(arguments), result)
    }
}

/// The least and greatest `x` with `low ≤ coefficient · x ≤ high`.
pub(crate) fn quotients(low: i128, high: i128, coefficient: i128) -> (i128, i128) {
    let (low, high) = if coefficient > 0 {
        (low, high)
    } else {
        (-high, -low)
    };
    let divisor = coefficient.abs();
    if divisor == 1 {
        // The usual case, and division in 128 bits is slow.
        return (low, high);
    }
    let rounded_up = -(-low).div_euclid(divisor);
    (rounded_up, high.div_euclid(divisor))
}
