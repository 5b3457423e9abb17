//! From a conflict to a nogood: atoms that cannot hold together, just one of them from the last level.
//!
//! It is the first unique implication point of CDCL, on bounds. Each event is explained only for the
//! bound that is needed of it, which may be weaker than the one that it set.

use rustc_hash::FxHashSet;

use super::atom::Atom;
use super::constraints::Constraints;
use super::store::{Conflict, Reason};

/// No bound is needed of the event.
const UNNEEDED: i64 = i64::MIN;
/// How far back to look for a proof that an atom follows from the others.
const DEEPEST_PROOF: usize = 24;
/// How many of the last events on a view to look through for a stronger bound that is needed anyway.
const LATER_EVENTS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum Redundancy {
    Unknown,
    Follows,
    DoesNotFollow,
}

#[derive(Clone, Default)]
pub(super) struct Learner {
    /// The atom from the last level comes first, and then one from the highest level below.
    pub nogood: Vec<Atom>,
    /// Where the nogood has just its first atom open.
    pub backjump_level: usize,
    /// The number of levels in the nogood.
    pub glue: u32,
    /// All atoms that took part.
    pub involved: Vec<Atom>,
    /// By event.
    needed: Vec<i64>,
    redundancies: Vec<Redundancy>,
    /// The events that have an entry in those two.
    touched: Vec<usize>,
    /// By level: whether the nogood has an atom of it.
    has_level: Vec<bool>,
    /// The reasons that are being looked at, one after another.
    stack: Vec<Atom>,
}

impl Learner {
    /// Says whether there is a nogood. If not, the conflict holds at the root.
    pub fn learn(&mut self, conflict: Conflict, constraints: &mut Constraints) -> bool {
        self.prepare(constraints);
        if let Reason::Clause(start) = conflict.reason {
            constraints.clauses.reward(start);
        }
        constraints.explain_conflict(conflict, &mut self.stack);
        self.need_stack(constraints);
        let Some(&latest) = self.touched.iter().max() else {
            return false;
        };
        let pivot = self.resolve_last_level(latest, constraints);
        let earlier = self.minimised(pivot, constraints);
        self.write_nogood(pivot, &earlier, constraints);
        true
    }

    /// The decisions from which an atom that holds follows.
    pub fn decisions_behind(&mut self, atom: Atom, constraints: &Constraints) -> Vec<Atom> {
        self.prepare(constraints);
        self.stack.push(atom);
        self.need_stack(constraints);
        let mut decisions = Vec::new();
        for (at, event) in constraints.store.trail.iter().enumerate().rev() {
            if self.needed[at] == UNNEEDED {
                continue;
            }
            if event.reason == Reason::Given {
                decisions.push(event.view.at_least(event.bound));
            } else {
                constraints.explain(
                    self.atom_at(at, constraints),
                    event.reason,
                    at,
                    &mut self.stack,
                );
                self.need_stack(constraints);
            }
        }
        decisions
    }

    fn prepare(&mut self, constraints: &Constraints) {
        for at in self.touched.drain(..) {
            self.needed[at] = UNNEEDED;
            self.redundancies[at] = Redundancy::Unknown;
        }
        let events = constraints.store.trail.len().max(self.needed.len());
        self.needed.resize(events, UNNEEDED);
        self.redundancies.resize(events, Redundancy::Unknown);
        self.involved.clear();
    }

    fn atom_at(&self, at: usize, constraints: &Constraints) -> Atom {
        constraints.store.trail[at].view.at_least(self.needed[at])
    }

    /// Marks the atoms of the stack as needed, and empties it.
    fn need_stack(&mut self, constraints: &Constraints) {
        for atom in self.stack.drain(..) {
            if let Some(at) = constraints.store.event_of(atom) {
                if self.needed[at] == UNNEEDED {
                    self.touched.push(at);
                }
                self.needed[at] = self.needed[at].max(atom.bound);
            }
        }
    }

    /// Replaces events by their reasons, from the latest back, until its level has just one left.
    fn resolve_last_level(&mut self, latest: usize, constraints: &mut Constraints) -> usize {
        let first = constraints
            .store
            .events_up_to(constraints.store.trail[latest].level as usize - 1);
        let (mut at, mut counted, mut open) = (latest, 0, 0);
        loop {
            open += self.touched[counted..]
                .iter()
                .filter(|&&event| event >= first)
                .count();
            counted = self.touched.len();
            while self.needed[at] == UNNEEDED {
                at -= 1;
            }
            let atom = self.atom_at(at, constraints);
            self.involved.push(atom);
            if open == 1 {
                return at;
            }
            let reason = constraints.store.trail[at].reason;
            if let Reason::Clause(start) = reason {
                constraints.clauses.reward(start);
            }
            constraints.explain(atom, reason, at, &mut self.stack);
            constraints.store.ticks += 8 + 4 * self.stack.len() as u64;
            self.need_stack(constraints);
            self.needed[at] = UNNEEDED;
            open -= 1;
        }
    }

    /// The needed events before `pivot`, rising, without those that follow from earlier ones.
    fn minimised(&mut self, pivot: usize, constraints: &mut Constraints) -> Vec<usize> {
        let mut earlier = self.touched.clone();
        earlier.retain(|&at| at < pivot && self.needed[at] != UNNEEDED);
        earlier.sort_unstable();
        self.has_level.clear();
        self.has_level.resize(constraints.store.level() + 1, false);
        for &at in &earlier {
            self.has_level[constraints.store.trail[at].level as usize] = true;
            self.involved.push(self.atom_at(at, constraints));
        }
        earlier.retain(|&at| !self.follows(self.atom_at(at, constraints), at, at, 0, constraints));
        constraints.store.ticks += 12 * self.touched.len() as u64;
        earlier
    }

    /// Whether `atom`, which the event `at` made true, follows from needed events before `limit`.
    fn follows(
        &mut self,
        atom: Atom,
        at: usize,
        limit: usize,
        depth: usize,
        constraints: &Constraints,
    ) -> bool {
        let event = &constraints.store.trail[at];
        if depth > DEEPEST_PROOF
            || !self.has_level[event.level as usize]
            || !constraints.is_quick_to_explain(event.reason)
        {
            return false;
        }
        let start = self.stack.len();
        constraints.explain(atom, event.reason, at, &mut self.stack);
        let follows = (start..self.stack.len())
            .all(|nth| self.is_covered(self.stack[nth], limit, depth, constraints));
        self.stack.truncate(start);
        follows
    }

    /// Whether `atom` is implied by a needed event before `limit`, or follows from such.
    fn is_covered(
        &mut self,
        atom: Atom,
        limit: usize,
        depth: usize,
        constraints: &Constraints,
    ) -> bool {
        let Some(at) = constraints.store.event_of(atom) else {
            return true;
        };
        let implies = |event: usize| event < limit && self.needed[event] >= atom.bound;
        let mut later = constraints
            .store
            .events_on(atom.view)
            .take(LATER_EVENTS)
            .take_while(|&event| event > at);
        if implies(at) || later.any(implies) {
            return true;
        }
        if self.redundancies[at] == Redundancy::Unknown {
            let event = &constraints.store.trail[at];
            let follows = self.follows(
                event.view.at_least(event.bound),
                at,
                limit,
                depth + 1,
                constraints,
            );
            self.redundancies[at] = if follows {
                Redundancy::Follows
            } else {
                Redundancy::DoesNotFollow
            };
            self.touched.push(at);
        }
        self.redundancies[at] == Redundancy::Follows
    }

    fn write_nogood(&mut self, pivot: usize, earlier: &[usize], constraints: &Constraints) {
        let store = &constraints.store;
        let mut kept = vec![pivot];
        // An earlier bound on the same view is the weaker, and adds nothing.
        let mut views = FxHashSet::from_iter([store.trail[pivot].view]);
        kept.extend(
            earlier
                .iter()
                .rev()
                .filter(|&&at| views.insert(store.trail[at].view)),
        );

        let level = |&at: &usize| store.trail[at].level;
        self.backjump_level = kept.get(1).map_or(0, level) as usize;
        self.glue = kept.chunk_by(|a, b| level(a) == level(b)).count() as u32;
        self.nogood = kept
            .iter()
            .map(|&at| self.atom_at(at, constraints))
            .collect();
    }
}
