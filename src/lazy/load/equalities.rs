//! Equations. Bounds pass through any of them, but holes only through clauses on values.
//!
//! Those clauses are worth having only where others reason on the values too, so the choice is made last.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Loader;
use super::inequalities::Expression;
use crate::lazy::atom::{Atom, Term};
use crate::model::Values;

/// Values are compared one by one if there are no more than this, even if nothing else needs them.
const FEW_VALUES: u128 = 4;
/// Likewise for integers that may have to differ, where bounds say next to nothing.
const FEW_VALUES_TO_DIFFER: u128 = 100;
/// The clauses on values that all equalities may have between them. The smallest are served first.
const CLAUSES_FOR_EQUALITIES: u128 = 1_200_000;
/// Likewise for longer equations.
const CLAUSES_FOR_EQUATIONS: u128 = 600_000;
/// An index into an array of up to three dimensions.
const LONGEST_LINKED_EQUATION: usize = 4;

pub(super) struct Equality {
    sides: [Term; 2],
    /// While this holds they are equal.
    if_equal: Atom,
    /// While this holds they differ.
    if_different: Atom,
}

impl Loader<'_> {
    /// If `guard` holds, `a = b` comes out as `outcome`.
    pub(super) fn require_equality(&mut self, guard: Atom, a: Term, b: Term, outcome: bool) {
        if let Some(holds) = self.ready_equality(a, b) {
            return self.clause(&[!guard, holds.negated_if(!outcome)]);
        }
        self.equalities.push(Equality {
            sides: [a, b],
            if_equal: if outcome { guard } else { Atom::FALSE },
            if_different: if outcome { Atom::FALSE } else { guard },
        });
    }

    pub(super) fn are_equal(&mut self, a: Term, b: Term, ready: Option<Atom>) -> Atom {
        if let Some(holds) = self.ready_equality(a, b) {
            return holds;
        }
        let atom = ready.unwrap_or_else(|| self.boolean());
        self.equality_atoms.insert((a, b), atom);
        self.equalities.push(Equality {
            sides: [a, b],
            if_equal: atom,
            if_different: !atom,
        });
        atom
    }

    fn ready_equality(&mut self, a: Term, b: Term) -> Option<Atom> {
        match (self.value(a), self.value(b)) {
            (Some(value), _) => Some(self.is(b, value)),
            (_, Some(value)) => Some(self.is(a, value)),
            _ if a.view == b.view => Some(Atom::constant(a == b)),
            _ if self.domain(a).is_disjoint(&self.domain(b)) => Some(Atom::FALSE),
            _ => self.equality_atoms.get(&(a, b)).copied(),
        }
    }

    pub(super) fn require_equalities(&mut self) {
        let equalities = std::mem::take(&mut self.equalities);
        let costs = equalities
            .iter()
            .map(|equality| self.clauses_on_values(equality))
            .collect_vec();
        let mut left = CLAUSES_FOR_EQUALITIES;
        for (equality, cost) in equalities
            .iter()
            .zip(costs)
            .sorted_by_key(|&(_, cost)| cost)
        {
            match cost.and_then(|cost| left.checked_sub(cost)) {
                Some(rest) => {
                    left = rest;
                    self.compare_values(equality);
                }
                None => self.compare_bounds(equality),
            }
        }
    }

    /// `None` if they would be of no use.
    fn clauses_on_values(&self, equality: &Equality) -> Option<u128> {
        let may_differ = !self.is_false(equality.if_different);
        let few = if may_differ {
            FEW_VALUES_TO_DIFFER
        } else {
            FEW_VALUES
        };
        let sizes = equality.sides.map(|side| self.domain(side).len());
        let suits = |nth: usize| sizes[nth] <= few || self.is_listed(equality.sides[nth]);
        let for_equal = if self.is_false(equality.if_equal) {
            0
        } else {
            sizes[0] + sizes[1]
        };
        (suits(0) && suits(1)).then(|| for_equal + u128::from(may_differ) * sizes[0].min(sizes[1]))
    }

    fn compare_values(
        &mut self,
        &Equality {
            sides: [a, b],
            if_equal,
            if_different,
        }: &Equality,
    ) {
        let values = match self.is_false(if_equal) {
            true => self.domain(a).intersection(&self.domain(b)),
            false => self.domain(a).union(&self.domain(b)),
        };
        for value in values.iter() {
            let (in_a, in_b) = (self.is(a, value), self.is(b, value));
            self.clause(&[!if_equal, !in_a, in_b]);
            self.clause(&[!if_equal, in_a, !in_b]);
            self.clause(&[!if_different, !in_a, !in_b]);
        }
    }

    fn compare_bounds(
        &mut self,
        &Equality {
            sides: [a, b],
            if_equal,
            if_different,
        }: &Equality,
    ) {
        if self.is_false(if_different) {
            self.require_order(if_equal, a, b);
            return self.require_order(if_equal, b, a);
        }
        let up = self.is_at_most(Expression::of([(1, a), (-1, b)]), 0, None);
        let down = self.is_at_most(Expression::of([(1, b), (-1, a)]), 0, None);
        self.clause(&[up, down]);
        self.clause(&[!if_equal, up]);
        self.clause(&[!if_equal, down]);
        self.clause(&[!if_different, !up, !down]);
    }

    /// For `sum = total`, which always holds.
    pub(super) fn note_equation(&mut self, sum: &Expression, total: i128) {
        if (2..=LONGEST_LINKED_EQUATION).contains(&sum.terms.len()) {
            let constant = sum.constant - total;
            self.equations.push(Expression {
                constant,
                ..sum.clone()
            });
        }
    }

    /// Where an equation numbers the cells of an array, a value of the index stands for a value of
    /// each subscript. Later equations come first, as they tend to use the results of earlier ones.
    pub(super) fn link_values_of_equations(&mut self) {
        let mut left = CLAUSES_FOR_EQUATIONS;
        for equation in std::mem::take(&mut self.equations).into_iter().rev() {
            let Expression {
                mut terms,
                constant,
            } = self.simplified(equation);
            terms.sort_by_cached_key(|&(coefficient, view)| {
                (self.domain(view.into()).len(), -coefficient)
            });
            let Some((1, index)) = terms.pop() else {
                continue;
            };
            let index = Term::from(index);
            let domains = terms
                .iter()
                .map(|&(_, view)| self.domain(view.into()))
                .collect_vec();
            let cells = domains
                .iter()
                .map(Values::len)
                .fold(1, u128::saturating_mul);
            let clauses = cells.saturating_mul(terms.len() as u128);
            if terms.is_empty()
                || !self.is_listed(index)
                || self.domain(index).len() <= 2
                || clauses > left
            {
                continue;
            }
            let index_of = |cell: &Vec<i64>| {
                let parts = terms
                    .iter()
                    .zip(cell)
                    .map(|(&(coefficient, _), &value)| coefficient * i128::from(value));
                i64::try_from(-constant - parts.sum::<i128>()).ok()
            };
            let cells = domains
                .iter()
                .map(|domain| domain.iter().collect_vec())
                .multi_cartesian_product();
            let cells = cells.filter_map(|cell| Some((index_of(&cell)?, cell)));
            let mut seen = FxHashSet::default();
            let cells: Option<Vec<_>> = cells
                .map(|cell| seen.insert(cell.0).then_some(cell))
                .collect();
            if let Some(cells) = cells {
                left -= clauses;
                let subscripts = terms
                    .iter()
                    .map(|&(_, view)| Term::from(view))
                    .collect_vec();
                self.restrict(index, &seen.into_iter().collect());
                let rows = cells
                    .iter()
                    .map(|(number, cell)| (self.is(index, *number), &cell[..]))
                    .collect_vec();
                self.require_rows(Atom::TRUE, &subscripts, &rows);
            }
        }
    }
}
