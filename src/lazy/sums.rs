//! Sums: `guard → Σ coefficient · view ≤ limit`, by bounds.
//!
//! Each keeps its slack up to date, and is looked at only once some term could use more than that.

use std::collections::VecDeque;
use std::sync::Arc;

use super::atom::{Atom, Lit, View};
use super::literals::Truth;
use super::store::{Inferred, Reason, Rise, Store};

/// A longer sum waits until the shorter ones are done, which saves it many passes.
const SHORT: usize = 16;

#[derive(Clone, Copy)]
struct Summand {
    /// Positive.
    coefficient: i64,
    view: View,
    /// How much it could rise when the sum was made. A sum has the widest first.
    reach: i128,
}

#[derive(Clone)]
struct Sum {
    /// The limit less the least value of the terms, as of the events that have been heard.
    slack: i128,
    widest_reach: i128,
    limit: i128,
    guard: Lit,
    is_queued: bool,
    terms: Arc<[Summand]>,
}

#[derive(Clone, Default)]
pub(super) struct Sums {
    all: Vec<Sum>,
    /// By view: each sum with the view's coefficient in it, which is 0 for its guard.
    occurrences: Arc<Vec<Vec<(u32, i64)>>>,
    /// The short ones, and the long.
    queues: [VecDeque<u32>; 2],
}

impl Sums {
    /// At the root, before any event on the trail has been heard. The coefficients are positive, and
    /// the views are of different variables.
    pub fn add(&mut self, guard: Lit, terms: &[(i64, View)], limit: i128, store: &Store) {
        let occurrences = Arc::make_mut(&mut self.occurrences);
        occurrences.resize_with(2 * store.variables(), Vec::new);
        let number = self.all.len() as u32;
        let mut slack = limit;
        let mut summands = Vec::with_capacity(terms.len());
        for &(coefficient, view) in terms {
            let (least, most) = (store.lower_at_root(view), -store.lower_at_root(-view));
            slack -= i128::from(coefficient) * i128::from(least);
            let reach = i128::from(coefficient) * i128::from(most - least);
            summands.push(Summand {
                coefficient,
                view,
                reach,
            });
            occurrences[view.index()].push((number, coefficient));
        }
        if guard != Lit::TRUE {
            occurrences[store.literals.atom(guard).view.index()].push((number, 0));
        }
        summands.sort_by_key(|term| -term.reach);
        self.all.push(Sum {
            slack,
            widest_reach: summands.first().map_or(0, |term| term.reach),
            limit,
            guard,
            is_queued: true,
            terms: summands.into(),
        });
        self.queues[1].push_back(number);
    }

    #[inline]
    pub fn hear(&mut self, event: &Rise, store: &mut Store) {
        let occurrences = &self.occurrences[event.view.index()];
        store.ticks += 2 + 4 * occurrences.len() as u64;
        for &(number, coefficient) in occurrences {
            let sum = &mut self.all[number as usize];
            sum.slack -= product(coefficient, event.bound - event.old);
            if sum.slack >= sum.widest_reach || sum.is_queued {
                continue;
            }
            let may_prune = match store.literals.truth(sum.guard) {
                Truth::True => true,
                Truth::Open => sum.slack < 0,
                Truth::False => false,
            };
            if may_prune {
                sum.is_queued = true;
                self.queues[usize::from(sum.terms.len() > SHORT)].push_back(number);
            }
        }
    }

    /// For an event that was heard.
    #[inline]
    pub fn undo(&mut self, event: &Rise) {
        for &(number, coefficient) in &self.occurrences[event.view.index()] {
            self.all[number as usize].slack += product(coefficient, event.bound - event.old);
        }
    }

    pub fn clear_queues(&mut self) {
        for number in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.all[number as usize].is_queued = false;
        }
    }

    /// `None` if no sum is waiting. All events have been heard.
    #[inline]
    pub fn propagate_next(&mut self, store: &mut Store) -> Option<Inferred> {
        let number = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
        let sum = &mut self.all[number as usize];
        sum.is_queued = false;
        Some(sum.propagate(number, store))
    }

    pub fn length(&self, sum: u32) -> usize {
        self.all[sum as usize].terms.len()
    }

    /// Why the term at `pushed` keeps to `atom`: one more of it would pass the limit.
    pub fn explain(
        &self,
        sum: u32,
        pushed: u32,
        atom: Atom,
        position: usize,
        store: &Store,
        reason: &mut Vec<Atom>,
    ) {
        let sum = &self.all[sum as usize];
        let one_more = product(sum.terms[pushed as usize].coefficient, (!atom).bound);
        sum.explain_excess(
            Some(pushed as usize),
            sum.limit - one_more,
            position,
            store,
            reason,
        );
        reason.push(store.literals.atom(sum.guard));
    }

    pub fn explain_failure(
        &self,
        sum: u32,
        position: usize,
        store: &Store,
        reason: &mut Vec<Atom>,
    ) {
        let sum = &self.all[sum as usize];
        sum.explain_excess(None, sum.limit, position, store, reason);
    }
}

impl Sum {
    fn propagate(&self, number: u32, store: &mut Store) -> Inferred {
        store.ticks += 4;
        if self.slack < 0 {
            return store.raise(store.literals.atom(!self.guard), Reason::FailedSum(number));
        }
        if store.literals.truth(self.guard) != Truth::True {
            return Ok(());
        }
        let can_exceed = self.terms.iter().take_while(|term| term.reach > self.slack);
        for (
            at,
            &Summand {
                coefficient, view, ..
            },
        ) in can_exceed.enumerate()
        {
            store.ticks += 1;
            let least = store.lower(view);
            if product(coefficient, store.upper(view) - least) > self.slack {
                let reason = Reason::Sum {
                    sum: number,
                    term: at as u32,
                };
                store.raise(
                    view.at_most(least + quotient(self.slack, coefficient)),
                    reason,
                )?;
            }
        }
        Ok(())
    }

    /// Bounds by which the terms, without the one `skipped`, were above `limit`. Whatever they have
    /// to spare goes to leaving out the narrowest terms, and then to weakening one.
    fn explain_excess(
        &self,
        skipped: Option<usize>,
        limit: i128,
        position: usize,
        store: &Store,
        reason: &mut Vec<Atom>,
    ) {
        let start = reason.len();
        let mut spare = -limit - 1;
        let terms = self.terms.iter().enumerate().rev();
        let terms = terms
            .filter(|&(at, _)| Some(at) != skipped)
            .map(|(_, term)| term);
        for term in terms.clone() {
            let lower = store.lower_before(term.view, position);
            spare += product(term.coefficient, lower);
            reason.push(term.view.at_least(lower));
        }
        debug_assert!(spare >= 0, "the sum had passed its limit");

        let mut kept = start;
        let mut widest_kept = None;
        for (term, at) in terms.zip(start..) {
            let atom = reason[at];
            let rise = product(
                term.coefficient,
                atom.bound - store.lower_at_root(atom.view),
            );
            if rise <= spare {
                spare -= rise;
                continue;
            }
            if spare >= i128::from(term.coefficient) {
                widest_kept = Some((kept, term.coefficient));
            }
            reason[kept] = atom;
            kept += 1;
        }
        reason.truncate(kept);
        if let Some((at, coefficient)) = widest_kept {
            reason[at].bound -= quotient(spare, coefficient);
        }
    }
}

/// It cannot overflow, and saying so spares a slow check.
#[inline]
fn product(a: i64, b: i64) -> i128 {
    i128::from(a).wrapping_mul(b.into())
}

/// For a result that fits 64 bits. Dividing in 128 is slow, and seldom needed.
#[inline]
fn quotient(amount: i128, coefficient: i64) -> i64 {
    match i64::try_from(amount) {
        Ok(amount) if coefficient == 1 => amount,
        Ok(amount) => amount / coefficient,
        Err(_) => (amount / i128::from(coefficient)) as i64,
    }
}
