//! The order encoding: `o_v` is true when X ≥ v. Counters put out this form, and sums take it in.
//!
//! With w the value after v, an integer of d values takes d − 2 clauses:
//!
//! ```text
//! o_w → o_v
//! ```
//!
//! Any bound is one literal, and unit propagation passes it on to all weaker bounds. A hole between
//! the bounds has no literal.

use std::rc::Rc;

use super::{Direct, position};
use crate::gate::Gate;
use crate::{Circuit, Lit};

/// A literal `X ≥ v` for each value v, by rising value. The first is [`Lit::TRUE`].
#[derive(Clone, Debug)]
pub struct Unary {
    entries: Rc<[(i64, Lit)]>,
}

impl Unary {
    /// The integer that is at least `v` when the literal beside `v` is true.
    ///
    /// The values rise, and each literal means something that implies the one before.
    /// The first literal is taken as true.
    pub fn new(entries: impl IntoIterator<Item = (i64, Lit)>) -> Unary {
        let entries = entries
            .into_iter()
            .enumerate()
            .map(|(i, (value, lit))| match i {
                0 => (value, Lit::TRUE),
                _ => (value, lit),
            });
        Unary {
            entries: entries.collect(),
        }
    }

    /// New literals for rising `values`, with the clauses that order them.
    pub(super) fn ordered(circuit: &mut Circuit, values: &[i64]) -> Unary {
        let order = Unary::new(values.iter().map(|&value| (value, circuit.input())));
        for i in 1..values.len() {
            circuit.clause([!order.step(i), order.step(i - 1)]);
        }
        order
    }

    /// `least` plus the number of true literals in the sorted list `steps`.
    pub(crate) fn from_steps(least: i64, steps: &[Lit]) -> Unary {
        let above = steps
            .iter()
            .enumerate()
            .map(|(i, &lit)| (least + 1 + i as i64, lit));
        Unary {
            entries: std::iter::once((least, Lit::TRUE)).chain(above).collect(),
        }
    }

    /// The values with their literals.
    pub fn entries(&self) -> &[(i64, Lit)] {
        &self.entries
    }

    /// `X ≥ value`.
    pub fn at_least(&self, value: i64) -> Lit {
        self.step(position(&self.entries, value))
    }

    pub(crate) fn value_count(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn least(&self) -> i64 {
        self.value(0)
    }

    pub(crate) fn greatest(&self) -> i64 {
        self.value(self.value_count() - 1)
    }

    /// The `i`-th value, counted from 0.
    pub(crate) fn value(&self, i: usize) -> i64 {
        let (value, _) = self.entries[i];
        value
    }

    /// True when X is at least its `i`-th value. Past the last value, it never is.
    pub(crate) fn step(&self, i: usize) -> Lit {
        self.entries.get(i).map_or(Lit::FALSE, |&(_, lit)| lit)
    }

    /// The first step at which X, added to `other`, makes at least `total`.
    fn step_to_reach(&self, total: i64, other: i64) -> usize {
        match total.checked_sub(other) {
            Some(missing) => position(&self.entries, missing),
            // What is missing lies beyond one end of 64 bits, and so beyond that end of X.
            None if total < other => 0,
            None => self.value_count(),
        }
    }

    /// `factor · X`, moved to start at 0, on the same literals. The caller has checked the range.
    pub(crate) fn scaled_from_zero(&self, factor: i64) -> Unary {
        let steps = 0..self.value_count();
        if factor > 0 {
            Unary::new(steps.map(|i| ((self.value(i) - self.least()) * factor, self.step(i))))
        } else {
            // −X ≥ −v says that X does not reach the value after v.
            Unary::new(steps.rev().map(|i| {
                (
                    (self.value(i) - self.greatest()) * factor,
                    !self.step(i + 1),
                )
            }))
        }
    }

    /// `x_v ↔ o_v ∧ ¬o_w`, with w the value after v: three clauses a value.
    pub(super) fn to_direct(&self, circuit: &mut Circuit) -> Direct {
        let steps = 0..self.value_count();
        Direct::new(steps.map(|i| (self.value(i), circuit.and(self.step(i), !self.step(i + 1)))))
    }

    /// `A + B ≥ k` for each of the `thresholds`. For each value v of the shorter operand:
    ///
    /// ```text
    /// g → A > v ∨ B ≥ k − v          A ≥ v ∧ B ≥ k − v → g
    /// ```
    ///
    /// That is at most one clause a value and direction. Unit propagation on them keeps the bounds
    /// of A and B consistent with `g`. This one gate is the cell of the sequential counter, the
    /// node of the totalizer and the step of weighted sums.
    pub fn sum_at_least(
        &self,
        other: &Unary,
        circuit: &mut Circuit,
        thresholds: impl IntoIterator<Item = i64>,
    ) -> Vec<Lit> {
        let (a, b) = if self.value_count() <= other.value_count() {
            (self, other)
        } else {
            (other, self)
        };
        let least = i128::from(a.least()) + i128::from(b.least());
        let greatest = i128::from(a.greatest()) + i128::from(b.greatest());
        let operands = Rc::new([a.clone(), b.clone()]);
        let at_least = |k: i64| {
            if i128::from(k) <= least {
                Lit::TRUE
            } else if i128::from(k) > greatest {
                Lit::FALSE
            } else if a.value_count() == 1 {
                b.step(b.step_to_reach(k, a.least()))
            } else {
                circuit.gate(Gate::SumAtLeast(operands.clone(), k))
            }
        };
        thresholds.into_iter().map(at_least).collect()
    }
}

/// The clauses of [`Unary::sum_at_least`].
pub(crate) fn write_sum(circuit: &mut Circuit, g: Lit, [a, b]: &[Unary; 2], k: i64) {
    // The step of B that makes up for the i-th value of A.
    let needed = |i: usize| b.step_to_reach(k, a.value(i));
    // Of the values of A that no B makes up for, the greatest speaks for all.
    let first_useful = a.step_to_reach(k, b.greatest()).saturating_sub(1);
    for i in first_useful..a.value_count() {
        let step = needed(i);
        // Where several values of A need the same step, one of their clauses implies the others:
        // the first value's if the sum falls short, the last one's if it does not.
        if g.is_negative() {
            if i == 0 || needed(i - 1) != step {
                circuit.implies(g, [!a.step(i), !b.step(step)]);
            }
        } else if i + 1 == a.value_count() || needed(i + 1) != step {
            circuit.implies(g, [a.step(i + 1), b.step(step)]);
        }
        // From here on, A is enough alone.
        if step == 0 {
            return;
        }
    }
}
