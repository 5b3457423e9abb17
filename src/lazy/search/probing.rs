//! Decisions that the caller makes and takes back itself, to see what follows from them.

use itertools::Itertools;

use super::LazySolver;
use crate::lazy::atom::{Atom, Lit, Term, View};
use crate::lazy::constraints::Halt;

/// What came of a decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Probe {
    Holds,
    Fails,
    /// Propagation crept on without end.
    Stuck,
}

/// How much each variable has had to do with the latest conflicts.
pub(crate) struct Involvement(Vec<f64>);

impl LazySolver {
    /// The number of decisions that stand.
    pub fn depth(&self) -> usize {
        self.constraints.store.level()
    }

    pub fn return_to_depth(&mut self, depth: usize) {
        self.backtrack(depth);
    }

    /// Decides the atoms in turn, and learns nothing. Unless they hold, the caller must go back.
    pub fn probe(&mut self, atoms: &[Atom]) -> Probe {
        for &atom in atoms {
            if self.constraints.store.is_false(atom) {
                return Probe::Fails;
            }
            if !self.constraints.store.holds(atom) {
                self.chooser.open_level();
                self.constraints.store.decide(atom);
                match self.constraints.propagate() {
                    Ok(()) => {}
                    Err(Halt::Conflict(_)) => return Probe::Fails,
                    Err(Halt::Creeping) => return Probe::Stuck,
                }
            }
        }
        Probe::Holds
    }

    /// How many bounds have risen under the decisions that stand.
    pub fn inferences(&self) -> usize {
        self.constraints.store.trail.len()
    }

    pub fn is_false(&self, atom: Atom) -> bool {
        self.constraints.store.is_false(atom)
    }

    /// The values of `term` that are still possible, rising. `None` unless most values have atoms.
    pub fn open_values(&self, term: Term) -> Option<Vec<i64>> {
        let variable = term.view.variable();
        let domain = self.readings.domains.get(variable)?;
        let with_atoms = self.readings.values.get(&View::of(variable))?.len();
        if domain.len() > 2 * with_atoms as u128 + 2 {
            return None;
        }
        let sign = if term.view.is_negated() { -1 } else { 1 };
        let values = domain.iter().map(|value| term.offset + sign * value);
        let is_open = |&value: &i64| {
            !self
                .readings
                .spell(term, value)
                .iter()
                .any(|&it| self.is_false(it))
        };
        Some(values.filter(is_open).sorted_unstable().collect())
    }

    pub fn involvement(&self) -> Involvement {
        let store = &self.constraints.store;
        let mut own = vec![0.0; store.variables()];
        for pair in 0..store.literals.pairs() {
            let variable = store.literals.atom(Lit::of(pair)).view.variable();
            own[variable] += self.chooser.activity.share(pair);
        }
        // The atom of a value may be a variable of its own.
        let mut all = own.clone();
        for (view, atoms) in &self.readings.values {
            let others = atoms.iter().map(|(_, atom)| atom.view.variable());
            let others = others.filter(|&other| other != view.variable());
            all[view.variable()] += others.map(|other| own[other]).sum::<f64>();
        }
        Involvement(all)
    }
}

impl Involvement {
    pub fn of(&self, view: View) -> f64 {
        self.0[view.variable()]
    }
}
