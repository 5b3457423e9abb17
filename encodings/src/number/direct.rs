//! The direct encoding: `x_v` is true when X = v, and exactly one of them is.
//!
//! That takes one clause and an [at-most-one](crate::amo), or else the order literals of
//! [`Direct::ladder`]. Either way, unit propagation drops the other values once one is taken, and
//! takes the last one left.

use std::rc::Rc;

use itertools::{EitherOrBoth, Itertools};

use super::{Unary, position};
use crate::circuit::UNBUILT;
use crate::gate::Gate;
use crate::{Circuit, Lit, amo};

/// A literal for each value, by rising value. There is at least one.
#[derive(Clone, Debug)]
pub struct Direct {
    entries: Rc<[(i64, Lit)]>,
}

impl Direct {
    /// The values rise, and exactly one of the literals is true in every solution.
    pub(super) fn new(entries: impl IntoIterator<Item = (i64, Lit)>) -> Direct {
        Direct {
            entries: entries.into_iter().collect(),
        }
    }

    /// New literals for rising `values`. One variable serves two values, and none serves one.
    ///
    /// They make an integer only after [`Direct::require_one_value`] or [`Direct::ladder`].
    pub(super) fn unconstrained(circuit: &mut Circuit, values: &[i64]) -> Direct {
        match *values {
            [only] => Direct::new([(only, Lit::TRUE)]),
            [low, high] => {
                let is_high = circuit.input();
                Direct::new([(low, !is_high), (high, is_high)])
            }
            _ => {
                let direct = Direct::new(values.iter().map(|&value| (value, circuit.input())));
                circuit.note_exclusive(direct.entries.iter().map(|&(_, lit)| lit));
                direct
            }
        }
    }

    /// The values with their literals.
    pub fn entries(&self) -> &[(i64, Lit)] {
        &self.entries
    }

    pub(super) fn bounds(&self) -> (i64, i64) {
        let (least, _) = self.entries[0];
        let (greatest, _) = self.entries[self.entries.len() - 1];
        (least, greatest)
    }

    /// `X = value`.
    pub fn equals(&self, value: i64) -> Lit {
        match self.entries.get(position(&self.entries, value)) {
            Some(&(found, lit)) if found == value => lit,
            _ => Lit::FALSE,
        }
    }

    /// `X = Y`, where `translate` says which value of Y matches each value of X. No two values of X
    /// may match the same one.
    ///
    /// ```text
    /// g → (x_v ↔ y_v)          ¬g → ¬x_v ∨ ¬y_v
    /// ```
    ///
    /// Three clauses a value. Once `g` is decided, unit propagation keeps every value consistent.
    /// When `g` is required, the two share their literals instead.
    pub fn matches(
        &self,
        other: &Direct,
        circuit: &mut Circuit,
        translate: impl Fn(i64) -> Option<i64>,
    ) -> Lit {
        if circuit.is_full() {
            return UNBUILT;
        }
        let pairs = self.side_by_side(other, translate);
        let mut shared = pairs
            .iter()
            .filter(|&&(x, y)| x != Lit::FALSE && y != Lit::FALSE);
        let Some(&(x, y)) = shared.next() else {
            return Lit::FALSE;
        };
        if shared.next().is_none() {
            circuit.and(x, y)
        } else if self.entries.len() == 2 && other.entries.len() == 2 {
            // Each has one variable, so agreeing on one value is agreeing on both.
            circuit.iff(x, y)
        } else {
            circuit.gate(Gate::SameChoice(pairs))
        }
    }

    /// Every literal of either integer, beside the one that it matches or else beside false.
    fn side_by_side(
        &self,
        other: &Direct,
        translate: impl Fn(i64) -> Option<i64>,
    ) -> Rc<[(Lit, Lit)]> {
        let translated = self
            .entries
            .iter()
            .map(|&(value, x)| (translate(value), x))
            .sorted_unstable();
        translated
            .merge_join_by(other.entries(), |(wanted, _), (value, _)| {
                wanted.cmp(&Some(*value))
            })
            .map(|pair| match pair {
                EitherOrBoth::Both((_, x), &(_, y)) => (x, y),
                EitherOrBoth::Left((_, x)) => (x, Lit::FALSE),
                EitherOrBoth::Right(&(_, y)) => (Lit::FALSE, y),
            })
            .collect()
    }

    pub(super) fn require_one_value(&self, circuit: &mut Circuit) {
        // Two values are a literal and its negation, which need no clause.
        if self.entries.len() > 2 {
            let lits = self.entries.iter().map(|&(_, lit)| lit).collect_vec();
            let one = amo::exactly_one(circuit, &lits);
            circuit.require(one);
        }
    }

    /// Adds order literals `o_v` for X ≥ v. With w the value after v:
    ///
    /// ```text
    /// o_w → o_v          x_v ↔ o_v ∧ ¬o_w
    /// ```
    ///
    /// These four clauses a value also say, and propagate, that there is exactly one value. The two
    /// values at the ends need none, as their literals are order literals already.
    pub(super) fn ladder(&self, circuit: &mut Circuit) -> Unary {
        let last = self.entries.len() - 1;
        let (_, is_least) = self.entries[0];
        let order = Unary::new(
            self.entries
                .iter()
                .enumerate()
                .map(|(i, &(value, x_v))| match i {
                    0 => (value, Lit::TRUE),
                    1 => (value, !is_least),
                    _ if i == last => (value, x_v),
                    _ => (value, circuit.input()),
                }),
        );
        for i in 1..last {
            let (_, x_v) = self.entries[i];
            let (o_v, o_w) = (order.step(i), order.step(i + 1));
            circuit.clause([!o_w, o_v]);
            circuit.clause([!x_v, o_v]);
            circuit.clause([!x_v, !o_w]);
            circuit.clause([x_v, !o_v, o_w]);
        }
        order
    }
}

/// The clauses of [`Direct::matches`].
pub(crate) fn write_same_choice(circuit: &mut Circuit, g: Lit, pairs: &[(Lit, Lit)]) {
    for &(x, y) in pairs {
        if g.is_negative() {
            circuit.implies(g, [!x, !y]);
        } else {
            circuit.implies_equal(g, x, y);
        }
    }
}
