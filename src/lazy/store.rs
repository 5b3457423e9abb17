//! The bounds of all variables, with a trail that says when and why each of them rose.

use super::advice::Advice;
use super::atom::{Atom, Lit, Term, View};
use super::literals::{Literals, Truth};

/// Stands for "no event" in a chain.
const NONE: u32 = u32::MAX;

/// Why a bound rose. Most reasons are worked out only if a conflict asks for them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reason {
    /// It was decided, or it holds at the root.
    Given,
    Literal(Lit),
    Literals(Lit, Lit),
    Clause(u32),
    Difference(u32),
    /// The difference cannot hold, so its guard is false.
    FailedDifference(u32),
    /// Of the term at this position in the sum.
    Sum {
        sum: u32,
        term: u32,
    },
    FailedSum(u32),
    /// A range of the store's own list of atoms.
    Listed {
        start: u32,
        end: u32,
    },
    /// The propagator will say, with the help of its note.
    Deferred {
        propagator: u32,
        note: u32,
    },
}

/// The lower bound of `view` rose from `old` to `bound`.
#[derive(Clone, Copy)]
pub(super) struct Rise {
    pub view: View,
    pub old: i64,
    pub bound: i64,
    pub level: u32,
    pub reason: Reason,
    /// The last event before it on the same view.
    previous: u32,
    /// A still earlier one, and how many events back. Bounds may creep up thousands of times, and
    /// these jumps find any of those events in logarithmic time (Myers, 1983).
    jump: u32,
    jump_length: u32,
}

/// An atom that is false, with a reason for it to be true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Conflict {
    pub atom: Atom,
    pub reason: Reason,
}

pub(super) type Inferred = Result<(), Conflict>;

/// Where the trail and the listed reasons stood when a level began.
#[derive(Clone, Copy)]
struct Level {
    events: usize,
    listed: usize,
    fixed: usize,
}

#[derive(Clone)]
pub(super) struct Store {
    /// By view.
    lower: Vec<i64>,
    /// By view: its bound before any event that is on the trail.
    root: Vec<i64>,
    last_event: Vec<u32>,
    pub literals: Literals,
    pub trail: Vec<Rise>,
    levels: Vec<Level>,
    listed: Vec<Atom>,
    /// The variables that events have left with one value.
    fixed: usize,
    /// The propagator that is running.
    pub propagator: u32,
    pub advice: Advice,
    /// A clock that runs the same on every machine: about one tick for each item that a loop visits.
    pub ticks: u64,
}

impl Store {
    pub fn new() -> Store {
        let mut store = Store {
            lower: Vec::new(),
            root: Vec::new(),
            last_event: Vec::new(),
            literals: Literals::new(),
            trail: Vec::new(),
            levels: Vec::new(),
            listed: Vec::new(),
            fixed: 0,
            propagator: 0,
            advice: Advice::default(),
            ticks: 0,
        };
        store.add_variable(0, 0);
        store
    }

    pub fn add_variable(&mut self, least: i64, most: i64) -> View {
        self.lower.extend([least, -most]);
        self.root.extend([least, -most]);
        self.last_event.extend([NONE; 2]);
        self.literals.add_variable();
        View::of(self.variables() - 1)
    }

    pub fn variables(&self) -> usize {
        self.lower.len() / 2
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    pub fn lower(&self, term: impl Into<Term>) -> i64 {
        let Term { view, offset } = term.into();
        self.lower[view.index()] + offset
    }

    #[inline]
    pub fn upper(&self, term: impl Into<Term>) -> i64 {
        -self.lower(-term.into())
    }

    #[inline]
    pub fn value(&self, term: impl Into<Term>) -> Option<i64> {
        let term = term.into();
        Some(self.lower(term)).filter(|&lower| lower == self.upper(term))
    }

    /// The strongest lower bound that holds.
    pub fn floor(&self, term: Term) -> Atom {
        term.at_least(self.lower(term))
    }

    pub fn ceiling(&self, term: Term) -> Atom {
        self.floor(-term)
    }

    #[inline]
    pub fn holds(&self, atom: Atom) -> bool {
        self.lower[atom.view.index()] >= atom.bound
    }

    #[inline]
    pub fn is_false(&self, atom: Atom) -> bool {
        self.holds(!atom)
    }

    #[inline]
    pub fn is_open(&self, atom: Atom) -> bool {
        !self.holds(atom) && !self.is_false(atom)
    }

    #[inline]
    pub fn lower_at_root(&self, view: View) -> i64 {
        self.root[view.index()]
    }

    #[inline]
    pub fn holds_at_root(&self, atom: Atom) -> bool {
        self.lower_at_root(atom.view) >= atom.bound
    }

    /// The earliest event on the view that `is_late` accepts, which must accept all after it too.
    #[inline]
    fn first_event(&self, view: View, is_late: impl Fn(usize) -> bool) -> Option<usize> {
        let is_late = |at: u32| at != NONE && is_late(at as usize);
        let mut at = Some(self.last_event[view.index()]).filter(|&at| is_late(at))?;
        while let event = &self.trail[at as usize]
            && is_late(event.previous)
        {
            at = if is_late(event.jump) {
                event.jump
            } else {
                event.previous
            };
        }
        Some(at as usize)
    }

    /// The bound just before the event at this position of the trail.
    #[inline]
    pub fn lower_before(&self, view: View, position: usize) -> i64 {
        match self.first_event(view, |at| at >= position) {
            Some(at) => self.trail[at].old,
            None => self.lower[view.index()],
        }
    }

    pub fn held_before(&self, atom: Atom, position: usize) -> bool {
        self.lower_before(atom.view, position) >= atom.bound
    }

    /// The positions of the events on a view, the latest first.
    #[inline]
    pub fn events_on(&self, view: View) -> impl Iterator<Item = usize> + '_ {
        let existing = |at: u32| (at != NONE).then_some(at as usize);
        std::iter::successors(existing(self.last_event[view.index()]), move |&at| {
            existing(self.trail[at].previous)
        })
    }

    /// The position of the event that made `atom` true. `None` if it holds at the root.
    #[inline]
    pub fn event_of(&self, atom: Atom) -> Option<usize> {
        debug_assert!(self.holds(atom), "a reason holds");
        if self.holds_at_root(atom) {
            return None;
        }
        self.first_event(atom.view, |at| self.trail[at].bound >= atom.bound)
    }

    /// Two jumps of one length make one jump, as in counting in skew binary.
    #[inline]
    fn jump_after(&self, previous: u32) -> (u32, u32) {
        if let Some(near) = self.trail.get(previous as usize)
            && let Some(far) = self.trail.get(near.jump as usize)
            && near.jump_length == far.jump_length
        {
            return (far.jump, 2 * far.jump_length + 1);
        }
        (previous, 1)
    }

    /// Makes one if it has none.
    pub fn literal(&mut self, atom: Atom) -> Lit {
        if atom.view.is_negated() {
            return !self.literal(!atom);
        }
        if self.holds_at_root(atom) {
            return Lit::TRUE;
        }
        if self.holds_at_root(!atom) {
            return Lit::FALSE;
        }
        self.literals.find(atom).unwrap_or_else(|| {
            let truth = match (self.holds(atom), self.is_false(atom)) {
                (true, _) => Truth::True,
                (_, true) => Truth::False,
                (false, false) => Truth::Open,
            };
            self.literals.add(atom, truth)
        })
    }

    #[inline]
    pub fn raise(&mut self, atom: Atom, reason: Reason) -> Inferred {
        let Atom { view, bound } = atom;
        let old = self.lower[view.index()];
        if old >= bound {
            return Ok(());
        }
        if self.is_false(atom) {
            return Err(Conflict { atom, reason });
        }
        self.lower[view.index()] = bound;
        self.fixed += usize::from(bound == self.upper(view));
        let position = self.trail.len() as u32;
        let previous = std::mem::replace(&mut self.last_event[view.index()], position);
        let (jump, jump_length) = self.jump_after(previous);
        self.trail.push(Rise {
            view,
            old,
            bound,
            level: self.levels.len() as u32,
            reason,
            previous,
            jump,
            jump_length,
        });
        self.literals.climb(view, bound);
        Ok(())
    }

    /// Makes `atom` true because all of `reason` are.
    pub fn infer(&mut self, atom: Atom, reason: &[Atom]) -> Inferred {
        if self.holds(atom) {
            return Ok(());
        }
        let reason = self.list(reason);
        self.raise(atom, reason)
    }

    /// Makes `atom` true for a reason that the running propagator can give later.
    pub fn infer_for_now(&mut self, atom: Atom, note: usize) -> Inferred {
        let (propagator, note) = (self.propagator, note as u32);
        self.raise(atom, Reason::Deferred { propagator, note })
    }

    /// A reason that may serve for many atoms of this level.
    pub fn list(&mut self, atoms: &[Atom]) -> Reason {
        let start = self.listed.len() as u32;
        for &atom in atoms {
            debug_assert!(self.holds(atom), "a reason holds");
            if !self.holds_at_root(atom) {
                self.listed.push(atom);
            }
        }
        self.ticks += atoms.len() as u64;
        let end = self.listed.len() as u32;
        Reason::Listed { start, end }
    }

    pub fn listed(&self, start: u32, end: u32) -> &[Atom] {
        &self.listed[start as usize..end as usize]
    }

    /// The events and listed reasons, which is what a long propagation takes memory for.
    pub fn history_length(&self) -> usize {
        self.trail.len() + self.listed.len() / 4
    }

    /// Opens a level on which `atom`, which is open, holds.
    pub fn decide(&mut self, atom: Atom) {
        self.levels.push(Level {
            events: self.trail.len(),
            listed: self.listed.len(),
            fixed: self.fixed,
        });
        let raised = self.raise(atom, Reason::Given);
        raised.expect("a decision is not false");
    }

    /// The length of the trail once it is back at `level`, which is below the present one.
    pub fn events_up_to(&self, level: usize) -> usize {
        self.levels[level].events
    }

    /// Likewise, how many variables events have fixed by then.
    pub fn fixed_up_to(&self, level: usize) -> usize {
        self.levels[level].fixed
    }

    /// `opened` hears each literal that held and is open again.
    pub fn backtrack(&mut self, level: usize, mut opened: impl FnMut(Lit)) {
        self.advice.rewind();
        let Level {
            events,
            listed,
            fixed,
        } = self.levels[level];
        self.fixed = fixed;
        for event in self.trail.drain(events..).rev() {
            self.lower[event.view.index()] = event.old;
            self.last_event[event.view.index()] = event.previous;
            self.literals.descend(event.view, event.old, &mut opened);
        }
        self.literals.unseen.clear();
        self.listed.truncate(listed);
        self.levels.truncate(level);
    }

    /// What holds at the root needs no reason, so its events are dropped.
    pub fn settle_root(&mut self) {
        for event in self.trail.drain(..) {
            self.root[event.view.index()] = event.bound;
            self.last_event[event.view.index()] = NONE;
        }
        self.listed.clear();
    }
}
