//! Tests: requiring one under a guard, or making an atom that holds just when it does.

use itertools::Itertools;

use super::Loader;
use crate::kernel::Test;
use crate::lazy::atom::Atom;

pub(super) fn is_equivalence(test: &Test) -> bool {
    matches!(test, Test::Iff(_))
}

impl Loader<'_> {
    /// If `guard` holds, the test comes out as `outcome`.
    pub(super) fn require(&mut self, guard: Atom, test: &Test, outcome: bool) {
        if self.is_false(guard) || self.unfit.is_some() {
            return;
        }
        match test {
            Test::Constant(_) | Test::Within(..) => {
                let atom = self.atom(test, None);
                self.clause(&[!guard, atom.negated_if(!outcome)]);
            }
            Test::Linear(linear) => self.require_linear(guard, linear, outcome),
            Test::Member(x, s) => self.require_member(guard, *x, *s, outcome),
            Test::Subset(s, t) => self.require_subsets(guard, &[(*s, *t)], outcome),
            Test::Equal(s, t) => self.require_subsets(guard, &[(*s, *t), (*t, *s)], outcome),
            Test::Distinct { x, chosen, except } => {
                self.require_distinct(guard, x, *chosen, except, outcome)
            }
            Test::Table(x, rows) => {
                let columns = self.terms(x);
                self.require_table(guard, &columns, rows, outcome);
            }
            Test::Element { x, index, value } => {
                self.require_element(guard, x, *index, *value, outcome)
            }
            Test::Function(function, x, result) => {
                self.require_function(guard, *function, x, *result, outcome)
            }
            Test::Not(negated) => self.require(guard, negated, !outcome),
            Test::All(parts) if outcome => {
                for part in parts {
                    self.require(guard, part, true);
                }
            }
            Test::All(parts) => self.require_some_to_fail(guard, parts),
            Test::Iff(sides) => {
                let left = self.atom(&sides[0], None).negated_if(!outcome);
                let right = self.atom(&sides[1], self.holds(guard).then_some(left));
                if self.holds(guard) && left != right {
                    self.readings.equivalences.push([left, right]);
                }
                self.clause(&[!guard, !left, right]);
                self.clause(&[!guard, left, !right]);
            }
        }
    }

    /// If all parts but one are simple, they guard that one, which then needs no atom.
    fn require_some_to_fail(&mut self, guard: Atom, parts: &[Test]) {
        let (simple, others): (Vec<&Test>, Vec<&Test>) =
            parts.iter().partition(|part| self.is_simple(part));
        let mut conditions = simple
            .iter()
            .map(|part| self.atom(part, None))
            .collect_vec();
        conditions.push(guard);
        if let [last] = others[..] {
            let guard = self.all(conditions, None);
            return self.require(guard, last, false);
        }
        conditions.extend(others.iter().map(|part| self.atom(part, None)));
        self.all(conditions, Some(Atom::FALSE));
    }

    /// Whether its atom takes next to nothing.
    fn is_simple(&self, test: &Test) -> bool {
        match test {
            Test::Not(negated) => self.is_simple(negated),
            Test::Member(x, _) => self.kernel.domain(*x).len() == 1,
            other => matches!(other, Test::Within(..)),
        }
    }

    /// If a new Boolean would be needed, `ready` is made to serve instead.
    pub(super) fn atom(&mut self, test: &Test, ready: Option<Atom>) -> Atom {
        match test {
            Test::Constant(holds) => Atom::constant(*holds),
            Test::Within(x, values) => {
                let term = self.term(*x);
                self.within(term, values)
            }
            Test::Linear(linear) => self.linear_atom(linear, ready),
            Test::Member(x, s) => {
                let (term, set) = (self.term(*x), self.set(*s));
                self.is_member(term, &set, ready)
            }
            Test::Not(negated) => !self.atom(negated, ready.map(|atom| !atom)),
            Test::All(parts) => {
                let parts = parts.iter().map(|part| self.atom(part, None)).collect();
                self.all(parts, ready)
            }
            Test::Subset(..)
            | Test::Equal(..)
            | Test::Distinct { .. }
            | Test::Table(..)
            | Test::Element { .. }
            | Test::Function(..)
            | Test::Iff(_) => {
                let atom = ready.unwrap_or_else(|| self.boolean());
                self.require(atom, test, true);
                self.require(!atom, test, false);
                atom
            }
        }
    }

    /// The conjunction. If `ready` is given, it is made to be that.
    pub(super) fn all(&mut self, mut parts: Vec<Atom>, ready: Option<Atom>) -> Atom {
        parts.retain(|&part| !self.holds(part));
        if parts.iter().any(|&part| self.is_false(part)) {
            parts = vec![Atom::FALSE];
        }
        if let Some(ready) = ready {
            self.require_conjunction(ready, &parts);
            return ready;
        }
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [] => Atom::TRUE,
            [only] => only,
            _ => self.conjunctions.get(&parts).copied().unwrap_or_else(|| {
                let atom = self.boolean();
                self.require_conjunction(atom, &parts);
                self.conjunctions.insert(parts, atom);
                atom
            }),
        }
    }

    pub(super) fn any(&mut self, parts: Vec<Atom>, ready: Option<Atom>) -> Atom {
        let negations = parts.into_iter().map(|part| !part).collect();
        !self.all(negations, ready.map(|atom| !atom))
    }

    /// `atom ↔ all of parts`.
    pub(super) fn require_conjunction(&mut self, atom: Atom, parts: &[Atom]) {
        for &part in parts {
            self.clause(&[!atom, part]);
        }
        self.implies_any(!atom, parts.iter().map(|&part| !part));
    }
}
