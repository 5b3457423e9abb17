//! What the workers share: the best answer and the best bound.

use std::ops::RangeInclusive;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::Error;
use crate::limits::Stop;
use crate::solve::task::Found;

/// The bound of a problem with no solution.
const INFINITE: i128 = i128::MAX;

/// Where a search stands.
#[derive(Clone, Debug, Default)]
pub(crate) struct Standing {
    pub best: Option<Arc<Found>>,
    /// No solution costs less, unless `best` does.
    pub bound: Option<i128>,
}

impl Standing {
    pub fn is_refuted(&self) -> bool {
        self.best.is_none() && self.bound == Some(INFINITE)
    }

    /// Whether there is nothing more to learn.
    pub fn is_settled(&self) -> bool {
        match (&self.best, self.bound) {
            (Some(best), Some(bound)) => bound >= best.cost,
            _ => self.is_refuted(),
        }
    }

    /// No solution costs less. `None` if that is unknown, or there is no solution.
    pub fn proved_bound(&self) -> Option<i128> {
        let bound = self.bound?;
        match &self.best {
            Some(best) => Some(bound.min(best.cost)),
            None => (bound != INFINITE).then_some(bound),
        }
    }
}

pub(crate) enum Event {
    Improved(Arc<Found>),
    Bound(i128),
    /// The search is settled, with no new solution or bound to show for it.
    Refuted,
    Failed(Error),
}

pub(crate) struct Board {
    standing: Mutex<Standing>,
    /// No solution costs more.
    highest_cost: i128,
    events: Sender<Event>,
    /// Requested once the search is settled.
    pub stop: Stop,
}

impl Board {
    pub fn new(optimises: bool, events: Sender<Event>, stop: Stop) -> Board {
        // Without an objective every solution costs 0, so the first one settles the search.
        let bound = if optimises { None } else { Some(0) };
        Board {
            standing: Mutex::new(Standing { best: None, bound }),
            highest_cost: INFINITE,
            events,
            stop,
        }
    }

    /// For a problem whose solutions are known to cost this much.
    pub fn within(mut self, costs: RangeInclusive<i128>) -> Board {
        self.lock().bound = Some(*costs.start());
        self.highest_cost = *costs.end();
        self
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    pub fn best(&self) -> Option<Arc<Found>> {
        self.lock().best.clone()
    }

    pub fn offer(&self, found: Found) -> Arc<Found> {
        let found = Arc::new(found);
        let mut standing = self.lock();
        if standing
            .best
            .as_ref()
            .is_none_or(|best| found.cost < best.cost)
        {
            standing.best = Some(found.clone());
            self.announce(&standing, Event::Improved(found.clone()));
        }
        found
    }

    /// No solution that is better than the best one known costs less than `bound`.
    pub fn raise_bound(&self, bound: i128) {
        // Past the highest cost there is no solution at all.
        let bound = if bound > self.highest_cost {
            INFINITE
        } else {
            bound
        };
        let mut standing = self.lock();
        if standing.bound < Some(bound) {
            standing.bound = Some(bound);
            let event = standing.proved_bound().map_or(Event::Refuted, Event::Bound);
            self.announce(&standing, event);
        }
    }

    /// No solution is better than the best one known.
    pub fn exhaust(&self) {
        self.raise_bound(INFINITE);
    }

    pub fn fail(&self, error: Error) {
        self.send(Event::Failed(error));
    }

    fn announce(&self, standing: &Standing, event: Event) {
        if standing.is_settled() {
            self.stop.request();
        }
        self.send(event);
    }

    fn send(&self, event: Event) {
        // The receiver has gone only if the answer is no longer wanted.
        let _ = self.events.send(event);
    }

    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
