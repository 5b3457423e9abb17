//! What the workers share: the best answer and the best bound.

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
        self.is_refuted()
            || self
                .best
                .as_ref()
                .zip(self.bound)
                .is_some_and(|(best, bound)| bound >= best.cost)
    }

    pub fn proved_bound(&self) -> Option<i128> {
        self.bound
            .map(|bound| {
                self.best
                    .as_ref()
                    .map_or(bound, |best| bound.min(best.cost))
            })
            .filter(|&bound| bound != INFINITE)
    }
}

pub(crate) enum Event {
    Improved(Arc<Found>),
    Bound(i128),
    Failed(Error),
}

pub(crate) struct Board {
    standing: Mutex<Standing>,
    events: Sender<Event>,
    /// Requested once the search is settled.
    pub stop: Stop,
}

impl Board {
    pub fn new(optimises: bool, events: Sender<Event>, stop: Stop) -> Board {
        // Without an objective every solution costs 0, so the first one settles the search.
        Board {
            standing: Mutex::new(Standing {
                best: None,
                bound: (!optimises).then_some(0),
            }),
            events,
            stop,
        }
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    pub fn best(&self) -> Option<Arc<Found>> {
        self.lock().best.clone()
    }

    pub fn offer(&self, found: Found) -> Arc<Found> {
        let (found, mut standing) = (Arc::new(found), self.lock());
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
        let mut standing = self.lock();
        if standing.bound < Some(bound) {
            standing.bound = Some(bound);
            self.announce(
                &standing,
                Event::Bound(standing.proved_bound().unwrap_or(0)),
            );
        }
    }

    /// No solution is better than the best one known.
    pub fn exhaust(&self) {
        self.raise_bound(INFINITE);
    }

    pub fn fail(&self, error: Error) {
        // The receiver has gone only if the answer is no longer wanted.
        let _ = self.events.send(Event::Failed(error));
    }

    fn announce(&self, standing: &Standing, event: Event) {
        if standing.is_settled() {
            self.stop.request();
        }
        let _ = self.events.send(event);
    }

    fn lock(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
