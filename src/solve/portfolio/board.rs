//! What the workers share: the best answer, the best bound, and short clauses.

use std::ops::RangeInclusive;
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, ThreadId};

use rustc_hash::FxHashMap;

use super::room::Room;
use crate::error::Error;
use crate::limits::Stop;
use crate::solve::lazy::Exchange;
use crate::solve::sat::ClausePool;
use crate::solve::task::{Found, Task};

/// The bound of a problem with no solution.
const INFINITE: i128 = i128::MAX;

/// Where a search stands.
#[derive(Clone, Debug)]
pub(crate) struct Standing {
    pub best: Option<Arc<Found>>,
    /// No solution costs less, unless `best` does.
    pub bound: i128,
}

impl Standing {
    pub fn is_refuted(&self) -> bool {
        self.best.is_none() && self.bound == INFINITE
    }

    /// Whether there is nothing more to learn.
    pub fn is_settled(&self) -> bool {
        match &self.best {
            Some(best) => self.bound >= best.cost,
            None => self.is_refuted(),
        }
    }

    /// No solution costs less. `None` if there is no solution.
    pub fn proved_bound(&self) -> Option<i128> {
        match &self.best {
            Some(best) => Some(self.bound.min(best.cost)),
            None => (!self.is_refuted()).then_some(self.bound),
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
    /// A solution that costs more is only somewhere to search from. Bounds say nothing of those.
    given_ceiling: Option<i128>,
    events: Sender<Event>,
    /// Requested once the search is settled.
    pub stop: Stop,
    /// To be asked before a formula is loaded.
    pub room: Room,
    pub exchange: Exchange,
    /// One for each formula.
    pools: Mutex<Vec<(Arc<Task>, Arc<ClausePool>)>>,
    /// For each thread, how often it has improved the solution or the bound.
    gains: Mutex<FxHashMap<ThreadId, u64>>,
    /// While this is set and its lock is not, only the leading thread may offer a solution.
    hold: OnceLock<OnceLock<()>>,
    leader: OnceLock<ThreadId>,
}

impl Board {
    /// `costs` holds the cost of every solution. Without an objective that is 0, so the first
    /// solution settles the search.
    pub fn new(
        costs: RangeInclusive<i128>,
        events: Sender<Event>,
        stop: Stop,
        room: Room,
    ) -> Board {
        Board {
            standing: Mutex::new(Standing {
                best: None,
                bound: *costs.start(),
            }),
            highest_cost: *costs.end(),
            given_ceiling: None,
            events,
            stop,
            room,
            exchange: Exchange::default(),
            pools: Mutex::default(),
            gains: Mutex::default(),
            hold: OnceLock::new(),
            leader: OnceLock::new(),
        }
    }

    /// From now on a solution that costs more than `ceiling` counts as none.
    pub fn lower_ceiling(&mut self, ceiling: i128) {
        self.given_ceiling = Some(ceiling);
        self.highest_cost = self.highest_cost.min(ceiling);
        self.raise_bound(self.standing().bound);
    }

    /// The highest cost that is still wanted, unless any is.
    pub fn ceiling(&self) -> Option<i128> {
        let below_best = self.best().map(|best| self.limited(best.cost - 1));
        below_best.or(self.given_ceiling)
    }

    /// `cost`, or the given ceiling if that is lower.
    pub fn limited(&self, cost: i128) -> i128 {
        self.given_ceiling.map_or(cost, |ceiling| cost.min(ceiling))
    }

    /// The standing as the caller of the search is to see it.
    pub fn outcome(&self) -> Standing {
        let mut standing = self.standing();
        standing
            .best
            .take_if(|best| self.limited(best.cost) < best.cost);
        standing
    }

    /// For running one method by itself, with nobody to hear its news.
    #[cfg(test)]
    pub fn unheard(costs: RangeInclusive<i128>) -> Board {
        let (events, _) = std::sync::mpsc::channel();
        Board::new(costs, events, Stop::on_request(), Room::default())
    }

    /// Until [`Board::release_offers`], any thread but the one that leads waits with its offers.
    pub fn hold_offers(&self) {
        self.hold.get_or_init(OnceLock::new);
    }

    /// Makes the calling thread the one that leads.
    pub fn lead(&self) {
        self.leader.get_or_init(|| thread::current().id());
    }

    pub fn release_offers(&self) {
        if let Some(release) = self.hold.get() {
            release.get_or_init(|| ());
        }
    }

    /// Where the copies of CaDiCaL that have this very formula trade clauses.
    pub fn pool(&self, task: &Arc<Task>) -> Arc<ClausePool> {
        let mut pools = self.pools.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, pool)) = pools.iter().find(|(other, _)| Arc::ptr_eq(other, task)) {
            return pool.clone();
        }
        let pool = Arc::<ClausePool>::default();
        pools.push((task.clone(), pool.clone()));
        pool
    }

    /// How often the calling thread has improved the solution or the bound.
    pub fn own_gains(&self) -> u64 {
        let gains = self.gains.lock().unwrap_or_else(PoisonError::into_inner);
        gains.get(&thread::current().id()).copied().unwrap_or(0)
    }

    pub fn standing(&self) -> Standing {
        self.lock().clone()
    }

    pub fn best(&self) -> Option<Arc<Found>> {
        self.lock().best.clone()
    }

    pub fn offer(&self, found: impl Into<Arc<Found>>) -> Arc<Found> {
        if let Some(release) = self.hold.get()
            && self.leader.get() != Some(&thread::current().id())
        {
            release.wait();
        }
        let found = found.into();
        let mut standing = self.lock();
        if standing
            .best
            .as_ref()
            .is_none_or(|best| found.cost < best.cost)
        {
            standing.best = Some(found.clone());
            if self.limited(found.cost) == found.cost {
                self.announce(&standing, Event::Improved(found.clone()));
            }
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
        if standing.bound < bound {
            standing.bound = bound;
            let proved = standing.proved_bound().filter(|&it| self.limited(it) == it);
            let event = proved.map_or(Event::Refuted, Event::Bound);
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
        let mut gains = self.gains.lock().unwrap_or_else(PoisonError::into_inner);
        *gains.entry(thread::current().id()).or_default() += 1;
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
