//! The order encoding: `o_v` is true when X ≥ v. Counters put out this form, and sums take it in.

use std::rc::Rc;

use itertools::Itertools;

use super::{Direct, position};
use crate::gate::Gate;
use crate::{Circuit, Lit};

/// A literal `X ≥ v` for each value v, by rising value. The first is [`Lit::TRUE`].
#[derive(Clone, Debug)]
pub struct Unary(pub(crate) Rc<[(i64, Lit)]>);

impl Unary {
    /// The integer that is at least `v` when the literal beside `v` is true.
    ///
    /// The values rise, and each literal means something that implies the one before.
    /// The first literal is taken as true.
    pub fn new(entries: impl IntoIterator<Item = (i64, Lit)>) -> Unary {
        Unary(
            entries
                .into_iter()
                .enumerate()
                .map(|(i, (v, lit))| (v, if i == 0 { Lit::TRUE } else { lit }))
                .collect(),
        )
    }

    /// `least` plus the number of true literals in the sorted list `steps`.
    pub(crate) fn from_steps(least: i64, steps: &[Lit]) -> Unary {
        let entry = |i: usize| {
            (
                least + i as i64,
                if i == 0 { Lit::TRUE } else { steps[i - 1] },
            )
        };
        Unary((0..steps.len() + 1).map(entry).collect())
    }

    /// The values with their literals.
    pub fn entries(&self) -> &[(i64, Lit)] {
        &self.0
    }

    /// `X ≥ value`.
    pub fn at_least(&self, value: i64) -> Lit {
        self.step(position(&self.0, value))
    }

    pub(crate) fn least(&self) -> i64 {
        self.0[0].0
    }

    pub(crate) fn greatest(&self) -> i64 {
        self.0[self.0.len() - 1].0
    }

    fn step(&self, i: usize) -> Lit {
        self.0.get(i).map_or(Lit::FALSE, |&(_, lit)| lit)
    }

    /// `factor · X`, moved to start at 0, on the same literals. The caller has checked the range.
    pub(crate) fn scaled_from_zero(&self, factor: i64) -> Unary {
        if factor > 0 {
            Unary(
                self.0
                    .iter()
                    .map(|&(v, lit)| ((v - self.least()) * factor, lit))
                    .collect(),
            )
        } else {
            Unary(
                self.0
                    .iter()
                    .enumerate()
                    .rev()
                    .map(|(i, &(v, _))| ((v - self.greatest()) * factor, !self.step(i + 1)))
                    .collect(),
            )
        }
    }

    /// `x_v ↔ o_v ∧ ¬o_w`, with w the value after v.
    pub(super) fn to_direct(&self, circuit: &mut Circuit) -> Direct {
        Direct(
            self.0
                .iter()
                .enumerate()
                .map(|(i, &(v, lit))| (v, circuit.and(lit, !self.step(i + 1))))
                .collect(),
        )
    }

    /// `A + B ≥ k` for each of the `thresholds`. For each value v of the shorter operand:
    ///
    /// ```text
    /// g → A > v ∨ B ≥ k − v          A ≥ v ∧ B ≥ k − v → g
    /// ```
    ///
    /// Unit propagation on these keeps the bounds of A and B consistent with `g`. This one gate is
    /// the cell of the sequential counter, the node of the totalizer and the step of weighted sums.
    pub fn sum_at_least(
        &self,
        other: &Unary,
        circuit: &mut Circuit,
        thresholds: impl IntoIterator<Item = i64>,
    ) -> Vec<Lit> {
        let (a, b) = if self.0.len() <= other.0.len() {
            (self, other)
        } else {
            (other, self)
        };
        let operands = Rc::new([a.clone(), b.clone()]);
        let gate = |k: i64| match k {
            _ if k <= a.least() + b.least() => Lit::TRUE,
            _ if k > a.greatest() + b.greatest() => Lit::FALSE,
            _ if a.0.len() == 1 => b.at_least(k - a.least()),
            _ => circuit.gate(Gate::SumAtLeast(operands.clone(), k)),
        };
        thresholds.into_iter().map(gate).collect_vec()
    }
}

pub(crate) fn write_sum(circuit: &mut Circuit, g: Lit, [a, b]: &[Unary; 2], k: i64) {
    // The step of B that makes up for the i-th value of A. Where several values of A need the
    // same step, one of their clauses implies the others.
    let needed = |i: usize| position(&b.0, k - a.0[i].0);
    let first_useful = position(&a.0, k - b.greatest()).saturating_sub(1);
    for i in first_useful..a.0.len() {
        let step = needed(i);
        if g.is_negative() {
            if i == 0 || needed(i - 1) != step {
                circuit.implies(g, [!a.step(i), !b.step(step)]);
            }
        } else if i + 1 == a.0.len() || needed(i + 1) != step {
            circuit.implies(g, [a.step(i + 1), b.step(step)]);
        }
        if step == 0 {
            return;
        }
    }
}
