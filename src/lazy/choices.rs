//! The all-different constraints of a model, as one exact cover.
//!
//! A *choice* is a set of atoms of which one holds, or at most one: the values of an integer, or
//! the takers of a value. In a Latin square each atom is in three, for its cell, row and column.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::atom::Atom;
use super::search::LazySolver;

pub(crate) struct Choices {
    /// One for each set of equivalent ones.
    pub atoms: Vec<Atom>,
    /// By choice: its atoms, by their positions.
    pub members: Vec<Vec<usize>>,
    /// By choice: whether one of them must hold.
    pub is_needed: Vec<bool>,
}

impl LazySolver {
    /// Those that are open at the root. `None` unless they cross: if atoms are in just two choices,
    /// the matching propagator knows all.
    pub fn crossing_choices(&self) -> Option<Choices> {
        let store = &self.constraints.store;
        let mut stands_for: FxHashMap<Atom, Atom> = FxHashMap::default();
        for &[a, b] in &self.readings.equivalences {
            let first = stands_for.get(&a).copied().unwrap_or(a);
            stands_for.extend([(b, first), (!b, !first)]);
        }
        let undecided = (self.readings.choices.iter())
            .filter(|(atoms, _)| !atoms.iter().any(|&atom| store.holds(atom)));
        let open_members = |(atoms, is_needed): &(Vec<Atom>, bool)| {
            let open = atoms.iter().filter(|&&atom| !store.is_false(atom));
            let open = open.map(|atom| *stands_for.get(atom).unwrap_or(atom));
            (open.sorted_unstable().dedup().collect_vec(), *is_needed)
        };
        let mut choices = Choices {
            atoms: Vec::new(),
            members: Vec::new(),
            is_needed: Vec::new(),
        };
        let mut positions = FxHashMap::default();
        for (atoms, is_needed) in undecided.map(open_members).unique() {
            if atoms.len() > 1 {
                let position = |atom| {
                    *positions.entry(atom).or_insert_with(|| {
                        choices.atoms.push(atom);
                        choices.atoms.len() - 1
                    })
                };
                let members = atoms.into_iter().map(position).collect();
                choices.members.push(members);
                choices.is_needed.push(is_needed);
            }
        }
        let memberships: usize = choices.members.iter().map(Vec::len).sum();
        (2 * memberships > 5 * choices.atoms.len()).then_some(choices)
    }
}
