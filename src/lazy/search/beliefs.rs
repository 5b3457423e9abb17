//! Branching on the likeliest value, as belief propagation over the all-different constraints estimates it.
//!
//! Each *choice* is a set of atoms of which one holds, or at most one. It tells each atom the odds
//! that the others leave it, and an atom's own odds are the product of what its choices tell it.
//! Where choices cross, as rounds and teams do in a league, that sees much that no conflict has shown yet.

use std::sync::Arc;

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::lazy::atom::Atom;
use crate::lazy::readings::Readings;
use crate::lazy::store::Store;

/// Before each decision. The odds are kept from the last, so a few are enough.
const SWEEPS: usize = 3;
/// Each atom's odds are raised by up to this part at random, so that no two runs are alike.
const NOISE: f32 = 0.3;
/// A message stays within this factor of 1.
const SUREST: f32 = 1e5;
/// With more atoms in all choices, one dive would take seconds.
const MOST_MEMBERS: usize = 150_000;

#[derive(Clone)]
pub(super) struct Beliefs {
    graph: Arc<Graph>,
    /// By member of a choice: what the choice tells it.
    messages: Vec<f32>,
    /// By atom. 0 for one that is false.
    odds: Vec<f32>,
}

struct Graph {
    /// One for each set of equivalent ones.
    atoms: Vec<Atom>,
    /// The atoms of each choice in turn, by their positions.
    members: Vec<u32>,
    /// Each as its range of members, and the weight of none of them holding.
    choices: Vec<(usize, usize, f32)>,
}

impl Beliefs {
    /// `None` unless atoms are in more than two choices on average: with two, a matching knows all.
    pub fn new(readings: &Readings, store: &Store) -> Option<Beliefs> {
        let mut stands_for: FxHashMap<Atom, Atom> = FxHashMap::default();
        for &[a, b] in &readings.equivalences {
            let first = stands_for.get(&a).copied().unwrap_or(a);
            stands_for.extend([(b, first), (!b, !first)]);
        }
        let mut graph = Graph {
            atoms: Vec::new(),
            members: Vec::new(),
            choices: Vec::new(),
        };
        let mut positions = FxHashMap::default();
        let undecided = readings
            .choices
            .iter()
            .filter(|(atoms, _)| !atoms.iter().any(|&atom| store.holds(atom)));
        let open_members = |(atoms, is_needed): &(Vec<Atom>, bool)| {
            let open = atoms.iter().filter(|&&atom| !store.is_false(atom));
            let open = open.map(|atom| *stands_for.get(atom).unwrap_or(atom));
            (open.sorted_unstable().dedup().collect_vec(), *is_needed)
        };
        for (atoms, is_needed) in undecided
            .map(open_members)
            .unique()
            .filter(|(atoms, _)| atoms.len() > 1)
        {
            let start = graph.members.len();
            for atom in atoms {
                graph
                    .members
                    .push(*positions.entry(atom).or_insert_with(|| {
                        graph.atoms.push(atom);
                        graph.atoms.len() as u32 - 1
                    }));
            }
            graph.choices.push((
                start,
                graph.members.len(),
                if is_needed { 0.0 } else { 1.0 },
            ));
            if graph.members.len() > MOST_MEMBERS {
                return None;
            }
        }
        (2 * graph.members.len() > 5 * graph.atoms.len()).then(|| Beliefs {
            messages: vec![1.0; graph.members.len()],
            odds: vec![1.0; graph.atoms.len()],
            graph: Arc::new(graph),
        })
    }

    /// Before a run.
    pub fn forget(&mut self) {
        self.messages.fill(1.0);
    }

    /// `None` once all atoms are decided.
    pub fn likeliest(&mut self, store: &mut Store, rng: &mut Rng) -> Option<Atom> {
        let Graph {
            atoms,
            members,
            choices,
        } = &*self.graph;
        let is_open = |atom: Atom| !store.holds(atom) && !store.is_false(atom);
        for (odds, &atom) in self.odds.iter_mut().zip(atoms) {
            *odds = if is_open(atom) { 1.0 } else { 0.0 };
        }
        // The members that are open, by choice. One that is made has none.
        let (mut live, mut live_choices) = (Vec::new(), Vec::new());
        for &(start, end, weight_of_none) in choices {
            let first = live.len();
            live.extend((start..end).filter(|&at| self.odds[members[at] as usize] > 0.0));
            if live.len() > first {
                live_choices.push((first..live.len(), weight_of_none));
            }
        }
        for &at in &live {
            self.odds[members[at] as usize] *= self.messages[at];
        }
        for (range, weight_of_none) in std::iter::repeat_n(&live_choices, SWEEPS).flatten() {
            let mut total = *weight_of_none;
            for &at in &live[range.clone()] {
                let odds = &mut self.odds[members[at] as usize];
                *odds /= self.messages[at];
                total += *odds;
            }
            for &at in &live[range.clone()] {
                let odds = &mut self.odds[members[at] as usize];
                self.messages[at] = (total - *odds).clamp(1.0 / SUREST, SUREST).recip();
                *odds *= self.messages[at];
            }
        }
        let candidates = atoms
            .iter()
            .zip(&self.odds)
            .filter(|&(&atom, _)| is_open(atom));
        let scored = candidates.map(|(&atom, odds)| (odds * (1.0 + NOISE * rng.f32()), atom));
        let best = scored.max_by(|a, b| a.0.total_cmp(&b.0));
        store.ticks += (members.len() / 2 + SWEEPS * live.len()) as u64;
        best.map(|(_, atom)| atom)
    }
}
