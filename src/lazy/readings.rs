//! What stands for the model's variables and its cost in the lazy solver.

use rustc_hash::FxHashMap;

use super::atom::{Atom, Term, View};
use super::load::Members;
use super::store::Store;
use crate::kernel::{Int, Set};
use crate::model::{Solution, Values};

pub(super) struct Readings {
    /// By the model's integer, and by its set.
    pub ints: Vec<Term>,
    pub sets: Vec<Members>,
    pub helpers: FxHashMap<Int, Term>,
    /// By the kernel's sets after those.
    pub other_sets: Vec<Option<Members>>,
    /// For each soft test, its weight and whether it fails.
    pub soft_flags: Vec<(i128, Term)>,
    /// For a variable: the values that have atoms, rising.
    pub values: FxHashMap<View, Vec<(i64, Atom)>>,
    /// By variable, as loaded.
    pub domains: Vec<Values>,
    pub cost: Term,
    /// Terms with positive coefficients, and a constant, that add up to the cost.
    pub cost_terms: (Vec<(i64, View)>, i128),
    /// Sets of atoms of which at most one holds, each with whether one must.
    pub choices: Vec<(Vec<Atom>, bool)>,
    /// Pairs of atoms for values, which hold together.
    pub equivalences: Vec<[Atom; 2]>,
    /// The starts of tasks.
    pub starts: Vec<Term>,
    /// Values that are likely to fit.
    pub hints: Vec<(Term, i64)>,
}

impl Default for Readings {
    fn default() -> Readings {
        Readings {
            ints: Vec::new(),
            sets: Vec::new(),
            helpers: FxHashMap::default(),
            other_sets: Vec::new(),
            soft_flags: Vec::new(),
            values: FxHashMap::default(),
            domains: Vec::new(),
            cost: Term::constant(0),
            cost_terms: (Vec::new(), 0),
            choices: Vec::new(),
            equivalences: Vec::new(),
            starts: Vec::new(),
            hints: Vec::new(),
        }
    }
}

impl Readings {
    /// `None` for an integer that is not declared.
    pub fn term(&self, x: Int) -> Option<Term> {
        self.ints.get(x.0).or_else(|| self.helpers.get(&x)).copied()
    }

    /// `None` for a set that nothing has used.
    pub fn members(&self, s: Set) -> Option<&Members> {
        match s.0.checked_sub(self.sets.len()) {
            None => Some(&self.sets[s.0]),
            Some(at) => self.other_sets.get(at)?.as_ref(),
        }
    }

    /// Every variable is fixed.
    pub fn solution(&self, store: &Store) -> Solution {
        let members = |set: &Members| {
            let chosen = set.open.iter().filter(|&&(_, has)| store.holds(has));
            set.certain
                .union(&chosen.map(|&(value, _)| value).collect())
        };
        Solution {
            ints: self.ints.iter().map(|&term| store.lower(term)).collect(),
            sets: self.sets.iter().map(members).collect(),
        }
    }

    /// Atoms that together say `term = value`.
    pub fn spell(&self, term: Term, value: i64) -> [Atom; 2] {
        let bounds = [
            term.reaches(value.into()),
            !term.reaches(i128::from(value) + 1),
        ];
        let own_value = if term.view.is_negated() {
            -bounds[0].bound
        } else {
            bounds[0].bound
        };
        let atom = self
            .values
            .get(&View::of(term.view.variable()))
            .and_then(|atoms| {
                let at = atoms
                    .binary_search_by_key(&own_value, |&(value, _)| value)
                    .ok()?;
                Some(atoms[at].1)
            });
        atom.map_or(bounds, |atom| [atom, Atom::TRUE])
    }
}
