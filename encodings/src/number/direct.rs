//! The direct encoding: `x_v` is true when X = v, and exactly one of them is.

use std::rc::Rc;

use itertools::{EitherOrBoth, Itertools};

use super::{Unary, position};
use crate::gate::Gate;
use crate::{Circuit, Lit, amo};

/// A literal for each value, by rising value. There is at least one.
#[derive(Clone, Debug)]
pub struct Direct(pub(super) Rc<[(i64, Lit)]>);

impl Direct {
    /// New literals for rising `values`. One variable serves two values, and none serves one.
    ///
    /// They make an integer only after [`Direct::require_one_value`] or [`Direct::ladder`].
    pub(super) fn unconstrained(circuit: &mut Circuit, values: &[i64]) -> Direct {
        Direct(match *values {
            [only] => [(only, Lit::TRUE)].into(),
            [low, high] => {
                let is_high = circuit.input();
                [(low, !is_high), (high, is_high)].into()
            }
            _ => values
                .iter()
                .map(|&value| (value, circuit.input()))
                .collect(),
        })
    }

    /// The values with their literals.
    pub fn entries(&self) -> &[(i64, Lit)] {
        &self.0
    }

    /// `X = value`.
    pub fn equals(&self, value: i64) -> Lit {
        match self.0.get(position(&self.0, value)) {
            Some(&(found, lit)) if found == value => lit,
            _ => Lit::FALSE,
        }
    }

    /// `X = Y`, where `translate` says which value of Y matches each value of X.
    ///
    /// ```text
    /// g → (x_v ↔ y_v)          ¬g → ¬x_v ∨ ¬y_v
    /// ```
    ///
    /// Three clauses a value. When `g` is required, the two share their literals instead.
    pub fn matches(
        &self,
        other: &Direct,
        circuit: &mut Circuit,
        translate: impl Fn(i64) -> Option<i64>,
    ) -> Lit {
        let mut translated = self
            .0
            .iter()
            .map(|&(value, lit)| (translate(value), lit))
            .collect_vec();
        translated.sort_unstable();
        let pairs: Rc<[(Lit, Lit)]> = translated
            .into_iter()
            .merge_join_by(other.0.iter(), |x, y| x.0.cmp(&Some(y.0)))
            .map(|pair| match pair {
                EitherOrBoth::Both(x, y) => (x.1, y.1),
                EitherOrBoth::Left(x) => (x.1, Lit::FALSE),
                EitherOrBoth::Right(y) => (Lit::FALSE, y.1),
            })
            .collect();
        let mut shared = pairs
            .iter()
            .filter(|&&(x, y)| x != Lit::FALSE && y != Lit::FALSE);
        match (shared.next(), shared.next()) {
            (None, _) => Lit::FALSE,
            (Some(&(x, y)), None) => circuit.and(x, y),
            _ if self.0.len() == 2 && other.0.len() == 2 => circuit.iff(pairs[0].0, pairs[0].1),
            _ => circuit.gate(Gate::SameChoice(pairs)),
        }
    }

    pub(super) fn require_one_value(&self, circuit: &mut Circuit) {
        if self.0.len() > 2 {
            let one = amo::exactly_one(circuit, &self.0.iter().map(|&(_, lit)| lit).collect_vec());
            circuit.require(one);
        }
    }

    /// Adds order literals `o_v` for X ≥ v. With w the value after v:
    ///
    /// ```text
    /// o_w → o_v          x_v ↔ o_v ∧ ¬o_w
    /// ```
    ///
    /// These four clauses a value also say, and propagate, that there is exactly one value.
    pub(super) fn ladder(&self, circuit: &mut Circuit) -> Unary {
        let last = self.0.len() - 1;
        let steps = self.0.iter().enumerate().map(|(i, &(value, lit))| match i {
            0 => (value, Lit::TRUE),
            1 => (value, !self.0[0].1),
            _ if i == last => (value, lit),
            _ => (value, circuit.input()),
        });
        let order = Unary(steps.collect());
        for i in 1..last {
            let (equal, from_here, above) = (self.0[i].1, order.0[i].1, order.0[i + 1].1);
            circuit.clause([!above, from_here]);
            circuit.clause([!equal, from_here]);
            circuit.clause([!equal, !above]);
            circuit.clause([equal, !from_here, above]);
        }
        order
    }
}

pub(crate) fn write_same_choice(circuit: &mut Circuit, g: Lit, pairs: &[(Lit, Lit)]) {
    for &(x, y) in pairs {
        if g.is_negative() {
            circuit.implies(g, [!x, !y]);
        } else {
            circuit.implies_equal(g, x, y);
        }
    }
}
