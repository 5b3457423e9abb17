//! All constraints over one store: running them to a fixpoint, cheapest first, and asking for reasons.

use itertools::Itertools;
use smallvec::SmallVec;

use super::atom::{Atom, Lit, View};
use super::clauses::Clauses;
use super::differences::Differences;
use super::propagators::{Propagator, Propagators};
use super::store::{Conflict, Inferred, Reason, Store};
use super::sums::Sums;

/// One propagation looks for a cycle of differences after this many events, and after twice as many.
const FIRST_CYCLE_CHECK: usize = 512;
/// The trail may have this many events, and some for each variable. That is about 100 MB.
const MOST_EVENTS: usize = 2_000_000;
const EVENTS_PER_VARIABLE: usize = 4;

/// Why propagation did not reach a fixpoint.
pub(super) enum Halt {
    Conflict(Conflict),
    /// Bounds are narrowing each other in tiny steps, with no end in sight.
    Creeping,
}

impl From<Conflict> for Halt {
    fn from(conflict: Conflict) -> Halt {
        Halt::Conflict(conflict)
    }
}

/// Who hears of the events on a view.
#[derive(Clone, Copy, Default)]
struct Audience {
    differences: bool,
    sums: bool,
    propagators: bool,
}

#[derive(Clone)]
pub(super) struct Constraints {
    pub store: Store,
    pub clauses: Clauses,
    pub differences: Differences,
    sums: Sums,
    propagators: Propagators,
    /// By view.
    audiences: Vec<Audience>,
    /// How many events of the trail they have heard.
    heard: usize,
    /// Set once they are known to have no solution.
    pub is_refuted: bool,
}

impl Constraints {
    pub fn new() -> Constraints {
        Constraints {
            store: Store::new(),
            clauses: Clauses::new(),
            differences: Differences::default(),
            sums: Sums::default(),
            propagators: Propagators::default(),
            audiences: vec![Audience::default(); 2],
            heard: 0,
            is_refuted: false,
        }
    }

    /// Here and for all that is added: the store is at the root.
    pub fn add_variable(&mut self, least: i64, most: i64) -> View {
        self.audiences.extend([Audience::default(); 2]);
        self.store.add_variable(least, most)
    }

    /// With its literal, so that the search can branch on it.
    pub fn add_boolean(&mut self) -> Atom {
        let atom = self.add_variable(0, 1).at_least(1);
        self.store.literal(atom);
        atom
    }

    pub fn add_clause(&mut self, atoms: &[Atom]) {
        self.add_clause_with_glue(atoms, None);
    }

    /// With glue, it follows from the others and may be forgotten.
    pub fn add_clause_with_glue(&mut self, atoms: &[Atom], glue: Option<u32>) {
        let store = &mut self.store;
        if atoms.iter().any(|&atom| store.holds(atom)) {
            return;
        }
        let mut open: SmallVec<[Atom; 4]> = atoms
            .iter()
            .copied()
            .filter(|&atom| !store.is_false(atom))
            .collect();
        // Of the bounds on one view, the weakest comes first and says it all.
        open.sort_unstable();
        open.dedup_by_key(|atom| atom.view);
        let is_exhaustive = |(a, b): (&Atom, &Atom)| a.view == -b.view && a.bound <= (!*b).bound;
        match open[..] {
            [] => self.is_refuted = true,
            [atom] => self.is_refuted |= store.raise(atom, Reason::Given).is_err(),
            _ if open.iter().tuple_windows().any(is_exhaustive) => {}
            _ => {
                let lits: SmallVec<[Lit; 4]> =
                    open.iter().map(|&atom| store.literal(atom)).collect();
                match glue {
                    Some(_) => drop(self.clauses.add(&lits, glue)),
                    None => self.clauses.add_original(&lits),
                }
            }
        }
    }

    pub fn add_at_most_one(&mut self, atoms: &[Atom]) {
        if let Some(holding) = atoms.iter().position(|&atom| self.store.holds(atom)) {
            for (_, &atom) in atoms.iter().enumerate().filter(|&(at, _)| at != holding) {
                self.add_clause(&[!atom]);
            }
            return;
        }
        let open = atoms
            .iter()
            .copied()
            .filter(|&atom| !self.store.is_false(atom))
            .collect_vec();
        if let [a, b] = open[..] {
            return self.add_clause(&[!a, !b]);
        }
        let lits = open
            .iter()
            .unique()
            .map(|&atom| self.store.literal(atom))
            .collect_vec();
        if lits.len() > 1 {
            self.clauses.add_at_most_one(&lits);
        }
        for &repeated in open.iter().duplicates() {
            self.add_clause(&[!repeated]);
        }
    }

    /// `guard → to ≥ from + offset`.
    pub fn add_difference(&mut self, guard: Atom, from: View, to: View, offset: i64) {
        let guard = self.store.literal(guard);
        match self
            .differences
            .add(guard, from, to, offset, &mut self.store)
        {
            Ok(views) => {
                for view in views {
                    self.audiences[view.index()].differences = true;
                }
            }
            Err(_) => self.is_refuted = true,
        }
    }

    /// `guard → Σ terms ≤ limit`, with positive coefficients and different variables.
    pub fn add_sum(&mut self, guard: Atom, terms: &[(i64, View)], limit: i128) {
        let lit = self.store.literal(guard);
        self.sums.add(lit, terms, limit, &self.store);
        for view in terms.iter().map(|&(_, view)| view).chain([guard.view]) {
            self.audiences[view.index()].sums = true;
        }
    }

    pub fn add_propagator(&mut self, propagator: impl Propagator + 'static) {
        for view in self.propagators.add(Box::new(propagator), &self.store) {
            self.audiences[view.index()].propagators = true;
        }
    }

    pub fn propagate(&mut self) -> Result<(), Halt> {
        let start = self.heard;
        let mut next_check = FIRST_CYCLE_CHECK;
        loop {
            if !self.store.literals.unseen.is_empty() {
                self.clauses.propagate(&mut self.store)?;
            }
            if self.heard < self.store.trail.len() {
                self.hear_next_event()?;
                if self.heard - start == next_check {
                    next_check *= 2;
                    self.differences.refute_cycle(&mut self.store)?;
                }
                if self.store.history_length()
                    > MOST_EVENTS + EVENTS_PER_VARIABLE * self.store.variables()
                {
                    return Err(Halt::Creeping);
                }
            } else if let Some(outcome) = self.sums.propagate_next(&mut self.store) {
                outcome?;
            } else if let Some(outcome) = self.propagators.propagate_next(&mut self.store) {
                outcome?;
            } else {
                break;
            }
        }
        if self.store.level() == 0 {
            self.store.settle_root();
            self.heard = 0;
        }
        Ok(())
    }

    #[inline]
    fn hear_next_event(&mut self) -> Inferred {
        let event = self.store.trail[self.heard];
        self.heard += 1;
        self.store.ticks += 10;
        let audience = self.audiences[event.view.index()];
        if audience.sums {
            self.sums.hear(&event, &mut self.store);
        }
        if audience.propagators {
            self.propagators.wake(event.view);
        }
        // If the bound has risen again since, the later event will do all that this one would.
        if audience.differences && self.store.lower(event.view) == event.bound {
            self.differences.propagate(event.view, &mut self.store)?;
        }
        Ok(())
    }

    /// To a level below the present one. `opened` hears each literal that held and is open again.
    pub fn backtrack(&mut self, level: usize, opened: impl FnMut(Lit)) {
        let kept = self.store.events_up_to(level);
        for event in &self.store.trail[kept..self.heard] {
            if self.audiences[event.view.index()].sums {
                self.sums.undo(event);
            }
        }
        self.heard = kept;
        self.sums.clear_queues();
        self.propagators.clear_queues();
        self.store.backtrack(level, opened);
    }

    /// Adds atoms that imply `atom`, and that held before this position of the trail. The reason
    /// was given for `atom` or for a stronger bound.
    #[inline]
    pub fn explain(&self, atom: Atom, why: Reason, position: usize, reason: &mut Vec<Atom>) {
        let store = &self.store;
        match why {
            Reason::Given => unreachable!("a decision has no reason to ask for"),
            Reason::Literal(lit) => reason.push(store.literals.atom(lit)),
            Reason::Literals(a, b) => reason.extend([a, b].map(|lit| store.literals.atom(lit))),
            Reason::Clause(start) => self.clauses.explain(start, store, reason),
            Reason::Difference(number) => self.differences.explain(number, atom, store, reason),
            Reason::FailedDifference(number) => self
                .differences
                .explain_failure(number, position, store, reason),
            Reason::Sum { sum, term } => {
                self.sums.explain(sum, term, atom, position, store, reason)
            }
            Reason::FailedSum(sum) => self.sums.explain_failure(sum, position, store, reason),
            Reason::Listed { start, end } => reason.extend(store.listed(start, end)),
            Reason::Deferred { propagator, note } => {
                let propagator = self.propagators.get(propagator);
                propagator.explain(atom, note as usize, position, store, reason);
            }
        }
    }

    /// Atoms that hold, and that cannot hold together.
    pub fn explain_conflict(
        &self,
        Conflict { atom, reason: why }: Conflict,
        reason: &mut Vec<Atom>,
    ) {
        self.explain(atom, why, self.store.trail.len(), reason);
        reason.push(!atom);
    }

    /// Whether the reason takes little time to work out.
    pub fn is_quick_to_explain(&self, why: Reason) -> bool {
        /// Terms of a sum.
        const FEW: usize = 24;
        match why {
            Reason::Given | Reason::Deferred { .. } => false,
            Reason::Sum { sum, .. } | Reason::FailedSum(sum) => self.sums.length(sum) <= FEW,
            Reason::Literal(_)
            | Reason::Literals(..)
            | Reason::Clause(_)
            | Reason::Difference(_)
            | Reason::FailedDifference(_)
            | Reason::Listed { .. } => true,
        }
    }
}
