//! Differences: `guard → to ≥ from + offset`. They are most of a schedule, and need no queue.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::atom::{Atom, Lit, View};
use super::literals::Truth;
use super::store::{Conflict, Inferred, Reason, Store};

/// A cycle that is turning has one of its differences among this many last events.
const RECENT_EVENTS: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Difference {
    pub guard: Lit,
    pub from: View,
    pub to: View,
    pub offset: i64,
    /// Its position among all. Each is followed or preceded by its mirror, `−from ≥ −to + offset`.
    number: u32,
}

#[derive(Clone, Default)]
pub(super) struct Differences {
    all: Arc<Vec<Difference>>,
    /// By view: those that start from it, and those whose guard is a bound on it.
    woken: Arc<Vec<Vec<Difference>>>,
}

impl Differences {
    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Returns the views on which it has to hear of events.
    pub fn add(
        &mut self,
        guard: Lit,
        from: View,
        to: View,
        offset: i64,
        store: &mut Store,
    ) -> Result<[View; 3], Conflict> {
        let (all, woken) = (Arc::make_mut(&mut self.all), Arc::make_mut(&mut self.woken));
        woken.resize_with(2 * store.variables(), Vec::new);
        let guarding = store.literals.atom(guard).view;
        let mut outcome = Ok(());
        for (from, to) in [(from, to), (-to, -from)] {
            let number = all.len() as u32;
            let difference = Difference {
                guard,
                from,
                to,
                offset,
                number,
            };
            all.push(difference);
            woken[from.index()].push(difference);
            if guard != Lit::TRUE {
                woken[guarding.index()].push(difference);
            }
            outcome = outcome.and(difference.propagate(store));
        }
        outcome.map(|()| [from, -to, guarding])
    }

    /// Removes all but the first `kept`. No event may have one of the others for its reason.
    pub fn truncate(&mut self, kept: usize, store: &Store) {
        for difference in Arc::make_mut(&mut self.all).drain(kept..) {
            for view in [difference.from, store.literals.atom(difference.guard).view] {
                let woken = &mut Arc::make_mut(&mut self.woken)[view.index()];
                while woken.pop_if(|last| last.number as usize >= kept).is_some() {}
            }
        }
    }

    /// After an event on `view`.
    #[inline]
    pub fn propagate(&self, view: View, store: &mut Store) -> Inferred {
        let woken = &self.woken[view.index()];
        store.ticks += 2 + woken.len() as u64;
        woken
            .iter()
            .try_for_each(|difference| difference.propagate(store))
    }

    pub fn explain(&self, number: u32, atom: Atom, store: &Store, reason: &mut Vec<Atom>) {
        let Difference {
            guard,
            from,
            offset,
            ..
        } = self.all[number as usize];
        reason.extend([
            store.literals.atom(guard),
            from.at_least(atom.bound - offset),
        ]);
    }

    pub fn explain_failure(
        &self,
        number: u32,
        position: usize,
        store: &Store,
        reason: &mut Vec<Atom>,
    ) {
        let Difference {
            from, to, offset, ..
        } = self.all[number as usize];
        let most = -store.lower_before(-to, position);
        reason.extend([to.at_most(most), from.at_least(most + 1 - offset)]);
    }

    /// Differences in a cycle can push each other up a step at a time, through a whole domain.
    /// This follows the reasons of the last event back, and fails on the guards of such a cycle.
    pub fn refute_cycle(&self, store: &mut Store) -> Inferred {
        let mut chain: Vec<Difference> = Vec::new();
        let mut first_met = FxHashMap::default();
        let mut recent = (0..store.trail.len()).rev().take(RECENT_EVENTS);
        let mut at = recent.find(|&at| matches!(store.trail[at].reason, Reason::Difference(_)));
        while let Some(event) = at.map(|at| store.trail[at])
            && let Reason::Difference(number) = event.reason
        {
            if let Some(start) = first_met.insert(event.view, chain.len()) {
                let cycle = &chain[start..];
                if cycle
                    .iter()
                    .map(|step| i128::from(step.offset))
                    .sum::<i128>()
                    <= 0
                {
                    break;
                }
                let guards: Vec<Atom> = cycle
                    .iter()
                    .map(|step| store.literals.atom(step.guard))
                    .collect();
                return store.infer(Atom::FALSE, &guards);
            }
            let difference = self.all[number as usize];
            chain.push(difference);
            at = store.event_of(difference.from.at_least(event.bound - difference.offset));
        }
        Ok(())
    }
}

impl Difference {
    #[inline]
    fn propagate(&self, store: &mut Store) -> Inferred {
        let truth = store.literals.truth(self.guard);
        if truth == Truth::False {
            return Ok(());
        }
        let implied = self.to.at_least(store.lower(self.from) + self.offset);
        if truth == Truth::True {
            store.raise(implied, Reason::Difference(self.number))
        } else if store.is_false(implied) {
            store.raise(
                store.literals.atom(!self.guard),
                Reason::FailedDifference(self.number),
            )
        } else {
            Ok(())
        }
    }
}
