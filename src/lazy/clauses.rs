//! Clauses with two watched literals, and groups of literals of which at most one holds.

use std::sync::Arc;

use super::atom::{Atom, Lit};
use super::literals::Truth;
use super::short_clauses::{ShortClauseList, ShortClauses};
use super::store::{Inferred, Reason, Store};

/// A clause is these fields and then its literals, in one vector with all the others.
const LENGTH: usize = 0;
/// The number of levels that it spanned when it was learnt, or 0 if it must be kept.
const GLUE: usize = 1;
const ACTIVITY: usize = 2;
/// Where the last search for a literal to watch ended. Long clauses would take quadratic time without.
const SEARCHED: usize = 3;
const HEADER: usize = 4;

/// A learnt clause with no more glue than this is kept, unless it is long.
const LASTING_GLUE: u32 = 2;
const LASTING_LENGTH: usize = 30;
const ACTIVITY_GROWTH: f32 = 1.001;
const HIGHEST_ACTIVITY: f32 = 1e20;

/// What to do when a literal becomes true.
#[derive(Clone, Copy)]
struct Watch {
    /// Nothing, if this holds.
    blocker: Lit,
    /// [`BINARY`], a group's number after [`FIRST_GROUP`], or else where a clause starts.
    target: u32,
}

/// The blocker is all the rest of the clause.
const BINARY: u32 = u32::MAX;
const FIRST_GROUP: u32 = 1 << 31;

#[derive(Clone)]
pub(super) struct Clauses {
    /// The model's short clauses, until they are sealed.
    unsealed: ShortClauseList,
    short: Arc<ShortClauses>,
    cells: Vec<u32>,
    /// By literal.
    watches: Vec<Vec<Watch>>,
    groups: Vec<Box<[Lit]>>,
    /// Where each clause starts that came after the model's own.
    learnt: Vec<u32>,
    increment: f32,
}

impl Clauses {
    pub fn new() -> Clauses {
        Clauses {
            unsealed: ShortClauseList::default(),
            short: Arc::default(),
            cells: Vec::new(),
            watches: Vec::new(),
            groups: Vec::new(),
            learnt: Vec::new(),
            increment: 1.0,
        }
    }

    /// How many clauses have been learnt and kept, and about how many literals they have.
    pub fn learnt_size(&self) -> (usize, usize) {
        let start = self
            .learnt
            .first()
            .map_or(self.cells.len(), |&at| at as usize);
        (self.learnt.len(), self.cells.len() - start)
    }

    /// One of the model's.
    pub fn add_original(&mut self, lits: &[Lit]) {
        match *lits {
            [a, b] => self.unsealed.pairs.push([a, b]),
            [a, b, c] => self.unsealed.triples.push([a, b, c]),
            _ => drop(self.add(lits, None)),
        }
    }

    /// After the last of the model's clauses, and before any is propagated.
    pub fn seal(&mut self, store: &Store) {
        let unsealed = std::mem::take(&mut self.unsealed);
        self.short = Arc::new(ShortClauses::new(&unsealed, 2 * store.literals.pairs()));
    }

    /// Watches the first two literals. `glue` is `None` for the model's own clauses, which come first. Returns the
    /// reason for the first to hold once the others are false.
    pub fn add(&mut self, lits: &[Lit], glue: Option<u32>) -> Reason {
        if let [a, b] = *lits {
            self.watch(!a, b, BINARY);
            self.watch(!b, a, BINARY);
            return Reason::Literal(!b);
        }
        let start = self.cells.len() as u32;
        if glue.is_some() {
            self.learnt.push(start);
        }
        let activity = self.increment.to_bits();
        self.cells
            .extend([lits.len() as u32, glue.unwrap_or(0), activity, 2]);
        self.cells.extend(lits.iter().map(|lit| lit.0));
        self.watch(!lits[0], lits[1], start);
        self.watch(!lits[1], lits[0], start);
        Reason::Clause(start)
    }

    /// The literals are open and all different.
    pub fn add_at_most_one(&mut self, lits: &[Lit]) {
        for &lit in lits {
            self.watch(lit, Lit::FALSE, FIRST_GROUP + self.groups.len() as u32);
        }
        self.groups.push(lits.into());
    }

    fn watch(&mut self, lit: Lit, blocker: Lit, target: u32) {
        if self.watches.len() <= lit.index() {
            self.watches.resize_with(2 * (lit.pair() + 1), Vec::new);
        }
        self.watches[lit.index()].push(Watch { blocker, target });
    }

    fn literals(&self, start: u32) -> impl Iterator<Item = Lit> + Clone + '_ {
        let start = start as usize;
        let cells = &self.cells[start + HEADER..][..self.cells[start + LENGTH] as usize];
        cells.iter().copied().map(Lit)
    }

    pub fn propagate(&mut self, store: &mut Store) -> Inferred {
        let mut seen = 0;
        while let Some(&lit) = store.literals.unseen.get(seen) {
            seen += 1;
            self.short.propagate(lit, store)?;
            if let Some(watches) = self.watches.get_mut(lit.index())
                && !watches.is_empty()
            {
                let mut watches = std::mem::take(watches);
                store.ticks += 4 + watches.len() as u64;
                let outcome = self.visit_all(&mut watches, lit, store);
                self.watches[lit.index()] = watches;
                outcome?;
            }
        }
        store.literals.unseen.clear();
        Ok(())
    }

    /// Drops the watches that move to another literal.
    #[inline]
    fn visit_all(&mut self, watches: &mut Vec<Watch>, lit: Lit, store: &mut Store) -> Inferred {
        let (mut visited, mut kept) = (0, 0);
        let mut outcome = Ok(());
        while visited < watches.len() && outcome.is_ok() {
            let mut watch = watches[visited];
            visited += 1;
            if store.literals.truth(watch.blocker) != Truth::True {
                if watch.target == BINARY {
                    outcome = store.raise(store.literals.atom(watch.blocker), Reason::Literal(lit));
                } else if watch.target >= FIRST_GROUP {
                    outcome = self.exclude_others(watch.target - FIRST_GROUP, lit, store);
                } else if self.moves_on(&mut watch, !lit, store) {
                    continue;
                } else if store.literals.truth(watch.blocker) != Truth::True {
                    let atom = store.literals.atom(watch.blocker);
                    outcome = store.raise(atom, Reason::Clause(watch.target));
                }
            }
            watches[kept] = watch;
            kept += 1;
        }
        watches.drain(kept..visited);
        outcome
    }

    /// Whether the clause has found another literal to watch in place of `falsified`. If not, the
    /// blocker becomes its first literal, which is the only one that can hold.
    #[inline]
    fn moves_on(&mut self, watch: &mut Watch, falsified: Lit, store: &mut Store) -> bool {
        let (header, rest) = self.cells[watch.target as usize..].split_at_mut(HEADER);
        let lits = &mut rest[..header[LENGTH] as usize];
        if lits[0] == falsified.0 {
            lits.swap(0, 1);
        }
        watch.blocker = Lit(lits[0]);
        store.ticks += 4;
        if store.literals.truth(watch.blocker) == Truth::True {
            return false;
        }
        let can_hold = |&cell: &u32| store.literals.truth(Lit(cell)) != Truth::False;
        let middle = header[SEARCHED] as usize;
        let later = lits[middle..]
            .iter()
            .position(can_hold)
            .map(|at| middle + at);
        let Some(at) = later.or_else(|| Some(2 + lits[2..middle].iter().position(can_hold)?))
        else {
            store.ticks += lits.len() as u64 / 4;
            return false;
        };
        header[SEARCHED] = at as u32;
        lits.swap(1, at);
        let watched = Lit(lits[1]);
        self.watch(!watched, watch.blocker, watch.target);
        true
    }

    fn exclude_others(&self, group: u32, lit: Lit, store: &mut Store) -> Inferred {
        let members = &self.groups[group as usize];
        store.ticks += members.len() as u64 / 2;
        for &other in members {
            if other != lit && store.literals.truth(other) != Truth::False {
                store.raise(store.literals.atom(!other), Reason::Literal(lit))?;
            }
        }
        Ok(())
    }

    /// Why the first literal of the clause holds.
    pub fn explain(&self, start: u32, store: &Store, reason: &mut Vec<Atom>) {
        let others = self.literals(start).skip(1);
        reason.extend(others.map(|lit| store.literals.atom(!lit)));
    }

    fn activity(&self, start: u32) -> f32 {
        f32::from_bits(self.cells[start as usize + ACTIVITY])
    }

    /// For a clause that took part in a conflict.
    pub fn reward(&mut self, start: u32) {
        if self.cells[start as usize + GLUE] > 0 {
            self.cells[start as usize + ACTIVITY] =
                (self.activity(start) + self.increment).to_bits();
        }
    }

    /// After each conflict, so that later rewards count for more.
    pub fn age(&mut self) {
        self.increment *= ACTIVITY_GROWTH;
        if self.increment > HIGHEST_ACTIVITY {
            self.increment /= HIGHEST_ACTIVITY;
            for &start in &self.learnt {
                let scaled = self.activity(start) / HIGHEST_ACTIVITY;
                self.cells[start as usize + ACTIVITY] = scaled.to_bits();
            }
        }
    }

    /// Drops the less active half of the learnt clauses, and those that are satisfied. The store is
    /// at the root, and at a fixpoint. Returns, by pair, whether a literal is watched or in a
    /// learnt clause that is left.
    pub fn reduce(&mut self, store: &mut Store) -> Vec<bool> {
        let mut is_used = vec![false; store.literals.pairs()];
        let first = self
            .learnt
            .first()
            .map_or(self.cells.len() as u32, |&at| at);
        for (index, watches) in self.watches.iter_mut().enumerate() {
            store.ticks += 1 + watches.len() as u64;
            watches.retain(|watch| !(first..FIRST_GROUP).contains(&watch.target));
            is_used[index / 2] |= !watches.is_empty();
            if watches.capacity() > 4 * (watches.len() + 4) {
                watches.shrink_to(2 * watches.len());
            }
        }
        let mut kept = Vec::new();
        for start in self.worth_keeping() {
            let truth = |lit: &Lit| store.literals.truth(*lit);
            if self.literals(start).all(|lit| truth(&lit) != Truth::True) {
                let open: Vec<Lit> = self
                    .literals(start)
                    .filter(|lit| truth(lit) == Truth::Open)
                    .collect();
                kept.push((
                    open,
                    self.cells[start as usize + GLUE],
                    self.activity(start),
                ));
            }
        }
        self.cells.truncate(first as usize);
        self.learnt.clear();
        for (lits, glue, activity) in kept {
            for lit in &lits {
                is_used[lit.pair()] = true;
            }
            if let Reason::Clause(start) = self.add(&lits, Some(glue)) {
                self.cells[start as usize + ACTIVITY] = activity.to_bits();
            }
        }
        is_used
    }

    fn worth_keeping(&self) -> Vec<u32> {
        let is_lasting = |&start: &u32| match self.cells[start as usize + GLUE] {
            0 => true,
            glue => {
                glue <= LASTING_GLUE
                    && self.cells[start as usize + LENGTH] as usize <= LASTING_LENGTH
            }
        };
        let (mut kept, mut others): (Vec<u32>, Vec<u32>) =
            self.learnt.iter().partition(|start| is_lasting(start));
        others.sort_by(|&a, &b| self.activity(b).total_cmp(&self.activity(a)));
        kept.extend(&others[..others.len() / 2]);
        kept.sort_unstable();
        kept
    }
}
