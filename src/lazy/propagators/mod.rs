//! Propagators for what is neither a clause, a difference nor a sum.
//!
//! None keeps anything that backtracking would have to undo. Each gives a reason for all that it infers.

mod circuit;
mod different;
mod energy;
mod matching;
mod maximum;
mod picked;
mod product;
mod relaxation;
mod tasks;
mod timetable;
mod windows;

use std::collections::VecDeque;
use std::sync::Arc;

use dyn_clone::DynClone;
use itertools::Itertools;

pub(super) use circuit::{Graph, NoSubtour, Reachable};
pub(super) use different::Different;
pub(super) use energy::Energy;
pub(super) use matching::{Claimant, Matching};
pub(super) use maximum::Maximum;
pub(super) use picked::PickedFloor;
pub(super) use product::Product;
pub(super) use relaxation::{Column, Relaxation};
pub(super) use tasks::{Resource, Task};
pub(super) use timetable::Timetable;
pub(super) use windows::Windows;

use super::atom::{Atom, View};
use super::store::{Inferred, Store};

/// An optional propagator sits out one more wake-up for each so many runs that pruned nothing.
const FAILURES_PER_SKIP: u32 = 4;
const MOST_FAILURES: u32 = 1000;

pub(super) trait Propagator: DynClone + Send + Sync {
    /// It runs again when the lower bound of one of these rises.
    fn watched(&self) -> Vec<View>;

    fn rank(&self) -> Rank;

    fn propagate(&mut self, store: &mut Store) -> Inferred;

    /// Whether it also suggests decisions.
    fn advises(&self) -> bool {
        false
    }

    /// Adds atoms that held before `position` and imply `atom`, for what it inferred with `note`.
    fn explain(
        &self,
        _atom: Atom,
        _note: usize,
        _position: usize,
        _: &Store,
        _reason: &mut Vec<Atom>,
    ) {
        unreachable!("only a propagator that defers reasons is asked for them")
    }
}

dyn_clone::clone_trait_object!(Propagator);

/// When a propagator runs: after all of a lower rank.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rank {
    Quick,
    Slow,
    /// Other constraints say all that it says, so it runs only as often as it pays.
    Optional,
}

#[derive(Clone)]
struct Entry {
    propagator: Box<dyn Propagator>,
    rank: Rank,
    is_queued: bool,
    /// A measure of its recent runs that pruned nothing.
    failures: u32,
    skipped: u32,
}

#[derive(Clone, Default)]
pub(super) struct Propagators {
    entries: Vec<Entry>,
    /// By view.
    watchers: Arc<Vec<Vec<u32>>>,
    /// By rank.
    queues: [VecDeque<u32>; 3],
}

impl Propagators {
    /// Returns the views that it watches.
    pub fn add(&mut self, propagator: Box<dyn Propagator>, store: &Store) -> Vec<View> {
        let watchers = Arc::make_mut(&mut self.watchers);
        watchers.resize_with(2 * store.variables(), Vec::new);
        let number = self.entries.len() as u32;
        let views = propagator
            .watched()
            .into_iter()
            .filter(|&view| store.value(view).is_none());
        let views = views.sorted_unstable().dedup().collect_vec();
        for view in &views {
            watchers[view.index()].push(number);
        }
        let rank = propagator.rank();
        self.queues[rank as usize].push_back(number);
        self.entries.push(Entry {
            propagator,
            rank,
            is_queued: true,
            failures: 0,
            skipped: 0,
        });
        views
    }

    pub fn get(&self, number: u32) -> &dyn Propagator {
        &*self.entries[number as usize].propagator
    }

    #[inline]
    pub fn wake(&mut self, view: View) {
        for &number in &self.watchers[view.index()] {
            let entry = &mut self.entries[number as usize];
            if !entry.is_queued {
                entry.is_queued = true;
                self.queues[entry.rank as usize].push_back(number);
            }
        }
    }

    pub fn clear_queues(&mut self) {
        for number in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.entries[number as usize].is_queued = false;
        }
    }

    /// `None` if none is waiting.
    pub fn propagate_next(&mut self, store: &mut Store) -> Option<Inferred> {
        let number = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        let entry = &mut self.entries[number as usize];
        entry.is_queued = false;
        store.ticks += 6;
        let is_wanted = store.advice.is_wanted && entry.propagator.advises();
        if entry.rank == Rank::Optional
            && !is_wanted
            && entry.skipped < entry.failures / FAILURES_PER_SKIP
        {
            entry.skipped += 1;
            return Some(Ok(()));
        }
        store.propagator = number;
        let events = store.trail.len();
        let outcome = entry.propagator.propagate(store);
        entry.skipped = 0;
        if outcome.is_err() || store.trail.len() > events {
            entry.failures /= 2;
        } else {
            entry.failures = MOST_FAILURES.min(entry.failures + 1);
        }
        Some(outcome)
    }
}
