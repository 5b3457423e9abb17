//! The model's variables and its cost in the lazy solver's terms, for whoever plans the runs.

use super::atom::{Atom, Term, View};
use super::search::LazySolver;
use crate::kernel::{Int, Set};
use crate::model::{Solution, Values};

impl LazySolver {
    pub fn is_refuted(&self) -> bool {
        self.constraints.is_refuted
    }

    /// Variables and literals, as a measure of what one dive takes.
    pub fn size(&self) -> usize {
        let store = &self.constraints.store;
        store.variables() + store.literals.pairs()
    }

    /// For a declared integer, unless the model was refuted before it was loaded.
    pub fn term(&self, x: Int) -> Term {
        (self.readings.term(x)).expect("every declared integer is loaded")
    }

    pub fn cost(&self) -> Term {
        self.readings.cost
    }

    /// Terms with positive coefficients, and a constant, that add up to the cost.
    pub fn cost_terms(&self) -> (&[(i64, View)], i128) {
        (&self.readings.cost_terms.0, self.readings.cost_terms.1)
    }

    /// Values that are likely to fit, for integers where searching for one is slow.
    pub fn likely_values(&self) -> &[(Term, i64)] {
        &self.readings.hints
    }

    /// The least and greatest value of the term under the decisions so far.
    pub fn bounds(&self, term: impl Into<Term>) -> (i64, i64) {
        let (store, term) = (&self.constraints.store, term.into());
        (store.lower(term), store.upper(term))
    }

    /// For a set of the model.
    pub fn has(&self, s: Set, member: i64) -> Atom {
        self.readings.sets[s.0].has(member)
    }

    /// Atoms that together say `x = value`.
    pub fn spell_int(&self, x: Int, value: i64) -> [Atom; 2] {
        self.readings.spell(self.term(x), value)
    }

    /// For each member that the model's set may have, the atom that agrees with `members` on it.
    pub fn spell_set<'a>(
        &'a self,
        set: usize,
        members: &'a Values,
    ) -> impl Iterator<Item = Atom> + 'a {
        let open = self.readings.sets[set].open.iter();
        open.map(|&(value, has)| has.negated_if(!members.contains(value)))
    }

    /// Atoms that together say that the model's variables have these values.
    pub fn spell(&self, solution: &Solution) -> Vec<Atom> {
        let ints = solution
            .ints
            .iter()
            .enumerate()
            .flat_map(|(x, &value)| self.spell_int(Int(x), value));
        let sets = solution
            .sets
            .iter()
            .enumerate()
            .flat_map(|(set, members)| self.spell_set(set, members));
        ints.chain(sets).collect()
    }
}
